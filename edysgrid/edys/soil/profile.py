"""The depths and water thresholds of a column's layers, which hold from one month's start to its end."""

from edysgrid.edys.components import LAYERS
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.variables import Column
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Record, shaped


class Profile(Record):
    """All in mm. The part of a layer below the water table is always saturated.

    Each threshold is the water that the whole layer holds when the part above the table is at that point.
    """

    top_layer: int
    """The first that has not been eroded away."""
    table_layer: int
    """The first that is partly submerged, or LAYERS if none is."""
    water_table: float
    bedrock: float
    """Depth of the first layer that holds no water at field capacity, or else of the profile's bottom."""
    depth: Floats = shaped(LAYERS + 1)
    """Of each layer's top, and then of the profile's bottom."""
    exposed: Floats = shaped(LAYERS)
    """Thickness above the water table."""
    dry: Floats = shaped(LAYERS)
    wilting_point: Floats = shaped(LAYERS)
    field_capacity: Floats = shaped(LAYERS)
    saturation: Floats = shaped(LAYERS)


@kernel
def top_layer(column: Column) -> int:
    layer = 0
    while column.layer_thickness[layer] == 0.0:
        layer += 1
    return layer


@kernel
def measure_profile(profile: Profile, column: Column, plot: Plot) -> None:
    profile.top_layer = top_layer(column)
    profile.table_layer = LAYERS
    profile.water_table = 1000.0 * column.water_table_depth
    profile.depth[0] = 0.0
    for layer in range(LAYERS):
        thickness = column.layer_thickness[layer]
        exposed = min(max(profile.water_table - profile.depth[layer], 0.0), thickness)
        groundwater = plot.saturation[layer] * (thickness - exposed)
        profile.depth[layer + 1] = profile.depth[layer] + thickness
        profile.exposed[layer] = exposed
        profile.dry[layer] = groundwater
        profile.wilting_point[layer] = groundwater + plot.wilting_point[layer] * exposed
        profile.field_capacity[layer] = groundwater + plot.field_capacity[layer] * exposed
        profile.saturation[layer] = groundwater + plot.saturation[layer] * exposed
        if exposed < thickness:
            profile.table_layer = min(profile.table_layer, layer)
    layer = profile.top_layer
    while layer < LAYERS and plot.field_capacity[layer] > 0.0:
        layer += 1
    profile.bedrock = profile.depth[layer]


@kernel
def overlap(profile: Profile, layer: int, upper: float, lower: float) -> float:
    """How much of the layer (mm) lies between two depths."""
    return max(min(profile.depth[layer + 1], lower) - max(profile.depth[layer], upper), 0.0)

"""A water table that moves through the profile, and the water that rises from it."""

import math

from edysgrid.edys.components import LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.profile import Profile, measure_profile
from edysgrid.edys.variables import Column
from edysgrid.engine.compiled import kernel, vector_kernel
from edysgrid.engine.records import Floats, Record, shaped


class Fringe(Record):
    supply: Floats = shaped(LAYERS)
    """The most that can rise into each layer (mm a day)."""
    balance: Floats = shaped(LAYERS)
    """The water (mm) at which the layer draws no more."""


@kernel
def move_water_table(column: Column, plot: Plot, profile: Profile, depth_m: float) -> None:
    """Saturate the soil that goes under, and leave at field capacity the soil that comes out."""
    measure_profile(profile, column, plot)
    if depth_m == column.water_table_depth:
        return
    for layer in range(LAYERS):
        before = profile.exposed[layer]
        after = min(max(1000.0 * depth_m - profile.depth[layer], 0.0), column.layer_thickness[layer])
        if after < before:
            empty_pores = max(profile.saturation[layer] - column.soil_water[layer], 0.0)
            filled = empty_pores * (before - after) / before
            column.soil_water[layer] += filled
            column.water_table_rise += filled
        elif after > before:
            drainable = (plot.saturation[layer] - plot.field_capacity[layer]) * (after - before)
            drained = min(drainable, column.soil_water[layer])
            column.soil_water[layer] -= drained
            column.water_table_fall += drained
    column.water_table_depth = depth_m
    measure_profile(profile, column, plot)


@kernel
def _reach(height_mm: float, constants: Constants) -> float:
    """The water table's influence: 1 at its surface, falling exponentially to 0 at the greatest reach."""
    height, scale = 0.001 * max(height_mm, 0.0), constants.capillary_height_m
    if height >= constants.capillary_reach_m:
        return 0.0
    at_limit = math.exp(-constants.capillary_reach_m / scale)
    return (math.exp(-height / scale) - at_limit) / (1.0 - at_limit)


@kernel
def measure_fringe(fringe: Fringe, column: Column, profile: Profile, constants: Constants) -> None:
    """The whole flow falls with the table's depth, and each layer's part of it with its height above the table."""
    under_rock = profile.bedrock < min(profile.water_table, profile.depth[LAYERS])
    table = math.inf if under_rock else profile.water_table
    above = _reach(table, constants)
    flow = column.capillary_factor * constants.capillary_rise_mm_day * above / max(1.0 - above, 1e-12)
    for layer in range(LAYERS):
        below = _reach(table - profile.depth[layer + 1], constants)
        available = profile.field_capacity[layer] - profile.wilting_point[layer]
        fringe.supply[layer] = flow * (below - above)
        fringe.balance[layer] = profile.wilting_point[layer] + available * 0.5 * (above + below)
        above = below


@vector_kernel
def rise_by_capillarity(column: Column, fringe: Fringe) -> None:
    """One day's rise (mm). The guide has none: see docs/processes.md."""
    total = 0.0
    for layer in range(LAYERS):
        rise = min(max(fringe.balance[layer] - column.soil_water[layer], 0.0), fringe.supply[layer])
        column.soil_water[layer] += rise
        total += rise
    column.capillary_rise += total
    column.groundwater_uptake += total

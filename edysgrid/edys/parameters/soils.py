"""Soil profiles, continued below their published depth to the model's 35 layers."""

from collections.abc import Sequence

import numpy as np

from edysgrid.edys.components import LAYERS
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.engine.state.records import Floats, Record, Records, shaped

PROFILE_DEPTH_MM = 10_000.0
MIN_ADDED_LAYER_MM = 50.0
# The deepest added layer is this many times as thick as the first.
THICKENING = 4.0


class Soil(Record):
    """Water contents are shares of the soil's volume."""

    thickness_mm: Floats = shaped(LAYERS)
    wilting_point: Floats = shaped(LAYERS)
    field_capacity: Floats = shaped(LAYERS)
    saturation: Floats = shaped(LAYERS)
    organic_matter_g_m2: Floats = shaped(LAYERS)
    nitrogen_g_m2: Floats = shaped(LAYERS)


def soil_records(parameters: ParameterSet, names: Sequence[str]) -> Records:
    used = list(dict.fromkeys(names))
    listed = dict(list(parameters.frames["soil_layers"].sort_values("layer").groupby("soil")))
    soils = Soil.zeros(len(used))
    for soil, name in zip(soils, used, strict=True):
        layers = listed[name]
        added = LAYERS - len(layers)
        weights = np.linspace(1, THICKENING, added)
        below = (PROFILE_DEPTH_MM - layers["thickness_mm"].sum()) * weights / max(weights.sum(), 1)
        soil["thickness_mm"] = np.concatenate([layers["thickness_mm"], np.maximum(below, MIN_ADDED_LAYER_MM)])
        for content in ("wilting_point", "field_capacity", "saturation"):
            soil[content] = np.pad(layers[f"{content}_pct"] / 100, (0, added), mode="edge")
        for stock in ("organic_matter_g_m2", "nitrogen_g_m2"):
            soil[stock] = np.pad(layers[stock], (0, added))
    return soils[[used.index(name) for name in names]]

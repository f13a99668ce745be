"""One runoff event passed down the sorted elevation vector, with its litter and soil (section 4.18)."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.components import GRAMS_PER_MM
from edysgrid.edys.constants import Constants
from edysgrid.edys.landscape.terrain import NEIGHBOURS
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Integers, Record, Records, shaped

# The variables that move, each led by those that are mass and not nitrogen.
LITTER_MASS = ("litter", "litter_organic_matter")
LITTER_POOLS = (
    *LITTER_MASS,
    "litter_nitrogen",
    "litter_organic_nitrogen",
    "litter_microbial_nitrogen",
    "litter_mineral_nitrogen",
)
SOIL_MASS = ("humus", "active_organic_matter", "microbial_biomass")
SOIL_POOLS = (*SOIL_MASS, "humus_nitrogen", "active_organic_nitrogen", "microbial_nitrogen", "mineral_nitrogen")
IN_LITTER, IN_SOIL = len(LITTER_POOLS), len(SOIL_POOLS)

ERODIBLE_LAYERS = 2
# One event may move at most this share of the drop to a neighbour, so that it cannot reverse the slope.
MAX_LEVELLING = 0.25


class Surface(Record):
    """What a column has to lose (g/m2)."""

    litter_mobility: float
    soil_mobility: float
    thickness_mm: Floats = shaped(ERODIBLE_LAYERS)
    litter: Floats = shaped(IN_LITTER)
    soil: Floats = shaped(ERODIBLE_LAYERS, IN_SOIL)


class Remains(Record):
    """What a cell has left as the month's events pass."""

    litter_share: float
    thickness_mm: Floats = shaped(ERODIBLE_LAYERS)


def intact(surfaces: Records) -> Records:
    remains = Remains.zeros(len(surfaces))
    remains["litter_share"], remains["thickness_mm"] = 1.0, surfaces["thickness_mm"]
    return remains


class Load(Record):
    """What lies loose on a node (g/m2), or is on its way off it."""

    sediment_mm: float
    litter: Floats = shaped(IN_LITTER)
    soil: Floats = shaped(IN_SOIL)


@kernel
def route_water(neighbours: NDArray[np.int32], level: Floats, order: Integers, water: Floats) -> None:
    """Step 4F. On return, `water` (mm, on every node) is what came to rest: in pits and outlets."""
    for cell in order:
        if water[cell] == 0.0:
            continue
        total_drop = 0.0
        for way in range(NEIGHBOURS):
            total_drop += max(level[cell] - level[neighbours[cell, way]], 0.0)
        if total_drop > 0.0:
            per_metre, water[cell] = water[cell] / total_drop, 0.0
            for way in range(NEIGHBOURS):
                node = neighbours[cell, way]
                water[node] += per_metre * max(level[cell] - level[node], 0.0)


@kernel
def route_event(
    neighbours: NDArray[np.int32],
    distances: Floats,
    elevation: Floats,
    level: Floats,
    order: Integers,
    column_of_cell: Integers,
    bare_ground: Floats,
    surfaces: Records,
    water: Floats,
    remains: Records,
    loads: Records,
    moving: Load,
    constants: Constants,
) -> None:
    """Step 4: as `route_water`, with each flow carrying all that it can. Still water in a pit carries nothing.

    `bare_ground` and `surfaces` are by column.
    """
    drops, litter, sediment = np.empty(NEIGHBOURS), np.empty(NEIGHBOURS), np.empty(NEIGHBOURS)
    for cell in order:
        if water[cell] == 0.0:
            continue
        total_drop = 0.0
        for way in range(NEIGHBOURS):
            drops[way] = max(level[cell] - level[neighbours[cell, way]], 0.0)
            total_drop += drops[way]
        if total_drop == 0.0:
            continue
        surface, flowing, water[cell] = surfaces[column_of_cell[cell]], water[cell], 0.0
        exposed = bare_ground[column_of_cell[cell]] if level[cell] == elevation[cell] else 0.0
        all_litter = all_sediment = 0.0
        for way in range(NEIGHBOURS):
            share = drops[way] / total_drop
            water[neighbours[cell, way]] += flowing * share
            power = flowing * share * exposed * drops[way] / distances[way]
            litter[way] = power * surface.litter_mobility * constants.litter_load_factor * GRAMS_PER_MM
            most = MAX_LEVELLING * 1000.0 * drops[way] * share
            sediment[way] = min(power * surface.soil_mobility * constants.sediment_load_factor, most)
            all_litter += litter[way]
            all_sediment += sediment[way]
        if all_litter > 0.0:
            _lift_litter(moving, loads[cell], surface, remains[cell], all_litter)
            for way in range(NEIGHBOURS):
                if litter[way] > 0.0:
                    _drop_litter(moving, loads[neighbours[cell, way]], litter[way] / all_litter)
        if all_sediment > 0.0:
            _lift_soil(moving, loads[cell], surface, remains[cell], all_sediment)
            for way in range(NEIGHBOURS):
                if sediment[way] > 0.0:
                    _drop_soil(moving, loads[neighbours[cell, way]], sediment[way] / all_sediment)


@kernel
def _lift_litter(moving: Load, loose: Load, surface: Surface, left: Remains, capacity: float) -> None:
    """Step 4D. What was washed in moves on first, and then the cell's own."""
    of_loose = capacity / max(loose.litter[0], capacity)
    unfilled = max(capacity - loose.litter[0], 0.0)
    of_own = min(unfilled / surface.litter[0], left.litter_share) if surface.litter[0] > 0.0 else 0.0
    left.litter_share -= of_own
    for pool in range(IN_LITTER):
        moving.litter[pool] = loose.litter[pool] * of_loose + surface.litter[pool] * of_own
        loose.litter[pool] *= 1.0 - of_loose


@kernel
def _lift_soil(moving: Load, loose: Load, surface: Surface, left: Remains, capacity: float) -> None:
    """Steps 4E and 4H, in the same order."""
    of_loose = capacity / max(loose.sediment_mm, capacity)
    unfilled = max(capacity - loose.sediment_mm, 0.0)
    moving.sediment_mm = loose.sediment_mm * of_loose
    loose.sediment_mm *= 1.0 - of_loose
    for pool in range(IN_SOIL):
        moving.soil[pool] = loose.soil[pool] * of_loose
        loose.soil[pool] *= 1.0 - of_loose
    for layer in range(ERODIBLE_LAYERS):
        cut = min(unfilled, left.thickness_mm[layer])
        if cut > 0.0:
            unfilled -= cut
            left.thickness_mm[layer] -= cut
            moving.sediment_mm += cut
            of_own = cut / surface.thickness_mm[layer]
            for pool in range(IN_SOIL):
                moving.soil[pool] += surface.soil[layer, pool] * of_own


@kernel
def _drop_litter(moving: Load, below: Load, share: float) -> None:
    for pool in range(IN_LITTER):
        below.litter[pool] += moving.litter[pool] * share


@kernel
def _drop_soil(moving: Load, below: Load, share: float) -> None:
    below.sediment_mm += moving.sediment_mm * share
    for pool in range(IN_SOIL):
        below.soil[pool] += moving.soil[pool] * share

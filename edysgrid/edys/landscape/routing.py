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
# Water that has split many times on its way carries so little that the reciprocal could overflow.
LEAST_LOAD = 1e-100


class Surface(Record):
    """What a column has to lose (g/m2)."""

    litter_mobility: float
    soil_mobility: float
    thickness_mm: Floats = shaped(ERODIBLE_LAYERS)
    litter: Floats = shaped(IN_LITTER)
    soil: Floats = shaped(ERODIBLE_LAYERS, IN_SOIL)


class Loss(Record):
    """What a cell has lost as the month's events pass."""

    litter_share: float
    soil_mm: Floats = shaped(ERODIBLE_LAYERS)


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
    losses: Records,
    loads: Records,
    moving: Load,
    constants: Constants,
) -> None:
    """Step 4: as `route_water`, with each flow carrying all that it can. Still water in a pit carries nothing.

    `bare_ground` and `surfaces` are by column.
    """
    below, per_metre = np.empty(NEIGHBOURS, np.uint32), 1.0 / distances
    drops, gradients, litter, sediment = np.empty((4, NEIGHBOURS))
    for cell in order:
        if water[cell] == 0.0:
            continue
        ways, total_drop = 0, 0.0
        for way in range(NEIGHBOURS):
            node = np.uint32(neighbours[cell, way])
            drop = level[cell] - level[node]
            if drop > 0.0:
                below[ways], drops[ways], gradients[ways] = node, drop, drop * per_metre[way]
                ways, total_drop = ways + 1, total_drop + drop
        if ways == 0:
            continue
        surface, flowing, water[cell] = surfaces[column_of_cell[cell]], water[cell], 0.0
        exposed = bare_ground[column_of_cell[cell]] if level[cell] == elevation[cell] else 0.0
        litter_load = flowing * exposed * surface.litter_mobility * constants.litter_load_factor * GRAMS_PER_MM
        sediment_load = flowing * exposed * surface.soil_mobility * constants.sediment_load_factor
        per_drop, all_litter, all_sediment = 1.0 / total_drop, 0.0, 0.0
        for way in range(ways):
            share, gradient = drops[way] * per_drop, gradients[way]
            water[below[way]] += flowing * share
            litter[way] = litter_load * gradient * share
            sediment[way] = min(sediment_load * gradient, MAX_LEVELLING * 1000.0 * drops[way]) * share
            all_litter += litter[way]
            all_sediment += sediment[way]
        if all_litter > LEAST_LOAD:
            _lift_litter(moving, loads[cell], surface, losses[cell], all_litter)
            for way in range(ways):
                _drop_litter(moving, loads[below[way]], litter[way] * (1.0 / all_litter))
        if all_sediment > LEAST_LOAD:
            _lift_soil(moving, loads[cell], surface, losses[cell], all_sediment)
            for way in range(ways):
                _drop_soil(moving, loads[below[way]], sediment[way] * (1.0 / all_sediment))


@kernel
def _lift_litter(moving: Load, loose: Load, surface: Surface, lost: Loss, capacity: float) -> None:
    """Step 4D. What was washed in moves on first, and then the cell's own."""
    of_loose = capacity / max(loose.litter[0], capacity)
    unfilled = max(capacity - loose.litter[0], 0.0)
    of_own = min(unfilled / surface.litter[0], 1.0 - lost.litter_share) if surface.litter[0] > 0.0 else 0.0
    lost.litter_share = min(lost.litter_share + of_own, 1.0)
    for pool in range(IN_LITTER):
        moving.litter[pool] = loose.litter[pool] * of_loose + surface.litter[pool] * of_own
        loose.litter[pool] *= 1.0 - of_loose


@kernel
def _lift_soil(moving: Load, loose: Load, surface: Surface, lost: Loss, capacity: float) -> None:
    """Steps 4E and 4H, in the same order."""
    of_loose = capacity / max(loose.sediment_mm, capacity)
    unfilled = max(capacity - loose.sediment_mm, 0.0)
    moving.sediment_mm = loose.sediment_mm * of_loose
    loose.sediment_mm *= 1.0 - of_loose
    for pool in range(IN_SOIL):
        moving.soil[pool] = loose.soil[pool] * of_loose
        loose.soil[pool] *= 1.0 - of_loose
    for layer in range(ERODIBLE_LAYERS):
        left = surface.thickness_mm[layer] - lost.soil_mm[layer]
        cut = min(unfilled, left)
        if cut > 0.0:
            unfilled -= cut
            lost.soil_mm[layer] = surface.thickness_mm[layer] if cut == left else lost.soil_mm[layer] + cut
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

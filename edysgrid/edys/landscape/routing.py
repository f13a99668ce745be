"""One runoff event passed down the sorted cells, with its litter and soil (section 4.18)."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.components import GRAMS_PER_MM
from edysgrid.edys.constants import Constants
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.jit.lanes import ALL, WIDTH, Lanes, broadcast, gather, maximum, minimum, total
from edysgrid.engine.jit.prefetch import prefetch_item
from edysgrid.engine.state.records import Floats, Integers, Record, Records, Scratch, shaped
from edysgrid.spatial.neighbours import NEIGHBOURS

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
# Litter and soil each move as one band of values. After the soil's pools comes its thickness (mm).
THICKNESS = len(SOIL_POOLS)

ERODIBLE_LAYERS = 2
# One event may move at most this share of the drop to a neighbour, so that it cannot reverse the slope.
MAX_LEVELLING = 0.25
# Water that has split many times on its way carries so little that the reciprocal could overflow.
LEAST_LOAD = 1e-100
LOOK_AHEAD = 12


class Surface(Record):
    """What a column has to lose (g/m2)."""

    litter_mobility: float
    soil_mobility: float
    litter: Floats = shaped(WIDTH)
    soil: Floats = shaped(ERODIBLE_LAYERS, WIDTH)


class Loss(Record):
    """What a cell has lost as the month's events pass."""

    litter_share: float
    soil_mm: Floats = shaped(ERODIBLE_LAYERS)


class Load(Scratch):
    """What lies loose on a node (g/m2)."""

    litter: Floats = shaped(WIDTH)
    soil: Floats = shaped(WIDTH)


def thickness_mm(records: Records) -> Floats:
    """Of the layers of surfaces, or of the sediment in loads."""
    return records["soil"][..., THICKNESS]


@kernel
def route_water(neighbours: NDArray[np.int32], level: Floats, order: Integers, water: Floats) -> None:
    """Step 4F. On return, `water` (mm) is what came to rest in each pit and outlet, and elsewhere minus what passed."""
    for cell in order:
        if water[cell] == 0.0:
            continue
        total_drop = 0.0
        for way in range(NEIGHBOURS):
            total_drop += max(level[cell] - level[neighbours[cell, way]], 0.0)
        if total_drop > 0.0:
            per_metre, water[cell] = water[cell] / total_drop, -water[cell]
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
    constants: Constants,
) -> None:
    """Step 4: as `route_water`, with each flow carrying all that it can. Still water in a pit carries nothing.

    `bare_ground` and `surfaces` are by column.
    """
    per_metre, by_way, last = 1.0 / distances, np.empty((3, NEIGHBOURS)), len(order) - 1
    water_to, litter_to, soil_to = by_way[0], by_way[1], by_way[2]
    for step in range(len(order)):
        # The order wanders over the grid, and the processor cannot guess it.
        cell, soon, later = order[step], order[min(step + LOOK_AHEAD, last)], order[min(step + 2 * LOOK_AHEAD, last)]
        prefetch_item(neighbours, later)
        prefetch_item(column_of_cell, later)
        _prefetch_cell(soon, column_of_cell[soon], elevation, losses, bare_ground, surfaces)
        _prefetch_nodes(neighbours[soon], level, water, loads)

        flowing = water[cell]
        if flowing == 0.0:
            continue
        drops = maximum(level[cell] - gather(level, neighbours[cell]), 0.0)
        total_drop = total(drops)
        if total_drop == 0.0:
            continue
        surface, water[cell] = surfaces[column_of_cell[cell]], -flowing
        exposed = bare_ground[column_of_cell[cell]] if level[cell] == elevation[cell] else 0.0
        litter_load = flowing * exposed * surface.litter_mobility * constants.litter_load_factor * GRAMS_PER_MM
        sediment_load = flowing * exposed * surface.soil_mobility * constants.sediment_load_factor
        shares, gradients = drops * (1.0 / total_drop), drops * per_metre[ALL]
        litter = litter_load * gradients * shares
        sediment = minimum(sediment_load * gradients, MAX_LEVELLING * 1000.0 * drops) * shares
        water_to[ALL], litter_to[ALL], soil_to[ALL] = flowing * shares, litter, sediment
        litter_per_gram = _lift_litter(loads[cell], surface, losses[cell], total(litter))
        soil_per_mm = _lift_soil(loads[cell], surface, losses[cell], total(sediment))
        for way in range(NEIGHBOURS):
            node = np.uint32(neighbours[cell, way])
            water[node] += water_to[way]
            loads[node].litter[ALL] += litter_per_gram * litter_to[way]
            loads[node].soil[ALL] += soil_per_mm * soil_to[way]


@kernel
def _lift_litter(loose: Load, surface: Surface, lost: Loss, capacity: float) -> Lanes:
    """Step 4D. What was washed in moves on first, and then the cell's own. Returns it for each unit of capacity."""
    if capacity <= LEAST_LOAD:
        return broadcast(0.0)
    of_loose = capacity / max(loose.litter[0], capacity)
    unfilled = max(capacity - loose.litter[0], 0.0)
    of_own = min(unfilled / surface.litter[0], 1.0 - lost.litter_share) if surface.litter[0] > 0.0 else 0.0
    lost.litter_share = min(lost.litter_share + of_own, 1.0)
    moving = loose.litter[ALL] * of_loose + surface.litter[ALL] * of_own
    loose.litter[ALL] *= 1.0 - of_loose
    return moving * (1.0 / capacity)


@kernel
def _lift_soil(loose: Load, surface: Surface, lost: Loss, capacity: float) -> Lanes:
    """Steps 4E and 4H, in the same way."""
    if capacity <= LEAST_LOAD:
        return broadcast(0.0)
    of_loose = capacity / max(loose.soil[THICKNESS], capacity)
    unfilled = max(capacity - loose.soil[THICKNESS], 0.0)
    moving = loose.soil[ALL] * of_loose
    loose.soil[ALL] *= 1.0 - of_loose
    for layer in range(ERODIBLE_LAYERS):
        thickness = surface.soil[layer, THICKNESS]
        left = thickness - lost.soil_mm[layer]
        cut = min(unfilled, left)
        if cut > 0.0:
            unfilled -= cut
            lost.soil_mm[layer] = thickness if cut == left else lost.soil_mm[layer] + cut
            moving += surface.soil[layer][ALL] * (cut / thickness)
        if unfilled == 0.0:
            break
    return moving * (1.0 / capacity)


@kernel
def _prefetch_cell(
    cell: int, column: int, elevation: Floats, losses: Records, bare_ground: Floats, surfaces: Records
) -> None:
    prefetch_item(elevation, cell)
    prefetch_item(losses, cell)
    prefetch_item(bare_ground, column)
    prefetch_item(surfaces, column)


@kernel
def _prefetch_nodes(nodes: NDArray[np.int32], level: Floats, water: Floats, loads: Records) -> None:
    for way in range(NEIGHBOURS):
        prefetch_item(loads, nodes[way])
    for north_or_south in range(2):
        prefetch_item(level, nodes[north_or_south])
        prefetch_item(water, nodes[north_or_south])

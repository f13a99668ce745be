"""The cells of the domain as a graph, and the order in which water passes down it.

The domain's cells are nodes 0 to n - 1. The cells just outside it follow, as outlets that never change.
"""

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.spatial.neighbours import NEIGHBOURS, STEPS, distances_to_neighbours

# The fall given to a flat or a filled pit, for each cell, so that water finds its way out.
LEAST_DROP_M = 1e-7


@dataclass(frozen=True, eq=False)
class Terrain:
    neighbours: NDArray[np.int32]
    distances_m: Floats
    outlet_elevation_m: Floats
    cell_area_m2: float

    @classmethod
    def of(cls, inside: NDArray[np.bool_], elevation_m: Floats, width_m: float, height_m: float) -> "Terrain":
        """An outlet with no elevation of its own continues the slope of the cells beside it."""
        inside, elevation = np.pad(inside, 1), np.pad(elevation_m, 1, constant_values=np.nan).ravel()
        cells = np.flatnonzero(inside)
        offsets = np.array([rows * inside.shape[1] + columns for rows, columns in STEPS])
        beside = cells[:, None] + offsets
        cell, way = np.nonzero(~inside.ravel()[beside])
        outlets, outlet = np.unique(beside[cell, way], return_inverse=True)
        here, behind = elevation[cells[cell]], elevation[cells[cell] - offsets[way]]
        known = np.isfinite(behind)
        count = np.bincount(outlet, known)
        continued = np.bincount(outlet, np.where(known, 2 * here - behind, 0.0)) / np.maximum(count, 1)
        guess = np.where(count > 0, continued, np.bincount(outlet, here) / np.bincount(outlet))
        nodes = np.zeros(inside.size, np.int32)
        nodes[np.concatenate([cells, outlets])] = np.arange(len(cells) + len(outlets))
        return cls(
            nodes[beside],
            distances_to_neighbours(width_m, height_m),
            np.where(np.isfinite(elevation[outlets]), elevation[outlets], guess),
            width_m * height_m,
        )

    def with_outlets(self, elevation_m: Floats) -> Floats:
        return np.concatenate([elevation_m, self.outlet_elevation_m])

    def slope_degrees(self, elevation_m: Floats) -> Floats:
        north, south, west, east = self.with_outlets(elevation_m)[self.neighbours[:, :4].T]
        gradient = np.hypot((north - south) / self.distances_m[0], (west - east) / self.distances_m[2]) / 2
        return np.degrees(np.arctan(gradient))


@dataclass(frozen=True, eq=False)
class Drainage:
    elevation_m: Floats
    """Of every node."""
    level_m: Floats
    """The surface that water follows: the ground, or the top of a filled pit."""
    order: Integers
    """The domain's cells, sorted so that each comes after all higher ones beside it, and near them in memory."""

    @classmethod
    def over(cls, terrain: Terrain, elevation_m: Floats, fill_pits: bool) -> "Drainage":
        nodes = terrain.with_outlets(elevation_m)
        level = _flood(terrain.neighbours, nodes) if fill_pits else nodes
        return cls(nodes, level, _follow_slopes(terrain.neighbours, level))


@dataclass(frozen=True, eq=False)
class Downhill:
    """The graph with its cells renumbered in that order. For a terrain that lasts, it repays the time that it takes."""

    cells: Integers
    neighbours: NDArray[np.int32]
    elevation_m: Floats
    level_m: Floats

    @classmethod
    def over(cls, terrain: Terrain, elevation_m: Floats, fill_pits: bool) -> "Downhill":
        drainage = Drainage.over(terrain, elevation_m, fill_pits)
        cells = drainage.order
        nodes = np.concatenate([cells, np.arange(len(cells), len(drainage.level_m))])
        number = np.empty(len(nodes), np.int32)
        number[nodes] = np.arange(len(nodes))
        return cls(cells, number[terrain.neighbours[cells]], drainage.elevation_m[nodes], drainage.level_m[nodes])


@kernel
def _follow_slopes(neighbours: NDArray[np.int32], level: Floats) -> Integers:
    """From each summit, go down as far as no cell waits for one above it."""
    cells, done = len(neighbours), 0
    order, stack = np.empty(cells, np.int64), np.empty(cells + 1, np.uint32)
    waiting = np.full(len(level), NEIGHBOURS + 1, np.int8)
    for cell in range(cells):
        above = 0
        for way in range(NEIGHBOURS):
            node: Any = np.uint32(neighbours[cell, way])
            above += (node < cells) & (level[node] > level[cell])
        waiting[cell] = above
    for summit in range(cells):
        height, stack[0] = int(waiting[summit] == 0), summit
        while height:
            height, cell = height - 1, stack[height - 1]
            order[done], waiting[cell], done = cell, -1, done + 1
            # Without a branch, for none could be predicted.
            for way in range(NEIGHBOURS):
                node = stack[height] = np.uint32(neighbours[cell, way])
                is_below = level[node] < level[cell]
                waiting[node] -= is_below
                height += is_below & (waiting[node] == 0)
    return order


@kernel
def _flood(neighbours: NDArray[np.int32], elevation: Floats) -> Floats:
    """Priority flood: raise a flood inward from the outlets, always at its lowest point.

    Ground above a cell that drains must drain too, so slopes are climbed at once, and only their edges are queued.
    """
    cells = len(neighbours)
    level, drains = elevation.copy(), np.zeros(len(elevation), np.bool_)
    level[:cells], drains[cells:] = np.inf, True
    climbed, queue = np.empty(cells + 1, np.uint32), [(0.0, 0)][:0]
    for cell in range(cells):
        for outlet in neighbours[cell]:
            if outlet >= cells:
                level[cell] = min(level[cell], max(elevation[cell], elevation[outlet] + LEAST_DROP_M))
        if level[cell] < np.inf:
            heapq.heappush(queue, (level[cell], cell))
    while queue:
        _, start = heapq.heappop(queue)
        if drains[start]:
            continue
        climbed[0], drains[start], count, done = start, True, 1, 0
        while done < count:
            cell, done = climbed[done], done + 1
            for way in range(NEIGHBOURS):
                node: Any = np.uint32(neighbours[cell, way])
                if not drains[node] and elevation[node] >= level[cell] + LEAST_DROP_M:
                    climbed[count], drains[node], level[node], count = node, True, elevation[node], count + 1
        for cell in climbed[:count]:
            for way in range(NEIGHBOURS):
                node = np.uint32(neighbours[cell, way])
                if not drains[node] and level[cell] + LEAST_DROP_M < level[node]:
                    level[node] = level[cell] + LEAST_DROP_M
                    heapq.heappush(queue, (level[node], int(np.int64(node))))
    return level

"""The cells of the domain as a graph, and the order in which water passes down it.

The domain's cells are nodes 0 to n - 1. The cells just outside it follow, as outlets that never change.
"""

import heapq
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Integers

# North, south, west and east come first.
STEPS = ((-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
NEIGHBOURS = len(STEPS)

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
            np.array([math.hypot(rows * height_m, columns * width_m) for rows, columns in STEPS]),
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
    """The sorted elevation vector: the domain's cells from highest level to lowest."""

    @classmethod
    def over(cls, terrain: Terrain, elevation_m: Floats, fill_pits: bool) -> "Drainage":
        nodes = terrain.with_outlets(elevation_m)
        if fill_pits:
            return cls(nodes, *_flood(terrain.neighbours, nodes))
        return cls(nodes, nodes, np.argsort(-elevation_m, kind="stable"))


@dataclass(frozen=True, eq=False)
class Downhill:
    """The graph with its cells renumbered so that each comes after all that drain into it, and near them.

    An event then reads memory almost in order, which on a large grid is twice as fast as going by level.
    """

    cells: Integers
    neighbours: NDArray[np.int32]
    elevation_m: Floats
    level_m: Floats

    @classmethod
    def over(cls, terrain: Terrain, elevation_m: Floats, fill_pits: bool) -> "Downhill":
        drainage = Drainage.over(terrain, elevation_m, fill_pits)
        cells = _follow_slopes(terrain.neighbours, drainage.level_m)
        nodes = np.concatenate([cells, np.arange(len(cells), len(drainage.level_m))])
        number = np.empty(len(nodes), np.int32)
        number[nodes] = np.arange(len(nodes))
        return cls(cells, number[terrain.neighbours[cells]], drainage.elevation_m[nodes], drainage.level_m[nodes])


@kernel
def _follow_slopes(neighbours: NDArray[np.int32], level: Floats) -> Integers:
    """From each summit, go down as far as no cell waits for one above it."""
    cells, done = len(neighbours), 0
    order, stack, waiting = np.empty(cells, np.int64), np.empty(cells, np.int64), np.zeros(cells, np.int64)
    for cell in range(cells):
        for node in neighbours[cell]:
            waiting[cell] += node < cells and level[node] > level[cell]
    for summit in range(cells):
        height, stack[0] = int(waiting[summit] == 0), summit
        while height:
            height, cell = height - 1, stack[height - 1]
            order[done], waiting[cell], done = cell, -1, done + 1
            for node in neighbours[cell]:
                if node < cells and level[node] < level[cell]:
                    waiting[node] -= 1
                    if waiting[node] == 0:
                        stack[height], height = node, height + 1
    return order


@kernel
def _flood(neighbours: NDArray[np.int32], elevation: Floats) -> tuple[Floats, Integers]:
    """Priority flood: raise a flood inward from the outlets, always at its lowest point."""
    cells = len(neighbours)
    level, order, reached = elevation.copy(), np.empty(cells, np.int64), np.zeros(cells, np.bool_)
    # A cell on the edge may be offered a lower way out from inside, so it can be queued twice.
    queue = [(0.0, 0)][:0]
    for cell in range(cells):
        level[cell] = np.inf
        for outlet in neighbours[cell]:
            if outlet >= cells:
                level[cell] = min(level[cell], max(elevation[cell], elevation[outlet] + LEAST_DROP_M))
        if level[cell] < np.inf:
            queue.append((level[cell], cell))
    heapq.heapify(queue)
    remaining = cells
    while remaining:
        height, cell = heapq.heappop(queue)
        if reached[cell]:
            continue
        reached[cell] = True
        remaining -= 1
        order[remaining] = cell
        for way in range(NEIGHBOURS):
            node: Any = np.int64(neighbours[cell, way])
            if node < cells and max(elevation[node], height + LEAST_DROP_M) < level[node]:
                level[node] = max(elevation[node], height + LEAST_DROP_M)
                heapq.heappush(queue, (level[node], node))
    return level, order

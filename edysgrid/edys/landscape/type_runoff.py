"""Runoff at plot resolution: routed over the cells, and then averaged over each plot type (4.18 steps 7 to 9)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.landscape.ledger import Ledger, eroded_mm
from edysgrid.edys.landscape.routing import ERODIBLE_LAYERS, Load, intact, route_event, route_water
from edysgrid.edys.landscape.runoff import Inflow, Reshaping, Shedding
from edysgrid.edys.landscape.terrain import Drainage, Terrain
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Integers, Records, as_matrix
from edysgrid.engine.sharing import Sharing
from edysgrid.engine.simulation import Transport


@dataclass(frozen=True, eq=False)
class _Downhill:
    """The graph with its cells renumbered from highest to lowest, so that an event reads memory in order."""

    cells: Integers
    neighbours: NDArray[np.int32]
    elevation_m: Floats
    level_m: Floats

    @classmethod
    def over(cls, terrain: Terrain, elevation_m: Floats, fill_pits: bool) -> "_Downhill":
        drainage = Drainage.over(terrain, elevation_m, fill_pits)
        nodes = np.concatenate([drainage.order, np.arange(len(elevation_m), len(drainage.level_m))])
        number = np.empty(len(nodes), np.int32)
        number[nodes] = np.arange(len(nodes))
        neighbours = number[terrain.neighbours[drainage.order]]
        return cls(drainage.order, neighbours, drainage.elevation_m[nodes], drainage.level_m[nodes])


def mean_slope_degrees(sharing: Sharing, slope_degrees: Floats) -> Floats:
    """The one slope that sheds as much as a type's cells would. Runoff goes as 1 - cos, or sin squared of the half."""
    return np.degrees(2 * np.arcsin(np.sqrt(sharing.mean(np.sin(np.radians(slope_degrees) / 2) ** 2))))


class TypeRunoff:
    """Loads are in proportion to flow, so over one terrain the month's eroding days can pass as one event."""

    def __init__(
        self, terrain: Terrain, elevation_m: Floats, fill_pits: bool, splits: bool, constants: Records
    ) -> None:
        self.terrain, self.elevation_m, self.fill_pits = terrain, elevation_m, fill_pits
        self.splits, self.constants = splits, constants
        self._last: tuple[Floats, _Downhill] | None = None

    def route(self, shed: Shedding, sharing: Sharing) -> tuple[Sharing, Inflow | None, list[Transport]]:
        """The inflow is for each type of the sharing returned, which is finer if erosion has split any."""
        daily = shed.daily_runoff_mm
        if not daily.any():
            return sharing, None, []
        elevation = self.elevation_m
        if self.splits:
            elevation = elevation + shed.surface_shift_mm[sharing.column_of_cell] / 1000
        downhill, cells = self._downhill(elevation), len(elevation)
        columns, outlets = sharing.column_of_cell[downhill.cells], (0, len(self.terrain.outlet_elevation_m))
        eroding = daily.max(axis=0) > self.constants["eroding_runoff_mm"][0]
        at_rest = np.pad(daily[:, ~eroding].sum(axis=1)[columns], outlets)
        route_water(downhill.neighbours, downhill.level_m, np.arange(cells), at_rest)
        finer, reshaping, slope_degrees = sharing, None, None
        if eroding.any():
            water, remains, loads = self._erode(downhill, columns, shed, eroding)
            at_rest += water
            if self.splits:
                change = np.empty(cells)
                change[downhill.cells] = loads["sediment_mm"][:cells] - eroded_mm(shed.surfaces[columns], remains).sum(
                    axis=1
                )
                finer = self._split(sharing, change)
                columns = finer.column_of_cell[downhill.cells]
                slope_degrees = mean_slope_degrees(finer, self.terrain.slope_degrees(elevation + change / 1000))
            reshaping = _average(
                finer, columns, shed.surfaces[finer.parents_in(sharing)], remains, loads, slope_degrees
            )

        ledger = Ledger(self.terrain.cell_area_m2, finer.cell_counts.astype(float))
        ponded = np.bincount(columns, at_rest[:cells]) / finer.cell_counts
        transport = [ledger.water(daily.sum(axis=1)[finer.parents_in(sharing)], ponded, at_rest[cells:])]
        if reshaping:
            transport += ledger.solids(reshaping.surfaces, reshaping.remains, reshaping.deposits, loads[cells:])
        return finer, Inflow(ponded, reshaping), transport

    def _downhill(self, elevation: Floats) -> _Downhill:
        if self._last is None or not (self._last[0] is elevation or np.array_equal(self._last[0], elevation)):
            self._last = elevation, _Downhill.over(self.terrain, elevation, self.fill_pits)
        return self._last[1]

    def _erode(
        self, downhill: _Downhill, columns: Integers, shed: Shedding, days: NDArray[np.bool_]
    ) -> tuple[Floats, Records, Records]:
        runoff = shed.daily_runoff_mm[:, days]
        total = runoff.sum(axis=1, keepdims=True)
        # A type that shed nothing itself may still lie in the path of others' water.
        weights = np.where(total > 0, runoff / np.maximum(total, 1e-300), 1 / runoff.shape[1])
        bare = (weights * shed.daily_bare_ground[:, days]).sum(axis=1)
        water = np.pad(total[:, 0][columns], (0, len(self.terrain.outlet_elevation_m)))
        remains, loads = intact(shed.surfaces).take(columns), Load.zeros(len(water))
        graph = (downhill.neighbours, self.terrain.distances_m, downhill.elevation_m, downhill.level_m)
        order, moving = np.arange(len(columns)), Load.zeros(1)[0]
        route_event(*graph, order, columns, bare, shed.surfaces, water, remains, loads, moving, self.constants[0])
        return water, remains, loads

    def _split(self, sharing: Sharing, change_mm: Floats) -> Sharing:
        """Step 7: cells whose changes differ by the threshold cannot stay in one type."""
        least = np.full(len(sharing.cell_counts), np.inf)
        np.minimum.at(least, sharing.column_of_cell, change_mm)
        return sharing.split((change_mm - least[sharing.column_of_cell]) // self.constants["new_plot_threshold_mm"][0])


def _average(
    sharing: Sharing,
    columns: Integers,
    surfaces: Records,
    remains: Records,
    loads: Records,
    slope_degrees: Floats | None,
) -> Reshaping:
    """Step 8."""
    counts, left, deposits = sharing.cell_counts[:, None], intact(surfaces), Load.zeros(len(surfaces))
    lost = np.zeros((len(surfaces), 1 + ERODIBLE_LAYERS))
    _add_by_type(columns, as_matrix(left), as_matrix(remains), as_matrix(loads), lost, as_matrix(deposits))
    as_matrix(left)[:] = np.maximum(as_matrix(left) - lost / counts, 0.0)
    as_matrix(deposits)[:] /= counts
    change = deposits["sediment_mm"] - eroded_mm(surfaces, left).sum(axis=1)
    return Reshaping(surfaces, left, deposits, change, slope_degrees)


@kernel
def _add_by_type(columns: Integers, whole: Floats, remains: Floats, loads: Floats, lost: Floats, left: Floats) -> None:
    for cell in range(len(columns)):
        column = columns[cell]
        for part in range(remains.shape[1]):
            lost[column, part] += whole[column, part] - remains[cell, part]
        for part in range(loads.shape[1]):
            left[column, part] += loads[cell, part]

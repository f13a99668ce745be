"""The month's end as the whole landscape sees it: runoff, the herds' choice of food, wildfire and new plot types."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.exchange import Arrivals, Departures
from edysgrid.edys.fire.wildfire import Wildfire
from edysgrid.edys.herbivory.accounts import tabulate_meals
from edysgrid.edys.herbivory.feeding import ForageTally
from edysgrid.edys.herbivory.pastures import plan_grazing
from edysgrid.edys.landscape.plot_types import TypeSplit
from edysgrid.edys.landscape.runoff import Runoff
from edysgrid.edys.landscape.type_runoff import TypeRunoff
from edysgrid.edys.management.activities import NaturalFire
from edysgrid.edys.processes import EdysProcesses
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.site.maps.grid import Grid
from edysgrid.engine.state.layout import Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.sharing import Sharing
from edysgrid.engine.stepping.simulation import Exchange, Tables, Transport
from edysgrid.spatial.terrain import Terrain


class _Landscape:
    def __init__(self, settings: EdysSettings, processes: EdysProcesses, grid: Grid, layout: Layout) -> None:
        self.processes, self.grid, self.layout = processes, grid, layout
        cells, graph = grid.cells, grid.terrain
        if graph is None and cells.raster and processes.schedule.has(NaturalFire):
            graph = Terrain.of(cells.inside, np.zeros(cells.inside.shape), *cells.raster.cell_size_m())
        placed = (layout.positions, grid.zone_index, cells.area_m2[grid.plot_index], grid.elevation_m, graph)
        self.wildfire = Wildfire(settings.seed, processes.constants["fire_probability"][0], *placed)

    def tabulate(self, month: Month, receipts: Sequence[ForageTally]) -> Tables:
        feeders = self.processes.feeders(month)
        return tabulate_meals(feeders, self.processes.codes, month.days, receipts) if feeders else {}

    def _appetite(self, month: Month, departures: Sequence[Departures]) -> Floats | None:
        feeders, offers = self.processes.feeders(month), [tile.forage for tile in departures if tile.forage]
        return plan_grazing(feeders, self.processes.diets, offers) if feeders and offers else None

    def _burn(self, month: Month, burnability: Floats | None) -> tuple[NDArray[np.bool_] | None, Tables]:
        if burnability is None:
            return None, {}
        burning, rows = self.wildfire.burn(month, self.processes.schedule.due(month, NaturalFire), burnability)
        return burning if rows else None, {"wildfires": rows}


class CellLandscape(_Landscape):
    def __init__(self, settings: EdysSettings, processes: EdysProcesses, grid: Grid, layout: Layout) -> None:
        super().__init__(settings, processes, grid, layout)
        options = (settings.landscape.pits == "fill", processes.constants, processes.keeps_daily_water)
        self.runoff = Runoff(layout, grid.terrain, *options) if grid.terrain else None

    def exchange(self, month: Month, departures: Sequence[Departures]) -> Exchange:
        nothing: list[Any] = [None] * len(departures)
        shed = [tile.shedding for tile in departures if tile.shedding]
        inflows, transport = self.runoff.route(shed) if self.runoff else (nothing, [])
        fuel = [tile.burnability for tile in departures if tile.burnability is not None]
        burning, tables = self._burn(month, self.layout.gather(fuel) if fuel else None)
        fires = nothing if burning is None else self.layout.scatter(burning)
        appetite = self._appetite(month, departures)
        arrivals = [
            Arrivals(inflow=inflow, appetite=appetite, wildfire=fire)
            for inflow, fire in zip(inflows, fires, strict=True)
        ]
        return Exchange(arrivals, transport, tables)


class TypeLandscape(_Landscape):
    def __init__(self, settings: EdysSettings, processes: EdysProcesses, grid: Grid, layout: Layout) -> None:
        super().__init__(settings, processes, grid, layout)
        options = (settings.landscape.pits == "fill", settings.landscape.split_on_erosion, processes.constants)
        self.runoff = TypeRunoff(grid.terrain, grid.elevation_m, *options) if grid.terrain else None

    def exchange(self, month: Month, departures: Sequence[Departures]) -> Exchange:
        (tile,) = departures
        assert tile.sharing
        transport: list[Transport] = []
        eroded, inflow = tile.sharing, None
        if self.runoff and tile.shedding:
            eroded, inflow, transport = self.runoff.route(tile.shedding, tile.sharing)
        fuel = None if tile.burnability is None else tile.burnability[tile.sharing.column_of_cell]
        burning, tables = self._burn(month, fuel)
        treated = self._split(eroded, month, burning)
        arrivals = Arrivals(
            None if eroded is tile.sharing else TypeSplit.to(eroded, tile.sharing, self.grid),
            inflow,
            treated,
            self._appetite(month, departures),
            burning[treated.sharing.first_cells] if treated and burning is not None else None,
        )
        return Exchange([arrivals], transport, tables)

    def _split(self, sharing: Sharing, month: Month, burning: NDArray[np.bool_] | None) -> TypeSplit | None:
        """By this month's wildfire, and by next month's activities, some of which begin on its first day."""
        treatments = self.processes.schedule.treatments(month.next())
        if burning is None and not treatments.any():
            return None
        labels = 2 * treatments[self.grid.zone_index] + (0 if burning is None else burning)
        return TypeSplit.to(sharing.split(labels), sharing, self.grid)

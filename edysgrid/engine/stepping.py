"""Advancing every tile through time, with one task for each tile and month."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from dask.delayed import Delayed

from edysgrid.engine.budgets import Balance, Budgets, combine
from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats
from edysgrid.engine.scheduling import Scheduler, task
from edysgrid.engine.simulation import Exchange, Landscape, Simulation, Tables, Transport
from edysgrid.engine.tile_month import TileMonth, lay_maps
from edysgrid.engine.tiles import Tile
from edysgrid.errors import BudgetError

TRANSPORT_TOLERANCE = 1e-9

Recorder = Callable[[Tile, Month], None]


@dataclass(frozen=True)
class MonthReport:
    month: Month
    balances: dict[str, Balance]
    transport: list[Transport]
    tables: Tables


@dataclass(frozen=True, eq=False)
class _News:
    balances: dict[str, Balance]
    receipt: Any
    departures: Any


@dataclass(frozen=True, eq=False)
class _Outcome:
    tile: Tile
    news: _News


@dataclass(frozen=True, eq=False)
class _TileWork:
    month: TileMonth
    record: Recorder | None
    in_place: bool

    def reopened(self, tile: Tile) -> Tile:
        tile = tile.copy()
        self.month.budgets.take_stock(tile)
        return tile

    def __call__(
        self, closing: Month | None, arrivals: Any, opening: Month | None, maps: dict[str, Floats], tile: Tile
    ) -> _Outcome:
        """Finish one month, now that the landscape has answered, and take the next as far as it can go."""
        if not self.in_place:
            tile = tile.copy()
        balances: dict[str, Balance] = {}
        receipt = departures = None
        if closing:
            balances, receipt = self.month.close(tile, closing, arrivals)
            if any(balance.broken_cell is not None for balance in balances.values()):
                return _Outcome(tile, _News(balances, None, None))
            if self.record:
                self.record(tile, closing)
        if opening:
            lay_maps(tile, maps)
            self.month.open(tile, opening)
            departures = self.month.processes.departures(tile, opening)
        return _Outcome(tile, _News(balances, receipt, departures))


class Stepper:
    def __init__(
        self,
        simulation: Simulation,
        scheduler: Scheduler,
        tiles: list[Delayed] | None = None,
        months_done: int = 0,
        record: Recorder | None = None,
        keep_history: bool = True,
    ) -> None:
        """Without `keep_history`, earlier values of `tiles` go stale, which saves a copy on local threads."""
        self.simulation, self.scheduler, self.months_done = simulation, scheduler, months_done
        # A cluster may run a task twice, so there a task never changes its input.
        in_place = not keep_history and scheduler.client is None
        self._work = _TileWork(TileMonth(simulation.processes, Budgets(simulation.registry)), record, in_place)
        if tiles is None:
            tiles = [task(simulation.initial_tile(block)) for block in simulation.layout.blocks]
        self.tiles = scheduler.persist(tiles)
        scheduler.wait(self.tiles)

    @functools.cached_property
    def landscape(self) -> Landscape | None:
        return self.simulation.landscape() if self.simulation.landscape else None

    def replace_tiles(self, tiles: list[Delayed]) -> None:
        """Go on from other tiles, taking their pools as the opening balance."""
        tiles = self.scheduler.persist([task(self._work.reopened, tile) for tile in tiles])
        self.scheduler.wait(tiles)
        self.tiles = tiles

    def advance(self, count: int) -> Iterator[MonthReport]:
        """Run `count` months, reporting each as it closes. `tiles` changes only once all have closed."""
        months = self.simulation.months[self.months_done : self.months_done + count]
        tiles = self.tiles
        exchange = Exchange([None] * len(tiles))
        for closing, opening in zip([None, *months], [*months, None], strict=True):
            outcomes = self.scheduler.persist(
                [
                    task(functools.partial(self._work, closing, arrivals, opening, maps), tile)
                    for tile, arrivals, maps in zip(
                        tiles, exchange.arrivals, self.simulation.maps_in(opening), strict=True
                    )
                ]
            )
            news = self.scheduler.fetch([task(attrgetter("news"), outcome) for outcome in outcomes])
            tiles = [task(attrgetter("tile"), outcome) for outcome in outcomes]
            if closing:
                report = self._report(closing, exchange, news)
                if not opening:
                    self.tiles = self.scheduler.persist(tiles)
                    self.months_done += len(months)
                yield report
            if opening and self.landscape:
                exchange = self.landscape.exchange(opening, [part.departures for part in news])

    def _report(self, month: Month, exchange: Exchange, news: list[_News]) -> MonthReport:
        balances = {name: combine([part.balances[name] for part in news]) for name in news[0].balances}
        report = MonthReport(month, balances, exchange.transport, dict(exchange.tables))
        self._check(report)
        if self.landscape:
            report.tables.update(self.landscape.tabulate(month, [part.receipt for part in news]))
        return report

    def _check(self, report: MonthReport) -> None:
        fault = "This is a fault in edysgrid; please report it with the scenario."
        for name, balance in report.balances.items():
            if balance.broken_cell is not None:
                unit = self.simulation.registry.variables[f"{name}_residual"].unit
                raise BudgetError(
                    f"The {name} budget is out by {balance.broken_residual:.3g} {unit} in {report.month} in "
                    f"{self.simulation.layout.describe(balance.broken_cell)}. {fault}"
                )
        for moved in report.transport:
            if not abs(moved.residual) <= TRANSPORT_TOLERANCE * max(moved.left_cells, 1.0):
                raise BudgetError(
                    f"The landscape's {moved.material} budget is out by {moved.residual:.3g} {moved.unit} in "
                    f"{report.month}. {fault}"
                )

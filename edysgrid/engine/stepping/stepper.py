"""Advancing every tile through time, with one task for each tile and month."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from edysgrid.engine.execution.executors import Executor
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.budgets import Balance, Budgets, combine
from edysgrid.engine.stepping.simulation import Exchange, Landscape, Simulation, Tables, Transport
from edysgrid.engine.stepping.summaries import Summarizer, Summary, TileSummary
from edysgrid.engine.stepping.tile_month import TileMonth, lay_maps
from edysgrid.errors import BudgetError

TRANSPORT_TOLERANCE = 1e-9

Recorder = Callable[[Tile, Month], None]
Saver = Callable[[Tile], None]


@dataclass(frozen=True)
class MonthReport:
    month: Month
    balances: dict[str, Balance]
    transport: list[Transport]
    tables: Tables
    columns: int
    summary: Summary


def worst_residuals(reports: Sequence[MonthReport]) -> dict[str, float]:
    return {name: max(report.balances[name].largest_residual for report in reports) for name in reports[0].balances}


@dataclass(frozen=True, eq=False)
class _News:
    balances: dict[str, Balance]
    receipt: Any
    departures: Any
    columns: int
    summary: TileSummary | None = None


@dataclass(frozen=True, eq=False)
class TileWork:
    """What all tiles' tasks have in common."""

    month: TileMonth
    record: Recorder | None
    summarize: Summarizer | None

    @classmethod
    def of(
        cls, simulation: Simulation, record: Recorder | None = None, summarize: Summarizer | None = None
    ) -> "TileWork":
        return cls(TileMonth(simulation.processes, Budgets(simulation.registry)), record, summarize)

    def take_stock(self, tile: Tile) -> None:
        self.month.budgets.take_stock(tile)


@dataclass(frozen=True, eq=False)
class _Turn:
    """Finish one month, now that the landscape has answered, and take the next as far as it can go."""

    closing: Month | None
    opening: Month | None
    arrivals: Any
    maps: dict[str, Floats]
    save: Saver | None

    def __call__(self, work: TileWork, tile: Tile) -> _News:
        balances: dict[str, Balance] = {}
        receipt = departures = summary = None
        if self.closing:
            balances, receipt = work.month.close(tile, self.closing, self.arrivals)
            if any(balance.broken_cell is not None for balance in balances.values()):
                return _News(balances, None, None, 0)
            if work.record:
                work.record(tile, self.closing)
            if work.summarize:
                summary = work.summarize(tile, self.closing)
        if self.opening:
            lay_maps(tile, self.maps)
            work.month.open(tile, self.opening)
            departures = work.month.processes.departures(tile, self.opening)
        elif self.save:
            self.save(tile)
        return _News(balances, receipt, departures, len(tile.columns), summary)


class Stepper:
    def __init__(
        self, simulation: Simulation, executor: Executor, months_done: int = 0, summarizer: Summarizer | None = None
    ) -> None:
        """The executor has its tiles, and a `TileWork` as what they have in common."""
        self.simulation, self.executor, self.months_done = simulation, executor, months_done
        self.summarizer = summarizer

    @functools.cached_property
    def landscape(self) -> Landscape | None:
        return self.simulation.landscape() if self.simulation.landscape else None

    def advance(self, count: int, savers: Sequence[Saver] | None = None) -> Iterator[MonthReport]:
        """Run `count` months, reporting each as it closes. After the last, each tile is given to its saver."""
        length = self.simulation.months_a_step
        months = self.simulation.months[self.months_done // length : (self.months_done + count) // length]
        nothing: list[Any] = [None] * len(self.simulation.layout.blocks)
        exchange = Exchange(nothing)
        for closing, opening in zip([None, *months], [*months, None], strict=True):
            by_tile = zip(exchange.arrivals, self.simulation.maps_in(opening), savers or nothing, strict=True)
            news = self.executor.change([_Turn(closing, opening, *own) for own in by_tile])
            report = self._report(closing, exchange, news) if closing else None
            # A month's fields are let go before the next month's are made.
            exchange, by_tile = Exchange(nothing), zip()
            if not opening:
                self.months_done += len(months) * length
            if report:
                yield report
            if opening and self.landscape:
                exchange = self.landscape.exchange(opening, [part.departures for part in news])
            del news

    def _report(self, month: Month, exchange: Exchange, news: list[_News]) -> MonthReport:
        balances = {name: combine([part.balances[name] for part in news]) for name in news[0].balances}
        columns = sum(part.columns for part in news)
        report = MonthReport(month, balances, exchange.transport, dict(exchange.tables), columns, {})
        self._check(report)
        if self.summarizer:
            report.summary.update(self.summarizer.join([part.summary for part in news if part.summary]))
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

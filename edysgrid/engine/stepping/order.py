"""A month's list of steps, arranged into what each tile does between one meeting with the landscape and the next."""

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.registry import Registry
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.budgets import Balance, Budgets
from edysgrid.engine.stepping.fusion import Fused
from edysgrid.engine.stepping.steps import ColumnStep, Exchange, Solver, Step

Change = Callable[[Any, Tile, Month], None]
ByExchange = dict[str, Any]


class StepOrder:
    """It travels to the workers.

    Neighbouring exchanges make one round, in which all offers are made before any answer is applied, unless one uses
    what an earlier one writes, or an earlier one may split the columns.
    """

    def __init__(self, steps: Sequence[Step], inputs: Any, registry: Registry) -> None:
        self.inputs, self.registry, self.budgets, self._listed = inputs, registry, Budgets(registry), tuple(steps)
        self.steps = [step for step in steps if step.when is None or step.when(inputs)]
        if len({step.name for step in self.steps}) < len(self.steps):
            raise ValueError("Two of a month's steps have the same name.")
        for step in self.steps:
            registry.matching(step.uses)
        self.rounds: list[list[Exchange]] = []
        stages: list[list[Step]] = [[]]
        for step in self.steps:
            if not isinstance(step, Exchange):
                stages[-1].append(step)
            elif self.rounds and not stages[-1] and self._may_join(step, self.rounds[-1]):
                self.rounds[-1].append(step)
            else:
                self.rounds.append([step])
                stages.append([])
        if not self.rounds:
            self.rounds, stages = [[]], [*stages, []]
        self._stages = [list(self.changes(stage)) for stage in stages]

    def _may_join(self, exchange: Exchange, earlier: list[Exchange]) -> bool:
        written = self.registry.matching(name for each in earlier for name in each.writes.split())
        return {*self.registry.matching(exchange.uses), "plot_type"}.isdisjoint(written)

    def changes(self, steps: Collection[Step]) -> Iterator[Change]:
        """The calls that do some column steps and tile steps."""
        for loop, group in itertools.groupby(self._listed, lambda step: getattr(step, "loop", None)):
            neighbours = list(group)
            if loop is None:
                yield from (step.function for step in neighbours if step in steps)
            elif any(step in steps for step in neighbours):
                fusable = [step for step in neighbours if isinstance(step, ColumnStep)]
                yield Fused(fusable, [step for step in fusable if step in steps])

    def begin(self, tile: Tile, month: Month) -> ByExchange:
        """Open the budgets, and go on to the first round. Returns the tile's offers."""
        self.budgets.open(tile)
        return self._go_on(0, tile, month)

    def receive(self, number: int, tile: Tile, month: Month, answers: ByExchange) -> tuple[ByExchange, ByExchange]:
        """Apply a round's answers, and go on to the next round or the end. Returns the receipts and the next offers."""
        receipts = {
            each.name: each.function(self.inputs, tile, month, answers[each.name]) for each in self.rounds[number]
        }
        return receipts, self._go_on(number + 1, tile, month)

    def _go_on(self, number: int, tile: Tile, month: Month) -> ByExchange:
        for change in self._stages[number]:
            change(self.inputs, tile, month)
        following = self.rounds[number] if number < len(self.rounds) else []
        return {each.name: each.offer and each.offer(self.inputs, tile, month) for each in following}

    def solvers(self, landscape: Any = None) -> dict[str, Solver]:
        return {each.name: each.solver(self.inputs, landscape) for round_ in self.rounds for each in round_}

    def run_alone(self, tile: Tile, month: Month, solvers: dict[str, Solver]) -> dict[str, Balance]:
        """A whole month, here and now, for a tile that is all of its landscape."""
        offers = self.begin(tile, month)
        for number in range(len(self.rounds)):
            answers = {name: solvers[name](month, [offer]).by_tile[0] for name, offer in offers.items()}
            offers = self.receive(number, tile, month, answers)[1]
        return self.budgets.close(tile)

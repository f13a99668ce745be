"""Whether each activity and well that has a rule goes ahead, judged on the land as the month finds it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from edysgrid.edys.inputs import EdysInputs, EdysLandscape
from edysgrid.edys.management.activities import Activity
from edysgrid.edys.management.rules import HOLDS, VALUE
from edysgrid.edys.management.schedule import HELD_BACK
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.sharing import Sharing
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.steps import Answers, exchange


class _Findings(NamedTuple):
    values: Floats
    """By column and condition."""
    sharing: Sharing | None
    landscape: dict[str, Floats]


class _Verdict(NamedTuple):
    held_back: Floats
    landscape: dict[str, Floats]


def _measure(inputs: EdysInputs, tile: Tile, month: Month) -> _Findings:
    values = [each.indicator.in_tile(tile, inputs.plots) for rule in inputs.rules for each in rule.criteria]
    kept = {name: tile.landscape[name] for name in (VALUE, HOLDS) if name in tile.landscape}
    return _Findings(np.column_stack(values), tile.sharing, kept)


class _Judge:
    def __init__(self, inputs: EdysInputs, landscape: EdysLandscape) -> None:
        self._rules, self._schedule, self._layout = inputs.rules, inputs.schedule, landscape.layout
        self._zones, self._area_m2 = landscape.grid.zone_index, landscape.grid.cells.area_m2[landscape.grid.plot_index]
        self._wells = landscape.aquifer.wells if landscape.aquifer else []

    def __call__(self, month: Month, offers: Sequence[_Findings]) -> Answers:
        value, holds = self._measured(month, offers)
        due: set[int | str] = {entry.number for entry in self._schedule.due(month, Activity)}
        due |= {well.name for well in self._wells if well.is_due(month)}
        held_back, rows, first = np.zeros(len(self._rules)), list[dict[str, Any]](), 0
        for number, rule in enumerate(self._rules):
            own = list(enumerate(rule.criteria, start=first))
            held_back[number], first = any(holds[at] != each.is_required for at, each in own), first + len(own)
            action = {
                "name": rule.name,
                "type": rule.type,
                "action": "held back" if held_back[number] else "went ahead",
            }
            for at, each in own if rule.subject in due else ():
                found = {"value": float(value[at]), "value_unit": each.indicator.unit, "holds": int(holds[at])}
                rows.append(action | {"condition": str(each)} | found)
        others = [_Verdict(held_back, {})] * (len(offers) - 1)
        return Answers([_Verdict(held_back, {VALUE: value, HOLDS: holds}), *others], tables={"rules": rows})

    def _measured(self, month: Month, offers: Sequence[_Findings]) -> tuple[Floats, Floats]:
        """Each condition is measured as the run begins, whatever its months."""
        values, sharing = self._layout.gather([offer.values for offer in offers]), offers[0].sharing
        value, holds = (offers[0].landscape[name].copy() for name in (VALUE, HOLDS))
        for at, each in enumerate(each for rule in self._rules for each in rule.criteria):
            last = (month.number - 2) % 12 + 1
            if np.isnan(value[at]) or last in (each.keys.months or [last]):
                by_cell = values[sharing.column_of_cell, at] if sharing else values[:, at]
                value[at] = np.average(by_cell, weights=self._area_m2 * each.covers[self._zones])
                holds[at] = each.keys.holds(value[at], holds[at] == 1)
        return value, holds


@exchange(offer=_measure, solver=_Judge, reads="*", writes="", when=lambda inputs: inputs.rules)
def rules(inputs: EdysInputs, tile: Tile, month: Month, verdict: _Verdict) -> None:
    """Measure each rule's conditions, and hold back the activities and wells that they do not allow."""
    tile.added[HELD_BACK][:] = verdict.held_back
    tile.landscape |= verdict.landscape

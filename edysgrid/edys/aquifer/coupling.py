"""A month of the aquifer: drainage, uptake and pumping go in, and heads come out."""

import threading
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from edysgrid.edys.aquifer.site import HEADS, UNSETTLED, Aquifer
from edysgrid.edys.aquifer.tables import Exchanged, budget_row, well_rows
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.steps import Tables
from edysgrid.errors import InputError
from edysgrid.modflow.library import RECHARGE, UPTAKE, WELLS, Flows
from edysgrid.modflow.session import Session, StoppedError

# Of all that flows in the month.
MOST_DISCREPANCY = 0.01
# Below this depth over the aquifer, a discrepancy is the rounding of a month in which nothing flows.
LEAST_DISCREPANCY_M = 1e-5


class _Running(NamedTuple):
    session: Session
    packages: dict[str, str]
    next_month: int
    heads: Floats


class Coupling:
    """What a month gives depends on the state that it is handed alone, as a resumed or repeated month needs.

    MODFLOW is kept running for as long as each month follows from the last, and is else started again.
    """

    def __init__(self, aquifer: Aquifer, months: list[Month]) -> None:
        self._aquifer, self._months, self._flow = aquifer, months, aquifer.flow
        self._points = [well for well in aquifer.wells if not well.package]
        self._running: _Running | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Coupling, (self._aquifer, self._months)

    def close(self) -> None:
        if self._running:
            self._running.session.close()
        self._running = None

    def advance(
        self, month: Month, state: dict[str, Floats], drainage_mm: Floats, uptake_mm: Floats, held_back: Collection[Any]
    ) -> tuple[dict[str, Floats], Floats, Tables]:
        """Returns the new state, what MODFLOW's drains took from under each cell (mm), and the tables' rows."""
        flow, regridding, number = self._flow, self._aquifer.regridding, self._months.index(month)
        if not np.isfinite(state[UNSETTLED]).all():
            raise InputError(f"In the edited state, {UNSETTLED} must be a number in every stack.")
        drainage, uptake = regridding.volumes_m3(drainage_mm), regridding.volumes_m3(uptake_mm)
        pumped = [well.wanted_m3.get(month, 0.0) * (well.name not in held_back) for well in self._points]
        stopped = [well.package for well in self._aquifer.wells if well.name in held_back or not well.is_due(month)]
        with self._lock:
            session, packages = self._session_at(number, state[HEADS])
            with flow.failing_clearly(session, f"in {month}"):
                gain, loss = self._by_receiver(state[HEADS], np.array([drainage, -uptake, state[UNSETTLED]]))
                stacks = flow.model.grid.stacks
                volumes = {RECHARGE: gain[stacks], UPTAKE: loss[stacks], WELLS: -np.array(pumped)}
                flows = flow.solved(session, number, volumes, regridding.cover, stopped)
                heads, status = flow.state_of(session), session.call("status")
                exchanged = self._exchanged(drainage, uptake, gain - loss, flows, status)
                row = budget_row(flow, exchanged, flows, packages)
                self._check(row, flows)
            self._running = _Running(session, packages, number + 1, heads)
            if month == self._months[-1]:
                self.close()
        tables = {"aquifer": [row], "wells": well_rows(flow, self._aquifer.wells, month, flows, heads)}
        drained_mm = regridding.means(1000 * flows.drained * flow.model.length_m**3 / flow.model.grid.area_m2)
        return {HEADS: heads, UNSETTLED: exchanged.unsettled}, drained_mm, tables

    def _session_at(self, number: int, heads: Floats) -> tuple[Session, dict[str, str]]:
        running = self._running
        if running and running.next_month == number and np.array_equal(running.heads, heads, equal_nan=True):
            self._running = None
            return running.session, running.packages
        self.close()
        wells = [(well.layer, well.stack) for well in self._points]
        return self._flow.resume(number, heads, wells, is_kept=True)

    def _by_receiver(self, heads: Floats, parts: Floats) -> list[Floats]:
        """The gains and the losses. Water over a stack that MODFLOW has taken out goes to the nearest that is in."""
        centres, is_in = self._aquifer.regridding.centres, np.isfinite(self._flow.heads_in(heads)).sum(axis=0) > 0
        if not is_in.any():
            raise StoppedError("every cell has gone dry. Pump less, or give the model the NEWTON option")
        receivers = np.arange(len(is_in))
        if not is_in.all():
            receivers[~is_in] = receivers[is_in][KDTree(centres[is_in]).query(centres[~is_in])[1]]
        signed = (parts.clip(min=0), -parts.clip(max=0))
        return [np.bincount(receivers, each.sum(axis=0), len(is_in)).astype(np.float64) for each in signed]

    def _exchanged(self, drainage: Floats, uptake: Floats, net: Floats, flows: Flows, status: Floats) -> Exchanged:
        """What MODFLOW did not take waits for the next month, unless a boundary, such as a lake, sets that head."""
        model = self._flow.model
        left = net.copy()
        left[model.grid.stacks] -= (flows.by_entry[RECHARGE] + flows.by_entry[UPTAKE]) * model.length_m**3
        uppermost = np.take_along_axis(status, (status != 0).argmax(axis=0)[None], 0)[0]
        is_fixed = ~np.isin(uppermost, (0, 1))
        left[np.abs(left) <= 1e-12 * (drainage + uptake)] = 0.0
        return Exchanged(drainage.sum(), uptake.sum(), left[is_fixed].sum(), np.where(is_fixed, 0.0, left))

    def _check(self, row: dict[str, float], flows: Flows) -> None:
        grid = self._flow.model.grid
        through_m3 = sum(flows.gained.values()) * self._flow.model.length_m**3
        if not abs(row["residual_m3"]) <= max(
            MOST_DISCREPANCY * through_m3, LEAST_DISCREPANCY_M * grid.area_m2[grid.stacks].sum()
        ):
            raise StoppedError(
                f"it did not converge closely enough, for its budget is out by {row['residual_m3']:,.0f} m3 of "
                f"{through_m3:,.0f}. Tighten its solver's closure, and check that no well pumps a dry cell"
            )

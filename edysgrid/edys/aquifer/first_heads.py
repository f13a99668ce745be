"""The heads that a run starts from, and how far they answer the land."""

import contextlib
from typing import NamedTuple

import numpy as np

from edysgrid.edys.aquifer.flow import Flow
from edysgrid.engine.state.records import Floats
from edysgrid.modflow.library import RECHARGE, UPTAKE
from edysgrid.modflow.session import NotConvergedError, Session

TRIAL_MM = 10.0


class FirstHeads(NamedTuple):
    state: Floats
    response: Floats
    """For each stack, the fall of its table (m) for each mm that the whole domain takes in a month."""
    persistence: Floats
    """The share of that fall which is left a month later."""
    packages: dict[str, str]
    """The type of each of the model's own."""


def find_first_heads(flow: Flow, cover: Floats, notes: list[str]) -> FirstHeads:
    """The model is run as it stands up to the run's first day. Two trials of the first two months then follow.

    In one, the domain takes some water in the first month. Drains are shut in both, for they hold only a table that has
    reached them.
    """
    session, packages = flow.start([], len(flow.calendar.steps.days), is_kept=False)
    grid, drains = flow.model.grid, [name for name, kind in packages.items() if kind == "drn"]

    def tables_after(session: Session, taken_mm: float) -> Floats:
        tables = np.full((2, len(cover)), np.nan)
        with contextlib.closing(session), flow.failing_clearly(session, "in a trial of the run's first months"):
            try:
                for month, depth_mm in enumerate((taken_mm, 0.0)):
                    taken_m3 = depth_mm / 1000 * (cover * grid.area_m2)[grid.stacks]
                    flow.solved(session, month, {UPTAKE: taken_m3}, cover, drains)
                    tables[month] = flow.water_table_m(flow.state_of(session))
            except NotConvergedError:
                notes.append("MODFLOW did not converge in a trial of the first months, so a shallow table may swing")
        return tables

    with flow.failing_clearly(session, "before the run's first month"):
        flow.solved(session, -1, {}, 0 * cover)
        state = flow.state_of(session)
    fall_m, left_m = tables_after(session, 0.0) - tables_after(flow.resume(0, state)[0], TRIAL_MM)
    response, persistence = (_filled(each, cover) for each in (fall_m / TRIAL_MM, left_m / np.maximum(fall_m, 1e-4)))
    own = {name: kind for name, kind in packages.items() if name not in (RECHARGE, UPTAKE)}
    return FirstHeads(state, response.clip(min=0), persistence.clip(0, 1), own)


def _filled(values: Floats, cover: Floats) -> Floats:
    """A stack that was dry takes the median of those under the domain."""
    known = values[~np.isnan(values) & (cover > 0)]
    return np.nan_to_num(values, nan=float(np.median(known)) if len(known) else 0.0)

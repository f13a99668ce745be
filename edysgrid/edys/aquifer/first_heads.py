"""The heads that a run starts from, and how far they answer the land."""

import contextlib

import numpy as np

from edysgrid.edys.aquifer.flow import Flow
from edysgrid.engine.state.records import Floats
from edysgrid.modflow.library import RECHARGE, UPTAKE
from edysgrid.modflow.session import NotConvergedError, Session

TRIAL_MM = 10.0


def find_first_heads(flow: Flow, cover: Floats, notes: list[str]) -> tuple[Floats, Floats, dict[str, str]]:
    """The model is run as it stands up to the run's first day. Also returns each stack's response, and the packages.

    The response (m/mm) is how much further the table falls in the first month if the whole domain takes some water.
    Drains are shut for that trial, for they hold only a table that has reached them.
    """
    session, packages = flow.start([], len(flow.calendar.steps.days), is_kept=False)
    grid, drains = flow.model.grid, [name for name, kind in packages.items() if kind == "drn"]

    def table_after(session: Session, taken_mm: float) -> Floats:
        with contextlib.closing(session), flow.failing_clearly(session, "in a trial of the run's first month"):
            try:
                flow.solved(session, 0, {UPTAKE: taken_mm / 1000 * (cover * grid.area_m2)[grid.stacks]}, cover, drains)
            except NotConvergedError:
                notes.append("MODFLOW did not converge in a trial of the first month, so the table moves only monthly")
                return np.full(len(cover), np.nan)
            return flow.water_table_m(flow.state_of(session))

    with flow.failing_clearly(session, "before the run's first month"):
        flow.solved(session, -1, {}, 0 * cover)
        state = flow.state_of(session)
    response = (table_after(session, 0.0) - table_after(flow.resume(0, state)[0], TRIAL_MM)) / TRIAL_MM
    known = response[~np.isnan(response) & (cover > 0)]
    response = np.nan_to_num(response, nan=float(np.median(known)) if len(known) else 0.0).clip(min=0)
    return state, response, {name: kind for name, kind in packages.items() if name not in (RECHARGE, UPTAKE)}

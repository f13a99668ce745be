"""A flow model made ready for a run, and the water table in its heads. Heights here are in metres."""

import contextlib
import functools
import hashlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.edys.aquifer.calendar import Calendar
from edysgrid.edys.aquifer.working_files import couple_files
from edysgrid.engine.scratch import new_folder
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.modflow.flow_model import FlowModel
from edysgrid.modflow.library import DRY, Flows, Stresses
from edysgrid.modflow.model_files import WorkingCopy
from edysgrid.modflow.session import NotConvergedError, Session, StoppedError
from edysgrid.store.files import writing_to

# Uptake fades over the last of a stack's water, which MODFLOW could not otherwise solve for.
FADING_M = 0.25


@dataclass(frozen=True, eq=False)
class Flow:
    model: FlowModel
    built_files: dict[str, bytes]
    """If edysgrid built it, the files that its `source` had."""
    calendar: Calendar
    library: Path
    keep_files: str | None
    scenario: Path

    @functools.cached_property
    def lowest_layer(self) -> Integers:
        is_active = self.model.grid.is_active
        return len(is_active) - 1 - is_active[::-1].argmax(axis=0)

    @functools.cached_property
    def floor_m(self) -> Floats:
        """Below this a stack is dry. A confined one never is."""
        dry_below = self.model.grid.dry_below
        return dry_below[self.lowest_layer, np.arange(dry_below.shape[1])] * self.model.length_m

    @functools.cached_property
    def geometry_digest(self) -> str:
        """The same for two models whose heads mean the same."""
        grid = self.model.grid
        parts = (grid.is_active, grid.area_m2.round(3), grid.origin, grid.bottom.round(6))
        return hashlib.sha256(b"".join(each.tobytes() for each in parts)).hexdigest()

    def heads_in(self, state: Floats) -> Floats:
        """By layer and stack. NaN where MODFLOW has taken a cell out."""
        return state[: self.model.grid.is_active.size].reshape(self.model.grid.is_active.shape)

    def half_full_layer(self, state: Floats) -> Integers:
        grid = self.model.grid
        return self._first_layer_above(state, (np.vstack([grid.top, grid.bottom[:-1]]) + grid.bottom) / 2)

    def _first_layer_above(self, state: Floats, heights: Floats) -> Integers:
        """In each stack, the first whose head is above its height (in the model's units), or else the lowest."""
        is_above = self.heads_in(state) > heights * self.model.length_m
        return np.where(is_above.any(axis=0), is_above.argmax(axis=0), self.lowest_layer)

    def water_table_m(self, state: Floats) -> Floats:
        """NaN where a stack is dry."""
        layer = self._first_layer_above(state, self.model.grid.bottom)
        heads = np.take_along_axis(self.heads_in(state), layer[None], 0)[0]
        return np.where(heads > self.floor_m + FADING_M, heads, np.nan)

    def state_of(self, session: Session) -> Floats:
        state = session.call("state")
        return np.where(np.abs(state) < DRY, state * self.model.length_m, np.nan)

    def start(self, wells: Sequence[tuple[int, int]], first_step: int, is_kept: bool) -> tuple[Session, dict[str, str]]:
        """At the model's own beginning. Also returns the type of each package."""
        kept_in = Path(self.keep_files) if self.keep_files and is_kept else None
        with writing_to(kept_in or Path(tempfile.gettempdir())):
            if kept_in:
                kept_in.mkdir(parents=True, exist_ok=True)
            folder = new_folder(kept_in, "modflow-")
            with contextlib.ExitStack() as on_failure:
                on_failure.callback(shutil.rmtree, folder, ignore_errors=True)
                extinction = (self.floor_m / self.model.length_m, (self.floor_m + FADING_M) / self.model.length_m)
                name, packages = couple_files(
                    self._copy(folder), self.model, self.calendar, extinction, wells, first_step
                )
                shape = self.model.grid.is_active.shape
                session = Session(folder, not kept_in, str(self.library), name, packages, shape)
                on_failure.pop_all()
        return session, packages

    def resume(
        self, month: int, state: Floats, wells: Sequence[tuple[int, int]] = (), is_kept: bool = False
    ) -> tuple[Session, dict[str, str]]:
        """At the start of one of the run's months, with these heads."""
        step = int(self.steps_in(month)[0])
        session, packages = self.start(wells, step, is_kept)
        with self.failing_clearly(session, "as it read its input"):
            session.call("skip", step)
            session.call("restore", np.nan_to_num(state / self.model.length_m, nan=-10 * DRY))
        return session, packages

    def _copy(self, folder: Path) -> WorkingCopy:
        source = folder / "as-built" if self.built_files else self.model.source
        for name, content in self.built_files.items():
            source.mkdir(exist_ok=True)
            (source / name).write_bytes(content)
        copy = WorkingCopy(source, folder)
        if copy.digest != self.model.digest:
            raise InputError(f"{source}: the flow model has changed since the scenario was loaded. Load it again.")
        return copy

    @contextlib.contextmanager
    def failing_clearly(self, session: Session, when: str) -> Iterator[None]:
        """Whatever goes wrong, the session is then of no more use."""
        try:
            yield
        except StoppedError as error:
            mend, kept = "Set groundwater.keep_files to see its files", Path(self.keep_files or "", session.folder.name)
            if self.keep_files:
                mend = f"Its files are in {kept}"
                with writing_to(kept):
                    if not kept.exists():
                        shutil.copytree(session.folder, kept)
            session.close()
            if "performing integration" in str(error):
                mend = "A time series of the flow model may end before the run does. Lengthen it, or run fewer years"
            raise InputError(f"{self.scenario}: MODFLOW stopped {when}: {str(error).rstrip('.')}. {mend}.") from error
        except BaseException:
            session.close()
            raise

    def steps_in(self, month: int) -> Integers:
        """Of the run's months, from 0. Those of month -1 come before the run."""
        return np.flatnonzero(self.calendar.steps.month == month)

    def solved(
        self, session: Session, month: int, volumes_m3: dict[str, Floats], cover: Floats, stopped: Iterable[str] = ()
    ) -> Flows:
        """Our packages' volumes become steady rates through the month. `cover` is each stack's share in the domain."""
        model, lengths = self.model, self.calendar.steps.days[self.steps_in(month)] / self.model.time_days
        rates = {name: each / model.length_m**3 / lengths.sum() for name, each in volumes_m3.items()}
        stresses = Stresses(rates, 1 - cover * (not self.built_files), frozenset(stopped))
        if (flows := session.call("advance", lengths, stresses)) is None:
            mend = "check the aquifer's keys" if self.built_files else "allow its solver more iterations"
            raise NotConvergedError(f"it did not converge. Pump less, or {mend}")
        return flows

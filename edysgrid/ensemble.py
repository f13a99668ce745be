"""One scenario run many ways: over seeds, settings and plans of activities."""

import functools
import itertools
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from dask.system import CPU_COUNT
from tqdm import tqdm

from edysgrid.engine.execution.memory import free_bytes
from edysgrid.engine.execution.scheduling import Scheduler, task
from edysgrid.engine.state.months import Month
from edysgrid.errors import InputError
from edysgrid.outputs.results import open_results
from edysgrid.resuming import check_resumable
from edysgrid.runner import Run, check_options
from edysgrid.scenario import Scenario, as_scenario
from edysgrid.store.ensemble_folder import EnsembleFolder
from edysgrid.store.files import writing_to
from edysgrid.store.locks import LEASE_S, LOCK, InUseError, locked

if TYPE_CHECKING:
    from distributed import Client

Keys = Mapping[str, Any]
Room = tuple[int, int]
"""Bytes of memory, and how many members share them."""


@dataclass(frozen=True)
class _Member:
    labels: dict[str, Any]
    path: Path
    overrides: tuple[Keys, ...]

    @property
    def name(self) -> str:
        return ", ".join(f"seed {label}" if axis == "seed" else label for axis, label in self.labels.items())

    def load(self) -> Scenario:
        try:
            return Scenario(self.path, *self.overrides)
        except InputError as error:
            raise InputError(f"In the member {self.name!r}: {error}") from error


def run_ensemble(
    scenario: Scenario | str | Path,
    out: str | Path,
    client: "Client | None" = None,
    *,
    plans: Mapping[str, Sequence[Keys]] | Sequence[Sequence[Keys]] | None = None,
    settings: Mapping[str, Keys] | Sequence[Keys] | None = None,
    seeds: Iterable[int] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Run every combination of `plans`, `settings` and `seeds`, and return the results along a dimension `member`.

    A plan is a list of activities (or of changes, or events), in place of the scenario's. Settings are keys to
    override, as for `load`. Give either as a list, or as a dict to name them. Every member is checked before any
    runs. Each is one task, for a dask `client` or for one of `threads` here. `overwrite` and `resume` are as for `run`.
    """
    check_options(overwrite, resume)
    base, folder, scheduler = as_scenario(scenario), EnsembleFolder(out), Scheduler(client, threads)
    members = _members(base, plans, settings, seeds)
    listed = [{"member": member.name, **member.labels} for member in members]
    check = functools.partial(folder.check_free, listed, overwrite, resume)
    with writing_to(folder.path):
        if not (folder.path / LOCK).exists():
            check()
        room = None if client else (free_bytes(), min(threads or CPU_COUNT, len(members)))
        months = _check_members(members, folder, base, room, resume)
        with locked(folder.path, check):
            if client:
                from edysgrid.store.worker_access import check_workers

                check_workers(client, folder.path)
            folder.create(listed, clear=not resume)
            runs = [(member, folder.member(number)) for number, member in enumerate(members)]
            if room:
                _run_here(runs, scheduler, room, months if progress else 0, base._simulation.step_name)
            else:
                scheduler.fetch([task(functools.partial(_run_on_worker, *run)) for run in runs])
    return open_results(folder.path)


def _run_here(runs: list[tuple[_Member, Path]], scheduler: Scheduler, room: Room, steps_shown: int, step: str) -> None:
    stop = threading.Event()
    with tqdm(total=steps_shown, unit=step, disable=not steps_shown) as bar:
        report = functools.partial(_count_month, bar, stop)
        try:
            scheduler.fetch([task(functools.partial(_run, *run, room, report)) for run in runs])
        finally:
            stop.set()


def _run_on_worker(member: _Member, out: Path) -> None:
    from edysgrid.engine.execution.workers import stop_if_cancelled, worker_room

    _run(member, out, worker_room(), stop_if_cancelled)


def _count_month(bar: "tqdm[Any]", stop: threading.Event, month: Month) -> None:
    """Threads cannot be interrupted, so each member looks up once a month."""
    if stop.is_set():
        raise CancelledError(f"the ensemble was stopped in {month}")
    bar.update()


def _run(member: _Member, out: Path, room: Room, report: Callable[[Month], None]) -> None:
    """Always resuming, a member that is started again goes on from its checkpoint, once the last try has let go."""
    run, deadline = Run(member.load(), out, Scheduler(threads=1), *room), time.monotonic() + LEASE_S + 5
    while True:
        try:
            return run.complete(resume=True, on_month=report)
        except InUseError:
            if time.monotonic() > deadline:
                raise
            time.sleep(1)


def _members(base: Scenario, plans: Any, settings: Any, seeds: Any) -> list[_Member]:
    axes: dict[str, list[tuple[Any, Keys]]] = {}
    planned = base._description.plan_key
    if plans is not None:
        if not base._has_key(planned):
            raise InputError(f"{base.path}: this kind of scenario has no plans. Vary it with settings.")
        named = _named("plans", plans, list | tuple, "a list of activities", lambda number, _: f"plan {number}")
        axes["plan"] = [(name, {planned: list(plan)}) for name, plan in named]
    if settings is not None:
        axes["settings"] = _named("settings", settings, Mapping, "a dict of keys", lambda _, keys: _spelled_out(keys))
    if seeds is not None:
        named = _named("seeds", seeds, Integral, "a whole number", lambda _, seed: str(seed))
        axes["seed"] = [(int(seed), {"seed": int(seed)}) for _, seed in named]
    for axis, key in (("seed", "seed"), ("plan", planned)):
        if axis in axes and any(key in keys for _, keys in axes.get("settings", [])):
            raise InputError(f"{key!r} is among the settings, and {axis}s vary it too. Give it in one place.")
    if not axes:
        raise InputError("An ensemble needs something to vary. Give plans, settings or seeds.")
    members = []
    for choice in itertools.product(*axes.values()):
        labels, keys = zip(*choice, strict=True)
        members.append(_Member(dict(zip(axes, labels, strict=True)), base.path, (*base._overrides, *keys)))
    return members


def _named(axis: str, given: Any, kind: Any, wanted: str, name: Callable[[int, Any], str]) -> list[tuple[str, Any]]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"{axis} = {given!r}: give a list, in which each is {wanted}.")
    values = list(given.values() if isinstance(given, Mapping) else given)
    for value in values:
        if not isinstance(value, kind):
            raise InputError(f"{axis}: each must be {wanted}, and one is {value!r}.")
    names = list(map(str, given)) if isinstance(given, Mapping) else [name(n, v) for n, v in enumerate(values, 1)]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{axis}: give one or more, and none twice.")
    return list(zip(names, values, strict=True))


def _spelled_out(keys: Keys, prefix: str = "") -> str:
    parts = (
        _spelled_out(value, f"{prefix}{key}.") if isinstance(value, Mapping) else f"{prefix}{key}={value}"
        for key, value in keys.items()
    )
    return " ".join(parts) or "unchanged"


def _check_members(
    members: list[_Member], folder: EnsembleFolder, base: Scenario, room: Room | None, resume: bool
) -> int:
    """Returns how many months they have between them."""
    months, first = 0, None
    for number, member in enumerate(members):
        scenario = member.load()
        simulation = scenario._simulation
        folder.check_apart(simulation.files)
        if room:
            scenario._memory(room[0]).here(1, room[1])
        own = scenario._folder(folder.member(number))
        own.check_free(overwrite=True)
        if resume and own.manifest.exists():
            check_resumable(scenario, own)
        shape = (simulation.legend["grid"], scenario.output.every, scenario.output.month, scenario.output.variables)
        first = first or shape
        if shape != first:
            raise InputError(
                f"{base.path}: the member {member.name!r} has another grid or [output] than {members[0].name!r}, "
                "so their results cannot be joined. Run it apart."
            )
        months += len(simulation.months)
    return months

"""A whole run: from a scenario to a run folder, a year at a time."""

import functools
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w
import xarray as xr
from tqdm import tqdm

from edysgrid import __version__
from edysgrid.engine.checkpoints import checkpoints_in, open_checkpoint, save_checkpoint
from edysgrid.engine.months import Month
from edysgrid.engine.results import ResultWriter
from edysgrid.engine.run_folder import RunFolder
from edysgrid.engine.scheduling import Scheduler
from edysgrid.engine.shared_results import SharedResultWriter
from edysgrid.engine.stepping import Stepper
from edysgrid.errors import InputError
from edysgrid.outputs.results import open_results
from edysgrid.scenario import Scenario, as_scenario

if TYPE_CHECKING:
    from distributed import Client


def run(
    scenario: Scenario | str | Path,
    out: str | Path,
    client: "Client | None" = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Run a scenario into the folder `out`, and return its results, lazily.

    A folder that already holds a run is refused, unless you `overwrite` it or `resume` it from its last
    checkpoint. The work is done by a dask `client`, or else by `threads` here (by default, one for each core).
    """
    check_options(overwrite, resume)
    run_into(as_scenario(scenario), out, Scheduler(client, threads), overwrite, resume, progress)
    return open_results(out)


def check_options(overwrite: bool, resume: bool) -> None:
    if overwrite and resume:
        raise InputError("Choose one of overwrite and resume: the first discards the run that the second continues.")


def run_into(
    scenario: Scenario,
    out: str | Path,
    scheduler: Scheduler,
    overwrite: bool,
    resume: bool,
    progress: bool,
    on_month: Callable[[Month], None] | None = None,
) -> None:
    simulation, output = scenario._simulation, scenario.output
    folder = RunFolder(out, simulation.tables)
    folder.check_apart(simulation.files)
    stock_month = output.month if output.every == "year" else None
    kind = SharedResultWriter if simulation.layout.shared else ResultWriter
    writer = kind(folder.results, scenario._outputs, len(simulation.species), scenario.start, stock_month)
    checkpoint = _checkpoint_to_resume(scenario, folder) if resume and folder.manifest.exists() else None
    if checkpoint:
        year, path = checkpoint
        months_done = 12 * (year - scenario.start + 1)
        tiles = open_checkpoint(path, simulation)
        stepper = Stepper(simulation, scheduler, tiles, months_done, writer, keep_history=False)
        folder.drop_reports_after(year)
        folder.mark_complete(writer.times_in(months_done))
        folder.log(f"Resumed from the end of {year} by edysgrid {__version__}")
    else:
        _start(scenario, folder, writer, overwrite or resume)
        if resume and progress:
            tqdm.write(f"{folder.path} has no checkpoint, so this run starts from the beginning.", file=sys.stderr)
        stepper = Stepper(simulation, scheduler, record=writer, keep_history=False)
    try:
        with tqdm(total=len(simulation.months), initial=stepper.months_done, unit="month", disable=not progress) as bar:
            _run_years(scenario, folder, writer, stepper, on_month or functools.partial(_show, bar))
    except BaseException as error:
        folder.log(f"Stopped: {error!r}")
        raise


def _show(bar: "tqdm[Any]", month: Month) -> None:
    bar.set_description(str(month), refresh=False)
    bar.update()


def _start(scenario: Scenario, folder: RunFolder, writer: ResultWriter, overwrite: bool) -> None:
    keys, hashes = scenario._resolved(), scenario._hashes
    manifest = {"edysgrid_version": __version__, "times_complete": 0, "scenario": keys, "input_sha256": hashes}
    folder.create(manifest, overwrite)
    header = [f"Resolved by edysgrid {__version__}. SHA-256 of the inputs:", *(f"{h}  {k}" for k, h in hashes.items())]
    folder.scenario.write_text("".join(f"# {line}\n" for line in header) + tomli_w.dumps(keys), encoding="utf-8")
    writer.create(scenario._simulation, {"title": scenario.title, "source": f"edysgrid {__version__}"})
    folder.log(f"Started by edysgrid {__version__}\n{scenario}")


def _flat(keys: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            value = {str(number): section for number, section in enumerate(value, start=1)}
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _checkpoint_to_resume(scenario: Scenario, folder: RunFolder) -> tuple[int, Path] | None:
    """Files are compared by content, so the inputs may have moved."""
    manifest = folder.read_manifest()
    mend = "Resume with the same scenario, or pass --overwrite to start again."
    for key, digest in manifest["input_sha256"].items():
        if scenario._hashes.get(key) != digest:
            raise InputError(f"{folder.path}: the file for {key} has changed since this run began. {mend}")
    then, now = (_flat(keys | {"calibration": None}) for keys in (manifest["scenario"], scenario._resolved()))
    free = {"title", "parameters", "engine.checkpoints_kept", *manifest["input_sha256"]}
    for key in sorted((then.keys() | now.keys()) - free):
        if then.get(key) != now.get(key):
            raise InputError(
                f"{folder.path}: {key} was {then.get(key)!r} in this run, and is now {now.get(key)!r}. {mend}"
            )
    checkpoints = checkpoints_in(folder.checkpoints)
    if not checkpoints and manifest["times_complete"]:
        raise InputError(f"{folder.checkpoints}: the run's checkpoints are gone. Pass --overwrite to start again.")
    return checkpoints[-1] if checkpoints else None


def _run_years(
    scenario: Scenario, folder: RunFolder, writer: ResultWriter, stepper: Stepper, on_month: Callable[[Month], None]
) -> None:
    simulation = scenario._simulation
    units = {name: simulation.registry.variables[f"{name}_residual"].unit for name in simulation.registry.budgets}
    while stepper.months_done < len(simulation.months):
        began, reports = time.perf_counter(), []
        for report in stepper.advance(12):
            reports.append(report)
            on_month(report.month)
        year = reports[-1].month.year
        folder.save_reports(reports, units)
        kept = scenario.engine.checkpoints_kept
        save_checkpoint(folder.checkpoints, year, simulation, stepper.tiles, stepper.scheduler, kept)
        folder.mark_complete(writer.times_in(stepper.months_done))
        worst = {name: max(report.balances[name].largest_residual for report in reports) for name in units}
        residuals = ", ".join(f"{name} {worst[name]:.1e} {unit}" for name, unit in units.items())
        folder.log(f"{year} done in {time.perf_counter() - began:.1f} s; largest monthly residuals: {residuals}")
    folder.log("Finished")

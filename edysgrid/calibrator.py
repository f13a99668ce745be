"""A whole calibration: from a scenario and observations to a parameter set with its report."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from tqdm import tqdm

from edysgrid import __version__
from edysgrid.edys.calibration.findings import calibrate_trials
from edysgrid.edys.calibration.folder import CalibrationFolder
from edysgrid.edys.calibration.problem import pose_problem
from edysgrid.edys.calibration.report import report_files
from edysgrid.edys.calibration.search import Search, deal_folds
from edysgrid.edys.parameters.saving import parameter_files
from edysgrid.engine.execution.scheduling import Scheduler
from edysgrid.errors import InputError
from edysgrid.scenario import Scenario, as_scenario, sha256

if TYPE_CHECKING:
    from distributed import Client


def calibrate(
    scenario: Scenario | str | Path,
    observed: str | Path,
    out: str | Path,
    client: "Client | None" = None,
    *,
    overwrite: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Fit the numbers named in the scenario's `[calibration]` to a table of observations, and return the scores.

    `out` becomes a parameter set, with a report in `out/report`. An earlier one is refused, unless you `overwrite`
    it. The trials are run by a dask `client`, or else by `threads` here (by default, one for each core).
    """
    scenario, observed = as_scenario(scenario), Path(observed).expanduser().resolve()
    if scenario.model != "edys":
        raise InputError(f"{scenario.path}: only the edys model can be calibrated, and this is {scenario.model!r}.")
    folder, scheduler = CalibrationFolder(out), Scheduler(client, threads)
    trials, summary = pose_problem(scenario._settings, scenario._site, scenario.path, observed)
    folder.check_free(overwrite, [observed, *(path.resolve() for path in scenario._simulation.files.values())])
    hashes = scenario._hashes | {"observed": sha256(observed)}
    folds = deal_folds(trials.plots, scenario.calibration.folds, scenario.seed)
    summary += [f"Cross-validation: {len(folds)} folds, by plot"] if folds else []
    if progress:
        tqdm.write("\n".join(summary), file=sys.stderr)
    with tqdm(unit=" trials", disable=not progress) as bar:
        search = Search(scheduler, scenario.calibration.max_steps, bar.update)
        findings = calibrate_trials(trials, search, folds, bar.set_description)
    if scenario._given_constants or scenario.overrides:
        findings.warnings.append(
            "The new set includes this scenario's [constants] and [overrides]. "
            "Remove them when you use it, or they will win over the fitted values."
        )
    summary = [f"Started from: {Path(scenario.parameters).name}", *summary, f"Made by edysgrid {__version__}"]
    folder.write(
        parameter_files(findings.parameters),
        report_files(findings, scenario.title or scenario.path.name, summary),
        {"edysgrid_version": __version__, "scenario": scenario._resolved(), "input_sha256": hashes},
    )
    if progress:
        for warning in findings.warnings:
            tqdm.write(warning, file=sys.stderr)
    return findings.scores

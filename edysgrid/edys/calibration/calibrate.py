"""A whole calibration: from a scenario and observations to a parameter set with its report."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from edysgrid import __version__
from edysgrid.edys.calibration.findings import calibrate_trials
from edysgrid.edys.calibration.folder import CalibrationFolder
from edysgrid.edys.calibration.problem import pose_problem
from edysgrid.edys.calibration.report import report_files
from edysgrid.edys.calibration.search import Search, deal_folds
from edysgrid.edys.inputs import EdysLandscape
from edysgrid.edys.parameters.saving import parameter_files
from edysgrid.engine.execution.scheduling import Scheduler
from edysgrid.engine.stepping.simulation import Simulation


def calibrate(
    simulation: Simulation,
    scenario: Path,
    observed: Path,
    out: str | Path,
    scheduler: Scheduler,
    provenance: dict[str, Any],
    overwrite: bool,
    progress: bool,
) -> pd.DataFrame:
    """Returns the scores."""
    landscape: EdysLandscape = simulation.landscape
    settings, folder = landscape.settings, CalibrationFolder(out)
    trials, summary = pose_problem(settings, landscape.site, scenario, observed)
    folder.check_free(overwrite, [observed, *(path.resolve() for path in simulation.files.values())])
    folds = deal_folds(trials.plots, settings.calibration.folds, settings.seed)
    summary += [f"Cross-validation: {len(folds)} folds, by plot"] if folds else []
    if progress:
        tqdm.write("\n".join(summary), file=sys.stderr)
    with tqdm(unit=" trials", disable=not progress) as bar:
        search = Search(scheduler, settings.calibration.max_steps, bar.update)
        findings = calibrate_trials(trials, search, folds, bar.set_description)
    if settings.constants.model_fields_set or settings.overrides:
        findings.warnings.append(
            "The new set includes this scenario's [constants] and [overrides]. "
            "Remove them when you use it, or they will win over the fitted values."
        )
    summary = [f"Started from: {Path(settings.parameters).name}", *summary, f"Made by edysgrid {__version__}"]
    folder.write(
        parameter_files(findings.parameters),
        report_files(findings, settings.title or scenario.name, summary),
        {"edysgrid_version": __version__, **provenance},
    )
    if progress:
        for warning in findings.warnings:
            tqdm.write(warning, file=sys.stderr)
    return findings.scores

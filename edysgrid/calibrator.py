"""Fitting a scenario's parameters to observations."""

import pkgutil
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from edysgrid.engine.execution.scheduling import Scheduler
from edysgrid.errors import InputError
from edysgrid.inputs.tables.numerals import with_decimal_mark
from edysgrid.models import all_descriptions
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
    calibration = _calibration_of(scenario)
    hashes = scenario._hashes | ({"observed": sha256(observed)} if observed.is_file() else {})
    provenance = {"scenario": scenario._resolved(), "input_sha256": hashes}
    given = (scenario._simulation, scenario.path, observed, out, Scheduler(client, threads), provenance)
    with with_decimal_mark(scenario.decimal_mark):
        return pkgutil.resolve_name(calibration)(*given, overwrite, progress)


def cross_validate(scenario: Scenario | str | Path, observed: str | Path, folds: str | Path) -> pd.DataFrame:
    """Predict each observation with the values that an earlier calibration fitted without its plot. Nothing is fitted.

    `scenario` and `observed` are those of that calibration, and `folds` is its folder or its `report/folds.csv`.
    """
    scenario, paths = as_scenario(scenario), (Path(path).expanduser().resolve() for path in (observed, folds))
    module = pkgutil.resolve_name(_calibration_of(scenario).partition(":")[0])
    with with_decimal_mark(scenario.decimal_mark):
        return module.cross_validate(scenario._simulation, scenario.path, *paths)


def local_workers(processes: int) -> "Client":
    """A trial of a few dozen plots spends most of its time in Python, where threads take turns."""
    from distributed import Client

    return Client(n_workers=processes, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


def _calibration_of(scenario: Scenario) -> str:
    if not (model := scenario._description).calibration:
        able = " or ".join(each.title for each in all_descriptions() if each.calibration)
        raise InputError(f"{scenario.path}: only {able} can be calibrated, and this is {model.name!r}.")
    if scenario._steps is not model.steps:
        raise InputError(f"{scenario.path}: a calibration cannot run your own processes. Load it without them.")
    return model.calibration

"""An ensemble, as its report and displays see it."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from edysgrid.errors import InputError
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.store.ensemble_folder import EnsembleFolder
from edysgrid.store.run_folder import RunFolder

Measure = Callable[[StoredRun], "pd.Series[float]"]


class StoredEnsemble:
    """Members that differ in their seed alone are one case. Those that are not finished are left out."""

    def __init__(self, out: str | Path, units: str | None = None) -> None:
        self.folder = EnsembleFolder(out)
        if not (members := self.folder.members()):
            raise InputError(f"{self.folder.path} holds no ensemble. Give the folder that one wrote.")
        self.cases: dict[str, list[StoredRun]] = {}
        self.unfinished: list[str] = []
        for index, labels in enumerate(members):
            folder = RunFolder(self.folder.member(index))
            run = (
                StoredRun(folder.path, units)
                if (folder.manifest.exists() or folder.results.exists()) and folder.read_manifest()["times_complete"]
                else None
            )
            if run and len(run.summarized_years) == run.scenario["years"]:
                name = ", ".join(labels[axis] for axis in ("plan", "settings") if axis in labels) or "the scenario"
                self.cases.setdefault(name, []).append(run)
                units = run.units
            else:
                self.unfinished.append(labels["member"])
        if not self.cases:
            raise InputError(f"{self.folder.path}: none of its runs has finished. Wait for them, or pass --resume.")

    @property
    def runs(self) -> list[StoredRun]:
        return [run for runs in self.cases.values() for run in runs]

    def over_seeds(self, measure: Measure) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The mean and the standard deviation of each figure, with a row for each case."""
        names = [name for name, runs in self.cases.items() for _ in runs]
        by_case = pd.DataFrame(map(measure, self.runs), names).groupby(level=0, sort=False)
        return by_case.mean(), by_case.std()

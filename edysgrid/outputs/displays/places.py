"""The part of a landscape that a graph is of."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from edysgrid.errors import InputError, suggest
from edysgrid.outputs.stored_run import Level, StoredRun
from edysgrid.outputs.tables import read_monthly

Where = dict[str, Any]
"""Empty for the whole landscape; else a plot, community, unit or ecoregion, with its number or name."""


def group_names(level: Level, by: str) -> list[str]:
    if level.labels[by].dtype == object:
        return [name or f"no {by}" for name in level.labels[by]]
    names = level.labels.get(f"{by}_name", [""] * len(level.area_m2))
    return [f"{by} {n}" + f" ({name})" * bool(name) for n, name in zip(level.labels[by], names, strict=True)]


@dataclass(frozen=True, eq=False)
class Place:
    run: StoredRun
    level: Level
    group: int
    name: str
    """Empty for the whole landscape."""

    @classmethod
    def of(cls, run: StoredRun, where: Where) -> "Place":
        if len(where) > 1:
            raise InputError(f"Give one of {' and '.join(where)}, and not more.")
        if not where:
            return cls(run, run.level("landscape"), 0, "")
        ((by, wanted),) = where.items()
        level = run.level(by)
        columns = [list(map(str, level.labels[column])) for column in (by, f"{by}_name") if column in level.labels]
        for labels in columns:
            if labels.count(str(wanted)) == 1:
                group = labels.index(str(wanted))
                return cls(run, level, group, group_names(level, by)[group])
        known = suggest(str(wanted), [label for labels in columns for label in labels if label != str(wanted)])
        raise InputError(f"{run.folder.path}: this run has no one {by} {wanted!r}. {known}")

    def titled(self, title: str) -> str:
        return f"{title}, {self.name}" if self.name else title

    def table(self, name: str) -> pd.DataFrame:
        return read_monthly(self.run, name, self.level, self.group)

    def has_cell(self) -> NDArray[np.bool_]:
        """For each cell of the domain."""
        return np.equal(self.level.group_of_stratum, self.group)[self.run.of_cells("stratum")]

"""The plots that are held out in turn, and the table that stores them with the values fitted to the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from edysgrid.edys.calibration.sites.reading import NAME_SEPARATOR
from edysgrid.edys.calibration.unknowns import Unknown
from edysgrid.engine.state.records import Integers
from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.store.tables.csv_writer import as_text

_KEYS = ["fold", "held_out"]


@dataclass(frozen=True, eq=False)
class Fold:
    held_out: Integers
    values: Sequence[float | None]


def deal_folds(plots: Integers, folds: int, seed: int) -> list[Integers]:
    """The plots to hold out in turn; none if there is only one."""
    count, shuffled = min(folds, len(plots)), _shuffled(plots, seed)
    return [np.sort(shuffled[fold::count]) for fold in range(count)] if count > 1 else []


def deal_groups(plots: Integers, groups: Integers, kinds: Integers, folds: int, seed: int) -> list[Integers]:
    """Whole groups, the largest first, each to the fold that has least of its kinds of measure.

    `kinds` is by plot and kind, and is 1 where the plot has it.
    """
    dealt = sorted(_shuffled(np.unique(groups), seed), key=lambda group: -np.count_nonzero(groups == group))
    count, shares = min(folds, len(dealt)), kinds / kinds.sum(axis=0)
    if count < 2:
        return []
    fold_of_plot, held = np.zeros(len(plots), np.int64), np.zeros((count, kinds.shape[1]))
    for group in dealt:
        brought = shares[groups == group].sum(axis=0)
        fold_of_plot[groups == group] = fold = np.lexsort((held.sum(axis=1), (held * brought).sum(axis=1)))[0]
        held[fold] += brought
    return [plots[fold_of_plot == fold] for fold in range(count)]


def _shuffled(values: Integers, seed: int) -> Integers:
    # The legacy generator's stream is frozen, so the folds are the same under any numpy.
    return np.random.RandomState(seed % 2**32).permutation(values)


def _headings(unknowns: Sequence[Unknown]) -> list[str]:
    words = (
        (str(number), each.fit.parameter, "multiplier" * each.fit.multiplier, each.applies_to)
        for number, each in enumerate(unknowns, start=1)
    )
    return [column_name(" ".join(each)) for each in words]


def fold_table(folds: Sequence[Fold], unknowns: Sequence[Unknown], labels: Sequence[str]) -> pd.DataFrame:
    """A row for each fold. A number that was left as it was is NaN."""
    held_out = [f"{NAME_SEPARATOR} ".join(labels[plot] for plot in fold.held_out) for fold in folds]
    values = pd.DataFrame([fold.values for fold in folds], columns=_headings(unknowns), dtype=float)
    return pd.DataFrame({"fold": range(1, len(folds) + 1), "held_out": held_out}).join(values)


def read_folds(path: Path, unknowns: Sequence[Unknown], labels: Sequence[str], observed: Integers) -> list[Fold]:
    table, headings = read_table(path, _KEYS), _headings(unknowns)
    for name in sorted(set(table.cells) ^ {*_KEYS, *headings}):
        problem = "is not among the scenario's" if name in table.cells else "has no column"
        raise InputError(f"{path}: the number {name} {problem}. Give the calibration.fit that made these folds.")
    columns = [table.numbers(n, u.fit.low, u.fit.high, np.nan) for n, u in zip(headings, unknowns, strict=True)]
    held_out = _held_out(table, {labels[plot]: plot for plot in observed})
    values = ([None if np.isnan(value) else value for value in row] for row in np.transpose(columns).tolist())
    return [Fold(*parts) for parts in zip(held_out, values, strict=True)]


def _held_out(table: Table, waiting: dict[str, int]) -> list[Integers]:
    written, folds = {str(as_text(label)): label for label in waiting}, []
    for row, text in enumerate(table.cells["held_out"]):
        plots = []
        for label in (written.get(part.strip(), part.strip()) for part in text.split(NAME_SEPARATOR)):
            if label not in waiting:
                raise table.error(row, "held_out", f"{label!r} has no observations, or is held out twice.")
            plots.append(waiting.pop(label))
        folds.append(np.sort(plots))
    for label in waiting:
        raise InputError(f"{table.path}: no fold holds out {label!r}. Give the observations that made these folds.")
    return folds

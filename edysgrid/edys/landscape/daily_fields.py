"""A value for each column on each day of a month, kept only for the days on which it changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.jit.prefetch import prefetch
from edysgrid.engine.state.records import Floats, Integers

COLUMNS_AHEAD = 8


@dataclass(frozen=True, eq=False)
class DailyField:
    row_of_day: Integers
    rows: Floats

    @classmethod
    def of(cls, by_column_and_day: Floats) -> "DailyField":
        changes = _changes(by_column_and_day)
        return cls(np.cumsum(changes) - 1, _on_days(by_column_and_day, np.flatnonzero(changes)))

    def on(self, day: int) -> Floats:
        return self.rows[self.row_of_day[day]]

    def peaks(self) -> Floats:
        """For each day."""
        return self.rows.max(axis=1)[self.row_of_day]

    def by_column_and_day(self) -> Floats:
        return np.ascontiguousarray(self.rows[self.row_of_day].T)


@kernel
def _changes(values: Floats) -> NDArray[np.bool_]:
    largest = np.zeros(values.shape[1])
    largest[0] = 1.0
    for column in range(len(values)):
        days = values[column]
        prefetch(values[min(column + COLUMNS_AHEAD, len(values) - 1)], 0, 1)
        for day in range(1, len(days)):
            largest[day] = max(largest[day], abs(days[day] - days[day - 1]))
    return largest > 0.0


@kernel
def _on_days(values: Floats, days: Integers) -> Floats:
    rows = np.empty((len(days), len(values)))
    for column in range(len(values)):
        for row in range(len(days)):
            rows[row, column] = values[column, days[row]]
    return rows

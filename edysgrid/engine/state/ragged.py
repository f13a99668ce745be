"""A ragged array: a list of records, of any length, in each column of a tile."""

from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.records import Integers, Records, rows_of_runs, run_of_row


@dataclass(frozen=True, eq=False)
class Ragged:
    records: Records
    first: Integers
    """Column i holds `records[first[i]:first[i + 1]]`."""

    @property
    def column(self) -> Integers:
        return run_of_row(self.first)

    @property
    def nbytes(self) -> int:
        return self.records.nbytes + self.first.nbytes

    def copy(self) -> "Ragged":
        """As bytes, for numpy would copy field by field."""
        return Ragged(self.records.view(np.uint8).copy().view(self.records.dtype), self.first)

    def select(self, columns: Integers) -> "Ragged":
        rows, first = rows_of_runs(self.first, columns)
        return Ragged(self.records.take(rows), first)

"""Which cells share a column at plot resolution. A column is then a plot type."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.records import Floats, Integers


@dataclass(frozen=True, eq=False)
class Sharing:
    column_of_cell: Integers

    @classmethod
    def by(cls, labels: Integers) -> "Sharing":
        return cls(np.unique(labels, return_inverse=True)[1])

    @functools.cached_property
    def cell_counts(self) -> Integers:
        return np.bincount(self.column_of_cell)

    @functools.cached_property
    def first_cells(self) -> Integers:
        first = np.full(len(self.cell_counts), len(self.column_of_cell))
        np.minimum.at(first, self.column_of_cell, np.arange(len(self.column_of_cell)))
        return first

    def mean(self, values: Floats) -> Floats:
        """Of each column's cells. Where they are all alike, it is their value to the last bit."""
        first = values[self.first_cells]
        return first + np.bincount(self.column_of_cell, values - first[self.column_of_cell]) / self.cell_counts

    def split(self, labels: NDArray[Any]) -> "Sharing":
        """Part the cells of a column that differ in their labels. Those like its first cell keep its number."""
        leaving = np.flatnonzero(labels != labels[self.first_cells][self.column_of_cell])
        if not len(leaving):
            return self
        kinds = np.unique(labels[leaving], return_inverse=True)[1]
        new = np.unique(self.column_of_cell[leaving] * (kinds.max() + 1) + kinds, return_inverse=True)[1]
        column_of_cell = self.column_of_cell.copy()
        column_of_cell[leaving] = len(self.cell_counts) + new
        return Sharing(column_of_cell)

    def parents_in(self, earlier: "Sharing") -> Integers:
        return earlier.column_of_cell[self.first_cells]

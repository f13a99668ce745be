"""Age cohorts: a list of any length in each column, which users see as an array over species and age."""

from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.records import Floats, Integers, Records, first_of_runs, rows_of_runs, run_of_row

COHORT = np.dtype((np.record, [("species", np.int16), ("age", np.int16), ("biomass", np.int32)]), align=True)
BY_AGE = "cohort_biomass"
"""The variable through which they are seen."""


@dataclass(frozen=True, eq=False)
class Cohorts:
    records: Records
    first: Integers
    """Column i holds `records[first[i]:first[i + 1]]`, in order of species, and the oldest of each first."""

    @classmethod
    def of(cls, columns: int, column: Integers, species: Integers, age: Integers, biomass: Integers) -> "Cohorts":
        """From lists in any order."""
        order, records = np.lexsort((-age, species, column)), np.zeros(len(age), COHORT)
        records["species"], records["age"], records["biomass"] = species[order], age[order], biomass[order]
        return cls(records, first_of_runs(np.bincount(column, minlength=columns)))

    @classmethod
    def from_ages(cls, biomass: Floats) -> "Cohorts":
        """By column, species and age from 1."""
        column, species, index = np.nonzero(whole := np.rint(biomass))
        return cls.of(len(biomass), column, species, index + 1, whole[column, species, index].astype(np.int64))

    @property
    def column(self) -> Integers:
        return run_of_row(self.first)

    @property
    def nbytes(self) -> int:
        return self.records.nbytes + self.first.nbytes

    def copy(self) -> "Cohorts":
        return Cohorts(self.records.view(np.int64).copy().view(COHORT), self.first)

    def select(self, columns: Integers) -> "Cohorts":
        rows, first = rows_of_runs(self.first, columns)
        return Cohorts(self.records.take(rows), first)

    def by_age(self, column_of_population: Integers, species_of_plant: Integers, ages: int) -> Floats:
        """A row for each plant."""
        keys = (column_of_population << 16) + species_of_plant
        plant = np.searchsorted(keys, (self.column << 16) + self.records["species"])
        places = plant * ages + self.records["age"] - 1
        return np.bincount(places, self.records["biomass"], len(keys) * ages).astype(float).reshape(-1, ages)

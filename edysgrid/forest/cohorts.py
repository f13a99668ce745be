"""Age cohorts, which are a tile's ragged array. Users see them as a variable over species and age.

A column's cohorts are in order of species, and the oldest of each comes first.
"""

import numpy as np

from edysgrid.engine.state.ragged import Ragged
from edysgrid.engine.state.records import Floats, first_of_runs
from edysgrid.engine.state.registry import RaggedLayout
from edysgrid.engine.state.tiles import Tile

COHORT = np.dtype((np.record, [("species", np.int16), ("age", np.int16), ("biomass", np.int32)]), align=True)


def biomass_by_age(ages: int, tile: Tile) -> Floats:
    """A row for each species in each column."""
    assert tile.ragged
    cohorts, keys = tile.ragged.records, (tile.column_of_population << 16) + tile.populations["species"]
    row = np.searchsorted(keys, (tile.ragged.column << 16) + cohorts["species"])
    places = row * ages + cohorts["age"] - 1
    return np.bincount(places, cohorts["biomass"], len(keys) * ages).astype(float).reshape(-1, ages)


def _from_ages(biomass: Floats) -> Ragged:
    """By column, species and age from 1."""
    column, species, index = np.nonzero(whole := np.rint(biomass))
    order, cohorts = np.lexsort((-index, species, column)), np.zeros(len(index), COHORT)
    cohorts["species"], cohorts["age"] = species[order], index[order] + 1
    cohorts["biomass"] = whole[column, species, index].astype(np.int64)[order]
    return Ragged(cohorts, first_of_runs(np.bincount(column, minlength=len(biomass))))


COHORTS = RaggedLayout("cohort", COHORT, "cohort_biomass", _from_ages)

"""Each animal's ranking of the run's plants, and its reach (tables D-25 to D-36)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from edysgrid.edys.components import COMPONENT_NAMES
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.engine.state.records import Floats, Integers


@dataclass(frozen=True, eq=False)
class Diets:
    """Arrays are by animal, species and component."""

    animals: tuple[str, ...]
    preference: Integers
    """1 for the first choice."""
    rank: Integers
    """The order of the classes of 4.21 step 2: by preference, and within that by competition."""
    reach: Floats
    """The share that is accessible; 0 for what is never eaten."""

    @classmethod
    def of(cls, parameters: ParameterSet, species: Sequence[str]) -> "Diets":
        animals = tuple(parameters.names("animals"))
        shape = (len(animals), len(species), len(COMPONENT_NAMES))
        index = pd.MultiIndex.from_product([animals, species, COMPONENT_NAMES])
        rows = parameters.frames["diets"].set_index(["animal", "species", "component"]).reindex(index).fillna(0)
        rank = np.unique(rows[["preference", "competition"]].to_numpy(float), axis=0, return_inverse=True)[1]
        reach = np.where(rows["preference"] > 0, rows["accessibility_pct"] / 100, 0.0)
        return cls(
            animals, rows["preference"].to_numpy(np.int64).reshape(shape), rank.reshape(shape), reach.reshape(shape)
        )

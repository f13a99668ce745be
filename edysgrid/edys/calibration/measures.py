"""What can be compared with the field, named as a column of observations is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.parameters.life_forms import SpeciesGroups
from edysgrid.edys.variables import REGISTRY
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.tiles import Tile
from edysgrid.errors import InputError

EVAPOTRANSPIRATION = "evapotranspiration_mm"
NAMING = f"Name it like perennial_pct (cover), DISP_g_m2 (live clippable biomass) or {EVAPOTRANSPIRATION}."

# The ending of the name, the variable, and a value above which it must be a code for missing data.
_STOCKS = {"_pct": ("cover", 500.0), "_g_m2": ("live_clippable_biomass", 1e6)}
_MOST_EVAPOTRANSPIRATION_MM = 5000.0


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    variable: str | None
    """A stock of plants; None for evapotranspiration, which is summed over time."""
    counted: NDArray[np.bool_]
    """For each species of the run."""
    greatest: float

    def in_tile(self, tile: Tile) -> Floats:
        """For each column, at the end of a month."""
        if self.variable is None:
            return tile.columns["interception"] + tile.columns["evaporation"] + tile.columns["transpiration"]
        values = tile.values(REGISTRY.variables[self.variable]) * self.counted[tile.populations["species"]]
        return np.bincount(tile.column_of_population, values, len(tile.columns)).astype(np.float64)


def names_a_measure(name: str) -> bool:
    return name == EVAPOTRANSPIRATION or name.endswith(tuple(_STOCKS))


def find_measure(name: str, groups: SpeciesGroups, species: tuple[str, ...], where: str) -> Measure:
    for ending, (variable, greatest) in _STOCKS.items():
        if name.endswith(ending):
            codes = groups.codes([name.removesuffix(ending).removesuffix("_cover")], where)
            return Measure(name, variable, np.array([code in codes for code in species]), greatest)
    if name != EVAPOTRANSPIRATION:
        raise InputError(f"{where}: {name!r} is not a measure. {NAMING}")
    return Measure(name, None, np.ones(len(species), bool), _MOST_EVAPOTRANSPIRATION_MM)

"""What a condition measures in each column."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.components import CLIPPABLE, LAYER, LAYERS
from edysgrid.edys.management.conditions import Condition
from edysgrid.edys.parameters.life_forms import SpeciesGroups
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.layering import plot_of
from edysgrid.edys.soil.profile import Profile, measure_profile
from edysgrid.edys.variables import MASS, REGISTRY
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.state.registry import Role, Variable, derived
from edysgrid.engine.state.tiles import Tile
from edysgrid.errors import InputError, suggest

USUAL_DEPTH_MM = 1000.0


@derived(MASS, "living and dead stems, leaves, seeds and seedling shoots", by_species=True)
def forage(plants: Records) -> Floats:
    return plants["biomass"][:, CLIPPABLE].sum(axis=1)


AVAILABLE_WATER = Variable(Role.DERIVED, "mm", "soil water above the wilting point", (LAYER,), name="available_water")
_KNOWN = {
    each.name: each
    for each in (forage, AVAILABLE_WATER, *REGISTRY.savable.values())
    if each.role is not Role.FLUX and each.dims in ((), (LAYER,)) and each.name != "layer_depth"
}


@dataclass(frozen=True, eq=False)
class Indicator:
    name: str
    counted: NDArray[np.bool_]
    """For each species of the run."""
    depth_mm: float

    @classmethod
    def of(cls, keys: Condition, parameters: ParameterSet, codes: tuple[str, ...], where: str) -> "Indicator":
        if keys.variable in REGISTRY.savable and REGISTRY.savable[keys.variable].role is Role.FLUX:
            raise InputError(
                f"{where}: {keys.variable} is a flux, and a condition measures a stock. For drought, use "
                "available_water, recent_precipitation or past_precipitation."
            )
        if keys.variable not in _KNOWN:
            raise InputError(f"{where}: {keys.variable!r} cannot be measured. {suggest(keys.variable, _KNOWN)}")
        variable, groups = _KNOWN[keys.variable], SpeciesGroups(parameters.frames["species"], {}, where)
        for key, applies in (("species", variable.by_species), ("depth_mm", variable.dims)):
            if getattr(keys, key) and not applies:
                raise InputError(f"{where}: {keys.variable} does not vary by {key.removesuffix('_mm')}. Remove {key}.")
        chosen = groups.codes(keys.species or ["total"], where)
        chosen -= groups.codes(["woody"], where) if variable is forage and not keys.species else set()
        if keys.species and chosen.isdisjoint(codes):
            raise InputError(f"{where}: this run has no {' or '.join(keys.species)}. It has {', '.join(codes)}.")
        return cls(keys.variable, np.array([code in chosen for code in codes], bool), keys.depth_mm or USUAL_DEPTH_MM)

    @property
    def unit(self) -> str:
        return _KNOWN[self.name].unit

    def in_tile(self, tile: Tile, plots: Records) -> Floats:
        variable, columns = _KNOWN[self.name], tile.columns
        if variable is AVAILABLE_WATER:
            values = _available_water(columns, plots, Plot.zeros(1)[0], Profile.zeros(1)[0])
        else:
            values = tile.values(variable)
        if variable.by_species:
            counted = values * self.counted[tile.populations["species"]]
            return np.bincount(tile.column_of_population, counted, len(columns)).astype(np.float64)
        if variable.dims:
            thickness = columns["layer_thickness"]
            within = (self.depth_mm - (thickness.cumsum(axis=1) - thickness)).clip(0, thickness)
            return (values * within / np.maximum(thickness, 1e-300)).sum(axis=1)
        return values.astype(np.float64)


@kernel
def _available_water(columns: Records, plots: Records, spare: Plot, profile: Profile) -> Floats:
    """The water (mm) in each layer that roots could take. Soil under the water table counts as at field capacity.

        available = max(soil_water - wilting_point, 0) above the table + (field_capacity - wilting_point) below it

    Our own.
    """
    available = np.zeros((len(columns), LAYERS))
    for index in range(len(columns)):
        column = columns[index]
        plot = plot_of(column, plots, spare)
        measure_profile(profile, column, plot)
        for layer in range(LAYERS):
            submerged = column.layer_thickness[layer] - profile.exposed[layer]
            below = submerged * (plot.field_capacity[layer] - plot.wilting_point[layer])
            available[index, layer] = max(column.soil_water[layer] - profile.wilting_point[layer], 0.0) + below
    return available

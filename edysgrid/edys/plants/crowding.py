"""Water buys less growth as a stand nears the cover that its site can carry. The guide has no such limit."""

from edysgrid.edys.components import ADULTS, SEEDLINGS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.species import Species
from edysgrid.edys.plants.tissue import live_clippable
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.jit.compiled import kernel

# Keeps a stand's room above nothing through years without rain.
LEAST_RAIN_SHARE = 0.01


@kernel
def remember_precipitation(column: Column, constants: Constants) -> None:
    """Once a month. Irrigation counts as rain."""
    column.recent_precipitation = column.precipitation + column.irrigation
    yearly_rate = 12.0 * column.recent_precipitation
    column.past_precipitation += (yearly_rate - column.past_precipitation) / constants.rain_memory_months


@kernel
def crowding_factor(column: Column, plant: Plant, species: Species, constants: Constants) -> float:
    """A species that was not in the inventory has room for the usual cover."""
    if species.crowding == 0.0:
        return 1.0
    potential = plant.potential_cover if plant.potential_cover > 0.0 else constants.usual_cover_pct
    rain = max(column.past_precipitation / constants.usual_precipitation_mm, LEAST_RAIN_SHARE)
    cover = live_clippable(plant) / species.biomass_per_cover_g_m2
    return 1.0 + species.crowding * (cover / (potential * rain**constants.rain_weight)) ** constants.crowding_power


@kernel
def crowd(column: Column, plant: Plant, species: Species, constants: Constants) -> None:
    """The demand for water stays that of the stand's leaves, or a sparse stand would transpire like a dense one."""
    factor = crowding_factor(column, plant, species, constants)
    plant.potential_shoots /= factor
    for stage in (ADULTS, SEEDLINGS):
        plant.water_cost[stage] *= factor
        plant.potential_production[stage] /= factor

"""What a fire takes from a column, and where the nitrogen goes (section 4.20, step 3)."""

from edysgrid.edys.components import COMPONENTS, ROOTS
from edysgrid.edys.constants import Constants
from edysgrid.edys.fire.fuel import fuel_load
from edysgrid.edys.plants.tissue import injure, remove
from edysgrid.edys.soil.profile import top_layer
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Integers, Records


@kernel
def intensity(component: int, loss_share: float, fuel: float, constants: Constants) -> float:
    """Step 3D: the share of a component that burns, given the share that a moderate fire takes."""
    if fuel < constants.cool_fire_fuel_g_m2 or loss_share == 0.0:
        return 0.0
    if fuel >= constants.crown_fire_fuel_g_m2 and component not in ROOTS:
        return constants.burned_share
    heat = min(fuel, constants.crown_fire_fuel_g_m2) / constants.cool_fire_fuel_g_m2
    return min(loss_share * heat, 1.0) * constants.burned_share


@kernel
def burn_litter(column: Column, share: float) -> float:
    """Step 3E. Returns the nitrogen that was in it."""
    organic = column.litter_nitrogen + column.litter_organic_nitrogen + column.litter_microbial_nitrogen
    nitrogen = (organic + column.litter_mineral_nitrogen) * share
    column.biomass_burned += (column.litter + column.litter_organic_matter) * share
    column.water_burned_off += column.litter_water * share
    column.litter *= 1.0 - share
    column.litter_organic_matter *= 1.0 - share
    column.litter_water *= 1.0 - share
    column.litter_nitrogen *= 1.0 - share
    column.litter_organic_nitrogen *= 1.0 - share
    column.litter_microbial_nitrogen *= 1.0 - share
    column.litter_mineral_nitrogen *= 1.0 - share
    return nitrogen


@kernel
def burn(column: Column, plants: Records, species: Records, constants: Constants) -> None:
    fuel = fuel_load(column, plants, species)
    freed = burn_litter(column, constants.litter_burned_share)
    for index in range(len(plants)):
        plant = plants[index]
        for component in range(COMPONENTS):
            share = intensity(component, species[plant.species].fire_loss_share[component], fuel, constants)
            injure(plant, component, share)
            mass, nitrogen = remove(plant, component, share)
            column.biomass_burned += mass
            freed += nitrogen
    column.nitrogen_volatilized += freed * constants.fire_nitrogen_loss
    column.mineral_nitrogen[top_layer(column)] += freed * (1.0 - constants.fire_nitrogen_loss)
    column.burned += 1.0
    if fuel >= constants.crown_fire_fuel_g_m2:
        column.crown_fires += 1.0


@kernel
def burn_columns(
    columns: Records, plants: Records, first_plant: Integers, chosen: Integers, species: Records, constants: Constants
) -> None:
    for cell in chosen:
        burn(columns[cell], plants[first_plant[cell] : first_plant[cell + 1]], species, constants)

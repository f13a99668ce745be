"""How readily a column burns, and how much fuel (g/m2) it has (section 4.20)."""

from edysgrid.edys.components import ADULT_COMPONENTS, COMPONENTS, LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.profile import Profile, overlap
from edysgrid.edys.variables import Column
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Records


@kernel
def fuel_load(column: Column, plants: Records, species: Records) -> float:
    """Step 3B."""
    fuel = column.litter
    for index in range(len(plants)):
        plant = plants[index]
        for component in range(COMPONENTS):
            fuel += plant.biomass[component] * species[plant.species].fuel_load_factor[component]
    return fuel


@kernel
def dryness(column: Column, profile: Profile, plot: Plot, constants: Constants) -> float:
    """Step 1C: from 0.5 in soil at field capacity to 1.5 in soil with no water."""
    water = capacity = 0.0
    for layer in range(profile.top_layer, LAYERS):
        thickness = overlap(profile, layer, 0.0, constants.fire_moisture_depth_mm)
        if thickness > 0.0:
            water += column.soil_water[layer] * thickness / column.layer_thickness[layer]
            capacity += plot.field_capacity[layer] * thickness
    return 0.5 if water > capacity else 1.5 - water / max(capacity, 1e-300)


@kernel
def burnability(column: Column, plants: Records, species: Records, constants: Constants, soil_factor: float) -> float:
    """Step 1. This year's tissue is green, and counts for nothing."""
    weighted = column.litter * constants.litter_burnability
    for index in range(len(plants)):
        plant = plants[index]
        of_form = constants.burnability_by_form[species[plant.species].growth_form]
        for component in range(COMPONENTS):
            mass = plant.biomass[component]
            if component < ADULT_COMPONENTS:
                mass = min(mass, plant.old_biomass[component])
            weighted += mass * constants.burnability_by_component[component] * of_form
    return weighted * soil_factor / constants.unit_burnability_g_m2

"""What the month's water (mm) must pay before growth, and the tissue lost if it cannot (4.11 steps 1 to 3).

As in the guide, a mm of water counts for a gram of old tissue on each m2.
"""

from edysgrid.edys.components import ADULT_COMPONENTS, LEAVES, SEEDS, STEMS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.species import Species
from edysgrid.edys.plants.tissue import kill
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.jit.compiled import kernel


@kernel
def rehydrate(column: Column, plant: Plant, water: float) -> float:
    """Step 1: restore shrunken old tissue, roots first. Returns the water left."""
    for component in range(ADULT_COMPONENTS):
        restored = min(max(plant.old_biomass[component] - plant.biomass[component], 0.0), water)
        plant.biomass[component] += restored
        column.rehydration += restored
        water -= restored
    return water


@kernel
def maintain_old_tissue(column: Column, plant: Plant, species: Species, water: float) -> float:
    """Step 2: short of water, old tissue shrinks; shrunk too far, it dies. Returns the water left."""
    if water >= plant.old_upkeep:
        return water - plant.old_upkeep
    all_old = 0.0
    for component in range(ADULT_COMPONENTS):
        all_old += plant.old_biomass[component]
    for component in range(ADULT_COMPONENTS):
        old = plant.old_biomass[component]
        if old == 0.0:
            continue
        shrunk = min((plant.old_upkeep - water) * old / all_old, plant.biomass[component])
        plant.biomass[component] -= shrunk
        column.desiccation += shrunk
        mass = plant.biomass[component]
        if mass == 0.0:
            kill(column, plant, component, 1.0)
        elif mass < old * species.drought_loss_threshold:
            kill(column, plant, component, min((old - mass / species.drought_loss_threshold) / mass, 1.0))
    return 0.0


@kernel
def maintain_new_tissue(column: Column, plant: Plant, constants: Constants, water: float) -> float:
    """Step 3: short of water, this year's seeds, then leaves, then stems are shed. Returns the water left."""
    if water >= plant.new_upkeep:
        return water - plant.new_upkeep
    all_new = 0.0
    for component in range(ADULT_COMPONENTS):
        all_new += max(plant.biomass[component] - plant.old_biomass[component], 0.0)
    to_shed = all_new * constants.new_tissue_drought_loss * (1.0 - water / plant.new_upkeep)
    for component in (SEEDS, LEAVES, STEMS):
        mass, old = plant.biomass[component], plant.old_biomass[component]
        shed = min(to_shed, mass - old)
        if shed > 0.0:
            kill(column, plant, component, shed / mass)
            plant.old_biomass[component] = min(old, plant.biomass[component])
            to_shed -= shed
    return 0.0

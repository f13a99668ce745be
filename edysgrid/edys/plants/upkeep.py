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
    """Restore shrunken old tissue (g/m2), roots first. Returns the water left (mm).

        restored = min(max(old_biomass - biomass, 0), water left), for each component in turn

    Coldren and others (2011), section 4.11, step 1.
    """
    for component in range(ADULT_COMPONENTS):
        restored = min(max(plant.old_biomass[component] - plant.biomass[component], 0.0), water)
        plant.biomass[component] += restored
        column.rehydration += restored
        water -= restored
    return water


@kernel
def maintain_old_tissue(column: Column, plant: Plant, species: Species, water: float) -> float:
    """Pay old tissue's upkeep. Short of water, it shrinks (g/m2); shrunk too far, it dies. Returns the water left (mm).

        shrunk = (old_upkeep - water) * old_biomass / sum of old_biomass
        dead   = old_biomass - biomass / drought_loss_threshold, if that is positive once the tissue has shrunk

    Neither takes more than the component has. Dead shoots leave the biomass, where the guide takes them from old
    biomass alone. Coldren and others (2011), section 4.11, step 2.
    """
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
    """Pay new tissue's upkeep, or shed some of it (g/m2) if water is short. Returns the water left (mm).

        shed = sum of max(biomass - old_biomass, 0) * new_tissue_drought_loss * (1 - water / new_upkeep)

    This year's seeds, then leaves, then stems fall to the litter. The guide sheds older ones too.
    Coldren and others (2011), section 4.11, step 3.
    """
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

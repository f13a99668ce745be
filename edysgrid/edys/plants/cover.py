"""How much of the ground the plants of a column cover (sections 4.16 and 4.19)."""

from edysgrid.edys.components import DEAD_LEAVES, DEAD_STEMS, LEAVES, SEEDLING_SHOOTS, SEEDS, TRUNK
from edysgrid.edys.constants import Constants
from edysgrid.edys.plants.tissue import adult_shoots, standing_dead
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Records, Scratch

BASAL_AREA_AT_C50 = 0.25 / 1000
CROWN_AREA_PER_BASAL_AREA = 378.81


class Canopy(Scratch):
    """Sums over a column's plants, which spare each day a visit to every one."""

    living_shade: float
    dead_shade: float
    dead_mass: float
    dead_nitrogen: float
    dead_left: float
    """The share of the standing dead that has not decayed since it was measured."""


@kernel
def interception_capacity(plants: Records, species: Records) -> float:
    """4.16 step 3: the rain (mm) that the leaves hold, 1 mm at full cover."""
    cover = 0.0
    for index in range(len(plants)):
        plant, traits = plants[index], species[plants[index].species]
        crowns = 1.0
        if traits.woody:
            basal_area = plant.biomass[TRUNK] / traits.half_cover_trunk_g_m2 * BASAL_AREA_AT_C50
            crowns = min(basal_area * CROWN_AREA_PER_BASAL_AREA, 1.0)
        cover += crowns * plant.biomass[LEAVES] * traits.canopy_factor_m2_g
    return min(cover, 1.0)


@kernel
def ground_between_trunks(plants: Records, species: Records, constants: Constants) -> float:
    """4.16 step 5A, as a share."""
    free = 1.0
    for index in range(len(plants)):
        trunk, half = plants[index].biomass[TRUNK], species[plants[index].species].half_cover_trunk_g_m2
        free *= 1.0 - constants.trunk_max_cover * trunk / (trunk + half)
    return free


@kernel
def measure_canopy(canopy: Canopy, plants: Records, species: Records) -> None:
    canopy.living_shade = canopy.dead_shade = canopy.dead_mass = canopy.dead_nitrogen = 0.0
    canopy.dead_left = 1.0
    for index in range(len(plants)):
        plant, shade_per_gram = plants[index], species[plants[index].species].canopy_factor_m2_g
        living = adult_shoots(plant) + plant.biomass[SEEDS] + plant.biomass[SEEDLING_SHOOTS]
        canopy.living_shade += living * shade_per_gram
        canopy.dead_shade += standing_dead(plant) * shade_per_gram
        canopy.dead_mass += standing_dead(plant)
        canopy.dead_nitrogen += plant.tissue_nitrogen[DEAD_STEMS] + plant.tissue_nitrogen[DEAD_LEAVES]


@kernel
def canopy_cover(canopy: Canopy, constants: Constants) -> float:
    """4.19 step 3: the share of the ground that is shaded from evaporation."""
    return min(canopy.living_shade + canopy.dead_shade * canopy.dead_left, constants.canopy_max_cover)

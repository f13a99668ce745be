"""One day's decay of litter, standing dead and soil organic matter (section 4.14). Pools are in g/m2."""

from edysgrid.edys.components import DEAD_LEAVES, DEAD_STEMS, LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.compiled import kernel, vector_kernel
from edysgrid.engine.records import Floats, Record, shaped

# A pool left to dwindle would become a subnormal number, on which arithmetic is many times slower.
TRACE = 1e-30


class Decay(Record):
    """Each layer's daily rate for each mm above wilting point, and for each mm below saturation."""

    when_dry: Floats = shaped(LAYERS)
    when_wet: Floats = shaped(LAYERS)


@kernel
def _loss(pool: float, rate: float) -> float:
    return pool * rate if pool > TRACE else pool


@kernel
def decompose_litter(column: Column, constants: Constants) -> None:
    """Step 1, which needs the litter to be wet."""
    if column.litter_water <= 0.0:
        return
    freed = _loss(column.litter_microbial_nitrogen, constants.microbial_turnover_rate)
    column.litter_microbial_nitrogen -= freed
    column.litter_mineral_nitrogen += freed

    nitrogen = _loss(column.litter_nitrogen, constants.litter_decay_rate)
    column.litter_nitrogen -= nitrogen
    column.litter_microbial_nitrogen += nitrogen * constants.litter_nitrogen_to_microbes
    column.litter_organic_nitrogen += nitrogen * (1.0 - constants.litter_nitrogen_to_microbes)

    litter = _loss(column.litter, constants.litter_decay_rate)
    column.litter -= litter
    column.litter_organic_matter += litter * constants.litter_to_organic_matter

    matter = _loss(column.litter_organic_matter, constants.litter_organic_decay_rate)
    nitrogen = _loss(column.litter_organic_nitrogen, constants.litter_organic_decay_rate)
    column.litter_organic_matter -= matter
    column.litter_organic_nitrogen -= nitrogen
    column.litter_mineral_nitrogen += nitrogen * constants.organic_nitrogen_to_mineral
    column.litter_microbial_nitrogen += nitrogen * (1.0 - constants.organic_nitrogen_to_mineral)
    column.decomposition += litter * (1.0 - constants.litter_to_organic_matter) + matter


@kernel
def decompose_standing_dead(column: Column, plant: Plant, constants: Constants) -> None:
    """Step 2: the mass is respired, and its nitrogen falls to the litter."""
    for component in range(DEAD_STEMS, DEAD_LEAVES + 1):
        mass = _loss(plant.biomass[component], constants.standing_dead_decay_rate)
        nitrogen = _loss(plant.tissue_nitrogen[component], constants.standing_dead_decay_rate)
        plant.biomass[component] -= mass
        plant.tissue_nitrogen[component] -= nitrogen
        column.decomposition += mass
        column.litter_nitrogen += nitrogen


@kernel
def fix_nitrogen(column: Column, profile: Profile, constants: Constants) -> None:
    """Step 3A."""
    top, rates = profile.top_layer, (constants.layer_1_fixation_g_m2_day, constants.layer_2_fixation_g_m2_day)
    column.microbial_nitrogen[top] += rates[0]
    column.microbial_nitrogen[top + 1] += rates[1]
    column.nitrogen_fixed += rates[0] + rates[1]
    if top + 2 < LAYERS:
        column.microbial_nitrogen[top + 2] += constants.layer_3_fixation_g_m2_day
        column.nitrogen_fixed += constants.layer_3_fixation_g_m2_day


@kernel
def measure_decay(decay: Decay, column: Column, profile: Profile, constants: Constants) -> None:
    """Step 3B. The rate peaks at field capacity, and is nil in the submerged part of a layer."""
    for layer in range(LAYERS):
        available = profile.field_capacity[layer] - profile.wilting_point[layer]
        drainable = profile.saturation[layer] - profile.field_capacity[layer]
        decay.when_dry[layer] = decay.when_wet[layer] = 0.0
        if available > 1e-6 and drainable > 1e-6:
            peak = constants.soil_decay_rate[layer] * profile.exposed[layer] / column.layer_thickness[layer]
            decay.when_dry[layer] = peak / available
            decay.when_wet[layer] = peak / drainable


@vector_kernel
def decompose_soil(column: Column, profile: Profile, decay: Decay, constants: Constants) -> None:
    """Steps 3C and 3D, on the active pool alone."""
    to_microbes, to_mineral = constants.organic_matter_to_microbes, constants.organic_nitrogen_to_mineral
    turnover, respired = constants.microbial_turnover_rate, 0.0
    for layer in range(LAYERS):
        water = column.soil_water[layer]
        when_dry = decay.when_dry[layer] * (water - profile.wilting_point[layer])
        when_wet = decay.when_wet[layer] * (profile.saturation[layer] - water)
        rate = min(max(min(when_dry, when_wet), 0.0), 1.0)
        matter = _loss(column.active_organic_matter[layer], rate)
        nitrogen = _loss(column.active_organic_nitrogen[layer], rate)
        microbes = column.microbial_biomass[layer] + matter * to_microbes
        microbial_nitrogen = column.microbial_nitrogen[layer] + nitrogen * (1.0 - to_mineral)
        dying, freed = _loss(microbes, turnover), _loss(microbial_nitrogen, turnover)
        column.active_organic_matter[layer] -= matter
        column.active_organic_nitrogen[layer] -= nitrogen
        column.microbial_biomass[layer] = max(microbes - dying, 0.0)
        column.microbial_nitrogen[layer] = max(microbial_nitrogen - freed, 0.0)
        column.mineral_nitrogen[layer] += nitrogen * to_mineral + freed
        respired += matter * (1.0 - to_microbes) + dying
    column.decomposition += respired

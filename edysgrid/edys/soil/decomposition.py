"""One day's decay of litter, standing dead and soil organic matter (section 4.14). Pools are in g/m2."""

from edysgrid.edys.components import DEAD_LEAVES, DEAD_STEMS, LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.plants.cover import Canopy
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.jit.lanes import Lanes, bands, broadcast, if_above, maximum, minimum, total
from edysgrid.engine.state.records import Floats, Records, Scratch, shaped

# A pool left to dwindle would become a subnormal number, on which arithmetic is many times slower.
TRACE = 1e-30


class Decay(Scratch):
    """Each layer's daily rate for each mm above wilting point, and for each mm below saturation."""

    when_dry: Floats = shaped(LAYERS)
    when_wet: Floats = shaped(LAYERS)
    layers: int
    """Nothing decays below these."""


@kernel
def _loss(pool: float, rate: float) -> float:
    return pool * rate if pool > TRACE else pool


@kernel
def decompose_litter(column: Column, constants: Constants) -> None:
    """One day's decay of the litter (g/m2), which needs it to be wet. Each pool in turn loses a share of itself.

        microbial nitrogen   microbial_turnover_rate     all is freed
        litter nitrogen      litter_decay_rate           litter_nitrogen_to_microbes to microbes, the rest to organic
        litter               litter_decay_rate           litter_to_organic_matter to organic, the rest is respired
        organic matter       litter_organic_decay_rate   all is respired
        organic nitrogen     litter_organic_decay_rate   organic_nitrogen_to_mineral is freed, the rest to microbes

    Coldren and others (2011), section 4.14, step 1.
    """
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
def decompose_standing_dead(column: Column, canopy: Canopy, constants: Constants) -> None:
    """One day's decay of dead stems and leaves (g/m2). The mass is respired, and its nitrogen falls to the litter.

        lost = standing_dead_decay_rate * standing dead

    All plants lose the same share, which `thin_standing_dead` takes from them later.
    Coldren and others (2011), section 4.14, step 2.
    """
    lost = canopy.dead_left * constants.standing_dead_decay_rate
    canopy.dead_left -= lost
    column.decomposition += canopy.dead_mass * lost
    column.litter_nitrogen += canopy.dead_nitrogen * lost


@kernel
def thin_standing_dead(plants: Records, canopy: Canopy) -> None:
    """Take from each plant what has decayed since the canopy was measured."""
    for index in range(len(plants)):
        plant = plants[index]
        for component in range(DEAD_STEMS, DEAD_LEAVES + 1):
            plant.biomass[component] *= canopy.dead_left if plant.biomass[component] > TRACE else 0.0
            plant.tissue_nitrogen[component] *= canopy.dead_left if plant.tissue_nitrogen[component] > TRACE else 0.0


@kernel
def fix_nitrogen(column: Column, profile: Profile, constants: Constants) -> None:
    """One day's fixation of nitrogen (g/m2) by the microbes of the top three layers, whatever their moisture.

        microbial_nitrogen in layer n += layer_n_fixation_g_m2_day, for n = 1, 2 and 3

    Layers count from the first that has not been eroded away. Coldren and others (2011), section 4.14, step 3A.
    """
    top, rates = profile.top_layer, (constants.layer_1_fixation_g_m2_day, constants.layer_2_fixation_g_m2_day)
    column.microbial_nitrogen[top] += rates[0]
    column.microbial_nitrogen[top + 1] += rates[1]
    column.nitrogen_fixed += rates[0] + rates[1]
    if top + 2 < LAYERS:
        column.microbial_nitrogen[top + 2] += constants.layer_3_fixation_g_m2_day
        column.nitrogen_fixed += constants.layer_3_fixation_g_m2_day


@kernel
def measure_decay(decay: Decay, column: Column, profile: Profile, constants: Constants) -> None:
    """Set how the share of each layer's active organic matter that decays in a day depends on its water (mm).

        peak = soil_decay_rate * exposed / layer_thickness
        rate = peak * (water - wilting_point) / (field_capacity - wilting_point)    below field capacity
        rate = peak * (saturation - water) / (saturation - field_capacity)          above it

    So the rate peaks at field capacity, and is nil in the submerged part of a layer.
    Coldren and others (2011), section 4.14, step 3B.
    """
    decay.layers = min(max(profile.table_layer + 1, profile.top_layer + 3), LAYERS)
    for band in bands(LAYERS):
        available = profile.field_capacity[band] - profile.wilting_point[band]
        drainable = profile.saturation[band] - profile.field_capacity[band]
        peak = constants.soil_decay_rate[band] * profile.exposed[band] / column.layer_thickness[band]
        decay.when_dry[band] = if_above(minimum(available, drainable), 1e-6, peak / available, 0.0)
        decay.when_wet[band] = if_above(minimum(available, drainable), 1e-6, peak / drainable, 0.0)
    _drop_traces(column.active_organic_matter)
    _drop_traces(column.active_organic_nitrogen)
    _drop_traces(column.microbial_biomass)
    _drop_traces(column.microbial_nitrogen)
    for layer in range(decay.layers, LAYERS):
        if column.microbial_biomass[layer] + column.microbial_nitrogen[layer] > 0.0:
            decay.layers = layer + 1


@kernel
def _drop_traces(pool: Floats) -> None:
    for band in bands(LAYERS):
        pool[band] = if_above(pool[band], TRACE, pool[band], 0.0)


@kernel
def _decay_rate(column: Column, profile: Profile, decay: Decay, band: slice) -> Lanes:
    """The share of the active matter that decays today, at the layers' present water."""
    when_dry = decay.when_dry[band] * (column.soil_water[band] - profile.wilting_point[band])
    when_wet = decay.when_wet[band] * (profile.saturation[band] - column.soil_water[band])
    return minimum(maximum(minimum(when_dry, when_wet), 0.0), 1.0)


@kernel
def decompose_soil(column: Column, profile: Profile, decay: Decay, constants: Constants) -> None:
    """One day's decay of each layer's active organic matter (g/m2), and then the turnover of its microbes.

        active matter        rate                      organic_matter_to_microbes to microbes, the rest is respired
        active nitrogen      rate                      organic_nitrogen_to_mineral is freed, the rest to microbes
        microbial biomass    microbial_turnover_rate   all is respired
        microbial nitrogen   microbial_turnover_rate   all is freed

    Each pool loses that share of itself, and `rate` is from `measure_decay`. Only the active pool decays, where in the
    guide all organic matter does. Coldren and others (2011), section 4.14, steps 3C and 3D.
    """
    to_microbes, to_mineral = constants.organic_matter_to_microbes, constants.organic_nitrogen_to_mineral
    turnover, respired = constants.microbial_turnover_rate, broadcast(0.0)
    for band in bands(min(decay.layers, LAYERS)):
        rate = _decay_rate(column, profile, decay, band)
        active, active_nitrogen = column.active_organic_matter[band], column.active_organic_nitrogen[band]
        matter, nitrogen = active * rate, active_nitrogen * rate
        microbes = column.microbial_biomass[band] + matter * to_microbes
        microbial_nitrogen = column.microbial_nitrogen[band] + nitrogen * (1.0 - to_mineral)
        dying, freed = microbes * turnover, microbial_nitrogen * turnover
        column.mineral_nitrogen[band] += nitrogen * to_mineral + freed
        column.active_organic_matter[band] = active - matter
        column.active_organic_nitrogen[band] = active_nitrogen - nitrogen
        column.microbial_biomass[band] = microbes - dying
        column.microbial_nitrogen[band] = microbial_nitrogen - freed
        respired += matter * (1.0 - to_microbes) + dying
    column.decomposition += total(respired)

"""The days of a month in one column: water comes and goes, seed sprouts, and dead matter decays."""

from edysgrid.edys.daily_water import record_day
from edysgrid.edys.mobile_pools import LEACHING
from edysgrid.edys.plants.cover import canopy_cover, ground_between_trunks, interception_capacity, measure_canopy
from edysgrid.edys.plants.germination import ready_seed, soak_seed, sprout
from edysgrid.edys.plants.uptake import credit_uptake, map_roots, transpire
from edysgrid.edys.soil.decomposition import (
    decompose_litter,
    decompose_soil,
    decompose_standing_dead,
    fix_nitrogen,
    measure_decay,
    thin_standing_dead,
)
from edysgrid.edys.soil.evaporation import evaporate, measure_wicking
from edysgrid.edys.soil.infiltration import wet_ground
from edysgrid.edys.soil.precipitation import bare_ground, fall_and_melt
from edysgrid.edys.soil.water_table import measure_fringe, rise_by_capillarity
from edysgrid.edys.steps.environment import Environment, column_step, prefetch_next_column
from edysgrid.edys.variables import TISSUE, Column
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.months import MAX_DAYS
from edysgrid.engine.state.records import Records

_WATER = (
    "snow litter_water soil_water precipitation irrigation potential_evaporation interception runoff drainage "
    "evaporation transpiration layer_uptake capillary_rise groundwater_uptake daily_runoff daily_bare_ground"
)
_PLANTS = (
    f"{TISSUE} root_profile root_depth ready_seed potential_production potential_shoots water_demand water_uptake "
    "saturated_uptake nitrogen_uptake"
)
_DECAY = (
    "litter litter_organic_matter litter_*nitrogen active_organic_* microbial_* mineral_nitrogen decomposition "
    "nitrogen_fixed nitrogen_in_precipitation"
)


@column_step(
    reads="slope capillary_factor upkeep water_cost breaking_dormancy has_set_seed",
    writes=f"{_WATER} {LEACHING} {_PLANTS} {_DECAY}",
)
def days(column: Column, plants: Records, env: Environment) -> None:
    """Each day's rain, snow, runoff, infiltration, germination, transpiration, evaporation and decay."""
    _measure_column(column, plants, env)
    for day in range(env.weather.days):
        prefetch_next_column(env, day)
        run_day(column, plants, env, day)
    _update_plants(plants, env)


@kernel
def run_day(column: Column, plants: Records, env: Environment, day: int) -> None:
    """Days count from 0. Interception, then plants, then the ground share the potential evaporation (mm).

        transpiration <= potential - interception - the water that seed absorbs
        evaporation <= min(what is then left, potential * (1 - canopy cover)), on a day with no precipitation

    Coldren and others (2011), section 2.7, gives the order. Sharing the potential is our own.
    """
    plot, weather, profile, constants, work = env.plot, env.weather, env.profile, env.constants, env.work
    precipitation, irrigation = weather.precipitation_mm[day] * plot.precipitation_factor, env.irrigation_mm[day]
    potential = weather.potential_evaporation_mm[day] * plot.evaporation_factor
    column.potential_evaporation += potential

    bare = column.daily_bare_ground[day] = bare_ground(column, work.ground.between_trunks, constants)
    water, intercepted = fall_and_melt(column, weather, day, precipitation, min(work.ground.interception_mm, potential))
    if water + irrigation > 0.0:
        column.daily_runoff[day] = wet_ground(column, plot, profile, constants, water, irrigation, bare)
    rise_by_capillarity(column, work.fringe)

    sprouting, absorbed = soak_seed(column, work.ground.ready_seed, profile, constants, potential - intercepted)
    if sprouting > 0.0:
        _sprout(plants, env, day, sprouting)
    unmet = max(potential - intercepted - absorbed, 0.0)
    unmet = max(unmet - transpire(column, work.zone, work.stands, profile, unmet), 0.0)
    if precipitation == 0.0:
        evaporate(column, profile, work.wicking, min(unmet, potential * (1.0 - canopy_cover(work.canopy, constants))))

    decompose_litter(column, constants)
    decompose_standing_dead(column, work.canopy, constants)
    fix_nitrogen(column, profile, constants)
    decompose_soil(column, profile, work.decay, constants)
    if len(env.daily_water):
        record_day(env.daily_water[0], day, column, plot, profile, precipitation + water + irrigation > 0.0)


@kernel
def _sprout(plants: Records, env: Environment, day: int, share: float) -> None:
    _update_plants(plants, env)
    for index in range(len(plants)):
        sprout(plants[index], env.species[plants[index].species], env.profile, env.constants, env.weather, day, share)
    _measure_plants(plants, env)


@kernel
def _measure_column(column: Column, plants: Records, env: Environment) -> None:
    """Work out once what holds all month."""
    profile, constants, work = env.profile, env.constants, env.work
    for day in range(MAX_DAYS):
        column.daily_runoff[day] = column.daily_bare_ground[day] = 0.0
    measure_fringe(work.fringe, column, profile, constants)
    measure_wicking(work.wicking, env.plot, profile, constants)
    measure_decay(work.decay, column, profile, constants)
    work.ground.interception_mm = interception_capacity(plants, env.species)
    work.ground.between_trunks = ground_between_trunks(plants, env.species, constants)
    _measure_plants(plants, env)


@kernel
def _measure_plants(plants: Records, env: Environment) -> None:
    """What holds until seed next sprouts."""
    work = env.work
    work.ground.ready_seed = ready_seed(plants)
    measure_canopy(work.canopy, plants, env.species)
    map_roots(work.zone, work.stands, plants, env.species, env.profile, env.constants, env.weather.month)


@kernel
def _update_plants(plants: Records, env: Environment) -> None:
    """With the decay and the uptake of the days since they were measured."""
    thin_standing_dead(plants, env.work.canopy)
    credit_uptake(plants, env.work.zone, env.work.stands)

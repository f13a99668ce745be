"""The order of a month (section 2.7) in one column, and the loop over a tile's columns, which never look at each other.

Herbivory, management and fire follow, in the order of `EdysProcesses.receive` and `closing_steps`.

`profile`, `fringe`, `wicking`, `decay`, `canopy`, `zone` and `stands` are scratch space, refilled for each column.
"""

from edysgrid.edys.components import ADULTS, SEEDLINGS
from edysgrid.edys.constants import Constants
from edysgrid.edys.daily_water import record_day
from edysgrid.edys.fire.fuel import burnability, dryness, fuel_load
from edysgrid.edys.forcing import MonthWeather
from edysgrid.edys.herbivory.utilization import outgrow_utilization
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.plants.cover import (
    Canopy,
    canopy_cover,
    ground_between_trunks,
    interception_capacity,
    measure_canopy,
)
from edysgrid.edys.plants.crowding import crowd, remember_precipitation
from edysgrid.edys.plants.germination import ready_seed, soak_seed, sprout
from edysgrid.edys.plants.growth import clear_remnants, grow_adults, grow_seedlings
from edysgrid.edys.plants.nitrogen import shed_excess_nitrogen
from edysgrid.edys.plants.phenology import follow_calendar, turn_season
from edysgrid.edys.plants.potential import estimate_production, estimate_water_demand, shade_cast
from edysgrid.edys.plants.roots import drown_roots, extend_roots
from edysgrid.edys.plants.uptake import RootZone, credit_uptake, map_roots, transpire
from edysgrid.edys.soil.decomposition import (
    Decay,
    decompose_litter,
    decompose_soil,
    decompose_standing_dead,
    fix_nitrogen,
    measure_decay,
    thin_standing_dead,
)
from edysgrid.edys.soil.evaporation import Wicking, evaporate, measure_wicking
from edysgrid.edys.soil.infiltration import wet_ground
from edysgrid.edys.soil.precipitation import bare_ground, fall_and_melt
from edysgrid.edys.soil.profile import Profile, measure_profile
from edysgrid.edys.soil.water_table import Fringe, measure_fringe, move_water_table, rise_by_capillarity
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.jit.prefetch import prefetch
from edysgrid.engine.state.months import MAX_DAYS
from edysgrid.engine.state.records import Floats, Integers, Records

FEWEST_DAYS = 28


@kernel
def start_month(
    column: Column,
    plants: Records,
    species: Records,
    constants: Constants,
    month: int,
    profile: Profile,
    shading: Floats,
) -> None:
    for day in range(MAX_DAYS):
        column.daily_runoff[day] = column.daily_bare_ground[day] = 0.0
    season_turn = turn_season(column, constants)
    for index in range(len(plants)):
        plant, traits = plants[index], species[plants[index].species]
        plant.cover_per_gram = 1.0 / traits.biomass_per_cover_g_m2
        drown_roots(column, plant, traits, profile, constants)
        follow_calendar(column, plant, traits, constants, month, season_turn)
    for index in range(len(plants)):
        plant, traits = plants[index], species[plants[index].species]
        estimate_production(column, plant, traits, constants, month, shade_cast(plants, index, shading))
        estimate_water_demand(plant, traits, constants, month)
        crowd(column, plant, traits, constants)


@kernel
def run_days(
    column: Column,
    plants: Records,
    plot: Plot,
    species: Records,
    constants: Constants,
    weather: MonthWeather,
    profile: Profile,
    scratch: tuple[Fringe, Wicking, Decay, Canopy, RootZone],
    stands: Records,
    irrigation_mm: Floats,
    days: tuple[int, int],
    next_cell: tuple[Records, Records],
    daily: Records,
) -> None:
    """Days count from 0. Interception, then plants, then the ground share each day's potential evaporation."""
    fringe, wicking, decay, canopy, zone = scratch
    measure_fringe(fringe, column, profile, constants)
    measure_wicking(wicking, plot, profile, constants)
    measure_decay(decay, column, profile, constants)
    measure_canopy(canopy, plants, species)
    map_roots(zone, stands, plants, species, profile, constants, weather.month)
    canopy_mm = interception_capacity(plants, species)
    between_trunks = ground_between_trunks(plants, species, constants)
    ready = ready_seed(plants)
    for day in range(days[0], days[1]):
        prefetch(next_cell[0], day, FEWEST_DAYS)
        prefetch(next_cell[1], day, FEWEST_DAYS)
        precipitation = weather.precipitation_mm[day] * plot.precipitation_factor
        potential = weather.potential_evaporation_mm[day] * plot.evaporation_factor
        column.potential_evaporation += potential
        bare = column.daily_bare_ground[day] = bare_ground(column, between_trunks, constants)
        water, intercepted = fall_and_melt(column, weather, day, precipitation, min(canopy_mm, potential))
        if water + irrigation_mm[day] > 0.0:
            column.daily_runoff[day] = wet_ground(column, plot, profile, constants, water, irrigation_mm[day], bare)
        rise_by_capillarity(column, fringe)

        sprouting, absorbed = soak_seed(column, ready, profile, constants, potential - intercepted)
        if sprouting > 0.0:
            thin_standing_dead(plants, canopy)
            credit_uptake(plants, zone, stands)
            for index in range(len(plants)):
                sprout(plants[index], species[plants[index].species], profile, constants, weather, day, sprouting)
            ready = ready_seed(plants)
            measure_canopy(canopy, plants, species)
            map_roots(zone, stands, plants, species, profile, constants, weather.month)
        unmet = max(potential - intercepted - absorbed, 0.0)
        unmet = max(unmet - transpire(column, zone, stands, profile, unmet), 0.0)
        if precipitation == 0.0:
            evaporate(column, profile, wicking, min(unmet, potential * (1.0 - canopy_cover(canopy, constants))))

        decompose_litter(column, constants)
        decompose_standing_dead(column, canopy, constants)
        fix_nitrogen(column, profile, constants)
        decompose_soil(column, profile, decay, constants)
        if len(daily):
            record_day(daily[0], day, column, plot, profile, precipitation + water + irrigation_mm[day] > 0.0)
    thin_standing_dead(plants, canopy)
    credit_uptake(plants, zone, stands)


@kernel
def end_month(
    column: Column,
    plants: Records,
    plot: Plot,
    species: Records,
    constants: Constants,
    weather: MonthWeather,
    profile: Profile,
) -> None:
    remember_precipitation(column, constants)
    for index in range(len(plants)):
        plant, traits = plants[index], species[plants[index].species]
        grown = grow_adults(column, plant, traits, constants, weather.month)
        extend_roots(plant, traits, profile, constants, weather.days, ADULTS, grown)
        grown = grow_seedlings(column, plant, traits, weather.month)
        extend_roots(plant, traits, profile, constants, weather.days, SEEDLINGS, grown)
        shed_excess_nitrogen(column, plant, traits, constants)
        clear_remnants(column, plant, constants)
        outgrow_utilization(plant)
    column.fuel_load = fuel_load(column, plants, species)
    column.burnability = burnability(column, plants, species, constants, dryness(column, profile, plot, constants))


@kernel
def step_columns(
    columns: Records,
    all_plants: Records,
    first_plant: Integers,
    plots: Records,
    species: Records,
    shading: Floats,
    constants: Constants,
    gauges: Records,
    depth_to_water_m: Floats,
    irrigation_mm: Floats,
    profile: Profile,
    scratch: tuple[Fringe, Wicking, Decay, Canopy, RootZone],
    stands: Records,
    starts: bool,
    days: tuple[int, int],
    ends: bool,
    daily_water: Records,
) -> None:
    """Any of the three parts. Taken together, they read each column from main memory only once."""
    for cell in range(len(columns)):
        column, plants = columns[cell], all_plants[first_plant[cell] : first_plant[cell + 1]]
        plot, weather = plots[column.plot_index], gauges[column.gauge_index]
        measure_profile(profile, column, plot)
        if starts:
            move_water_table(column, plot, profile, depth_to_water_m[cell])
            start_month(column, plants, species, constants, weather.month, profile, shading)
        if days[0] < days[1]:
            applied, end = irrigation_mm[column.zone_index], min(cell + 2, len(columns))
            daily = daily_water[cell : cell + 1]
            ahead = (columns[cell + 1 : end], all_plants[first_plant[cell + 1] : first_plant[end]])
            run_days(
                column, plants, plot, species, constants, weather, profile, scratch, stands, applied, days, ahead, daily
            )
        if ends:
            end_month(column, plants, plot, species, constants, weather, profile)

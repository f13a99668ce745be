"""The order of a month (section 2.7). Each step loops over a tile's columns, which never look at each other.

Herbivory, management and fire follow, in the order of `EdysProcesses.receive` and `closing_steps`.

`profile`, `fringe`, `wicking`, `decay`, `zone` and `stands` are scratch space, refilled for each column.
"""

from edysgrid.edys.components import ADULTS, MAX_DAYS, SEEDLINGS
from edysgrid.edys.constants import Constants
from edysgrid.edys.fire.fuel import burnability, dryness, fuel_load
from edysgrid.edys.forcing import MonthWeather
from edysgrid.edys.herbivory.utilization import outgrow_utilization
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.plants.cover import canopy_cover, ground_between_trunks, interception_capacity
from edysgrid.edys.plants.crowding import crowd, remember_precipitation
from edysgrid.edys.plants.germination import soak_seed, sprout
from edysgrid.edys.plants.growth import clear_remnants, grow_adults, grow_seedlings
from edysgrid.edys.plants.nitrogen import shed_excess_nitrogen
from edysgrid.edys.plants.phenology import follow_calendar, turn_season
from edysgrid.edys.plants.potential import estimate_production, estimate_water_demand, shade_cast
from edysgrid.edys.plants.roots import drown_roots, extend_roots
from edysgrid.edys.plants.uptake import RootZone, map_roots, transpire
from edysgrid.edys.soil.decomposition import (
    Decay,
    decompose_litter,
    decompose_soil,
    decompose_standing_dead,
    fix_nitrogen,
    measure_decay,
)
from edysgrid.edys.soil.evaporation import Wicking, evaporate, measure_wicking
from edysgrid.edys.soil.infiltration import wet_ground
from edysgrid.edys.soil.precipitation import bare_ground, fall_and_melt
from edysgrid.edys.soil.profile import Profile, measure_profile
from edysgrid.edys.soil.water_table import Fringe, measure_fringe, move_water_table, rise_by_capillarity
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Integers, Records


@kernel
def start_month(
    columns: Records,
    all_plants: Records,
    first_plant: Integers,
    plots: Records,
    species: Records,
    constants: Constants,
    gauges: Records,
    profile: Profile,
    shading: Floats,
    depth_to_water_m: Floats,
) -> None:
    for cell in range(len(columns)):
        column, plants = columns[cell], all_plants[first_plant[cell] : first_plant[cell + 1]]
        weather: MonthWeather = gauges[column.gauge_index]
        for day in range(MAX_DAYS):
            column.daily_runoff[day] = column.daily_bare_ground[day] = 0.0
        move_water_table(column, plots[column.plot_index], profile, depth_to_water_m[cell])
        season_turn = turn_season(column, constants)
        for index in range(len(plants)):
            plant, traits = plants[index], species[plants[index].species]
            plant.cover_per_gram = 1.0 / traits.biomass_per_cover_g_m2
            drown_roots(column, plant, traits, profile, constants)
            follow_calendar(column, plant, traits, constants, weather.month, season_turn)
        for index in range(len(plants)):
            plant, traits = plants[index], species[plants[index].species]
            estimate_production(column, plant, traits, constants, weather.month, shade_cast(plants, index, shading))
            estimate_water_demand(plant, traits, constants, weather.month)
            crowd(column, plant, traits, constants)


@kernel
def run_days(
    columns: Records,
    all_plants: Records,
    first_plant: Integers,
    plots: Records,
    species: Records,
    constants: Constants,
    gauges: Records,
    profile: Profile,
    fringe: Fringe,
    wicking: Wicking,
    decay: Decay,
    zone: RootZone,
    stands: Records,
    irrigation_mm: Floats,
    first_day: int,
    end_day: int,
) -> None:
    """Days count from 0. Interception, then plants, then the ground share each day's potential evaporation."""
    for cell in range(len(columns)):
        column, plants = columns[cell], all_plants[first_plant[cell] : first_plant[cell + 1]]
        plot: Plot = plots[column.plot_index]
        weather: MonthWeather = gauges[column.gauge_index]
        measure_profile(profile, column, plot)
        measure_fringe(fringe, column, profile, constants)
        measure_wicking(wicking, plot, profile, constants)
        measure_decay(decay, column, profile, constants)
        map_roots(zone, stands, plants, species, profile, constants, weather.month)
        canopy_mm = interception_capacity(plants, species)
        between_trunks = ground_between_trunks(plants, species, constants)
        for day in range(first_day, end_day):
            precipitation = weather.precipitation_mm[day] * plot.precipitation_factor
            potential = weather.potential_evaporation_mm[day] * plot.evaporation_factor
            column.potential_evaporation += potential
            bare = column.daily_bare_ground[day] = bare_ground(column, between_trunks, constants)
            water, intercepted = fall_and_melt(column, weather, precipitation, min(canopy_mm, potential))
            applied = irrigation_mm[column.zone_index, day]
            if water + applied > 0.0:
                column.daily_runoff[day] = wet_ground(column, plot, profile, constants, water, applied, bare)
            rise_by_capillarity(column, fringe)

            sprouting, absorbed = soak_seed(column, plants, profile, constants, potential - intercepted)
            if sprouting > 0.0:
                for index in range(len(plants)):
                    sprout(plants[index], species[plants[index].species], profile, constants, weather, day, sprouting)
                map_roots(zone, stands, plants, species, profile, constants, weather.month)
            unmet = max(potential - intercepted - absorbed, 0.0)
            unmet = max(unmet - transpire(column, plants, zone, stands, profile, unmet), 0.0)
            if precipitation == 0.0:
                unshaded = potential * (1.0 - canopy_cover(plants, species, constants))
                evaporate(column, profile, wicking, min(unmet, unshaded))

            decompose_litter(column, constants)
            for index in range(len(plants)):
                decompose_standing_dead(column, plants[index], constants)
            fix_nitrogen(column, profile, constants)
            decompose_soil(column, profile, decay, constants)


@kernel
def end_month(
    columns: Records,
    all_plants: Records,
    first_plant: Integers,
    plots: Records,
    species: Records,
    constants: Constants,
    gauges: Records,
    profile: Profile,
) -> None:
    for cell in range(len(columns)):
        column, plants = columns[cell], all_plants[first_plant[cell] : first_plant[cell + 1]]
        plot: Plot = plots[column.plot_index]
        weather: MonthWeather = gauges[column.gauge_index]
        remember_precipitation(column, constants)
        measure_profile(profile, column, plot)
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

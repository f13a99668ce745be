"""A scenario's weather for each day of the run, with its snow and potential evaporation."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.forcing import DailyWeather
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.settings import Weather
from edysgrid.edys.site.maps.grid import Grid
from edysgrid.edys.site.maps.locations import known_places, places_of
from edysgrid.engine.state.records import Floats
from edysgrid.inputs.weather.daily import read_daily
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION, TEMPERATURES, Element


def read_weather(
    settings: Weather, parameters: ParameterSet, grid: Grid, years: range, seed: int, scenario: Path
) -> tuple[DailyWeather, Grid, dict[str, str]]:
    """Each cell of gridded weather becomes a gauge of the grid that is returned. Then come digests of what was read."""
    places_on = functools.partial(places_of, grid.cells, settings)
    daily = read_daily(settings, _needed(settings), years, seed, scenario, grid.gauge_index, places_on)
    grid, read, days = replace(grid, gauge_index=daily.gauge_index), daily.values, daily.days
    grid.cells.notes.extend(daily.notes)
    climate = parameters.frames["climate"].sort_values("month")
    month = days.astype("datetime64[M]").astype(int)[:, None] % 12
    evaporation = read.get(EVAPORATION, climate["potential_evaporation_mm_day"].to_numpy()[month]).clip(min=0)
    if settings.evaporation == "temperature":
        elevation_m = grid.elevation_m if grid.terrain else None
        evaporation = daily.evapotranspiration_mm(known_places(grid.cells, settings), elevation_m, scenario)
    if settings.snow == "temperature":
        snow = _snow_by_temperature(settings, np.mean([read[element] for element in TEMPERATURES], axis=0))
    else:
        of_set = climate["month"][climate["snow"] == "yes"]
        snows = np.isin(month + 1, of_set if settings.snow_months is None else settings.snow_months)
        snow = (snows, np.array(settings.snow_melt_mm_day or climate["snow_melt_mm_day"], float)[month])
    weather = DailyWeather(*snow, read[PRECIPITATION] * settings.precipitation_factor, evaporation)
    return weather, grid, daily.digests


def _needed(settings: Weather) -> list[Element]:
    temperatures = TEMPERATURES if "temperature" in (settings.snow, settings.evaporation) else ()
    return [PRECIPITATION, *temperatures, *[EVAPORATION] * (settings.evaporation == "file")]


def _snow_by_temperature(settings: Weather, mean_c: Floats) -> tuple[NDArray[np.bool_], Floats]:
    return mean_c < settings.snow_below_c, settings.melt_mm_degree_day * np.maximum(mean_c, 0.0)

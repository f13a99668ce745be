"""A scenario's weather for each day of the run, with its snow and potential evaporation."""

import contextlib
import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.forcing import DailyWeather
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.settings import Weather
from edysgrid.edys.site.grid import Grid
from edysgrid.edys.site.whereabouts import known_places, places_of
from edysgrid.engine.records import Floats
from edysgrid.inputs.limits import WEATHER_VALUES
from edysgrid.inputs.tables.dates import Days
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION, TEMPERATURES, Element
from edysgrid.inputs.weather.evapotranspiration import DRY_INTERIOR, HUMID_COAST, reference_evapotranspiration_mm
from edysgrid.inputs.weather.opening import gridded_among, open_records
from edysgrid.inputs.weather.record import check_order, days_of
from edysgrid.inputs.weather.sites import latitudes_and_heights
from edysgrid.inputs.weather.years import recorded_years


def read_weather(
    settings: Weather, parameters: ParameterSet, grid: Grid, years: range, scenario: Path
) -> tuple[DailyWeather, Grid, dict[str, str]]:
    """Each cell of gridded weather becomes a gauge of the grid that is returned. Then come digests of what was read."""
    with contextlib.ExitStack() as stack:
        records = open_records(list(settings.files.values()), settings, stack)
        gridded = gridded_among(records, bool(settings.gauges or settings.zones), scenario)
        if gridded:
            grid = replace(grid, gauge_index=gridded.cover(places_of(grid.cells, settings, gridded.path)))
            WEATHER_VALUES.check(gridded.path, gridded.places * 366 * len(years))
        recorded = recorded_years(settings, records, years, scenario)
        read = {
            element: np.hstack([record.daily(element, years, recorded) for record in records])
            for element in _needed(settings)
        }
    grid.cells.notes.extend(note for record in records for note in record.notes)
    days = np.concatenate([days_of(year) for year in years])
    if TEMPERATURES[0] in read:
        check_order(read[TEMPERATURES[0]], read[TEMPERATURES[1]], records[0].path)
    climate = parameters.frames["climate"].sort_values("month")
    month = days.astype("datetime64[M]").astype(int)[:, None] % 12
    evaporation = read.get(EVAPORATION, climate["potential_evaporation_mm_day"].to_numpy()[month]).clip(min=0)
    if settings.evaporation == "temperature":
        minimum, maximum = (read[element] for element in TEMPERATURES)
        ground = (known_places(grid.cells, settings), grid.gauge_index, grid.elevation_m if grid.terrain else None)
        site = latitudes_and_heights(records, settings, *ground, scenario)
        air = HUMID_COAST if settings.coastal else DRY_INTERIOR
        evaporation = reference_evapotranspiration_mm(minimum, maximum, days, *site, *air)
    if settings.snow == "temperature":
        snow = _snow_by_temperature(settings, np.mean([read[element] for element in TEMPERATURES], axis=0))
    else:
        of_set = climate["month"][climate["snow"] == "yes"]
        snows = np.isin(month + 1, of_set if settings.snow_months is None else settings.snow_months)
        snow = (snows, np.array(settings.snow_melt_mm_day or climate["snow_melt_mm_day"], float)[month])
    weather = DailyWeather(*snow, read[PRECIPITATION] * settings.precipitation_factor, evaporation)
    return weather, grid, _digests(read, days, grid) if gridded else {}


def _needed(settings: Weather) -> list[Element]:
    temperatures = TEMPERATURES if "temperature" in (settings.snow, settings.evaporation) else ()
    return [PRECIPITATION, *temperatures, *[EVAPORATION] * (settings.evaporation == "file")]


def _snow_by_temperature(settings: Weather, mean_c: Floats) -> tuple[NDArray[np.bool_], Floats]:
    return mean_c < settings.snow_below_c, settings.melt_mm_degree_day * np.maximum(mean_c, 0.0)


def _digests(read: dict[Element, Floats], days: Days, grid: Grid) -> dict[str, str]:
    """A grid may be far too large to read whole. They are by year, so that a run can be extended."""
    years = days.astype("datetime64[Y]")
    parts = {"weather.file": [grid.gauge_index]}
    parts |= {f"weather.file@{year}": [values[years == year] for values in read.values()] for year in np.unique(years)}
    return {
        key: hashlib.sha256(b"".join(part.tobytes() for part in arrays)).hexdigest() for key, arrays in parts.items()
    }

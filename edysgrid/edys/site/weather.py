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
from edysgrid.edys.site.whereabouts import latitudes_and_heights, places_of
from edysgrid.engine.records import Floats
from edysgrid.errors import InputError
from edysgrid.inputs.limits import WEATHER_VALUES
from edysgrid.inputs.tables.dates import Days
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION, TEMPERATURES, Element
from edysgrid.inputs.weather.evapotranspiration import DRY_INTERIOR, HUMID_COAST, reference_evapotranspiration_mm
from edysgrid.inputs.weather.gridded import GriddedRecord
from edysgrid.inputs.weather.opening import open_records
from edysgrid.inputs.weather.record import WeatherRecord, days_of

# Of days. A few are usual, where readings are dated by when they were taken.
MOST_WITH_MINIMUM_ABOVE_MAXIMUM = 0.2


def read_weather(
    settings: Weather, parameters: ParameterSet, grid: Grid, years: range, scenario: Path
) -> tuple[DailyWeather, Grid, dict[str, str]]:
    """Each cell of gridded weather becomes a gauge of the grid that is returned. Then come digests of what was read."""
    with contextlib.ExitStack() as stack:
        records = open_records(list(settings.files.values()), settings, stack)
        gridded = next((record for record in records if isinstance(record, GriddedRecord)), None)
        if gridded and (settings.gauges or settings.zones):
            raise InputError(
                f"{scenario}: gridded weather has no gauges or zones. Give {gridded.path.name} alone, as weather.file."
            )
        if gridded:
            grid = replace(grid, gauge_index=gridded.cover(places_of(grid.cells, settings, gridded.path)))
            WEATHER_VALUES.check(gridded.path, gridded.places * 366 * len(years))
        recorded = _recorded_years(settings, records, years, scenario)
        read = {
            element: np.hstack([record.daily(element, years, recorded) for record in records])
            for element in _needed(settings)
        }
    grid.cells.notes.extend(note for record in records for note in record.notes)
    days = np.concatenate([days_of(year) for year in years])
    if TEMPERATURES[0] in read:
        _check_order(read, records[0].path)
    climate = parameters.frames["climate"].sort_values("month")
    month = days.astype("datetime64[M]").astype(int)[:, None] % 12
    evaporation = read.get(EVAPORATION, climate["potential_evaporation_mm_day"].to_numpy()[month]).clip(min=0)
    if settings.evaporation == "temperature":
        minimum, maximum = (read[element] for element in TEMPERATURES)
        site = latitudes_and_heights(records, settings, grid)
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


def _check_order(read: dict[Element, Floats], path: Path) -> None:
    share = np.mean(read[TEMPERATURES[0]] > read[TEMPERATURES[1]])
    if share > MOST_WITH_MINIMUM_ABOVE_MAXIMUM:
        raise InputError(f"{path}: the minimum temperature is above the maximum on {share:.0%} of days. Swap them.")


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


def _recorded_years(settings: Weather, records: list[WeatherRecord], years: range, scenario: Path) -> list[int]:
    """The year of the record that drives each year of the run (5.2.3)."""
    first, last = settings.first_year, settings.last_year
    if not settings.cycle:
        first = first or years[0]
        if last is not None and last < first:
            raise InputError(f"{scenario}: weather.last_year = {last} is before {first}. Give an earlier first_year.")
        if last is not None and last - first + 1 < len(years):
            raise InputError(
                f"{scenario}: the weather of {first} to {last} is too short for {len(years)} years. Set "
                "weather.cycle = true, or change weather.last_year."
            )
        return list(range(first, first + len(years)))
    first = first or max(record.whole_years.start for record in records)
    span = range(first, last + 1 if last else min(record.whole_years.stop for record in records))
    if not span:
        raise InputError(
            f"{scenario}: there is no whole year of weather from {first} to {span.stop - 1} to cycle. Change "
            "weather.first_year or weather.last_year, or lengthen the record."
        )
    # With no first year given, the years that the record has keep their own weather.
    offset = years[0] - first if settings.first_year is None and years[0] in span else 0
    return [span[(offset + index) % len(span)] for index in range(len(years))]

"""What drives a run from outside: the weather and the water table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.edys.components import MAX_DAYS
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.settings import Weather
from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats, Record, Records, shaped
from edysgrid.errors import InputError
from edysgrid.inputs.weather import WeatherRecord


class MonthWeather(Record):
    month: int
    days: int
    snows: int
    snow_melt_mm_day: float
    precipitation_mm: Floats = shaped(MAX_DAYS)
    potential_evaporation_mm: Floats = shaped(MAX_DAYS)


@dataclass(frozen=True, eq=False)
class Forcing:
    start_year: int
    weather: Records
    """By month of the run and rain gauge."""
    depth_to_water_m: Floats | None
    """By month and plot; None if rasters give it for each cell."""

    def _index(self, month: Month) -> int:
        return 12 * (month.year - self.start_year) + month.number - 1

    def weather_in(self, month: Month) -> Records:
        return self.weather[self._index(month)]

    def depth_to_water_in(self, month: Month, columns: Records) -> Floats:
        if self.depth_to_water_m is None:
            return columns["mapped_water_table_depth"].copy()
        return self.depth_to_water_m[self._index(month), columns["plot_index"]]


def read_weather(settings: Weather, parameters: ParameterSet, months: list[Month], scenario: Path) -> Records:
    records = [WeatherRecord.read(path) for path in settings.files.values()]
    years = range(months[0].year, months[-1].year + 1)
    recorded = _recorded_years(settings, records, years, scenario)
    climate = parameters.frames["climate"].sort_values("month")
    snow_months = settings.snow_months
    if snow_months is None:
        snow_months = climate["month"][climate["snow"] == "yes"].tolist()
    weather = MonthWeather.zeros(len(months))
    weather["month"] = [month.number for month in months]
    weather["days"] = [month.days for month in months]
    weather["snows"] = np.isin(weather["month"], snow_months)
    of_year = weather["month"] - 1
    weather["snow_melt_mm_day"] = np.array(settings.snow_melt_mm_day or climate["snow_melt_mm_day"])[of_year]
    real_days = np.arange(MAX_DAYS) < weather["days"][:, None]
    evaporation = climate["potential_evaporation_mm_day"].to_numpy()
    weather["potential_evaporation_mm"] = evaporation[of_year, None] * real_days
    by_gauge = np.repeat(weather[:, None], len(records), axis=1)
    for gauge, record in enumerate(records):
        precipitation = record.precipitation(years, recorded) * settings.precipitation_factor
        by_gauge["precipitation_mm"][:, gauge][real_days] = precipitation
    return by_gauge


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

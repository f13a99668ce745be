"""What drives a run from outside: the weather and the water table."""

import datetime
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.months import MAX_DAYS, Month
from edysgrid.engine.state.records import Floats, Record, Records, shaped

# For a run in which nothing follows temperature.
MILD_C = 20.0


class MonthWeather(Record):
    month: int
    days: int
    month_mean_c: float
    snows: Floats = shaped(MAX_DAYS)
    snow_melt_mm: Floats = shaped(MAX_DAYS)
    precipitation_mm: Floats = shaped(MAX_DAYS)
    potential_evaporation_mm: Floats = shaped(MAX_DAYS)
    minimum_c: Floats = shaped(MAX_DAYS)
    mean_c: Floats = shaped(MAX_DAYS)
    vapour_deficit_kpa: Floats = shaped(MAX_DAYS)
    storm_hours: Floats = shaped(MAX_DAYS)
    peak_share: Floats = shaped(MAX_DAYS)
    """Of the day's rain, in its wettest half hour."""


@dataclass(frozen=True, eq=False)
class DailyWeather:
    """By day of the run and rain gauge, or with one column for all gauges."""

    snows: NDArray[np.bool_]
    snow_melt_mm: Floats
    precipitation_mm: Floats
    potential_evaporation_mm: Floats
    minimum_c: Floats
    mean_c: Floats
    vapour_deficit_kpa: Floats
    storm_hours: Floats
    peak_share: Floats

    @property
    def gauges(self) -> int:
        return self.precipitation_mm.shape[1]

    @property
    def nbytes(self) -> int:
        return sum(values.nbytes for values in vars(self).values())

    def overwrite(self, other: "DailyWeather") -> None:
        """With another of the same shape. Only steps that run in this process see it."""
        vars(self).update(vars(other))
        _month_of.cache_clear()


# Every tile asks for the same month.
@functools.lru_cache(maxsize=8)
def _month_of(weather: DailyWeather, start_year: int, month: Month) -> Records:
    first, gauges = (month.first_day - datetime.date(start_year, 1, 1)).days, MonthWeather.zeros(weather.gauges)
    gauges["month"], gauges["days"] = month.number, month.days
    for name, values in vars(weather).items():
        gauges[name][:, : month.days] = values[first : first + month.days].T
    gauges["month_mean_c"] = gauges["mean_c"][:, : month.days].mean(axis=1)
    return gauges


@dataclass(frozen=True, eq=False)
class Forcing:
    start_year: int
    weather: DailyWeather
    depth_to_water_m: Floats | None
    """By month and plot; None if rasters or an aquifer give it for each cell."""

    def _index(self, month: Month) -> int:
        return 12 * (month.year - self.start_year) + month.number - 1

    def weather_in(self, month: Month) -> Records:
        """For each rain gauge."""
        return _month_of(self.weather, self.start_year, month)

    def depths_in(self, month: Month) -> Floats:
        """The depth to water (m) of each plot."""
        assert self.depth_to_water_m is not None
        return self.depth_to_water_m[self._index(month)]

    def depth_to_water_in(self, month: Month, columns: Records) -> Floats:
        if self.depth_to_water_m is None:
            return columns["mapped_water_table_depth"].copy()
        return self.depths_in(month)[columns["plot_index"]]

"""What drives a run from outside: the weather and the water table."""

from dataclasses import dataclass

import numpy as np

from edysgrid.edys.components import MAX_DAYS
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.settings import Weather
from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats, Record, Records, shaped
from edysgrid.inputs.weather import read_precipitation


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
    """One for each month of the run."""
    depth_to_water_m: Floats
    """By year and plot."""

    def weather_in(self, month: Month) -> Records:
        index = 12 * (month.year - self.start_year) + month.number - 1
        return self.weather[index : index + 1]

    def depth_to_water_in(self, month: Month) -> Floats:
        return self.depth_to_water_m[month.year - self.start_year]


def read_weather(settings: Weather, parameters: ParameterSet, months: list[Month]) -> Records:
    precipitation = read_precipitation(settings.file, months[0].first_day, months[-1].last_day)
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
    weather["precipitation_mm"][real_days] = precipitation * settings.precipitation_factor
    evaporation = climate["potential_evaporation_mm_day"].to_numpy()
    weather["potential_evaporation_mm"] = evaporation[of_year, None] * real_days
    return weather

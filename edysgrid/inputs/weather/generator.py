"""Daily weather from monthly means. Rain falls on random days, in exponential amounts."""

from pathlib import Path

import numpy as np

from edysgrid.errors import InputError
from edysgrid.inputs.units import Unit
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION, Element
from edysgrid.inputs.weather.record import Values, WeatherRecord, days_of
from edysgrid.inputs.weather.settings import Generator, WeatherKeys


class GeneratedRecord(WeatherRecord):
    """A year's weather depends on the seed and the year alone."""

    def __init__(self, means: Generator, keys: WeatherKeys, seed: int, scenario: Path) -> None:
        super().__init__(scenario, keys, np.datetime64("0001-03-01"), np.datetime64("9999-10-31"), 1)
        self._means, self._seed = means, seed

    @property
    def whole_years(self) -> range:
        return range(1, 10_000)

    def stated_units(self, element: Element) -> list[Unit | None]:
        return []

    def read_year(self, element: Element, year: int) -> Values:
        month = days_of(year).astype("datetime64[M]").astype(int) % 12
        length = np.bincount(month)[month]
        if element is PRECIPITATION:
            # The legacy generator's stream is frozen, so a run resumes alike under any numpy.
            wet, depth = np.random.RandomState([year, *map(int, str(self._seed))]).random_sample((2, len(month)))
            days = np.minimum(np.array(self._means.rain_days)[month], length)
            mean_mm = np.array(self._means.precipitation_mm)[month] / np.maximum(days, 1e-9)
            return np.where(wet < days / length, -mean_mm * np.log1p(-depth), 0.0)[:, None]
        key = "evaporation_mm" if element is EVAPORATION else element.example
        if (means := getattr(self._means, key)) is None:
            raise InputError(f"{self.path}: this run needs the {element.label}. Add weather.generator.{key}.")
        return (np.array(means)[month] / (length if element is EVAPORATION else 1))[:, None]

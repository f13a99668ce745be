"""What the tiles are given as each month opens: the weather and, in January, the year's indices and seasons.

A season depends on frosts that are yet to come, so the calling process works out a whole year at a time.
"""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.months import MAX_DAYS, Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.steps import Tables
from edysgrid.errors import listing
from edysgrid.irrigation.coefficients import Coefficients
from edysgrid.irrigation.indices import Temperatures
from edysgrid.irrigation.seasons import Seasons
from edysgrid.irrigation.setup.climate import Climate
from edysgrid.irrigation.setup.fields import Fields

_INDICES = list(Temperatures(*np.zeros((2, 365, 1))).indices())
TABLE_COLUMNS = {
    "climate": ["year", "climate_cell", *_INDICES, "precipitation_mm", "reference_evapotranspiration_mm"],
    "seasons": ["year", "climate_cell", "crop", "season_start", "season_end", "season_length"],
}


@dataclass(frozen=True, eq=False)
class _Year:
    number: int
    precipitation_mm: Floats
    reference_mm: Floats
    indices: dict[str, NDArray[Any]]
    """For each climate cell."""
    seasons: dict[str, NDArray[Any]]
    """For each column."""


class Years:
    """Seasons depend on frosts that are yet to come, so a year is worked out whole. The latest is kept."""

    def __init__(self, climate: Climate, fields: Fields, seasons: Seasons, coefficients: Coefficients) -> None:
        self._climate, self._fields, self._seasons, self._coefficients = climate, fields, seasons, coefficients
        self._latest: _Year | None = None
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_latest", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _latest=None, _lock=threading.Lock())

    def maps(self, month: Month) -> dict[str, Floats]:
        year, cells = self._year(month.year), self._climate.cell_of_column
        first, maps = month.first_day.timetuple().tm_yday - 1, {}
        for name, daily in (("daily_precipitation", year.precipitation_mm), ("daily_reference", year.reference_mm)):
            by_cell = np.zeros((daily.shape[1], MAX_DAYS))
            by_cell[:, : month.days] = daily[first : first + month.days].T
            maps[name] = by_cell[cells]
        if month.number == 1:
            maps |= year.seasons | {name: values[cells] for name, values in year.indices.items()}
        return maps

    def without_season(self, numbers: range) -> list[str]:
        """A note, if any crop has such a year."""
        fields, found = self._fields, dict[str, list[str]]()
        rows = fields.land.row_of_column
        for number in numbers:
            lacking = rows[(self._year(number).seasons["season_end"] == 0) & (fields.irrigated_share[rows] > 0)]
            for crop in sorted({fields.land.table.cells["crop"][row] for row in np.unique(lacking)}):
                found.setdefault(crop, []).append(str(number))
        told = listing([f"{crop} ({listing(years, 5)})" for crop, years in found.items()])
        return [f"Some fields have no season, and so no demand: {told}"] * bool(found)

    def tables(self, number: int) -> Tables:
        year, fields, cells = self._year(number), self._fields, self._climate.cell_of_column
        totals = (daily.sum(axis=0) for daily in (year.precipitation_mm, year.reference_mm))
        by_cell = [np.arange(1, self._climate.count + 1), *year.indices.values(), *totals]
        climate = zip(*(np.round(values, 4).tolist() for values in by_cell), strict=True)
        rows, bounds = fields.land.row_of_column, [year.seasons[name] for name in ("season_start", "season_end")]
        names = dict(zip(fields.crop.tolist(), fields.land.table.cells["crop"], strict=True))
        distinct = np.unique(
            np.column_stack([cells + 1, fields.crop[rows], *bounds])[fields.irrigated_share[rows] > 0], axis=0
        )
        seasons = ((cell, names[crop], start, end, end - start) for cell, crop, start, end in distinct.tolist())
        return {
            name: [dict(zip(TABLE_COLUMNS[name], (number, *row), strict=True)) for row in found]
            for name, found in (("climate", climate), ("seasons", seasons))
        }

    def _year(self, number: int) -> _Year:
        with self._lock:
            if self._latest is None or self._latest.number != number:
                self._latest = None
                self._latest = self._work_out(number)
            return self._latest

    def _work_out(self, number: int) -> _Year:
        weather, fields, rows = self._climate.weather(number), self._fields, self._fields.land.row_of_column
        indices, crops = weather.indices, fields.crop[rows]
        bounds = self._seasons.of_fields(indices, number, crops, self._climate.cell_of_column, fields.supply[rows])
        start, end = (days * (fields.irrigated_share[rows] > 0) for days in bounds)
        curve, curve_start = self._coefficients.curves_for(crops, start, end, number)
        seasons = {"season_start": start, "season_end": end, "curve": curve, "curve_start": curve_start}
        return _Year(number, weather.precipitation_mm, weather.reference_mm, indices, seasons)

"""Weather in NetCDF or Zarr, on a grid or at one site. Only the cells and the years that are needed are read."""

import calendar
import contextlib
import re
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.errors import InputError, listing
from edysgrid.inputs.limits import WEATHER_VALUES
from edysgrid.inputs.places import Places
from edysgrid.inputs.units import Unit, unit_named
from edysgrid.inputs.weather.elements import ELEMENTS, PRECIPITATION, Element
from edysgrid.inputs.weather.grids.daily_values import doubt_of, is_of_day_before, require_whole_days
from edysgrid.inputs.weather.grids.datasets import grid_files, open_grid
from edysgrid.inputs.weather.grids.finding import find_variables
from edysgrid.inputs.weather.grids.grid_file import OUTSIDE, Cells, GridVariable, axes_among
from edysgrid.inputs.weather.grids.hourly_values import Steps
from edysgrid.inputs.weather.grids.time_axis import DAY
from edysgrid.inputs.weather.grids.time_series import altitude_m, at_station, latitude_of, stations_in
from edysgrid.inputs.weather.grids.variable_names import STATISTICS
from edysgrid.inputs.weather.record import (
    CellRecord,
    Values,
    WeatherRecord,
    days_of,
    on_real_calendar,
    refuse_monthly,
    with_days,
)
from edysgrid.inputs.weather.settings import WeatherKeys

_YEAR_DAYS = {"noleap": 365, "all_leap": 366, "360_day": 360}
# Interpolation leaves rain a little below zero.
_ROUNDING_MM = 0.01


def open_arrays(path: Path, keys: WeatherKeys, stack: contextlib.ExitStack) -> "GriddedRecord | SiteRecord":
    datasets = at_station({file: stack.enter_context(open_grid(file)) for file in grid_files(path)}, keys.station, path)
    rain = find_variables(PRECIPITATION, path, datasets, keys)
    return (SiteRecord if all(each.is_of_one_site for each in rain) else GriddedRecord)(path, keys, datasets, rain)


class _ArrayRecord(WeatherRecord):
    def __init__(
        self, path: Path, keys: WeatherKeys, datasets: dict[Path, xr.Dataset], rain: list[GridVariable]
    ) -> None:
        self._datasets, self._variables = datasets, {PRECIPITATION: rain}
        self._steps = {PRECIPITATION: _dated(rain, PRECIPITATION)}
        ends = [_day(each, at(each.middles)) for each in rain for at in (np.argmin, np.argmax)]
        apart = np.diff(np.unique(ends)).astype(int)
        if all(len(each.year) == 1 for each in rain) and len(apart) and apart.min() >= 28:
            raise refuse_monthly(path, "monthly" if apart.min() < 300 else "yearly")
        super().__init__(path, keys, min(ends), max(ends), 1)
        # A download of whole years stops short of the 00:00 that ends the last.
        self._lacks_last_day = (
            str(self.last).endswith("12-30")
            and not (self._steps[PRECIPITATION] or keys.fill_gaps)
            and is_of_day_before(rain[-1], PRECIPITATION)
        )
        self.last += np.timedelta64(int(self._lacks_last_day), "D")
        for element in ELEMENTS:
            if getattr(keys.columns, element.column_key):
                self._of(element)

    def stated_units(self, element: Element) -> list[Unit | None]:
        return [unit_named(found.units, element.units) for found in self._of(element)]

    def read_year(self, element: Element, year: int) -> Values:
        variables = [variable for variable in self._of(element) if year in variable.year]
        length = _length(variables[0], year) if variables else len(days_of(year))
        steps = self._steps[element]
        count = steps.count if steps else 1
        WEATHER_VALUES.check(self.path, length * count * self.places)
        parts, seen = [], np.zeros(length * count, int)
        for variable in variables:
            if _length(variable, year) != length:
                raise InputError(f"{variable.path}: its calendar is not that of {variables[0].path.name}. Keep one.")
            records = np.flatnonzero(variable.year == year)
            rows = variable.day_of_year[records] * count + (variable.middles[records] % DAY * count // DAY).astype(int)
            parts.append((rows, self._read(variable, element, records, count)))
            seen += np.bincount(rows, minlength=len(seen))
        if seen.max() > 1:
            day = seen.argmax() // count + 1
            raise InputError(f"{self.path}: it has the {element.label} of day {day} of {year} twice. Keep one.")
        values, notes = _in_order(parts, len(seen), self.places), list[str]()
        self._require_some(np.flatnonzero(np.isnan(values).all(axis=0) & seen.any()).tolist(), element, year)
        if steps:
            is_last = self.last - days_of(year)[-1] <= np.timedelta64(1, "D")
            values = steps.to_days(values, bool(is_last), notes)
        elif variables:
            notes.append(doubt_of(variables[0], element, year, values))
        if self._lacks_last_day and element is PRECIPITATION and self.last == days_of(year)[-1]:
            notes.append(f"the rain of {self.last} is in the next day's 00:00, which it lacks, so that day is dry")
            values[-1] = 0.0
        for note in filter(None, notes):
            self.note(note)
        if variables and _is_daymet(variables[0]) and length == 366 and not seen[-1]:
            self.note("Daymet has no 31 December in a leap year, so that day is dry")
            return with_days(values[:-1], [365], element)
        if length != len(days_of(year)):
            self.note(
                f"its calendar is {variables[0].time.calendar}, which is fitted to the real one with no rain lost"
            )
        return on_real_calendar(values, year, element)

    def _of(self, element: Element) -> list[GridVariable]:
        if element not in self._variables:
            found = find_variables(element, self.path, self._datasets, self.keys)
            self._steps[element] = _dated(found, element)
            self._variables[element] = found
        return self._variables[element]

    def _cells_of(self, variable: GridVariable) -> Cells:
        return {}

    def _require_some(self, places_with_none: list[int], element: Element, year: int) -> None:
        """At a site, a year with no values is a gap like any other."""

    def _read(self, variable: GridVariable, element: Element, records: NDArray[np.int64], in_a_day: int) -> Values:
        """In degrees C, or in mm over each record's step."""
        values, stated = variable.read(records, self._cells_of(variable)), variable.units
        if skipped := variable.time.skipped:
            within = f" of {variable.path.name}" * (variable.path != self.path)
            self.note(f"records{within} whose time was never written are skipped: {skipped:,}")
        if stated and not unit_named(stated, element.units):
            if re.search(r"/|-1|\bper\b", stated):
                raise InputError(f"{variable.path}: {variable.name} is in {stated!r}. Convert it to mm a day.")
            self.note(f"its unit {stated!r} is not known, so weather.{element.key} stands")
        unit = unit_named(stated, element.units) or element.asked_unit(
            getattr(self.keys, element.key), variable.path, variable.name, f" ({stated!r} is not known.)" * bool(stated)
        )
        if unit is not element.units[0]:
            self.note(f"{element.label} converted from {unit.name}")
        converted = values.astype(float) if unit is element.units[0] else unit.convert(values.astype(float))
        if in_a_day > 1 and variable.is_rate and element not in STATISTICS:
            converted /= in_a_day
        least, most = np.fmin.reduce(converted, None), np.fmax.reduce(converted, None)
        if least < element.low - _ROUNDING_MM or most > element.high:
            time, place = np.argwhere((converted < element.low - _ROUNDING_MM) | (converted > element.high))[0]
            raise InputError(
                f"{variable.path}: {variable.name} is {values[time, place]:g} {unit.name} on "
                f"{_day(variable, records[time])}, which cannot be. Mend its units, or declare that as its _FillValue."
            )
        return np.maximum(converted, element.low) if least < element.low else converted


class SiteRecord(_ArrayRecord):
    """It serves as a station's table does."""

    def __init__(
        self, path: Path, keys: WeatherKeys, datasets: dict[Path, xr.Dataset], rain: list[GridVariable]
    ) -> None:
        super().__init__(path, keys, datasets, rain)
        dataset = rain[0].dataset
        self.stations = stations_in(dataset)[0]
        self.latitude, self.elevation_m = latitude_of(dataset), altitude_m(dataset)
        axes = [each for kind in ("latitude", "longitude") for each in axes_among(dataset, kind)[:1] if each.size == 1]
        place = ", ".join(f"{axis.name} {axis.values.item():g}" for axis in axes if axis.dtype.kind in "iuf")
        if keys.station and not self.stations:
            self.note("it names no station, so weather.station has no effect on it")
        if self.stations or place:
            self.note(f"it is the weather of one site: {listing([*self.stations, *filter(None, [place])])}")


class GriddedRecord(_ArrayRecord, CellRecord):
    def cover(self, places: Places) -> NDArray[np.int64]:
        if not places.crs:
            raise InputError(f"{self.path}: the landscape has no CRS to lay it on this grid. Set landscape.crs.")
        rows, columns = self._located(self._of(PRECIPITATION)[0], places).values()
        _, first, which = np.unique(rows * (columns.max() + 1) + columns, return_index=True, return_inverse=True)
        self.sites, self.places = Places(places.x[first], places.y[first], places.crs), len(first)
        self._cells: dict[GridVariable, Cells] = {}
        if (grid := self._of(PRECIPITATION)[0]).array.size == grid.time.variable.size:
            self.note(f"its one cell, at {grid.centre()}, serves a study area at {_describe(places, 0)}")
        else:
            self.note(f"each place takes the weather of the cell that it lies in; cells used: {len(first):,}")
        if self.keys.station:
            self.note("it is a grid, so weather.station has no effect")
        return which

    def _cells_of(self, variable: GridVariable) -> Cells:
        if variable not in self._cells:
            self._cells[variable] = self._located(variable, self.sites)
        return self._cells[variable]

    def _require_some(self, places_with_none: list[int], element: Element, year: int) -> None:
        for place in places_with_none:
            raise InputError(
                f"{self.path}: it has no {element.label} in {year} at {_describe(self.sites, place)}, which it may "
                "count as sea. Use another grid, or leave that ground out."
            )

    def _located(self, variable: GridVariable, places: Places) -> Cells:
        cells = variable.cells_at(places)
        outside = np.any([indexes == OUTSIDE for indexes in cells.values()], axis=0)
        if outside.any():
            raise InputError(
                f"{variable.path}: its grid does not cover {outside.mean():.0%} of the study area, such as "
                f"{_describe(places, int(outside.argmax()))}. Download a wider extent."
            )
        return cells


def _dated(variables: list[GridVariable], element: Element) -> Steps | None:
    """Gives each record its day. Returns the steps of a day, if it has several."""
    steps = Steps.of(variables, element)
    for variable in variables:
        if steps:
            variable.date(steps.middles(variable))
            continue
        require_whole_days(variable, element)
        if is_of_day_before(variable, element):
            variable.date(variable.time.seconds - DAY / 2)
    return steps


def _in_order(parts: list[tuple[NDArray[np.int64], Values]], length: int, places: int) -> Values:
    if len(parts) == 1 and np.array_equal(parts[0][0], np.arange(length)):
        return parts[0][1]
    values = np.full((length, places), np.nan)
    for rows, part in parts:
        values[rows] = part
    return values


def _is_daymet(variable: GridVariable) -> bool:
    return "daymet" in f"{variable.path.name} {variable.dataset.attrs}".casefold()


def _length(variable: GridVariable, year: int) -> int:
    is_leap = year % 4 == 0 if variable.time.calendar == "julian" else calendar.isleap(year)
    return _YEAR_DAYS.get(variable.time.calendar, 365 + is_leap)


def _day(variable: GridVariable, time: int | np.integer) -> np.datetime64:
    """The last day of any calendar's year is 31 December."""
    year, day = int(variable.year[time]), variable.day_of_year[time]
    last = 364 if _is_daymet(variable) else _length(variable, year) - 1
    return days_of(year)[-1 if day >= last else day]


def _describe(places: Places, index: int) -> str:
    east, north = Places(places.x[[index]], places.y[[index]], places.crs).to(4326)
    return f"latitude {north[0]:.4f}, longitude {east[0]:.4f}"

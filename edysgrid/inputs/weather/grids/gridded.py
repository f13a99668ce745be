"""Gridded daily weather. Only the cells over the study area are read, and only for the years asked."""

import calendar
import contextlib
import re
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.places import Places
from edysgrid.inputs.units import Unit, unit_named
from edysgrid.inputs.weather.elements import PRECIPITATION, Element
from edysgrid.inputs.weather.grids.grid_file import OUTSIDE, GridVariable, is_netcdf, is_zarr, open_grid, variables_of
from edysgrid.inputs.weather.record import (
    CellRecord,
    Values,
    days_of,
    joined,
    on_real_calendar,
    refuse_monthly,
    with_days,
)
from edysgrid.inputs.weather.settings import WeatherKeys

_YEAR_DAYS = {"noleap": 365, "all_leap": 366, "360_day": 360}
_VALUES_READ_AT_ONCE = 2 * 10**7
# Interpolation leaves rain a little below zero.
_ROUNDING_MM = 0.01
# NetCDF's own fill, which files need not declare, is above this.
_UNWRITTEN = np.float64(1e36)


def grid_files(path: Path) -> list[Path]:
    """None, if it is not gridded weather."""
    if is_zarr(path) or is_netcdf(path):
        return [path]
    return sorted(file for file in path.iterdir() if is_netcdf(file)) if path.is_dir() else []


class GriddedRecord(CellRecord):
    def __init__(self, path: Path, keys: WeatherKeys, stack: contextlib.ExitStack) -> None:
        self._datasets = {file: stack.enter_context(open_grid(file)) for file in grid_files(path)}
        self._variables: dict[Element, list[GridVariable]] = {}
        self.path = path
        ends = [
            _day(variable, at(variable.year * 400 + variable.day_of_year))
            for variable in self._of(PRECIPITATION)
            for at in (np.argmin, np.argmax)
        ]
        steps = np.diff(np.unique(ends)).astype(int)
        if all(len(variable.year) == 1 for variable in self._of(PRECIPITATION)) and len(steps) and steps.min() >= 28:
            raise refuse_monthly(path, "monthly" if steps.min() < 300 else "yearly")
        super().__init__(path, keys, min(ends), max(ends), 0)
        self._cells: dict[GridVariable, dict[str, NDArray[np.int64]]] = {}

    def cover(self, places: Places) -> NDArray[np.int64]:
        if not places.crs:
            raise InputError(f"{self.path}: the landscape has no CRS to lay it on this grid. Set landscape.crs.")
        cells = self._located(self._of(PRECIPITATION)[0], places)
        rows, columns = cells.values()
        _, first, which = np.unique(rows * (columns.max() + 1) + columns, return_index=True, return_inverse=True)
        self.sites, self.places = Places(places.x[first], places.y[first], places.crs), len(first)
        if (grid := self._of(PRECIPITATION)[0]).array.size == len(grid.year):
            self.note(f"its one cell, at {grid.centre()}, serves a study area at {_describe(places, 0)}")
        else:
            self.note(f"each place takes the weather of the cell that it lies in; cells used: {len(first):,}")
        return which

    def stated_units(self, element: Element) -> list[Unit | None]:
        return [unit_named(str(found.array.attrs.get("units", "")), element.units) for found in self._of(element)]

    def read_year(self, element: Element, year: int) -> Values:
        variables = [variable for variable in self._of(element) if year in variable.year]
        length = _length(variables[0], year) if variables else len(days_of(year))
        parts, seen = [], np.zeros(length, int)
        for variable in variables:
            if _length(variable, year) != length:
                raise InputError(f"{variable.path}: its calendar is not that of {variables[0].path.name}. Keep one.")
            times = np.flatnonzero(variable.year == year)
            parts.append((variable.day_of_year[times], self._read(variable, element, times)))
            seen += np.bincount(variable.day_of_year[times], minlength=length)
        if seen.max() > 1:
            raise InputError(f"{self.path}: it has the {element.label} of day {seen.argmax() + 1} of {year} twice.")
        values = _by_day(parts, length, self.places)
        for place in np.flatnonzero(np.isnan(values).all(axis=0) & seen.any()).tolist():
            raise InputError(
                f"{self.path}: it has no {element.label} in {year} at {_describe(self.sites, place)}, which it may "
                "count as sea. Use another grid, or leave that ground out."
            )
        if variables and _is_daymet(variables[0]) and length == 366 and not seen[-1]:
            self.note("Daymet has no 31 December in a leap year, so that day is dry")
            return with_days(values[:-1], [365], element)
        if length != len(days_of(year)):
            self.note(f"its calendar is {variables[0].calendar}, which is fitted to the real one with no rain lost")
        return on_real_calendar(values, year, element)

    def _of(self, element: Element) -> list[GridVariable]:
        if element not in self._variables:
            self._variables[element] = [
                GridVariable(file, dataset, name)
                for file, dataset in self._datasets.items()
                for name in variables_of(element, file, dataset)
            ]
        if not self._variables[element]:
            names = sorted({str(name) for dataset in self._datasets.values() for name in dataset.data_vars})
            raise InputError(
                f"{self.path}: none of its variables ({', '.join(names[:30])}) is the {element.label}. Rename it "
                f"{element.example.rpartition('_')[0]}, or name a folder that has a file of it too."
            )
        return self._variables[element]

    def _located(self, variable: GridVariable, places: Places) -> dict[str, NDArray[np.int64]]:
        cells = variable.cells_at(places)
        outside = np.any([indexes == OUTSIDE for indexes in cells.values()], axis=0)
        if outside.any():
            raise InputError(
                f"{variable.path}: its grid does not cover {outside.mean():.0%} of the study area, such as "
                f"{_describe(places, int(outside.argmax()))}. Download a wider extent."
            )
        return cells

    def _read(self, variable: GridVariable, element: Element, times: NDArray[np.int64]) -> Values:
        if variable not in self._cells:
            self._cells[variable] = self._located(variable, self.sites)
        cells, array = self._cells[variable], variable.array
        for dim in set(array.dims) - {variable.time, *cells}:
            if array.sizes[dim] > 1:
                raise InputError(f"{variable.path}: {variable.name} has {array.sizes[dim]} values of {dim}. Keep one.")
            array = array.isel({dim: 0})
        window = array.isel({dim: slice(at.min(), at.max() + 1) for dim, at in cells.items()})
        rows, columns = (at - at.min() for at in cells.values())
        batches = np.array_split(
            times, min(len(times) * window.size // len(variable.year) // _VALUES_READ_AT_ONCE + 1, len(times))
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                # Transposed only once loaded, or xarray would fetch each value by its own index.
                read = (window.variable.isel({variable.time: _as_slice(batch)}) for batch in batches)
                values = joined(
                    [_picked(part.load().transpose(variable.time, *cells).values, rows, columns) for part in read]
                )
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{variable.path}: {variable.name} is damaged ({error}). Download it again.") from error
        stated = str(array.attrs.get("units", ""))
        if stated and not unit_named(stated, element.units):
            if re.search(r"/|-1|\bper\b", stated):
                raise InputError(f"{variable.path}: {variable.name} is in {stated!r}. Convert it to mm a day.")
            self.note(f"its unit {stated!r} is not known, so weather.{element.key} stands")
        unit = unit_named(stated, element.units) or element.asked_unit(
            getattr(self.keys, element.key), variable.path, variable.name, f" ({stated!r} is not known.)" * bool(stated)
        )
        if unit is not element.units[0]:
            self.note(f"{element.label} converted from {unit.name}")
        # A basin's year is tens of megabytes, so it is searched only if its range is suspect, and seldom copied.
        if not np.fmax.reduce(values, None) < _UNWRITTEN:
            values = np.where(values < _UNWRITTEN, values, np.nan)
        converted = values.astype(float) if unit is element.units[0] else unit.convert(values.astype(float))
        least, most = np.fmin.reduce(converted, None), np.fmax.reduce(converted, None)
        if least < element.low - _ROUNDING_MM or most > element.high:
            time, place = np.argwhere((converted < element.low - _ROUNDING_MM) | (converted > element.high))[0]
            raise InputError(
                f"{variable.path}: {variable.name} is {values[time, place]:g} {unit.name} on "
                f"{_day(variable, times[time])}, which cannot be. Mend its units, or declare that as its _FillValue."
            )
        return np.maximum(converted, element.low) if least < element.low else converted


def _by_day(parts: list[tuple[NDArray[np.int64], Values]], length: int, places: int) -> Values:
    if len(parts) == 1 and np.array_equal(parts[0][0], np.arange(length)):
        return parts[0][1]
    values = np.full((length, places), np.nan)
    for days, part in parts:
        values[days] = part
    return values


def _picked(grids: Values, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> Values:
    return grids.reshape(len(grids), -1).take(rows * grids.shape[2] + columns, axis=1)


def _as_slice(times: NDArray[np.int64]) -> slice | NDArray[np.int64]:
    """xarray reads a slice far faster."""
    return slice(times[0], times[-1] + 1) if (np.diff(times) == 1).all() else times


def _is_daymet(variable: GridVariable) -> bool:
    return "daymet" in f"{variable.path.name} {variable.dataset.attrs}".casefold()


def _length(variable: GridVariable, year: int) -> int:
    is_leap = year % 4 == 0 if variable.calendar == "julian" else calendar.isleap(year)
    return _YEAR_DAYS.get(variable.calendar, 365 + is_leap)


def _day(variable: GridVariable, time: int | np.integer) -> np.datetime64:
    """The last day of any calendar's year is 31 December."""
    year, day = int(variable.year[time]), variable.day_of_year[time]
    last = 364 if _is_daymet(variable) else _length(variable, year) - 1
    return days_of(year)[-1 if day >= last else day]


def _describe(places: Places, index: int) -> str:
    east, north = Places(places.x[[index]], places.y[[index]], places.crs).to(4326)
    return f"latitude {north[0]:.4f}, longitude {east[0]:.4f}"

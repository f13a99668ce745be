"""When each record of a variable is."""

import re
import warnings
from pathlib import Path

import cftime
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.errors import InputError, listing
from edysgrid.inputs.places import Floats
from edysgrid.inputs.weather.grids.datasets import written
from edysgrid.inputs.weather.record import refuse_monthly

HOUR, DAY = 3600, 86_400

_EPOCH = "seconds since 1970-01-01"
_LEAD_UNITS = {"days": DAY, "hours": HOUR, "minutes": 60, "seconds": 1, "nanoseconds": 1e-9}
# What a record that was made and not written holds, if the file has no fill value.
_BLANKS = (0, -999, -9999)


class TimeAxis:
    """Times are in seconds from 1970, in the file's calendar. Records that have no time are left out."""

    def __init__(self, path: Path, dataset: xr.Dataset, name: str, time_name: str | None) -> None:
        self.path, self.lead_seconds = path, _lead_seconds(dataset)
        self.variable = axis = self._among(dataset, name, time_name)
        self.dims, self.units = axis.dims, str(axis.attrs["units"])
        self.calendar = str(axis.attrs.get("calendar", "standard")).casefold()
        values = axis.to_numpy().astype(float).ravel()
        seconds = self._in_seconds(_without_blanks(written(values, axis)), self.units) if values.size else values
        self.rows = np.flatnonzero(~np.isnan(seconds))
        """Each record's place in the file, counted through all the dimensions of time."""
        self.seconds, self.skipped = seconds[self.rows], len(seconds) - len(self.rows)
        if not len(self.rows):
            raise InputError(f"{path}: none of the times in {axis.name} was ever written. Download it again.")
        self.bounds: Floats | None = None
        if (bounds := dataset.get(axis.attrs.get("bounds"))) is not None and bounds.size == 2 * axis.size:
            edges = written(bounds.transpose(*self.dims, ..., missing_dims="ignore").to_numpy().astype(float), bounds)
            units = str(bounds.attrs["units"]) if _is_time(bounds) else self.units
            edges = self._in_seconds(edges, units).reshape(-1, 2)[self.rows]
            self.bounds = None if np.isnan(edges).any() else edges
        self._refuse_longer_than_days(str(dataset[name].attrs.get("long_name", "")).casefold())

    def _among(self, dataset: xr.Dataset, name: str, time_name: str | None) -> xr.DataArray:
        dims = set(dataset[name].dims)
        along = [str(key) for key, each in dataset.variables.items() if each.dims and set(each.dims) <= dims]
        dated = [key for key in along if _is_time(dataset[key])]
        if time_name:
            dated = [key for key in dated if key.casefold() == time_name.casefold()]
            if not dated:
                raise InputError(
                    f"{self.path}: weather.columns.date = {time_name!r}, but {name} has no such variable of time, "
                    f'with units such as "days since 1970-01-01". Along it are: {listing(along, 30)}.'
                )
        if not dated:
            raise InputError(
                f'{self.path}: {name} has no dates, for no variable along it has units such as "days since '
                '1970-01-01". Give its time such units or, if it is not daily weather, download the daily product.'
            )
        # A forecast's own time is when it began, which dates its values only if they are of the day that follows.
        is_forecast = "valid_time" in dated and self.lead_seconds != DAY
        return dataset["valid_time" if is_forecast else min(dated, key=lambda key: (key not in dims, key != "time"))]

    def _in_seconds(self, values: Floats, units: str) -> Floats:
        if long := re.match(r"\s*(?:common_)?(month|year)", units, re.IGNORECASE):
            raise refuse_monthly(self.path, f"{long[1].casefold()}ly")
        try:
            with warnings.catch_warnings(action="ignore"):
                origin, after = cftime.num2date([0, 1], units, self.calendar)
                self.calendar = origin.calendar
                ends = [cftime.datetime(year, 1, 1, calendar=self.calendar) for year in (1, 9999)]
                start, first, last = cftime.date2num([origin, *ends], _EPOCH, self.calendar)
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(
                f"{self.path}: its times, in {units!r}, cannot be read ({error}). Give them units such as "
                '"days since 1970-01-01", and a CF calendar.'
            ) from error
        seconds = start + values * (after - origin).total_seconds()
        return np.where((seconds >= first) & (seconds <= last), seconds, np.nan).round(4)

    def _refuse_longer_than_days(self, label: str) -> None:
        steps, is_alone = np.diff(np.unique(self.seconds)), len(self.rows) == 1
        if is_alone and self.bounds is not None:
            steps = np.diff(self.bounds).ravel()
        days = float(np.median(steps)) / DAY if len(steps) else 1.0
        if days > 300 or (is_alone and "annual" in label):
            raise refuse_monthly(self.path, "yearly")
        if days > 1.01 or (is_alone and "month" in label):
            raise refuse_monthly(self.path, f"{days:g}-day" if 1 < days < 28 else "monthly")

    @property
    def middles(self) -> Floats:
        """A total is often stamped with the end of its interval."""
        return self.seconds if self.bounds is None else self.bounds.mean(axis=1)

    @property
    def width(self) -> float:
        """Of a record's interval, in seconds, or 0 if the file does not give it."""
        return 0.0 if self.bounds is None else 60.0 * round(np.median(np.abs(np.diff(self.bounds))) / 60)

    def dates(self, seconds: Floats) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The year, and the day of the year from 0."""
        days = seconds // DAY
        with warnings.catch_warnings(action="ignore"):
            first, last = cftime.num2date([days.min() * DAY, days.max() * DAY], _EPOCH, self.calendar)
            years = [cftime.datetime(year, 1, 1, calendar=self.calendar) for year in range(first.year, last.year + 1)]
            starts = cftime.date2num(years, _EPOCH, self.calendar) // DAY
        year = np.searchsorted(starts, days, "right") - 1
        return first.year + year, (days - starts[year]).astype(np.int64)


def _is_time(variable: xr.DataArray) -> bool:
    return variable.dtype.kind in "iuf" and " since " in str(variable.attrs.get("units", "")).casefold()


def _lead_seconds(dataset: xr.Dataset) -> float | None:
    """How far into a forecast every value is, as cfgrib gives it."""
    if (step := dataset.get("step")) is None or step.size != 1 or step.dtype.kind not in "iuf":
        return None
    return float(step.values.item()) * _LEAD_UNITS.get(step.attrs.get("units", "hours"), np.nan)


def _without_blanks(values: Floats) -> Floats:
    """Those that end an axis which was rising."""
    others = np.flatnonzero(values != values[-1])
    if values[-1] in _BLANKS and len(others) and values[others[-1]] > max(values[0], values[-1]):
        return np.where(np.arange(len(values)) > others[-1], np.nan, values)
    return values

"""Daily weather from one station."""

import calendar
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.dates import read_dates
from edysgrid.inputs.tables import Table, read_table

# Above the wettest day on record, so a larger value is a code for missing data.
MAX_DAILY_PRECIPITATION_MM = 2000.0
LEAP_DAY = 59


@dataclass(frozen=True, eq=False)
class WeatherRecord:
    table: Table
    dates: NDArray[np.datetime64]

    @classmethod
    def read(cls, path: Path) -> "WeatherRecord":
        table = read_table(path, ["date", "precip_mm"])
        if not len(table):
            raise InputError(f"{path}: there are no rows below the header. Give one row for each day.")
        dates = read_dates(table, "date")
        table.require_unique(date=dates.tolist())
        return cls(table, dates)

    @property
    def whole_years(self) -> range:
        first, last = self.dates.min().item(), self.dates.max().item()
        return range(
            first.year + ((first.month, first.day) != (1, 1)), last.year + ((last.month, last.day) == (12, 31))
        )

    def precipitation(self, years: range, recorded: list[int]) -> NDArray[np.float64]:
        """In mm, on each day of `years`, taken from the `recorded` year of each. No other year is read.

        A leap day that the record lacks is dry; one that the run lacks adds its rain to the day before.
        """
        span = range(min(recorded), max(recorded) + 1)
        self._require(span)
        by_year = {year: self._year(year) for year in sorted(set(recorded))}
        days = []
        for year, source in zip(years, recorded, strict=True):
            values = by_year[source].copy()
            if calendar.isleap(year) > calendar.isleap(source):
                values = np.insert(values, LEAP_DAY, 0.0)
            elif calendar.isleap(year) < calendar.isleap(source):
                values[LEAP_DAY - 1] += values[LEAP_DAY]
                values = np.delete(values, LEAP_DAY)
            days.append(values)
        return np.concatenate(days)

    def _require(self, span: range) -> None:
        if span[0] not in self.whole_years or span[-1] not in self.whole_years:
            raise InputError(
                f"{self.table.path}: the record runs from {self.dates.min()} to {self.dates.max()}, but the run needs "
                f"{span[0]:04d}-01-01 to {span[-1]:04d}-12-31. Change `start` or `years`, lengthen the record, or "
                "reuse it with weather.first_year and weather.cycle."
            )

    def _year(self, year: int) -> NDArray[np.float64]:
        table, wanted = self.table, np.arange(f"{year:04d}", f"{year + 1:04d}", dtype="datetime64[D]")
        missing = np.setdiff1d(wanted, self.dates)
        if len(missing):
            shown = ", ".join(str(day) for day in missing[:5]) + (", ..." if len(missing) > 5 else "")
            raise InputError(
                f"{table.path}: the weather has a gap; {len(missing)} of the days of {year} have no row ({shown}). "
                "Add a row for each day, with 0 for a dry one."
            )
        order = np.argsort(self.dates)
        rows = order[np.searchsorted(self.dates[order], wanted)].tolist()
        for day, row in zip(wanted, rows, strict=True):
            if table.cells["precip_mm"][row].casefold() in ("", "na", "n/a", "nan", "null", "-9999", "-999"):
                raise table.error(row, "precip_mm", f"The weather has a gap on {day}. Fill it, with 0 for a dry day.")
        return table.numbers("precip_mm", 0.0, MAX_DAILY_PRECIPITATION_MM, rows=rows)

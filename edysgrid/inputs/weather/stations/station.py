"""One station's daily weather: a table as an agency or a spreadsheet gives it, or a folder of such tables."""

import calendar
import re
from pathlib import Path

import numpy as np

from edysgrid.errors import InputError
from edysgrid.inputs.units import Unit
from edysgrid.inputs.weather.elements import Element
from edysgrid.inputs.weather.record import Values, WeatherRecord, days_of, with_days
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.position import elevation_of, latitude_of
from edysgrid.inputs.weather.stations.station_file import StationFile

_SUFFIXES = (r"\.(csv|txt|tsv|xlsx|dly|gz)", r"\.(met|wth|rdb|dat|\d{4})")
_NOT_WEATHER = r"\.|~\$|readme|licen|(.*_)?notes?\.txt"


class StationRecord(WeatherRecord):
    def __init__(self, path: Path, keys: WeatherKeys) -> None:
        self._files = files = [StationFile(file, keys) for file in (_tables_in(path) if path.is_dir() else [path])]
        if len(stations := {file.station for file in files}) > 1:
            raise InputError(f"{path}: it has several stations ({', '.join(sorted(stations))}). Keep one's files.")
        days = np.sort(np.concatenate([file.days for file in files]))
        for day in days[1:][days[1:] == days[:-1]]:
            both = " and ".join(file.table.path.name for file in files if day in file.days)
            raise InputError(f"{path}: {day} is in both {both}. Keep one.")
        self._is_daymet = any(file.is_daymet for file in files)
        ends_short = self._is_daymet and days[-1] == days_of(days[-1].item().year)[364]
        super().__init__(path, keys, days[0], days_of(days[-1].item().year)[-1] if ends_short else days[-1], 1)
        self.latitude = latitude_of(files[0].table, files[0].names)
        self.elevation_m = elevation_of(files[0].table, files[0].names)
        self.stations = {name for file in files for name in file.names}
        for note in (note for file in files for note in file.notes):
            self.note(note)

    def stated_units(self, element: Element) -> list[Unit | None]:
        return [file.stated_unit(element) for file in self._files]

    def read_year(self, element: Element, year: int) -> Values:
        days = days_of(year)
        values = np.full((len(days), 1), np.nan)
        for file in self._files:
            if not len(rows := file.rows_from(days[0], days[-1])):
                continue
            readings = file.readings(element)
            values[(file.days[rows] - days[0]).astype(int), 0] = readings.values(rows.tolist())
            if readings.unit is not element.units[0]:
                self.note(f"{element.label} converted from {readings.unit.name}")
        # A total that is read in January can cover days of December.
        last = days[-1] + 31 if np.isnan(values[-1]) else days[-1]
        near = [file for file in self._files if len(file.rows_from(days[0], last))]
        for covered in (covered for file in near for covered in file.readings(element).totals.values()):
            values[np.isin(days, covered) & np.isnan(values[:, 0])] = 0.0
        if self._is_daymet and calendar.isleap(year) and np.isnan(values[-1]):
            self.note("Daymet has no 31 December in a leap year, so that day is dry")
            return with_days(values[:-1], [365], element)
        return values

    def note_years(self, element: Element, years: list[int]) -> None:
        totals, flags = 0, list[str]()
        for file in self._files:
            rows = np.flatnonzero(np.isin(file.days.astype("datetime64[Y]").astype(int) + 1970, years))
            if len(rows):
                totals += len(file.readings(element).totals.keys() & set(file.days[rows]))
                flags += filter(None, [file.readings(element).other_flags(rows.tolist())])
        if totals:
            self.note(f"totals of several days are each put on their last day: {totals:,}")
        if flags:
            self.note(f"flagged {element.label} is used as it stands: {'; '.join(flags[:5])}")

    def cause_of_gap(self, element: Element, day: np.datetime64) -> str:
        flags = [
            file.readings(element).flag(int(row)) for file in self._files for row in np.flatnonzero(file.days == day)
        ]
        return f" The first has the flag {flags[0]!r}." if any(flags) else ""

    def where(self, element: Element, day: np.datetime64) -> str:
        rows = [file.table.where(row) for file in self._files for row in np.flatnonzero(file.days == day)]
        return rows[0] if rows else str(self.path)


def _tables_in(folder: Path) -> list[Path]:
    """Those with the usual suffixes, or else those with a model's."""
    files = sorted(file for file in folder.iterdir() if not re.match(_NOT_WEATHER, file.name.casefold()))
    for suffixes in _SUFFIXES:
        if found := [file for file in files if re.fullmatch(suffixes, file.suffix.casefold())]:
            return found
    raise InputError(f"{folder}: this folder has no weather tables, NetCDF files or Zarr store.")

"""One file of one station's daily weather."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.tables.dates import has_days, is_by_month
from edysgrid.inputs.units import Unit
from edysgrid.inputs.weather.elements import ELEMENTS, PRECIPITATION, Element
from edysgrid.inputs.weather.record import refuse_monthly
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations import noaa
from edysgrid.inputs.weather.stations.columns import (
    candidates,
    column_of,
    columns_of_station,
    headed,
    stated_unit,
)
from edysgrid.inputs.weather.stations.layouts import read_dated
from edysgrid.inputs.weather.stations.long_tables import element_column, value_column, widened
from edysgrid.inputs.weather.stations.readings import Readings
from edysgrid.inputs.weather.stations.selection import daily_dates, one_station

_AFTER_MIDNIGHT = re.compile(r"[T ](?!0?0:00)\d\d?:\d\d")


class StationFile:
    def __init__(self, path: Path, keys: WeatherKeys) -> None:
        self.keys = keys
        self.notes: list[str] = []
        table = read_dated(path, keys, self.notes)
        if not len(table):
            raise InputError(f"{path}: it has no readings. Give one row for each day.")
        if not has_days(table.cells) or is_by_month(table):
            raise refuse_monthly(path, "monthly" if table.cells.keys() & {"date", "month", "jan"} else "yearly")
        elements = element_column(table, keys)
        table, self.names = one_station(table, keys.station, elements)
        if elements:
            daily_dates(table, table.cells[elements])
            value = value_column(table, elements, keys)
            if keys.columns.precipitation and headed(table, keys.columns.precipitation) == value:
                self.keys = keys = keys.model_copy(
                    update={"columns": keys.columns.model_copy(update={"precipitation": None})}
                )
            table = widened(table, elements, value)
        self.table, self.days = table, daily_dates(table)
        self.station = table.cells.get("station", [""])[0]
        self.is_daymet = "daymet" in table.title.casefold() or {"day_of_year", "prcp_mm_day"} <= table.cells.keys()
        self._is_noaa = noaa.is_noaa(table) and candidates(table, PRECIPITATION, keys) == ["prcp"]
        self._readings: dict[Element, Readings] = {}
        if self._is_noaa:
            noaa.check_units(table, keys, self.notes)
        self._check_keys()
        self._check_precipitation()

    def rows_from(self, first: np.datetime64, last: np.datetime64) -> NDArray[np.intp]:
        return np.flatnonzero((self.days >= first) & (self.days <= last))

    def stated_unit(self, element: Element) -> Unit | None:
        return stated_unit(self.table, column_of(self.table, element, self.keys), element)

    def readings(self, element: Element) -> Readings:
        if element not in self._readings:
            column, given = column_of(self.table, element, self.keys), getattr(self.keys, element.key)
            if self._is_noaa and element.key != "units":
                given = given or noaa.TEMPERATURE_UNITS.get(self.keys.units or "")
            heading, hint = self.table.headings.get(column, column), noaa.HINT * self._is_noaa
            unit = self.stated_unit(element) or element.asked_unit(given, self.table.path, heading, hint)
            self._readings[element] = Readings(self.table, self.days, column, element, unit)
        return self._readings[element]

    def _check_keys(self) -> None:
        """Also those that name an element which the run does not read."""
        for element in ELEMENTS:
            if (given := getattr(self.keys.columns, element.column_key)) and not headed(self.table, given):
                heading = self.table.headings.get(column := column_of(self.table, element, self.keys), column)
                self.notes.append(f"{self.table.path.name} has no column {given!r}, so {heading!r} is read")
        if self.keys.station and not self.names and not columns_of_station(self.table, self.keys.station):
            self.notes.append("it has one station, and does not name it as weather.station does")

    def _check_precipitation(self) -> None:
        table, read = self.table, "".join(candidates(self.table, PRECIPITATION, self.keys))
        if snow := [table.headings[name] for name in table.headings if "snow" in name and "rain" in read]:
            self.notes.append(f"only its rain is read, and not {snow[0]!r}; to count snow, add a column precip_mm")
        is_era5 = PRECIPITATION.stem(read) == "tp" or (read == "total_precipitation" and self.keys.units == "m")
        if is_era5 and _AFTER_MIDNIGHT.search(table.cells.get("date", [""])[0]):
            raise InputError(
                f"{table.path}: ERA5's tp at {table.cells['date'][0]} is the rain of one hour, and ERA5-Land's is that "
                "of the day so far. Download all 24 hours as NetCDF. If these are whole days, rename the column precip."
            )

"""One station's daily weather: a table as an agency or a spreadsheet gives it, or a folder of such tables."""

import calendar
import re
from pathlib import Path

import numpy as np

from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.inputs.tables.dates import DATE_ALIASES, Days, has_days, is_by_month, read_days
from edysgrid.inputs.tables.numerals import is_missing, parse_number
from edysgrid.inputs.text import decode, read_bytes
from edysgrid.inputs.units import Unit, split_unit, unit_named, units_in_rows, units_mentioned
from edysgrid.inputs.weather.elements import ELEMENTS, MAXIMUM_TEMPERATURE, PRECIPITATION, Element
from edysgrid.inputs.weather.record import Values, WeatherRecord, days_of, refuse_monthly, with_days
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.ghcn import FAILED, is_ghcn, read_ghcn
from edysgrid.inputs.weather.stations.multiday import place_totals
from edysgrid.measures import FOOT_M

_ALIASES = DATE_ALIASES | {
    "latitude": ("latitude_y", "lat"),
    "elevation": ("elevation_m", "elev"),
    "station": ("climate_id", "station_id", "climate_identifier"),
    "name": ("station_name",),
}
_NEEDS = "a column date (or year, month and day) and one of precipitation, such as precip_mm"
_MISSING_CODE = re.compile(r"(-99+|999+)([.,](9*0*))?")
_NOAA_TEMPERATURES = {"mm": "C", "in": "F", "0.1 mm": "0.1 C"}
_NOAA_HINT = " NOAA gives inches ('Standard'), mm ('Metric') or, in its bulk files, whole tenths of a mm."
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(r?uary|ch|il|e|y|ust|t|t?ember|ober)?")
_SUFFIXES = (".csv", ".txt", ".tsv", ".xlsx", ".dly", ".gz")


class StationRecord(WeatherRecord):
    def __init__(self, path: Path, keys: WeatherKeys) -> None:
        files = sorted(file for file in path.iterdir() if _is_table(file)) if path.is_dir() else [path]
        if not files:
            raise InputError(f"{path}: this folder has no weather tables, NetCDF files or Zarr store.")
        self._parts = [_Part(file, keys) for file in files]
        if len(stations := {part.station for part in self._parts}) > 1:
            raise InputError(f"{path}: it has several stations ({', '.join(sorted(stations))}). Keep one's files.")
        days = np.sort(np.concatenate([part.days for part in self._parts]))
        for day in days[1:][days[1:] == days[:-1]]:
            both = " and ".join(part.table.path.name for part in self._parts if day in part.days)
            raise InputError(f"{path}: {day} is in both {both}. Keep one.")
        self._is_daymet = any(part.is_daymet for part in self._parts)
        ends_short = self._is_daymet and days[-1] == days_of(days[-1].item().year)[364]
        super().__init__(path, keys, days[0], days_of(days[-1].item().year)[-1] if ends_short else days[-1], 1)
        self.latitude = self._parts[0].stated("latitude", r"\bLat(?:itude)?(?::\s*|\s+)(-?[\d.]+)", 90)
        feet = self._parts[0].stated("elevation_ft", r"\bElev(?:ation)?:\s*(-?[\d.]+) ?f", 30_000)
        metres = self._parts[0].stated("elevation", r"(?m)\bElev(?:ation)?(?::\s*|\s+)(-?[\d.]+)(?: ?m|$)", 9000)
        self.elevation_m = metres if feet is None else feet * FOOT_M
        self.stations = {text for part in self._parts for text in part.names}
        for note in (note for part in self._parts for note in part.notes):
            self.note(note)

    def stated_units(self, element: Element) -> list[Unit | None]:
        return [part.stated_unit(element) for part in self._parts]

    def read_year(self, element: Element, year: int) -> Values:
        days = days_of(year)
        values = np.full((len(days), 1), np.nan)
        for part in self._parts:
            rows = np.flatnonzero((part.days >= days[0]) & (part.days <= days[-1]))
            if len(rows):
                values[(part.days[rows] - days[0]).astype(int), 0] = part.values(element, rows.tolist())
                if (unit := part.unit(element)) is not element.units[0]:
                    self.note(f"{element.label} converted from {unit.name}")
        if self._is_daymet and calendar.isleap(year) and np.isnan(values[-1]):
            self.note("Daymet has no 31 December in a leap year, so that day is dry")
            return with_days(values[:-1], [365], element)
        return values

    def where(self, element: Element, day: np.datetime64) -> str:
        rows = [part.table.where(row) for part in self._parts for row in np.flatnonzero(part.days == day)]
        return rows[0] if rows else str(self.path)


def _is_table(file: Path) -> bool:
    return file.suffix.casefold() in _SUFFIXES and not file.name.casefold().startswith((".", "~$", "readme", "licen"))


def _is_header(names: list[str]) -> bool:
    is_dated = has_days(names) or "year" in names or "day" in names
    return is_dated and (any(element.among(names) for element in ELEMENTS) or {"jan", "feb"} <= set(names))


def _read(path: Path) -> Table:
    start = read_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*(ID,DATE,ELEMENT|\w{11}[,\d])", start) and is_ghcn(text := decode(start, path)):
        return read_ghcn(path, text)
    table = read_table(path, [], _ALIASES, _is_header, _NEEDS, ("weather", "rain", "precip", "climate"))
    months = {name: name[:3] for name in table.cells if _MONTH.fullmatch(name)}
    if "day" in table.cells and not table.cells.keys() & {"date", "year"}:
        table.cells["date"] = table.cells.pop("day")
    elif "day" in table.cells and len(months) == 12:
        return table.lengthened(months, "month", "precipitation")
    elif "day" in table.cells and not has_days(table.cells) and not months:
        table.cells["day_of_year"] = table.cells.pop("day")
    return table


class _Part:
    """One file."""

    def __init__(self, path: Path, keys: WeatherKeys) -> None:
        table = _read(path)
        if not len(table):
            raise InputError(f"{path}: there are no rows below the header. Give one row for each day.")
        if not has_days(table.cells) or is_by_month(table):
            raise refuse_monthly(path, "monthly" if table.cells.keys() & {"date", "month", "jan"} else "yearly")
        self.keys, self.table = keys, _one_station(table, keys.station)
        self.station = self.table.cells.get("station", [""])[0]
        self.names = {self.table.cells[column][0] for column in ("station", "name") if column in table.cells}
        self.days = _daily(self.table)
        self.notes = place_totals(self.table, self.days)
        read = PRECIPITATION.among(table.cells)
        if snow := [table.headings[name] for name in table.cells if "snow" in name and "rain" in "".join(read)]:
            self.notes.append(f"only its rain is read, and not {snow[0]!r}; to count snow, add a column precip_mm")
        self.is_daymet = "daymet" in table.title.casefold() or {"day_of_year", "prcp_mm_day"} <= table.cells.keys()
        self._is_noaa = {"station", "prcp"} <= table.cells.keys()
        if self._is_noaa and keys.units == "0.1 mm" and any((parse_number(t) or 0) % 1 for t in table.cells["prcp"]):
            raise InputError(f'{path}: weather.units = "0.1 mm" cannot be right, for it has decimals.{_NOAA_HINT}')
        if self._is_noaa and keys.units and MAXIMUM_TEMPERATURE.among(table.cells) and not keys.temperature_units:
            self._check_noaa_units()

    def stated(self, column: str, in_title: str, bound: float) -> float | None:
        found = re.search(in_title, self.table.title)
        value = parse_number(found[1] if found else self.table.cells.get(column, [""])[0])
        return value if value is not None and abs(value) <= bound else None

    def column(self, element: Element) -> str:
        found = element.among(self.table.cells)
        if len(found) > 1:
            raise InputError(f"{self.table.path}: {' and '.join(found)} could each be the {element.label}. Keep one.")
        if not found:
            raise InputError(
                f"{self.table.path}: there is no column of {element.label}, such as {element.example!r}; the header "
                f"has {', '.join(list(self.table.cells)[:40])}. Add or rename one."
            )
        return found[0]

    def stated_unit(self, element: Element) -> Unit | None:
        """In its column's name, in a column of units, or in a line of the title that names it."""
        if unit := split_unit(self.column(element), element.units)[1]:
            return unit
        if len(found := units_in_rows(self.table, element.units)) > 1:
            raise InputError(f"{self.table.path}: its rows are in several units. Use one.")
        lines = [line for line in self.table.title.split("\n") if element.among(column_name(line).split("_"))]
        found = found or set(units_mentioned("\n".join(lines), element.units[:4]))
        return found.pop() if len(found) == 1 else None

    def unit(self, element: Element) -> Unit:
        column, given = self.column(element), getattr(self.keys, element.key)
        if self._is_noaa and element.key != "units":
            given = given or _NOAA_TEMPERATURES.get(self.keys.units or "")
        heading, hint = self.table.headings.get(column, column), _NOAA_HINT * self._is_noaa
        return self.stated_unit(element) or element.asked_unit(given, self.table.path, heading, hint)

    def values(self, element: Element, rows: list[int]) -> Values:
        table, column, unit = self.table, self.column(element), self.unit(element)
        texts, flags = table.cells[column], table.cells.get(f"{column}_attributes")
        values, numbered = np.full(len(rows), np.nan), []
        for index, row in enumerate(rows):
            text = texts[row]
            has_failed = text == FAILED or (flags and "".join(flags[row].split(",")[1:2]).strip())
            if element is PRECIPITATION and text.casefold() in ("t", "tr", "trace"):
                values[index] = 0.0
            elif not (has_failed or is_missing(text) or _is_code(text, unit)):
                numbered.append(index)
        low, high = (bound / unit.scale + unit.zero for bound in (element.low, element.high))
        values[numbered] = unit.convert(table.numbers(column, low, high, rows=[rows[index] for index in numbered]))
        return values

    def _check_noaa_units(self) -> None:
        """Its temperatures are in the same system as its rain, and often show which that is."""
        texts = self.table.cells[self.column(MAXIMUM_TEMPERATURE)]
        read = [value for value in map(parse_number, texts) if value is not None and abs(value) < 999]
        unit = unit_named(_NOAA_TEMPERATURES.get(self.keys.units or "", ""), MAXIMUM_TEMPERATURE.units)
        if unit and len(read) >= 250:
            hot = np.quantile(read, 0.95)
            has_tenths = any(value % 1 for value in read)
            if unit.convert(np.array(hot)) > MAXIMUM_TEMPERATURE.high or (has_tenths and unit.name != "C" and hot < 50):
                raise InputError(
                    f'{self.table.path}: weather.units = "{self.keys.units}" cannot be right, for its hot days of '
                    f"{hot:g} are not in {unit.name}.{_NOAA_HINT} Change weather.units."
                )


def _is_code(text: str, unit: Unit) -> bool:
    """In tenths, -99 and 999 are real values."""
    return bool(_MISSING_CODE.fullmatch(text)) and not (unit.scale == 0.1 and len(text) == 3)


def _one_station(table: Table, wanted: str | None) -> Table:
    columns = [table.cells[name] for name in ("station", "name") if name in table.cells]
    if not columns:
        return table
    known = dict.fromkeys(text for column in columns for text in column)
    if wanted is not None and wanted.casefold() in map(str.casefold, known):
        return table.select(
            [n for n, row in enumerate(zip(*columns, strict=True)) if wanted.casefold() in map(str.casefold, row)]
        )
    stations = dict(zip(columns[0], columns[-1], strict=True))
    stations.pop("", None)
    if len(stations) > 1 and ("station" in table.cells or len(stations) < len(table) / 28):
        listed = "; ".join(code if code == name else f"{code} ({name})" for code, name in list(stations.items())[:20])
        mend = f"None is {wanted!r}. {suggest(wanted, known)}" if wanted else "Set weather.station to one of them."
        raise InputError(f"{table.path}: it has {len(stations)} stations: {listed}. {mend}")
    return table


def _daily(table: Table) -> Days:
    if "date" in table.cells and _first_of_each_month(table.cells["date"]):
        raise refuse_monthly(table.path, "monthly")
    days = read_days(table)
    distinct, counts = np.unique(days, return_counts=True)
    steps = np.diff(distinct).astype(int)
    if len(steps) > 2 and np.mean((steps >= 28) & (steps <= 31)) > 0.9:
        raise refuse_monthly(table.path, "monthly")
    if np.median(counts) > 2:
        raise InputError(f"{table.path}: it has {np.median(counts):g} rows for a day. Sum them to daily weather.")
    if counts.max() > 1:
        first, second = np.flatnonzero(days == distinct[counts > 1][0])[:2]
        raise InputError(f"{table.where(second)}: date {days[first]} repeats line {table.lines[first]}. Keep one row.")
    return days


def _first_of_each_month(texts: list[str]) -> bool:
    """Such dates could also be the first twelve days of each January."""
    pairs = [re.match(r"(\d\d?)\D(\d\d?)\D\d\d", text) for text in texts]
    return (
        len(texts) > 3
        and any(all(pair and int(pair[at]) == 1 for pair in pairs) for at in (1, 2))
        and len({pair.group(1, 2) for pair in pairs if pair}) <= 12
    )

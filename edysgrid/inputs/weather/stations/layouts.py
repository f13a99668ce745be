"""A station's file, however it is laid out, as a table with a column for each element and the date in each row."""

import re
from dataclasses import replace
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.inputs.tables.dates import has_days, holds_dates
from edysgrid.inputs.text import decode, read_bytes
from edysgrid.inputs.weather.elements import ELEMENTS, EVAPORATION
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.agencies import ALIASES
from edysgrid.inputs.weather.stations.columns import headed, not_found
from edysgrid.inputs.weather.stations.ghcn import is_ghcn, read_ghcn

DATE_COLUMNS = ("date", "year", "month", "day", "day_of_year")
_NEEDS = "a header that names a column date (or year, month and day) and one of precipitation, such as precip_mm"
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(r?uary|ch|il|e|y|ust|t|t?ember|ober)?")
_DAY = re.compile(r"(?:d|day)?_?(\d\d?)")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)")
_OTHER_ELEMENT = re.compile("evapo|temperature|snow|discharge", re.IGNORECASE)


def read_dated(path: Path, keys: WeatherKeys, notes: list[str]) -> Table:
    """Its dates are in the columns that `read_days` takes, unless it is of months or years."""
    table = _read(path, keys)
    if not len(table):
        raise InputError(f"{path}: there are no rows below the header. Give one row for each day.")
    if keys.columns.date:
        if (column := headed(table, keys.columns.date)) is None:
            raise not_found(table, "dates", "date", keys.columns.date)
        if not all(re.fullmatch(r"\d{1,4}", text) for text in table.cells[column]):
            return _dated_by(table, column)
        if column not in DATE_COLUMNS:
            table.cells["day"] = table.cells.pop(column)
    if {"year", "mm", "dd"} <= table.cells.keys():
        table.cells |= {"month": table.cells.pop("mm"), "day": table.cells.pop("dd")}
    months = {name: name[:3] for name in table.cells if _MONTH.fullmatch(name)}
    if "day" in table.cells and len(months) == 12:
        table = _from_grid(table, months, "month")
    elif {"year", "month"} <= table.cells.keys() and len(days := _days_in(list(table.cells))) == 31:
        table = _from_grid(table, days, "day")
    elif "day" in table.cells and not table.cells.keys() & {"date", "year", "month"} and not _are_days(table):
        return _dated_by(table, "day")
    elif months:
        return table
    elif "day" in table.cells and not has_days(table.cells) and "month" not in table.cells:
        table.cells["day_of_year"] = table.cells.pop("day")
    return _with_dates(table, notes)


def _read(path: Path, keys: WeatherKeys) -> Table:
    start = read_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*(ID,DATE,ELEMENT|\w{11}[,\d])", start) and is_ghcn(text := decode(start, path)):
        return read_ghcn(path, text)
    given = {column_name(heading) for heading in keys.columns.model_dump(exclude={"date"}).values() if heading}

    def is_element(name: str) -> bool:
        return name in given or any(element.rank(name) is not None for element in ELEMENTS)

    def is_header(names: list[str]) -> bool:
        is_dated = has_days(names) or not {"year", "day", column_name(keys.columns.date or "day")}.isdisjoint(names)
        return is_dated and (any(map(is_element, names)) or {"jan", "feb"} <= set(names) or len(_days_in(names)) == 31)

    def is_known(name: str) -> bool:
        """These may not be repeated. Networks give two columns of ETo, for grass and for alfalfa."""
        return name in DATE_COLUMNS or (is_element(name) and (name in given or EVAPORATION.rank(name) is None))

    return read_table(path, [], ALIASES, is_header, _NEEDS, ("weather", "rain", "precip", "climate"), is_known)


def _from_grid(table: Table, labels: dict[str, str], key: str) -> Table:
    """A table of days and months does not name its element."""
    if key == "month" and next(iter(labels.values())) != "jan":
        raise InputError(
            f"{table.path}: its months do not start in January, so it is not clear in which year each lies. Give "
            "calendar years, or a row for each day."
        )
    if _OTHER_ELEMENT.search(table.title) and not re.search("(?i)rain|precip", table.title):
        raise InputError(f"{table.path}: by its title, it is not of precipitation. Give the table that is.")
    table = table.lengthened(labels, key, "precipitation")
    # The days that a month lacks are often filled with a code.
    return table.select([row for row, text in enumerate(table.cells["precipitation"]) if text[:2] != "-9"])


def _days_in(names: list[str]) -> dict[str, str]:
    return {name: found[1] for name in names if (found := _DAY.fullmatch(name))}


def _are_days(table: Table) -> bool:
    return all(re.fullmatch(r"\d{1,3}", text) for text in table.cells["day"])


def _dated_by(table: Table, column: str) -> Table:
    others = {name: texts for name, texts in table.cells.items() if name not in (column, *DATE_COLUMNS)}
    headings = table.headings | {"date": table.headings.get(column, column)}
    return replace(table, cells={"date": table.cells[column]} | others, headings=headings)


def _with_dates(table: Table, notes: list[str]) -> Table:
    """Where no heading says which column has them, its content does, or the file's name gives the year."""
    is_clock = column_name(table.headings.get("date", "")) == "time" and bool(
        re.fullmatch(r"\d\d?:\d\d.*|\d{1,4}", "".join(table.cells["date"][:1]))
    )
    if has_days(table.cells.keys() - ({"date"} if is_clock else set())):
        return replace(table, cells={n: texts for n, texts in table.cells.items() if not (is_clock and n == "date")})
    dated = {tuple(texts): name for name, texts in reversed(table.cells.items()) if holds_dates(table, name)}
    if len(dated) > 1:
        headings = " and ".join(repr(table.headings[name]) for name in reversed(dated.values()))
        raise InputError(f"{table.path}: {headings} each hold dates. Name the day's own in weather.columns.date.")
    if dated:
        return _dated_by(table, *dated.values())
    if "year" in table.cells:
        return table
    if not has_days({"year", *table.cells} - {"date"}):
        raise not_found(table, "dates", "date", None)
    years = set(_YEAR.findall(table.path.name)) or set(_YEAR.findall(table.title))
    if len(years) != 1:
        raise InputError(f"{table.path}: its days have no year. Add a column year, or put the year in the file's name.")
    notes.append("the year is taken from the file's name or title")
    return replace(table, cells=table.cells | {"year": [*years] * len(table)})

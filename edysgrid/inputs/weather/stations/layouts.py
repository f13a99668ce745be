"""A station's file, however it is laid out, as a table with a column for each element and the date in each row."""

import re
from dataclasses import replace
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.inputs.tables.dates import has_days, holds_dates
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.text import decode, read_bytes
from edysgrid.inputs.weather.elements import ELEMENTS, EVAPORATION, PRECIPITATION
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.agencies import ALIASES, DAYS_IN_TOTAL, FLAG, STATION, VALUE
from edysgrid.inputs.weather.stations.columns import headed, not_found
from edysgrid.inputs.weather.stations.ghcn import is_ghcn, read_ghcn

DATE_COLUMNS = ("date", "year", "month", "day", "day_of_year")
_NEEDS = "a header that names a column date (or year, month and day) and one of precipitation, such as precip_mm"
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(r?uary|ch|il|e|y|ust|t|t?ember|ober)?")
_DAY = re.compile(r"(?:d|day)?_?(\d\d?)")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)")
_OTHER_ELEMENT = re.compile("evapo|temperature|snow|discharge", re.IGNORECASE)
_MOST_ELEMENTS = 300


def read_dated(path: Path, keys: WeatherKeys, notes: list[str]) -> Table:
    """Its dates are in the columns that `read_days` takes, unless it is of months or years."""
    start = read_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*(ID,DATE,ELEMENT|\w{11}[,\d])", start) and is_ghcn(text := decode(start, path)):
        return read_ghcn(path, text)
    given = {column_name(heading) for heading in keys.columns.model_dump().values() if heading}
    given -= {column_name(keys.columns.date or "")}

    def is_element(name: str) -> bool:
        return name in given or any(element.rank(name) is not None for element in ELEMENTS)

    def is_header(names: list[str]) -> bool:
        is_dated = has_days(names) or not {"year", "day", column_name(keys.columns.date or "day")}.isdisjoint(names)
        return is_dated and (any(map(is_element, names)) or {"jan", "feb"} <= set(names) or len(_days_in(names)) == 31)

    def is_known(name: str) -> bool:
        return name in DATE_COLUMNS or (is_element(name) and (name in given or EVAPORATION.rank(name) is None))

    sheets = ("weather", "rain", "precip", "climate")
    table = read_table(path, [], ALIASES, is_header, _NEEDS, sheets, is_known)
    if not len(table):
        raise InputError(f"{path}: there are no rows below the header. Give one row for each day.")
    if keys.columns.date:
        return _dated_by(table, headed(table, keys.columns.date) or _no_date(table, keys))
    if {"year", "mm", "dd"} <= table.cells.keys():
        table.cells |= {"month": table.cells.pop("mm"), "day": table.cells.pop("dd")}
    months = {name: name[:3] for name in table.cells if _MONTH.fullmatch(name)}
    if "day" in table.cells and len(months) == 12:
        if next(iter(months.values())) != "jan":
            raise InputError(
                f"{path}: its months do not start in January, so it is not clear in which year each lies. Give "
                "calendar years, or a row for each day."
            )
        table = table.lengthened(months, "month", "precipitation")
    elif {"year", "month"} <= table.cells.keys() and len(days := _days_in(list(table.cells))) == 31:
        table = table.lengthened(days, "day", "precipitation")
    elif "day" in table.cells and not table.cells.keys() & {"date", "year", "month"} and not _are_days(table):
        return _dated_by(table, "day")
    elif "day" in table.cells and not has_days(table.cells) and not months and "month" not in table.cells:
        table.cells["day_of_year"] = table.cells.pop("day")
    if table.spread_from and _OTHER_ELEMENT.search(table.title) and not re.search("(?i)rain|precip", table.title):
        raise InputError(f"{path}: by its title, this table of days and months is not of precipitation. Give that one.")
    if table.spread_from:
        # The days that a month lacks are often filled with a code.
        table = table.select([row for row, text in enumerate(table.cells["precipitation"]) if text[:2] != "-9"])
    return table if months and not table.spread_from else _with_dates(table, keys, notes)


def element_column(table: Table, keys: WeatherKeys) -> str | None:
    """In a table with a row for each element, the column that says which. One of remarks may say "rain" too."""
    wanted = column_name(keys.columns.precipitation or "")
    if PRECIPITATION.among_headings(table.cells):
        return None
    places = [name for name in table.cells if name in (*DATE_COLUMNS, "station", "name") or STATION.fullmatch(name)]
    days_repeat = len(set(zip(*(table.cells[name] for name in places), strict=True))) < 0.75 * len(table)
    for name, texts in table.cells.items():
        labels = set(texts)
        if len(labels) == 1 or (days_repeat and len(labels) <= _MOST_ELEMENTS):
            names = {column_name(label) for label in labels if re.search(r"[^\W\d]", label)}
            # One letter is likelier to be a flag.
            if wanted in names or PRECIPITATION.among_headings(label for label in names if len(label) > 1):
                return name
    return None


def value_column(table: Table, elements: str, keys: WeatherKeys) -> str:
    """Of a table with a row for each element: the one that the user names, or that is called so, or the only one."""
    named = [name for name in table.cells if VALUE.fullmatch(PRECIPITATION.stem(name))]
    others = [name for name in table.cells if name not in (*ALIASES, elements) and not STATION.fullmatch(name)]
    numeric = [name for name in others if any(parse_number(text) is not None for text in table.cells[name][:500])]
    given = headed(table, keys.columns.precipitation) if keys.columns.precipitation else None
    if given or len(named or numeric) == 1:
        return given or (named or numeric)[0]
    raise not_found(table, f"the values of the elements in {table.headings.get(elements)!r}", "precipitation", None)


def widened(table: Table, column: str, value: str) -> Table:
    """With a column for each element that `column` names, and one for its flags. No day may have an element twice."""
    units = next((table.cells[name] for name in ("units", "unit", "uom") if name in table.cells), None)
    flags = _flags_of_rows(table, value)
    dates = list(zip(*(table.cells[name] for name in DATE_COLUMNS if name in table.cells), strict=True))
    first_rows = {date: row for row, date in reversed(list(enumerate(dates)))}
    places = {date: place for place, date in enumerate(sorted(first_rows, key=first_rows.__getitem__))}
    wide = table.select(sorted(first_rows.values()))
    kept = {name: wide.cells[name] for name in (*ALIASES, "elevation_ft") if name in wide.cells and name != column}
    wide = replace(wide, cells=kept, headings=dict(table.headings))
    own_unit = value.removeprefix(PRECIPITATION.stem(value))
    for row, label in enumerate(table.cells[column]):
        stem = column_name(label)
        is_count = DAYS_IN_TOTAL.fullmatch(stem)
        name = stem if is_count else column_name(f"{label} {units[row] if units else own_unit}")
        wide.headings |= {name: label, f"{stem}_flag": ""}
        for target, texts in ((name, table.cells[value]), *([(f"{stem}_flag", flags)] if flags else [])):
            if target not in wide.cells:
                wide.cells[target] = [""] * len(wide)
            wide.cells[target][places[dates[row]]] = texts[row]
    return wide


def _flags_of_rows(table: Table, value: str) -> list[str]:
    """GHCN's three stand after the value, under any names or none, and are joined as its other files have them."""
    after = list(table.cells)[list(table.cells).index(value) + 1 :]
    letters = [["" if text == "NA" else text for text in table.cells[name]] for name in after[:3]]
    if len(letters) == 3 and all(len(text) <= 1 for texts in letters for text in texts):
        return list(map(",".join, zip(*letters, strict=True)))
    if quality := next((name for name in table.cells if re.fullmatch("q_?flag|fl_q", name)), None):
        return [f",{'' if text == 'NA' else text}," for text in table.cells[quality]]
    return next((texts for name, texts in table.cells.items() if re.fullmatch(f"(.*_)?({FLAG})", name)), [])


def _days_in(names: list[str]) -> dict[str, str]:
    return {name: found[1] for name in names if (found := _DAY.fullmatch(name))}


def _are_days(table: Table) -> bool:
    return all(re.fullmatch(r"\d{1,3}", text) for text in table.cells["day"])


def _dated_by(table: Table, column: str) -> Table:
    others = {name: texts for name, texts in table.cells.items() if name not in (column, *DATE_COLUMNS)}
    headings = table.headings | {"date": table.headings.get(column, column)}
    return replace(table, cells={"date": table.cells[column]} | others, headings=headings)


def _with_dates(table: Table, keys: WeatherKeys, notes: list[str]) -> Table:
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
        _no_date(table, keys)
    years = set(_YEAR.findall(table.path.name)) or set(_YEAR.findall(table.title))
    if len(years) != 1:
        raise InputError(f"{table.path}: its days have no year. Add a column year, or put the year in the file's name.")
    notes.append("the year is taken from the file's name or title")
    return replace(table, cells=table.cells | {"year": [*years] * len(table)})


def _no_date(table: Table, keys: WeatherKeys) -> str:
    raise not_found(table, "dates", "date", keys.columns.date)

"""Tables that have a row for each element of each day."""

import re
from dataclasses import replace

from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.weather.elements import PRECIPITATION
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.agencies import ALIASES, DAYS_IN_TOTAL, FLAG, STATION, VALUE
from edysgrid.inputs.weather.stations.columns import headed, not_found
from edysgrid.inputs.weather.stations.flags import are_failed_checks
from edysgrid.inputs.weather.stations.layouts import DATE_COLUMNS

_MOST_ELEMENTS = 300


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
    if (
        len(letters) == 3
        and all(len(text) <= 1 for texts in letters for text in texts)
        and are_failed_checks(letters[1])
    ):
        return list(map(",".join, zip(*letters, strict=True)))
    for name in filter(re.compile("q_?flag|fl_q").fullmatch, table.cells):
        if are_failed_checks(quality := ["" if text == "NA" else text for text in table.cells[name]]):
            return [f",{text}," for text in quality]
    return next((texts for name, texts in table.cells.items() if re.fullmatch(f"(.*_)?({FLAG})", name)), [])

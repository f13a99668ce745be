"""Where a station stands, by the columns or the title of its file."""

import re

from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.tables.numerals import doubtful_mark, parse_number
from edysgrid.inputs.units import LENGTH_M, split_unit
from edysgrid.measures import FOOT_M

_NUMBER = r"-?\d+(?:\.\d+)?"
_LATITUDE = re.compile(
    r"\blat(?:itude)?\b(?P<label> *\([^)\n]*\))?[ :=,]*(?P<degrees>-?\d+(?:[.,]\d+)?)"
    r"(?:[° ]+(?P<minutes>\d[\d.]*)(?: *'(?:[\d. ]+\")?|(?: [\d.]+)?(?= *[ns]\b)))?"
    r"(?P<after>[° (]*(?:deg\w*\W*)?s(?:outh)?\b)?",
    re.IGNORECASE,
)
_HEIGHT = r"\b(?:elev(?:ation)?|altitude)\b"
_METRES_OR_FEET = r"m|met(?:er|re)s?|f|ft|feet"
_ELEVATIONS = [
    rf"{_HEIGHT} *\((?P<unit>{_METRES_OR_FEET})\)[ :=,]*(?P<value>{_NUMBER})",
    rf"{_HEIGHT}(?:[ :=,]*|[^\n]*= *)(?P<value>-?\d+(?:[, ]\d{{3}})?(?:\.\d+)?) *\(?(?P<unit>{_METRES_OR_FEET})\b",
    rf"{_HEIGHT}[ :=,]*(?P<value>{_NUMBER})(?P<unit>)$",
]


def latitude_of(table: Table, station: list[str]) -> float | None:
    """Degrees north."""
    if found := _LATITUDE.search(table.title):
        degrees = abs(parse_number(found["degrees"]) or 0) + (parse_number(found["minutes"] or "") or 0) / 60
        is_south = found["degrees"][0] == "-" or found["after"] or re.search(r"(?i)\bs(outh)?\b", found["label"] or "")
        value: float | None = -degrees if is_south else degrees
    else:
        cells = _listed_in_title(table, station) | _first_row(table)
        value = next((parse_number(text) for name, text in cells.items() if re.match("lat(itude)?(_|$)", name)), None)
    return value if value is not None and abs(value) <= 90 else None


def elevation_of(table: Table, station: list[str]) -> float | None:
    """Metres."""
    value = None
    for pattern in _ELEVATIONS:
        if value is None and (found := re.search(pattern, table.title, re.IGNORECASE | re.MULTILINE)):
            number = None if doubtful_mark(found["value"]) == "." else parse_number(re.sub("[, ]", "", found["value"]))
            value = number and number * (FOOT_M if found["unit"].casefold().startswith("f") else 1)
    for name, text in (_listed_in_title(table, station) | _first_row(table)).items():
        stem, unit = split_unit(name, LENGTH_M)
        if value is None and stem in ("elevation", "elev", "alt", "altitude") and (n := parse_number(text)) is not None:
            value = n * (unit.scale if unit else 1)
    return value if value is not None and -500 <= value <= 9000 and value not in (-99, -99.9) else None


def _first_row(table: Table) -> dict[str, str]:
    return {name: texts[0] for name, texts in table.cells.items()}


def _listed_in_title(table: Table, station: list[str]) -> dict[str, str]:
    """A line of names, with the station's values below it."""
    lines = [line.lstrip("#@!% ").split() for line in table.title.split("\n")]
    for index, words in enumerate(lines):
        names = list(map(column_name, words))
        at = next((at for at, name in enumerate(names) if re.match("lat(itude)?(_|$)", name)), None)
        if at is not None and not any(re.match(_NUMBER, word) for word in words):
            rows = [
                row for row in lines[index + 1 :] if len(row) > at and all(map(_is_number, row[1 : at + 1] or row[:1]))
            ]
            own = [row for row in rows if row[0].rstrip(":") in station] or rows
            return dict(zip(names, own[0], strict=False)) if len(own) == 1 else {}
    return {}


def _is_number(text: str) -> bool:
    return parse_number(text) is not None

"""NOAA's GHCN-Daily files, which have a row for each element, as a table with a row for each day."""

import calendar
import re
from collections.abc import Iterator
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table

_FIXED = re.compile(r"(\w{11})(\d{4})(0[1-9]|1[0-2])(\w{4})([ \d-]{4}\d.*)", re.ASCII)
_VALUE = re.compile(r" *-?\d+", re.ASCII)
_LISTED = re.compile(r"(\w{11}),(\d{4})(\d\d)(\d\d),(\w{4}),(-?\d+),([^,]*,[^,]*).*")
_COLUMNS = {"PRCP": "prcp_0_1_mm", "TMIN": "tmin_0_1_c", "TMAX": "tmax_0_1_c", "MDPR": "mdpr", "DAPR": "dapr"}
_DAY_WIDTH = 8


def is_ghcn(text: str) -> bool:
    first = next(_lines(text[:2000]), (0, ""))[1]
    return bool(_FIXED.fullmatch(first) or _LISTED.fullmatch(first))


def read_ghcn(path: Path, text: str) -> Table:
    """From a `.dly` file, or a station's `.csv` with the same content. Their values are in tenths."""
    days: dict[tuple[str, str], dict[str, str]] = {}
    lines: dict[tuple[str, str], int] = {}
    for number, line in _lines(text):
        for station, date, element, value, flags in _readings(path, number, line):
            if element in _COLUMNS and value != "-9999":
                day = days.setdefault((station, date), {})
                if day.setdefault(_COLUMNS[element], value) != value:
                    raise InputError(f"{path}, line {number}: {date} has another {element} above. Keep one.")
                day[f"{element.lower()}_attributes"] = f"{flags.replace(' ', '')},"
                if element == "PRCP" or (station, date) not in lines:
                    lines[station, date] = number
    if not days:
        raise InputError(f"{path}: it has no precipitation (PRCP). Choose another station.")
    cells = {"station": [station for station, _ in days], "date": [date for _, date in days]}
    columns = [*_COLUMNS.values(), *(f"{element.lower()}_attributes" for element in _COLUMNS)]
    cells |= {column: [day.get(column, "") for day in days.values()] for column in columns}
    return Table(path, [lines[key] for key in days], cells)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.startswith("ID,DATE,ELEMENT"):
            yield number, line.rstrip()


def _readings(path: Path, number: int, line: str) -> Iterator[tuple[str, str, str, str, str]]:
    if listed := _LISTED.fullmatch(line):
        yield listed[1], "-".join(listed.group(2, 3, 4)), listed[5], listed[6], listed[7]
    elif (fixed := _FIXED.fullmatch(line)) and _has_31_days(fixed[5]):
        station, year, month, element, values = fixed.groups()
        for day in range(calendar.monthrange(int(year) or 1, int(month))[1]):
            entry = values[day * _DAY_WIDTH : (day + 1) * _DAY_WIDTH]
            yield station, f"{year}-{month}-{day + 1:02d}", element, entry[:5].strip(), f"{entry[5:6]},{entry[6:7]}"
    else:
        raise InputError(f"{path}, line {number}: this is not a whole line of GHCN-Daily. Download the file again.")


def _has_31_days(values: str) -> bool:
    starts = range(0, 31 * _DAY_WIDTH, _DAY_WIDTH)
    is_whole = 30 * _DAY_WIDTH + 4 < len(values) <= 31 * _DAY_WIDTH
    return is_whole and all(_VALUE.fullmatch(values[start : start + 5]) for start in starts)

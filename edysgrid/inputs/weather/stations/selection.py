"""One station's rows of a table, with one row for each day."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.dates import Days, read_days
from edysgrid.inputs.weather.record import refuse_monthly
from edysgrid.inputs.weather.stations.agencies import STATION
from edysgrid.inputs.weather.stations.layouts import DATE_COLUMNS

_CLOCK = re.compile(r"(.*_)?(hours?|hr|hh|hhmm|time|uur|heure|hora|minute)(_.*)?")


def one_station(table: Table, wanted: str | None, element_column: str | None) -> tuple[Table, list[str]]:
    """With its code and name, as far as the table gives them."""
    dates = [table.cells[name] for name in (*DATE_COLUMNS, element_column) if name in table.cells]
    keys = list(zip(*dates, strict=True))
    named: list[str] = [name for name in ("station", "name") if name in table.cells and name != element_column]
    likely = [name for name in table.cells if STATION.fullmatch(name)]
    telling = _telling_apart(table, keys, element_column) if len(set(keys)) < len(keys) else []
    columns = [table.cells[name] for name in dict.fromkeys([*named, *likely, *telling])]
    if wanted is not None:
        for column in columns:
            if rows := [row for row, text in enumerate(column) if _is_same(text, wanted)]:
                chosen = table.select(rows)
                return chosen, [wanted, *(chosen.cells[name][0] for name in (*named, *likely))]
    # A station may move or be renumbered, so only its proper columns, or repeated days, show that there are several.
    shown = list(dict.fromkeys([*(name for name in likely if name in telling), *named] or telling))
    if "station" in named:
        shown = named
    stations = dict(zip(table.cells[shown[0]], table.cells[shown[-1]], strict=True)) if shown else {}
    stations.pop("", None)
    is_station = "station" in named or telling or ("name" in named and len(stations) < len(table) / 28)
    if len(stations) > 1 and is_station:
        listed = "; ".join(code if code == name else f"{code} ({name})" for code, name in list(stations.items())[:20])
        known = [*stations, *stations.values()]
        mend = f"None is {wanted!r}. {suggest(wanted, known)}" if wanted else "Set weather.station to one of them."
        raise InputError(f"{table.path}: it has {len(stations)} stations: {listed}. {mend}")
    return table, [table.cells[name][0] for name in named]


def daily_dates(table: Table, elements: Sequence[str] | None = None) -> Days:
    """Each row's. A table with a row for each element gives which that is in `elements`."""
    if "date" in table.cells and _first_of_each_month(table.cells["date"]):
        raise refuse_monthly(table.path, "monthly")
    days = read_days(table)
    for row in np.flatnonzero(days < np.datetime64("0001-01-01")):
        raise table.error(row, "date", "There is no year 0. Write dates as YYYY-MM-DD.")
    steps = np.diff(np.unique(days)).astype(int)
    if len(steps) > 2 and np.mean((steps >= 28) & (steps <= 31)) > 0.9:
        if not re.search(r"\d{4}", table.cells.get("date", ["0000"])[0]):
            raise table.error(
                0, "date", "Read with the year last, these dates are a month apart. Write them as YYYY-MM-DD."
            )
        raise refuse_monthly(table.path, "monthly")
    kinds = np.unique(elements or [""] * len(days), return_inverse=True)[1]
    keys = days.astype(np.int64) * (kinds.max() + 1) + kinds
    distinct, counts = np.unique(keys, return_counts=True)
    if np.median(counts) > 2 or (np.median(counts) == 2 and len(counts) > 28):
        raise InputError(
            f"{table.path}: it has {np.median(counts):g} rows for a day, and the model needs one. Download daily data. "
            "Rows can be summed only if they are separate amounts at one place that cover all 24 hours: never running "
            "totals, such as ERA5-Land's, nor a few of ERA5's single hours."
        )
    if counts.max() > 1:
        first, second = np.flatnonzero(keys == distinct[counts > 1][0])[:2]
        raise InputError(f"{table.where(second)}: date {days[first]} repeats line {table.lines[first]}. Keep one row.")
    return days


def _telling_apart(table: Table, keys: Sequence[Hashable], element_column: str | None) -> list[str]:
    """The columns of few labels that, with its date, tell each row from the others."""
    if any(_CLOCK.fullmatch(name) and _is_key(texts, keys) for name, texts in table.cells.items()):
        return []
    skipped = (*DATE_COLUMNS, element_column)
    return [name for name, texts in table.cells.items() if name not in skipped and _is_key(texts, keys)]


def _is_key(texts: list[str], keys: Sequence[Hashable]) -> bool:
    rows = len(texts)
    are_few = len(set(texts)) <= rows / 28 and 2 * len(set(keys)) <= 1.9 * rows
    return are_few and len(set(zip(texts, keys, strict=True))) == rows


def _is_same(text: str, wanted: str) -> bool:
    """A spreadsheet or TOML drops a number's leading zeros, and pandas may add a point."""
    number = text.removesuffix(".0")
    return text.casefold() == wanted.casefold() or (number.isdecimal() and number.lstrip("0") == wanted.lstrip("0"))


def _first_of_each_month(texts: list[str]) -> bool:
    """Such dates could also be the first twelve days of each January."""
    pairs = [re.match(r"(\d\d?)\D(\d\d?)\D\d\d", text) for text in texts]
    return (
        len(texts) > 3
        and any(all(pair and int(pair[at]) == 1 for pair in pairs) for at in (1, 2))
        and len({pair.group(1, 2) for pair in pairs if pair}) <= 12
    )

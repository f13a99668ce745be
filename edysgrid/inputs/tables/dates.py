"""A table's dates: a column in whichever one spelling fits all of it, or columns of years, months and days."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from edysgrid.inputs.tables.table import Table

Days = NDArray[np.datetime64]

DATE_ALIASES = {
    "date": ("date_time", "datetime", "local_date", "date_yyyy_mm_dd", "yyyymmdd", "timestamp", "date_heure", "time"),
    "year": ("yr", "yyyy", "année", "jahr", "año", "ano"),
    "month": ("mo", "mon", "mois", "monat", "mes", "mês"),
    "day": ("dy", "day_of_month", "jour", "tag", "día", "dia"),
    "day_of_year": ("yday", "doy", "julian_day", "jday"),
}

MONTH_NAMES = "january february march april may june july august september october november december"
_ISO = "%Y %m %d"
_SPELLINGS = [
    _ISO,
    "%Y%m%d",
    "%Y%j",
    "%Y %b %d",
    *(f"{day} {year}" for year in ("%Y", "%y") for day in ("%m %d", "%d %m", "%d %b", "%b %d", "%d %B", "%B %d")),
    "%d%b%Y",
]
_WIDTHS = {"%Y%m%d": 8, "%Y%j": 7}
_NOT_THE_DATE = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[t ]\d{1,2}:\d\d.*$|(?<=\d)(st|nd|rd|th)\b|(?<=sep)t\b|(?<=^\d{8}) \d{4}$"
)
_PUNCTUATION = re.compile(r"[\s/.,-]+")
_MONTH_ALONE = re.compile(r"\d{4} ?\d\d|\d{4} (\d|[a-z]+)|\d\d? \d{4}|[a-z]+ (\d\d){1,2}")
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?", re.ASCII)
_SERIAL_ZERO = np.datetime64("1899-12-30")


def has_days(names: Collection[str]) -> bool:
    return "date" in names or {"year", "day_of_year"} <= set(names) or {"year", "month", "day"} <= set(names)


def is_by_month(table: Table) -> bool:
    """Whether its column of dates names months, and no days."""
    return "date" in table.cells and all(_MONTH_ALONE.fullmatch(_bare(text)) for text in table.cells["date"][:50])


def split_months(table: Table) -> None:
    """Put the columns `year` and `month` in place of a date that `is_by_month`."""
    texts = [_bare(text) for text in table.cells["date"]]
    firsts = [f"{text}{'01' if text.isdigit() else ' 1'}" if text[:4].isdigit() else f"13 {text}" for text in texts]
    months = read_dates(replace(table, cells={"date": firsts}), "date").astype("datetime64[M]").astype(int)
    del table.cells["date"]
    table.cells |= {"year": list(map(str, months // 12 + 1970)), "month": list(map(str, months % 12 + 1))}


def read_days(table: Table) -> Days:
    """Of a table that `has_days`. Separate columns come first, for a spreadsheet cannot have respelt them."""
    if {"year", "month", "day"} <= table.cells.keys():
        column, first = "day", _years(table).astype("datetime64[M]") + (read_months(table) - 1).astype("timedelta64[M]")
    elif {"year", "day_of_year"} <= table.cells.keys() and "date" not in table.cells:
        column, first = "day_of_year", _years(table)
    else:
        return read_dates(table, "date")
    days = first.astype("datetime64[D]") + (table.integers(column, 1, 366) - 1).astype("timedelta64[D]")
    for row in np.flatnonzero(days.astype(first.dtype) != first):
        raise table.error(row, column, f"{first[row]} has no such day. Remove the row.")
    if "date" in table.cells:
        written = pd.to_datetime(list(map(_bare, table.cells["date"])), format=_ISO, errors="coerce")
        for row in np.flatnonzero(written.notna() & (written.to_numpy().astype(days.dtype) != days)):
            raise table.error(
                row, "date", f"Its year, month and day say {days[row]}. Remove the columns that are wrong."
            )
    return days


def _years(table: Table) -> Days:
    years = table.integers("year", 1, 9999)
    for row in np.flatnonzero(years < 100):
        raise table.error(row, "year", "Write the year with its century.")
    return (years - 1970).astype("datetime64[Y]")


def read_months(table: Table) -> NDArray[np.int64]:
    """The column `month`, by number or by English name."""
    names = {name[:size]: str(number) for number, name in enumerate(MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
    table.cells["month"] = [names.get(text.casefold().rstrip("."), text) for text in table.cells["month"]]
    return table.integers("month", 1, 12)


def read_dates(table: Table, column: str) -> Days:
    serials = [_SERIAL.fullmatch(text) for text in table.cells[column]]
    if all(serials):
        return _numbered_days([serial[1] for serial in serials if serial])
    texts = pd.Series([_bare(text) for text in table.cells[column]])
    readings = []
    for spelling in _SPELLINGS:
        # Without its leading zeros, a date with no punctuation could be cut in several ways.
        fitting = texts.where(texts.str.len() == _WIDTHS[spelling]) if spelling in _WIDTHS else texts
        days = pd.to_datetime(fitting, format=spelling, errors="coerce").to_numpy().astype("datetime64[D]")
        if spelling == _ISO and not np.isnat(days).any():
            return days
        readings.append(_in_one_run(days) if spelling.endswith("%y") and not np.isnat(days).any() else days)
    readings.sort(key=lambda days: np.isnat(days).sum())
    best = readings[0]
    for row in np.flatnonzero(np.isnat(best)):
        raise table.error(row, column, "That is no date, or is spelt unlike the others. Write it as YYYY-MM-DD.")
    for other in readings[1:]:
        if not np.isnat(other).any():
            for row in np.flatnonzero(other != best):
                raise table.error(row, column, f"It could be {best[row]} or {other[row]}. Write dates as YYYY-MM-DD.")
    return best


def holds_dates(table: Table, column: str) -> bool:
    """Whether it starts with dates that differ, in any spelling. Bare serial numbers could be anything."""
    texts = list(dict.fromkeys(_bare(text) for text in table.cells[column][:5000]))[:40]
    if len(texts) < 2 or not all(re.search(r"\d \d+ \d|\d{7}|\d ?[a-z]{3}|[a-z]{3} \d", text) for text in texts):
        return False
    return any(pd.to_datetime(texts, format=spelling, errors="coerce").notna().all() for spelling in _SPELLINGS)


def _numbered_days(texts: list[str]) -> Days:
    """A spreadsheet's serial numbers, unless they are whole years of days written YYDDD, as crop models have them."""
    numbers = np.array(list(map(int, texts)), np.int64)
    if len(texts) >= 365 and numbers[0] % 1000 == 1 and np.isin(numbers % 1000, range(1, 367)).all():
        days = pd.to_datetime(texts, format="%y%j", errors="coerce").to_numpy().astype("datetime64[D]")
        if not np.isnat(days).any():
            return _in_one_run(days)
    return _SERIAL_ZERO + numbers.astype("timedelta64[D]")


def _bare(text: str) -> str:
    return _PUNCTUATION.sub(" ", _NOT_THE_DATE.sub("", text.casefold())).strip()


def _in_one_run(days: Days) -> Days:
    """Two-digit years are read as 1969 to 2068. A record that runs through 68 and 69 began in the 1900s."""
    years = np.unique(days.astype("datetime64[Y]").astype(int))
    if len(years) < 2 or np.diff(years).max() <= years[0] + 100 - years[-1]:
        return days
    months = days.astype("datetime64[M]")
    late = days.astype("datetime64[Y]").astype(int) > years[np.diff(years).argmax()]
    return np.where(late, (months - np.timedelta64(1200, "M")) + (days - months), days)

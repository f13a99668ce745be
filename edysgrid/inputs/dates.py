"""A table's column of dates, in whichever one spelling fits all of it."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from edysgrid.inputs.tables import Table

_ISO = "%Y %m %d"
_SPELLINGS = [
    _ISO,
    "%Y%m%d",
    *(f"{day} {year}" for year in ("%Y", "%y") for day in ("%m %d", "%d %m", "%d %b", "%b %d", "%d %B", "%B %d")),
]
_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d\d.*$")
_PUNCTUATION = re.compile(r"[\s/.,-]+")


def read_dates(table: Table, column: str) -> NDArray[np.datetime64]:
    texts = pd.Series([_PUNCTUATION.sub(" ", _TIME_OF_DAY.sub("", text)).strip() for text in table.cells[column]])
    readings = []
    for spelling in _SPELLINGS:
        days = pd.to_datetime(texts, format=spelling, errors="coerce").to_numpy().astype("datetime64[D]")
        if spelling == _ISO and not np.isnat(days).any():
            return days
        readings.append(days)
    readings.sort(key=lambda days: np.isnat(days).sum())
    best = readings[0]
    for row in np.flatnonzero(np.isnat(best)):
        raise table.error(row, column, "That is no date, or is spelt unlike the others. Write it as YYYY-MM-DD.")
    for other in readings[1:]:
        if not np.isnat(other).any():
            for row in np.flatnonzero(other != best):
                raise table.error(row, column, f"It could be {best[row]} or {other[row]}. Write dates as YYYY-MM-DD.")
    return best

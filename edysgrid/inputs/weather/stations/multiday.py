"""Totals of several days, which stations report when a gauge goes unread."""

import re

import numpy as np

from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.dates import Days
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.weather.elements import PRECIPITATION

_ACCUMULATED = re.compile(r"([\d.]+)A")


def place_totals(table: Table, days: Days) -> list[str]:
    """Put each on the day that it was read, with the days before it dry. Returns a note if there were any.

    NOAA has the total in MDPR and its days in DAPR. ACIS writes S on the days before, and A after the total.
    """
    placed = []
    for column in PRECIPITATION.among(table.cells):
        texts = table.cells[column]
        for row, text in enumerate(texts):
            if total := _ACCUMULATED.fullmatch(text):
                placed.append(row)
            texts[row] = total[1] if total else "0" if text == "S" else text
        for row, text in enumerate(table.cells.get("mdpr", [])):
            if _is_amount(text):
                span = np.timedelta64(int(parse_number(table.cells.get("dapr", ["1"] * len(table))[row]) or 1), "D")
                covered = np.flatnonzero((days > days[row] - span) & (days <= days[row]))
                if not any(_is_amount(texts[day]) and parse_number(texts[day]) for day in covered):
                    for day in covered:
                        texts[day] = "0"
                    texts[row] = text
                    placed.append(row)
    return [f"totals of several days are each put on their last day: {len(placed):,}"] if placed else []


def _is_amount(text: str) -> bool:
    value = parse_number(text)
    return value is not None and 0 <= value < 9999

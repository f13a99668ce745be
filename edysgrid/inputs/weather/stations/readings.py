"""One element of one station's file: which rows hold a reading, and what it is."""

import re
from dataclasses import replace

import numpy as np

from edysgrid.errors import listing
from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.dates import Days
from edysgrid.inputs.tables.numerals import is_missing, parse_number
from edysgrid.inputs.units import Unit
from edysgrid.inputs.weather.elements import PRECIPITATION, Element
from edysgrid.inputs.weather.record import Values
from edysgrid.inputs.weather.stations.agencies import (
    DAYS,
    DAYS_IN_TOTAL,
    GSOD_FLAGS,
    NO_READING,
    TRACE,
)
from edysgrid.inputs.weather.stations.codes import missing_codes, trace_codes
from edysgrid.inputs.weather.stations.flags import ENDS_IN_FLAG, Flags, flags_of

_MARKED_TOTAL = re.compile(r"([\d.]+|T)A")
_UNREAD = ("s", "acum")
_LONGEST_TOTAL_DAYS = 366


class Readings:
    """Text is read as a number only in the years that are asked for, so a fault in another stops nothing."""

    def __init__(self, table: Table, days: Days, column: str, element: Element, unit: Unit) -> None:
        self.element, self.unit, self._column = element, unit, column
        self._flags = flags_of(table, column, element)
        self.totals: dict[np.datetime64, Days] = {}
        """The other days that each total of several days covers, by the day on which the gauge was read."""
        texts = _usable(table, column, self._flags, element, unit)
        if element is PRECIPITATION:
            traces = trace_codes(table, column, unit)
            texts = ["0" if text in traces or TRACE.fullmatch(text.casefold()) else text for text in texts]
            self._place_totals(table, days, texts)
        self._table = replace(table, cells=table.cells | {column: texts})

    def values(self, rows: list[int]) -> Values:
        """In mm or degrees C, and NaN where there is none."""
        element, unit, values = self.element, self.unit, np.full(len(rows), np.nan)
        read = [index for index, row in enumerate(rows) if self._table.cells[self._column][row]]
        low, high = (bound / unit.scale + unit.zero for bound in (element.low, element.high))
        for row in (rows[index] for index in read if low == 0 and self._table.cells[self._column][rows[index]] == "-1"):
            raise self._table.error(row, self._column, "Replace it with 0 if it means a dry day, or empty it if a gap.")
        values[read] = unit.convert(self._table.numbers(self._column, low, high, rows=[rows[index] for index in read]))
        return values

    def flag(self, row: int) -> str:
        """The one that makes this row a gap, if any does."""
        pattern = "|".join(filter(None, (self._flags.codes.missing, self._flags.codes.unread)))
        text = self._flags.texts[row]
        return text.upper().strip(",") if text and re.fullmatch(pattern, text) else ""

    def other_flags(self, rows: list[int]) -> str:
        """Those on the values that are used, in words."""
        others = self._flags.others([row for row in rows if self._table.cells[self._column][row]])
        return listing([f"{flag} on {count:,} day{'s' * (count > 1)}" for flag, count in others.most_common()])

    def _place_totals(self, table: Table, days: Days, texts: list[str]) -> None:
        """A total is marked as one, or has its number of days beside it, or stands in a column of its own, MDPR."""
        unread, is_total = self._flags.marks(self._flags.codes.unread), self._flags.marks(self._flags.codes.total)
        for row, text in enumerate(texts):
            if total := _MARKED_TOTAL.fullmatch(text):
                texts[row], is_total[row] = total[1].replace("T", "0"), True
            unread[row] = text.casefold() in _UNREAD or (unread[row] and not parse_number(text))
            texts[row] = "" if unread[row] else texts[row]
        rows = {day: row for row, day in enumerate(days.astype(int).tolist())}
        spans = _days_in_totals(table)
        column = next((name for name in table.cells if PRECIPITATION.stem(name) == "mdpr"), None)
        apart = [""] * len(table)
        if column:
            apart = _usable(table, column, flags_of(table, column, PRECIPITATION), PRECIPITATION, self.unit)
        for day, row in rows.items():
            span = min(parse_number(spans[row]) or 0, _LONGEST_TOTAL_DAYS) if spans[row] else 0
            if not (apart[row] or (texts[row] and (is_total[row] or (span > 1 and not column)))):
                continue
            first = day - int(span) + 1 if span >= 1 else day
            while (
                span < 1
                and first - 1 in rows
                and (unread[rows[first - 1]] or (apart[row] and not texts[rows[first - 1]]))
            ):
                first -= 1
            covered = [texts[rows[each]] for each in range(first, day + bool(apart[row])) if each in rows]
            # Where days inside the total have rain of their own, it is not known what is left for the others.
            if not any(map(parse_number, covered)):
                texts[row] = apart[row] or texts[row]
                if first < day or apart[row]:
                    self.totals[days[row]] = np.arange(first, day).astype("datetime64[D]")


def _days_in_totals(table: Table) -> list[str]:
    for name, texts in table.cells.items():
        if DAYS_IN_TOTAL.fullmatch(name) or (DAYS.fullmatch(name) and 2 * texts.count("1") >= sum(map(bool, texts))):
            return texts
    return [""] * len(table)


def _usable(table: Table, column: str, flags: Flags, element: Element, unit: Unit) -> list[str]:
    """The column's texts, with those emptied that a word, a code or a flag rules out."""
    texts = [
        text[:-1] if flags.codes is GSOD_FLAGS and ENDS_IN_FLAG.fullmatch(text) else text
        for text in table.cells[column]
    ]
    codes = missing_codes(replace(table, cells={column: texts}), column, element, unit)
    return [
        "" if is_flagged or text in codes or is_missing(text) or NO_READING.fullmatch(text.casefold()) else text
        for text, is_flagged in zip(texts, flags.marks(flags.codes.missing), strict=True)
    ]

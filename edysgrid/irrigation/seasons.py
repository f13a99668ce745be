"""Each field's irrigation season: by temperature, then the table of overrides, then the water supply."""

import calendar
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.records import Integers
from edysgrid.errors import suggest
from edysgrid.inputs.tables.dates import MONTH_NAMES
from edysgrid.irrigation.factors import BUNDLED, LIMITS, Factors, Names
from edysgrid.irrigation.variables import DAY_INDICES


def landmarks(indices: Mapping[str, NDArray[Any]], year: int) -> dict[str, Any]:
    """The days at which a season may start or end: for each climate cell, or one for all.

        standard_end = the earlier of first_frost and gdd5_end

    The others are the climate indices and the calendar's dates. Fretwell (2009), "Growing Season Boundaries".
    """
    first_frost, gdd5_end = indices["first_frost"], indices["gdd5_end"]
    standard = np.where(first_frost, np.minimum(first_frost, gdd5_end), gdd5_end)
    dates = [
        f"{name}_{day}"
        for month, name in enumerate(MONTH_NAMES.split(), 1)
        for day in range(1, calendar.monthrange(year, month)[1] + 1)
    ]
    return (
        {name: indices[name] for name in DAY_INDICES}
        | {"standard_end": standard}
        | {date: day for day, date in enumerate(dates, 1)}
    )


class Seasons:
    def __init__(self, factors: Factors, use_overrides: bool) -> None:
        rules, crops, overrides = (factors.tables[name] for name in ("seasons", "crops", "season_overrides"))
        known = list(landmarks(dict.fromkeys(DAY_INDICES, np.zeros(1)), 2001))
        self._days = {
            name: [text.casefold() for text in rules.cells.get(name, [""] * len(rules))]
            for name in ("start", "not_before", "end")
        }
        self._slope, self._offset = (
            rules.numbers("start_slope", 0, 10, 1),
            rules.numbers("start_offset_days", -366, 366, 0),
        )
        self._length = rules.integers("length_days", 1, 366, 0)
        for column, texts in self._days.items():
            for row, text in enumerate(texts):
                if text not in known and (text or column == "start"):
                    raise rules.error(row, column, f"Give an index, or a date such as may_1. {suggest(text, known)}")
        for row, end in enumerate(self._days["end"]):
            if bool(end) == bool(self._length[row]):
                raise rules.error(row, "end", "Give either an end or length_days.")
        names = Names(rules, "season")
        # The last row, -1, is for crops that have no season.
        self.rule_of_crop = np.array(
            [names.rows([name], "season")[0] if name else -1 for name in crops.cells["season"]]
        )
        self._limits = np.zeros((len(crops), len(LIMITS)), np.int64)
        if use_overrides:
            limits = np.column_stack([overrides.integers(name, 0, 366, 0) for name in LIMITS])
            for name, row in zip(Names(overrides, "crop").listed, limits, strict=True):
                # The bundled table may name crops that a user's own table has dropped.
                if overrides.path.parent != BUNDLED or factors.crops.row(name) is not None:
                    self._limits[factors.crops.rows([name], f"crop, for {overrides.path.name}, named")] = row

    def of_fields(
        self, indices: Mapping[str, NDArray[Any]], year: int, crops: Integers, cells: Integers, supply: Integers
    ) -> tuple[Integers, Integers]:
        """The first and last days of each field's season, or 0 and 0. Each rule overrides those before it.

            1. Temperature sets the start and end.
            2. The crop's overrides hold the start, then the length, then the end within their limits.
            3. `supply`, which has each field's first and last day of water, cuts the season short.

        In our reading, the supply cannot lengthen a season. Fretwell (2009), "Growing Season Boundaries".
        """
        start, end = self._by_temperature(indices, year)[:, self.rule_of_crop[crops], cells]
        has_season = (start > 0) & (end > 0)
        min_start, max_start, min_length, max_length, min_end, max_end = self._limits[crops].T
        start = _at_most(np.maximum(start, min_start), max_start)
        end = start + _at_most(np.where(min_length, np.maximum(end - start, min_length), end - start), max_length)
        end = _at_most(np.maximum(end, min_end), max_end)
        start, end = (
            np.maximum(start, supply[:, 0]),
            np.minimum(end, np.minimum(supply[:, 1], 365 + calendar.isleap(year))),
        )
        has_season &= start <= end
        return start * has_season, end * has_season

    def _by_temperature(self, indices: Mapping[str, NDArray[Any]], year: int) -> Integers:
        """The days of the year on which seasons start and end, by rule and climate cell.

            start = max(start_slope * the rule's landmark + start_offset_days, rounded; not_before)
            end   = the rule's landmark for the end, or else start + length_days

        The start is 0 if a landmark that it needs never came. Fretwell (2009), "Growing Season Boundaries".
        """
        days = landmarks(indices, year) | {"": 1}
        bounds = np.zeros((2, len(self._length) + 1, len(indices["first_frost"])), np.int64)
        for row, (basis, earliest, end) in enumerate(zip(*self._days.values(), strict=True)):
            start = np.maximum(np.floor(self._slope[row] * days[basis] + self._offset[row] + 0.5), days[earliest])
            bounds[0, row] = start * (days[basis] > 0) * (days[earliest] > 0)
            bounds[1, row] = days[end] if end else start + self._length[row]
        return bounds


def _at_most(days: Integers, limit: Integers) -> Integers:
    """A limit of 0 is none."""
    return np.where(limit, np.minimum(days, limit), days)

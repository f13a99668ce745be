"""One year's climate indices. Temperatures are by day and place; a day counts from 1, and is 0 if there is none."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.records import Floats, Integers

Marks = NDArray[np.bool_]

FROST_C, KILLING_FROST_C = 0.0, -2.0
LAST_SPRING_DAY, FIRST_FALL_DAY = 180, 240
LATEST_START_DAY, SHORTEST_SEASON_DAYS = 210, 50
DEGREE_DAY_RUN, CORN_RUN = 5, 3
CORN_START_C, CORN_END_C = 11.2, 10.1
BASES_C = (5, 10)
TSUMS = (200, 300, 400, 450, 500, 600)


class Temperatures:
    def __init__(self, minimum_c: Floats, maximum_c: Floats) -> None:
        # Rounded, so that 11.2 meets a threshold of 11.2 whatever arithmetic or single precision made of it.
        self.minimum, self.maximum = np.round(minimum_c, 4), np.round(maximum_c, 4)
        self.mean = np.round((self.minimum + self.maximum) / 2, 5)
        self.day = np.arange(1, len(minimum_c) + 1)[:, None]

    def frosts(self) -> dict[str, Integers]:
        """The days of the year's frosts, and the number of days between spring's last and fall's first.

            last_frost      the last day up to day 180 with a minimum <= 0 C
            first_frost     the first day from day 240 with a minimum <= 0 C
            killing_frost   the first day from day 240 with a minimum <= -2 C

        Fretwell (2009), "Frost Indices".
        """
        frost = self.minimum <= FROST_C
        last, first = _last(frost[:LAST_SPRING_DAY]), _first(frost & (self.day >= FIRST_FALL_DAY))
        return {
            "last_frost": last,
            "first_frost": first,
            "killing_frost": _first((self.minimum <= KILLING_FROST_C) & (self.day >= FIRST_FALL_DAY)),
            "frost_free_days": np.where(first, first, len(frost) + 1) - last - 1,
        }

    def degree_days(self, base_c: float) -> tuple[Integers, Integers, Floats]:
        """The start and end of the growing season over a base temperature, and its sum of degree days (C days).

            start   the fifth day in a row with a mean >= base_c, after any frost that sets the search back
            end     the fifth day in a row with a mean < base_c, or a minimum <= -2 C, from 50 days after the start
            sum     of max(mean - base_c, 0), from start to end

        A minimum below -2 C, or two in a row at or below 0 C, sets the search back. No season starts after day 210.
        Fretwell (2009), "Growing Degree Days".
        """
        start = self._start(self.mean >= base_c, DEGREE_DAY_RUN, self.minimum < KILLING_FROST_C)
        end = self._end(start, self.mean < base_c, DEGREE_DAY_RUN)
        return start, end, self._sum(np.maximum(self.mean - base_c, 0.0), start, end)

    def corn(self) -> dict[str, Integers | Floats]:
        """The start and end of the silage corn season, and its sum of corn heat units. Temperatures are in C.

            start   the third day in a row with a mean >= 11.2, after any frost that sets the search back
            end     the first day with a mean < 10.1, or a minimum <= -2, from 50 days after the start
            units   (max(3.33 * (maximum - 10) - 0.084 * (maximum - 10) ^ 2, 0) + max(1.8 * (minimum - 4.44), 0)) / 2

        Summing them over that season is our own reading.
        Fretwell (2009), "Corn Heat Units" and "Corn Season Start and End".
        """
        start = self._start(self.mean >= CORN_START_C, CORN_RUN, self.minimum <= KILLING_FROST_C)
        end, warmth = self._end(start, self.mean < CORN_END_C, 1), self.maximum - 10
        by_day, by_night = 3.33 * warmth - 0.084 * warmth**2, 1.8 * (self.minimum - 4.44)
        units = (np.maximum(by_day, 0.0) + np.maximum(by_night, 0.0)) / 2
        return {"corn_start": start, "silage_corn_end": end, "corn_heat_units": self._sum(units, start, end)}

    def tsum_days(self, totals: tuple[float, ...]) -> list[Integers]:
        """The day on which the year's summed warmth reaches each total (C days).

            day = the first on which the sum since 1 January of max(mean, 0) >= total

        Fretwell (2009), "Tsum Indices".
        """
        summed = np.cumsum(np.maximum(self.mean, 0.0), axis=0)
        return [_first(summed >= total - 1e-7) for total in totals]

    def extremes(self) -> dict[str, Integers | Floats]:
        return {
            "absolute_tmin": self.minimum.min(axis=0),
            "absolute_tmin_day": self.minimum.argmin(axis=0) + 1,
            "absolute_tmax": self.maximum.max(axis=0),
            "absolute_tmax_day": self.maximum.argmax(axis=0) + 1,
        }

    def indices(self, bases_c: tuple[float, ...] = BASES_C) -> dict[str, Integers | Floats]:
        found: dict[str, Integers | Floats] = {**self.frosts()}
        for base in bases_c:
            found |= zip(degree_day_names(base), self.degree_days(base), strict=True)
        found |= self.corn()
        found |= zip(map(tsum_name, TSUMS), self.tsum_days(TSUMS), strict=True)
        return found | self.extremes()

    def _start(self, warm: Marks, run: int, killing: Marks) -> Integers:
        """The day that completes the first warm run after the last frost that sets the search back."""
        setback = (killing | _runs(self.minimum <= FROST_C, 2))[:LATEST_START_DAY]
        return _first(_runs((warm & (self.day > _last(setback)))[:LATEST_START_DAY], run))

    def _end(self, start: Integers, cold: Marks, run: int) -> Integers:
        """A season that nothing ends lasts the year out."""
        searched = self.day >= start + SHORTEST_SEASON_DAYS
        end = _first(_runs(cold & searched, run) | (searched & (self.minimum <= KILLING_FROST_C)))
        return np.where(start, np.where(end, end, len(cold)), 0)

    def _sum(self, daily: Floats, start: Integers, end: Integers) -> Floats:
        return np.sum(daily, axis=0, where=(self.day >= start) & (self.day <= end))


def degree_day_names(base_c: float) -> tuple[str, str, str]:
    return f"gdd{base_c:g}_start", f"gdd{base_c:g}_end", f"gdd{base_c:g}"


def tsum_name(total: float) -> str:
    return f"tsum{total:g}_day"


def _runs(marks: Marks, length: int) -> Marks:
    """The days that end so many marked days in a row."""
    ends = marks.copy()
    for back in range(1, length):
        ends[back:] &= marks[:-back]
        ends[:back] = False
    return ends


def _first(marks: Marks) -> Integers:
    return np.where(marks.any(axis=0), marks.argmax(axis=0) + 1, 0)


def _last(marks: Marks) -> Integers:
    return np.where(marks.any(axis=0), len(marks) - marks[::-1].argmax(axis=0), 0)

"""The saved times that a user means by a year, a month, a span of them, or `all`."""

import re
from collections.abc import Iterable, Sequence

import xarray as xr

from edysgrid.errors import InputError

_TIME = re.compile(r"(\d{4}|\d{1,3}$)(?:-(\d{1,2})(?:-(\d{1,2}))?)?")
_THROUGH = re.compile(r":|\.\.|/|(?<=\d{4})-(?=\d{4})")


def months_of(years: Iterable[int]) -> list[str]:
    return [f"{year:04d}-{month:02d}" for year in years for month in range(1, 13)]


class SavedTimes:
    def __init__(self, months: list[str], key: str) -> None:
        """`key` is how the user gives a time, for messages."""
        self.months, self.is_yearly, self._key = months, len({month[5:] for month in months}) == 1, key

    @classmethod
    def of(cls, results: xr.Dataset, key: str) -> "SavedTimes":
        return cls([f"{date.year:04d}-{date.month:02d}" for date in results.indexes["time"]], key)

    def steps(self, time: str) -> list[int]:
        if time.strip().lower() == "all":
            return list(range(len(self.months)))
        ends = self._ends(time)
        first, last = ends[0], ends[-1]
        steps = [n for n, month in enumerate(self.months) if first <= month and month[: len(last)] <= last]
        if not steps or first[:4] < self.months[0][:4] or last[:4] > self.months[-1][:4]:
            raise InputError(
                f"{self._key} {time}: the run has results every {'year' if self.is_yearly else 'month'} from "
                f"{self.months[0]} to {self.months[-1]}. Pick among those."
            )
        return steps

    def series(self, times: Sequence[str]) -> list[list[int]]:
        """The steps of each date that is named, in order. Years stay years, though the run be monthly."""
        dates = set()
        for time in (part for text in times for part in text.split(",")):
            steps = self.steps(time)
            length = 7 if time.strip().lower() == "all" else max(map(len, self._ends(time)))
            by_date: dict[str, list[int]] = {}
            for step in steps:
                by_date.setdefault(self.months[step][:length], []).append(step)
            dates |= set(map(tuple, by_date.values()))
        return list(map(list, sorted(dates)))

    def counted(self, array: xr.DataArray, steps: list[int]) -> tuple[list[int], str]:
        """The steps to add up, and their label. A flux is summed, and a stock is taken as it last stood."""
        if array.attrs["cell_methods"] != "time: sum":
            month = self.months[steps[-1]]
            return steps[-1:], self.label(steps[-1:]) if self.is_yearly and month.startswith("0") else month
        return steps, self.label(steps)

    def label(self, steps: list[int]) -> str:
        first, last = self.months[steps[0]], self.months[steps[-1]]
        if self.is_yearly or (first[5:], last[5:]) == ("01", "12"):
            first, last = first[:4].lstrip("0"), last[:4].lstrip("0")
        return first if first == last else f"{first} to {last}"

    def _ends(self, time: str) -> list[str]:
        found = [_TIME.fullmatch(end.strip()) for end in _THROUGH.split(time, maxsplit=1)]
        valid = [end for end in found if end and int(end[2] or 1) <= 12]
        ends = [f"{end[1]}-{int(end[2]):02d}" if end[2] else end[1].zfill(4) for end in valid]
        if len(ends) < len(found):
            first, last = self.months[0], self.months[-1]
            raise InputError(
                f"{self._key} {time}: write a year or a month, such as {last[:4]} or {last}; a span, such as "
                f"{first[:4]}:{last[:4]}; or all."
            )
        return ends

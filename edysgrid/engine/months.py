"""The calendar of a run."""

import calendar
import datetime
from dataclasses import dataclass

from edysgrid.engine.registry import Dim

MAX_DAYS = 31
DAY = Dim("day", tuple(range(1, MAX_DAYS + 1)))


@dataclass(frozen=True, order=True)
class Month:
    year: int
    number: int

    @property
    def days(self) -> int:
        return calendar.monthrange(self.year, self.number)[1]

    @property
    def first_day(self) -> datetime.date:
        return datetime.date(self.year, self.number, 1)

    @property
    def last_day(self) -> datetime.date:
        return datetime.date(self.year, self.number, self.days)

    def next(self) -> "Month":
        return Month(self.year + self.number // 12, self.number % 12 + 1)

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.number:02d}"


def months_of(start_year: int, years: int) -> list[Month]:
    return [Month(year, number) for year in range(start_year, start_year + years) for number in range(1, 13)]

"""The time steps. Each is a stress period of its own, within one month and one of the flow model's periods."""

from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Integers

# Some ten milliseconds. Two times that are nearer are one.
_DECIMALS = 7
# A steady period may have no length, and then only sets the heads for the next. Transport divides by a step's length.
_MOMENT_DAYS = 1e-4


@dataclass(frozen=True, eq=False)
class Steps:
    days: Floats
    month: Integers
    """Of the run, from 0."""
    period: Integers
    """Of the flow model, from 0. Its last lasts to the end."""

    @classmethod
    def of(cls, months: list[Month], period_days: Floats, longest_days: float) -> "Steps":
        month_ends = np.cumsum([month.days for month in months])
        period_ends = _ends(period_days[:-1])
        bounds = np.unique([0, *month_ends, *period_ends[period_ends < month_ends[-1]]])
        counts = np.ceil((np.diff(bounds) / longest_days).round(_DECIMALS)).astype(int).clip(min=1)
        month, period = (np.searchsorted(ends, bounds[1:]) for ends in (month_ends, period_ends))
        return cls(*(np.repeat(each, counts) for each in (np.diff(bounds) / counts, month, period)))

    @property
    def last_of_month(self) -> Integers:
        return np.flatnonzero(np.diff(self.month, append=-1))


def _ends(period_days: Floats) -> Floats:
    """A period of no length takes a moment from the next, so that the later ones keep their dates."""
    ends = [0.0]
    for end in np.cumsum(period_days).round(_DECIMALS):
        ends.append(end if end > ends[-1] else round(ends[-1] + _MOMENT_DAYS, _DECIMALS))
    return np.array(ends[1:])

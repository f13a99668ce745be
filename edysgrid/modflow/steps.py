"""The time steps. Each is a stress period of its own, within one month and one of the flow model's periods."""

from collections.abc import Iterable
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
    """Of the run, from 0. It is -1 before the run."""
    period: Integers
    """Of the flow model, from 0. Its last lasts to the end."""

    @classmethod
    def of(
        cls,
        months: list[Month],
        period_days: Floats,
        longest_days: float,
        own_ends: Iterable[float] = (),
        start: float = 0.0,
    ) -> "Steps":
        """The flow model's own steps end at `own_ends`, and the run begins at `start`, in days from the model's."""
        month_ends = (start + np.cumsum([0, *(month.days for month in months)])).round(_DECIMALS)
        period_ends = _ends(period_days[:-1])
        cuts = np.array([*period_ends, *own_ends]).round(_DECIMALS)
        bounds = np.unique([0, *month_ends, *cuts[cuts < month_ends[-1]]])
        month, period = np.searchsorted(month_ends, bounds[1:]) - 1, np.searchsorted(period_ends, bounds[1:])
        counts = np.ceil((np.diff(bounds) / longest_days).round(_DECIMALS) * (month >= 0)).astype(int).clip(min=1)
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

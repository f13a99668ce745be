"""How a flow model's stress periods lie against the run's months."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.months import Month
from edysgrid.errors import InputError
from edysgrid.modflow.flow_model import FlowModel
from edysgrid.modflow.steps import Steps

LONGEST_STEP_DAYS = 11.0
# So that rounding cannot take the last step past the end of a time series.
_SPARED_DAYS = 1e-6


@dataclass(frozen=True, eq=False)
class Calendar:
    steps: Steps
    is_steady: NDArray[np.bool_]
    """For each step."""
    first_day: float
    """The model's own, as an ordinal of the calendar."""

    @classmethod
    def of(cls, model: FlowModel, months: list[Month], first_day: float | None, notes: list[str]) -> "Calendar":
        """A run that continues another with the same model keeps that one's `first_day`."""
        begins, periods = months[0].first_day.toordinal(), model.period_days
        start = _start(model, months[0]) if first_day is None else begins - first_day
        days, own_days = sum(month.days for month in months), periods.sum() - start
        # Many models have no leap days.
        if own_days < days - 1 - len(months) / 48:
            raise InputError(
                f"{model.source}: the flow model does not cover the run's years. It lasts {max(own_days, 0):,.6g} days "
                f"from {months[0].first_day}, and the run {days:,}. Lengthen its last period, or run fewer years."
            )
        if own_days < days - 0.01:
            notes.append(f"The flow model's last period is lengthened by {days - own_days:.3g} days")
        # A steady first period sets the first heads. If the run begins within it, it is solved once beforehand.
        is_split = bool(model.is_steady[0] and periods[0] > start)
        steps = Steps.of(months, np.append([0.0] * is_split, periods), LONGEST_STEP_DAYS, model.step_ends, start)
        is_lead = is_split & (steps.period == 0) if not start else steps.month < 0
        is_lead |= (steps.period == 0) & (periods[0] == 0)
        month, period = np.where(is_lead, -1, steps.month), (steps.period - is_split).clip(min=0)
        steps.days[-1] -= _SPARED_DAYS * (abs(own_days - days) < _SPARED_DAYS)
        is_steady = model.is_steady[period] & ((period > 0) | is_lead | model.is_steady.all())
        if (made_transient := steps.days[model.is_steady[period] & ~is_steady].sum()) > 1.01:
            notes.append(
                f"The run's first {made_transient:,.0f} days lie in the flow model's steady first period, and have its "
                "stresses. If that period only sets the first heads, make it one day long"
            )
        if is_steady[~is_lead].any():
            notes.append(
                f"The flow model is steady for {steps.days[is_steady & ~is_lead].sum():,.0f} days of the run. With no "
                "storage, its water table may swing from month to month. Make those periods transient"
            )
        return cls(Steps(steps.days, month, period), is_steady, begins - start)


def _start(model: FlowModel, first: Month) -> float:
    """The days of the model that pass before the run."""
    if not model.start_date:
        is_nominal = model.is_steady[0] and model.period_days[0] <= max(1, model.time_days)
        return float(model.period_days[0]) if is_nominal and len(model.period_days) > 1 else 0.0
    try:
        began = datetime.datetime.fromisoformat(model.start_date).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            f"{model.source}: its START_DATE_TIME, {model.start_date}, is not a date like 1985-01-01. Mend it."
        ) from None
    if began.date() > first.first_day:
        raise InputError(
            f"{model.source}: the flow model does not cover the run's years. It begins on {began.date()}, and the run "
            f"on {first.first_day}. Start later, or change its START_DATE_TIME."
        )
    return max((datetime.datetime(first.year, 1, 1) - began) / datetime.timedelta(days=1), 0.0)

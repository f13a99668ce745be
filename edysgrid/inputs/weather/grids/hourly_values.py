"""Days from a variable that has several values in each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edysgrid.errors import InputError, listing
from edysgrid.inputs.places import Floats
from edysgrid.inputs.weather.elements import Element
from edysgrid.inputs.weather.grids import ecmwf
from edysgrid.inputs.weather.grids.grid_file import GridVariable
from edysgrid.inputs.weather.grids.time_axis import DAY, HOUR
from edysgrid.inputs.weather.grids.variable_names import STATISTICS
from edysgrid.inputs.weather.record import Values, refuse_monthly

# Packing lets a running total dip a little. As a share of all its changes.
_NOISE = 0.01
_GET_ALL_HOURS = "Download daily weather, or all 24 hours of each day, and give the files as they come."


@dataclass(frozen=True)
class Steps:
    """The equal parts of a day."""

    element: Element
    first: GridVariable
    seconds: int
    is_stamped_at_end: bool

    @classmethod
    def of(cls, variables: Sequence[GridVariable], element: Element) -> "Steps | None":
        """None for daily values."""
        first, stamps = variables[0], np.unique(np.concatenate([_to_minutes(each.time.seconds) for each in variables]))
        if len(stamps) < 2 or (seconds := int(np.median(np.diff(stamps)))) >= 0.99 * DAY:
            return None
        if len(days := np.unique(stamps // DAY)) > 2 and np.median(np.diff(days)) >= 28:
            raise refuse_monthly(first.path, "monthly")
        times = np.unique(stamps % DAY).astype(int)
        if len(times) * seconds != DAY or (np.diff(times) != seconds).any():
            shown = listing([f"{time // HOUR:02d}:{time % HOUR // 60:02d}" for time in times], 24)
            mend = ecmwf.ALL_HOURS if ecmwf.is_ecmwf(first) else _GET_ALL_HOURS
            raise InputError(f"{first.path}: {first.name} is only for {shown}, which is part of each day. {mend}")
        for each in variables:
            if len(own := np.unique(each.time.seconds)) > 2 and np.diff(own).min() >= 0.99 * DAY and each.is_per_day:
                raise InputError(
                    f"{each.path}: it is daily, and other files of {element.label} are not. Keep one kind."
                )
        is_of_interval = element not in STATISTICS or first.method in STATISTICS.values()
        begins_late = is_of_interval and stamps[0] % DAY == seconds
        is_ecmwf = ecmwf.is_ecmwf(first) or first.name == "tp"
        steps = cls(element, first, seconds, not times[0] and (is_ecmwf or begins_late))
        if element in STATISTICS and not steps._covers_each:
            raise InputError(
                f"{first.path}: {first.name} has a value every {steps._hours}, from which the day's {element.label} "
                f"cannot be told. {_GET_ALL_HOURS}"
            )
        if element not in STATISTICS and first.is_rate and not steps._covers_each:
            raise steps._part_of_each_step()
        return steps

    @property
    def count(self) -> int:
        return DAY // self.seconds

    @property
    def _hours(self) -> str:
        return "hour" if self.seconds == HOUR else f"{self.seconds / HOUR:g} hours"

    @property
    def _covers_each(self) -> bool:
        """Whether each value stands for the whole of its step."""
        first = self.first
        if self.element in STATISTICS:
            return self.seconds <= HOUR or (first.method == STATISTICS[self.element] and not ecmwf.is_ecmwf(first))
        if first.time.width:
            return first.time.width >= self.seconds - 60
        is_declared = first.method == ("mean" if first.is_rate else "sum")
        has_interval = "interval" in str(first.array.attrs.get("cell_methods")) and not first.is_rate
        is_ecmwf = ecmwf.is_ecmwf(first) or first.name == "tp"
        return self.seconds <= HOUR or (is_declared and not has_interval and not is_ecmwf)

    def middles(self, variable: GridVariable) -> Floats:
        """A time within each record's step."""
        if 0 < variable.time.width <= self.seconds:
            return variable.time.middles
        return _to_minutes(variable.time.seconds) - self.seconds / 2 * self.is_stamped_at_end

    def to_days(self, values: Values, ends_record: bool, notes: list[str]) -> Values:
        """From a year's values by step and place, each in degrees or as an amount. They are changed."""
        by_day, name = values.reshape(-1, self.count, values.shape[1]), self.first.name
        own_time = "days run from 00:00 in the file's own time, which is usually UTC"
        if self.element in STATISTICS:
            notes.append(f"the {self.element.label} is taken from {name}, every {self._hours}; {own_time}")
            extremes = (np.fmin if STATISTICS[self.element] == "min" else np.fmax).reduce(by_day, axis=1)
            return np.where(np.isnan(by_day).sum(axis=1) * self.seconds <= HOUR, extremes, np.nan)
        is_running = self._is_running(by_day)
        if not (is_running or self._covers_each or not np.nansum(values)):
            raise self._part_of_each_step()
        # A download of whole years stops short of the 00:00 that ends the last.
        if ends_record and np.isnan(by_day[-1, -1]).all() and not np.isnan(by_day[-1, -2]).all():
            by_day[-1, -1] = by_day[-1, -2] if is_running else 0.0
            notes.append(
                f"it lacks the last {self._hours} of its last 31 December, taken to have no {self.element.label}"
            )
        if is_running:
            notes.append(f"{name} is a running total, so each day takes the value that ends it; {own_time}")
            return by_day[:, -1]
        notes.append(f"{name} is summed to days, from a value every {self._hours}; {own_time}")
        return by_day.sum(axis=1)

    def _is_running(self, by_day: Values) -> bool:
        """A running total rises through the day, and falls only where it starts again."""
        flat = by_day.reshape(-1, by_day.shape[2])
        changes = np.nan_to_num(np.diff(flat, axis=0, prepend=flat[:1])).reshape(by_day.shape)
        rises, falls = (np.maximum(sign * changes, 0).sum(axis=(0, 2)) for sign in (1, -1))
        noise = _NOISE * (rises.sum() + falls.sum())
        restarts = np.flatnonzero(falls > noise)
        if len(restarts) > 2 or np.delete(falls, restarts).sum() > noise:
            return False
        growth, first = np.delete(rises, restarts), self.first
        ends_at_midnight = self.is_stamped_at_end or self.seconds <= HOUR
        if restarts.tolist() == [0] and growth.sum() > noise and ends_at_midnight and not first.is_rate:
            return True
        if np.count_nonzero(growth > noise) > 2:
            raise InputError(
                f"{first.path}: {first.name} is a running total whose values do not start and end with each day, so "
                "it must not be summed. Give each hour's own amount or, from ERA5-Land, all 24 hours as they come."
            )
        return False

    def _part_of_each_step(self) -> InputError:
        first = self.first
        opening = f"{first.path}: {first.name} has a value every {self._hours}"
        if first.time.width:
            return InputError(
                f"{opening}, and its time bounds show that each covers only {first.time.width / HOUR:g} of them. "
                f"{_GET_ALL_HOURS}"
            )
        if ecmwf.is_ecmwf(first) or first.name == "tp":
            return InputError(
                f"{opening}, and in ERA5 each is of a single hour, so they cover only part of each day. "
                f"{ecmwf.ALL_HOURS}"
            )
        return InputError(
            f"{opening}, and nothing says that each covers all {self._hours}; in ERA5 each is of a single hour. "
            f"{_GET_ALL_HOURS} If its maker says that each does cover them, set its `cell_methods` attribute to "
            f'"time: {"mean" if first.is_rate else "sum"}".'
        )


def _to_minutes(seconds: Floats) -> Floats:
    """Hours that are stored as parts of a day are not exact."""
    return 60 * np.round(seconds / 60)

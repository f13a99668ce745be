"""Whether a variable that has one value a day covers the whole of each day, and which day that is."""

import re

import numpy as np

from edysgrid.errors import InputError
from edysgrid.inputs.weather.elements import PRECIPITATION, Element
from edysgrid.inputs.weather.grids import ecmwf
from edysgrid.inputs.weather.grids.grid_file import GridVariable
from edysgrid.inputs.weather.grids.time_axis import DAY, HOUR
from edysgrid.inputs.weather.grids.variable_names import STATISTICS, is_short_term_temperature
from edysgrid.inputs.weather.record import Values

# Single hours that came to this in a year would be of a place with nearly 10 m of rain.
_MOST_OF_SINGLE_HOURS_MM = 400
# One hour in six, where 1,500 mm fall.
_FAINT_YEAR_MM = 250
# Even a desert's year has a wetter day.
_FAINT_DAY_MM = 5
_MOST_OF_WHOLE_DAYS_MM = 5000


def is_of_day_before(variable: GridVariable, element: Element) -> bool:
    if element in STATISTICS or variable.is_rate or _stamp(variable):
        return False
    if variable.time.lead_seconds == DAY:
        return variable.time.variable.name == "valid_time"
    return ecmwf.is_ecmwf(variable) and ecmwf.is_as_downloaded(variable) and ecmwf.is_land(variable)


def require_whole_days(variable: GridVariable, element: Element) -> None:
    """By what the file says."""
    if element in STATISTICS:
        return _require_extremes(variable, element)
    name, hours, is_ecmwf = f"{variable.path}: {variable.name}", variable.time.width / HOUR, ecmwf.is_ecmwf(variable)
    # CDO's bounds run from a day's first time to its last.
    if 0 < hours < (12 if variable.statistic and not is_ecmwf else 23):
        raise InputError(
            f"{name} covers only {hours:g} of each day's 24 hours, as its time bounds show. Download the daily "
            "totals, or all 24 hours of each day, and give the files as they come."
        )
    if variable.is_rate and not variable.is_per_day:
        is_sampled = is_ecmwf and (ecmwf.is_as_downloaded(variable) or (_stamp(variable) and not variable.method))
        if is_sampled or (variable.method == "point" and not hours and not variable.statistic):
            raise InputError(
                f"{name} is the rate at {_clock(variable)} alone, and not the day's mean. Download the daily means, "
                "or all 24 hours of each day, and give the files as they come."
            )
    if not is_ecmwf or variable.is_rate or variable.time.lead_seconds == DAY:
        return None
    if _stamp(variable) and not hours and (ecmwf.is_as_downloaded(variable) or ecmwf.is_land(variable)):
        raise _refusal(
            variable,
            f"has one value a day, at {_clock(variable)}. In ERA5 that is the rain of a single hour, and in ERA5-Land "
            "the rain since 00:00, so it covers only part of each day",
        )
    if ecmwf.is_land(variable) and not is_of_day_before(variable, element):
        raise _refusal(
            variable,
            "seems to be ERA5-Land's, made into days. Its hours are running totals, so their sum, mean or maximum is "
            "not the day's rain",
        )
    if "mean" in (variable.method, variable.statistic) and variable.units == "m":
        raise _refusal(variable, "is the mean of each day's hours, which is a 24th of the day's rain")
    if variable.method == "sum" and _interval_hours(variable) > 1:
        raise _refusal(variable, f"is the sum of one hour in every {_interval_hours(variable):g}")
    return None


def doubt_of(variable: GridVariable, element: Element, year: int, values: Values) -> str:
    """Where a file cannot say that it has whole days, the year's rain may show that it has not. Returns a note."""
    is_doubted = ecmwf.is_ecmwf(variable) or (not variable.time.width and 0 < _interval_hours(variable) < 24)
    is_doubted |= variable.method == "point" and not variable.time.width
    # A user who converts ERA5's rain to mm may keep nothing but its name.
    if (
        element is not PRECIPITATION
        or not (is_doubted or variable.name == "tp")
        or variable.is_rate
        or np.isnan(values).all()
    ):
        return ""
    is_before = is_of_day_before(variable, element)
    note = f"{variable.name} at 00:00 is taken for the whole of the day before, in UTC, as ERA5-Land has it"
    if variable.time.lead_seconds == DAY or (is_before and ecmwf.is_named_land(variable)):
        return note * is_before
    total, wettest = 365 * float(np.nanmean(values)), float(np.nanmax(values))
    is_untouched = not variable.time.width and (ecmwf.is_as_downloaded(variable) or _stamp(variable))
    if is_doubted and is_untouched and not is_before:
        is_faint = total < _MOST_OF_SINGLE_HOURS_MM
    else:
        is_faint = total < _FAINT_YEAR_MM and wettest < _FAINT_DAY_MM and variable.time.width != DAY
    if is_faint:
        raise _refusal(
            variable,
            f"has one value a day, at {_clock(variable)}, and comes to only {total:,.1f} mm in {year}. It may "
            "cover only part of each day, as a single hour of ERA5 does, or a mean of hours, or a sum of some",
        )
    if total > _MOST_OF_WHOLE_DAYS_MM and not is_before and variable.name == "tp":
        raise _refusal(variable, f"comes to {total:,.0f} mm in {year}, as if ERA5-Land's running totals were summed")
    if is_before:
        return note
    return (
        f"{variable.name} is taken for whole days' totals, which the file does not prove. Take this as a warning: it "
        "is far too low if its values are single hours, or were made from fewer than all 24"
    )


def _require_extremes(variable: GridVariable, element: Element) -> None:
    if not is_short_term_temperature(variable.name) or STATISTICS[element] in (variable.method, variable.statistic):
        return
    is_grib = "GRIB_stepType" in variable.array.attrs or variable.name in ("t2m", "mn2t", "mx2t")
    if variable.method or variable.statistic or (is_grib and ecmwf.is_as_downloaded(variable)):
        raise InputError(
            f"{variable.path}: {variable.name} has one value a day, which is not the day's {element.label}. Download "
            "the daily minimum and maximum, or all 24 hours of each day."
        )


def _stamp(variable: GridVariable) -> int:
    """In minutes after midnight."""
    return round(float(np.median(variable.time.seconds % DAY)) / 60)


def _clock(variable: GridVariable) -> str:
    return "{:02d}:{:02d}".format(*divmod(_stamp(variable), 60))


def _interval_hours(variable: GridVariable) -> float:
    """In CF this is the spacing of the values that were summed, but some files mean the length of the sum."""
    found = re.search(r"sum\s*\(interval:\s*(\d+\.?\d*)\s*(h|min)", str(variable.array.attrs.get("cell_methods", "")))
    return float(found[1]) / (1 if found[2] == "h" else 60) if found else 0.0


def _refusal(variable: GridVariable, problem: str) -> InputError:
    return InputError(
        f"{variable.path}: {variable.name} {problem}. {ecmwf.ALL_HOURS} If you know that each value is already a "
        f'whole day\'s total, set its `units` attribute to "{variable.unit_name or "m"}/day".'
    )

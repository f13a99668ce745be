"""What no place's weather is like, and which therefore shows a misread file."""

import numpy as np
from numpy.typing import NDArray

HOT_QUANTILE = 0.95
DAYS_OF_ALL_SEASONS = 250
# From memory: Dallol's mean daily maximum is about 41 C, and a twentieth of Death Valley's days pass 49 C.
_HOTTEST_MEAN_C, _HOTTEST_DAYS_C = 43.0, 53.0
# No plant grows where even the hottest days are as cold as this.
_COLDEST_HOT_DAYS_C = 5.0
_WETTEST_MM_DAY = 20.0


def are_too_hot(maximum_c: NDArray[np.float64], of_all_seasons: bool = True) -> bool:
    is_hot_on_average = of_all_seasons and maximum_c.mean() > _HOTTEST_MEAN_C
    return bool(is_hot_on_average or np.quantile(maximum_c, HOT_QUANTILE) > _HOTTEST_DAYS_C)


def are_too_cold(maximum_c: NDArray[np.float64]) -> bool:
    return bool(np.quantile(maximum_c, HOT_QUANTILE) < _COLDEST_HOT_DAYS_C)


def are_running_totals(daily_mm: NDArray[np.float64]) -> bool:
    """They stand still between storms, rise by uneven steps, and fall only when they are set back to zero."""
    steps = np.diff(daily_mm).round(6)
    rises, standing = steps[steps > 0], (steps == 0) & (daily_mm[1:] > 0)
    is_stepped = standing.mean() > 0.15 and len(rises) > 2 * np.sum(steps < 0)
    # A gauge's reading may also waver, or rise on every day.
    is_vast_and_smooth = daily_mm.mean() > _WETTEST_MM_DAY and np.abs(steps).mean() < 0.1 * daily_mm.mean()
    return bool((is_stepped or is_vast_and_smooth) and len(np.unique(rises)) > 3)

"""Daily weather from one station."""

import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.dates import read_dates
from edysgrid.inputs.tables import read_table

# Above the wettest day on record, so a larger value is a code for missing data.
MAX_DAILY_PRECIPITATION_MM = 2000.0


def read_precipitation(path: Path, first: datetime.date, last: datetime.date) -> NDArray[np.float64]:
    """Precipitation (mm) on each day from `first` to `last`. Values outside that span are not read."""
    table = read_table(path, ["date", "precip_mm"])
    if not len(table):
        raise InputError(f"{path}: there are no rows below the header. Give one row for each day.")
    dates = read_dates(table, "date")
    table.require_unique(date=dates.tolist())
    wanted = np.arange(np.datetime64(first), np.datetime64(last) + np.timedelta64(1, "D"))
    if wanted[0] < dates.min() or wanted[-1] > dates.max():
        raise InputError(
            f"{path}: the record runs from {dates.min()} to {dates.max()}, but the run needs {first} to {last}. "
            "Change `start` or `years`, or lengthen the record."
        )
    missing = np.setdiff1d(wanted, dates)
    if len(missing):
        shown = ", ".join(str(day) for day in missing[:5]) + (", ..." if len(missing) > 5 else "")
        raise InputError(
            f"{path}: the weather has a gap; {len(missing)} of the run's days have no row ({shown}). "
            "Add a row for each day, with 0 for a dry one."
        )
    order = np.argsort(dates)
    rows = order[np.searchsorted(dates[order], wanted)].tolist()
    for day, row in zip(wanted, rows, strict=True):
        if table.cells["precip_mm"][row].casefold() in ("", "na", "n/a", "nan", "null", "-9999", "-999"):
            raise table.error(row, "precip_mm", f"The weather has a gap on {day}. Fill it, with 0 for a dry day.")
    return table.numbers("precip_mm", 0.0, MAX_DAILY_PRECIPITATION_MM, rows=rows)

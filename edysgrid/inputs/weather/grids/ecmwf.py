"""What shows that a variable is from ERA5 or ERA5-Land, whose files do not say how long each value's interval is.

ERA5 gives the amount of the hour that ends at each time. ERA5-Land gives the total since the last 00:00 UTC, so its
value at 00:00 is the whole of the day before. See ECMWF's "Conversion table for accumulated variables".
"""

import re

import numpy as np

from edysgrid.inputs.weather.grids.grid_file import GridVariable

ALL_HOURS = (
    "ERA5 needs all 24 hours of each day: download them, and give the files as they come, with nothing summed or "
    "averaged."
)

_STEP_TYPES = ("accum", "avg", "min", "max")
# The new and the old Climate Data Store's. xarray counts in days once it has resampled a file.
_TIME_UNITS = ("seconds since 1970-01-01", "hours since 1900-01-01")
_LAND_CELL_DEGREES = 0.1


def is_ecmwf(variable: GridVariable) -> bool:
    """Of values over an interval, and not of a moment. The old Climate Data Store's files have only the name."""
    attrs = variable.array.attrs
    if attrs.get("GRIB_stepType") in _STEP_TYPES:
        return bool(variable.dataset.attrs.get("GRIB_centre", "ecmf") == "ecmf")
    is_named = variable.name == "tp" or str(attrs.get("long_name")).casefold() == "total precipitation"
    is_in_metres = attrs.get("units") == "m" or (variable.name == "tp" and "units" not in attrs)
    return (is_named and is_in_metres) or variable.name in ("mn2t", "mx2t", "mtpr")


def is_as_downloaded(variable: GridVariable) -> bool:
    time = variable.time
    is_reduced = variable.statistic or "time_shift" in time.variable.attrs or time.bounds is not None
    return time.units.startswith(_TIME_UNITS) and not is_reduced


def is_named_land(variable: GridVariable) -> bool:
    return bool(re.search(r"era5?[\W_]?land", f"{variable.path.name} {variable.dataset.attrs}".casefold()))


def is_land(variable: GridVariable) -> bool:
    """ERA5's cells are 0.25 degrees."""
    axes = [axis for kind in ("longitude", "latitude") if (axis := variable.axis(kind)) is not None and axis.size > 1]
    sizes = [abs(float(np.diff(axis.to_numpy().ravel()[:2])[0])) for axis in axes]
    size = variable.array.attrs.get("GRIB_iDirectionIncrementInDegrees", sizes[0] if sizes else 0)
    return is_named_land(variable) or bool(abs(size - _LAND_CELL_DEGREES) < 1e-3)

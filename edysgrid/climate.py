"""Reference evapotranspiration and the climate indices of Fretwell (2009), for any xarray of daily temperatures.

Temperatures have a dimension `time` and any others, and may be dask arrays. They are in degrees C, unless their `units`
say K or F. Indices need whole calendar years, and come along a dimension `year`. A day counts from 1 January. It is NaN
if there is no such day, and all of a year's indices are NaN where any of its days is.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from edysgrid.errors import InputError
from edysgrid.inputs.units import TEMPERATURE_C, unit_named
from edysgrid.inputs.weather.elements import MAXIMUM_TEMPERATURE, MINIMUM_TEMPERATURE
from edysgrid.inputs.weather.evapotranspiration import DRY_INTERIOR, HUMID_COAST, reference_evapotranspiration_mm
from edysgrid.irrigation.indices import BASES_C, Temperatures, degree_day_names, tsum_name
from edysgrid.irrigation.variables import HEAT, REGISTRY

__all__ = ["corn_season", "degree_days", "extremes", "frosts", "indices", "reference_evapotranspiration", "tsum_day"]

_Indices = Callable[[Temperatures], Mapping[str, Any]]


def reference_evapotranspiration(
    tmin: xr.DataArray,
    tmax: xr.DataArray,
    latitude: float | xr.DataArray,
    elevation_m: float | xr.DataArray,
    coastal: bool = False,
) -> xr.DataArray:
    """Each day's grass reference (mm), by FAO Penman-Monteith with sunshine, humidity and wind estimated."""
    tmin, tmax = _in_celsius(tmin, tmax)
    if np.any(np.abs(latitude) > 90):
        raise InputError("latitude must be in degrees, from -90 to 90.")
    time = tmin["time"].dt
    days = (time.year.to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    days = days + (time.dayofyear.to_numpy() - 1).astype("timedelta64[D]")
    equation = functools.partial(_reference, days, HUMID_COAST if coastal else DRY_INTERIOR)
    found = _along_time(equation, tmin, tmax, latitude, elevation_m, output_core_dims=[["time"]])
    attrs = {"units": "mm", "long_name": "grass reference evapotranspiration"}
    return found.transpose(*tmin.dims, ...).rename("reference_evapotranspiration").assign_attrs(attrs)


def indices(tmin: xr.DataArray, tmax: xr.DataArray, bases_c: Sequence[float] = BASES_C) -> xr.Dataset:
    """All of the following, with the degree days of each base and the Tsum days from 200 to 600."""
    return _yearly(functools.partial(Temperatures.indices, bases_c=tuple(bases_c)), tmin, tmax)


def frosts(tmin: xr.DataArray) -> xr.Dataset:
    """`last_frost`, `first_frost`, `killing_frost` and `frost_free_days`."""
    return _yearly(Temperatures.frosts, tmin, tmin)


def degree_days(tmin: xr.DataArray, tmax: xr.DataArray, base_c: float = 5) -> xr.Dataset:
    """The season above a base and its sum: for 5 C, `gdd5_start`, `gdd5_end` and `gdd5`."""
    return _yearly(lambda year: dict(zip(degree_day_names(base_c), year.degree_days(base_c), strict=True)), tmin, tmax)


def corn_season(tmin: xr.DataArray, tmax: xr.DataArray) -> xr.Dataset:
    """`corn_start`, `silage_corn_end` and `corn_heat_units`."""
    return _yearly(Temperatures.corn, tmin, tmax)


def tsum_day(tmin: xr.DataArray, tmax: xr.DataArray, total: float) -> xr.DataArray:
    """The day on which the positive mean temperatures since 1 January reach `total`."""
    return _yearly(lambda year: {tsum_name(total): year.tsum_days((total,))[0]}, tmin, tmax)[tsum_name(total)]


def extremes(tmin: xr.DataArray, tmax: xr.DataArray) -> xr.Dataset:
    """`absolute_tmin` and `absolute_tmax`, and the first day of each."""
    return _yearly(Temperatures.extremes, tmin, tmax)


def _in_celsius(*temperatures: xr.DataArray) -> tuple[xr.DataArray, ...]:
    converted = []
    for array in temperatures:
        if not isinstance(array, xr.DataArray) or "time" not in array.dims or not hasattr(array["time"], "dt"):
            raise InputError("Give each temperature as a DataArray with a dimension `time` of dates.")
        unit = unit_named(str(array.attrs.get("units", "C")), TEMPERATURE_C)
        if unit is None:
            raise InputError(f"A temperature cannot be in {array.attrs['units']!r}. Give it the units degC, K or degF.")
        converted.append(((array.astype(float) - unit.zero) * unit.scale).drop_attrs(deep=False))
    try:
        return xr.broadcast(*xr.align(*converted, join="exact"))
    except ValueError as error:
        raise InputError(f"tmin and tmax are not on the same days and places ({error}). Align them.") from error


def _along_time(function: Callable[..., Any], tmin: Any, tmax: Any, *more: Any, **options: Any) -> xr.DataArray:
    whole = (array.chunk(time=-1) if array.chunks else array for array in (tmin, tmax))
    core = [["time"], ["time"], *[[] for _ in more]]
    return xr.apply_ufunc(
        function,
        *whole,
        *more,
        input_core_dims=core,
        dask="parallelized",
        output_dtypes=[float],
        keep_attrs=False,
        **options,
    ).assign_coords({name: values for name, values in tmin.coords.items() if "time" not in values.dims})


def _reference(days: Any, air: tuple[float, float], tmin: Any, tmax: Any, latitude: Any, elevation_m: Any) -> Any:
    arrays = np.broadcast_arrays(tmin, tmax, np.expand_dims(latitude, -1), np.expand_dims(elevation_m, -1))
    minimum, maximum, north, height = (values.reshape(-1, len(days)).T for values in arrays)
    _check(minimum, maximum)
    return reference_evapotranspiration_mm(minimum, maximum, days, north[0], height[0], *air).T.reshape(arrays[0].shape)


def _yearly(of_year: _Indices, tmin: xr.DataArray, tmax: xr.DataArray) -> xr.Dataset:
    tmin, tmax = _in_celsius(tmin, tmax)
    names, time, years = list(of_year(Temperatures(*np.zeros((2, 365, 1))))), tmin["time"].dt, []
    numbers = np.unique(time.year)
    for number in numbers:
        rows = np.flatnonzero(time.year == number)
        length = int(time.days_in_year[rows[0]])
        if len(rows) < min(length, 365) or not np.array_equal(time.dayofyear[rows], np.arange(1, len(rows) + 1)):
            raise InputError(f"The temperatures of {number} are not one for each day, in order. Select whole years.")
        sizes = {"output_core_dims": [["index"]], "dask_gufunc_kwargs": {"output_sizes": {"index": len(names)}}}
        years.append(
            _along_time(functools.partial(_stacked, of_year), tmin.isel(time=rows), tmax.isel(time=rows), **sizes)
        )
    if not years:
        raise InputError("The temperatures have no days. Select whole years.")
    found = xr.concat(years, xr.DataArray(numbers, dims="year", name="year"), coords="minimal", compat="override")
    return xr.Dataset({name: found.isel(index=index).assign_attrs(_attrs(name)) for index, name in enumerate(names)})


def _check(minimum: Any, maximum: Any) -> None:
    if np.any(minimum < MINIMUM_TEMPERATURE.low) or np.any(maximum > MAXIMUM_TEMPERATURE.high):
        raise InputError("Some temperatures cannot be in degrees C. Give them the attribute `units`, such as K.")
    if np.sum(minimum > maximum) > np.sum(minimum <= maximum):
        raise InputError("tmin is above tmax on most days. Swap them.")


def _stacked(of_year: _Indices, tmin: Any, tmax: Any) -> Any:
    minimum, maximum = (values.reshape(-1, values.shape[-1]).T for values in (tmin, tmax))
    _check(minimum, maximum)
    is_whole, found = np.isfinite(minimum + maximum).all(axis=0), of_year(Temperatures(minimum, maximum))
    is_day = [name.endswith(("_frost", "_start", "_end", "_day")) for name in found]
    values = np.column_stack(list(found.values()))
    return np.where(is_whole[:, None] & ~((values == 0) & is_day), values, np.nan).reshape(*tmin.shape[:-1], len(found))


def _attrs(name: str) -> dict[str, str]:
    if name in REGISTRY.variables:
        return REGISTRY.variables[name].attrs
    return {"units": "1" if "_" in name else HEAT, "long_name": name.replace("_", " ")}

"""Results as a CF NetCDF file."""

import contextlib
import datetime
import uuid
from pathlib import Path
from typing import Any

import cftime
import dask
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends.common import ArrayWriter

from edysgrid.store.results.writing import CONVENTIONS, TIME_AXIS

_SPACE = ("y", "x", "plot")
_MOST_IN_A_CHUNK = 512


def write_netcdf(results: xr.Dataset, is_yearly: bool, path: Path) -> None:
    """With the grid's axes last, where GIS software looks for them, and the interval that each flux covers."""
    dataset = results.transpose(..., "time", *_SPACE, missing_dims="ignore").drop_encoding().copy()
    days, bounds, calendar = _days(dataset.indexes["time"], is_yearly)
    dataset = dataset.assign_coords(time=("time", days, TIME_AXIS | calendar | {"long_name": "time"}))
    for axis in {"x", "y"} & set(dataset.dims):
        # For a grid with no CRS, or GDAL would not know its axes.
        usual = {"axis": axis.upper(), "standard_name": f"projection_{axis}_coordinate", "units": "m"}
        dataset[axis].attrs = usual | dataset[axis].attrs
    encoding: dict[Any, Any] = {name: {"_FillValue": None} for name in dataset.coords}
    for name, array in dataset.items():
        chunks = [min(size, _MOST_IN_A_CHUNK) if dim in _SPACE else 1 for dim, size in array.sizes.items()]
        encoding[name] = (
            {"compression": "zlib", "complevel": 1, "shuffle": True, "chunksizes": chunks} if array.size else {}
        )
        array.attrs |= {"grid_mapping": "spatial_ref"} if "spatial_ref" in dataset.coords else {}
    dataset = dataset.chunk({dim: _MOST_IN_A_CHUNK for dim in _SPACE if dim in dataset.dims})
    dataset = dataset.assign_coords(
        {name: labels.variable.compute() for name, labels in dataset.coords.items() if name not in dataset.dims}
    )
    dataset = dataset.reset_coords([name for name in dataset.coords if name == "spatial_ref"])
    dataset["time_bounds"] = ("time", "ends"), bounds
    history = f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ} edysgrid export"
    dataset.attrs |= CONVENTIONS | {"title": dataset.attrs["title"] or "edysgrid results", "history": history}
    if str(path.absolute()).isascii():
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
    else:
        _write_from_within(dataset, encoding, path)


def _write_from_within(dataset: xr.Dataset, encoding: dict[Any, Any], path: Path) -> None:
    """On Windows the NetCDF library cannot open a path with accents, but can make a plain name in such a folder."""
    import netCDF4

    plain = path if path.name.isascii() else path.with_name(f"{uuid.uuid4().hex}.nc")
    with contextlib.chdir(path.parent):
        store = xr.backends.NetCDF4DataStore(netCDF4.Dataset(plain.name, "w"))
    # An open file cannot be sent to a cluster's workers.
    with contextlib.closing(store), dask.config.set(scheduler="threads"):
        writer = ArrayWriter()
        dataset.dump_to_store(store, writer=writer, encoding=encoding)
        writer.sync()
    plain.replace(path)


def _days(dates: Any, is_yearly: bool) -> tuple[NDArray[np.int32], NDArray[np.int32], dict[str, str]]:
    """The times and their bounds, counted from the first bound, and the attributes that say so."""
    calendar = getattr(dates[0], "calendar", "proleptic_gregorian")
    starts = [12 * date.year + (0 if is_yearly else date.month - 1) for date in dates]
    units = f"days since {starts[0] // 12:04d}-{starts[0] % 12 + 1:02d}-01"

    def count(month: int, day: int = 1) -> int:
        return int(cftime.date2num(cftime.datetime(month // 12, month % 12 + 1, day, calendar=calendar), units))

    days = [count(12 * date.year + date.month - 1, date.day) for date in dates]
    bounds = [(count(start), count(start + (12 if is_yearly else 1))) for start in starts]
    described = {"units": units, "calendar": calendar, "bounds": "time_bounds"}
    return np.array(days, np.int32), np.array(bounds, np.int32), described

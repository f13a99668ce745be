"""Reading the Zarr store of a run folder."""

import rioxarray  # noqa: F401  (gives xarray objects their `rio` attribute)
import xarray as xr

from edysgrid.errors import InputError
from edysgrid.store.files import zarr_store
from edysgrid.store.run_folder import RunFolder


def open_stored(folder: RunFolder, lazily: bool = True) -> xr.Dataset:
    """As it is packed. If not `lazily` through dask, it is still read only as it is indexed."""
    times = folder.read_manifest()["times_complete"]
    unfinished = f"{folder.path}: this run has not finished its first year. Wait for it, or pass --resume."
    if not times:
        raise InputError(unfinished)
    try:
        results = xr.open_zarr(
            zarr_store(folder.results),
            zarr_format=2,
            consolidated=True,
            decode_coords="all",
            decode_timedelta=False,
            chunks={} if lazily else None,
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder.results}: it is missing or damaged ({error}). Run again with --overwrite."
        ) from error
    if not results.sizes["time"]:
        raise InputError(unfinished)
    for name in results.coords:
        results.coords[name].variable.load()
    # numpy's own strings cannot be missing, so xarray could not align two runs by them.
    results = results.assign_coords(
        {k: v.variable.astype(object) for k, v in results.coords.items() if v.dtype.kind == "T"}
    )
    if results["time"].dtype == object:
        # Matplotlib cannot draw along cftime's dates, which stand in for those that nanoseconds cannot reach.
        results = results.assign_coords(year=("time", results["time"].dt.year.to_numpy(), {"long_name": "year"}))
    return results.isel(time=slice(times))

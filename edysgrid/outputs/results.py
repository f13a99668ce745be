"""A run's results as a lazy dataset."""

from pathlib import Path

import rioxarray  # noqa: F401  (gives xarray objects their `rio` attribute)
import xarray as xr

from edysgrid.engine.run_folder import RunFolder
from edysgrid.engine.shared_results import expanded
from edysgrid.errors import InputError


def open_results(out: str | Path) -> xr.Dataset:
    """Open the results in a run folder, lazily and with their CRS. An unfinished run gives its finished years."""
    folder = RunFolder(out)
    times = folder.read_manifest()["times_complete"]
    if not times:
        raise InputError(f"{folder.path}: this run has not finished its first year. Wait for it, or pass --resume.")
    try:
        results = xr.open_zarr(folder.results, consolidated=True, decode_coords="all", decode_timedelta=False)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{folder.results}: it is missing or damaged ({error}). Run again with --overwrite."
        ) from error
    for name in results.coords:
        results.coords[name].variable.load()
    return expanded(results.isel(time=slice(times)))

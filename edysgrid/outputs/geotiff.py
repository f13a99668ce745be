"""One variable at one time as a cloud-optimised GeoTIFF."""

import itertools
import re
from pathlib import Path

import numpy as np
import rasterio
import xarray as xr
from rasterio.errors import RasterioError

from edysgrid.errors import InputError, suggest

_TIME = re.compile(r"(\d{4})(?:-(\d{1,2})(?:-(\d{1,2}))?)?")


def export_geotiff(results: xr.Dataset, name: str, time: str | None, out: Path) -> str:
    """Write one band for each species, layer or combination of them. Returns the period written."""
    if name not in results.data_vars:
        raise InputError(f"This run did not save {name!r}. {suggest(name, map(str, results.data_vars))}")
    if "plot" in results.dims:
        raise InputError("This run has plots and no grid, so it has no maps. Read it with edysgrid.open_results.")
    array, period = _at_time(results[name], time)
    across = [dim for dim in array.dims if dim not in ("y", "x")]
    labels = ([f"layer {n}" if dim == "layer" else str(n) for n in array[dim].to_numpy()] for dim in across)
    bands = [" ".join(parts) or name for parts in itertools.product(*labels)]
    values = array.transpose(*across, "y", "x").to_numpy().reshape(len(bands), array.sizes["y"], array.sizes["x"])
    described = {key: results[name].attrs[key] for key in ("units", "long_name", "cell_methods")}
    # Written beside its place and then renamed, so that a failure leaves no half file and harms no old one.
    partial = out.with_name(f".{out.name}.partial")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with rasterio.open(
            partial,
            "w",
            driver="COG",
            count=len(bands),
            height=values.shape[1],
            width=values.shape[2],
            dtype="float64",
            nodata=np.nan,
            crs=results.rio.crs,
            transform=results.rio.transform(),
            compress="deflate",
            predictor="yes",
            bigtiff="if_safer",
            overview_resampling="nearest" if name == "burned" else "average",
        ) as raster:
            raster.write(values)
            raster.descriptions = bands
            raster.units = [described["units"]] * len(bands)
            raster.update_tags(variable=name, time=period, **described, **results.attrs)
        partial.replace(out)
    except (OSError, RasterioError) as error:
        raise InputError(f"{out}: cannot be written ({error}). Choose another place.") from error
    finally:
        if partial.is_file():
            partial.unlink()
    return period


def _at_time(array: xr.DataArray, time: str | None) -> tuple[xr.DataArray, str]:
    """A year of a monthly run gives the sum of a flux, or a stock as it stood in December."""
    months = [str(month) for month in array["time"].to_numpy().astype("datetime64[M]")]
    wanted = months[-1]
    if time is not None:
        parts = _TIME.fullmatch(time.strip())
        if not parts:
            raise InputError(f"--time {time}: write a year or a month, such as {wanted[:4]} or {wanted}.")
        wanted = f"{parts[1]}-{int(parts[2]):02d}" if parts[2] else parts[1]
    chosen = [index for index, month in enumerate(months) if month.startswith(wanted)]
    yearly = len({month[5:] for month in months}) == 1
    if not chosen:
        every = "year" if yearly else "month"
        raise InputError(
            f"--time {time}: the run has results every {every} from {months[0]} to {months[-1]}. Pick one."
        )
    if array.attrs["cell_methods"] == "time: sum":
        return array.isel(time=chosen).sum("time", skipna=False), wanted[:4] if yearly else wanted
    return array.isel(time=chosen[-1]), months[chosen[-1]]

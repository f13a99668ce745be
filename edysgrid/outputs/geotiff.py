"""One variable at one time as a cloud-optimised GeoTIFF."""

import itertools
import re
import tempfile
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from edysgrid.errors import InputError, suggest

_TIME = re.compile(r"(\d{4})(?:-(\d{1,2})(?:-(\d{1,2}))?)?")
_WHOLE_NUMBERS = ("burned", "crown_fires", "plot_type")
_STRIP_ROWS = 512
_COMPRESSED = {"compress": "deflate", "predictor": "yes", "bigtiff": "if_safer"}
_GDAL = {"GDAL_NUM_THREADS": "ALL_CPUS"}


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
    described = {key: results[name].attrs[key] for key in ("units", "long_name", "cell_methods")}
    tags = {"variable": name, "time": period, **described, **results.attrs}
    resampling = "nearest" if name in _WHOLE_NUMBERS else "average"
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        # Made beside its place and then renamed, so that a failure leaves no half file and harms no old one.
        with tempfile.TemporaryDirectory(prefix=f".{out.name}.", dir=out.parent) as folder, rasterio.Env(**_GDAL):
            plain, optimised = Path(folder, "plain.tif"), Path(folder, "optimised.tif")
            _write_tiles(array.transpose(*across, "y", "x"), results, bands, tags, plain)
            rasterio.shutil.copy(plain, optimised, driver="COG", overview_resampling=resampling, **_COMPRESSED)
            optimised.replace(out)
    except (OSError, RasterioError, CPLE_BaseError) as error:
        raise InputError(f"{out}: cannot be written ({error}). Choose another place.") from error
    return period


def _write_tiles(array: xr.DataArray, results: xr.Dataset, bands: list[str], tags: dict[str, str], path: Path) -> None:
    """A strip at a time, for all the species of a large grid would not fit in memory."""
    height, width = array.shape[-2:]
    grid = {"height": height, "width": width, "crs": results.rio.crs, "transform": results.rio.transform()}
    options = {"tiled": True, "interleave": "band", "compress": "zstd", "zstd_level": 1, "bigtiff": "if_safer"}
    with rasterio.open(
        path, "w", "GTiff", count=len(bands), dtype="float64", nodata=np.nan, **grid, **options
    ) as raster:
        for top in range(0, height, _STRIP_ROWS):
            strip = array.isel(y=slice(top, top + _STRIP_ROWS)).to_numpy()
            raster.write(strip.reshape(len(bands), -1, width), window=Window(0, top, width, strip.shape[-2]))
        raster.descriptions = bands
        raster.units = [tags["units"]] * len(bands)
        raster.update_tags(**tags)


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

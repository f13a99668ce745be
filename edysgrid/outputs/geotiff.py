"""One variable, at one date or a series of them, as a cloud-optimised GeoTIFF."""

import itertools
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from numpy.typing import NDArray
from rasterio.windows import Window

from edysgrid.errors import InputError
from edysgrid.outputs.grids import occupied

_SIDE = 512
_MOST_BANDS = 65_535
# Bands of one tile are side by side in a COG, so many bands need small tiles.
_MANY_BANDS = 16
_COMPRESSED = {"compress": "deflate", "predictor": "yes", "bigtiff": "if_safer", "sparse_ok": True}


def write_geotiff(
    results: xr.Dataset, name: str, dates: dict[str, list[int]], inside: NDArray[np.bool_], is_whole: bool, path: Path
) -> None:
    """A band for each date, species, layer or combination of them. A date is the sum of its time steps.

    The overviews of a variable that `is_whole` take the nearest cell, and not a mean.
    """
    across = [dim for dim in results[name].dims if dim not in ("time", "y", "x")]
    array = results[name].transpose("time", *across, "y", "x")
    labels = [[f"{dim} {n}" if dim in ("layer", "age") else str(n) for n in array[dim].to_numpy()] for dim in across]
    bands = [" ".join(parts) or name for parts in itertools.product(*[list(dates)] * (len(dates) > 1), *labels)]
    if not 0 < len(bands) <= _MOST_BANDS:
        mend = "Put {time} in the file's name, for a file a date." if bands else "The run has no plants."
        raise InputError(f"{name} would take {len(bands):,} bands, and a GeoTIFF has 1 to {_MOST_BANDS:,}. {mend}")
    tags = {"variable": name, "time": ", ".join(dates), **array.attrs, **results.attrs}
    grid = {
        "height": len(inside),
        "width": inside.shape[1],
        "crs": results.rio.crs,
        "transform": results.rio.transform(),
    }
    plain, side = path.with_suffix(".plain"), 128 if len(bands) > _MANY_BANDS else _SIDE
    options = {"tiled": True, "blockxsize": side, "blockysize": side, "interleave": "band", "sparse_ok": True}
    options |= {"compress": "zstd", "zstd_level": 1, "bigtiff": "if_safer", "dtype": "float64", "nodata": np.nan}
    with rasterio.Env(GDAL_NUM_THREADS="ALL_CPUS"):
        with rasterio.open(plain, "w", "GTiff", count=len(bands), **grid, **options) as raster:
            for steps, indexes in zip(dates.values(), np.arange(len(bands)).reshape(len(dates), -1) + 1, strict=True):
                dated = array[steps].sum("time", skipna=False) if len(steps) > 1 else array[steps[0]]
                for rows, columns in occupied(inside, (_SIDE, _SIDE)):
                    values = dated[..., rows, columns].to_numpy()
                    window = Window.from_slices(rows, columns)
                    raster.write(values.reshape(-1, *values.shape[-2:]), indexes.tolist(), window=window)
            raster.descriptions, raster.units = bands, [tags["units"]] * len(bands)
            raster.update_tags(**tags)
        resampling = "nearest" if is_whole else "average"
        rasterio.shutil.copy(plain, path, driver="COG", blocksize=side, overview_resampling=resampling, **_COMPRESSED)

"""Single-band rasters, made north-up and put on one grid."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
import rioxarray  # noqa: F401  (gives xarray objects their `rio` attribute)
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from rasterio.crs import CRS
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.warp import reproject

from edysgrid.errors import InputError

# Lets two rasters without a CRS be resampled on to each other.
_ANY_PLANE = CRS.from_wkt('LOCAL_CS["plane",UNIT["metre",1]]')


@dataclass(frozen=True, eq=False)
class Raster:
    path: Path
    values: NDArray[np.float64]
    """NaN where there is no data."""
    transform: Affine
    crs: CRS | None

    def cell_size_m(self) -> tuple[float, float]:
        """Width and height of a cell."""
        if self.crs and self.crs.is_geographic:
            raise InputError(
                f"{self.path}: its cells are in degrees ({self.crs}). Reproject it to a CRS in metres, such as UTM."
            )
        metres = self.crs.linear_units_factor[1] if self.crs and self.crs.is_projected else 1.0
        return self.transform.a * metres, -self.transform.e * metres

    def shares_grid(self, other: "Raster") -> bool:
        same_cells = np.allclose(self.transform[:6], other.transform[:6], rtol=0, atol=1e-6 * other.transform.a)
        same_crs = not self.crs or not other.crs or self.crs == other.crs
        return same_cells and same_crs and self.values.shape == other.values.shape

    def on_grid_of(self, target: "Raster", classes: bool) -> NDArray[np.float64]:
        """The values on another raster's grid, with NaN where they do not cover it."""
        if self.shares_grid(target):
            return self.values
        if bool(self.crs) != bool(target.crs):
            lacking = target if self.crs else self
            raise InputError(
                f"{lacking.path}: it has no CRS, so {self.path.name} cannot be laid on the grid of "
                f"{target.path.name}. Assign it one."
            )
        values = np.full(target.values.shape, np.nan)
        reproject(
            self.values,
            values,
            src_transform=self.transform,
            src_crs=self.crs or _ANY_PLANE,
            src_nodata=np.nan,
            dst_transform=target.transform,
            dst_crs=target.crs or _ANY_PLANE,
            dst_nodata=np.nan,
            resampling=Resampling.nearest if classes else Resampling.bilinear,
        )
        return values

    def labelled(self, values: NDArray[np.generic]) -> xr.DataArray:
        rows, columns = self.values.shape
        coords = {
            "y": self.transform.f + self.transform.e * (np.arange(rows) + 0.5),
            "x": self.transform.c + self.transform.a * (np.arange(columns) + 0.5),
        }
        array = xr.DataArray(values, coords, ("y", "x"))
        if self.crs:
            array = array.rio.write_crs(self.crs).rio.write_coordinate_system()
        return array.rio.write_transform(self.transform)


def read_raster(path: Path) -> Raster:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", NotGeoreferencedWarning)
            with rasterio.open(path) as source:
                if source.count != 1:
                    raise InputError(f"{path}: it has {source.count} bands. Save the one that is meant on its own.")
                values = source.read(1, masked=True).astype(np.float64).filled(np.nan)
                values = values * source.scales[0] + source.offsets[0]
                transform, crs = source.transform, source.crs
    except NotGeoreferencedWarning as error:
        raise InputError(f"{path}: it has no position or cell size. Georeference it.") from error
    except RasterioError as error:
        raise InputError(f"{path}: it cannot be read as a raster ({error}). Save it as GeoTIFF.") from error
    if transform.b or transform.d:
        raise InputError(f"{path}: its grid is rotated. Warp it to a north-up grid.")
    width, _, west, _, height, north = transform[:6]
    if height > 0:
        values, north, height = values[::-1], north + height * values.shape[0], -height
    if width < 0:
        values, west, width = values[:, ::-1], west + width * values.shape[1], -width
    values = np.where(np.isfinite(values), values, np.nan)
    return Raster(path, values, Affine(width, 0.0, west, 0.0, height, north), crs or None)

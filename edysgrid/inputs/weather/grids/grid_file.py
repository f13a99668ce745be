"""One variable of weather in NetCDF or Zarr: its unit, which of its cells is at a place, and its values there."""

import math
import re
import warnings
from pathlib import Path

import numpy as np
import pyproj
import xarray as xr
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.places import Floats, Places
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.units import LENGTH_M, WATER_MM, unit_named
from edysgrid.inputs.weather.grids.datasets import written
from edysgrid.inputs.weather.grids.time_axis import TimeAxis
from edysgrid.inputs.weather.grids.variable_names import daily_statistic, method_of
from edysgrid.inputs.weather.record import joined
from edysgrid.inputs.weather.settings import WeatherKeys

OUTSIDE = -1

Cells = dict[str, NDArray[np.int64]]
"""Along each dimension of space, each place's index."""

_AXES = {
    "longitude": ("lon", "longitude", "nav_lon", "degrees_east"),
    "latitude": ("lat", "latitude", "nav_lat", "degrees_north"),
    "x": ("x", "rlon", "easting", "projection_x_coordinate", "grid_longitude"),
    "y": ("y", "rlat", "northing", "projection_y_coordinate", "grid_latitude"),
}
_VALUES_READ_AT_ONCE = 2 * 10**7
# ERA5's final and provisional values. Each time has one or the other.
_VERSIONS = "expver"


def axes_among(dataset: xr.Dataset, kind: str) -> list[xr.DataArray]:
    return [
        dataset[name]
        for name, each in dataset.variables.items()
        if {str(name).casefold(), str(each.attrs.get("standard_name")), str(each.attrs.get("units"))} & set(_AXES[kind])
    ]


class GridVariable:
    def __init__(self, path: Path, dataset: xr.Dataset, name: str, keys: WeatherKeys) -> None:
        self.path, self.dataset, self.name, self.array = path, dataset, name, dataset[name]
        if self.array.dtype.kind not in "iuf":
            raise InputError(f"{path}: {name} holds text, and not weather. Name another variable in weather.columns.")
        self.time = TimeAxis(path, dataset, name, keys.columns.date)
        self.method, self.statistic = method_of(self.array), daily_statistic(path, dataset)
        self.units = str(self.array.attrs.get("units", ""))
        water = unit_named(self.units, WATER_MM) or unit_named(keys.units or "", WATER_MM)
        self.unit_name = water.name if water else ""
        self.is_per_day = bool(re.search(r"_(day|d)(_1)?$", column_name(self.units)))
        self.is_rate = self.is_per_day or "/" in self.unit_name
        self.date(self.time.middles)

    def date(self, middles: Floats) -> None:
        """Take each record to be of the day that has this time in it."""
        self.middles = middles
        self.year, self.day_of_year = self.time.dates(middles)

    @property
    def is_of_one_site(self) -> bool:
        spanned = {dim for kind in _AXES if (axis := self.axis(kind)) is not None for dim in axis.dims}
        several = {dim for dim, size in self.array.sizes.items() if size > 1} - {*self.time.dims, _VERSIONS}
        is_series = str(self.dataset.attrs.get("featureType")).casefold() == "timeseries"
        return (len(spanned) < 2 and len(several) < 2) or (is_series and not several)

    def read(self, records: NDArray[np.int64], cells: Cells) -> Floats:
        """By record and place, in the file's own unit. With no `cells` there is one place."""
        array, (outer, *inner) = self.array, self.time.dims
        for dim in set(array.dims) - {outer, *inner, *cells, _VERSIONS}:
            if array.sizes[dim] != 1:
                raise InputError(f"{self.path}: {self.name} has {array.sizes[dim]} values of {dim}. Keep one.")
            array = array.isel({dim: 0})
        window = array.variable.isel({dim: slice(at.min(), at.max() + 1) for dim, at in cells.items()})
        places = np.zeros(1, np.int64)
        for dim, at in cells.items():
            places = places * window.sizes[dim] + at - at.min()
        stride = math.prod(window.sizes[dim] for dim in inner)
        rows, row_of_record = np.unique(self.time.rows[records] // stride, return_inverse=True)
        batches = min(len(rows) * window.size // window.sizes[outer] // _VALUES_READ_AT_ONCE + 1, len(rows))

        def picked(batch: NDArray[np.int64]) -> Floats:
            # Transposed only once loaded, or xarray would fetch each value by its own index.
            grids = window.isel({outer: _as_slice(batch)}).load().transpose(..., outer, *inner, *cells).values
            grids = np.fmax.reduce(grids, axis=0) if _VERSIONS in window.dims else grids
            return grids.reshape(len(batch) * stride, -1).take(places, axis=1)

        try:
            with warnings.catch_warnings(action="ignore"):
                values = joined([picked(batch) for batch in np.array_split(rows, batches)])
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"{self.path}: {self.name} is damaged ({error}). Download it again.") from error
        return written(values[row_of_record * stride + self.time.rows[records] % stride] if inner else values, array)

    def cells_at(self, places: Places) -> Cells:
        """Along each of its two dimensions of space, the index of the cell that holds each place, or `OUTSIDE`."""
        longitude, latitude, x, y = (self.axis(name) for name in _AXES)
        mapping = self.array.attrs.get("grid_mapping", self.array.encoding.get("grid_mapping", "spatial_ref"))
        if longitude is not None and latitude is not None and longitude.ndim == latitude.ndim == 1:
            return self._along(longitude, latitude, places, pyproj.CRS(4326))
        if x is not None and y is not None and x.ndim == y.ndim == 1 and mapping in self.dataset.variables:
            try:
                crs = pyproj.CRS.from_cf(self.dataset[mapping].attrs)
            except (pyproj.exceptions.CRSError, KeyError) as error:
                raise InputError(f"{self.path}: its CRS, {mapping}, cannot be read ({error}). Reproject it.") from error
            return self._along(x, y, places, crs)
        if longitude is not None and latitude is not None and longitude.ndim == latitude.ndim == 2:
            return _nearest(longitude, latitude.transpose(*longitude.dims), places)
        raise InputError(
            f"{self.path}: nothing says where the cells of {self.name} lie. It needs latitude and longitude, or x and "
            "y with a grid_mapping."
        )

    def axis(self, kind: str) -> xr.DataArray | None:
        space = set(self.array.dims) - set(self.time.dims)
        return next((each for each in axes_among(self.dataset, kind) if each.dims and set(each.dims) <= space), None)

    def centre(self) -> str:
        """Where a grid of one cell is."""
        axes = [axis for kind in reversed(_AXES) if (axis := self.axis(kind)) is not None]
        return ", ".join(f"{axis.name} {axis.item():g}" for axis in axes)

    def _along(self, x: xr.DataArray, y: xr.DataArray, places: Places, crs: pyproj.CRS) -> Cells:
        if x.dims == y.dims:
            raise InputError(f"{self.path}: {self.name} is at points, and not on a grid. Keep one of them.")
        east, north = places.to(crs)
        scale = 1.0
        if crs.is_geographic:
            x = (x - east[0] + 180) % 360 - 180
            east = (east - east[0] + 180) % 360 - 180
        elif stated := column_name(str(x.attrs.get("units", ""))):
            length = unit_named(stated, LENGTH_M)
            metres = 1000.0 if stated.startswith(("km", "kilo")) else length.scale if length else None
            scale = metres / crs.axis_info[0].unit_conversion_factor if metres else 1.0
        centres = [axis.to_numpy().astype(float) * scale for axis in (x, y)]
        # A single row or column is as wide as the other axis's cells or, if there is one cell, as a coarse grid's.
        widths = [np.median(np.diff(np.sort(axis))) for axis in centres if len(axis) > 1] or [
            1 if crs.is_geographic else 1e5
        ]
        return {
            str(x.dims[0]): _index(centres[0], east, widths[0]),
            str(y.dims[0]): _index(centres[1], north, widths[-1]),
        }


def _as_slice(rows: NDArray[np.int64]) -> slice | NDArray[np.int64]:
    """xarray reads a slice far faster."""
    return slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows


def _index(centres: Floats, at: Floats, width: float) -> NDArray[np.int64]:
    order = np.argsort(centres)
    rising = centres[order]
    inside = (at >= rising[0] - width / 2) & (at <= rising[-1] + width / 2)
    nearest = np.searchsorted((rising[1:] + rising[:-1]) / 2, at)
    # A grid on the far side of the globe has its two ends on either hand.
    return np.where(inside & (np.abs(rising[nearest] - at) <= 2 * width), order[nearest], OUTSIDE)


def _nearest(longitude: xr.DataArray, latitude: xr.DataArray, places: Places) -> Cells:
    from scipy.spatial import KDTree

    def on_globe(east: Floats, north: Floats) -> Floats:
        east, north = np.radians(east, dtype=float), np.radians(north, dtype=float)
        return np.nan_to_num(
            np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        )

    tree = KDTree(on_globe(longitude.to_numpy().ravel(), latitude.to_numpy().ravel()))
    distance, cell = tree.query(on_globe(*places.to(4326)))
    used, which = np.unique(cell, return_inverse=True)
    spacing = tree.query(tree.data[used], k=[4])[0][which, 0]
    indexes = np.unravel_index(cell, longitude.shape)
    return {
        str(dim): np.where(distance <= spacing, at, OUTSIDE) for dim, at in zip(longitude.dims, indexes, strict=True)
    }

"""One variable of gridded weather in NetCDF or Zarr: its unit, its days, and which of its cells is at a place."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.places import Floats, Places
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.units import LENGTH_M, unit_named
from edysgrid.inputs.weather.elements import Element
from edysgrid.inputs.weather.record import refuse_monthly

OUTSIDE = -1

_AXES = {
    "longitude": ("lon", "longitude", "nav_lon", "degrees_east"),
    "latitude": ("lat", "latitude", "nav_lat", "degrees_north"),
    "x": ("x", "rlon", "easting", "projection_x_coordinate", "grid_longitude"),
    "y": ("y", "rlat", "northing", "projection_y_coordinate", "grid_latitude"),
}


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup", ".zmetadata"))


def is_netcdf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
    except OSError:
        return False


def open_grid(path: Path) -> xr.Dataset:
    """Nothing but its coordinates is read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            times = xr.coders.CFDatetimeCoder(use_cftime=True)
            engine = "zarr" if is_zarr(path) else "netcdf4"
            return xr.open_dataset(path, engine=engine, decode_times=times, decode_timedelta=False, cache=False)
    except (OSError, ValueError, KeyError, OverflowError) as error:
        raise InputError(f"{path}: it cannot be read as gridded weather ({error}). Download it again.") from error


def variables_of(element: Element, path: Path, dataset: xr.Dataset) -> list[str]:
    """None, or its one name. gridMET calls both temperatures air_temperature, and tells them apart in the long name."""
    for key in ("", "long_name", "standard_name"):
        names = {
            column_name(str(array.attrs.get(key, "") if key else name)): str(name) for name, array in dataset.items()
        }
        found = [names[name] for name in element.among(names)]
        if len(found) > 1:
            raise InputError(f"{path}: {' and '.join(found)} could each be the {element.label}. Keep one.")
        if found:
            return found
    return []


class GridVariable:
    def __init__(self, path: Path, dataset: xr.Dataset, name: str) -> None:
        self.path, self.dataset, self.name, array = path, dataset, name, dataset[name]
        # One cell that was picked out of a grid keeps its place, but has lost its dimensions.
        places = [c for c in array.coords if str(c).casefold() in (*_AXES["longitude"], *_AXES["latitude"])]
        if array.ndim == 1 and places:
            self.dataset = dataset.drop_vars([name, *places]).assign({name: (array := array.expand_dims(places))})
        time = next((dim for dim in array.dims if isinstance(array.indexes.get(dim), xr.CFTimeIndex)), None)
        if time is None:
            raise InputError(f"{path}: {name} has no dates, so it is not daily weather. Download the daily product.")
        self.array, self.time = array, time
        times = self._times(dataset[time])
        self.calendar: str = times[0].calendar
        self.year = np.array([moment.year for moment in times])
        self.day_of_year = np.array([moment.dayofyr - 1 for moment in times])

    def _times(self, axis: xr.DataArray) -> Any:
        times, bounds = axis.to_numpy(), axis.attrs.get("bounds", axis.encoding.get("bounds"))
        steps = np.diff(np.sort(times))
        if bounds in self.dataset.variables and self.dataset[bounds].dtype == object:
            edges = self.dataset[bounds].transpose(axis.name, ...).to_numpy()
            # A total is often stamped with the end of its day.
            steps = edges[:, 1] - edges[:, 0] if len(times) == 1 else steps
            times = edges[:, 0] + (edges[:, 1] - edges[:, 0]) / 2
        days = float(np.median([step.total_seconds() for step in steps])) / 86_400 if len(steps) else 1.0
        label = str(self.array.attrs.get("long_name", "")).casefold()
        if days > 300 or (len(times) == 1 and "annual" in label):
            raise refuse_monthly(self.path, "yearly")
        if days > 1.01 or (len(times) == 1 and "month" in label):
            raise refuse_monthly(self.path, f"{days:g}-day" if 1 < days < 28 else "monthly")
        if days < 0.99 or not len(times):
            raise InputError(
                f"{self.path}: {self.name} has a value every {24 * days:g} hours. Sum it to daily weather."
            )
        return times

    def cells_at(self, places: Places) -> dict[str, NDArray[np.int64]]:
        """Along each of its two dimensions of space, the index of the cell that holds each place, or `OUTSIDE`."""
        longitude, latitude, x, y = (self._axis(name) for name in _AXES)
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

    def _axis(self, kind: str) -> xr.DataArray | None:
        for name, variable in self.dataset.variables.items():
            known_as = {str(name).casefold(), variable.attrs.get("standard_name"), variable.attrs.get("units")}
            if (
                known_as & set(_AXES[kind])
                and variable.dims
                and set(variable.dims) <= set(self.array.dims) - {self.time}
            ):
                return self.dataset[name]
        return None

    def centre(self) -> str:
        """Where a grid of one cell is."""
        axes = [axis for kind in reversed(_AXES) if (axis := self._axis(kind)) is not None]
        return ", ".join(f"{axis.name} {axis.item():g}" for axis in axes)

    def _along(self, x: xr.DataArray, y: xr.DataArray, places: Places, crs: pyproj.CRS) -> dict[str, NDArray[np.int64]]:
        if x.dims == y.dims:
            raise InputError(f"{self.path}: {self.name} is at stations, and not on a grid. Save one as a table.")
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


def _index(centres: Floats, at: Floats, width: float) -> NDArray[np.int64]:
    order = np.argsort(centres)
    rising = centres[order]
    inside = (at >= rising[0] - width / 2) & (at <= rising[-1] + width / 2)
    nearest = np.searchsorted((rising[1:] + rising[:-1]) / 2, at)
    # A grid on the far side of the globe has its two ends on either hand.
    return np.where(inside & (np.abs(rising[nearest] - at) <= 2 * width), order[nearest], OUTSIDE)


def _nearest(longitude: xr.DataArray, latitude: xr.DataArray, places: Places) -> dict[str, NDArray[np.int64]]:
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

"""Opening NetCDF and Zarr, and the values in them that were never written."""

import contextlib
import mmap
import warnings
import zipfile
from pathlib import Path

import numpy as np
import xarray as xr

from edysgrid.errors import InputError
from edysgrid.inputs.places import Floats

# NetCDF's own fill for floats, which files need not declare, is above this.
_UNWRITTEN = np.float64(1e36)
_MOST_CODES = 10
_SMALL_BYTES = 1 << 20


def grid_files(path: Path) -> list[Path]:
    """None, if it is not NetCDF or Zarr."""
    if _is_zarr(path) or _is_netcdf(path):
        return [path]
    if path.is_dir():
        return sorted(file for file in path.iterdir() if _is_netcdf(file))
    if _signature(path) == b"GRIB":
        raise InputError(f"{path}: it is GRIB, which is not read. Download it as NetCDF.")
    with (
        contextlib.suppress(OSError, zipfile.BadZipFile, NotImplementedError, UnicodeError),
        zipfile.ZipFile(path) as z,
    ):
        if any(name.casefold().endswith((".nc", ".nc4")) for name in z.namelist()):
            raise InputError(f"{path}: it is a zip of NetCDF files. Unzip it, and give the folder.")
    return []


def _is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup", ".zmetadata"))


def _is_netcdf(path: Path) -> bool:
    return _signature(path) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def _signature(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError:
        return b""


def open_grid(path: Path) -> xr.Dataset:
    """Nothing but its coordinates is read. Times stay numbers, for xarray would make dates of unwritten ones."""

    def opened(source: Path | xr.backends.NetCDF4DataStore, engine: str) -> xr.Dataset:
        return xr.open_dataset(source, engine=engine, decode_times=False, decode_timedelta=False, cache=False)

    try:
        with warnings.catch_warnings(action="ignore"):
            try:
                return opened(path, "zarr" if _is_zarr(path) else "netcdf4")
            except (OSError, UnicodeError):
                if _is_zarr(path) or str(path.absolute()).isascii():
                    raise
                return opened(_through_memory(path), "store")
    except (OSError, ValueError, KeyError, OverflowError) as error:
        raise InputError(f"{path}: it cannot be read as gridded weather ({error}). Download it again.") from error


def _through_memory(path: Path) -> xr.backends.NetCDF4DataStore:
    """On Windows the NetCDF library cannot open a path with accents, though Python can."""
    import netCDF4

    with path.open("rb") as file:
        # The library reads a classic header in blocks, and fails if one passes the end of a small file.
        is_small = path.stat().st_size < _SMALL_BYTES
        content = (
            file.read() + bytes(_SMALL_BYTES) if is_small else mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        )
    return xr.backends.NetCDF4DataStore(netCDF4.Dataset("weather", memory=content))


def written(values: Floats, array: xr.DataArray) -> Floats:
    """With NaN for what xarray leaves unmasked: the library's own fill, and values outside the valid range."""
    # A basin's year is tens of megabytes, so it is searched only if its range is suspect, and seldom copied.
    least, most = (float(end.reduce(values, None)) for end in (np.fmin, np.fmax))
    stored = np.dtype(array.encoding.get("dtype", array.dtype))
    scale, offset = float(array.encoding.get("scale_factor", 1)), float(array.encoding.get("add_offset", 0))
    if most >= _UNWRITTEN:
        values = np.where(values < _UNWRITTEN, values, np.nan)
    # xarray misses a missing_value of another precision than the data's.
    codes = [(code, 1e-6 * abs(code)) for code in _numbers(array.encoding.get("missing_value")) if stored.kind == "f"]
    if stored.kind in "iu" and stored.itemsize > 1 and "_FillValue" not in array.encoding:
        fill = (np.iinfo(stored).min + 1 if stored.kind == "i" else np.iinfo(stored).max) * scale + offset
        # Packing may put a dry day at the very bottom of the type's range.
        codes += [(fill, abs(scale) / 2 + 1e-7 * abs(fill))] * (abs(fill) > abs(scale) / 2)
    for code, within in codes:
        if least - within <= code <= most + within:
            values = np.where(np.abs(values.astype(float) - code) <= within, np.nan, values)
    low, high = _valid_range(array, stored, scale, offset)
    if least < low or most > high:
        beyond = (values < low) | (values > high)
        # So many different values are weather, under a range that was left behind when its unit was changed.
        if len(np.unique(values[beyond])) <= _MOST_CODES and not beyond.all():
            values = np.where(beyond, np.nan, values)
    return values


def _valid_range(array: xr.DataArray, stored: np.dtype[np.generic], scale: float, offset: float) -> tuple[float, float]:
    given = [array.attrs.get(key, usual) for key, usual in (("valid_min", -np.inf), ("valid_max", np.inf))]
    if np.size(both := array.attrs.get("valid_range", ())) == 2:
        given = list(both)
    ends = []
    for end, outward in zip(given, (-1, 1), strict=True):
        value = (_numbers(end) or [outward * np.inf])[0]
        # CF gives the range as the values are stored, but NOAA's files give packed values' range unpacked.
        is_packed = stored.kind == "f" or np.asarray(end).dtype.kind in "iu"
        value = value * scale + offset if is_packed else value
        ends.append(value + outward * 1e-6 * (abs(value) + abs(offset)))
    return ends[0], ends[1]


def _numbers(attribute: object) -> list[float]:
    try:
        return [] if attribute is None else np.ravel(np.array(attribute, float)).tolist()
    except ValueError:
        return []

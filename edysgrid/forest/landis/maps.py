"""Maps of whole numbers: ERDAS 7.4 (.gis), or any raster that GDAL reads."""

import struct
from pathlib import Path

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio.crs import CRS

from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.limits import RASTER_CELLS
from edysgrid.inputs.rasters import Raster, read_as_stored, read_raster
from edysgrid.inputs.text import read_bytes

_HEADER_BYTES = 128
_BITS = {0: 8, 1: 4, 2: 16}


def read_map(path: Path, crs: CRS | None) -> Raster:
    """As in LANDIS-II, a map with no CRS has its rows as they are stored, and any place that it gives may be idle."""
    if not _is_erdas(path):
        stored = read_as_stored(path)
        if stored.crs or (crs and stored.transform.e < 0):
            return read_raster(path, crs)
        return stored
    content = read_bytes(path).ljust(_HEADER_BYTES, b"\0")
    packing, bands = struct.unpack_from("<hh", content, 6)
    columns, rows = map(
        int, np.nan_to_num(struct.unpack_from("<ii" if content[:6] == b"HEAD74" else "<ff", content, 16))
    )
    if packing not in _BITS or bands != 1 or min(rows, columns) < 1:
        raise InputError(f"{path}: its header is not that of an ERDAS map with one band. Save it as GeoTIFF.")
    RASTER_CELLS.check(path, rows * columns)
    if len(content) - _HEADER_BYTES < rows * columns * _BITS[packing] / 8:
        raise InputError(f"{path}: it is too short for its {rows} rows and {columns} columns. Copy it again.")
    if _BITS[packing] == 4:
        packed = np.frombuffer(content, np.uint8, offset=_HEADER_BYTES)
        values = np.column_stack([packed >> 4, packed & 15]).ravel()[: rows * columns]
    else:
        values = np.frombuffer(content, f"<u{_BITS[packing] // 8}", rows * columns, _HEADER_BYTES)
    x, y, width, height = struct.unpack_from("<4f", content, 112)
    transform = Affine(width, 0.0, x - width / 2, 0.0, -height, y + height / 2)
    return Raster(path, values.reshape(rows, columns).astype(float), transform, None)


def _is_erdas(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(6) in (b"HEAD74", b"HEADER")
    except OSError:
        return False


def placed(raster: Raster, cell_m: float | None, crs: CRS | None, notes: list[str]) -> tuple[Raster, float]:
    """The landscape's grid, and the side of its cells on the ground."""
    path, transform = raster.path, raster.transform
    if raster.crs or (cell_m is None and transform.e < 0 and transform.a != 1):
        width, height = raster.cell_size_m()
        if cell_m is None and abs(width / height - 1) > 0.01:
            raise InputError(f"{path}: its cells are {width:.4g} by {height:.4g} m. Warp it to square cells.")
        if cell_m and max(abs(width / cell_m - 1), abs(height / cell_m - 1)) > 0.01:
            notes.append(f"{path.name}: its cells are {width:.4g} by {height:.4g} m, and are taken as {cell_m:g} m")
        if raster.crs:
            return raster, cell_m or width
    if cell_m is None:
        if transform.e >= 0 or transform.a == 1 or _is_erdas(path):
            raise InputError(f"{path}: it does not say how large its cells are. Set landscape.cell_size_m.")
        cell_m = transform.a
    if not np.allclose([transform.a, -transform.e], cell_m, rtol=1e-3):
        if crs:
            raise InputError(f"{path}: it has no place for cells of {cell_m:g} m. Remove landscape.crs.")
        transform = Affine(cell_m, 0.0, 0.0, 0.0, -cell_m, cell_m * len(raster.values))
    return Raster(path, raster.values, transform, crs), cell_m


def on_grid(raster: Raster, grid: Raster, classes: bool = True) -> Floats:
    """Cell for cell, as in LANDIS-II, unless both maps have a CRS."""
    if raster.crs and grid.crs:
        return raster.on_grid_of(grid, classes)
    for each, other in ((raster, grid), (grid, raster)):
        if each.crs and not _is_erdas(each.path) and read_as_stored(each.path).transform.e > 0:
            raise InputError(
                f"{each.path}: its first row is the southmost, and {other.path.name} has no CRS to say which way up "
                "it is. Give that map the same CRS and place."
            )
    if raster.values.shape != grid.values.shape:
        own, wanted = ("{} rows and {} columns".format(*each.values.shape) for each in (raster, grid))
        raise InputError(f"{raster.path}: it has {own}, and {grid.path.name} has {wanted}. Make them alike.")
    return raster.values


def positions_among(codes: Integers, values: Floats, where: NDArray[np.bool_], path: Path, lister: Path) -> Integers:
    """Of the values of those cells."""
    order, own = np.argsort(codes), values[where]
    found = order[np.minimum(np.searchsorted(codes[order], own), len(codes) - 1)] if len(codes) else np.zeros(0, int)
    for cell in np.flatnonzero(codes[found] != own) if len(codes) else range(len(own)):
        row, column = np.argwhere(where)[cell] + 1
        if np.isnan(own[cell]):
            raise InputError(f"{path}, row {row}, column {column}: this cell is active, and has no data. Fill it.")
        raise InputError(
            f"{path}, row {row}, column {column}: the map code {own[cell]:.10g} is not in {lister.name}. Add it there."
        )
    return found

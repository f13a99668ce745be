"""Coordinate reference systems: which one a file is in, and how large its cells are on the ground."""

import math
from pathlib import Path
from typing import Any

import pyproj
from affine import Affine
from rasterio.crs import CRS

from edysgrid.errors import InputError

Bounds = tuple[float, ...]
"""West, south, east and north."""

WGS84 = CRS.from_epsg(4326)
# No landscape is mapped in cells or parcels so small, if they were metres.
_LARGEST_CELL_DEGREES = 0.1
# Beyond this, a projection's own metres are not the ground's. Web Mercator's are a quarter too long at 37 degrees.
_MOST_DISTORTION = 0.02


def checked_crs(text: Any) -> str:
    code = f"EPSG:{text}" if str(text).isdigit() else text
    try:
        pyproj.CRS.from_user_input(code)
    except pyproj.exceptions.CRSError:
        raise ValueError('give a CRS, such as "EPSG:32611"') from None
    return code


def crs_for(
    path: Path, own: CRS | None, given: CRS | None, bounds: Bounds, cell: float | None, notes: list[str]
) -> CRS | None:
    """The file's own, or the one `given` for files that have none, or degrees if its numbers could be nothing else."""
    west, south, east, north = bounds
    on_globe = west >= -181 and east <= 361 and south >= -91 and north <= 91
    if own and (own.is_geographic or own.is_projected):
        if own.is_geographic and not on_globe:
            raise InputError(
                f"{path}: its CRS is in degrees ({own}), and its coordinates are not. Assign the true one."
            )
        return own
    if own and not given and (unit := own.units_factor)[1] not in (0, 1) and own.to_wkt().startswith("LOCAL_CS"):
        raise InputError(
            f"{path}: its grid is a local one in units of {unit[1]:g} m ({unit[0]}), and has no place on the globe. "
            "Set landscape.crs to the CRS that it is in, or save it in metres."
        )
    is_tiny = (cell or max(east - west, north - south) / 30) < _LARGEST_CELL_DEGREES
    in_degrees = on_globe and is_tiny and max(abs(west), abs(south)) > 1
    if given and (on_globe if given.is_geographic else not in_degrees):
        return given
    if in_degrees:
        notes.append(f"{path.name}: it has no CRS, and is taken to be in degrees (WGS 84); if not, set landscape.crs")
        return WGS84
    return None


def cell_size_m(path: Path, transform: Affine, shape: tuple[int, ...], crs: CRS | None) -> tuple[float, float]:
    """Width and height, at the middle of the grid."""
    if not crs:
        return transform.a, -transform.e
    metres = crs.linear_units_factor[1] if crs.is_projected else 0.0
    nominal = (transform.a * metres, -transform.e * metres)
    sizes = [_on_ground(transform, row, shape[1] / 2, crs) for row in (shape[0] / 2, 0.5, shape[0] - 0.5)]
    if crs.is_projected and not abs(sizes[0][0] * sizes[0][1] / (nominal[0] * nominal[1]) - 1) > 2 * _MOST_DISTORTION:
        return nominal
    if not all(abs(width / sizes[0][0] - 1) <= _MOST_DISTORTION for width, _ in sizes):
        raise InputError(
            f"{path}: in {crs}, its cells differ too much in size from north to south. Set landscape.cell_size_m, or "
            "reproject it to a CRS in metres."
        )
    return sizes[0]


def _on_ground(transform: Affine, row: float, column: float, crs: CRS) -> tuple[float, float]:
    x = [transform.c + transform.a * (column + step) for step in (-0.5, 0.5, 0, 0)]
    y = [transform.f + transform.e * (row + step) for step in (0, 0, -0.5, 0.5)]
    own = pyproj.CRS.from_user_input(crs)
    east, north = pyproj.Transformer.from_crs(own, own.geodetic_crs, always_xy=True).transform(x, y)
    # France's older projections are from grads.
    degrees = math.degrees(own.geodetic_crs.axis_info[0].unit_conversion_factor) if own.geodetic_crs else 1.0
    if not math.isclose(degrees, 1):
        east, north = ([angle * degrees for angle in angles] for angles in (east, north))
    width, height = pyproj.Geod(ellps="WGS84").inv(east[::2], north[::2], east[1::2], north[1::2])[2]
    return width, height


def utm_at(bounds: Bounds) -> CRS:
    longitude, latitude = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
    return CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6))


def vertical_unit(crs: CRS | None) -> str:
    axes = pyproj.CRS.from_user_input(crs).axis_info if crs else []
    return next((axis.unit_name for axis in axes if axis.direction == "up"), "")

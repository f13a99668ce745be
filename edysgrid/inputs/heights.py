"""A raster of elevations or depths, in metres."""

import math

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError
from edysgrid.inputs.rasters import Raster
from edysgrid.inputs.units import LENGTH_M, Unit, unit_named, units_mentioned
from edysgrid.measures import FOOT_M

# Beyond any land, so a value outside is a code for missing data.
ELEVATIONS_M = (-500.0, 9000.0)
MOST_CODES = 2
SHEER_M = 100.0


def in_metres(
    raster: Raster, units: str | None, units_key: str, span: tuple[float, float], said: list[str]
) -> NDArray[np.float64]:
    """A value outside `span` is taken for a code, and is NaN like any that is missing. Notes go to `said`."""
    path, unit = raster.path, _length_unit(raster, units, units_key)
    metres = unit.convert(raster.values)
    beyond = (metres < span[0]) | (metres > span[1])
    codes = np.unique(raster.values[beyond])
    if len(codes) > MOST_CODES and unit.scale == 1 and span[1] < np.median(codes) < span[1] / FOOT_M:
        raise InputError(f'{path}: it has values up to {codes[-1]:g}, too high for metres. Set {units_key} = "ft".')
    notes = [f"converted from {unit.name}"] * (unit.scale != 1)
    if raster.unit and not units and not units_mentioned(f"({raster.unit})", LENGTH_M):
        notes.append(f"its unit, {raster.unit!r}, is not known, and is taken for m; if it is not, set {units_key}")
    if len(codes):
        notes.append(f"{beyond.sum():,} cells that cannot be right, such as {codes[0]:g}, are taken as missing")
    if (metres == 0).any() and (metres > SHEER_M).any() and not ((metres > 0) & (metres <= SHEER_M)).any():
        notes.append("it has cells of 0, far from all the others; if they are no data, declare that in the raster")
    said.extend(line for note in notes if (line := f"{path.name}: {note}") not in said)
    metres[beyond] = np.nan
    return metres


def _length_unit(raster: Raster, given: str | None, key: str) -> Unit:
    stated = unit_named(raster.unit, LENGTH_M) or next(iter(units_mentioned(raster.unit, LENGTH_M)), None)
    asked = unit_named(given or "", LENGTH_M)
    if stated and asked and abs(stated.scale / asked.scale - 1) > 1e-5:
        raise InputError(f"{raster.path}: it says that it is in {stated.name}, but {key} = {given!r}. Remove that key.")
    name, metres = raster.crs.linear_units_factor if raster.crs and raster.crs.is_projected else ("metre", 1.0)
    # A grid in kilometres has its heights in metres. One in feet, yards or links may have them in feet.
    if not (stated or asked) and abs(math.log10(metres) - round(math.log10(metres))) > 1e-4:
        grid = "is in feet, and its values may be too"
        if abs(metres / FOOT_M - 1) > 1e-3:
            grid = f"is in units of {metres:g} m ({name}), so its values may be in feet"
        raise InputError(f'{raster.path}: its grid {grid}. Set {key} to "ft" or "m".')
    return stated or asked or LENGTH_M[0]

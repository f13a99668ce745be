"""Management units or rain zones, from polygons."""

from pathlib import Path

import numpy as np
from rasterio.crs import CRS

from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError, listing
from edysgrid.inputs.polygons import Attributes, read_polygons
from edysgrid.inputs.rasters import Raster
from edysgrid.inputs.tables import column_name

_USUAL_FIELDS = ("unit", "unit_id", "management_unit", "pasture", "zone", "gauge")


def burn_units(
    path: Path, field: str | None, grid: Raster, crs: CRS | None, notes: list[str]
) -> tuple[Floats, dict[int, str]]:
    """Also returns each number's name, if the polygons have names."""
    key = "landscape.unit_field (for an activity's or the weather's map, name the attribute unit or zone)"
    polygons = read_polygons(path, field, key, _field, crs)
    if bool(polygons.crs) != bool(grid.crs):
        lacking = grid.path if polygons.crs else path
        raise InputError(
            f"{lacking}: it has no CRS, and the other maps have. Set landscape.crs to the one that it is in."
        )
    polygons = polygons.only(np.array(polygons.labels, object) != "")
    if not polygons.labels:
        raise InputError(f"{path}: its attribute {polygons.field!r} is empty. Fill it in, or set {key}.")
    names: dict[int, str] = {}
    if all(label.isdecimal() and len(label) < 16 for label in polygons.labels):
        numbers = np.array(polygons.labels, np.int64)
    else:
        numbers, names = number_by_name(polygons.labels)
        polygons.notes.append(f"{path.name}: numbered by {polygons.field!r}: {describe_numbers(names)}")
    values = polygons.burn(numbers, grid)
    notes += polygons.notes
    return values, names


def number_by_name(labels: list[str]) -> tuple[Integers, dict[int, str]]:
    """From 1, in alphabetical order. An empty label is 0."""
    distinct, numbers = np.unique(["", *labels], return_inverse=True)
    return numbers[1:], dict(enumerate(distinct[1:].tolist(), start=1))


def describe_numbers(names: dict[int, str]) -> str:
    return listing([f"{number} = {name}" for number, name in names.items()], most=200)


def _field(attributes: Attributes) -> str | None:
    named = {column_name(name): name for name in attributes}
    return next(
        (named[usual] for usual in _USUAL_FIELDS if usual in named), next(iter(attributes)) if len(named) == 1 else None
    )

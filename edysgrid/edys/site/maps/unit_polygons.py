"""Management units or rain zones, from polygons."""

from pathlib import Path

import numpy as np
from rasterio.crs import CRS

from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError, listing
from edysgrid.inputs.polygons import Attributes, read_polygons
from edysgrid.inputs.rasters import Raster
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.tables.numerals import is_numbering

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
    numbers, names = number_by_name(polygons.labels)
    if names:
        polygons.notes.append(f"{path.name}: numbered by {polygons.field!r}: {describe_numbers(names)}")
    values = polygons.burn(numbers, grid)
    notes += polygons.notes
    return values, names


def number_by_name(labels: list[str]) -> tuple[Integers, dict[int, str]]:
    """A number keeps its value, and names follow the largest, in alphabetical order. An empty label is 0."""
    numbers = {label: int(label or 0) for label in labels if not label or is_numbering(label)}
    spellings = {label.casefold(): label for label in sorted(set(labels) - set(numbers))}
    first = max(numbers.values(), default=0) + 1
    numbers |= {name: number for number, name in enumerate(sorted(spellings), first)}
    names = {numbers[name]: spellings[name] for name in sorted(spellings)}
    return np.array([numbers[label.casefold()] for label in labels], np.int64), names


def describe_numbers(names: dict[int, str]) -> str:
    return listing([f"{number} = {name}" for number, name in names.items()], most=200)


def _field(attributes: Attributes) -> str | None:
    named = {column_name(name): name for name in attributes}
    # One polygon needs no label.
    usual = [*_USUAL_FIELDS, *["name"] * any(len(labels) > 1 for labels in attributes.values())]
    return next((named[name] for name in usual if name in named), next(iter(attributes)) if len(named) == 1 else None)

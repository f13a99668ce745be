"""The fields, from polygons, a raster or a table alone, and the columns that stand for them in a run."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from rasterio.crs import CRS

from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError, listing
from edysgrid.inputs.polygons import Attributes, Polygons, holds_polygons, read_polygons
from edysgrid.inputs.rasters import Raster, read_raster
from edysgrid.inputs.reference_systems import WGS84, utm_at
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.inputs.tables.headers import renamed
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.weather.grid_file import Places
from edysgrid.irrigation.settings import Landscape, Weather
from edysgrid.measures import ACRE_M2, HECTARE_M2

# With the document's names, and those that a shapefile cuts to ten letters.
ALIASES = {
    "field": ("field_id", "fieldid", "polygonid", "polygon_id", "plot", "value", "id"),
    "crop": ("cropid", "crop_id", "crop_type"),
    "system": ("irrigid", "irrig_id", "irrigation", "irrigation_system", "irrigation_type"),
    "soil": ("soilid", "soil_id", "soil_type", "texture"),
    "irrigated_share": ("iwmult", "irrigated_s", "irrigated"),
    "indoor_m3_day": ("iwadddaily", "indoor_m3"),
    "use_code": ("actual_use", "actual_use_code"),
    "property": ("cadastreid", "cadastre_id", "property_id"),
    "latitude": ("lat",),
    "longitude": ("lon", "long"),
    "area_acres": ("acres", "area_acre", "area_ac"),
    "area_ha": ("hectares",),
}
AREAS_M2 = {"area_ha": HECTARE_M2, "area_m2": 1.0, "area_acres": ACRE_M2}


@dataclass(frozen=True, eq=False)
class LandUse:
    table: Table
    """A row for each field, or for each part of one that has its own soil."""
    row_of_column: Integers
    area_m2: Floats
    share_of_field: Floats
    places: Places | None
    grid: Raster | None = None
    inside: NDArray[np.bool_] | None = None

    def only(self, kept: NDArray[np.bool_]) -> "LandUse":
        """Some of the columns, and the rows that still have any."""
        rows, row_of_column = np.unique(self.row_of_column[kept], return_inverse=True)
        places = self.places and Places(self.places.x[kept], self.places.y[kept], self.places.crs)
        inside = None if self.inside is None else self.inside.copy()
        if inside is not None:
            inside[self.inside] = kept
        sizes = (self.area_m2[kept], self.share_of_field[kept])
        return LandUse(self.table.select(rows.tolist()), row_of_column, *sizes, places, self.grid, inside)

    def domain(self) -> xr.DataArray:
        if self.grid and self.inside is not None:
            return self.grid.labelled(self.inside)
        names = np.array(self.table.cells["field"], object)[self.row_of_column]
        is_numbered = all(name.isdecimal() and len(name) < 16 for name in names)
        numbers = names.astype(np.int64) if is_numbered else np.array(self.table.lines)[self.row_of_column]
        return xr.DataArray(np.ones(len(names), bool), {"plot": numbers, "plot_name": ("plot", names)}, "plot")


def read_land_use(settings: Landscape, weather: Weather, notes: list[str]) -> LandUse:
    crs, path = CRS.from_user_input(settings.crs) if settings.crs else None, settings.fields
    table = _read_fields(settings.field_table) if settings.field_table else None
    if path and holds_polygons(path):
        land = _from_polygons(path, table, settings, crs, notes)
    elif table is None:
        raise InputError(f"{path}: a raster has only each field's number. Add landscape.field_table, with its crop.")
    elif settings.cell_size_m:
        raise InputError(f"{path or table.path}: landscape.cell_size_m is for polygons. Remove that key.")
    else:
        land = _from_raster(read_raster(path, crs), table, notes) if path else _from_table(table, weather)
    return _on_soils(land, settings.soils, crs, notes) if settings.soils else land


def same_id(text: str) -> str:
    """7, 07 and 7.0 are one field, as are A1 and a1."""
    number = parse_number(text) if text.replace(".", "", 1).isdecimal() and len(text) < 16 else None
    return f"{number:.0f}" if number is not None and number.is_integer() else text.casefold()


def _read_fields(path: Path) -> Table:
    table = read_table(path, ["crop"], ALIASES, sheet_names=("field", "land"))
    if not len(table):
        raise InputError(f"{path}: there are no rows below the header. Give one row for each field.")
    return table


def _rows_by_id(table: Table) -> dict[str, int]:
    if "field" not in table.cells:
        raise InputError(f"{table.path}: there is no column 'field'. Add it, with each field's number or name.")
    ids = list(map(same_id, table.cells["field"]))
    table.require_unique(field=ids)
    return {name: row for row, name in enumerate(ids)}


def _from_table(table: Table, weather: Weather) -> LandUse:
    table.cells.setdefault("field", [str(number) for number in range(1, len(table) + 1)])
    _rows_by_id(table)
    column = next((name for name in AREAS_M2 if name in table.cells), None)
    if column is None:
        raise InputError(f"{table.path}: there is no column of area. Add {' or '.join(AREAS_M2)}, or landscape.fields.")
    places = None
    if all(name in table.cells or getattr(weather, name) is not None for name in ("longitude", "latitude")):
        east = table.numbers("longitude", -180, 360, weather.longitude)
        places = Places(east, table.numbers("latitude", -90, 90, weather.latitude), WGS84)
    area = table.numbers(column, 0, 1e12 / AREAS_M2[column]) * AREAS_M2[column]
    return LandUse(table, np.arange(len(table)), area, np.ones(len(table)), places)


def _from_raster(raster: Raster, table: Table, notes: list[str]) -> LandUse:
    known = _rows_by_id(table)
    inside = ~np.isnan(raster.values) & ((raster.values != 0) | ("0" in known))
    numbers, of_cell = np.unique(raster.values[inside], return_inverse=True)
    names = [f"{number:.15g}" for number in numbers]
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"{table.path}: it has no row for field {listing(unknown)} of {raster.path.name}. Add one, with the crop "
            "Inactive if it is not irrigated, or make that the raster's nodata value."
        )
    if not names:
        raise InputError(f"{raster.path}: every cell is 0 or has no data. Give the fields their numbers.")
    notes += raster.notes
    area = np.bincount(of_cell) * np.prod(raster.cell_size_m())
    return _gridded(table.select([known[name] for name in names]), of_cell, area, raster, inside)


def _gridded(table: Table, rows: Integers, area_m2: Floats, raster: Raster, inside: NDArray[np.bool_]) -> LandUse:
    """A field's cells share its area."""
    share, grid = 1 / np.bincount(rows)[rows], Raster.empty(raster.path, inside.shape, raster.transform, raster.crs)
    return LandUse(table, rows, area_m2[rows] * share, share, Places(*grid.centres(inside), grid.crs), grid, inside)


def _attribute(attributes: Attributes, wanted: str) -> str | None:
    return dict(zip(renamed(list(map(column_name, attributes)), ALIASES), attributes, strict=True)).get(wanted)


def _from_polygons(path: Path, joined: Table | None, settings: Landscape, crs: CRS | None, notes: list[str]) -> LandUse:
    unnamed = None if joined else ""
    polygons = read_polygons(
        path, settings.field_id, "landscape.field_id", lambda own: _attribute(own, "field") or unnamed, crs
    )
    names = renamed(list(map(column_name, polygons.attributes)), ALIASES | {"field": ()})
    cells = dict(zip(names, polygons.attributes.values(), strict=True))
    cells.pop(column_name(polygons.field), None)
    cells["field"] = polygons.labels
    table = Table(path, list(range(1, len(polygons.labels) + 1)), cells, row_word="polygon")
    if joined:
        known = _rows_by_id(joined)
        rows = np.array([known.get(same_id(label), -1) for label in polygons.labels])
        if (rows < 0).all():
            raise InputError(
                f"{path}: no {polygons.field!r} of it is a field of {joined.path.name}. Set landscape.field_id."
            )
        if (rows < 0).any():
            left = listing([label for label, row in zip(polygons.labels, rows, strict=True) if row < 0])
            notes.append(f"{path.name}: polygons that are not in {joined.path.name} are left out: {left}")
        if absent := [joined.cells["field"][row] for row in np.setdiff1d(np.arange(len(joined)), rows)]:
            notes.append(f"{joined.path.name}: fields that have no polygon are left out: {listing(absent)}")
        own, polygons = table.select(np.flatnonzero(rows >= 0).tolist()), polygons.only(rows >= 0)
        table = joined.select(rows[rows >= 0].tolist())
        table.cells = own.cells | table.cells
    if "crop" not in table.cells:
        raise InputError(f"{path}: it has no attribute 'crop'. Add one, or give landscape.field_table.")
    area = polygons.areas_m2()
    land = (
        _laid_on_grid(table, polygons, area, settings.cell_size_m)
        if settings.cell_size_m
        else _merged(table, polygons, area)
    )
    notes += polygons.notes
    return land


def _merged(table: Table, polygons: Polygons, area_m2: Floats) -> LandUse:
    """A column for each polygon. A field in several pieces would have its indoor use counted for each."""
    table.require_unique(field=map(same_id, table.cells["field"]))
    return LandUse(
        table, np.arange(len(table)), area_m2, np.ones(len(table)), Places(*polygons.inner_points(), polygons.crs)
    )


def _laid_on_grid(table: Table, polygons: Polygons, area_m2: Floats, cell_m: float) -> LandUse:
    table.require_unique(field=map(same_id, table.cells["field"]))
    crs = utm_at(polygons.bounds_in(WGS84)) if polygons.crs and polygons.crs.is_geographic else polygons.crs
    grid = Raster.over(polygons.path, polygons.bounds_in(crs), crs, cell_m)
    numbers = polygons.burn(np.arange(1, len(table) + 1), grid).astype(np.int64)
    rows, of_cell = np.unique(numbers[numbers > 0] - 1, return_inverse=True)
    if not len(rows):
        raise InputError(f"{polygons.path}: no field holds a cell of {cell_m:g} m. Lower landscape.cell_size_m.")
    if len(lost := np.setdiff1d(np.arange(len(table)), rows)):
        polygons.notes.append(
            f"{polygons.path.name}: {len(lost):,} fields, of {area_m2[lost].sum() / HECTARE_M2:,.4g} ha in all, hold "
            "no cell and are left out; lower or remove landscape.cell_size_m"
        )
    return _gridded(table.select(rows.tolist()), of_cell, area_m2[rows], grid, numbers > 0)


def _on_soils(land: LandUse, path: Path, crs: CRS | None, notes: list[str]) -> LandUse:
    if not holds_polygons(path):
        raise InputError(f"{path}: landscape.soils must be polygons. Convert it, or give the fields a column `soil`.")
    soils = read_polygons(path, None, "its attribute's name to soil", lambda own: _attribute(own, "soil"), crs)
    names, of_polygon = np.unique(["", *soils.labels], return_inverse=True)
    soil = of_polygon[soils.holding(*coordinates_in(land, soils.crs, path)) + 1]
    if not soil.any():
        raise InputError(f"{path}: it covers none of the fields. Check its extent and its CRS.")
    if not soil.all():
        notes.append(
            f"{path.name}: it does not cover {np.mean(soil == 0):.1%} of the places, which keep their own soil"
        )
    pairs, row_of_column = np.unique(land.row_of_column * len(names) + soil, return_inverse=True)
    table = land.table.select((pairs // len(names)).tolist())
    own = table.cells.get("soil", [""] * len(table))
    table.cells["soil"] = [mapped or text for mapped, text in zip(names[pairs % len(names)].tolist(), own, strict=True)]
    return replace(land, table=table, row_of_column=row_of_column)


def coordinates_in(land: LandUse, crs: CRS | None, path: Path) -> tuple[Floats, Floats]:
    """Of each column, on the map at `path`."""
    if land.places is None:
        raise InputError(f"{path}: nothing says where the fields lie on it. Give them a latitude and a longitude.")
    if bool(crs) != bool(land.places.crs):
        raise InputError(f"{path}: only one of it and the fields has a CRS. Set landscape.crs to the other's.")
    return land.places.to(crs) if crs else (land.places.x, land.places.y)

"""The formats that GDAL reads, as they are or zipped: GeoPackage, shapefile, GeoJSON and file geodatabase."""

import warnings
import zipfile
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyogrio
import shapely
from rasterio.crs import CRS

from edysgrid.errors import InputError, listing
from edysgrid.inputs.layers.kml import is_litter, read_kml
from edysgrid.inputs.layers.layer import Layer
from edysgrid.inputs.limits import POLYGONS

_KML = (".kml", ".kmz")
_ZIPPED = (".gpkg", ".shp", ".geojson", ".fgb", ".gdb")

Sources = dict[str, tuple[Path | str, str]]
"""By the name that a user gives it, each layer's file and its name there."""


def read_layer(path: Path, field: str | None, key: str) -> Layer:
    """`field` may be `layer.field`. `key` is where the user gives it."""
    try:
        members = _members(path) if path.suffix.casefold() == ".zip" else []
        zipped = _files_among(members, _ZIPPED) or _files_among(members, (".json",))
        if path.suffix.casefold() in _KML or (_files_among(members, _KML) and not _files_among(members, _ZIPPED)):
            return read_kml(path, field, key)
        if members and not zipped:
            raise InputError(
                f"{path}: it has no shapefile, GeoPackage, geodatabase, GeoJSON or KML, but only "
                f"{listing(members, 5)}. Unzip it, and give the file that is meant."
            )
        with warnings.catch_warnings(action="ignore"):
            source, field = _chosen(_zipped_layers(path, zipped) if zipped else _layers(path), path, field, key)
            POLYGONS.check(path, pyogrio.read_info(*source, force_feature_count=True)["features"])
            described, _, outlines, columns = pyogrio.raw.read(*source, force_2d=True)
            shapes = shapely.from_wkb(outlines, on_invalid="fix")
    except (RuntimeError, OSError, UnicodeError, zipfile.BadZipFile, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path}: it cannot be read as polygons ({error}). Save it as GeoPackage.") from error
    attributes = {
        name: list(map(_label, values.tolist())) for name, values in zip(described["fields"], columns, strict=True)
    }
    return Layer(shapes, attributes, CRS.from_user_input(described["crs"]) if described["crs"] else None, field)


def _archive(path: Path) -> str:
    return f"/vsizip/{path.absolute().as_posix()}"


def _members(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        # Windows PowerShell separates folders with backslashes.
        names = [name.replace("\\", "/") for name in archive.namelist()]
    return [name for name in names if not is_litter(name) and not name.endswith("/")]


def _files_among(members: list[str], suffixes: tuple[str, ...]) -> list[PurePosixPath]:
    """A geodatabase is a folder, or the whole zip."""
    files = [PurePosixPath(name) for name in members]
    found = {file for file in files if file.suffix.casefold() in suffixes}
    return sorted(found | {file.parent for file in files if file.suffix == ".gdbtable" and ".gdb" in suffixes})


def _layers(file: Path | str) -> Sources:
    listed = pyogrio.list_layers(file)
    return {name: (file, name) for name, kind in listed if kind and ("Polygon" in kind or kind == "Unknown")}


def _zipped_layers(path: Path, files: list[PurePosixPath]) -> Sources:
    """Those that share a name are told apart by their paths, unless one is at the top."""
    found, faults = [], []
    for file in files:
        try:
            found += [(file, *each) for each in _layers(f"{_archive(path)}/{file}".removesuffix("/.")).items()]
        except RuntimeError as error:
            faults.append(error)
    counts, at_top = Counter(name for _, name, _ in found), [name for file, name, _ in found if len(file.parts) < 2]
    if faults and not at_top:
        raise faults[0]
    return {
        name if counts[name] == 1 or (len(file.parts) < 2 and at_top.count(name) == 1) else f"{file}/{name}": source
        for file, name, source in found
    }


def _chosen(layers: Sources, path: Path, field: str | None, key: str) -> tuple[tuple[Path | str, str], str | None]:
    layer, _, rest = (field or "").rpartition(".")
    if layer in layers:
        return layers[layer], rest
    names = list(layers)
    if len(names) > 1 and field:
        fields = {name: map(str.casefold, pyogrio.read_info(*layers[name])["fields"]) for name in names}
        names = [name for name in names if field.casefold() in fields[name]] or names
    # A zip's folders often hold older copies of what is at its top.
    names = [name for name in names if "/" not in str(layers[name][0]).removeprefix(_archive(path))[1:]] or names
    if len(names) > 1:
        raise InputError(f'{path}: it has the layers {listing(names, 30)}. Set {key} to "layer.attribute".')
    if not names:
        raise InputError(f"{path}: it has no polygons. Give a layer of areas, or save a raster as GeoTIFF.")
    return layers[names[0]], field


def _label(value: Any) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()

"""KML and KMZ.

GDAL's plain KML driver drops ExtendedData, and not every build has the other. Nothing here opens what a file links to.
"""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import shapely
from numpy.typing import NDArray

from edysgrid.errors import InputError, listing
from edysgrid.inputs.layers.layer import Layer
from edysgrid.inputs.limits import POLYGONS, TABLE_BYTES
from edysgrid.inputs.reference_systems import WGS84
from edysgrid.inputs.text import decode, read_bytes

_SAVE = "Save it again from Google Earth, or as GeoPackage from a GIS."
# ArcGIS puts the attributes in a table in the description.
_DESCRIBED = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
# Of the area. Neighbours that were drawn by hand overlap a little.
_MOST_OVERLAP = 0.05


@dataclass(frozen=True)
class _Placemark:
    folders: tuple[str, ...]
    """From the outermost."""
    attributes: dict[str, str]
    shape: Any


def read_kml(path: Path, field: str | None, key: str) -> Layer:
    """The folder that `field` names, as `folder.attribute`, or else all of them."""
    try:
        documents = dict(_documents(path))
        marks = [mark for name, root in documents.items() for mark in _placemarks(root, (name,), path)]
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, expat.ExpatError) as error:
        raise InputError(f"{path}: it cannot be read as KML ({error}). {_SAVE}") from error
    POLYGONS.check(path, len(marks))
    links = [_text(link, "*/href") for root in documents.values() for link in root.iter("NetworkLink")]
    links = [link for link in links if "//" in link or PurePosixPath(link).stem not in documents]
    if links and all(mark.shape.is_empty for mark in marks):
        raise InputError(
            f"{path}: it has only a link to {links[0]}, and links are not followed. In Google Earth, save the folder "
            "of polygons that is under the link."
        )
    notes = [f"{path.name}: its links are not followed: {listing(links, 3)}"] * bool(links)
    folder, _, attribute = (field or "").rpartition(".")
    if chosen := [mark for mark in marks if folder and folder.casefold() in map(str.casefold, mark.folders)]:
        return _layer(chosen, attribute, notes)
    drawn = [mark for mark in marks if not mark.shape.is_empty]
    names = list(dict.fromkeys(mark.folders[-1] for mark in drawn))
    if folder and not any(field in mark.attributes for mark in marks):
        raise InputError(f"{path}: it has no folder {folder!r}. Set {key} to one of {listing(names, 30)}, and .Name.")
    if len(names) > 1:
        _require_apart([mark for mark in drawn if _has(mark, field)], path, key)
        notes.append(f"{path.name}: its folders are read as one layer: {listing(names)}")
        marks = [_Placemark(mark.folders, {"Folder": mark.folders[-1]} | mark.attributes, mark.shape) for mark in marks]
    return _layer(marks, field, notes)


def _has(mark: _Placemark, field: str | None) -> bool:
    return not field or field.casefold() in ("folder", *map(str.casefold, mark.attributes))


def _require_apart(marks: list[_Placemark], path: Path, key: str) -> None:
    """Folders on the same ground are different maps, and not parts of one."""
    folders: dict[str, list[Any]] = {}
    for mark in marks:
        folders.setdefault(mark.folders[-1], []).append(mark.shape)
    ground = [shapely.union_all(shapely.make_valid(shapes)) for shapes in folders.values()]
    if ground and shapely.area(ground).sum() > (1 + _MOST_OVERLAP) * shapely.union_all(ground).area:
        raise InputError(
            f"{path}: its folders {listing(list(folders), 30)} lie on the same ground. Set {key} to "
            f'"folder.attribute", such as "{next(iter(folders))}.Name", or save one folder alone.'
        )


def _layer(marks: list[_Placemark], attribute: str | None, notes: list[str]) -> Layer:
    names = {name.casefold(): name for mark in marks if not mark.shape.is_empty for name in mark.attributes}
    rows = [{name.casefold(): value for name, value in mark.attributes.items()} for mark in marks]
    attributes = {name: [row.get(folded, "") for row in rows] for folded, name in names.items()}
    return Layer(np.array([mark.shape for mark in marks], object), attributes, WGS84, attribute, notes)


def _documents(path: Path) -> Iterator[tuple[str, Element]]:
    if zipfile.is_zipfile(path):
        yield from _zipped(path, path, is_outermost=True)
    else:
        yield path.stem, _parsed(read_bytes(path), path)


def _zipped(source: Path | IO[bytes], path: Path, is_outermost: bool) -> Iterator[tuple[str, Element]]:
    with zipfile.ZipFile(source) as archive:
        members = [each for each in archive.infolist() if not is_litter(each.filename)]
        members = [each for each in members if each.filename.casefold().endswith((".kml", ".kmz"))]
        TABLE_BYTES.check(path, sum(each.file_size for each in members))
        for member in members:
            name = PurePosixPath(member.filename)
            if name.suffix.casefold() == ".kml":
                yield name.stem, _parsed(archive.read(member), path)
            elif is_outermost:
                inner = _zipped(io.BytesIO(archive.read(member)), path, is_outermost=False)
                yield from ((name.stem if stem == "doc" else stem, root) for stem, root in inner)


def is_litter(member: str) -> bool:
    """What macOS adds to a zip."""
    return any(part == "__MACOSX" or part.startswith("._") for part in re.split(r"[\\/]", member))


def _parsed(raw: bytes, path: Path) -> Element:
    """With no heed to namespaces, which differ by version and are often not declared."""

    def refuse_entities(*_: object) -> None:
        raise InputError(f"{path}: it declares XML entities, which KML does not use. {_SAVE}")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entities
    parser.Parse(decode(raw, path).lstrip(), True)
    return builder.close()


def _placemarks(element: Element, folders: tuple[str, ...], path: Path) -> Iterator[_Placemark]:
    if element.tag == "Placemark":
        yield _Placemark(folders, _attributes(element), _shape(element, path))
        return
    name = _text(element, "name") if element.tag in ("Folder", "Document") else ""
    for child in element:
        yield from _placemarks(child, (*folders, name) if name else folders, path)


def _text(element: Element, child: str) -> str:
    return (element.findtext(child) or "").strip()


def _attributes(mark: Element) -> dict[str, str]:
    pairs = [("Name", _text(mark, "name"))]
    pairs += [(html.unescape(k), html.unescape(v)) for k, v in _DESCRIBED.findall(_text(mark, "description"))]
    pairs += [(each.get("name", ""), _text(each, "value")) for each in mark.iter("Data")]
    pairs += [(each.get("name", ""), each.text or "") for each in mark.iter("SimpleData")]
    return {
        name.strip(): value.strip() for name, value in pairs if name.strip() and value.strip() not in ("", "<Null>")
    }


def _shape(mark: Element, path: Path) -> Any:
    """Its polygons, without any points and lines."""
    polygons = []
    for polygon in mark.iter("Polygon"):
        try:
            outer, inner = (
                [ring for each in polygon.iterfind(f"{side}BoundaryIs//coordinates") if len(ring := _ring(each)) > 2]
                for side in ("outer", "inner")
            )
        except ValueError as error:
            raise InputError(
                f"{path}: the coordinates of {_text(mark, 'name') or 'a polygon'} are not longitude,latitude in "
                f"degrees. {_SAVE}"
            ) from error
        polygons += [shapely.Polygon(ring, inner) for ring in outer]
    return shapely.MultiPolygon(polygons)


def _ring(coordinates: Element) -> NDArray[np.float64]:
    """Heights are dropped."""
    corners = [each.split(",") for each in re.sub(r",\s+", ",", coordinates.text or "").split()]
    points = np.array([(float(east), float(north)) for east, north, *_ in corners]).reshape(-1, 2)
    if any(len(corner) > 3 for corner in corners) or not (np.abs(points) <= (360, 90)).all():
        raise ValueError
    return points

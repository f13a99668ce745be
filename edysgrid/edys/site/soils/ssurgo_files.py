"""The tables of an SSURGO download: bars between values, and the columns' names in mstabcol.txt."""

import csv
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from edysgrid.errors import InputError, listing
from edysgrid.inputs.limits import TABLE_BYTES
from edysgrid.inputs.tables import Table
from edysgrid.inputs.text import decode, read_bytes

_COLUMNS_FILE = "mstabcol.txt"
# Each table's file, and the columns that are read.
_TABLES = {
    "mapunit": ("mapunit.txt", "musym muname mukey"),
    "component": ("comp.txt", "comppct_r compname mukey cokey"),
    "chorizon": (
        "chorizon.txt",
        "hzname desgnmaster hzdept_r hzdepb_r sandtotal_r claytotal_r om_r dbthirdbar_r awc_r wthirdbar_r "
        "wfifteenbar_r wsatiated_r cokey chkey",
    ),
    "chfrags": ("chfrags.txt", "fragvol_r chkey chfragskey"),
    "corestrictions": ("crstrcts.txt", "reskind resdept_r cokey corestrictkey"),
}
_FILES = (_COLUMNS_FILE, *(file for file, _ in _TABLES.values()))
_PARENTS = {"component": "mapunit", "chorizon": "component", "chfrags": "chorizon", "corestrictions": "component"}
_MEND = "Use the download as it came from Web Soil Survey."


def is_download(path: Path) -> bool:
    is_part = path.name.casefold() in _FILES and (path.parent / _COLUMNS_FILE).exists()
    return path.is_dir() or path.suffix.casefold() == ".zip" or is_part


def read_download(path: Path) -> tuple[dict[str, Table], str]:
    """Also a digest of the files that are read, which is the same zipped or not."""
    files = _unzipped(path) if path.is_file() and path.suffix.casefold() == ".zip" else _in_folder(path)
    columns: dict[str, dict[str, int]] = {}
    for line, row in _rows(*files[_COLUMNS_FILE]):
        if len(row) < 3 or not row[1].isdecimal():
            raise InputError(f"{files[_COLUMNS_FILE][0]}, line {line}: this does not name a column. {_MEND}")
        columns.setdefault(row[0], {})[row[2]] = int(row[1]) - 1
    tables = {name: _table(*files[file], columns.get(name, {}), read.split()) for name, (file, read) in _TABLES.items()}
    _check_keys(tables)
    return tables, hashlib.sha256(b"".join(hashlib.sha256(raw).digest() for _, raw in files.values())).hexdigest()


def _chosen(path: Path, members: Iterable[str]) -> dict[str, str]:
    """The member for each file, among those of a folder or a zip."""
    places = {member: PurePosixPath(member.replace("\\", "/")) for member in members}
    folders = sorted({place.parent for place in places.values() if place.name.casefold() == "mapunit.txt"})
    if not folders:
        raise InputError(
            f"{path}: there is no tabular/mapunit.txt here. landscape.soils names an SSURGO download from Web Soil "
            "Survey (not a geodatabase), or a table of horizons."
        )
    if len(folders) > 1:
        raise InputError(f"{path}: it holds several surveys: {listing(list(map(str, folders)))}. Name one's folder.")
    found = {place.name.casefold(): member for member, place in places.items() if place.parent == folders[0]}
    if lacking := [file for file in _FILES if file not in found]:
        raise InputError(f"{path}: this survey lacks {listing(lacking)}. {_MEND}")
    return {file: found[file] for file in _FILES}


def _in_folder(path: Path) -> dict[str, tuple[Path, bytes]]:
    folder = path if path.is_dir() else path.parent
    members = (file.relative_to(folder).as_posix() for depth in range(3) for file in folder.glob("*/" * depth + "*"))
    return {file: (folder / member, read_bytes(folder / member)) for file, member in _chosen(path, members).items()}


def _unzipped(path: Path) -> dict[str, tuple[Path, bytes]]:
    try:
        with zipfile.ZipFile(path) as archive:
            chosen = _chosen(path, archive.namelist())
            for member in chosen.values():
                TABLE_BYTES.check(path / member, archive.getinfo(member).file_size)
            return {file: (path / member, archive.read(member)) for file, member in chosen.items()}
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: this zip cannot be read ({error}). Download it again.") from error


def _rows(path: Path, raw: bytes) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(decode(raw, path)), delimiter="|", skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: this cannot be read ({error}). {_MEND}") from error


def _table(path: Path, raw: bytes, positions: dict[str, int], wanted: list[str]) -> Table:
    if lacking := [name for name in wanted if name not in positions]:
        raise InputError(f"{path}: {_COLUMNS_FILE} does not list its columns {listing(lacking)}. {_MEND}")
    rows, width = _rows(path, raw), max(positions.values()) + 1
    for line, row in rows:
        if len(row) != width:
            raise InputError(
                f"{path}, line {line}: bars part it into {len(row)} values, and {_COLUMNS_FILE} lists {width}. {_MEND}"
            )
    cells = {name: [row[positions[name]] for _, row in rows] for name in wanted}
    return Table(path, [line for line, _ in rows], cells, separator="|", decimal_mark=".")


def _check_keys(tables: dict[str, Table]) -> None:
    """Each table's last column is its key. A row that lost its parent would otherwise go unnoticed."""
    for name, table in tables.items():
        key = list(table.cells)[-1]
        table.require_unique(**{key: table.cells[key]})
        if name in _PARENTS:
            parent = tables[_PARENTS[name]]
            key = list(parent.cells)[-1]
            known = set(parent.cells[key])
            for row, text in enumerate(table.cells[key]):
                if text not in known:
                    raise table.error(row, key, f"{parent.path.name} has no such row. {_MEND}")

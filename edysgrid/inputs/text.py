"""Decoding text files as editors and spreadsheets save them."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.limits import TABLE_BYTES, Limit

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
# Western words have few accented letters in a row. Those of other scripts have nothing else.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_SAVE = "Save it as UTF-8 text (for a table, 'CSV UTF-8' or xlsx)."


def read_bytes(path: Path, limit: Limit = TABLE_BYTES) -> bytes:
    """Unpacked, if it is gzipped."""
    try:
        limit.check(path, path.stat().st_size)
        with path.open("rb") as file:
            raw = file.read(limit.most + 1)
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(limit.most + 1)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path and the file.") from error
    limit.check(path, len(raw))
    return raw


def read_text(path: Path, limit: Limit = TABLE_BYTES) -> str:
    return decode(read_bytes(path, limit), path)


def decode(raw: bytes, path: Path) -> str:
    """With every kind of line end as a newline."""
    try:
        text = _decoded(raw, path).rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: this is not a text file that can be read. {_SAVE}") from error
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file, for it has NUL characters. {_SAVE}")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"))


def _decoded(raw: bytes, path: Path) -> str:
    # Statistical detectors misread short tables, so the order is fixed.
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    if 0 in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    text = raw.decode("utf-8", "surrogateescape")
    if 0 in raw or not _NOT_UTF8.search(text):
        return raw.decode()
    for number, line in enumerate(text.splitlines(), start=1):
        if _NOT_UTF8.search(line) and _OTHER_SCRIPT.search(line.encode("utf-8", "surrogateescape")):
            raise InputError(f"{path}, line {number}: its encoding is neither UTF-8 nor Western European. {_SAVE}")
    # Byte by byte, for a file that was edited on two systems has some of each.
    return _NOT_UTF8.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)


def is_ascii_grid(path: Path) -> bool:
    """ArcGIS saves them as .txt."""
    return read_bytes(path).lstrip()[:5].lower() == b"ncols"

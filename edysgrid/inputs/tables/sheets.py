"""A file as rows of text: each sheet of a workbook, or delimited text as each separator would split it."""

import csv
import datetime
import functools
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edysgrid.errors import InputError
from edysgrid.inputs.limits import TABLE_BYTES, TABLE_COLUMNS, TABLE_ROWS
from edysgrid.inputs.tables.numerals import StoredNumber
from edysgrid.inputs.text import decode, read_bytes

Rows = Iterator[tuple[int, list[str]]]
"""Each with the number of its line."""

_SEPARATORS = ",;\t| "
_RULER = re.compile(r"[^\n,;\t|]+\n(-+(?: +-+)+ *)\n")
_COMMENT = re.compile(r"^ *(?:[#!%*]|//).*", re.MULTILINE)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Rows]
    name: str = ""
    separator: str = ""


def read_sheets(path: Path) -> list[Sheet]:
    raw = read_bytes(path)
    if raw.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: this is an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        return _worksheets(path, raw)
    text = decode(raw, path)
    TABLE_ROWS.check(path, text.count("\n"))
    # A lone quote in a comment would swallow the lines below it.
    text = _COMMENT.sub(lambda line: line[0].replace('"', "'") if line[0].count('"') % 2 else line[0], text)
    if ruler := _RULER.match(text):
        return [Sheet(functools.partial(_cut, text, ruler[1]))]
    return [Sheet(functools.partial(_split, path, text, separator), "", separator) for separator in _SEPARATORS]


def _split(path: Path, text: str, separator: str) -> Rows:
    text = text.replace("\t", " ") if separator == " " else text
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            TABLE_COLUMNS.check(path, len(row))
            yield reader.line_num, [_tidy(cell) for cell in row]
    except csv.Error as error:
        raise InputError(f"{path}: this is not a readable table ({error}). Look for an unclosed quote.") from error


def _cut(text: str, ruler: str) -> Rows:
    """Columns of fixed width, which a line of dashes marks."""
    starts = [dashes.start() for dashes in re.finditer("-+", ruler)]
    for number, line in enumerate(text.split("\n"), start=1):
        if line != ruler:
            yield number, [_tidy(line[start:end]) for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\N{ZERO WIDTH SPACE}", "")
    text = text.strip()
    # How some programs keep a spreadsheet from taking text for a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _worksheets(path: Path, raw: bytes) -> list[Sheet]:
    import openpyxl

    try:
        TABLE_BYTES.check(path, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()))
        with warnings.catch_warnings(action="ignore"):
            books = [openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=only) for only in (True, False)]
    except InputError:
        raise
    # openpyxl passes on the errors of zipfile, of XML parsers and of its own look-ups.
    except Exception as error:
        raise InputError(
            f"{path}: this is not a text file, nor an xlsx workbook that can be read ({error}). Unzip it, or save it "
            "as xlsx or CSV."
        ) from error
    return [
        Sheet(functools.partial(_cells, path, values, formulas), values.title)
        for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True)
        if values.sheet_state == "visible"
    ]


def _cells(path: Path, values: Any, formulas: Any) -> Rows:
    """A formula that no spreadsheet has yet worked out stays as its text, so that it is not taken for a blank."""
    for sheet in (values, formulas):
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
    both = enumerate(zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True), start=1)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                line, (row, typed) = next(both)
        except StopIteration:
            return
        except Exception as error:
            raise InputError(f"{path}: the sheet {values.title!r} is damaged ({error}). Save it again.") from error
        TABLE_ROWS.check(path, line)
        unworked = [cell.value is None and cell.data_type == "n" for cell in row]
        yield line, [_text(raw if use else cell.value) for cell, raw, use in zip(row, typed, unworked, strict=True)]


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return StoredNumber(repr(value).removesuffix(".0"))
    return "" if value is None else _tidy(str(value))

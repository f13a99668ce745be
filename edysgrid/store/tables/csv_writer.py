"""CSV that a spreadsheet opens as it stands, with users' names kept as text."""

import codecs
import csv
import io
from collections.abc import Iterable
from typing import IO, Any

from numpy.typing import NDArray

Frame = dict[str, NDArray[Any]]
"""Columns. Text is held as objects."""

_FORMATS = {"f": "%.10g", "i": "%d", "O": "%s"}
_ROWS_AT_ONCE = 50_000


def as_text(cell: Any) -> Any:
    """A spreadsheet would run a name as a formula if it began like one."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def csv_cell(value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(as_text(value))
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\r\t') else text


def csv_rows(rows: Iterable[Iterable[Any]]) -> str:
    """Numbers keep every digit."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def write_frame(file: IO[bytes], frame: Frame, is_first: bool) -> None:
    """Written here, for pandas takes ten times as long."""
    texts = {
        name: {text: csv_cell(text) for text in set(values)} for name, values in frame.items() if values.dtype == object
    }
    if is_first:
        header = ",".join(map(csv_cell, frame))
        # Without the mark, Excel would take UTF-8 for its own code page.
        is_plain = header.isascii() and all(cell.isascii() for cells in texts.values() for cell in cells.values())
        file.write(codecs.BOM_UTF8 * (not is_plain) + f"{header}\n".encode())
    line = ",".join(_FORMATS[values.dtype.kind] for values in frame.values()) + "\n"
    for first in range(0, len(next(iter(frame.values()))), _ROWS_AT_ONCE):
        parts = {name: values[first : first + _ROWS_AT_ONCE].tolist() for name, values in frame.items()}
        columns = [map(texts[name].get, part) if name in texts else part for name, part in parts.items()]
        file.write("".join(map(line.__mod__, zip(*columns, strict=True))).encode())

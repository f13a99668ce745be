"""Frames as CSV that a spreadsheet opens as it stands. It is written here, for pandas takes ten times as long."""

import codecs
from typing import IO

from edysgrid.engine.spreadsheets import csv_cell
from edysgrid.outputs.monthly_tables import Frame

_FORMATS = {"f": "%.10g", "i": "%d", "O": "%s"}
_ROWS_AT_ONCE = 50_000


def write_frame(file: IO[bytes], frame: Frame, is_first: bool) -> None:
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

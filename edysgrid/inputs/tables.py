"""Delimited tables, read so that every complaint can name its line."""

import csv
import io
import itertools
import math
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError, suggest
from edysgrid.inputs.text import read_text

_SEPARATORS = ",;\t|"
_TITLE_ROWS = 50
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


@dataclass
class Table:
    path: Path
    lines: list[int]
    cells: dict[str, list[str]]
    overridden: dict[tuple[int, str], str] = field(default_factory=dict)
    """Where a cell's value came from, if not from the file."""

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, rows: Sequence[int]) -> "Table":
        moved = {row: index for index, row in enumerate(rows)}
        return Table(
            self.path,
            [self.lines[row] for row in rows],
            {name: [texts[row] for row in rows] for name, texts in self.cells.items()},
            {(moved[row], name): origin for (row, name), origin in self.overridden.items() if row in moved},
        )

    def where(self, row: SupportsIndex, *columns: str) -> str:
        row = int(row)
        origins = [self.overridden[row, c] for c in columns if (row, c) in self.overridden]
        return origins[0] if origins else f"{self.path}, line {self.lines[row]}"

    def error(self, row: SupportsIndex, column: str, problem: str) -> InputError:
        text = self.cells[column][row]
        return InputError(f"{self.where(row, column)}: {column} is {repr(text) if text else 'empty'}. {problem}")

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        default: float | None = None,
        rows: Iterable[int] | None = None,
    ) -> NDArray[np.float64]:
        """`default` stands in for an empty cell or an absent column; without one they are refused."""
        texts = self.cells.get(column, [""] * len(self))
        decimal_comma = self._has_decimal_comma(column)
        values = []
        for row in range(len(self)) if rows is None else rows:
            text = texts[row].replace("\N{MINUS SIGN}", "-")
            if not text and default is not None:
                values.append(default)
                continue
            if not _NUMBER.fullmatch(text):
                raise self.error(row, column, "Give a plain number, with no unit or thousands separator.")
            other_mark = "." if decimal_comma else ","
            if other_mark in text and _COULD_BE_THOUSANDS.fullmatch(text) and (row, column) not in self.overridden:
                raise self.error(
                    row, column, f"The {other_mark!r} could mark thousands or decimals. Use a decimal point only."
                )
            value = float(text.replace(",", "."))
            if not (low <= value <= high and math.isfinite(value)):
                raise self.error(row, column, f"It must be {_range(low, high)}.")
            values.append(value)
        return np.array(values, np.float64)

    def _has_decimal_comma(self, column: str) -> bool:
        texts = self.cells.get(column, [])
        return any("," in t and _NUMBER.fullmatch(t) and not _COULD_BE_THOUSANDS.fullmatch(t) for t in texts)

    def integers(
        self, column: str, low: float = -1e15, high: float = 1e15, default: float | None = None
    ) -> NDArray[np.int64]:
        values = self.numbers(column, low, high, default)
        for row in np.flatnonzero(values % 1):
            raise self.error(row, column, "Give a whole number.")
        return values.astype(np.int64)

    def choices(self, column: str, allowed: Sequence[str], kind: str = "") -> NDArray[np.int64]:
        """Each cell's position among the allowed names, whatever its letter case."""
        position = {name.casefold(): index for index, name in enumerate(allowed)}
        for row, text in enumerate(self.cells[column]):
            if text.casefold() not in position:
                raise self.error(row, column, f"There is no such {kind or column}. {suggest(text, allowed)}")
        return np.array([position[text.casefold()] for text in self.cells[column]], np.int64)

    def require_unique(self, **keys: Iterable[Hashable]) -> None:
        seen: dict[tuple[Hashable, ...], int] = {}
        for row, key in enumerate(zip(*keys.values(), strict=True)):
            if seen.setdefault(key, row) != row:
                named = ", ".join(f"{column} {self.cells[column][row]}" for column in keys)
                raise InputError(f"{self.where(row)}: {named} repeats line {self.lines[seen[key]]}. Keep one row.")


def _range(low: float, high: float) -> str:
    if math.isinf(high):
        return "finite" if math.isinf(low) else f"at least {low:g}"
    return f"from {low:g} to {high:g}"


def read_table(path: Path, required: Sequence[str]) -> Table:
    """Read the table whose header names the required columns, below any title rows."""
    text = read_text(path)
    try:
        separator, header_row = _find_header(path, text, required)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        header = [column_name(cell) for cell in next(itertools.islice(reader, header_row, None))]
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}: this is not a readable table ({error}). Look for an unclosed quote.") from error
    rows = [(line, row) for line, row in rows if any(row) and not row[0].startswith("#")]
    named = {name: index for index, name in enumerate(header) if name}
    for name in named:
        if header.count(name) > 1:
            raise InputError(f"{path}: two columns are named {name!r}. Keep one.")
    width = max(named.values()) + 1
    for line, row in rows:
        if any(row[width:]):
            raise InputError(
                f"{path}, line {line}: there are more values than the header's {width} columns. Remove the "
                f"extra ones, or put quotes round text that holds a {separator!r}."
            )
        if any("\n" in cell and cell.count(separator) >= width - 1 for cell in row):
            raise InputError(f"{path}, line {line}: a quote opened above swallows whole rows. Close or remove it.")
    cells = {name: [row[index] if index < len(row) else "" for _, row in rows] for name, index in named.items()}
    return Table(path, [line for line, _ in rows], cells)


def column_name(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def _find_header(path: Path, text: str, required: Sequence[str]) -> tuple[str, int]:
    candidates = [
        (separator, index, [column_name(cell) for cell in row])
        for separator in _SEPARATORS
        for index, row in enumerate(
            itertools.islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), _TITLE_ROWS)
        )
    ]
    if not candidates:
        raise InputError(f"{path}: the file is empty. It needs the columns {', '.join(required)}.")
    separator, index, names = max(candidates, key=lambda found: len(set(required) & set(found[2])))
    missing = [name for name in required if name not in names]
    if missing:
        raise InputError(
            f"{path}: there is no column {missing[0]!r}; the header has {', '.join(names[:40]) or 'nothing'}. "
            f"The table needs the columns {', '.join(required)}."
        )
    return separator, index

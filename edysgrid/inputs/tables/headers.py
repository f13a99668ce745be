"""Finding a table's header among a file's sheets, titles and comments."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.tables.sheets import Sheet, read_sheets
from edysgrid.inputs.tables.table import column_name

_TITLE_ROWS = 200
_ROWS_LOOKED_AT = 6
_VALUE = re.compile(r"[(+-]?[.,]?\d[^;|\t]*$")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}|\d{8}")


@dataclass(frozen=True)
class Wanted:
    """What a header must have. `read_table` describes the parts."""

    required: Sequence[str]
    aliases: Mapping[str, Sequence[str]]
    fits: Callable[[list[str]], bool]
    needs: str
    sheet_names: Sequence[str]
    is_known: Callable[[str], bool] | None

    def lacking(self, path: Path, names: list[str]) -> InputError:
        missing = [f"there is no column {name!r}" for name in self.required if name not in names]
        shown = ", ".join(name[:40] for name in names[:40] if name)
        fault = next(iter(missing), "a column is missing")
        return InputError(f"{path}: {fault}; the header has {shown}. The table needs {self.needs}.")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    index: int
    headings: list[str]
    names: list[str]
    fits: bool
    is_above_values: bool


def find_header(path: Path, wanted: Wanted) -> Header:
    found: list[Header] = []
    fitting: list[Header] = []
    for sheet in read_sheets(path):
        own: list[Header] = []
        for header in _candidates(sheet, wanted):
            found.append(header)
            if header.fits and all(header.names != earlier.names for earlier in own):
                own.append(header)
            if own and header.fits and header.is_above_values:
                break
        # A sentence of the title can have all the words, above the true header.
        fitting += [header for header in own if header.is_above_values] or own[:1]
        if fitting and sheet.separator:
            break
    if not found:
        raise InputError(f"{path}: the file is empty. It needs {wanted.needs}.")
    fitting = _on_named_sheets(fitting, wanted)
    if len(fitting) > 1:
        sheets = " and ".join(repr(header.sheet.name) for header in fitting)
        mend = f"Name the right one, and no other, {wanted.sheet_names[0]!r}" if wanted.sheet_names else ""
        raise InputError(f"{path}: the sheets {sheets} each have {wanted.needs}. {mend or 'Hide all but one'}.")
    if fitting and (fitting[0].is_above_values or fitting[0].sheet.separator != " "):
        return fitting[0]
    likeliest = max(_on_named_sheets(found, wanted), key=lambda header: _likelihood(header, wanted))
    if wanted.is_known and likeliest.is_above_values:
        return likeliest
    if fitting:
        return fitting[0]
    raise wanted.lacking(path, likeliest.names)


def renamed(names: list[str], aliases: Mapping[str, Sequence[str]]) -> list[str]:
    for name, others in aliases.items():
        found = next((other for other in (name, *others) if other in names), name)
        names = [name if given == found else given for given in names]
    return names


def _candidates(sheet: Sheet, wanted: Wanted) -> Iterator[Header]:
    rows = (row for _, row in itertools.islice(sheet.rows(), _TITLE_ROWS + _ROWS_LOOKED_AT))
    window = list(itertools.islice(rows, _ROWS_LOOKED_AT))
    for index in range(_TITLE_ROWS):
        window += itertools.islice(rows, 1)
        if not window:
            return
        row = window.pop(0)
        headings = _parted_by_spaces(row) if sheet.separator == " " else row
        names = renamed([column_name(cell) for cell in headings], wanted.aliases)
        if any(names):
            fits = set(wanted.required) <= set(names) and wanted.fits(names)
            yield Header(
                sheet, index, headings, names, fits, _is_above_values(headings, window, sheet.separator == " ")
            )


def _parted_by_spaces(row: list[str]) -> list[str]:
    """A comment's mark is no heading, and a unit in brackets is part of the one before it."""
    headings: list[str] = []
    for cell in row[row[:1] in (["#"], ["!"], ["%"], ["@"]) :]:
        if headings and re.fullmatch(r"\(.*\)|\[.*\]", cell):
            headings[-1] += f" {cell}"
        else:
            headings.append(cell)
    return headings


def _is_above_values(headings: list[str], below: list[list[str]], is_spaced: bool) -> bool:
    """Whether it is a row of words, and the rows below fit under it and end in one that has values.

    Any sentence has words between spaces, so there the rows must also be as wide, and largely values.
    """
    width, rows = _width(headings), [row for row in below if any(row)]
    numbers = sum(parse_number(cell) is not None for cell in headings)
    if width < 2 or not rows or 2 * numbers >= width or any(map(_DATE.match, headings)):
        return False
    values = sum(bool(_VALUE.match(cell)) for cell in rows[-1])
    fit = all(_width(row) <= len(headings) and len(row) >= (width if is_spaced else 2) for row in rows)
    return fit and values > 0 and (3 * values >= _width(rows[-1]) or not is_spaced)


def _width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _on_named_sheets(headers: list[Header], wanted: Wanted) -> list[Header]:
    return [h for h in headers if any(name in h.sheet.name.casefold() for name in wanted.sheet_names)] or headers


def _likelihood(header: Header, wanted: Wanted) -> tuple[int, ...]:
    required = len(set(wanted.required) & set(header.names))
    known = sum(map(wanted.is_known, header.names)) if wanted.is_known and header.is_above_values else 0
    return required, header.is_above_values, header.sheet.separator != " ", known, len(header.names) > 1

"""Finding the table in a file: its header among titles and units, and its rows among notes and totals."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.tables.sheets import Sheet, read_sheets
from edysgrid.inputs.tables.table import Table, column_name

Row = tuple[int, list[str]]

_TITLE_ROWS = 200
_UNIT = re.compile(
    r"(0_1_|tenths?_(of_)?)?(mm|cm|m|in|inch(es)?|ft|feet|met(er|re)s?|ha|(deg(rees?)?_?)?[cfk]|(k?g|lbs?|t|tons)_\w+)"
    r"(_day|_b[gl][sl]|_below_\w+)?"
)
_NO_UNIT = re.compile(r"|units?|text|id|code|number|no|date|year|deg(rees?)?|[ymd_]{4,}")
_TOTAL = re.compile(r"(grand_)?totals?|sum|mean|average")
_NOTE = re.compile(r"```|\*|(sources?|notes?)\s*(:|$)", re.IGNORECASE)
_REMARK = re.compile(r"(\w+_)?(qc|flag|quality|status|remarks?|notes?|comments?|observation)")


@dataclass(frozen=True)
class _Header:
    sheet: Sheet
    index: int
    names: list[str]
    merit: tuple[int, bool]


def read_table(
    path: Path,
    required: Sequence[str],
    aliases: Mapping[str, Sequence[str]] | None = None,
    fits: Callable[[list[str]], bool] | None = None,
    needs: str = "",
    sheet_names: Sequence[str] = (),
) -> Table:
    """Read the table whose header has the `required` columns and also `fits`. `needs` says that in words.

    A column that is not there under its own name is the first of its `aliases` that is. Among several sheets that
    would do, the one is taken that has any of `sheet_names` in its name.
    """
    needs = needs or f"the columns {', '.join(required)}"
    header = _find_header(path, required, aliases or {}, fits or bool, needs, sheet_names)
    sheet, rows = header.sheet, header.sheet.rows()
    title = "\n".join(" ".join(row).strip() for _, row in itertools.islice(rows, header.index))
    names, headings, body = (
        list(header.names),
        next(rows)[1],
        _without_foot(_uncommented(list(rows), sheet), header.names),
    )
    if body and _holds_units(body[0][1]):
        names = [_with_unit(*pair) for pair in itertools.zip_longest(names, body.pop(0)[1][: len(names)], fillvalue="")]
    _check_names(path, names, required, needs)
    named = {name: index for index, name in enumerate(names) if name}
    body = [(line, row) for line, row in body if row != headings]
    _check_widths(path, body, max(named.values()) + 1, sheet.separator)
    cells = {name: [row[index] if index < len(row) else "" for _, row in body] for name, index in named.items()}
    written = {name: headings[index] for name, index in named.items()}
    return Table(path, [line for line, _ in body], cells, written, title, sheet.name, sheet.separator)


def _find_header(
    path: Path,
    required: Sequence[str],
    aliases: Mapping[str, Sequence[str]],
    fits: Callable[[list[str]], bool],
    needs: str,
    sheet_names: Sequence[str],
) -> _Header:
    found: list[_Header] = []
    perfect = (len(required), True)
    for sheet in read_sheets(path):
        for index, (_, row) in enumerate(itertools.islice(sheet.rows(), _TITLE_ROWS)):
            names = renamed([column_name(cell) for cell in row], aliases)
            if any(names):
                found.append(_Header(sheet, index, names, (len(set(required) & set(names)), fits(names))))
                if found[-1].merit == perfect:
                    break
        if sheet.separator and found and found[-1].merit == perfect:
            break
    if not found:
        raise InputError(f"{path}: the file is empty. It needs {needs}.")
    fitting = [header for header in found if header.merit == perfect] or found
    found = [h for h in fitting if any(name in h.sheet.name.casefold() for name in sheet_names)] or fitting
    if len(sheets := [repr(header.sheet.name) for header in found if header.merit == perfect]) > 1:
        mend = f"Name the right one, and no other, {sheet_names[0]!r}" if sheet_names else "Hide all but one"
        raise InputError(f"{path}: the sheets {' and '.join(sheets)} each have {needs}. {mend}.")
    best = max(found, key=lambda header: (header.merit, header.sheet.separator != " ", len(header.names) > 1))
    if best.merit != perfect:
        raise _lacking(path, best.names, required, needs)
    return best


def _lacking(path: Path, names: list[str], required: Sequence[str], needs: str) -> InputError:
    missing = next((f"there is no column {name!r}" for name in required if name not in names), "a column is missing")
    shown = ", ".join(name[:40] for name in names[:40] if name)
    return InputError(f"{path}: {missing}; the header has {shown}. The table needs {needs}.")


def renamed(names: list[str], aliases: Mapping[str, Sequence[str]]) -> list[str]:
    for name, others in aliases.items():
        found = next((other for other in (name, *others) if other in names), name)
        names = [name if given == found else given for given in names]
    return names


def _holds_units(row: list[str]) -> bool:
    units = [column_name(cell) for cell in row if not (cell[:1] in "([" and cell[-1:] in ")]")]
    is_worded = all(_UNIT.fullmatch(unit) or _NO_UNIT.fullmatch(unit) for unit in units)
    return is_worded and all(parse_number(cell) is None for cell in row)


def _with_unit(name: str, text: str) -> str:
    unit = column_name(text)
    return f"{name}_{unit}" if name and _UNIT.fullmatch(unit) and f"_{unit}_" not in f"{name}_" else name


def _uncommented(rows: list[Row], sheet: Sheet) -> list[Row]:
    """Less blank rows and comments. `#3` is a label in a workbook, or where every row has such a one."""
    rows = [(line, row) for line, row in rows if any(row)]
    are_labels = not sheet.separator or all(row[0].startswith("#") for _, row in rows)
    comment = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$" + r"| ?\d+$" * are_labels + ")")
    return [(line, row) for line, row in rows if not comment.match(row[0])]


def _without_foot(rows: list[Row], names: list[str]) -> list[Row]:
    """Less the notes and totals that end a table."""
    while len(rows) > 1:
        line, row = rows[-1]
        first = next(index for index, cell in enumerate(row) if cell)
        is_total = _TOTAL.fullmatch(column_name(row[first])) and names[first : first + 1] != ["measure"]
        is_prose = line > rows[-2][0] + 1 and re.match(r"[^\W\d]\S* \S", row[0]) and not any(row[1:]) and len(names) > 1
        is_note = _NOTE.match(row[0]) or (_NOTE.match(row[0].partition(" ")[0]) and not any(row[1:]))
        if not (is_total or is_prose or is_note):
            break
        rows.pop()
    return rows


def _check_names(path: Path, names: list[str], required: Sequence[str], needs: str) -> None:
    for name, count in Counter(names).items():
        if name and count > 1 and not _REMARK.fullmatch(name):
            raise InputError(f"{path}: two columns are named {name!r}. Keep one.")
    if set(required) - set(names):
        raise _lacking(path, names, required, needs)


def _check_widths(path: Path, rows: list[Row], width: int, separator: str) -> None:
    """In a workbook, values cannot slip into another column."""
    for line, row in rows if separator else ():
        if any(row[width:]):
            raise InputError(
                f"{path}, line {line}: there are more values than the header's {width} columns. Remove the "
                f"extra ones, or put quotes round text that holds a {separator!r}."
            )
        if separator == " " and sum(map(bool, row)) < width:
            raise InputError(f"{path}, line {line}: a value is missing, and spaces do not show which. Use commas.")
        if any("\n" in cell and cell.count(separator) >= width - 1 for cell in row):
            raise InputError(f"{path}, line {line}: a quote opened above swallows whole rows. Close or remove it.")

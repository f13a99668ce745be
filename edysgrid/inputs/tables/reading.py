"""Reading the table under a header: its units, and its rows among comments, notes and totals."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables.headers import Wanted, find_header
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.tables.sheets import Sheet
from edysgrid.inputs.tables.table import Table, column_name

Row = tuple[int, list[str]]

_UNIT = re.compile(
    r"(0_0?1_|1_10_|(tenths?|hundredths?)_(of_)?(an?_)?)?(mm|cm|m|in|inch(es)?|ft|feet|(milli)?met(er|re)s?|ha|celsius"
    r"|fahrenheit|kelvin|(deg(rees?)?_?|o)?[cfk]|(k?g|lbs?|t|tons)_\w+)(_(per_)?d(ay)?(_1)?|_b[gl][sl]|_below_\w+)?"
)
# Among them are a data logger's statistics, and the widths and types of an RDB file.
_NO_UNIT = re.compile(
    r"|units?|text|id|code|number|no|date|year|deg(rees?)?|[ymd_]{4,}|tot|m[ai][xn]|avg|smp|tm[xn]|\d+[sdn]"
)
_TOTAL = re.compile(r"(grand_)?totals?|sum|mean|average")
_NOTE = re.compile(r"```|\*(?!\w+$)|(sources?|notes?)\s*(:|$)", re.IGNORECASE)
_END = re.compile(r"end( of)? data|</\w+>", re.IGNORECASE)
_REMARK = re.compile(r"(\w+_)?(qc|flag|quality|status|remarks?|notes?|comments?|observation)")


def read_table(
    path: Path,
    required: Sequence[str],
    aliases: Mapping[str, Sequence[str]] | None = None,
    fits: Callable[[list[str]], bool] | None = None,
    needs: str = "",
    sheet_names: Sequence[str] = (),
    is_known: Callable[[str], bool] | None = None,
) -> Table:
    """Read the table whose header has the `required` columns and also `fits`. `needs` says that in words.

    A column that is not there under its own name is the first of its `aliases` that is. Among several sheets that
    would do, the one is taken that has any of `sheet_names` in its name.

    A caller that can tell columns by their content says which names are of use to it in `is_known`. It then gets the
    likeliest table even if no header fits, with any columns that have no name or a repeated one.
    """
    needs = needs or f"the columns {', '.join(required)}"
    wanted = Wanted(required, aliases or {}, fits or bool, needs, sheet_names, is_known)
    header = find_header(path, wanted)
    sheet, rows = header.sheet, header.sheet.rows()
    title = "\n".join(" ".join(row).strip() for _, row in itertools.islice(rows, header.index))
    names, as_written = list(header.names), next(rows)[1]
    body = [(line, row) for line, row in _uncommented(list(rows), sheet) if row != as_written]
    body = _without_foot(body, names)
    while body and _holds_units(body[0][1], body[-1][1]):
        names = [_with_unit(*pair) for pair in itertools.zip_longest(names, body.pop(0)[1][: len(names)], fillvalue="")]
    names = _told_apart(path, names, is_known)
    if set(required) - set(names):
        raise wanted.lacking(path, names)
    named = {name: index for index, name in enumerate(names) if name}
    _check_widths(path, body, max(named.values()) + 1, sheet.separator)
    cells = {name: [row[index] if index < len(row) else "" for _, row in body] for name, index in named.items()}
    written = {name: header.headings[index] for name, index in named.items()}
    lines = [line for line, _ in body]
    return Table(path, lines, cells, written, title, sheet.name, sheet.separator)


def _holds_units(row: list[str], last: list[str]) -> bool:
    """All of it reads as units. Or it has no value, and a unit stands where the last row has a number."""
    units = [column_name(cell) for cell in row if cell and not (cell[0] in "([" and cell[-1] in ")]")]
    if not units and sum(map(bool, row)) > 1 and row is not last:
        return True
    if any(parse_number(cell) is not None for cell in row):
        return False
    if all(_UNIT.fullmatch(unit) or _NO_UNIT.fullmatch(unit) for unit in units):
        return True
    above_numbers = [cell for cell, below in zip(row, last, strict=False) if parse_number(below) is not None]
    has_unit = any(len(cell) > 1 and _UNIT.fullmatch(column_name(cell)) for cell in above_numbers)
    return has_unit and not any(re.search(r"\d\d", unit) and not _UNIT.fullmatch(unit) for unit in units)


def _with_unit(name: str, text: str) -> str:
    unit = column_name(text)
    return f"{name}_{unit}" if name and _UNIT.fullmatch(unit) and f"_{unit}_" not in f"{name}_" else name


def _told_apart(path: Path, names: list[str], is_known: Callable[[str], bool] | None) -> list[str]:
    """A column of flags or remarks whose name is repeated takes that of the column before it too."""
    counts, last = Counter(names), max(index for index, name in enumerate(names) if name)
    apart: list[str] = []
    for index, name in enumerate(names):
        if name and counts[name] > 1:
            if not (_REMARK.fullmatch(name) or (is_known and not is_known(name))):
                raise InputError(f"{path}: two columns are named {name!r}. Keep one.")
            name = "_".join([*apart[-1:], name])[-100:].lstrip("_")
        apart.append(f"column_{index + 1}" if is_known and not name and index < last else name)
    return apart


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
        is_marked = row[0].startswith("*") or _NOTE.match(row[0].partition(" ")[0])
        is_note = _NOTE.match(row[0]) or (is_marked and not any(row[1:])) or _END.fullmatch(" ".join(row).strip())
        if not (is_total or is_prose or is_note):
            break
        rows.pop()
    return rows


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

"""The table of depths to water, long or wide, as a row for each plot and time."""

import re
from dataclasses import dataclass
from pathlib import Path

from edysgrid.edys.settings import MAX_DEPTH_TO_WATER_M
from edysgrid.edys.site.plot_table import PLOT_ALIASES, PlotTable
from edysgrid.edys.site.value_columns import heads_a_plot, plot_columns, unit_of, value_column
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table, column_name, read_table
from edysgrid.inputs.tables.dates import DATE_ALIASES, has_days, is_by_month, split_months
from edysgrid.inputs.tables.numerals import is_blank, parse_number
from edysgrid.inputs.units import LENGTH_M, Unit, split_unit

# Deeper standing water than this is a code for missing data, such as -99.
DEPTHS_M = (-20.0, MAX_DEPTH_TO_WATER_M)

_DEPTH = "depth(_to_(ground)?_?water(_table)?)?|dtw|(ground)?_?water_(table_)?depth"
_ALIASES = {
    **DATE_ALIASES,
    "plot": (*PLOT_ALIASES["plot"], "site_no", "well", "well_id"),
    "date": (*DATE_ALIASES["date"], "lev_dt"),
}
# USGS gives feet below the land's surface: as measured, or as logged under the parameter 72019. 00003 is a day's mean.
_USGS_FEET = re.compile(r"lev_va|\d+_72019(_\d{5})?")
_YEAR = re.compile(f"(?:(?:{_DEPTH}|x|y|yr|year)_?)?(?P<year>[12]\\d{{3}})(_0)?")
_DATE = re.compile(r"\w{1,9}[-/. ]\w{1,9}([-/. ,]+\d{1,4})?")
_NEEDS = "the columns plot, year (or date) and depth_m; or plot, and a column for each year or date"
_KEY = "groundwater.units"


@dataclass(frozen=True, eq=False)
class DepthTable:
    rows: Table
    column: str
    unit: Unit

    def in_metres(self, rows: Integers) -> Floats:
        low, high = (bound / self.unit.scale for bound in DEPTHS_M)
        return self.unit.convert(self.rows.numbers(self.column, low, high, rows=rows.tolist()))


def read_depth_table(path: Path, units: str | None, plots: PlotTable, notes: list[str]) -> DepthTable:
    def is_header(names: list[str]) -> bool:
        stems = [split_unit(name, LENGTH_M)[0] for name in names]
        if "plot" in names:
            return any(
                re.fullmatch(_DEPTH, stem) or _USGS_FEET.fullmatch(stem) or re.search(r"[12]\d{3}|\d_\d+_\d", stem)
                for stem in stems
            )
        return _is_timed(names) and heads_a_plot(names, plots, LENGTH_M)

    table = read_table(path, [], _ALIASES, is_header, _NEEDS, ("depth", "well", "water", "dtw"))
    if of_usgs := sorted(filter(_USGS_FEET.fullmatch, table.cells), key=lambda name: not name.endswith("00003")):
        table = _from_usgs(table, of_usgs[0], notes)
    if "plot" in table.cells and _is_timed(list(table.cells)):
        column = value_column(table, _DEPTH, LENGTH_M, "depth_m", _NEEDS)
        unit = unit_of(table, [column], LENGTH_M, units, _KEY, notes, may_assume=False)
        read = [row for row, text in enumerate(table.cells[column]) if not is_blank(text)]
        if unread := len(table) - len(read):
            notes.append(f"{path.name}: rows with no depth are left out: {unread:,}")
            table = table.select(read)
    else:
        key, labels = _time_columns(table) if "plot" in table.cells else ("plot", plot_columns(table, plots, LENGTH_M))
        if not labels:
            raise InputError(f"{path}: there is no column 'year' or 'date'. The table needs {_NEEDS}.")
        unit = unit_of(table, list(labels), LENGTH_M, units, _KEY, notes, may_assume=True)
        column = f"depth_{column_name(unit.name)}"
        table = table.lengthened(labels, key, column)
    if len(table) and is_by_month(table):
        split_months(table)
    return DepthTable(table, column, unit)


def _from_usgs(table: Table, column: str, notes: list[str]) -> Table:
    """A well's record may have dates with no day, several readings in a day, and levels that are not static."""
    table.cells["depth_ft"], table.headings["depth_ft"] = table.cells.pop(column), table.headings[column]
    if not {"plot", "date"} <= table.cells.keys():
        return table
    read = [row for row, text in enumerate(table.cells["depth_ft"]) if parse_number(text) is not None]
    dated = [row for row in read if not re.fullmatch(r"\d{4}(-\d\d)?", table.cells["date"][row])]
    kept = sorted({(table.cells["plot"][row], table.cells["date"][row][:10]): row for row in reversed(dated)}.values())
    if left_out := len(read) - len(kept):
        notes.append(f"{table.path.name}: readings with no day, or after a day's first, are left out: {left_out:,}")
    table = table.select(kept)
    if marked := sum(text not in ("", "1") for text in table.cells.get("lev_status_cd", [])):
        notes.append(f"{table.path.name}: levels with a status, such as pumping, are used as they stand: {marked:,}")
    return table


def _is_timed(names: list[str]) -> bool:
    return "year" in names or has_days(names)


def _time_columns(table: Table) -> tuple[str, dict[str, str]]:
    years = {name: found["year"] for name in table.cells if (found := _YEAR.fullmatch(split_unit(name, LENGTH_M)[0]))}
    dated = {name: text for name, text in table.headings.items() if _DATE.fullmatch(text) and re.search(r"\d\d", text)}
    return ("year", years) if years else ("date", dated)

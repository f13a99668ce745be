"""Which columns of a table hold its values, and in what unit."""

import re

from edysgrid.edys.site.plot_table import NO_PLOT, PlotTable
from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.units import Unit, Units, split_unit, unit_named, units_in_rows, units_mentioned


def value_column(table: Table, stem: str, units: Units, usual: str, needs: str) -> str:
    """The one whose name, less its unit, fits the pattern `stem`."""
    found = [name for name in table.cells if re.fullmatch(stem, split_unit(name, units)[0])]
    if len(found) > 1:
        raise InputError(f"{table.path}: it has both {' and '.join(found)}. Keep one.")
    if not found:
        raise InputError(
            f"{table.path}: there is no column {usual!r}; the header has {', '.join(list(table.cells)[:40])}. "
            f"The table needs {needs}."
        )
    return found[0]


def plot_columns(table: Table, plots: PlotTable, units: Units) -> dict[str, str]:
    """The label of the plot that heads each: its number, `Plot 7` or its name."""
    labels = {name: re.sub(r"(?i)^plot[\s_]*(?=\d)|\s*\(.*\)$", "", text) for name, text in table.headings.items()}
    named = {column_name(name): name for name in plots.names if name}
    labels |= {name: named[stem] for name in labels if (stem := split_unit(name, units)[0]) in named and stem != name}
    rows = plots.rows_of(list(labels.values()))
    for (name, label), row in zip(labels.items(), rows, strict=True):
        if row == NO_PLOT and re.search(r"\d", label):
            raise InputError(
                f"{table.path}: the column {table.headings[name]!r} is no plot in {plots.path.name}. "
                "Rename or remove it."
            )
    return {name: label for (name, label), row in zip(labels.items(), rows, strict=True) if row != NO_PLOT}


def heads_a_plot(names: list[str], plots: PlotTable, units: Units) -> bool:
    stems = [stem.removeprefix("plot_") for name in names for stem in (name, split_unit(name, units)[0]) if stem]
    return any(plots.rows_of(stems) != NO_PLOT) or not set(stems).isdisjoint(map(column_name, plots.names))


def unit_of(
    table: Table, columns: list[str], units: Units, given: str | None, key: str, notes: list[str], may_assume: bool
) -> Unit:
    """From their names, a column of units, the scenario's `key` or the title. Else it `may_assume` the model's own."""
    stated = {unit for name in columns if (unit := split_unit(name, units)[1])} | units_in_rows(table, units)
    asked = unit_named(given or "", units)
    if len(stated) > 1 or (stated and asked and stated != {asked}):
        found = " and ".join(sorted(unit.name for unit in stated))
        raise InputError(
            f"{table.path}: its columns are in {found}{f', but {key} = {given!r}' * bool(given)}. Use one unit."
        )
    if unit := next(iter(stated), None) or asked:
        return unit
    titled = units_mentioned(table.title, units)
    if len(titled) > 1:
        raise InputError(f"{table.path}: its title names {' and '.join(unit.name for unit in titled)}. Set {key}.")
    has_unknown_unit = "%" in table.title or any(re.search(r"[(\[%]", table.headings[name]) for name in columns)
    if not titled and (has_unknown_unit or not may_assume):
        raise InputError(
            f"{table.path}: nothing says in what unit {table.headings[columns[0]]!r} is. Put the unit in its name, or "
            f"set {key} to one of {', '.join(repr(unit.name) for unit in units)}."
        )
    unit, why = (titled[0], "as its title says") if titled else (units[0], "for it names no unit")
    notes.append(f"{table.path.name}: read as {unit.name}, {why}; if that is wrong, set {key}")
    return unit

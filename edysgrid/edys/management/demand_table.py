"""A table of daily irrigation demand, such as the irrigation model writes, as the water of an activity."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import column_name, read_table
from edysgrid.inputs.tables.dates import read_dates
from edysgrid.inputs.units import WATER_MM, split_unit
from edysgrid.store.tables.csv_writer import as_text

_NEEDS = "the columns date and irrigation_demand_mm"


def read_demand_mm(path: Path, zone: dict[str, str], months: Sequence[Month]) -> dict[Month, Floats]:
    """Each of those months' days, for one zone of the table."""
    table = read_table(path, ["date"], fits=lambda names: bool(_demand_columns(names)), needs=_NEEDS)
    for name, wanted in zone.items():
        if (column := column_name(name)) not in table.cells:
            raise InputError(f"{path}: there is no column {name!r}. {suggest(name, table.cells)}")
        labels = table.cells[column]
        spellings = {wanted.casefold(), as_text(wanted).casefold()}
        rows = [row for row, label in enumerate(labels) if label.casefold() in spellings]
        if not rows:
            raise InputError(f"{path}: there is no {name} {wanted!r}. {suggest(wanted, dict.fromkeys(labels))}")
        table = table.select(rows)
    column, days = _demand_columns(list(table.cells))[0], read_dates(table, "date").tolist()
    if len(set(days)) < len(days):
        raise InputError(f'{path}: it has several rows for a day. Pick a zone, as in demand_of = {{ crop = "Grass" }}.')
    unit = split_unit(column, WATER_MM)[1] or WATER_MM[0]
    by_day = dict(zip(days, unit.convert(table.numbers(column, 0, 1000)), strict=True))
    try:
        return {m: np.array([by_day[m.first_day.replace(day=n + 1)] for n in range(m.days)]) for m in months}
    except KeyError as error:
        raise InputError(
            f"{path}: it has no demand for {error.args[0]}, when this activity is due. Run the irrigation model for "
            "that year too, or give the activity a year and a last_year."
        ) from error


def _demand_columns(names: list[str]) -> list[str]:
    parts = {name: split_unit(name, WATER_MM) for name in names}
    return [name for name, (stem, unit) in parts.items() if unit and stem in ("irrigation_demand", "demand")]

"""Picking fields by their columns: to run them alone, or to change them."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import Table
from edysgrid.irrigation.factors import Factors
from edysgrid.irrigation.settings import Change, Selection
from edysgrid.irrigation.setup.field_table import column_named, same_id
from edysgrid.irrigation.setup.land_use import LandUse
from edysgrid.irrigation.setup.naming import NAMED, NO_SYSTEM, add_classes, names_of, proper_name
from edysgrid.measures import HECTARE_M2


def selected(table: Table, selection: Selection, factors: Factors, where: str, notes: list[str]) -> NDArray[np.bool_]:
    """Rows that have one of the values in every column."""
    chosen = np.ones(len(table), bool)
    for name, given in selection.items():
        column = column_named(name, table, where)
        wanted = [(column in NAMED and proper_name(column, value, factors)) or value for value in given]
        ids = {text: same_id(text) for text in set(table.cells[column])}
        absent = [value for value in wanted if same_id(value) not in ids.values()]
        if len(absent) == len(wanted):
            raise InputError(f"{where}: no field has {name} = {absent[0]!r}. {suggest(absent[0], sorted(ids))}")
        notes += (f"In {where.rpartition(': in ')[2]}, no field has {name} = {value!r}" for value in absent)
        matching = set(map(same_id, wanted))
        chosen &= [ids[text] in matching for text in table.cells[column]]
    if not chosen.any():
        raise InputError(f"{where}: no field has all of {' and '.join(selection)} as given. Remove one.")
    return chosen


def make_change(land: LandUse, change: Change, factors: Factors, where: str, notes: list[str]) -> str:
    """Returns it in words. A new system alone converts the old ones, and does not water dry land that is not named."""
    table, values = land.table, change.values
    chosen = selected(table, change.where, factors, where, notes)
    for column in set(values) & set(NAMED):
        if (name := proper_name(column, values[column], factors)) is None:
            known = suggest(values[column], names_of(column, factors).listed)
            raise InputError(f"{where}: there is no {column} {values[column]!r}. {known}")
        values[column] = name
    is_dry = chosen & np.equal(table.cells["system"], NO_SYSTEM)
    names_system = any(column_named(name, table, where) in ("system", "field") for name in change.where)
    if "system" in values and ("crop" in values or names_system):
        is_dry[:] = False
    for column, value in values.items():
        texts = zip(
            chosen & ~is_dry if column == "system" else chosen, table.cells.get(column, [""] * len(table)), strict=True
        )
        table.cells[column] = [value if changes else text for changes, text in texts]
    add_classes(table, factors)
    all_ha, dry_ha = (land.area_m2[rows[land.row_of_column]].sum() / HECTARE_M2 for rows in (chosen, is_dry))
    made = ", ".join(f"{column} {value}" for column, value in values.items())
    return f"{made} on {all_ha:,.6g} ha" + f", of which {dry_ha:,.6g} have no system and stay dry" * bool(dry_ha)

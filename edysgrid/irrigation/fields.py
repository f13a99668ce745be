"""Each field's crop, system and soil by their proper names, after any what-if changes, and the factors that follow."""

import dataclasses
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.tables.headers import renamed
from edysgrid.inputs.tables.numerals import is_blank, parse_number
from edysgrid.irrigation.factors import MANAGEMENTS, Factors, FieldFactors, plain
from edysgrid.irrigation.land_use import ALIASES, LandUse, same_id
from edysgrid.irrigation.settings import IrrigationSettings, Selection

NO_SYSTEM = "none"
_WORKED_OUT = ("crop", "system", "soil", "management", "crop_group", "use_class")
_NOT_IRRIGATED = ("none", "irrignotused", "noirrigation", "notirrigated", "unirrigated", "dryland")
_USE_CLASSES = {
    "Residential": [(0, 99)],
    "Commercial": [(200, 300), (500, 599)],
    "Industrial": [(400, 499)],
    "Institutional": [(600, 699)],
}


@dataclass(frozen=True, eq=False)
class Fields:
    """Arrays have a value for each row of the land use's table."""

    land: LandUse
    crop: Integers
    irrigated_share: Floats
    """0 where there is no system, or no crop."""
    indoor_m3_day: Floats
    supply: Integers
    """The first and last day of water."""
    factors: dict[str, Floats]
    changes: list[str]
    """In words."""


def column_named(name: str, table: Table, where: str) -> str:
    column = next(
        (own for own in (column_name(name), *renamed([column_name(name)], ALIASES)) if own in table.cells), None
    )
    if column is None:
        raise InputError(f"{where}: the fields have no column {name!r}. {suggest(name, table.cells)}")
    return column


def settle_fields(
    land: LandUse, settings: IrrigationSettings, factors: Factors, scenario: Path, notes: list[str]
) -> Fields:
    # Zones are picked first, so that faults in the fields of other zones do not count.
    only, where = settings.landscape.only, f"{scenario}: in landscape.only"
    late = {name: only[name] for name in only if renamed([column_name(name)], ALIASES)[0] in _WORKED_OUT}
    land = _only(land, {name: only[name] for name in only if name not in late}, where, notes)
    table, practice = land.table, settings.irrigation
    _name_properly(table, factors, notes)
    table.cells["management"] = [
        {"avg": "average"}.get(text.casefold(), text.casefold()) if not is_blank(text) else practice.management
        for text in table.cells.get("management", [""] * len(table))
    ]
    table.choices("management", MANAGEMENTS)
    _add_classes(table, factors)
    land = _only(land, late, where, notes)
    table = land.table
    changes = [
        _change(land, number, settings, factors, scenario, notes) for number in range(1, len(settings.change) + 1)
    ]

    kinds = list(zip(*(table.cells[name] for name in ("crop", "system", "soil", "management")), strict=True))
    distinct = {kind: index for index, kind in enumerate(dict.fromkeys(kinds))}
    kind_of_row, found = np.array([distinct[kind] for kind in kinds]), []
    crops = np.array(factors.crops.rows([kind[0] for kind in distinct], "crop"))
    seasons = factors.tables["crops"].cells["season"]
    is_irrigated = np.array(
        [bool(seasons[crop]) and kind[1] != NO_SYSTEM for crop, kind in zip(crops, distinct, strict=True)]
    )
    for crop, (_, system, soil, management), counts in zip(crops, distinct, is_irrigated, strict=True):
        row = factors.systems.row(system) or 0
        own = factors.of_field(
            crop, row, soil, management, practice.greenhouse_leaching_factor, notes if counts else []
        )
        found.append(list(vars(own).values()))
    names = [field.name for field in dataclasses.fields(FieldFactors)]
    days = [
        table.integers(name, 1, 366, getattr(practice, name) or usual)
        for name, usual in (("start_day", 1), ("end_day", 366))
    ]
    for row in np.flatnonzero(days[0] > days[1]).tolist():
        raise InputError(f"{table.where(row)}: its water is turned on, on day {days[0][row]}, after it is turned off.")
    return Fields(
        land,
        crops[kind_of_row],
        table.numbers("irrigated_share", 0, 1, 1.0) * is_irrigated[kind_of_row],
        table.numbers("indoor_m3_day", 0, 1e7, 0.0),
        np.column_stack(days),
        dict(zip(names, np.array(found)[kind_of_row].T, strict=True)),
        changes,
    )


def _only(land: LandUse, only: Selection, where: str, notes: list[str]) -> LandUse:
    return land.only(_selected(land.table, only, where, notes)[land.row_of_column]) if only else land


def _name_properly(table: Table, factors: Factors, notes: list[str]) -> None:
    def rename(column: str, proper: Callable[[str], str | None], default: str, meaning: str, known: list[str]) -> None:
        texts = table.cells.get(column, [""] * len(table))
        names = {}
        for text, count in Counter(texts).items():
            names[text] = None if is_blank(text) else proper(text)
            if names[text] is None:
                advice = "" if is_blank(text) else f" {suggest(text, known)}"
                if column == "crop" and advice:
                    raise table.error(texts.index(text), column, f"There is no such crop in crops.csv.{advice}")
                what = f"the unknown {column} {text!r}" if advice else f"no {column}"
                notes.append(f"{table.path.name}: fields with {what} {meaning}: {count:,}.{advice}")
        table.cells[column] = [names[text] or default for text in texts]

    blank_crop, blank_system = (
        names.listed[names.rows(["Blank"], "row")[0]] for names in (factors.crops, factors.systems)
    )
    rename("crop", lambda text: _crop(text, factors), blank_crop, "are not irrigated", factors.crops.listed)
    rename(
        "system",
        lambda text: _system(text, factors),
        blank_system,
        "take a sprinkler's factors",
        factors.systems.listed,
    )
    rename("soil", lambda text: _soil(text, factors), "default", "take the default, a sandy loam", factors.soils.listed)
    for soil in dict.fromkeys(table.cells["soil"]):
        if factors.soils.row(soil) is None:
            notes.append(f"soils.csv has no soil {soil!r}, which holds water as the default, a sandy loam, does")


def _crop(text: str, factors: Factors) -> str | None:
    return None if (row := factors.crops.row(text)) is None else factors.crops.listed[row]


def _system(text: str, factors: Factors) -> str | None:
    if (row := factors.systems.row(text)) is not None:
        return factors.systems.listed[row]
    return NO_SYSTEM if plain(text) in _NOT_IRRIGATED else None


def _soil(text: str, factors: Factors) -> str | None:
    if (row := factors.soils.row(text)) is not None:
        return factors.soils.listed[row]
    return text.upper() if plain(text) in factors.percolating_soils else None


def _add_classes(table: Table, factors: Factors) -> None:
    groups = dict(zip(factors.crops.listed, factors.tables["crops"].cells["group"], strict=True))
    table.cells["crop_group"] = [groups[crop] for crop in table.cells["crop"]]
    if "use_code" in table.cells and "use_class" not in table.cells:
        classes = {text: _use_class(parse_number(text)) for text in set(table.cells["use_code"])}
        table.cells["use_class"] = [classes[text] for text in table.cells["use_code"]]


def _use_class(code: float | None) -> str:
    if code is None:
        return ""
    return next(
        (name for name, spans in _USE_CLASSES.items() if any(low <= code <= high for low, high in spans)), "Other"
    )


def _selected(table: Table, selection: Selection, where: str, notes: list[str]) -> NDArray[np.bool_]:
    """Rows that have one of the values in every column."""
    chosen = np.ones(len(table), bool)
    for name, wanted in selection.items():
        texts = table.cells[column_named(name, table, where)]
        ids = {text: same_id(text) for text in set(texts)}
        absent = [value for value in wanted if same_id(value) not in ids.values()]
        if len(absent) == len(wanted):
            raise InputError(f"{where}: no field has {name} = {absent[0]!r}. {suggest(absent[0], sorted(ids))}")
        notes += (f"{where.rpartition(': in ')[2]}: no field has {name} = {value!r}" for value in absent)
        matching = set(map(same_id, wanted))
        chosen &= [ids[text] in matching for text in texts]
    if not chosen.any():
        raise InputError(f"{where}: no field has all of {' and '.join(selection)} as given. Remove one.")
    return chosen


def _change(
    land: LandUse, number: int, settings: IrrigationSettings, factors: Factors, scenario: Path, notes: list[str]
) -> str:
    table, change, where = land.table, settings.change[number - 1], f"{scenario}: in change {number}"
    chosen, values = _selected(table, change.where, where, notes), change.values
    for column, proper, known in (("crop", _crop, factors.crops.listed), ("system", _system, factors.systems.listed)):
        if column in values:
            if (name := proper(values[column], factors)) is None:
                raise InputError(f"{where}: there is no {column} {values[column]!r}. {suggest(values[column], known)}")
            values[column] = name
    for column, value in values.items():
        texts = table.cells.get(column, [""] * len(table))
        table.cells[column] = [value if changes else text for changes, text in zip(chosen, texts, strict=True)]
    _add_classes(table, factors)
    made = ", ".join(f"{column} {value}" for column, value in values.items())
    return f"Change {number}: {made} on {land.area_m2[chosen[land.row_of_column]].sum() / 1e4:,.6g} ha"

"""What the tables and the report need to know of a run, besides its results."""

from typing import Any

import numpy as np

from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.tabulation import Background, Rows
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.irrigation.factors import Factors
from edysgrid.irrigation.setup.fields import Fields
from edysgrid.irrigation.setup.meters import Readings
from edysgrid.measures import HECTARE_M2

LISTS = ("fields", "parameters")
_PARTICULARS = ("owner", "address", "legal_description")


def background(fields: Fields, factors: Factors, owners: list[str], readings: Readings | None) -> Background:
    land, facts = fields.land, dict[str, Any]()
    area_ha = np.bincount(land.row_of_column, land.area_m2) / HECTARE_M2
    texts = {name: land.table.cells[name] for name in ("field", "crop", "system", "soil", "management")}
    figures = {"area_ha": area_ha, "irrigated_ha": area_ha * fields.irrigated_share} | fields.factors
    listed: Rows = [
        [*texts, *figures],
        *map(list, zip(*texts.values(), *(values.tolist() for values in figures.values()), strict=True)),
    ]
    maps = {"x": land.places.x, "y": land.places.y} if land.places and not land.grid else {}
    if readings:
        spans = (readings.first_day.astype(str), readings.last_day.astype(str), readings.volume_m3)
        facts["readings"] = list(
            zip(readings.properties, readings.meters, *(values.tolist() for values in spans), strict=True)
        )
        facts["properties"] = _properties(fields, owners, set(readings.properties), area_ha)
    facts["has_places"] = bool(land.grid or (land.places and np.ptp(land.places.x) + np.ptp(land.places.y)))
    facts["in_degrees"] = bool(land.places and land.places.crs and land.places.crs.is_geographic)
    return Background(facts, maps, {"fields": listed, "parameters": _parameters(factors)})


def _properties(fields: Fields, owners: list[str], metered: set[str], area_ha: Floats) -> dict[str, dict[str, Any]]:
    """Each is known by the crop, soil and system that cover the most of its irrigated land."""
    cells, rows_of = fields.land.table.cells, dict[str, list[int]]()
    for row, name in enumerate(owners):
        if name in metered:
            rows_of.setdefault(name, []).append(row)
    irrigated_ha, found = area_ha * fields.irrigated_share, {}
    for name, rows in rows_of.items():
        own: dict[str, Any] = {"area_ha": area_ha[rows].sum(), "irrigated_ha": irrigated_ha[rows].sum()}
        for column in ("crop", "soil", "system"):
            kinds, which = np.unique([cells[column][row] for row in rows], return_inverse=True)
            own[column] = str(kinds[np.bincount(which, irrigated_ha[rows]).argmax()])
        given = (column for column in _PARTICULARS if column in cells)
        found[name] = own | {column: next(filter(None, (cells[column][row] for row in rows)), "") for column in given}
    return found


def _parameters(factors: Factors) -> Rows:
    """A row for each value, under the first column of its table and its line."""
    rows: Rows = [["table", "line", "name", "column", "value"]]
    for name, table in factors.tables.items():
        first, *others = table.cells
        for row, line in enumerate(table.lines):
            values = ((column, table.cells[column][row]) for column in others)
            rows += [[name, line, table.cells[first][row], column, _figure(text)] for column, text in values if text]
    return rows


def _figure(text: str) -> float | str:
    number = parse_number(text)
    return text if number is None else number

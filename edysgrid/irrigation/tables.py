"""The monthly and daily tables, and the zones by which they are summed."""

from pathlib import Path

import numpy as np

from edysgrid.engine.state.months import DAY, MAX_DAYS
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.stepping.tabulation import MonthlyTable, Quantity, Strata, View
from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.numerals import is_numbering, parse_number
from edysgrid.irrigation.demand import DailyTerms
from edysgrid.irrigation.month import daily_terms_of
from edysgrid.irrigation.setup.field_table import AREAS_M2, column_named, spelt_alike
from edysgrid.measures import HECTARE_M2

# Unless the scenario says otherwise, tables are by any column of so few values, while the strata stay so few.
MOST_ZONES, MOST_STRATA = 200, 5000
UNMETERED = "(all with no meter)"
_TIMES = ("year", "month", "week", "date", "first_day", "landscape")
_NOT_ZONES = {*_TIMES, *AREAS_M2, "irrigated_share", "indoor_m3_day", "latitude", "longitude", "elevation_m"}
_NOT_ZONES |= {"management", "start_day", "end_day", "use_code", "owner", "address", "legal_description", "crop_group"}
_DEPTHS = (
    "irrigation_demand",
    "percolation",
    "irrigation_requirement",
    "crop_water_requirement",
    "adjusted_deficit",
    "crop_evapotranspiration",
    "effective_precipitation",
    "soil_moisture_deficit",
    "reference_evapotranspiration",
    "precipitation",
)


def _depth(name: str) -> Quantity:
    return Quantity(name, "mm", lambda view: view.columns[name] * view.columns["weight"])


def _daily(name: str, field: str = "") -> Quantity:
    def weighted(view: View) -> Floats:
        values = view.columns[field] if field else daily_terms_of(view.tile)[name]
        return values * view.columns["weight"][:, None]

    return Quantity(name, "1" if name == "crop_coefficient" else "mm", weighted)


def _volume(name: str) -> Quantity:
    return Quantity(name, "m3", lambda view: view.columns[name], "sum")


def _without_season(view: View) -> Floats:
    """Counted in January, so that a year has it once."""
    return view.columns["irrigated_area"] * (view.columns["season_end"] == 0) * (view.month.number == 1) / HECTARE_M2


def _daily_volume(view: View) -> Floats:
    return view.columns["daily_demand"] * (view.columns["irrigated_area"][:, None] / 1000)


def _daily_indoors(view: View) -> Floats:
    return view.columns["indoor_rate"][:, None] * (np.arange(MAX_DAYS) < view.month.days)


def monthly_tables(wanted: set[str]) -> tuple[MonthlyTable, ...]:
    demand = _daily("irrigation_demand", "daily_demand")
    monthly = (
        _volume("irrigation_volume"),
        _volume("indoor_use"),
        *map(_depth, _DEPTHS),
        Quantity("without_season", "ha", _without_season, "sum"),
    )
    daily = (
        Quantity("irrigation_volume", "m3", _daily_volume, "sum"),
        Quantity("indoor_use", "m3", _daily_indoors, "sum"),
        demand,
    )
    weather = (
        _daily("precipitation", "daily_precipitation"),
        _daily("reference_evapotranspiration", "daily_reference"),
    )
    tables = (
        MonthlyTable("monthly", monthly, rollups={"yearly": "year"}),
        MonthlyTable("daily", daily, along=DAY, rollups={"weekly": "week"}),
        MonthlyTable("daily_terms", (*weather, *map(_daily, DailyTerms.dtype().names or ()), demand), along=DAY),
    )
    return tuple(table for table in tables if table.name in wanted)


def zone_labels(
    table: Table, by: list[str] | None, metered: list[str], scenario: Path, notes: list[str]
) -> dict[str, list[str]]:
    """For each level of the tables, each row's label. `metered` has its property, if that has a meter."""
    labels = {name: spelt_alike(table.cells[name]) for name in ("crop", "system") if by is None}
    for name in set(by or ()) & set(_TIMES[:-1]):
        raise InputError(f"{scenario}: output.by has {name!r}, but every table is by time already. Remove it.")
    for name in (name for name in by or () if name != "landscape"):
        labels[name] = spelt_alike(table.cells[column_named(name, table, f"{scenario}: in output.by")])
    left = []
    for name, texts in table.cells.items() if by is None else ():
        if name in labels or name in _NOT_ZONES or not any(texts):
            continue
        distinct = set(texts)
        is_measure = 2 * len(distinct) > len(texts) and any((parse_number(t) or 0) % 1 for t in distinct if "." in t)
        if (
            is_measure
            or len(distinct) > MOST_ZONES
            or len(set(zip(*labels.values(), texts, strict=True))) > MOST_STRATA
        ):
            left.append(name)
        else:
            labels[name] = spelt_alike(texts)
    if left:
        notes.append(f"Tables are not summed by {', '.join(left)}, which have many values; name any in output.by")
    if any(metered):
        labels.setdefault("property", [name or UNMETERED for name in metered])
    return labels


def strata_of(labels: dict[str, list[str]], row_of_column: Integers, irrigated_m2: Floats) -> Strata:
    """A stratum's cell is its mean irrigated area, so that depths are means over irrigated land."""
    keys = list(zip(*labels.values(), strict=True)) or [()] * (row_of_column.max() + 1)
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    of_column = np.array([numbers[key] for key in keys], np.int32)[row_of_column]
    levels = {}
    for name, texts in zip(labels, zip(*numbers, strict=True), strict=True):
        is_numbered = all(is_numbering(text) and text == str(int(text)) for text in texts)
        levels[name] = {name: list(map(int, texts)) if is_numbered else list(texts)}
    return Strata(of_column, np.bincount(of_column, irrigated_m2) / np.bincount(of_column), levels | {"landscape": {}})

"""The tables that are made from a finished run's other tables."""

from collections.abc import Callable

import numpy as np

from edysgrid.edys.report.facts import held_back
from edysgrid.measures import ANIMAL_UNIT_MONTH_KG, HECTARE_M2
from edysgrid.outputs.monthly_tables import DECIMALS, dated
from edysgrid.outputs.other_tables import in_units, listed, logged
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_monthly
from edysgrid.store.tables.csv_writer import Frame

_OUTFLOWS = {"water": "runoff_m3", "sediment": "sediment_m3", "litter": "litter_kg", "nitrogen": "nitrogen_kg"}


def outflow(run: StoredRun) -> Frame:
    """What routed runoff took across the edge of the landscape."""
    moved, frame = logged(run, "transport"), dated(np.arange(12 * run.years.start, 12 * run.years.stop))
    for material, column in _OUTFLOWS.items():
        rows = moved["material"] == material
        frame[column] = np.zeros(len(frame["month"]))
        frame[column][np.searchsorted(frame["month"], moved["month"][rows])] = moved["crossed_edge"][rows]
    return in_units(frame, run)


def pastures(run: StoredRun) -> Frame:
    """A row for each year and management unit, or for the whole landscape if it has no units.

        utilization       = herbs eaten by herds / herbs grown
        carrying capacity = usable forage * area * harvest_efficiency / 358.7 kg, in animal unit months

    Our own: the guide has no such table.
    """
    level, mass = run.level("unit" if "unit" in run.legend["levels"] else "landscape"), run.shown("g m-2")
    months = read_monthly(run, "forage", level)
    names = ["grown", "usable", "grazed", "browsed"]
    years = months.groupby(["year", *level.labels], as_index=False)[list(map(mass.column, names))].sum()
    grown, usable, grazed, browsed = (years[mass.column(name)].to_numpy() / mass.factor for name in names)
    area_m2 = np.resize(level.area_m2, len(years))
    aum_per_g_m2 = area_m2 / 1000 / ANIMAL_UNIT_MONTH_KG
    figures = {
        "area_ha": area_m2 / HECTARE_M2,
        "forage_g_m2": grown,
        "usable_forage_g_m2": usable,
        "grazed_g_m2": grazed,
        "utilization_pct": 100 * grazed / np.where(grown > 0, grown, np.nan),
        "eaten_aum": (grazed + browsed) * aum_per_g_m2,
        "carrying_capacity_aum": usable * run.legend["facts"]["harvest_efficiency"] * aum_per_g_m2,
    }
    labels = {name: years[name].to_numpy(object if name == "unit_name" else int) for name in ("year", *level.labels)}
    return labels | {name: values.round(DECIMALS) for name, values in in_units(figures, run).items()}


def activities(run: StoredRun) -> Frame:
    """Those that the calendar lists, but for any that a rule held back or has yet to judge."""
    due, held, last = listed(run, "activities"), held_back(run), f"{run.years[-1]:04d}-12"
    rows = zip(due["month"], due["activity"], strict=True)
    is_done = np.array([month <= last and (month, f"activity {number}") not in held for month, number in rows], bool)
    return {name: values[is_done] for name, values in due.items()}


def made_tables(run: StoredRun) -> dict[str, Callable[[StoredRun], Frame]]:
    applies = {outflow: run.legend["facts"]["routes_runoff"], pastures: run.has_table("forage")}
    applies[activities] = any("rule" in each for each in run.legend["facts"]["activities"])
    return {table.__name__: table for table, does in applies.items() if does}

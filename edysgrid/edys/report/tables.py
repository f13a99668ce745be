"""The tables that are made from a finished run's other tables."""

from collections.abc import Callable

import numpy as np

from edysgrid.outputs.monthly_tables import dated
from edysgrid.outputs.other_tables import in_units, logged
from edysgrid.outputs.stored_run import StoredRun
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


def made_tables(run: StoredRun) -> dict[str, Callable[[StoredRun], Frame]]:
    return {"outflow": outflow} if run.legend["facts"]["routes_runoff"] else {}

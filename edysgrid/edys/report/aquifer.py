"""The aquifer's budget, its wells, and what the rules did."""

import itertools

import numpy as np
import pandas as pd

from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.map import Map
from edysgrid.outputs.displays.maps import mapped, of_cells
from edysgrid.outputs.grids import saved, sums
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_table

_GAINS = {"recharge": "#6baed6", "other_recharge": "#c6dbef", "boundary_inflow": "#2171b5", "from_storage": "#969696"}
_LOSSES = {
    "withdrawal": "#31a354",
    "other_withdrawal": "#a1d99b",
    "pumping": "#de2d26",
    "drains": "#9e9ac8",
    "boundary_outflow": "#54278f",
    "into_storage": "#d9d9d9",
}
_LABELS = {"recharge": "drainage from the domain", "withdrawal": "uptake by the domain", "drains": "drains and seepage"}
_DEPTHS_M = (1.0, 2.0, 3.0, 4.0, 6.0, 10.0)
_DEPTH_COLOURS = ("#084594", "#2171b5", "#6baed6", "#c6dbef", "#fee391", "#fe9929", "#993404")


def budget(run: StoredRun) -> Graph:
    table, volume = read_table(run, "aquifer"), run.shown("m3")
    years = table.drop(columns="month").groupby(table["month"].str[:4].astype(int).rename("year")).sum()
    stored = years[volume.column("storage_change")]
    years[volume.column("from_storage")], years[volume.column("into_storage")] = (-stored).clip(0), stored.clip(0)
    label = {name: _LABELS.get(name, name.replace("_", " ")) for name in _GAINS | _LOSSES}
    values = pd.DataFrame(
        {label[name]: years[volume.column(name)] for name in label if years[volume.column(name)].any()}
    )
    stacks = [[label[name] for name in side if label[name] in values] for side in (_GAINS, _LOSSES)]
    colours = {label[name]: colour for name, colour in (_GAINS | _LOSSES).items()}
    title = "The aquifer's gains (left) and losses (right)"
    return Graph(title, f"{volume.label} a year", values, stacks, colours, minor="kept")


def depth_at_end(run: StoredRun) -> Map:
    array, length = saved(run.stored, "water_table_depth"), run.shown("m")
    depth = np.full(run.inside.shape, np.nan)
    for window, values in sums(run, array, [array.sizes["time"] - 1]):
        depth[window] = values
    limits = [f"{limit * length.factor:.3g}" for limit in _DEPTHS_M]
    spans = [f"under {limits[0]}", *(f"{a} to {b}" for a, b in itertools.pairwise(limits)), f"over {limits[-1]}"]
    style = {"classes": [f"{span} {length.label}" for span in spans], "colours": list(_DEPTH_COLOURS)}
    classes = of_cells(run, np.searchsorted(_DEPTHS_M, depth[run.inside], "right"))
    return mapped(run, f"Depth to water when last saved, in {run.years[-1]}", "", classes, "classes", **style)


def well_means(run: StoredRun) -> pd.DataFrame:
    table, volume, length = read_table(run, "wells"), run.shown("m3"), run.shown("m")
    wanted, pumped, head = table[volume.column("wanted")], table[volume.column("pumped")], table[length.column("head")]
    wells = table["well"]
    return pd.DataFrame(
        {
            f"wanted ({volume.label} a year)": wanted.groupby(wells, sort=False).sum() / len(run.years),
            f"pumped ({volume.label} a year)": pumped.groupby(wells, sort=False).sum() / len(run.years),
            "months short": (pumped < 0.999 * wanted).groupby(wells, sort=False).sum(),
            f"lowest head ({length.label})": head.groupby(wells, sort=False).min(),
        }
    )


def rule_counts(run: StoredRun) -> pd.DataFrame:
    table = read_table(run, "rules").drop_duplicates(["month", "name", "type"])
    names = (table["name"] + " (" + table["type"] + ")").rename("rule")
    counts = {f"months {action}": table["action"] == action for action in ("went ahead", "held back")}
    return pd.DataFrame(counts).groupby(names, sort=False).sum()

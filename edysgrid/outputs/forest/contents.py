"""What a report on the forest model has in it."""

import functools
from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from edysgrid.measures import HECTARE_M2
from edysgrid.outputs.displays import maps
from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.forest import displays
from edysgrid.outputs.report.common import comparability, differences, setting
from edysgrid.outputs.report.parts import Note, Part, Section, figures, numbers, pictures
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_table

_FLUXES = {
    "npp": "Net primary production, NPP",
    "rh": "Heterotrophic respiration, Rh",
    "nep": "Net ecosystem production, NEP",
    "disturbance_emissions": "Sent to the air by disturbance",
    "forest_products": "Taken for forest products",
    "unassigned_loss": "Killed, and given no place by the transfer tables",
    "nbp": "Net biome production, NBP",
}
_NBP = (
    "NBP is the change in all the carbon on the land. What is taken for products counts as lost, however long they "
    "last. To turn carbon into CO\N{SUBSCRIPT TWO}, multiply by 3.67."
)


def sections(runs: Sequence[StoredRun]) -> list[Section]:
    parts = {
        "Summary": [*comparability(runs), figures("", list(map(_headlines, runs))), Note(_NBP), *differences(runs)],
        "Carbon": [
            *_graphs(runs, displays.stocks, displays.fluxes, displays.pools),
            *_maps(runs, "aboveground_carbon", "dead_carbon", "nbp"),
        ],
        "Succession": [*_graphs(runs, displays.species), *_maps(runs, "stand_age")],
        "Disturbance": list(_disturbance(runs)),
        "Ecoregions": [*pictures(runs, maps.vegetation, "The map of ecoregions"), _ecoregions(runs)],
        "What was run": list(setting(runs)),
    }
    return [Section(title, found) for title, found in parts.items() if found]


def _headlines(run: StoredRun) -> "pd.Series[float]":
    table, (area, amount, mass) = read_table(run, "carbon"), map(run.shown, ("ha", "g m-2", "t"))
    area_m2 = run.level("landscape").area_m2[0]
    found = {f"Area ({area.label})": area_m2 / HECTARE_M2 * area.factor}
    for name, label in reversed(displays.STOCKS.items()):
        found[f"Carbon at the end: {label} ({amount.label})"] = table[amount.column(name)].iloc[-1]
    for name, label in _FLUXES.items():
        if name != "unassigned_loss" or table[amount.column(name)].any():
            found[f"{label} ({amount.label} a year)"] = table[amount.column(name)].mean()
    gained_t = table[amount.column("nbp")].sum() / amount.factor * area_m2 / 1e6
    found[f"Carbon that the whole landscape gained over the run ({mass.label})"] = gained_t * mass.factor
    for name in ("burned", "harvested"):
        found[f"Area {name} ({area.label} a year)"] = table[area.column(name)].mean()
    return pd.Series(found)


def _graphs(runs: Sequence[StoredRun], *graphs: Callable[[Place], Graph]) -> Iterator[Part]:
    for graph in graphs:
        yield from pictures(runs, functools.partial(_of_landscape, graph), "A graph")


def _of_landscape(graph: Callable[[Place], Graph], run: StoredRun) -> Graph:
    return graph(Place.of(run, {}))


def _maps(runs: Sequence[StoredRun], *variables: str) -> Iterator[Part]:
    first, last = max(run.years[0] for run in runs), min(run.years[-1] for run in runs)
    for variable in variables:
        display = functools.partial(displays.variable_map, variable=variable, time=f"{first}:{last}")
        yield from pictures(runs, display, f"The map of {variable}")


def _disturbance(runs: Sequence[StoredRun]) -> Iterator[Part]:
    tables, area = [read_table(run, "carbon") for run in runs], runs[0].shown("ha")
    if kinds := [name for name in ("burned", "harvested") if any(table[area.column(name)].any() for table in tables)]:
        yield from _graphs(runs, displays.disturbed)
        yield from _maps(runs, *kinds)


def _ecoregions(runs: Sequence[StoredRun]) -> Part:
    means = list(map(_means, runs))
    if len(runs) > 1:
        return figures(f"Mean {means[0].columns[-1]}", [table.iloc[:, -1] for table in means])
    return numbers("Stocks at the end, and mean fluxes", means[0])


def _means(run: StoredRun) -> pd.DataFrame:
    (area, amount), level = map(run.shown, ("ha", "g m-2")), run.level("ecoregion")
    years = read_table(run, "carbon", "ecoregion").groupby("ecoregion")
    found = {f"area ({area.label})": pd.Series(level.area_m2 / HECTARE_M2 * area.factor, level.labels["ecoregion"])}
    for name, label in reversed(displays.STOCKS.items()):
        found[f"{label} ({amount.label})"] = years[amount.column(name)].last()
    for name, label in displays.FLUXES.items():
        found[f"{label} ({amount.label} a year)"] = years[amount.column(name)].mean()
    return pd.DataFrame(found)

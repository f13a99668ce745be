"""Maps and graphs of a run folder. Each draws on `ax`, or on a new pyplot figure, and returns the axes.

Most take `units` (`"metric"` or `"english"`) and, given a `baseline` run, show the run less the baseline. A graph is of
the whole landscape, or of one `plot`, `community`, `unit` or `ecoregion`. A map's `time` is a year, a month
(`"2008-06"`) or a span (`"2000:2008"`); without it, a stock is the last and a flux is summed over the run.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
from matplotlib.axes import Axes

from edysgrid.errors import InputError, suggest
from edysgrid.forest.report import displays as forest
from edysgrid.irrigation.report import displays as irrigation
from edysgrid.leaching.report import aquifer, soil
from edysgrid.outputs.displays import by_model, graphs, maps
from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.maps import When
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.stored_ensemble import StoredEnsemble
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.savanna.report import displays as savanna
from edysgrid.savanna.report.drought import DroughtResponse

__all__ = [
    "area_burned",
    "biomass",
    "biomass_map",
    "canopy",
    "carbon_by_species",
    "carbon_fluxes",
    "carbon_pools",
    "carbon_stocks",
    "depth_to_water",
    "drainage",
    "drought_response",
    "end_points",
    "fire_map",
    "flow_map",
    "forage_available",
    "forage_eaten",
    "irrigation_demand",
    "irrigation_map",
    "irrigation_weeks",
    "leachate_nitrate",
    "management_map",
    "metered_use",
    "monitoring_nitrate",
    "nitrogen_fate",
    "precipitation",
    "runoff",
    "sediment",
    "sediment_cells",
    "sediment_map",
    "spring_nitrate",
    "utilization",
    "variable_map",
    "vegetation_map",
    "water_budget",
]

Run = str | Path


class _Options(TypedDict, total=False):
    ax: Axes | None
    units: str | None
    baseline: Run | None


class _GraphOptions(_Options, total=False):
    plot: int | str | None
    community: str | None
    unit: int | str | None


class _PlotOptions(_Options, total=False):
    plot: int | str | None


class _ForestOptions(_Options, total=False):
    ecoregion: str | None


def variable_map(
    run: Run, variable: str, time: When = None, layer: int | None = None, **options: Unpack[_Options]
) -> Axes:
    """Any variable that a run of any model saved, summed over its species and parts. An aquifer's is of one `layer`."""
    return _show(lambda stored: by_model.variable_map(stored, variable, time, layer), run, None, **options)


def vegetation_map(run: Run, by: str | None = None, *, ax: Axes | None = None, units: str | None = None) -> Axes:
    """The landscape `by` community, plot or unit. By default, the first of those that it has."""
    return _show(lambda stored: maps.vegetation(stored, by), run, ax=ax, units=units)


def biomass_map(
    run: Run, time: When = None, species: str | Sequence[str] | None = None, **options: Unpack[_Options]
) -> Axes:
    """Aboveground biomass, of some `species` or of all."""
    return _show(lambda stored: maps.biomass(stored, time, species), run, **options)


def management_map(run: Run, time: When = None, type: str | None = None, **options: Unpack[_Options]) -> Axes:
    """Where there were activities of one `type` or of any, and in how many months."""
    kinds = {kind for folder in (run, options.get("baseline")) if folder for kind in StoredRun(folder).activity_types}
    if type and type not in (kinds := kinds - {"natural_fire"}):
        raise InputError(f"{run}: this run has no management of type {type!r}. {suggest(type, kinds)}")
    return _show(lambda stored: maps.management(stored, time, type), run, **options)


def fire_map(run: Run, time: When = None, **options: Unpack[_Options]) -> Axes:
    """What burned, and how often."""
    return _show(lambda stored: maps.fire(stored, time), run, **options)


def sediment_map(run: Run, time: When = None, **options: Unpack[_Options]) -> Axes:
    """Soil lost, in red, and gained, in blue."""
    return _show(lambda stored: maps.sediment(stored, time), run, **options)


def flow_map(run: Run, time: When = None, **options: Unpack[_Options]) -> Axes:
    """The water that crossed each cell if `overland_flow` was saved, and else the runoff that it shed."""
    return _show(lambda stored: maps.flow(stored, time), run, **options)


def biomass(run: Run, measure: str = "aboveground", **options: Unpack[_GraphOptions]) -> Axes:
    """Each species by month, with the place's management and its map. `measure` is any of the five totals."""
    return _graph(lambda place: by_model.biomass(place, measure), run, None, **options)


def end_points(run: Run, name: str | None = None, **options: Unpack[_GraphOptions]) -> Axes:
    """One of the scenario's end points by month, or all."""
    return _graph(lambda place: graphs.end_points(place, name), run, **options)


def water_budget(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each year's water in and out."""
    return _graph(by_model.water_budget, run, None, **options)


def precipitation(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each year's precipitation."""
    return _graph(graphs.precipitation, run, **options)


def runoff(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each month's runoff from the landscape, or what a part of it shed."""
    return _graph(graphs.runoff, run, **options)


def drainage(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each month's drainage, which EDYS calls export."""
    return _graph(graphs.drainage, run, **options)


def depth_to_water(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """The water table by month."""
    return _graph(graphs.depth_to_water, run, **options)


def sediment(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each month's loss of soil."""
    return _graph(graphs.sediment, run, **options)


def sediment_cells(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """How many cells lost or gained soil in each year."""
    return _graph(graphs.sediment_cells, run, **options)


def area_burned(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """Each year's surface and crown fire."""
    return _graph(graphs.area_burned, run, **options)


def forage_available(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """What each animal can reach of the plant parts in its first three ranks of preference."""
    return _graph(graphs.forage_available, run, **options)


def forage_eaten(run: Run, **options: Unpack[_Options]) -> Axes:
    """What each animal ate of each species, on the whole landscape."""
    return _show(lambda stored: graphs.forage_eaten(Place.of(stored, {})), run, **options)


def utilization(run: Run, **options: Unpack[_GraphOptions]) -> Axes:
    """The share of each forage species that herds had taken, by month."""
    return _graph(graphs.utilization, run, **options)


def irrigation_demand(run: Run, by: str = "crop", **options: Unpack[_Options]) -> Axes:
    """Each year's volume in a run of the irrigation model, `by` any of its zones or `"landscape"`."""
    return _show(lambda stored: irrigation.yearly_demand(stored, by), run, "irrigation", **options)


def irrigation_weeks(run: Run, **options: Unpack[_Options]) -> Axes:
    """Its daily volume through the weeks of the year: the mean, and the highest and lowest years."""
    return _show(irrigation.weekly_demand, run, "irrigation", **options)


def irrigation_map(run: Run, time: When = None, **options: Unpack[_Options]) -> Axes:
    """Its depth on each field, by default in the last year."""
    return _show(lambda stored: irrigation.demand_map(stored, time), run, "irrigation", **options)


def metered_use(run: Run, **options: Unpack[_Options]) -> Axes:
    """Its metered properties' use beside their calculated demand, by month."""
    return _show(irrigation.metered, run, "irrigation", **options)


def carbon_stocks(run: Run, **options: Unpack[_ForestOptions]) -> Axes:
    """Live and dead carbon in each year of a run of the forest model."""
    return _graph(forest.stocks, run, "forest-carbon", **options)


def carbon_fluxes(run: Run, **options: Unpack[_ForestOptions]) -> Axes:
    """Its NPP, Rh, NEP and NBP."""
    return _graph(forest.fluxes, run, "forest-carbon", **options)


def carbon_pools(run: Run, **options: Unpack[_ForestOptions]) -> Axes:
    """Its dead pools."""
    return _graph(forest.pools, run, "forest-carbon", **options)


def carbon_by_species(run: Run, **options: Unpack[_ForestOptions]) -> Axes:
    """Its live carbon above ground, by species."""
    return _graph(forest.species, run, "forest-carbon", **options)


def nitrogen_fate(run: Run, **options: Unpack[_PlotOptions]) -> Axes:
    """What has become of the nitrogen by each month, in a run of the leaching model's soil."""
    return _graph(soil.fate, run, "soil", **options)


def leachate_nitrate(run: Run, **options: Unpack[_PlotOptions]) -> Axes:
    """Its nitrate at the foot of the column, by day."""
    return _graph(soil.leachate, run, "soil", **options)


def spring_nitrate(run: Run, **options: Unpack[_Options]) -> Axes:
    """Nitrate at the spring by month, in a run of the leaching model's groundwater."""
    return _show(aquifer.spring, run, "groundwater", **options)


def monitoring_nitrate(run: Run, layer: int | None = None, **options: Unpack[_Options]) -> Axes:
    """Its nitrate at the monitoring points, in one `layer` or in all."""
    return _show(lambda stored: aquifer.monitoring(stored, layer), run, "groundwater", **options)


def canopy(run: Run, *, ax: Axes | None = None, units: str | None = None) -> Axes:
    """Sunlit and shaded segments at each level, at the last year's peak in a run of the savanna model."""
    return _show(savanna.profile, run, "savanna", ax=ax, units=units)


def drought_response(ensemble: Run, *, ax: Axes | None = None) -> Axes:
    """How peak biomass falls with the rain, in an ensemble that varies `weather.precipitation_factor`."""
    stored = StoredEnsemble(ensemble)
    stored.runs[0].of_model("savanna")
    return _drawn(DroughtResponse.of(stored), ax)


def _graph(graph: Callable[[Place], Graph], run: Run, model: str | None = "edys", /, **options: Any) -> Axes:
    levels = ("plot", "community", "unit", "ecoregion")
    where = {by: named for by in levels if (named := options.pop(by, None)) is not None}
    return _show(lambda stored: graph(Place.of(stored, where)), run, model, **options)


def _show(
    display: Callable[[StoredRun], Any],
    run: Run,
    model: str | None = "edys",
    /,
    *,
    ax: Axes | None = None,
    units: str | None = None,
    baseline: Run | None = None,
    **unknown: Any,
) -> Axes:
    for name in unknown:
        raise TypeError(f"This display takes no {name!r}.")
    stored = StoredRun(run, units)
    runs = [stored, *([] if baseline is None else [StoredRun(baseline, stored.units)])]
    shown = [display(each.of_model(model or stored.stage)) for each in runs]
    own, *others = shown[0].matched(shown)
    return _drawn(own.minus(others[0]) if others else own, ax)


def _drawn(own: Any, ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=np.add(own.size_in, own.margins_in), layout="constrained")[1]
    own.draw(ax)
    return ax

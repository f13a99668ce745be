"""The displays that several models have, each in its own way."""

from collections.abc import Callable
from typing import Any

from edysgrid.errors import InputError
from edysgrid.forest.report import displays as forest
from edysgrid.leaching.report import aquifer, soil
from edysgrid.outputs.displays import graphs, maps
from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.map import Map
from edysgrid.outputs.displays.maps import When
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.savanna.report import displays as savanna

WATER_BUDGETS = {"edys": graphs.water_budget, "soil": soil.water_budget, "savanna": savanna.water_budget}
_MAPS: dict[str, Callable[..., Map]] = {
    "forest-carbon": forest.variable_map,
    "soil": soil.variable_map,
    "savanna": savanna.variable_map,
}


def water_budget(place: Place) -> Graph:
    return WATER_BUDGETS[place.run.of_model(*WATER_BUDGETS).stage](place)


def biomass(place: Place, measure: str) -> Graph:
    if place.run.model == "savanna" and measure == "aboveground":
        return savanna.biomass(place)
    place.run.of_model("edys")
    return graphs.biomass(place, measure)


def variable_map(run: StoredRun, variable: str, time: When, layer: Any) -> Map:
    if run.stage == "groundwater":
        return aquifer.variable_map(run, variable, 1 if layer is None else layer, time)
    if layer is not None:
        raise InputError("layer is for a run of groundwater. Other maps add up their layers.")
    return _MAPS.get(run.stage, maps.of_variable)(run, variable, time)

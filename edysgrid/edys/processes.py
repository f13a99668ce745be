"""The model's kernels, bound to a scenario's parameters and forcing, in the form that the engine calls."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from edysgrid.edys.daily_water import daily_water_of, start_daily_water
from edysgrid.edys.edited_state import check_state
from edysgrid.edys.exchange import Arrivals, Departures
from edysgrid.edys.fire.burning import burn_columns
from edysgrid.edys.forcing import Forcing
from edysgrid.edys.herbivory.diets import Diets
from edysgrid.edys.herbivory.feeders import Feeders
from edysgrid.edys.herbivory.feeding import ForageTally, feed, offer_forage
from edysgrid.edys.landscape.surface import describe_surface, receive_runoff
from edysgrid.edys.management.activities import (
    Fertilization,
    Grazing,
    Herbivory,
    NaturalFire,
    Planting,
    PrescribedFire,
    Removal,
    Seeding,
    Trampling,
)
from edysgrid.edys.management.additions import fertilize, introduce, irrigation_mm
from edysgrid.edys.management.clearing import clear
from edysgrid.edys.management.schedule import Schedule
from edysgrid.edys.month import step_columns
from edysgrid.edys.parameters.species import shading_matrix, species_records
from edysgrid.edys.plants.cover import Canopy
from edysgrid.edys.plants.uptake import RootZone, Stand
from edysgrid.edys.site.survey import Site
from edysgrid.edys.soil.decomposition import Decay
from edysgrid.edys.soil.evaporation import Wicking
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.soil.water_table import Fringe
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.simulation import Step

# Every tile asks the same question, twice a month.
_feeders = functools.lru_cache(maxsize=8)(Feeders.due)

_NO_DAYS = range(0)


@dataclass(frozen=True, eq=False)
class EdysProcesses:
    codes: tuple[str, ...]
    plots: Records
    species: Records
    shading: Floats
    diets: Diets
    constants: Records
    forcing: Forcing
    schedule: Schedule
    routes_runoff: bool
    keeps_daily_water: bool = False

    @classmethod
    def of(cls, site: Site, routes_runoff: bool) -> "EdysProcesses":
        parameters, codes = site.parameters, site.species
        return cls(
            codes,
            site.plots.parameters,
            species_records(parameters, codes),
            shading_matrix(parameters, codes),
            Diets.of(parameters, codes if site.schedule.has(Herbivory, Grazing) else ()),
            parameters.constants.as_record(),
            site.forcing,
            site.schedule,
            routes_runoff,
        )

    def steps(self) -> dict[str, Step]:
        return {"month_start": self.month_start, "days": self.days, "growth": self.growth}

    def closing_steps(self) -> dict[str, Step]:
        """In this order, so that slash can be burned and a burn can be seeded within one month."""
        steps = {
            "clearing": (self.clearing, self.schedule.has(Removal, Trampling)),
            "burn": (self.burn, self.schedule.has(PrescribedFire, NaturalFire)),
            "additions": (self.additions, self.schedule.has(Fertilization, Seeding, Planting)),
        }
        return {name: step for name, (step, needed) in steps.items() if needed}

    def month_start(self, tile: Tile, month: Month) -> None:
        self._step(tile, month, starts=True)

    def days(self, tile: Tile, month: Month, days: range | None = None) -> None:
        self._step(tile, month, days=range(month.days) if days is None else days)

    def growth(self, tile: Tile, month: Month) -> None:
        self._step(tile, month, ends=True)

    def all_steps(self, tile: Tile, month: Month) -> None:
        self._step(tile, month, starts=True, days=range(month.days), ends=True)

    def departures(self, tile: Tile, month: Month) -> Departures:
        feeders, columns = self.feeders(month), tile.columns
        carries_fire = columns["fuel_load"] >= self.constants["cool_fire_fuel_g_m2"]
        return Departures(
            tile.sharing,
            describe_surface(tile, self.plots) if self.routes_runoff else None,
            offer_forage(tile, feeders, self.diets, self.plots) if feeders and feeders.has_herds else None,
            columns["burnability"] * carries_fire if self.schedule.due(month, NaturalFire) else None,
        )

    def receive(self, tile: Tile, month: Month, arrivals: Arrivals | None) -> ForageTally | None:
        """Runoff, and then herbivory."""
        arrivals, feeders = arrivals or Arrivals(), self.feeders(month)
        if arrivals.split_by_erosion:
            arrivals.split_by_erosion.apply(tile)
        if arrivals.inflow:
            receive_runoff(tile, arrivals.inflow, self.plots, self.constants)
        if arrivals.split_by_treatment:
            arrivals.split_by_treatment.apply(tile)
        if arrivals.wildfire is not None:
            tile.columns["wildfire"] = arrivals.wildfire
        return feed(tile, feeders, self.diets, self.plots, arrivals.appetite) if feeders else None

    def clearing(self, tile: Tile, month: Month) -> None:
        for removal in self.schedule.due(month, Removal):
            clear(tile, removal, self.codes, self.species)
        for trampling in self.schedule.due(month, Trampling):
            clear(tile, trampling, self.codes, self.species)

    def burn(self, tile: Tile, month: Month) -> None:
        burning = tile.columns["wildfire"] > 0
        for entry in self.schedule.due(month, PrescribedFire):
            burning[entry.columns_in(tile)] = True
        if burning.any():
            state = (tile.columns, tile.populations, tile.first_population)
            burn_columns(*state, np.flatnonzero(burning), self.species, self.constants[0])
            tile.columns["wildfire"] = 0.0

    def additions(self, tile: Tile, month: Month) -> None:
        for fertilizer in self.schedule.due(month, Fertilization):
            fertilize(tile, fertilizer)
        given = (month, self.codes, self.plots, self.species, self.constants[0])
        for seeding in self.schedule.due(month, Seeding):
            introduce(tile, seeding, *given)
        for planting in self.schedule.due(month, Planting):
            introduce(tile, planting, *given)

    def feeders(self, month: Month) -> Feeders | None:
        return _feeders(self.schedule, self.diets.animals, month)

    def check(self, tile: Tile) -> None:
        counts = (len(self.plots), self.forcing.weather.gauges, self.schedule.zone_count)
        check_state(tile, dict(zip(("plot_index", "gauge_index", "zone_index"), counts, strict=True)))

    def _step(self, tile: Tile, month: Month, starts: bool = False, days: range = _NO_DAYS, ends: bool = False) -> None:
        state = (tile.columns, tile.populations, tile.first_population)
        parameters: tuple[Any, Any, Any, Any] = (self.plots, self.species, self.shading, self.constants[0])
        depth = self.forcing.depth_to_water_in(month, tile.columns)
        forcing = (self.forcing.weather_in(month), depth, irrigation_mm(self.schedule, month))
        profile, *others = (layout.zeros(1)[0] for layout in (Profile, Fringe, Wicking, Decay, Canopy, RootZone))
        scratch: tuple[Any, Any, Any] = (profile, tuple(others), Stand.zeros(2 * len(self.species)))
        daily_water = start_daily_water(tile) if self.keeps_daily_water and starts else daily_water_of(tile)
        step_columns(*state, *parameters, *forcing, *scratch, starts, (days.start, days.stop), ends, daily_water)

"""The model's kernels, bound to a scenario's parameters and forcing, in the form that the engine calls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from edysgrid.edys.edited_state import check_state
from edysgrid.edys.forcing import Forcing
from edysgrid.edys.landscape.runoff import Arrivals, Departures
from edysgrid.edys.landscape.surface import describe_surface, receive_runoff
from edysgrid.edys.month import end_month, run_days, start_month
from edysgrid.edys.plants.uptake import RootZone, Stand
from edysgrid.edys.soil.decomposition import Decay
from edysgrid.edys.soil.evaporation import Wicking
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.soil.water_table import Fringe
from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats, Records
from edysgrid.engine.tiles import Tile


@dataclass(frozen=True, eq=False)
class EdysProcesses:
    plots: Records
    species: Records
    shading: Floats
    constants: Records
    forcing: Forcing
    routes_runoff: bool

    def steps(self) -> dict[str, Callable[[Tile, Month], None]]:
        return {"month_start": self.month_start, "days": self.days, "growth": self.growth}

    def month_start(self, tile: Tile, month: Month) -> None:
        start_month(*self._arguments(tile, month, self.shading, np.array(self.forcing.depth_to_water_in(month))))

    def days(self, tile: Tile, month: Month, days: range | None = None) -> None:
        days = range(month.days) if days is None else days
        scratch = [layout.zeros(1)[0] for layout in (Fringe, Wicking, Decay, RootZone)]
        stands = Stand.zeros(2 * len(self.species))
        run_days(*self._arguments(tile, month, *scratch, stands, days.start, days.stop))

    def growth(self, tile: Tile, month: Month) -> None:
        end_month(*self._arguments(tile, month))

    def departures(self, tile: Tile) -> Departures | None:
        return describe_surface(tile, self.plots) if self.routes_runoff else None

    def receive(self, tile: Tile, arrivals: Arrivals | None) -> None:
        if arrivals:
            receive_runoff(tile, arrivals, self.plots, self.constants)

    def check(self, tile: Tile) -> None:
        check_state(tile, len(self.plots))

    def _arguments(self, tile: Tile, month: Month, *more: Any) -> tuple[Any, ...]:
        state = (tile.columns, tile.plants, tile.first_plant)
        given = (self.plots, self.species, self.constants[0], self.forcing.weather_in(month)[0])
        return (*state, *given, Profile.zeros(1)[0], *more)

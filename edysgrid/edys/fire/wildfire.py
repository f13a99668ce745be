"""A month's natural fires over the whole domain."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.management.activities import NaturalFire
from edysgrid.edys.management.schedule import Entry
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Integers, Records
from edysgrid.engine.stepping.random_numbers import stream_of, uniform
from edysgrid.measures import HECTARE_M2, SQUARE_KM_M2
from edysgrid.spatial.fire_spread import Behaviour, spread, strike
from edysgrid.spatial.neighbours import downwind
from edysgrid.spatial.terrain import Terrain

FIRE_COLUMNS = ["ignitions", "burned_ha"]

_OF_SPREAD = ("spread_probability", "slope_effect", "wind_effect", "wind_from_deg")


@dataclass(frozen=True, eq=False)
class Wildfire:
    """Arrays have one value for each cell."""

    seed: int
    fire_probability: float
    positions: Integers
    zones: Integers
    area_m2: Floats
    elevation_m: Floats
    terrain: Terrain | None
    """None if there is no grid. A fire then burns one plot."""

    def burn(
        self, month: Month, entries: list[Entry[NaturalFire]], burnability: Floats
    ) -> tuple[NDArray[np.bool_], list[dict[str, Any]]]:
        """The cells that burn, and the month's row of the table of fires if there were any."""
        behaviours, by_one_trial = self._behaviours(entries)
        struck = stream_of(self.seed, month, "ignition")
        burning = strike(struck, self.positions, self.area_m2, burnability, self.zones, behaviours)
        if len(cells := np.flatnonzero(by_one_trial[self.zones])):
            trial = stream_of(self.seed, month, "ignition trial")
            cell = cells[int(uniform(trial, 0) * len(cells))]
            burning[cell] = uniform(trial, 1) < behaviours["ignition_probability"][self.zones[cell]] * burnability[cell]
        ignitions = int(burning.sum())
        if ignitions and self.terrain:
            graph = (self.positions, self.terrain.neighbours, self.terrain.distances_m, self.elevation_m)
            spread(stream_of(self.seed, month, "spread"), *graph, burnability, self.zones, behaviours, burning)
        row = {"ignitions": ignitions, "burned_ha": float(self.area_m2[burning].sum() / HECTARE_M2)}
        return burning, [row] if ignitions else []

    def _behaviours(self, entries: list[Entry[NaturalFire]]) -> tuple[Records, NDArray[np.bool_]]:
        """For each zone, also whether the month's one trial may fall in it.

        A zone takes each key from the last entry over it that has one. Fire that leaves them all spreads as it does
        in them if they agree, and else as in the guide.
        """
        given = [entry.keys.model_dump(exclude_none=True) for entry in entries]
        spreads = [{key: keys[key] for key in _OF_SPREAD if key in keys} for keys in given]
        beyond = spreads[0] if spreads.count(spreads[0]) == len(spreads) else {}
        covers = np.array([entry.covers for entry in entries])
        behaviours, by_one_trial = Behaviour.zeros(covers.shape[1]), covers.sum(axis=0) > 0
        height, width = self.terrain.distances_m[[0, 2]] if self.terrain else (1.0, 1.0)
        for zone, over in enumerate(covers.T):
            keys = {key: value for index in np.flatnonzero(over) for key, value in given[index].items()}
            keys = keys or beyond
            probability = self.fire_probability * keys.get("ignition_factor", 1.0)
            behaviours[zone] = (
                probability,
                keys.get("ignitions_per_km2", 0.0) / SQUARE_KM_M2,
                keys.get("spread_probability", probability),
                keys.get("slope_effect", 0.0),
                np.exp(keys.get("wind_effect", 0.0) * downwind(keys.get("wind_from_deg", 0.0), width, height)),
            )
            by_one_trial[zone] &= "ignitions_per_km2" not in keys
        return behaviours, by_one_trial

"""A year's wildfires, which spread as those of EDYS do."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Integers, Records
from edysgrid.engine.stepping.random_numbers import stream_of
from edysgrid.errors import InputError
from edysgrid.forest.landis.maps import on_grid, read_map
from edysgrid.forest.parameters import FAST_ABOVE, OTHER_SNAG, SEVERITIES, VERY_FAST_ABOVE
from edysgrid.forest.processes.allometry import FOLIAGE_SHARE
from edysgrid.forest.settings import Fire
from edysgrid.forest.setup.site import Grid, Site
from edysgrid.inputs.heights import ELEVATIONS_M, in_metres
from edysgrid.inputs.rasters import Raster
from edysgrid.measures import HECTARE_M2, SQUARE_KM_M2
from edysgrid.spatial.fire_spread import Behaviour, spread, strike
from edysgrid.spatial.neighbours import distances_to_neighbours, downwind, neighbours_within

FIRE_COLUMNS = ["ignitions", "burned_ha", "mean_severity"]


@kernel
def fine_fuel(plants: Records, first_plant: Integers) -> Floats:
    """The carbon (g/m2) in each cell's foliage, litter, fallen branches and standing dead branches.

        fuel = 0.1 * aboveground_carbon + the very fast and fast pools above ground + other snags

    Our own: ForCS leaves fire to other extensions.
    """
    fuel = np.zeros(len(first_plant) - 1)
    for cell in range(len(fuel)):
        for index in range(first_plant[cell], first_plant[cell + 1]):
            fuel[cell] += FOLIAGE_SHARE * plants[index].aboveground_carbon
            for pool in (VERY_FAST_ABOVE, FAST_ABOVE, OTHER_SNAG):
                fuel[cell] += plants[index].species_dead_carbon[pool]
    return fuel


def read_elevation(site: Site, scenario: object, notes: list[str]) -> Floats:
    keys, fire, grid = site.settings.landscape, site.settings.fire, site.grid
    if not keys.elevation:
        if fire and fire.slope_effect:
            raise InputError(f"{scenario}: fire.slope_effect needs landscape.elevation. Give one, or remove the other.")
        return np.zeros(grid.inside.sum())
    raster = read_map(keys.elevation, grid.crs)
    metres = in_metres(raster, keys.elevation_units, "landscape.elevation_units", ELEVATIONS_M, notes)
    values = on_grid(Raster(raster.path, metres, raster.transform, raster.crs), grid.raster, classes=False)
    for row, column in np.argwhere(np.isnan(values) & grid.inside)[:1] + 1:
        raise InputError(f"{raster.path}: it has no value at row {row}, column {column} of the landscape. Fill it.")
    return values[grid.inside]


@dataclass(frozen=True, eq=False)
class Wildfire:
    keys: Fire
    seed: int
    cell_m: float
    positions: Integers
    neighbours: NDArray[np.int32]
    elevation_m: Floats

    @classmethod
    def over(cls, grid: Grid, keys: Fire, seed: int, elevation_m: Floats) -> "Wildfire":
        return cls(keys, seed, grid.cell_m, np.flatnonzero(grid.inside), neighbours_within(grid.inside), elevation_m)

    def burn(self, month: Month, fuel_g_m2: Floats) -> tuple[NDArray[np.uint8], list[dict[str, Any]]]:
        """Each cell's severity, or 0; and the year's row of the table of fires, if there were any.

            burnability = min(fuel_g_m2 / full_fuel_g_m2, 1)
            wind_factor = exp(wind_effect * cosine of the angle between the fire's way and the wind's)
            severity    = 5 * fuel_g_m2 / severe_fuel_g_m2, rounded up and held from 1 to 5, unless one is given

        Fires then start by `strike` and run by `spread`. Our own: ForCS leaves fire to other extensions.
        """
        keys, behaviour, zones = self.keys, Behaviour.zeros(1), np.zeros(len(fuel_g_m2), np.int64)
        wind = np.exp(keys.wind_effect * downwind(keys.wind_from_deg or 0.0))
        behaviour[0] = (1.0, keys.ignitions_per_km2 / SQUARE_KM_M2, keys.spread_probability, keys.slope_effect, wind)
        burnability, area_m2 = np.minimum(fuel_g_m2 / keys.full_fuel_g_m2, 1.0), np.full(len(zones), self.cell_m**2)
        burning = strike(
            stream_of(self.seed, month, "ignition"), self.positions, area_m2, burnability, zones, behaviour
        )
        ignitions, severities = int(burning.sum()), np.zeros(len(zones), np.uint8)
        if not ignitions:
            return severities, []
        graph = (self.positions, self.neighbours, distances_to_neighbours(self.cell_m, self.cell_m), self.elevation_m)
        spread(stream_of(self.seed, month, "spread"), *graph, burnability, zones, behaviour, burning)
        by_fuel = np.clip(np.ceil(SEVERITIES * fuel_g_m2[burning] / keys.severe_fuel_g_m2), 1, SEVERITIES)
        severities[burning] = keys.severity or by_fuel
        figures = (ignitions, float(area_m2[burning].sum() / HECTARE_M2), float(severities[burning].mean()))
        return severities, [dict(zip(FIRE_COLUMNS, figures, strict=True))]

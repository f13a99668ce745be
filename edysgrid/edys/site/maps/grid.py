"""The cells to simulate, and where each lies: on the terrain, under a rain gauge and in a zone of management."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.settings import EdysSettings, Landscape, Weather
from edysgrid.edys.site.maps.cells import Cells
from edysgrid.edys.site.maps.water_points import distance_to_water_m
from edysgrid.edys.site.maps.zones import Zones, read_zones
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.spatial.terrain import Terrain


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays have one value for each cell of the domain."""

    cells: Cells
    zones: Zones
    zone_index: Integers
    gauge_index: Integers
    distance_to_water_m: Floats
    elevation_m: Floats
    slope_degrees: Floats
    terrain: Terrain | None

    @property
    def plot_index(self) -> Integers:
        return self.cells.plot_index


def read_grid(settings: EdysSettings, plots: PlotTable, scenario: Path) -> Grid:
    landscape = settings.landscape
    cells = Cells.read(landscape, plots, scenario)
    zones, zone_index = read_zones(settings, cells, scenario)
    kept = zones.within(landscape.only_units, None)[zone_index] & _chosen_plots(landscape, cells)[cells.plot_index]
    if not kept.any():
        raise InputError(f"{scenario}: no cell is in both landscape.only_units and landscape.only_plots. Remove one.")
    cells = cells.only(kept)
    placed = (cells, zones, zone_index[kept], _gauges(settings.weather, cells), distance_to_water_m(landscape, cells))
    if landscape.elevation is None:
        slope = np.nan_to_num(plots.initial["slope_deg"])[cells.plot_index]
        return Grid(*placed, np.zeros(len(slope)), slope, None)

    elevation = cells.elevation_m(landscape)
    problem = "no elevation. Fill or extend the raster, or set such cells to 0 in the raster of plots"
    cells.refuse(landscape.elevation, np.isnan(elevation), problem)
    assert cells.raster
    terrain = Terrain.of(cells.inside, elevation, *cells.raster.cell_size_m())
    elevation = elevation[cells.inside]
    return Grid(*placed, elevation, terrain.slope_degrees(elevation), terrain)


def _chosen_plots(settings: Landscape, cells: Cells) -> NDArray[np.bool_]:
    numbers = cells.plots.numbers
    for number in np.setdiff1d(settings.only_plots or [], numbers[np.unique(cells.plot_index)]):
        source = settings.plots or settings.plot_table
        raise InputError(f"{cells.scenario}: in landscape.only_plots, there is no plot {number} in {source.name}.")
    return np.isin(numbers, settings.only_plots or numbers)


def _gauges(settings: Weather, cells: Cells) -> Integers:
    """Positions in `settings.gauge_numbers`. Zone 0, which is `weather.file`, takes the cells that have no zone."""
    zones = np.zeros(len(cells.plot_index), np.int64)
    if settings.zones:
        zones = cells.classes(settings.zones, "weather.zones")
    elif settings.gauges and "gauge" not in cells.plots.table.cells:
        raise InputError(
            f"{cells.scenario}: nothing says where each of weather.gauges applies. Add weather.zones, or a column "
            f"`gauge` to {cells.plots.path.name}."
        )
    elif settings.gauges:
        zones = cells.plots.table.integers("gauge", default=0)[cells.plot_index]
    for zone in np.setdiff1d(zones, settings.gauge_numbers):
        plot = cells.plots.numbers[cells.plot_index[zones == zone][0]]
        problem = f"rain zone {zone}, which has no gauge. Add it to weather.gauges"
        raise InputError(
            f"{settings.zones or cells.plots.path}: plot {plot} has ground in "
            f"{problem if zone else 'no rain zone. Give it one, or add weather.file for all such ground'}."
        )
    return np.searchsorted(settings.gauge_numbers, zones)

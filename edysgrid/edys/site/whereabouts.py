"""Where on the globe the cells lie, as gridded weather and the sun's height need to know."""

from pathlib import Path

import numpy as np

from edysgrid.edys.settings import Weather
from edysgrid.edys.site.cells import Cells
from edysgrid.edys.site.grid import Grid
from edysgrid.engine.records import Floats
from edysgrid.errors import InputError
from edysgrid.inputs.reference_systems import WGS84
from edysgrid.inputs.weather.grid_file import Places
from edysgrid.inputs.weather.gridded import GriddedRecord
from edysgrid.inputs.weather.record import WeatherRecord


def places_of(cells: Cells, settings: Weather, weather: Path) -> Places:
    places = _known_places(cells, settings)
    if places is None:
        raise InputError(
            f"{cells.scenario}: nothing says where the plots lie on {weather.name}. Set landscape.crs, add the columns "
            f"latitude and longitude to {cells.plots.path.name}, or set weather.latitude and weather.longitude."
        )
    return places


def _known_places(cells: Cells, settings: Weather) -> Places | None:
    if cells.raster and cells.raster.crs:
        (rows, columns), transform = np.nonzero(cells.inside), cells.raster.transform
        x, y = transform.c + transform.a * (columns + 0.5), transform.f + transform.e * (rows + 0.5)
        return Places(x, y, cells.raster.crs)
    table = cells.plots.table
    if any(name not in table.cells and getattr(settings, name) is None for name in ("longitude", "latitude")):
        return None
    east = table.numbers("longitude", -180, 360, settings.longitude)
    north = table.numbers("latitude", -90, 90, settings.latitude)
    return Places(east[cells.plot_index], north[cells.plot_index], WGS84)


def latitudes_and_heights(records: list[WeatherRecord], settings: Weather, grid: Grid) -> tuple[Floats, Floats]:
    """For each gauge: as the scenario says, or else its file, or else the ground that it serves."""
    places, counts = _known_places(grid.cells, settings), [record.places for record in records]
    latitude = None
    if isinstance(records[0], GriddedRecord):
        latitude = records[0].sites.to(WGS84)[1]
    elif places:
        middle = Places(places.x.mean(keepdims=True), places.y.mean(keepdims=True), places.crs)
        latitude = np.repeat(middle.to(WGS84)[1], len(records))
    served = np.bincount(grid.gauge_index, minlength=sum(counts))
    height = np.bincount(grid.gauge_index, grid.elevation_m, sum(counts)) / np.maximum(served, 1)

    def chosen(key: str, of_ground: Floats | None) -> Floats:
        stated = [getattr(record if getattr(settings, key) is None else settings, key) for record in records]
        values = np.repeat(np.array(stated, float), counts)
        if of_ground is None and np.isnan(values).any():
            raise InputError(f"{grid.cells.scenario}: evaporation from temperature needs weather.{key}. Set it.")
        return values if of_ground is None else np.where(np.isnan(values), of_ground, values)

    return chosen("latitude", latitude), chosen("elevation_m", height if grid.terrain else None)

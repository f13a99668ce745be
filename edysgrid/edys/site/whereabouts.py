"""Where on the globe the cells lie, as gridded weather and the sun's height need to know."""

from pathlib import Path

from edysgrid.edys.settings import Weather
from edysgrid.edys.site.cells import Cells
from edysgrid.errors import InputError
from edysgrid.inputs.reference_systems import WGS84
from edysgrid.inputs.weather.grid_file import Places


def places_of(cells: Cells, settings: Weather, weather: Path) -> Places:
    places = known_places(cells, settings)
    if places is None:
        raise InputError(
            f"{cells.scenario}: nothing says where the plots lie on {weather.name}. Set landscape.crs, add the columns "
            f"latitude and longitude to {cells.plots.path.name}, or set weather.latitude and weather.longitude."
        )
    return places


def known_places(cells: Cells, settings: Weather) -> Places | None:
    if cells.raster and cells.raster.crs:
        return Places(*cells.raster.centres(cells.inside), cells.raster.crs)
    table = cells.plots.table
    if any(name not in table.cells and getattr(settings, name) is None for name in ("longitude", "latitude")):
        return None
    east = table.numbers("longitude", -180, 360, settings.longitude)
    north = table.numbers("latitude", -90, 90, settings.latitude)
    return Places(east[cells.plot_index], north[cells.plot_index], WGS84)

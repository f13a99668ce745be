"""Where on the globe the cells lie, as gridded weather and the sun's height need to know."""

from pathlib import Path

from edysgrid.edys.settings import Weather
from edysgrid.edys.site.maps.cells import Cells
from edysgrid.errors import InputError
from edysgrid.inputs.places import Places
from edysgrid.inputs.weather.sites import places_in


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
    return places_in(cells.plots.table, settings, cells.plot_index)

"""The run's grid with a plot's number in each cell: from a raster, from polygons, or one plot over a whole DEM."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from rasterio.crs import CRS

from edysgrid.edys.settings import Landscape
from edysgrid.edys.site.plot_table import NO_PLOT, PLOT_ALIASES, PlotTable
from edysgrid.errors import InputError, listing
from edysgrid.inputs.limits import RASTER_CELLS
from edysgrid.inputs.polygons import Attributes, Polygons, holds_polygons, read_polygons
from edysgrid.inputs.rasters import Raster, read_grid_of, read_raster
from edysgrid.inputs.reference_systems import WGS84, utm_at
from edysgrid.inputs.tables import column_name

# A larger DEM is cut to the polygons.
MOST_CELLS_KEPT = 25 * 10**6


def map_plots(settings: Landscape, plots: PlotTable, crs: CRS | None, scenario: Path, notes: list[str]) -> Raster:
    if settings.plots and holds_polygons(settings.plots):
        return _from_polygons(settings, settings.plots, plots, crs, scenario, notes)
    if settings.plots is None:
        assert settings.elevation
        grid = read_grid_of(settings.elevation, crs)
        grid = _new_grid(grid, grid.crs, settings.cell_size_m) if settings.cell_size_m else grid
        RASTER_CELLS.check(grid.path, grid.values.size)
        return replace(grid, values=np.full(grid.values.shape, float(plots.numbers[0])))
    if not plots.is_numbered:
        raise InputError(
            f"{plots.path}: its plots have names, and {settings.plots.name} has numbers. Put those in `plot`."
        )
    raster = read_raster(settings.plots, crs)
    notes += raster.notes
    if settings.cell_size_m is None:
        return raster
    grid = _new_grid(raster, raster.crs, settings.cell_size_m)
    notes.append(f"{raster.path.name}: regridded by nearest neighbour, from cells of {raster.transform.a:g}")
    return replace(grid, values=raster.on_grid_of(grid, classes=True))


def _new_grid(extent: Raster | Polygons, crs: CRS | None, cell_m: float) -> Raster:
    if crs and (crs.is_geographic or crs.to_epsg() == 3857):
        crs = utm_at(extent.bounds_in(WGS84))
    return Raster.over(extent.path, extent.bounds_in(crs), crs, cell_m)


def _from_polygons(
    settings: Landscape, path: Path, plots: PlotTable, crs: CRS | None, scenario: Path, notes: list[str]
) -> Raster:
    polygons = read_polygons(path, settings.plot_field, "landscape.plot_field", lambda found: _field(found, plots), crs)
    rows = plots.rows_of(polygons.labels) if polygons.field or len(plots.numbers) > 1 else np.zeros(1, np.int64)
    known = rows != NO_PLOT
    if not known.any():
        raise InputError(
            f"{path}: none of its {polygons.field!r} ({listing(polygons.labels)}) is a plot's number or name in "
            f"{plots.path.name}. Set landscape.plot_field to the attribute that is."
        )
    if not known.all():
        left = listing([label or "(blank)" for label, kept in zip(polygons.labels, known, strict=True) if not kept])
        polygons.notes.append(f"{path.name}: polygons that are not in {plots.path.name} are left out: {left}")
    polygons = polygons.only(known)
    grid = _grid_under(polygons, settings, crs, scenario)
    values = polygons.burn(plots.numbers[rows[known]], grid)
    if not values.any():
        raise InputError(
            f"{path}: its polygons hold no cell of the grid of {grid.path.name}. Check that both cover the same ground "
            "and have the right CRS, or set a smaller landscape.cell_size_m."
        )
    notes += [f"{path.name}: laid on the grid by {polygons.field or 'its outline'!r}", *polygons.notes]
    return replace(grid, path=path, values=values)


def _field(attributes: Attributes, plots: PlotTable) -> str | None:
    """One that is called what the table calls its plots, or else the only one that has their names."""
    matching = {name: set(plots.rows_of(labels).tolist()) - {NO_PLOT} for name, labels in attributes.items()}
    named = {column_name(name): name for name in attributes if matching[name]}
    for usual in (column_name(plots.table.headings["plot"]), "plot", *PLOT_ALIASES["plot"]):
        if usual in named:
            return named[usual]
    by_name = [name for name in named.values() if not all(text.isdigit() or not text for text in attributes[name])]
    return by_name[0] if len(by_name) == 1 else None


def _grid_under(polygons: Polygons, settings: Landscape, crs: CRS | None, scenario: Path) -> Raster:
    ground = read_grid_of(settings.elevation, crs) if settings.elevation else None
    if ground and bool(ground.crs) != bool(polygons.crs):
        lacking = polygons if ground.crs else ground
        raise InputError(
            f"{lacking.path}: it has no CRS, and the other maps have. Set landscape.crs to the one that it is in."
        )
    if settings.cell_size_m:
        return _new_grid(
            polygons,
            ground.crs if ground and ground.crs and ground.crs.is_projected else polygons.crs,
            settings.cell_size_m,
        )
    if ground is None:
        raise InputError(
            f"{scenario}: polygons of plots need a grid. Set landscape.cell_size_m, or landscape.elevation."
        )
    bounds, extent = polygons.bounds_in(ground.crs), ground.bounds_in(None)
    if np.any(np.less(bounds[:2], extent[:2])) or np.any(np.greater(bounds[2:], extent[2:])):
        polygons.notes.append(f"{ground.path.name}: the polygons reach beyond it, and that ground is left out")
    grid = ground.around(bounds) if math.prod(ground.values.shape) > MOST_CELLS_KEPT else ground
    RASTER_CELLS.check(grid.path, grid.values.size)
    return grid if grid.values.size else Raster.empty(grid.path, (1, 1), grid.transform, grid.crs)

"""The cells to simulate: from a scenario's rasters, or one for each plot if it has none."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.edys.landscape.terrain import Terrain
from edysgrid.edys.settings import Landscape
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.rasters import Raster, read_raster

# Beyond any land, so a value outside is a code for missing data.
LOWEST_ELEVATION_M, HIGHEST_ELEVATION_M = -500.0, 9000.0


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays have one value for each cell of the domain."""

    domain: xr.DataArray
    plot_index: Integers
    elevation_m: Floats
    slope_degrees: Floats
    terrain: Terrain | None = None
    notes: list[str] = field(default_factory=list)


def read_grid(settings: Landscape, plots: PlotTable, scenario: Path) -> Grid:
    slope = np.nan_to_num(plots.initial["slope_deg"])
    if settings.plots is None:
        for key in ("elevation", "management_units"):
            if getattr(settings, key):
                raise InputError(f"{scenario}: landscape.{key} needs a raster of plots. Add landscape.plots.")
        text = {"plot_name": plots.names, "community": plots.communities}
        coords = {"plot": plots.numbers} | {name: ("plot", np.array(values, object)) for name, values in text.items()}
        count = len(plots.numbers)
        return Grid(xr.DataArray(np.ones(count, bool), coords, "plot"), np.arange(count), np.zeros(count), slope)

    raster = read_raster(settings.plots)
    inside = np.nan_to_num(raster.values) != 0
    plot_index = _plot_index(raster, inside, plots)
    width, height = raster.cell_size_m()
    notes = [f"Grid: {inside.shape[0]} x {inside.shape[1]} cells of {width:g} x {height:g} m, {raster.crs or 'no CRS'}"]
    if settings.management_units:
        units = _on_grid(settings.management_units, raster, True, notes)
        _require(settings.management_units, raster, inside & (units % 1 > 0), "is not a whole unit number", units)
    if settings.elevation is None:
        return Grid(raster.labelled(inside), plot_index, np.zeros(len(plot_index)), slope[plot_index], None, notes)

    elevation = _on_grid(settings.elevation, raster, False, notes)
    on_land = (elevation >= LOWEST_ELEVATION_M) & (elevation <= HIGHEST_ELEVATION_M)
    problem = "has no elevation in metres. Fill or extend the raster, or set such cells to 0 in the raster of plots"
    _require(settings.elevation, raster, inside & ~on_land, problem, elevation)
    terrain = Terrain.of(inside, np.where(on_land, elevation, np.nan), width, height)
    elevation = elevation[inside]
    return Grid(raster.labelled(inside), plot_index, elevation, terrain.slope_degrees(elevation), terrain, notes)


def _plot_index(raster: Raster, inside: NDArray[np.bool_], plots: PlotTable) -> Integers:
    if not inside.any():
        raise InputError(f"{raster.path}: every cell is 0 or has no data. Give the cells to simulate a plot number.")
    numbers = raster.values[inside]
    unknown = np.setdiff1d(numbers, plots.numbers)
    if len(unknown):
        more = f", and {len(unknown) - 1} more plots," if len(unknown) > 1 else ""
        mend = "Add a row for it." if unknown[0] > 0 else "If it means no data, set it as the raster's nodata value."
        raise InputError(
            f"{plots.path}: plot {unknown[0]:.10g}{more} of {raster.path.name} is missing from the table. {mend}"
        )
    return np.searchsorted(plots.numbers, numbers)


def _on_grid(path: Path, grid: Raster, classes: bool, notes: list[str]) -> Floats:
    raster = read_raster(path)
    if not raster.shares_grid(grid):
        notes.append(f"Regridded: {path.name}, by {'nearest neighbour' if classes else 'bilinear interpolation'}")
    return raster.on_grid_of(grid, classes)


def _require(path: Path, grid: Raster, faulty: NDArray[np.bool_], problem: str, values: Floats) -> None:
    if faulty.any():
        row, column = np.argwhere(faulty)[0]
        value = "no data" if np.isnan(values[row, column]) else f"{values[row, column]:g}"
        raise InputError(
            f"{path}: the cell at row {row}, column {column} of {grid.path.name} ({value}; one of "
            f"{faulty.sum():,} such cells) {problem}."
        )

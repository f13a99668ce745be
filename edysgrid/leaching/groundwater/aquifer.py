"""A flow model's grid and calendar, whether it is the site's or the user's."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from rasterio.crs import CRS

from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.rasters import Raster
from edysgrid.leaching.groundwater.settings import Cell, Point


@dataclass(frozen=True, eq=False)
class Grid:
    """A stack is the cells that lie one over another. Stacks are counted along rows."""

    shape: tuple[int, ...]
    """Layers, and then rows and columns or, in a grid of vertices, stacks."""
    is_active: NDArray[np.bool_]
    dry_below: Floats
    """Both by layer and stack. A confined cell is never dry."""
    outlines: NDArray[Any]
    """Each stack's polygon, in the units of the CRS or, with none, of the model."""
    area_m2: Floats
    crs: CRS | None
    transform: Affine | None
    """If it is a north-up raster. With no CRS, in metres."""

    @classmethod
    def of(cls, model: Any, length_m: float, crs: CRS | None) -> "Grid":
        grid = model.modelgrid
        if grid.grid_type == "structured":
            x, y = (
                np.stack([v[:-1, :-1], v[:-1, 1:], v[1:, 1:], v[1:, :-1]], -1) for v in (grid.xvertices, grid.yvertices)
            )
            outlines = shapely.polygons(np.stack([x, y], -1).reshape(-1, 4, 2))
        else:
            outlines = np.array(
                [shapely.Polygon(zip(*ring, strict=True)) for ring in zip(grid.xvertices, grid.yvertices, strict=True)]
            )
        area_m2, origin = shapely.area(outlines) * length_m**2, np.array([grid.xoffset, grid.yoffset])
        if crs:
            outlines = shapely.transform(
                outlines, lambda at: origin + (at - origin) * length_m / crs.linear_units_factor[1]
            )
        transform = None
        if grid.grid_type == "structured" and not (grid.angrot or np.ptp(grid.delr) or np.ptp(grid.delc)):
            west, south, east, north = shapely.total_bounds(outlines) * (1 if crs else length_m)
            transform = Affine((east - west) / grid.ncol, 0, west, 0, (south - north) / grid.nrow, north)
        is_active = np.ones(grid.shape, bool) if grid.idomain is None else np.asarray(grid.idomain) > 0
        kinds = np.broadcast_to(0 if model.npf.icelltype.array is None else model.npf.icelltype.array, grid.shape)
        dry_below = np.where(kinds > 0 if model.npf.thickstrt.get_data() else kinds != 0, grid.botm, -np.inf)
        is_active, dry_below = (np.reshape(each, (grid.nlay, -1)) for each in (is_active, dry_below))
        return cls(tuple(map(int, grid.shape)), is_active, dry_below, outlines, area_m2, crs, transform)

    @property
    def stacks(self) -> Integers:
        """Those with an active cell, which are the run's cells."""
        return np.flatnonzero(self.is_active.any(axis=0))

    @property
    def domain(self) -> xr.DataArray:
        if self.transform:
            inside = self.is_active.sum(axis=0).reshape(self.shape[1:]) > 0
            return Raster(Path(), inside.astype(float), self.transform, self.crs).labelled(inside)
        centres = shapely.get_coordinates(shapely.centroid(self.outlines[self.stacks]))
        places = {"plot": self.stacks + 1, "easting": ("plot", centres[:, 0]), "northing": ("plot", centres[:, 1])}
        return xr.DataArray(np.ones(len(centres), bool), places, "plot")

    def index(self, cell: Cell, where: str) -> tuple[int, int]:
        """Its layer and its stack."""
        if cell.x is not None and cell.y is not None:
            found = np.flatnonzero(shapely.intersects_xy(self.outlines, cell.x, cell.y))
            if not len(found):
                west, south, east, north = shapely.total_bounds(self.outlines)
                raise InputError(
                    f"{where} is off the grid, which has x from {west:.10g} to {east:.10g} and y from {south:.10g} to "
                    f"{north:.10g}."
                )
            stack = int(found[0])
        elif len(self.shape) == 2:
            raise InputError(f"{where} has a row and a column, and this grid has none. Give x and y.")
        elif cell.row and cell.column and cell.row <= self.shape[1] and cell.column <= self.shape[2]:
            stack = (cell.row - 1) * self.shape[2] + cell.column - 1
        else:
            raise InputError(f"{where} is off the grid, which has {self.shape[1]} rows and {self.shape[2]} columns.")
        if cell.layer > self.shape[0] or not self.is_active[cell.layer - 1, stack]:
            raise InputError(f"{where} has no active cell in layer {cell.layer}. Choose another layer or place.")
        return cell.layer - 1, stack

    def cell_ids(self, layers: Any, stacks: Any) -> Integers:
        """As MODFLOW numbers them, but from 0."""
        return np.column_stack([layers, *np.unravel_index(stacks, self.shape[1:])])


@dataclass(frozen=True, eq=False)
class Aquifer:
    name: str
    open_in: Callable[[Path], Any]
    """Gives flopy's simulation of it, which writes in that folder and nowhere else."""
    grid: Grid
    length_m: float
    time_days: float
    """These two are its units."""
    period_days: Floats
    is_steady: NDArray[np.bool_]
    spring: list[str]
    """The names of packages, in capitals."""
    points: list[Point]
    usual: dict[str, Any]
    """For keys that are left out."""
    water_share: Floats | float = 1.0
    nitrogen_share: Floats | float = 1.0
    """How much of the other run's drainage and leaching each stack gets."""
    digest: str = ""

"""Between the cells of the domain and the stacks of a flow model, whose grids need have nothing in common."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyproj
import scipy.sparse
import shapely
from rasterio.crs import CRS

from edysgrid.edys.site.maps.cells import Cells
from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError
from edysgrid.modflow.flow_model import FlowModel
from edysgrid.modflow.grid import Grid
from edysgrid.modflow.overlap import Overlap


def place_grid(model: FlowModel, crs: str | None, cells: Cells) -> Grid:
    """With its outlines in the coordinates of the plots.

    A model in feet may give its origin in feet, as MODFLOW means it, or in the metres of its CRS, as flopy's users do.
    """
    raster, grid = cells.raster, model.grid
    assert raster
    own = CRS.from_user_input(crs) if crs else None
    if own and not (own.is_projected and raster.crs):
        lack = (
            "the plots have none. Set landscape.crs" if own.is_projected else "no MODFLOW grid is in degrees. Mend it"
        )
        raise InputError(f"{cells.scenario}: groundwater.crs is {crs}, and {lack}.")
    scale = model.length_m / (own.linear_units_factor[1] if own else raster.cell_size_m()[0] / raster.transform.a)

    def placed(origin: Floats) -> Any:
        outlines = shapely.transform(grid.outlines, lambda at: origin + (at - grid.origin) * scale)
        if own and own != raster.crs:
            project = pyproj.Transformer.from_crs(own, raster.crs, always_xy=True).transform
            return shapely.transform(outlines, project, interleaved=False)
        return outlines

    if np.isclose(scale, 1.0, rtol=1e-12) or not grid.origin.any():
        return replace(grid, outlines=placed(grid.origin))
    centres = shapely.points(*(each[:: len(each) // 1000 + 1] for each in raster.centres(cells.inside)))
    choices = {"its own unit of length": placed(grid.origin * scale), "the units of the CRS": placed(grid.origin)}
    best = max(choices, key=lambda name: len(set(shapely.STRtree(choices[name]).query(centres, "intersects")[0])))
    cells.notes.append(f"The flow model's origin is taken to be in {best}")
    return replace(grid, outlines=choices[best])


class Regridding:
    def __init__(self, grid: Grid, cells: Cells) -> None:
        assert cells.raster
        count, stacks = len(cells.plot_index), len(grid.outlines)
        self._pieces = pieces = Overlap.of(grid.outlines, cells.inside, cells.raster.transform)
        covered = np.bincount(pieces.cell, pieces.share, count)
        if (beyond := covered < 0.5).any():
            x, y = (each[beyond][0] for each in cells.raster.centres(cells.inside))
            raise InputError(
                f"{cells.scenario}: the flow model does not cover the domain: {beyond.sum():,} of its {count:,} cells "
                f"lie beyond it, the first at x = {x:.10g}, y = {y:.10g}. The model has {grid.extent}. Check its "
                "origin, its units and groundwater.crs, or run a smaller domain."
            )
        self._weights = pieces.share / covered[pieces.cell]
        area_m2 = cells.area_m2[cells.plot_index][pieces.cell]
        self._areas_m2 = scipy.sparse.csr_array((self._weights * area_m2, (pieces.stack, pieces.cell)), (stacks, count))
        share_of_cell = abs(cells.raster.transform.determinant) / shapely.area(grid.outlines)
        self.cover = (np.bincount(pieces.stack, pieces.share, stacks) * share_of_cell).round(9).clip(max=1)
        """The share of each stack that lies under the domain."""
        self.centres = shapely.get_coordinates(shapely.centroid(grid.outlines))
        beneath = np.flatnonzero(self.cover)
        own, other = shapely.STRtree(grid.outlines).query(grid.outlines[beneath], "intersects")
        self._pairs = np.array([beneath[own], other])[:, beneath[own] != other]

    def volumes_m3(self, depth_mm: Floats) -> Floats:
        """What lies over each stack. The sum is that over the cells."""
        return self._areas_m2 @ depth_mm / 1000

    def means(self, values: Floats) -> Floats:
        """For each cell, of the stacks beneath it."""
        return np.bincount(self._pieces.cell, self._weights * values[self._pieces.stack]).astype(np.float64)

    def in_cells(self, values: Floats) -> Floats:
        """Within each stack, a plane through its own value. NaN in a cell that lies mostly over stacks with none."""
        pieces, slopes = self._pieces, self._slopes(values)
        offsets = pieces.centre - self.centres[pieces.stack]
        heights = values[pieces.stack] + (slopes[pieces.stack] * offsets).sum(axis=1)
        weights = self._weights * ~np.isnan(heights)
        known, sums = (np.bincount(pieces.cell, each) for each in (weights, weights * np.nan_to_num(heights)))
        return np.where(known >= 0.5, sums / np.maximum(known, 0.5), np.nan)

    def _slopes(self, values: Floats) -> Floats:
        """By least squares over each stack's neighbours, weighted by the inverse square of their distance."""
        own, other = self._pairs[:, ~np.isnan(values[self._pairs]).any(axis=0)]
        step = self.centres[other] - self.centres[own]
        weighted = step.T / (step**2).sum(axis=1)
        xx, xy, yy, x_rise, y_rise = (
            np.bincount(own, each, len(values)).astype(np.float64)
            for each in (*(weighted[0] * step.T), weighted[1] * step[:, 1], *(weighted * (values[other] - values[own])))
        )
        # A single row of stacks has no slope across it.
        xx, yy = xx + 1e-9, yy + 1e-9
        return np.column_stack([yy * x_rise - xy * y_rise, xx * y_rise - xy * x_rise]) / (xx * yy - xy**2)[:, None]

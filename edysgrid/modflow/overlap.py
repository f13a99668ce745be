"""Where a raster's cells lie over a flow model's stacks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray

from edysgrid.engine.state.records import Floats, Integers

_CELLS_AT_ONCE = 100_000
# Two edges that are meant to be one leave such slivers.
_LEAST_SHARE = 1e-7


@dataclass(frozen=True, eq=False)
class Overlap:
    """One value for each piece that a cell and a stack have in common."""

    cell: Integers
    stack: Integers
    share: Floats
    """Of the cell."""
    centre: Floats

    @classmethod
    def of(cls, outlines: NDArray[Any], is_inside: NDArray[np.bool_], place: Affine) -> "Overlap":
        tree, (rows, columns), parts = shapely.STRtree(outlines), np.nonzero(is_inside), []
        for first in range(0, len(rows), _CELLS_AT_ONCE):
            west = place.c + place.a * columns[first : first + _CELLS_AT_ONCE]
            north = place.f + place.e * rows[first : first + _CELLS_AT_ONCE]
            cells = shapely.box(west, north + place.e, west + place.a, north)
            whole, beneath = tree.query(cells, "within")
            astride = np.setdiff1d(np.arange(len(cells)), whole)
            cut, stack = tree.query(cells[astride], "intersects")
            pieces = np.concatenate([cells[whole], shapely.intersection(cells[astride[cut]], outlines[stack])])
            share = shapely.area(pieces) / abs(place.determinant)
            kept = share > _LEAST_SHARE
            cell, stack = first + np.append(whole, astride[cut]), np.append(beneath, stack)
            parts.append(
                (cell[kept], stack[kept], share[kept], shapely.get_coordinates(shapely.centroid(pieces[kept])))
            )
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

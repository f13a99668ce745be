"""Results at plot resolution: stored once for each column, with a map, and expanded on to the grid when read."""

import itertools
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from edysgrid.engine.state.layout import Layout
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.state.registry import Variable
from edysgrid.engine.state.tiles import Tile, by_column
from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.store.checksums import Checksums
from edysgrid.store.results.writing import ArrayPlan, Axes, ResultWriter

COLUMN, MAP = "column", "column_of_cell"
OUTSIDE = -1
COLUMNS_IN_A_CHUNK = 1024
CHUNK_SIDE = 512


class SharedResultWriter(ResultWriter):
    def _space(self, layout: Layout) -> Axes:
        return {COLUMN: (1, COLUMNS_IN_A_CHUNK)}

    def _arrays(self, simulation: Simulation, coords: dict[str, Any]) -> dict[str, ArrayPlan]:
        axes = {str(dim): (size, min(size, CHUNK_SIDE)) for dim, size in simulation.layout.domain.sizes.items()}
        described = {"long_name": "position along the dimension 'column' of the cell's values"}
        return super()._arrays(simulation, coords) | {MAP: (axes, described, {"dtype": "i4", "_FillValue": OUTSIDE})}

    def _prepare(self, tile: Tile, time: int) -> Checksums:
        assert tile.sharing
        written = Checksums()
        grid = np.full(tile.block.shape, OUTSIDE, np.int32)
        grid.reshape(-1)[tile.block.places] = tile.sharing.column_of_cell
        shape = tuple(min(size, CHUNK_SIDE) for size in grid.shape)
        for row, column in itertools.product(*(range(0, size, CHUNK_SIDE) for size in grid.shape)):
            part = grid[row : row + CHUNK_SIDE, column : column + CHUNK_SIDE]
            if part.max() != OUTSIDE:
                written |= self._write_chunk(MAP, (time, row // CHUNK_SIDE, column // CHUNK_SIDE), part, shape, OUTSIDE)
        return written

    def _write(self, tile: Tile, variable: Variable, time: int, values: Floats) -> Checksums:
        written = Checksums()
        dense = by_column(tile, variable, values, self.species_count).astype(float, copy=False)
        for chunk, first in enumerate(range(0, len(dense), COLUMNS_IN_A_CHUNK)):
            part = dense[first : first + COLUMNS_IN_A_CHUNK]
            written |= self._write_chunk(variable.name, (time, chunk), part, (COLUMNS_IN_A_CHUNK,), np.nan)
        return written


def expanded(stored: xr.Dataset) -> xr.Dataset:
    """Lazily, over (time, y, x, ...). The results of a run at cell resolution are returned as they are."""
    if MAP not in stored:
        return stored
    column_of_cell = stored[MAP].fillna(OUTSIDE).astype(np.int32)
    results = stored.drop_vars(MAP).drop_dims(COLUMN)
    for name, array in stored.drop_vars(MAP).items():
        further = "abcde"[: array.ndim - 2]
        values = array.data.rechunk({1: -1})
        data = da.blockwise(
            _look_up, f"tyx{further}", column_of_cell.data, "tyx", values, f"tk{further}", dtype=float, concatenate=True
        )
        encoding = {key: value for key, value in array.encoding.items() if key == "grid_mapping"}
        results[name] = xr.Variable((*column_of_cell.dims, *array.dims[2:]), data, array.attrs, encoding)
    return results


def _look_up(column_of_cell: Integers, values: Floats) -> Floats:
    found = values[np.arange(len(values))[:, None, None], column_of_cell]
    found[column_of_cell == OUTSIDE] = np.nan
    return found

"""Results at plot resolution: stored once for each column, with a map, and expanded on to the grid when read."""

from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
import zarr

from edysgrid.engine.layout import Layout
from edysgrid.engine.records import Floats, Integers
from edysgrid.engine.registry import Variable
from edysgrid.engine.results import ArrayPlan, Axes, ResultWriter
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile, by_column

COLUMN, MAP = "column", "column_of_cell"
OUTSIDE = -1
COLUMNS_IN_A_CHUNK = 4096
CHUNK_SIDE = 512


class SharedResultWriter(ResultWriter):
    def _space(self, layout: Layout) -> Axes:
        return {COLUMN: (1, COLUMNS_IN_A_CHUNK)}

    def _arrays(self, simulation: Simulation, coords: dict[str, Any]) -> dict[str, ArrayPlan]:
        axes = {str(dim): (size, min(size, CHUNK_SIDE)) for dim, size in simulation.layout.domain.sizes.items()}
        described = {"long_name": "position along the dimension 'column' of the cell's values"}
        return super()._arrays(simulation, coords) | {MAP: (axes, described, {"dtype": "i4", "_FillValue": OUTSIDE})}

    def _prepare(self, tile: Tile, time: int) -> None:
        assert tile.sharing
        # Judged by the consolidated sizes, which change last, so that a run killed here makes room again.
        listed: Any = zarr.open_consolidated(self.path, mode="r", zarr_format=2)
        if listed[self.variables[0].name].shape[1] < len(tile.columns):
            for variable in self.variables:
                array = self._open(variable.name)
                array.resize((array.shape[0], len(tile.columns), *array.shape[2:]))
            zarr.consolidate_metadata(self.path, zarr_format=2)
        grid = np.full(tile.block.shape, OUTSIDE, np.int32)
        grid.reshape(-1)[tile.block.places] = tile.sharing.column_of_cell
        self._open(MAP, write_empty_chunks=False)[time] = grid

    def _write(self, tile: Tile, variable: Variable, time: int, values: Floats) -> None:
        self._open(variable.name)[time, : len(tile.columns)] = by_column(tile, variable, values, self.species_count)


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

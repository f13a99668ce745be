"""The Zarr store of results. It is laid out whole at the start; each tile then fills in its own chunks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr

from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats
from edysgrid.engine.registry import Role, Variable
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile, unpack
from edysgrid.engine.views import georeferenced, labels


@dataclass(frozen=True)
class ResultWriter:
    path: Path
    variables: tuple[Variable, ...]
    species_count: int
    start_year: int
    stock_month: int | None
    """The month in which a yearly run saves its stocks; None in a monthly run."""

    def times_in(self, months: int) -> int:
        """How many time steps are complete after so many months."""
        return months // 12 if self.stock_month else months

    def create(self, simulation: Simulation, attrs: dict[str, str]) -> None:
        layout = simulation.layout
        ends = [month.last_day for month in simulation.months if self.stock_month in (None, month.number)]
        coords = labels(simulation, self.variables) | {"time": np.array(ends, "datetime64[s]")}
        arrays, encoding = {}, {}
        for variable in self.variables:
            sizes = tuple(len(coords[dim]) for dim in variable.dim_names)
            chunks = (1, *(axis[0] for axis in layout.chunks), *(max(size, 1) for size in sizes))
            # One dask chunk: the array only lends its shape, and is never computed.
            empty = da.empty((len(ends), *layout.domain.shape, *sizes), chunks=-1)
            method = {"cell_methods": "time: sum" if variable.role is Role.FLUX else "time: point"}
            arrays[variable.name] = (("time", *layout.dims, *variable.dim_names), empty, variable.attrs | method)
            encoding[variable.name] = {"chunks": chunks, "_FillValue": np.nan}
        dataset = georeferenced(simulation, arrays, coords).assign_attrs(attrs)
        # Format 2, because its consolidated metadata and strings are standard and most GIS software reads it.
        dataset.to_zarr(
            self.path, mode="w-", compute=False, zarr_format=2, consolidated=True, encoding=encoding, safe_chunks=False
        )

    def __call__(self, tile: Tile, month: Month) -> None:
        time = self.times_in(12 * (month.year - self.start_year) + month.number - 1)
        for variable in self.variables:
            if variable.role is Role.FLUX:
                tile.totals[variable.name] = tile.totals.get(variable.name, 0.0) + tile.values(variable)
                if not self.stock_month or month.number == 12:
                    self._write(tile, variable, time, tile.totals.pop(variable.name))
            elif self.stock_month in (None, month.number):
                self._write(tile, variable, time, tile.values(variable))

    def _write(self, tile: Tile, variable: Variable, time: int, values: Floats) -> None:
        array: Any = zarr.open_array(
            self.path / variable.name, mode="r+", zarr_format=2, config={"write_empty_chunks": True}
        )
        array[(time, *tile.block.region)] = unpack(tile, variable, values, self.species_count)

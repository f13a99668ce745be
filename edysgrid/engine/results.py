"""The Zarr store of results. It is laid out whole at the start; each tile then fills in its own chunks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr

from edysgrid.engine.layout import Layout
from edysgrid.engine.months import Month
from edysgrid.engine.records import Floats
from edysgrid.engine.registry import Role, Variable
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile, unpack
from edysgrid.engine.views import georeferenced, labels

Axes = dict[str, tuple[int, int]]
"""The size and the chunk size of each dimension after time."""
ArrayPlan = tuple[Axes, dict[str, str], dict[str, Any]]
"""Axes, attributes and encoding."""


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
        ends = [month.last_day for month in simulation.months if self.stock_month in (None, month.number)]
        coords = labels(simulation, self.variables) | {"time": np.array(ends, "datetime64[s]")}
        arrays, encoding = {}, {}
        for name, (axes, described, stored) in self._arrays(simulation, coords).items():
            # One dask chunk: the array only lends its shape, and is never computed.
            empty = da.empty((len(ends), *(size for size, _ in axes.values())), chunks=-1)
            arrays[name] = (("time", *axes), empty, described)
            encoding[name] = {"chunks": (1, *(max(chunk, 1) for _, chunk in axes.values()))} | stored
        dataset = georeferenced(simulation, arrays, coords).assign_attrs(attrs)
        # Format 2, because its consolidated metadata and strings are standard and most GIS software reads it.
        dataset.to_zarr(
            self.path, mode="w-", compute=False, zarr_format=2, consolidated=True, encoding=encoding, safe_chunks=False
        )

    def _space(self, layout: Layout) -> Axes:
        return {
            dim: (size, axis[0])
            for dim, size, axis in zip(layout.dims, layout.domain.shape, layout.chunks, strict=True)
        }

    def _arrays(self, simulation: Simulation, coords: dict[str, Any]) -> dict[str, ArrayPlan]:
        return {
            variable.name: (
                self._space(simulation.layout) | {dim: (len(coords[dim]),) * 2 for dim in variable.dim_names},
                variable.attrs | {"cell_methods": "time: sum" if variable.role is Role.FLUX else "time: point"},
                {"_FillValue": np.nan},
            )
            for variable in self.variables
        }

    def __call__(self, tile: Tile, month: Month) -> None:
        time = self.times_in(12 * (month.year - self.start_year) + month.number - 1)
        ends = not self.stock_month or month.number == 12
        if ends:
            self._prepare(tile, time)
        for variable in self.variables:
            unsaved, name = tile.unsaved_by_plant if variable.by_species else tile.unsaved, variable.name
            if variable.role is Role.FLUX:
                unsaved[name] = unsaved.get(name, 0.0) + tile.values(variable)
            elif self.stock_month in (None, month.number):
                unsaved[name] = tile.values(variable).copy()
            # Shared columns may yet split, so their stocks wait for the interval's one map.
            if name in unsaved and (ends or not (variable.role is Role.FLUX or tile.sharing)):
                self._write(tile, variable, time, unsaved.pop(name))

    def _prepare(self, tile: Tile, time: int) -> None:
        """Called before the last values of an interval are written."""

    def _write(self, tile: Tile, variable: Variable, time: int, values: Floats) -> None:
        self._open(variable.name)[(time, *tile.block.region)] = unpack(tile, variable, values, self.species_count)

    def _open(self, name: str, write_empty_chunks: bool = True) -> Any:
        config: Any = {"write_empty_chunks": write_empty_chunks}
        return zarr.open_array(self.path / name, mode="r+", zarr_format=2, config=config)

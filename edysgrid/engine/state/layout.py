"""Where the cells lie, and how they are dealt into tiles."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import rioxarray  # noqa: F401  (gives xarray objects their `rio` attribute)
import xarray as xr
from numpy.typing import NDArray

from edysgrid.engine.state.records import Integers


@dataclass(frozen=True, eq=False)
class Block:
    """A tile's rectangle of the grid, and the cells of the domain that lie in it."""

    chunk: tuple[int, ...]
    region: tuple[slice, ...]
    places: Integers
    """Each cell's flat position in the rectangle."""
    cells: Integers
    """Each cell's number in the domain, counted along rows, so that tiling does not change it."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(span.stop - span.start for span in self.region)

    @property
    def name(self) -> str:
        return "-".join(map(str, self.chunk))


class Layout:
    def __init__(self, domain: xr.DataArray, tile: int, shared: bool = False) -> None:
        """`domain` is true in the cells to simulate, over (y, x) or (plot,).

        Cells that have `shared` columns lie anywhere, so one tile then holds them all.
        """
        self.domain, self.shared = domain, shared
        self.dims = tuple(str(dim) for dim in domain.dims)
        side = tile if domain.ndim == 2 else tile * tile
        self._spans = [[slice(at, min(at + side, size)) for at in range(0, size, side)] for size in domain.shape]
        self.chunks = tuple(tuple(span.stop - span.start for span in axis) for axis in self._spans)
        self.chunk_shape = tuple(axis[0] for axis in self.chunks)
        self._flat = np.flatnonzero(domain.to_numpy())
        self.size = len(self._flat)

    @property
    def positions(self) -> Integers:
        """Each cell's flat position in the grid, or its plot number: the same whichever others are run."""
        return self._flat if self.domain.ndim == 2 else self.domain[self.dims[0]].to_numpy()[self._flat]

    @functools.cached_property
    def windows(self) -> list[Block]:
        """The chunks, as users see them, that hold any cell."""
        inside = self.domain.to_numpy()
        numbers = np.cumsum(inside).reshape(inside.shape) - 1
        windows = []
        for chunk in itertools.product(*(range(len(axis)) for axis in self._spans)):
            region = tuple(axis[index] for axis, index in zip(self._spans, chunk, strict=True))
            if inside[region].any():
                places = np.flatnonzero(inside[region])
                windows.append(Block(chunk, region, places, numbers[region].ravel()[places]))
        return windows

    @functools.cached_property
    def blocks(self) -> list[Block]:
        """One for each tile."""
        if not self.shared:
            return self.windows
        whole = tuple(slice(0, size) for size in self.domain.shape)
        return [Block((0,) * len(whole), whole, self._flat, np.arange(self.size))]

    def gather(self, parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """Join one array for each tile into one for all the columns."""
        if len(parts) == 1:
            return parts[0].copy()
        whole = np.empty((self.size, *parts[0].shape[1:]), parts[0].dtype)
        for block, part in zip(self.blocks, parts, strict=True):
            whole[block.cells] = part
        return whole

    def scatter(self, whole: NDArray[Any]) -> list[NDArray[Any]]:
        return [whole] if len(self.blocks) == 1 else [whole[block.cells] for block in self.blocks]

    def describe(self, cell: int) -> str:
        index = np.unravel_index(self._flat[cell], self.domain.shape)
        labels = [self.domain[dim].to_numpy()[at] for dim, at in zip(self.dims, index, strict=True)]
        if len(index) == 1:
            return f"{self.dims[0]} {labels[0]}"
        return f"the cell at row {index[0]}, column {index[1]} (x = {labels[1]:.10g}, y = {labels[0]:.10g})"


def rows_and_columns(block: Block) -> tuple[Integers, Integers]:
    """Of each of its cells, in the whole grid."""
    rows, columns = np.divmod(block.places, block.shape[1])
    return rows + block.region[0].start, columns + block.region[1].start


def place(block: Block, values: NDArray[Any]) -> NDArray[np.float64]:
    """Lay out one value for each cell on the block's rectangle, with NaN outside the domain."""
    grid = np.full((math.prod(block.shape), *values.shape[1:]), np.nan)
    grid[block.places] = values
    return grid.reshape(*block.shape, *values.shape[1:])

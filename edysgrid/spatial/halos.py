"""Halos: the part of a field over the whole grid that lies within reach of a tile."""

from typing import Any

from numpy.typing import NDArray

from edysgrid.engine.state.layout import Block


def with_halo(grid: NDArray[Any], block: Block, reach: int, first_axis: int = 0) -> NDArray[Any]:
    """A copy of the block's cells, and of those up to `reach` cells beyond. The rows are along `first_axis`."""
    spans = (slice(max(span.start - reach, 0), span.stop + reach) for span in block.region)
    return grid[*[slice(None)] * first_axis, *spans].copy()


def halo_corner(block: Block, reach: int) -> tuple[int, int]:
    """The row and the column at which that part starts."""
    rows, columns = block.region
    return max(rows.start - reach, 0), max(columns.start - reach, 0)

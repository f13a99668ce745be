"""Between the one tile of a run at plot resolution and the chunks of the grid in which users see and edit it."""

import itertools
import math

import numpy as np

from edysgrid.engine.state.layout import Block
from edysgrid.engine.state.records import Integers, as_matrix
from edysgrid.engine.state.sharing import Sharing
from edysgrid.engine.state.tiles import Tile, join


def seen_through(window: Block, whole: Tile) -> Tile:
    assert whole.sharing
    columns, column_of_cell = np.unique(whole.sharing.column_of_cell[window.cells], return_inverse=True)
    return whole.select(columns, window, Sharing(column_of_cell))


def lump(tile: Tile) -> Tile:
    """Let the cells that are alike in every value share a column."""
    sharing = Sharing(_kinds(tile))
    return tile.select(sharing.first_cells, tile.block, sharing)


def unite(block: Block, *parts: Tile) -> Tile:
    """Plot types keep their numbers. The cells of one that an edit has made unlike become new types."""
    joined = join(parts, block)
    source, offset = np.empty(len(block.cells), np.int64), 0
    for part in parts:
        assert part.sharing
        source[part.block.cells] = offset + part.sharing.column_of_cell
        offset += len(part.columns)
    sharing = Sharing.by(joined.columns["plot_type"][source]).split(_kinds(joined)[source])
    whole = joined.select(source[sharing.first_cells], block, sharing)
    whole.columns["plot_type"] = np.arange(len(whole.columns))
    return whole


def _kinds(tile: Tile) -> Integers:
    columns, populations = (
        np.hstack(
            [as_matrix(records), *(each.reshape(len(each), math.prod(each.shape[1:])) for each in added.values())]
        )
        for records, added in ((tile.columns, tile.added), (tile.populations, tile.added_by_population))
    )
    seen: dict[bytes, int] = {}
    return np.array(
        [
            seen.setdefault(column.tobytes() + populations[first:end].tobytes(), len(seen))
            for column, (first, end) in zip(columns, itertools.pairwise(tile.first_population), strict=True)
        ]
    )

"""Another run's checkpoint, read cell by cell, whatever its tiles and its extent."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edysgrid.engine.state.layout import Block
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.state.registry import Registry
from edysgrid.engine.state.tiles import Tile, join
from edysgrid.errors import InputError
from edysgrid.store.checkpoints.checking import StoredTile, read_seal, stored_tile
from edysgrid.store.checkpoints.tiles import (
    checkpoints_in,
    read_beside_records,
    read_columns,
    read_indexes,
    read_sharing,
)
from edysgrid.store.run_folder import ENSEMBLE_MANIFEST, RunFolder

MISSING = -1


@dataclass(frozen=True, eq=False)
class EarlierState:
    """Its columns are numbered through its tiles in order."""

    path: Path
    year: int
    legend: dict[str, Any]
    tiles: list[StoredTile]
    first_column: Integers
    plant_count: int
    shared: bool

    @classmethod
    def at(cls, path: Path) -> "EarlierState":
        """`path` is a finished run's folder, or one of any run's checkpoints."""
        if path not in checkpoints_in(path.parent).values():
            path = _last_checkpoint(RunFolder(path))
        seal, sizes = read_seal(path), []
        tiles = [stored_tile(path, seal, name) for name in seal["tiles"]]
        for tile in tiles:
            with tile.reading() as group:
                sizes.append((group["columns"].shape[0], group["plants"].shape[0], "column_of_cell" in group))
        columns, plants, shared = zip(*sizes, strict=True)
        return cls(path, seal["year"], seal["legend"], tiles, np.cumsum([0, *columns]), sum(plants), shared[0])

    def columns_at(self, positions: Integers) -> Integers:
        """The column that each of these cells had, or `MISSING`. `positions` ascend."""
        columns = np.full(len(positions), MISSING)
        for tile, first in zip(self.tiles, self.first_column, strict=False):
            with tile.reading() as group:
                held, sharing = read_indexes(group, "positions"), read_sharing(group)
            cells = np.searchsorted(positions, held).clip(max=len(positions) - 1)
            found = np.flatnonzero(positions[cells] == held)
            columns[cells[found]] = first + (sharing.column_of_cell[found] if sharing else found)
        return columns

    def field(self, name: str) -> Integers:
        """A whole-number field of every column."""
        parts = []
        for tile in self.tiles:
            with tile.reading() as group:
                parts.append(group["columns"][:, group["columns"].attrs["fields"][name]["start"]])
                if np.isnan(parts[-1]).any():
                    raise ValueError("a chunk is missing")
        return np.concatenate(parts).astype(np.int64)

    def landscape(self) -> dict[str, Floats]:
        """The state that belongs to no cell."""
        with self.tiles[0].reading() as group:
            return read_beside_records(group, "landscape")

    def tile(self, registry: Registry, block: Block, columns: Integers) -> Tile:
        source = np.searchsorted(self.first_column, columns, side="right") - 1
        parts = []
        for index in np.unique(source):
            with self.tiles[index].reading() as group:
                stored = read_columns(group, registry, block)
            parts.append(stored.select(columns[source == index] - self.first_column[index], block))
        return join(parts, block).select(np.argsort(np.argsort(source, kind="stable")), block)


def _last_checkpoint(folder: RunFolder) -> Path:
    if (folder.path / ENSEMBLE_MANIFEST).exists():
        raise InputError(f"{folder.path} holds an ensemble. Start from one of the run folders in its `members`.")
    keys = folder.read_manifest()["scenario"]
    year = keys["start"] + keys["years"] - 1
    if year not in folder.complete_checkpoints():
        raise InputError(
            f"{folder.path}: this run has no checkpoint for its last year, {year}. Finish it with --resume, or name "
            "one of the folders in its `checkpoints`."
        )
    return folder.own_checkpoint(year)

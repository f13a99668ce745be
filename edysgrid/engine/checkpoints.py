"""The whole state at the end of a year, as Zarr.

A checkpoint is a folder `<year>.zarr` with one group for each tile. Columns and plants are matrices
with one row for each record; the attribute `fields` says where each variable lies in a row, so that
they are read by name and the records in memory are free to change.
"""

import contextlib
import functools
import math
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from dask.delayed import Delayed
from zarr.codecs import BloscCodec

from edysgrid.engine.layout import Block
from edysgrid.engine.records import Integers, Record, Records, as_matrix, positions
from edysgrid.engine.registry import Registry, Role
from edysgrid.engine.scheduling import Scheduler, task
from edysgrid.engine.sharing import Sharing
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile
from edysgrid.errors import InputError

_NAME = re.compile(r"(\d{1,4})\.zarr(\.partial)?")


def checkpoints_in(folder: Path, complete_only: bool = True) -> list[tuple[int, Path]]:
    """Years and paths, oldest first."""
    found = [(_NAME.fullmatch(path.name), path) for path in folder.glob("*")]
    return sorted((int(name[1]), path) for name, path in found if name and not (complete_only and name[2]))


def save_checkpoint(
    folder: Path, year: int, simulation: Simulation, tiles: list[Delayed], scheduler: Scheduler, kept: int
) -> None:
    partial, layout = folder / f"{year}.zarr.partial", simulation.layout
    names = [block.name for block in layout.blocks]
    zarr.create_group(partial, overwrite=True, attributes={"year": year, "tiles": names, "legend": simulation.legend})
    placed = zip(tiles, layout.scatter(layout.positions), strict=True)
    scheduler.fetch([task(functools.partial(_save_tile, partial, places), tile) for tile, places in placed])
    partial.rename(folder / f"{year}.zarr")
    for _, path in checkpoints_in(folder)[:-kept]:
        shutil.rmtree(path)


def open_checkpoint(path: Path, simulation: Simulation) -> list[Delayed]:
    layout = simulation.layout
    placed = zip(layout.blocks, layout.scatter(layout.positions), strict=True)
    return [task(functools.partial(_resume_tile, path, simulation.registry, *place)) for place in placed]


def _save_tile(path: Path, places: Integers, tile: Tile) -> None:
    group = zarr.create_group(path / tile.block.name)
    _save_array(group, "positions", places, {})
    _save_array(group, "first_plant", tile.first_plant, {})
    if tile.sharing:
        _save_array(group, "column_of_cell", tile.sharing.column_of_cell, {})
    for name, records in (("columns", tile.columns), ("plants", tile.plants)):
        matrix = as_matrix(records).copy()
        fields = {}
        for field in records.dtype.names:
            start = positions(records.dtype, field).start
            fields[field] = {"start": start, "shape": records.dtype[field].shape}
            if records.dtype[field].kind == "i":
                matrix[:, start] = records[field]
        _save_array(group, name, matrix, {"fields": fields})


def _save_array(group: zarr.Group, name: str, values: Any, attributes: dict[str, Any]) -> None:
    array = group.create_array(
        name,
        shape=values.shape,
        dtype=values.dtype,
        chunks=(max(min(len(values), 8192 if values.ndim > 1 else 1 << 21), 1), *values.shape[1:]),
        compressors=BloscCodec(cname="lz4", clevel=1, shuffle="noshuffle" if values.ndim > 1 else "shuffle"),
        fill_value=np.nan if values.dtype.kind == "f" else -1,
        attributes=attributes,
        config={"write_empty_chunks": True},
    )
    array[...] = values


@contextlib.contextmanager
def reading(path: Path, name: str = "") -> Iterator[Any]:
    """A checkpoint's group, or that of one of its tiles."""
    try:
        yield zarr.open_group(path / name, mode="r")
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{path}: {f'tile {name} of ' if name else ''}this checkpoint is damaged ({error}). Move the folder "
            "away to resume from the checkpoint before it."
        ) from error


def read_indexes(group: Any, name: str) -> Integers:
    values = group[name][...]
    if values.min() < 0:
        raise ValueError("a chunk is missing")
    return values


def read_sharing(group: Any) -> Sharing | None:
    return Sharing(read_indexes(group, "column_of_cell")) if "column_of_cell" in group else None


def read_columns(group: Any, registry: Registry, block: Block) -> Tile:
    columns = _load_records(group["columns"], registry.column, registry)
    plants = _load_records(group["plants"], registry.plant, registry)
    return Tile(block, columns, plants, read_indexes(group, "first_plant"))


def _resume_tile(path: Path, registry: Registry, block: Block, places: Integers) -> Tile:
    with reading(path, block.name) as group:
        tile = read_columns(group, registry, block)
        tile.sharing = read_sharing(group)
        if not np.array_equal(group["positions"][...], places) or not (
            tile.sharing or len(tile.columns) == len(places)
        ):
            raise ValueError("its cells are not those of the scenario")
    return tile


def _load_records(array: Any, layout: type[Record], registry: Registry) -> Records:
    matrix, fields = array[...], array.attrs["fields"]
    if np.isnan(matrix).any():
        raise ValueError("a chunk is missing")
    records = layout.zeros(len(matrix))
    for name in records.dtype.names:
        variable = registry.variables.get(name)
        if name in fields or variable is None or variable.role is Role.STATE:
            start, shape = fields[name]["start"], fields[name]["shape"]
            records[name] = matrix[:, start : start + math.prod(shape)].reshape(len(matrix), *shape)
    return records

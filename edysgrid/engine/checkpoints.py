"""The whole state at the end of a year, as Zarr.

A checkpoint is a folder `<year>.zarr` with one group for each tile. Columns and plants are matrices
with one row for each record; the attribute `fields` says where each variable lies in a row, so that
they are read by name and the records in memory are free to change.
"""

import functools
import math
import re
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from dask.delayed import Delayed
from zarr.codecs import BloscCodec

from edysgrid.engine.layout import Block
from edysgrid.engine.records import Record, Records, as_matrix, positions
from edysgrid.engine.registry import Registry, Role
from edysgrid.engine.scheduling import Scheduler, task
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile
from edysgrid.errors import InputError

_NAME = re.compile(r"(\d{1,4})\.zarr(\.partial)?")


def checkpoints_in(folder: Path, complete_only: bool = True) -> list[tuple[int, Path]]:
    """Years and paths, oldest first."""
    found = [(_NAME.fullmatch(path.name), path) for path in folder.glob("*")]
    return sorted((int(name[1]), path) for name, path in found if name and not (complete_only and name[2]))


def save_checkpoint(folder: Path, year: int, tiles: list[Delayed], scheduler: Scheduler, kept: int) -> None:
    partial = folder / f"{year}.zarr.partial"
    zarr.create_group(partial, overwrite=True, attributes={"year": year})
    scheduler.fetch([task(functools.partial(_save_tile, partial), tile) for tile in tiles])
    partial.rename(folder / f"{year}.zarr")
    for _, path in checkpoints_in(folder)[:-kept]:
        shutil.rmtree(path)


def open_checkpoint(path: Path, simulation: Simulation) -> list[Delayed]:
    registry = simulation.registry
    return [task(functools.partial(_load_tile, path, registry, block)) for block in simulation.layout.blocks]


def _save_tile(path: Path, tile: Tile) -> None:
    group = zarr.create_group(path / tile.block.name)
    _save_array(group, "cells", tile.block.cells, {})
    _save_array(group, "first_plant", tile.first_plant, {})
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
        chunks=(max(min(len(values), 8192), 1), *values.shape[1:]),
        compressors=BloscCodec(cname="lz4", clevel=1, shuffle="noshuffle"),
        fill_value=np.nan if values.dtype.kind == "f" else -1,
        attributes=attributes,
        config={"write_empty_chunks": True},
    )
    array[...] = values


def _load_tile(path: Path, registry: Registry, block: Block) -> Tile:
    try:
        group: Any = zarr.open_group(path / block.name, mode="r")
        first_plant = group["first_plant"][...]
        if not np.array_equal(group["cells"][...], block.cells) or first_plant.min() < 0:
            raise ValueError("its cells are not those of the scenario")
        columns = _load_records(group["columns"], registry.column, registry)
        plants = _load_records(group["plants"], registry.plant, registry)
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{path}: tile {block.name} of this checkpoint is damaged ({error}). Move the folder away to "
            "resume from the checkpoint before it."
        ) from error
    return Tile(block, columns, plants, first_plant)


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

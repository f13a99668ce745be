"""Packed tiles seen as chunked DataArrays, and chunked DataArrays packed into tiles."""

import functools
import itertools
import uuid
from collections.abc import Iterable
from typing import Any, cast

import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from edysgrid.engine.execution.scheduling import task
from edysgrid.engine.state.layout import Block
from edysgrid.engine.state.lumping import lump, seen_through, unite
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Registry, Variable
from edysgrid.engine.state.tiles import Tile, pack, unpack
from edysgrid.engine.stepping.simulation import Processes, Simulation
from edysgrid.errors import InputError


def labels(simulation: Simulation, variables: Iterable[Variable]) -> dict[str, Any]:
    """The coordinates of every dimension but time and space."""
    found: dict[str, tuple[Any, ...]] = {}
    for variable in variables:
        found |= {dim.name: dim.labels for dim in variable.dims}
        if variable.by_species:
            found["species"] = simulation.species
    return {
        name: np.array(values, np.int64 if values and isinstance(values[0], int) else object)
        for name, values in found.items()
    }


def georeferenced(simulation: Simulation, arrays: dict[str, Any], coords: dict[str, Any]) -> xr.Dataset:
    domain = simulation.layout.domain
    dataset = xr.Dataset(arrays, {**domain.coords, **coords})
    for name, coordinate in dataset.coords.items():
        coordinate.attrs = {"long_name": str(name).replace("_", " ")} | coordinate.attrs
    if "spatial_ref" in domain.coords:
        for array in dataset.data_vars.values():
            array.attrs["grid_mapping"] = "spatial_ref"
    return dataset


def as_dataset(simulation: Simulation, tiles: list[Delayed]) -> xr.Dataset:
    variables = simulation.registry.variables.values()
    coords = labels(simulation, variables)
    if simulation.layout.shared:
        tiles = [task(functools.partial(seen_through, window), tiles[0]) for window in simulation.layout.windows]
    arrays = {
        variable.name: (
            simulation.layout.dims + variable.dim_names,
            _as_array(simulation, tiles, variable, tuple(len(coords[dim]) for dim in variable.dim_names)),
            variable.attrs,
        )
        for variable in variables
    }
    return georeferenced(simulation, arrays, coords)


def _as_array(simulation: Simulation, tiles: list[Delayed], variable: Variable, sizes: tuple[int, ...]) -> Any:
    layout, name = simulation.layout, f"{variable.name}-{uuid.uuid4().hex}"
    held = {block.chunk: tile.key for block, tile in zip(layout.windows, tiles, strict=True)}
    read = functools.partial(_read, variable, len(simulation.species))
    tasks: dict[Any, Any] = {}
    for chunk in itertools.product(*(range(len(axis)) for axis in layout.chunks)):
        shape = tuple(axis[index] for axis, index in zip(layout.chunks, chunk, strict=True)) + sizes
        outside = (functools.partial(np.full, shape, np.nan),)
        tasks[name, *chunk, *[0] * len(sizes)] = (read, held[chunk]) if chunk in held else outside
    graph = HighLevelGraph.from_collections(name, tasks, dependencies=cast(Any, tiles))
    return da.Array(graph, name, layout.chunks + tuple((size,) for size in sizes), dtype=np.float64)


def _read(variable: Variable, species_count: int, tile: Tile) -> Floats:
    return unpack(tile, variable, tile.values(variable), species_count)


def as_tiles(simulation: Simulation, dataset: xr.Dataset) -> list[Delayed]:
    layout, stored = simulation.layout, simulation.registry.stored
    missing = [variable.name for variable in stored if variable.name not in dataset]
    if missing:
        raise InputError(f"The dataset lacks {', '.join(missing)}. Start from `model.state`, whole.")
    # Kernels index by position, so a reordered or cut dimension would be misread.
    expected = labels(simulation, stored) | {dim: layout.domain[dim].to_numpy() for dim in layout.dims}
    for dim, values in expected.items():
        if dim not in dataset.dims or not np.array_equal(dataset[dim], values):
            raise InputError(f"The dataset's {dim!r} differs from the model's. Start from `model.state`, whole.")
    blocks = []
    for variable in stored:
        array = dataset[variable.name].transpose(*layout.dims, *variable.dim_names)
        chunks = layout.chunks + (-1,) * len(variable.dim_names)
        pieces = da.asarray(array.data).rechunk(chunks).to_delayed(optimize_graph=False)
        blocks.append(pieces.reshape([len(axis) for axis in layout.chunks]))
    tiles = [
        task(
            functools.partial(_pack, block, simulation.registry, simulation.processes),
            *(pieces[block.chunk] for pieces in blocks),
        )
        for block in layout.windows
    ]
    if layout.shared:
        return [task(functools.partial(unite, layout.blocks[0]), *(task(lump, tile) for tile in tiles))]
    return tiles


def _pack(block: Block, registry: Registry, processes: Processes, *grids: Floats) -> Tile:
    tile = pack(block, registry, {v.name: grid for v, grid in zip(registry.stored, grids, strict=True)})
    processes.check(tile)
    return tile

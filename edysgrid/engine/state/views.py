"""Packed tiles seen as chunked DataArrays, and chunked DataArrays packed into tiles."""

import functools
import itertools
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import dask.array as da
import numpy as np
import xarray as xr
from dask.delayed import Delayed

from edysgrid.engine.state.graphs import graph_with, tasks
from edysgrid.engine.state.layout import Block, Layout
from edysgrid.engine.state.lumping import lump, seen_through, unite
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Registry, Role, Variable
from edysgrid.engine.state.tiles import Tile, pack, unpack
from edysgrid.errors import InputError, listing


def _ones(tile: Tile) -> Floats:
    return np.ones(len(tile.populations))


_MEANING = "1 if the cell keeps a record of the species; internal, and setting it to 0 removes nothing"
PRESENT = Variable(Role.WORK, "1", _MEANING, by_species=True, name="present", of_tile=_ones)
"""In views alone. A few of a species' variables may all be zero where it is present."""
MADE_AS = "dask_name"
"""The key under which a view's encoding has the name that its array was made with."""


class Domain(Protocol):
    @property
    def registry(self) -> Registry: ...

    @property
    def layout(self) -> Layout: ...

    @property
    def species(self) -> tuple[str, ...]: ...


def labels(domain: Domain, variables: Iterable[Variable]) -> dict[str, Any]:
    """The coordinates of every dimension but time and space."""
    found: dict[str, Sequence[Any]] = {}
    for variable in variables:
        found |= {dim.name: dim.labels for dim in variable.dims}
        if variable.by_species:
            found["species"] = domain.species
    return {
        name: np.array(values, np.int64 if values and isinstance(values[0], int) else object)
        for name, values in found.items()
    }


def georeferenced(layout: Layout, arrays: dict[str, Any], coords: dict[str, Any]) -> xr.Dataset:
    dataset = xr.Dataset(arrays, {**layout.domain.coords, **coords})
    for name, coordinate in dataset.coords.items():
        coordinate.attrs = {"long_name": str(name).replace("_", " ")} | coordinate.attrs
    if "spatial_ref" in layout.domain.coords:
        for array in dataset.data_vars.values():
            array.attrs["grid_mapping"] = "spatial_ref"
    return dataset


def as_dataset(domain: Domain, tiles: Sequence[Delayed], variables: Sequence[Variable]) -> xr.Dataset:
    layout, first = domain.layout, tiles[0]
    of_landscape = [each for each in variables if each.role is Role.LANDSCAPE]
    variables = [each for each in variables if each not in of_landscape]
    variables += [PRESENT] * any(each.by_species for each in variables)
    if layout.shared:
        tiles = tasks([(functools.partial(seen_through, window), tiles[0]) for window in layout.windows])
    coords, token = labels(domain, variables), uuid.uuid4().hex
    sizes = {each.name: tuple(len(coords[dim]) for dim in each.dim_names) for each in variables}
    held = {block.chunk: tile.key for block, tile in zip(layout.windows, tiles, strict=True)}
    layers = {f"{v.name}-{token}": _chunks(domain, held, v, f"{v.name}-{token}", sizes[v.name]) for v in variables}
    graph, arrays = graph_with(layers, tiles), {}
    for variable, layer in zip(variables, layers, strict=True):
        chunks = layout.chunks + tuple((size,) for size in sizes[variable.name])
        array = da.Array(graph, layer, chunks, dtype=np.float64)
        arrays[variable.name] = (layout.dims + variable.dim_names, array, variable.attrs, {MADE_AS: layer})
    dataset = georeferenced(layout, arrays, coords)
    for variable in of_landscape:
        (values,) = tasks([(functools.partial(_of_landscape, variable.name), first)])
        dataset[variable.name] = (variable.dim_names, da.from_delayed(values, variable.shape, float), variable.attrs)
    return dataset


def _of_landscape(name: str, tile: Tile) -> Floats:
    return tile.landscape[name].copy()


def _chunks(
    domain: Domain, held: dict[Any, Any], variable: Variable, layer: str, sizes: tuple[int, ...]
) -> dict[Any, Any]:
    axes, read, found = domain.layout.chunks, functools.partial(_read, variable, len(domain.species)), {}
    for chunk in itertools.product(*(range(len(axis)) for axis in axes)):
        shape = tuple(axis[index] for axis, index in zip(axes, chunk, strict=True)) + sizes
        outside = (functools.partial(np.full, shape, np.nan),)
        found[layer, *chunk, *[0] * len(sizes)] = (read, held[chunk]) if chunk in held else outside
    return found


def _read(variable: Variable, species_count: int, tile: Tile) -> Floats:
    return unpack(tile, variable, tile.values(variable), species_count)


def as_tiles(domain: Domain, dataset: xr.Dataset, variables: Sequence[Variable]) -> list[Delayed]:
    """In which all other variables are zero."""
    layout = domain.layout
    if missing := [variable.name for variable in variables if variable.name not in dataset]:
        raise InputError(f"The dataset lacks {listing(missing, 30)}. Take it from `model.state`.")
    of_landscape = {each.name: _whole(dataset, each) for each in variables if each.role is Role.LANDSCAPE}
    variables = [each for each in variables if each.name not in of_landscape]
    variables += [PRESENT] * (PRESENT.name in dataset and any(each.by_species for each in variables))
    # Kernels index by position, so a reordered or cut dimension would be misread.
    expected = labels(domain, variables) | {dim: layout.domain[dim].to_numpy() for dim in layout.dims}
    for dim, values in expected.items():
        if dim not in dataset.dims or not np.array_equal(dataset[dim], values):
            raise InputError(f"The dataset's {dim!r} differs from the model's. Take it from `model.state`.")
    arrays = [_chunked(layout, dataset.variables[variable.name], variable) for variable in variables]
    names, calls = [variable.name for variable in variables], []
    for block in layout.windows:
        chunks = [(array.name, *block.chunk, *[0] * (array.ndim - len(block.chunk))) for array in arrays]
        calls.append((functools.partial(_pack, block, domain.registry, names), *chunks))
    tiles = tasks(calls, arrays)
    if layout.shared:
        tiles = tasks([(functools.partial(unite, layout.blocks[0]), *tasks([(lump, tile) for tile in tiles]))])
    if of_landscape:
        chunks = [(array.name, 0) for array in of_landscape.values()]
        keep = functools.partial(_with_landscape, list(of_landscape))
        tiles[:1] = tasks([(keep, tiles[0], *chunks)], of_landscape.values())
    return tiles


def _whole(dataset: xr.Dataset, variable: Variable) -> Any:
    if (given := dataset.variables[variable.name]).shape != variable.shape:
        raise InputError(f"The dataset's {variable.name} has the shape {given.shape}. Give it {variable.shape}.")
    return da.asarray(given.data).astype(float).rechunk(-1)


def _with_landscape(names: list[str], tile: Tile, *arrays: Floats) -> Tile:
    return replace(tile, landscape={name: values.copy() for name, values in zip(names, arrays, strict=True)})


def _chunked(layout: Layout, given: xr.Variable, variable: Variable) -> Any:
    dims = layout.dims + variable.dim_names
    if set(given.dims) != set(dims):
        raise InputError(f"The dataset's {variable.name} is over {given.dims}. Give it the dimensions {dims}.")
    return da.asarray(given.transpose(*dims).data).rechunk(layout.chunks + (-1,) * len(variable.dim_names))


def _pack(block: Block, registry: Registry, names: list[str], *grids: Floats) -> Tile:
    by_name = dict(zip(names, grids, strict=True))
    is_present = by_name.pop(PRESENT.name, None)
    return pack(block, registry, by_name, is_present)

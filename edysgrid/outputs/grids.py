"""Saved variables read a chunk at a time, and only where the domain is, for a long valley fills little of its grid."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError, suggest
from edysgrid.outputs.stored_run import OUTSIDE, StoredRun
from edysgrid.store.results.shared import MAP

Window = tuple[slice, slice]


def occupied(inside: NDArray[np.bool_], shape: Sequence[int]) -> Iterator[Window]:
    """The windows of that shape that hold any of the domain."""
    sides = (
        [slice(first, min(first + side, size)) for first in range(0, size, side)]
        for size, side in zip(inside.shape, shape, strict=True)
    )
    return ((rows, columns) for rows, columns in itertools.product(*sides) if inside[rows, columns].any())


def require_grid(results: xr.Dataset) -> None:
    if "x" not in results.dims:
        raise InputError(
            "This run has plots and no grid, so it has no maps. Use its tables, export it as NetCDF, or give its "
            "landscape a raster (for polygons, landscape.cell_size_m)."
        )


def saved(results: xr.Dataset, name: str) -> xr.DataArray:
    if name not in results.data_vars or name == MAP:
        known = [str(name) for name in results.data_vars if name != MAP]
        raise InputError(f"This run did not save {name!r}: it is not in output.variables. {suggest(name, known)}")
    return results[name]


def sums(run: StoredRun, array: xr.DataArray, steps: Sequence[int]) -> Iterator[tuple[Window, Floats]]:
    """A stored variable added up over those times, and over its layers and species."""
    require_grid(run.stored)
    if MAP in run.stored:
        by_column = {step: _whole(array[step].to_numpy(), 1) for step in steps}
        for window in occupied(run.inside, run.stored[MAP].encoding["chunks"][1:]):
            columns = run.stored[MAP].variable[(list(steps), *window)].fillna(OUTSIDE).to_numpy().astype(np.int32)
            total = sum(by_column[step][of_cell] for step, of_cell in zip(steps, columns, strict=True))
            yield window, np.where(columns[0] == OUTSIDE, np.nan, total)
    else:
        for window in occupied(run.inside, run.stored[array.name].encoding["chunks"][1:3]):
            years = (list(steps[first : first + 12]) for first in range(0, len(steps), 12))
            yield window, np.sum([_whole(array.variable[(y, *window)].to_numpy().sum(axis=0), 2) for y in years], 0)


def _whole(values: Floats, spatial_dims: int) -> Floats:
    return values.sum(axis=tuple(range(spatial_dims, values.ndim)))

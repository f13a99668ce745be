"""The steps of a month as lazy `Dataset -> Dataset` functions, applied block by block."""

import functools
from collections.abc import Callable
from operator import getitem
from typing import Any

import xarray as xr

from edysgrid.engine.budgets import Budgets
from edysgrid.engine.months import Month
from edysgrid.engine.scheduling import task
from edysgrid.engine.simulation import Landscape, Simulation
from edysgrid.engine.tiles import Tile
from edysgrid.engine.views import as_dataset, as_tiles

Ufunc = Callable[[xr.Dataset], xr.Dataset]


def month_ufuncs(simulation: Simulation, landscape: Landscape | None, month: Month) -> dict[str, Ufunc]:
    budgets = Budgets(simulation.registry)
    steps = simulation.processes.steps()
    ufuncs = {"open_budgets": _blockwise(simulation, functools.partial(_open, budgets))}
    ufuncs |= {name: _blockwise(simulation, step, month) for name, step in steps.items()}
    if landscape:
        ufuncs["landscape"] = functools.partial(_exchange, simulation, landscape)
    return ufuncs | {"close_budgets": _blockwise(simulation, budgets.close)}


def _open(budgets: Budgets, tile: Tile) -> None:
    # Stock is taken afresh because the user may have edited the pools.
    budgets.take_stock(tile)
    budgets.open(tile)


def _changed(change: Callable[..., object], bound: tuple[Any, ...], tile: Tile, *more: Any) -> Tile:
    tile = tile.copy()
    change(tile, *bound, *more)
    return tile


def _blockwise(simulation: Simulation, change: Callable[..., object], *bound: Any) -> Ufunc:
    def apply(dataset: xr.Dataset) -> xr.Dataset:
        step = functools.partial(_changed, change, bound)
        return as_dataset(simulation, [task(step, tile) for tile in as_tiles(simulation, dataset)])

    return apply


def _exchange(simulation: Simulation, landscape: Landscape, dataset: xr.Dataset) -> xr.Dataset:
    tiles = as_tiles(simulation, dataset)
    answer = task(landscape.exchange, [task(simulation.processes.departures, tile) for tile in tiles])
    arrivals = task(getitem, answer, 0)
    receive = functools.partial(_changed, simulation.processes.receive, ())
    return as_dataset(
        simulation, [task(receive, tile, task(getitem, arrivals, index)) for index, tile in enumerate(tiles)]
    )

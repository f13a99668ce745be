"""The steps of a month as lazy `Dataset -> Dataset` functions, applied block by block."""

import functools
from collections.abc import Callable
from operator import attrgetter, getitem
from typing import Any

import xarray as xr

from edysgrid.engine.execution.scheduling import task
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.state.views import as_dataset, as_tiles
from edysgrid.engine.stepping.budgets import Budgets
from edysgrid.engine.stepping.simulation import Landscape, Simulation, Step
from edysgrid.engine.stepping.tile_month import lay_maps

Ufunc = Callable[[xr.Dataset], xr.Dataset]


def month_ufuncs(simulation: Simulation, landscape: Landscape | None, month: Month) -> dict[str, Ufunc]:
    budgets, processes = Budgets(simulation.registry), simulation.processes

    def blockwise(steps: dict[str, Step]) -> dict[str, Ufunc]:
        return {name: functools.partial(_blockwise, simulation, step, (month,)) for name, step in steps.items()}

    return {
        "open_budgets": functools.partial(_open_all, simulation, budgets, month),
        **blockwise(processes.steps()),
        **({"landscape": functools.partial(_exchange, simulation, landscape, month)} if landscape else {}),
        **blockwise(processes.closing_steps()),
        "close_budgets": functools.partial(_blockwise, simulation, budgets.close, ()),
    }


def _changed(change: Callable[..., object], bound: tuple[Any, ...], tile: Tile, *more: Any) -> Tile:
    tile = tile.copy()
    change(tile, *bound, *more)
    return tile


def _blockwise(
    simulation: Simulation, change: Callable[..., object], bound: tuple[Any, ...], dataset: xr.Dataset
) -> xr.Dataset:
    step = functools.partial(_changed, change, bound)
    return as_dataset(simulation, [task(step, tile) for tile in as_tiles(simulation, dataset)])


def _open(tile: Tile, budgets: Budgets, maps: dict[str, Floats]) -> None:
    lay_maps(tile, maps)
    # Stock is taken afresh because the user may have edited the pools.
    budgets.take_stock(tile)
    budgets.open(tile)


def _open_all(simulation: Simulation, budgets: Budgets, month: Month, dataset: xr.Dataset) -> xr.Dataset:
    tiles = zip(as_tiles(simulation, dataset), simulation.maps_in(month), strict=True)
    opened = [task(functools.partial(_changed, _open, (budgets, maps)), tile) for tile, maps in tiles]
    return as_dataset(simulation, opened)


def _exchange(simulation: Simulation, landscape: Landscape, month: Month, dataset: xr.Dataset) -> xr.Dataset:
    tiles = as_tiles(simulation, dataset)
    departures = [task(functools.partial(simulation.processes.departures, month=month), tile) for tile in tiles]
    arrivals = task(attrgetter("arrivals"), task(functools.partial(landscape.exchange, month), departures))
    receive = functools.partial(_changed, simulation.processes.receive, (month,))
    return as_dataset(
        simulation, [task(receive, tile, task(getitem, arrivals, index)) for index, tile in enumerate(tiles)]
    )

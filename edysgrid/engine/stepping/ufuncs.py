"""The steps of a month as lazy `Dataset -> Dataset` functions, applied block by block."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr
from dask.delayed import Delayed

from edysgrid.engine.state.graphs import tasks
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Registry, Role, Variable
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.state.views import as_dataset, as_tiles
from edysgrid.engine.stepping.budgets import Budgets
from edysgrid.engine.stepping.order import StepOrder
from edysgrid.engine.stepping.simulation import Simulation, lay_maps
from edysgrid.engine.stepping.steps import Check, Exchange, Function, Solver
from edysgrid.errors import InputError

Calls = Callable[[list[Delayed]], Sequence[tuple[Any, ...]]]
"""Given the tiles, it gives each a function that changes it in place, and any delayed arguments that follow it."""

# Any arithmetic changes its bits, and gives NaN.
_SIGNALLING_NAN = 0x7FF0000000000001


class Ufunc:
    """One step of one month. `reads` names every variable that it takes, and `writes` those that it gives anew."""

    def __init__(
        self, simulation: Simulation, named: Any, reads: Iterable[str], writes: Iterable[str], calls: Calls
    ) -> None:
        registry, self._simulation, self._calls = simulation.registry, simulation, calls
        self.name = self.__name__ = named.__name__
        self.__doc__ = inspect.getdoc(named)
        # An edit may have made the cells of a plot type unlike, and then it splits.
        writes = [*writes, *["plot_type"] * simulation.layout.shared]
        # A step cannot declare what only some scenarios add.
        writes += [each.name for each in (*registry.added, *registry.landscape)]
        self.reads = registry.matching([*reads, *writes])
        self._checks = [check for check in simulation.checks if set(registry.matching(check.uses)) <= set(self.reads)]
        self.writes = registry.matching([*writes, *(name for check in self._checks for name in check.writes.split())])

    def __repr__(self) -> str:
        summary = (self.__doc__ or "").partition("\n")[0]
        return f"<ufunc {self.name}: {summary}>"

    def __call__(self, dataset: xr.Dataset) -> xr.Dataset:
        """The derived variables follow if the dataset has every stored one, and are dropped if it does not."""
        if not isinstance(dataset, xr.Dataset):
            raise InputError(f"{self.name} takes a Dataset, such as `model.state`, and not a {type(dataset).__name__}.")
        simulation, registry = self._simulation, self._simulation.registry
        tiles = checked_tiles(simulation, dataset, _variables(registry, self.reads), self._checks)
        undeclared = [variable for variable in registry.stored if variable.name not in self.reads]
        if undeclared:
            tiles = tasks([(functools.partial(_with_markers, undeclared), tile) for tile in tiles])
        calls = (
            (functools.partial(_changed, self.name, registry, self.writes, bool(undeclared), change), tile, *more)
            for tile, (change, *more) in zip(tiles, self._calls(tiles), strict=True)
        )
        dataset = _updated(dataset, as_dataset(simulation, tasks(list(calls)), _variables(registry, self.writes)))
        derived = [v for v in registry.variables.values() if v.role is Role.DERIVED]
        if not derived or any(variable.name not in dataset for variable in registry.stored):
            return dataset.drop_vars([variable.name for variable in derived], errors="ignore")
        found = as_dataset(simulation, as_tiles(simulation, dataset, registry.stored), derived)
        return _updated(dataset, found[[variable.name for variable in derived]])


def _variables(registry: Registry, names: Iterable[str]) -> list[Variable]:
    return [registry.variables[name] for name in names]


def _updated(dataset: xr.Dataset, new: xr.Dataset) -> xr.Dataset:
    return dataset.assign({name: new.variables[name] for name in new.data_vars})


def checked_tiles(
    simulation: Simulation, dataset: xr.Dataset, variables: Sequence[Variable], checks: Sequence[Check]
) -> list[Delayed]:
    tiles, check = as_tiles(simulation, dataset, variables), functools.partial(_checked, checks, simulation.inputs)
    return tasks([(check, tile) for tile in tiles]) if checks else tiles


def _checked(checks: Sequence[Check], inputs: Any, tile: Tile) -> Tile:
    tile = tile.copy()
    for check in checks:
        check.function(inputs, tile)
    return tile


def _with_markers(undeclared: Sequence[Variable], tile: Tile) -> Tile:
    """So that a step cannot use a variable that it has not declared, even where its effect is zero."""
    tile = tile.copy()
    for variable in undeclared:
        if not variable.of_tile and (values := tile.values(variable)).dtype == np.float64:
            values.view(np.uint64)[...] = _SIGNALLING_NAN
    return tile


def _changed(
    name: str,
    registry: Registry,
    writes: Sequence[str],
    has_markers: bool,
    change: Callable[..., object],
    before: Tile,
    *more: Any,
) -> Tile:
    change(after := before.copy(), *more)
    has_same_rows = len(after.columns) == len(before.columns) and len(after.populations) == len(before.populations)
    for variable in (each for each in registry.stored if not each.of_tile):
        if variable.name not in writes:
            if has_same_rows and before.values(variable).tobytes() != after.values(variable).tobytes():
                raise ValueError(f"The step {name} changed {variable.name}. Declare it among those that it writes.")
        elif has_markers and np.isnan(after.values(variable)).any() and not np.isnan(before.values(variable)).any():
            raise ValueError(f"The step {name} made {variable.name} NaN. Declare every variable that it reads.")
    return after


def open_budgets(budgets: Budgets, maps: dict[str, Floats], tile: Tile) -> None:
    """Take in the month's maps, take stock of the pools as they stand, and set every flux to zero."""
    lay_maps(tile, maps)
    budgets.take_stock(tile)
    budgets.open(tile)


def close_budgets(budgets: Budgets, tile: Tile) -> None:
    """Find each budget's residual: the change in its stock, less its inflows, plus its outflows."""
    budgets.close(tile)


def month_ufuncs(
    simulation: Simulation, order: StepOrder, solvers: dict[str, Solver], month: Month
) -> dict[str, Ufunc]:
    stored, budgets, maps = simulation.registry.stored, order.budgets, simulation.maps_in(month)
    stocks, residuals = ([f"{name}_{part}" for name in budgets.names] for part in ("stock", "residual"))
    fluxes = [variable.name for variable in stored if variable.role is Role.FLUX and budgets.names]
    counted = [variable.name for variable in stored if variable.stock_of or variable.into or variable.out_of]
    opening = [(functools.partial(open_budgets, budgets, own),) for own in maps]
    ufuncs = [Ufunc(simulation, open_budgets, ["*"], [*maps[0], *stocks, *fluxes], lambda tiles: opening)]
    for step in order.steps:
        if isinstance(step, Exchange):
            calls: Calls = functools.partial(_exchange, step, order.inputs, solvers[step.name], month)
        else:
            (change,) = order.changes([step])
            calls = functools.partial(_on_each, functools.partial(_apply, change, order.inputs, month))
        ufuncs.append(Ufunc(simulation, step.function, step.reads.split(), step.writes.split(), calls))
    if budgets.names:
        closing = functools.partial(_on_each, functools.partial(close_budgets, budgets))
        ufuncs.append(Ufunc(simulation, close_budgets, counted, [*stocks, *residuals], closing))
    return {ufunc.name: ufunc for ufunc in ufuncs}


def _on_each(change: Callable[[Tile], None], tiles: list[Delayed]) -> list[tuple[Any, ...]]:
    return [(change,)] * len(tiles)


def _apply(function: Function, inputs: Any, month: Month, tile: Tile, *answer: Any) -> None:
    function(inputs, tile, month, *answer)


def _exchange(step: Exchange, inputs: Any, solver: Solver, month: Month, tiles: list[Delayed]) -> list[tuple[Any, ...]]:
    offers = tasks([(functools.partial(_offer, step, inputs, month), tile) for tile in tiles])
    (answers,) = tasks([(functools.partial(_solve, solver, month), *offers)])
    own = tasks([(itemgetter(index), answers) for index in range(len(tiles))])
    return [(functools.partial(_apply, step.function, inputs, month), answer) for answer in own]


def _offer(step: Exchange, inputs: Any, month: Month, tile: Tile) -> Any:
    return step.offer and step.offer(inputs, tile, month)


def _solve(solver: Solver, month: Month, *offers: Any) -> Sequence[Any]:
    return solver(month, offers).by_tile

"""Mass balance of every cell: the change in its pools against the fluxes counted in and out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edysgrid.engine.compiled import kernel
from edysgrid.engine.lanes import alike, bands, total
from edysgrid.engine.records import Floats, Integers, as_matrix, positions
from edysgrid.engine.registry import Registry, Role, Variable
from edysgrid.engine.tiles import Tile

# Twelve months at the absolute limit stay below 1e-6. The relative part allows for rounding where a
# channel passes on the load of a whole catchment.
ABSOLUTE_TOLERANCE = 5e-8
RELATIVE_TOLERANCE = 1e-13

_PARTS = ("stock_of", "into", "out_of")


@dataclass(frozen=True)
class Balance:
    """One budget over some cells for one month."""

    largest_residual: float
    broken_cell: int | None
    """The first cell beyond tolerance."""
    broken_residual: float


def combine(balances: list[Balance]) -> Balance:
    largest = float(np.max([balance.largest_residual for balance in balances]))
    broken = [(b.broken_cell, b.broken_residual) for b in balances if b.broken_cell is not None]
    return Balance(largest, *min(broken)) if broken else Balance(largest, None, 0.0)


class Budgets:
    def __init__(self, registry: Registry) -> None:
        self.names = registry.budgets
        self._sums = _Sums(registry, [_of(part, name) for name in self.names for part in _PARTS])
        self._counters = _Sums(registry, [lambda variable: variable.role is Role.FLUX])

    def take_stock(self, tile: Tile) -> None:
        """Accept the pools as they stand as the opening balance."""
        for name, (stock, _, _) in self._by_budget(tile).items():
            tile.columns[f"{name}_stock"] = stock

    def open(self, tile: Tile) -> None:
        _clear(as_matrix(tile.columns), self._counters.in_columns)
        _clear(as_matrix(tile.plants), self._counters.in_plants)

    def close(self, tile: Tile) -> dict[str, Balance]:
        balances = {}
        for name, (stock, inflow, outflow) in self._by_budget(tile).items():
            residual = (stock - tile.columns[f"{name}_stock"]) - (inflow - outflow)
            tile.columns[f"{name}_stock"] = stock
            tile.columns[f"{name}_residual"] = residual
            tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * (stock + inflow + outflow)
            broken = np.flatnonzero(~(np.isfinite(residual) & (np.abs(residual) <= tolerance)))
            first = (tile.first_cell(broken[0]), float(residual[broken[0]])) if len(broken) else (None, 0.0)
            balances[name] = Balance(float(np.abs(residual).max()), *first)
        return balances

    def _by_budget(self, tile: Tile) -> dict[str, Floats]:
        return dict(zip(self.names, self._sums.of(tile).T.reshape(len(self.names), len(_PARTS), -1), strict=True))


def _of(part: str, budget: str) -> Callable[[Variable], bool]:
    return lambda variable: getattr(variable, part) == budget


class _Sums:
    """For each column, the sums of chosen groups of variables over layers, components and plants."""

    def __init__(self, registry: Registry, groups: list[Callable[[Variable], bool]]) -> None:
        def spans(by_species: bool) -> Integers:
            dtype = (registry.plant if by_species else registry.column).dtype()
            found = [
                (group, (span := positions(dtype, variable.name)).start, span.stop)
                for variable in registry.stored
                for group, belongs in enumerate(groups)
                if variable.by_species == by_species and belongs(variable)
            ]
            joined: list[list[int]] = []
            for group, start, stop in found:
                if joined and (joined[-1][0], joined[-1][2]) == (group, start):
                    joined[-1][2] = stop
                else:
                    joined.append([group, start, stop])
            return np.array(joined, np.int64).reshape(-1, 3)

        self.count, self.in_columns, self.in_plants = len(groups), spans(False), spans(True)

    def of(self, tile: Tile) -> Floats:
        sums = np.zeros((len(tile.columns), self.count))
        _add(sums, as_matrix(tile.columns), np.arange(len(tile.columns) + 1), self.in_columns)
        _add(sums, as_matrix(tile.plants), tile.first_plant, self.in_plants)
        return sums


@kernel
def _add(sums: Floats, rows: Floats, first_row: Integers, spans: Integers) -> None:
    for column in range(len(sums)):
        for span in range(len(spans)):
            group, start, stop, added = spans[span, 0], spans[span, 1], spans[span, 2], alike(0.0)
            for row in range(first_row[column], first_row[column + 1]):
                values = rows[row][start:stop]
                for band in bands(len(values)):
                    added += values[band]
            sums[column, group] += total(added)


@kernel
def _clear(rows: Floats, spans: Integers) -> None:
    for row in range(len(rows)):
        for span in range(len(spans)):
            values = rows[row][spans[span, 1] : spans[span, 2]]
            for band in bands(len(values)):
                values[band] = alike(0.0)

"""One tile's part of a month: up to the exchange between cells, and after it."""

from dataclasses import dataclass
from typing import Any

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.budgets import Balance, Budgets
from edysgrid.engine.stepping.simulation import Processes


def lay_maps(tile: Tile, maps: dict[str, Floats]) -> None:
    for name, values in maps.items():
        tile.columns[name] = tile.sharing.mean(values) if tile.sharing else values


@dataclass(frozen=True, eq=False)
class TileMonth:
    processes: Processes
    budgets: Budgets

    def open(self, tile: Tile, month: Month) -> None:
        self.budgets.open(tile)
        self.processes.all_steps(tile, month)

    def close(self, tile: Tile, month: Month, arrivals: Any = None) -> tuple[dict[str, Balance], Any]:
        """Returns the budgets' balances, and the receipt for the arrivals."""
        receipt = self.processes.receive(tile, month, arrivals)
        for step in self.processes.closing_steps().values():
            step(tile, month)
        return self.budgets.close(tile), receipt

"""What a model hands to the engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from edysgrid.engine.layout import Block, Layout
from edysgrid.engine.months import Month
from edysgrid.engine.registry import Registry
from edysgrid.engine.tiles import Tile


class Processes(Protocol):
    """All that happens inside a tile. It travels to the workers, so it holds nothing as large as the grid."""

    def steps(self) -> dict[str, Callable[[Tile, Month], None]]:
        """The steps of a month, in order. Each changes the tile in place."""

    def departures(self, tile: Tile) -> Any:
        """The few fields that the landscape needs once the steps are done."""

    def receive(self, tile: Tile, arrivals: Any) -> None:
        """Apply the landscape's answer."""

    def check(self, tile: Tile) -> None:
        """Raise `InputError` if a tile made from a user's dataset cannot be run."""


@dataclass(frozen=True)
class Transport:
    """A month's movement of one material between cells, with each side counted on its own."""

    material: str
    unit: str
    left_cells: float
    reached_cells: float
    crossed_edge: float

    @property
    def residual(self) -> float:
        return self.left_cells - self.reached_cells - self.crossed_edge


class Landscape(Protocol):
    """All that happens between cells. Whatever it changes is kept in the columns."""

    def exchange(self, departures: Sequence[Any]) -> tuple[list[Any], list[Transport]]:
        """Turn each tile's departures into each tile's arrivals."""


@dataclass(frozen=True, eq=False)
class Simulation:
    registry: Registry
    layout: Layout
    species: tuple[str, ...]
    months: list[Month]
    processes: Processes
    landscape: Callable[[], Landscape] | None
    """Builds the landscape, which can wait until a run starts."""
    initial_tile: Callable[[Block], Callable[[], Tile]]
    """Gives the task that makes a block's first state."""
    state_bytes: int
    default_outputs: tuple[str, ...]
    files: dict[str, Path]
    """Every file that was read, by the key that named it."""
    summary: list[str]
    """What was understood, in lines for the user."""

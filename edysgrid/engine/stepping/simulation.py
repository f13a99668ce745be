"""What a model hands to the engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from edysgrid.engine.execution.memory import Footprint
from edysgrid.engine.state.layout import Block, Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Registry
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.tabulation import Tabulation
from edysgrid.store.cell_logs import CellLogs

Step = Callable[[Tile, Month], None]
Tables = dict[str, list[dict[str, Any]]]
"""Rows to add to the run's tables, by the name of the table."""


class Processes(Protocol):
    """All that happens inside a tile. It travels to the workers, so it holds nothing as large as the grid."""

    def steps(self) -> dict[str, Step]:
        """The steps of a month, in order, up to the exchange between cells. Each changes the tile in place."""

    def all_steps(self, tile: Tile, month: Month) -> None:
        """The same as those steps in turn, and faster."""

    def departures(self, tile: Tile, month: Month) -> Any:
        """The few fields that the landscape needs once those steps are done."""

    def receive(self, tile: Tile, month: Month, arrivals: Any) -> Any:
        """Apply the landscape's answer, or None if there is no landscape. Returns a receipt for its tables."""

    def closing_steps(self) -> dict[str, Step]:
        """The steps that follow."""

    def check(self, tile: Tile) -> None:
        """Raise `InputError` if a tile made from a user's dataset cannot be run."""


class LoneColumns:
    """The rest of `Processes`, where nothing passes between columns."""

    def departures(self, tile: Tile, month: Month) -> None:
        return None

    def receive(self, tile: Tile, month: Month, arrivals: None) -> None:
        return None

    def closing_steps(self) -> dict[str, Step]:
        return {}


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


@dataclass(frozen=True, eq=False)
class Exchange:
    arrivals: list[Any]
    """One for each tile."""
    transport: list[Transport] = field(default_factory=list)
    tables: Tables = field(default_factory=dict)


class Landscape(Protocol):
    """All that happens between cells. Whatever it changes is kept in the tiles."""

    def exchange(self, month: Month, departures: Sequence[Any]) -> Exchange:
        """Answer each tile's departures."""

    def tabulate(self, month: Month, receipts: Sequence[Any]) -> Tables:
        """Add up what each tile made of the answer."""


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
    maps: Callable[[Month], dict[str, Floats]] | None
    """Forcing that differs from cell to cell: for each field of the column, its values as the month opens."""
    tables: dict[str, list[str]]
    """The columns of each table that the landscape fills."""
    tabulation: Tabulation
    legend: dict[str, Any]
    """What another scenario must know to start from this one's checkpoints, as JSON holds it."""
    footprint: Footprint
    default_outputs: tuple[str, ...]
    files: dict[str, Path]
    """Every file that was read, by the key that named it."""
    bundled: tuple[str, ...]
    """The keys of those files that come with edysgrid."""
    digests: dict[str, str]
    """In place of the hashes of files too large to read whole. A key `<key>@<year>` is for one year's values."""
    summary: list[str]
    """What was understood, in lines for the user."""
    notes: list[str]
    """What was assumed, converted, filled or left out."""
    months_a_step: int = 1
    """Or 12. `months` then has the Decembers alone, and what is said here of a month holds for the year."""
    logs: CellLogs | None = None

    @property
    def month_count(self) -> int:
        return len(self.months) * self.months_a_step

    @property
    def step_name(self) -> str:
        return "month" if self.months_a_step == 1 else "year"

    def maps_in(self, month: Month | None) -> list[dict[str, Floats]]:
        """For each tile."""
        maps = self.maps(month) if self.maps and month else {}
        return [{name: values[block.cells] for name, values in maps.items()} for block in self.layout.blocks]

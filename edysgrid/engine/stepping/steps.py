"""The steps that a model's month is a list of.

A step takes its name and its docstring from its function. It declares the variables that it `writes`, and the others
that it `reads`, as names with spaces between them, in which `*` stands for any letters. `when` says from the model's
inputs whether a scenario needs the step at all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.tiles import Tile

Tables = dict[str, list[dict[str, Any]]]
"""Rows to add to the run's tables, by the name of the table."""
Function = Callable[..., Any]
Condition = Callable[[Any], object] | None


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
class Answers:
    """The landscape's answer to the tiles' offers."""

    by_tile: Sequence[Any]
    transport: list[Transport] = field(default_factory=list)
    tables: Tables = field(default_factory=dict)


Solver = Callable[[Month, Sequence[Any]], Answers]


@dataclass(frozen=True, eq=False)
class Step:
    function: Function
    reads: str
    writes: str
    when: Condition

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def uses(self) -> list[str]:
        return f"{self.reads} {self.writes}".split()


@dataclass(frozen=True, eq=False)
class TileStep(Step):
    """`function(inputs, tile, month)` changes each of a tile's columns, and none sees another."""


@dataclass(frozen=True, eq=False)
class ColumnStep(Step):
    """The kernel `function(column, populations, environment)` changes one column."""

    loop: "ColumnLoop"


@dataclass(frozen=True, eq=False)
class Exchange(Step):
    """Each tile makes an offer, the whole landscape answers, and `function(inputs, tile, month, answer)` applies that.

    `solver(inputs, landscape)` is called once, in the calling process. It gives the function that answers, which must
    keep whatever it changes in the tiles. `tabulate` adds up what `function` returned for each tile.
    """

    offer: Callable[[Any, Tile, Month], Any] | None
    solver: Callable[[Any, Any], Solver]
    tabulate: Callable[[Any, Month, Sequence[Any]], Tables] | None


@dataclass(frozen=True, eq=False)
class Check(Step):
    """`function(inputs, tile)` raises `InputError` if a state that a user has edited cannot be run."""


S = TypeVar("S", bound=Step)


def _declare(kind: type[S], *fields: Any, compiled: bool = False) -> Callable[[Function], S]:
    def decorate(function: Function) -> S:
        function = kernel(function) if compiled else function
        # The step takes the function's name in its module, so pickle must look for the function inside the step.
        function.__qualname__ += ".function"
        return kind(function, *fields)

    return decorate


def tile_step(*, writes: str, reads: str = "", when: Condition = None) -> Callable[[Function], TileStep]:
    return _declare(TileStep, reads, writes, when)


def exchange(
    *,
    solver: Callable[[Any, Any], Solver],
    writes: str,
    reads: str = "",
    when: Condition = None,
    offer: Callable[[Any, Tile, Month], Any] | None = None,
    tabulate: Callable[[Any, Month, Sequence[Any]], Tables] | None = None,
) -> Callable[[Function], Exchange]:
    return _declare(Exchange, reads, writes, when, offer, solver, tabulate)


def check(*, reads: str = "", writes: str = "") -> Callable[[Function], Check]:
    """It is made before any ufunc that takes all the variables that it names."""
    return _declare(Check, reads, writes, None)


@dataclass(frozen=True, eq=False)
class ColumnLoop:
    """What a model's column steps are given. Neighbours in the month's list share one visit to each column."""

    arguments: Callable[[Any, Tile, Month], Any]
    """From the inputs, what the kernels need for a whole tile, with their scratch space."""
    environment: Function
    """From `(columns, populations, first_population, index, arguments)`, one column's part. The loop compiles it."""
    reads: str
    """What those two read."""

    def step(self, *, writes: str, reads: str = "", when: Condition = None) -> Callable[[Function], ColumnStep]:
        return _declare(ColumnStep, f"{self.reads} {reads}", writes, when, self, compiled=True)

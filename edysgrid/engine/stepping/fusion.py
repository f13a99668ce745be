"""Neighbouring column steps as one kernel, which reads each column from main memory only once."""

import functools
import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from edysgrid.engine.jit.borrowing import borrowed
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.steps import ColumnStep, Function

_LOOP = """
def {name}(columns, all_populations, first, arguments, is_active):
    columns, all_populations, first, arguments = borrowed((columns, all_populations, first, arguments))
    for index in range(len(columns)):
        column, populations = columns[index], all_populations[first[index] : first[index + 1]]
        environment = environment_of(columns, all_populations, first, index, arguments)
"""
_CALL = """
        if is_active[{number}]:
            step_{number}(column, populations, environment)
"""


@dataclass(frozen=True, eq=False)
class Fused:
    """All the steps are compiled, whichever are active, so that every scenario and ufunc runs the same machine code."""

    steps: Sequence[ColumnStep]
    active: Collection[ColumnStep]

    def __call__(self, inputs: Any, tile: Tile, month: Month) -> None:
        loop, is_active = self.steps[0].loop, np.array([step in self.active for step in self.steps])
        visit = _compiled(loop.environment, *(step.function for step in self.steps))
        visit(tile.columns, tile.populations, tile.first_population, loop.arguments(inputs, tile, month), is_active)


@functools.cache
def _compiled(environment_of: Function, *steps: Function) -> Function:
    """Written out as source, for numba cannot loop over functions. Its cache tells kernels apart by their names."""
    called = " ".join(f"{each.__module__}.{each.__qualname__}" for each in (environment_of, *steps))
    name = f"visit_columns_{hashlib.sha256(called.encode()).hexdigest()[:16]}"
    source = _LOOP.format(name=name) + "".join(_CALL.format(number=number) for number in range(len(steps)))
    # Inlined, for a kernel that returned records would copy them.
    names: dict[str, Any] = {"environment_of": numba.njit(environment_of, inline="always")}
    names |= {"__name__": __name__, "borrowed": borrowed}
    names |= {f"step_{number}": step for number, step in enumerate(steps)}
    exec(compile(source, __file__, "exec"), names)
    return kernel(names[name], calls=(environment_of, *steps))

"""The pools that water and soil carry, as `variables.py` declares them, in the form that kernels loop over.

A pool with layers is in the soil, and any other is in the litter. Kernels reach one by its position in `as_row`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from edysgrid.edys.constants import Constants
from edysgrid.edys.variables import REGISTRY, Column
from edysgrid.engine.state.records import positions
from edysgrid.engine.state.registry import Variable

NONE = -1
_CONSTANTS = Constants().as_record().dtype


class ErodedPool(NamedTuple):
    at: int
    eroded: int
    deposited: int


class LeachedPool(NamedTuple):
    at: int
    mobility: int
    """Among the constants, or `NONE` if all of the pool is in solution."""
    to: int
    """For the litter, the pool in the soil. For the soil, the flux of what drains, or `NONE`."""


def _at(name: str) -> int:
    return positions(Column.dtype(), name).start if name else NONE


def _eroded(pools: Sequence[Variable]) -> tuple[ErodedPool, ...]:
    return tuple(ErodedPool(_at(v.name), _at(m.eroded), _at(m.deposited)) for v in pools if (m := v.erodes_as))


def _leached(in_soil: bool) -> tuple[LeachedPool, ...]:
    found = []
    for pool in REGISTRY.stored:
        if (how := pool.leaches) and bool(pool.dims) == in_soil:
            if (in_soil and how.into) or (not in_soil and (how.drained or not how.into)):
                raise ValueError(f"{pool.name}: a pool in the litter leaches `into` one in the soil, which may drain.")
            mobility = positions(_CONSTANTS, how.mobility).start if how.mobility else NONE
            found.append(LeachedPool(_at(pool.name), mobility, _at(how.into or how.drained)))
    return tuple(found)


LITTER_POOLS = [pool for pool in REGISTRY.stored if pool.erodes_as and not pool.dims]
SOIL_POOLS = [pool for pool in REGISTRY.stored if pool.erodes_as and pool.dims]
ERODED_LITTER, ERODED_SOIL = _eroded(LITTER_POOLS), _eroded(SOIL_POOLS)
LEACHED_LITTER, LEACHED_SOIL = _leached(in_soil=False), _leached(in_soil=True)

# The variables that each process changes, for the steps to declare.
EROSION = " ".join(f"{v.name} {m.eroded} {m.deposited}" for v in REGISTRY.stored if (m := v.erodes_as))
LEACHING = " ".join(f"{v.name} {how.into} {how.drained}" for v in REGISTRY.stored if (how := v.leaches))

"""Sums over many tiles that do not depend on the tiling.

Floats added in another order round differently, so amounts are added as whole numbers and 32-bit fractions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers

_FRACTIONS = 2.0**32


@dataclass(frozen=True, eq=False)
class Tally:
    groups: Integers
    sums: Integers

    @classmethod
    def of(cls, groups: Integers, amounts: Floats, repeats: Integers) -> "Tally":
        """Each row of `amounts` counts `repeats` times toward its group."""
        is_present = np.bincount(groups) > 0
        present, rows = np.flatnonzero(is_present), (np.cumsum(is_present) - 1)[groups]
        sums = np.zeros((len(present), amounts.shape[1], 2), np.int64)
        _add(sums, rows, np.ascontiguousarray(amounts), repeats)
        return cls(present, sums)


def add_up(tallies: Sequence[Tally], groups: int) -> Floats:
    """One row for each group."""
    sums = np.zeros((groups, *tallies[0].sums.shape[1:]), np.int64)
    for tally in tallies:
        sums[tally.groups] += tally.sums
    return sums[..., 0] + sums[..., 1] / _FRACTIONS


def merge(tallies: Sequence[Tally]) -> tuple[Integers, Floats]:
    """The groups that any of them has, and one row for each."""
    groups = np.unique(np.concatenate([tally.groups for tally in tallies]))
    return groups, add_up([Tally(np.searchsorted(groups, tally.groups), tally.sums) for tally in tallies], len(groups))


@kernel
def _add(sums: Integers, rows: Integers, amounts: Floats, repeats: Integers) -> None:
    for index in range(len(rows)):
        for kind in range(amounts.shape[1]):
            whole = int(np.floor(amounts[index, kind]))
            sums[rows[index], kind, 0] += whole * repeats[index]
            sums[rows[index], kind, 1] += int((amounts[index, kind] - whole) * _FRACTIONS + 0.5) * repeats[index]

"""The edits that a user has made to a model's state, kept so that the same months can be run again."""

import functools
import pickle
import weakref
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
from numcodecs import Zstd

from edysgrid.engine.scratch import scratch_file
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Registry, Role, Variable
from edysgrid.engine.state.tiles import Tile

_CODEC = Zstd(level=1)


@dataclass(frozen=True, eq=False)
class _NewValues:
    by_variable: list[tuple[Variable, Floats]]
    landscape: dict[str, Floats]


def difference(registry: Registry, before: Tile, after: Tile) -> tuple[bytes, set[str] | None]:
    """What turns one into the other, and the variables in which they differ. None if they have different rows."""
    change: _NewValues | Tile = after
    names = None
    if _has_same_rows(before, after):
        differing = [
            v for v in registry.stored if not np.array_equal(before.values(v), after.values(v), equal_nan=True)
        ]
        change = _NewValues([(each, after.values(each).copy()) for each in differing], after.landscape)
        names = {each.name for each in differing}
        names |= {n for n, values in after.landscape.items() if not np.array_equal(values, before.landscape[n], True)}
    return bytes(_CODEC.encode(pickle.dumps(change, protocol=5))), names


def unlike_states(registry: Registry, load: Callable[[], Tile], tile: Tile) -> list[str]:
    """The state variables whose totals differ by more than rounding, or a solver's closure, would explain."""
    states, other = [each for each in registry.stored if each.role is Role.STATE], load()
    return [v.name for v in states if not np.isclose(tile.values(v).sum(), other.values(v).sum(), 1e-6, 1e-6)]


def _has_same_rows(one: Tile, other: Tile) -> bool:
    def rows(tile: Tile) -> list[Any]:
        return [tile.first_population, tile.populations["species"], tile.sharing and tile.sharing.column_of_cell]

    return not one.ragged and all(map(np.array_equal, rows(one), rows(other)))


def _apply(encoded: bytes, tile: Tile) -> None:
    change = pickle.loads(_CODEC.decode(encoded))
    if isinstance(change, Tile):
        vars(tile).update(vars(_with_unsaved_of(tile, change)))
        return
    for variable, values in change.by_variable:
        tile.values(variable)[...] = values
    tile.landscape = change.landscape


def _with_unsaved_of(old: Tile, new: Tile) -> Tile:
    """Results that wait for the end of their interval follow their columns and populations into the edited tile."""
    if old.sharing and new.sharing:
        old = old.select(new.sharing.parents_in(old.sharing), old.block, new.sharing)
    if old.unsaved_by_population:
        species = 1 + max(tile.populations["species"].max(initial=0) for tile in (old, new))
        present = np.zeros((len(new.columns), species), bool)
        for tile in (old, new):
            present[tile.column_of_population, tile.populations["species"]] = True
        old.admit(present)
        new.admit(present)
    return replace(new, unsaved=old.unsaved, unsaved_by_population=old.unsaved_by_population)


class Edits:
    """They wait in a scratch file, for a coupled model may be edited every month."""

    def __init__(self) -> None:
        self._places: dict[int, list[list[tuple[int, int]]]] = defaultdict(list)

    def __getstate__(self) -> dict[int, list[list[bytes]]]:
        return {done: [[self._read(*at) for at in edit] for edit in edits] for done, edits in self._places.items()}

    def __setstate__(self, by_time: dict[int, list[list[bytes]]]) -> None:
        self._places = defaultdict(list)
        for done, edits in by_time.items():
            for differences in edits:
                self.add(done, differences)

    @functools.cached_property
    def _file(self) -> IO[bytes]:
        file = scratch_file()
        weakref.finalize(self, file.close)
        return file

    @property
    def times(self) -> list[int]:
        """How many months had been done at each."""
        return list(self._places)

    def add(self, months_done: int, differences: Sequence[bytes]) -> None:
        """One for each tile."""
        self._places[months_done].append([(self._file.seek(0, 2), self._file.write(each)) for each in differences])

    def after(self, months_done: int | None, tiles: int) -> list[list[Callable[[Tile], None]]]:
        """For each tile."""
        edits = [] if months_done is None else self._places.get(months_done, [])
        return [[functools.partial(_apply, self._read(*edit[index])) for edit in edits] for index in range(tiles)]

    def _read(self, start: int, size: int) -> bytes:
        self._file.seek(start)
        return self._file.read(size)

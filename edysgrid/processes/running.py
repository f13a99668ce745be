"""Calling a user's process on a tile, and checking what it gives."""

import functools
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numba
import numpy as np
import xarray as xr

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.state.registry import Variable
from edysgrid.engine.state.tiles import Tile, by_column, set_by_column
from edysgrid.engine.stepping.steps import Check
from edysgrid.errors import InputError, listing

CELL = "cell"


class CalendarMonth(NamedTuple):
    year: int
    number: int
    days: int


@dataclass(frozen=True, eq=False)
class ProcessCall:
    """It takes the place of a tile step's function."""

    function: Callable[..., Any]
    compiled: bool
    uses: Sequence[Variable]
    writes: Mapping[str, Variable]
    labels: dict[str, Any]
    """The coordinates of the variables' dimensions."""
    checks: Sequence[Check]
    load: uuid.UUID = field(default_factory=uuid.uuid4)
    """numba fixes a script's constants as it compiles, so each load of a scenario compiles the function again."""

    def __post_init__(self) -> None:
        vars(self).update(__name__=self.function.__name__, __doc__=self.function.__doc__)

    def __call__(self, inputs: Any, tile: Tile, month: Month) -> None:
        species = len(self.labels.get("species", ()))
        values = {each.name: by_column(tile, each, tile.values(each), species).copy() for each in self.uses}
        call = self._on_records if self.compiled else self._on_dataset
        try:
            for name, new in call(values, CalendarMonth(month.year, month.number, month.days)).items():
                is_pool = bool(self.writes[name].stock_of)
                if len(faulty := new[~np.isfinite(new) | (is_pool & (new < 0))]):
                    raise InputError(
                        f"It made {name} {faulty[0]:g}. Keep it {'zero or more' if is_pool else 'finite'}."
                    )
                set_by_column(tile, self.writes[name], new)
            for check in self.checks:
                check.function(inputs, tile)
        except InputError as error:
            raise InputError(f"The process {self.function.__name__} failed in {month}. {error}") from error

    def _on_dataset(self, values: dict[str, Floats], month: CalendarMonth) -> dict[str, Floats]:
        arrays = {each.name: ((CELL, *each.dim_names), values[each.name], each.attrs) for each in self.uses}
        cells = xr.Dataset(arrays, self.labels)
        given = cells.copy(deep=True)
        returned = self.function(given, month)
        if not isinstance(returned, Mapping):
            raise InputError(f"It returned a {type(returned).__name__}. Return a dict of the new values.")
        new = {str(name): returned[name] for name in returned}
        # A process may also have changed the Dataset that it was given, or returned all of it.
        for name, array in [*given.data_vars.items(), *new.items()]:
            is_unchanged = name in cells and isinstance(array, xr.DataArray) and cells[name].equals(array)
            if not (is_unchanged or name in self.writes):
                raise InputError(f"It changed {name}. Name that in its `writes`, or declare it in its `adds`.")
            if not is_unchanged:
                new.setdefault(str(name), array)
        return {name: _shaped_like(cells[name], array) for name, array in new.items() if name in self.writes}

    def _on_records(self, values: dict[str, Floats], month: CalendarMonth) -> dict[str, Floats]:
        kind = np.dtype((np.record, [(name, np.float64, each.shape[1:]) for name, each in values.items()]), align=True)
        records = np.empty(len(values[self.uses[0].name]), kind)
        for name, each in values.items():
            records[name] = each
        try:
            _compiled(self.function, self.load)(records, month)
        except numba.errors.TypingError as error:
            raise InputError(
                f"numba cannot compile it. Its cells have {listing(list(values), 30)}.\n{error}"
            ) from error
        except IndexError as error:
            raise InputError(f"It has an index that is out of bounds ({error}).") from error
        for name in values.keys() - self.writes.keys():
            if not np.array_equal(records[name], values[name], equal_nan=True):
                raise InputError(f"It changed {name}. Name that in its `writes`.")
        return {name: records[name] for name in self.writes}


def _shaped_like(old: xr.DataArray, new: Any) -> Floats:
    """Nothing is spread over layers or species unasked, for that would multiply an amount."""
    if isinstance(new, int | float) and (not new or old.ndim == 1):
        return np.full(old.shape, float(new))
    if not (isinstance(new, xr.DataArray) and {CELL, *new.dims} == set(old.dims)):
        found = f"is over {new.dims}" if isinstance(new, xr.DataArray) else f"is a {type(new).__name__}"
        raise InputError(f"Its {old.name} {found}. Give a DataArray over {old.dims}.")
    try:
        new = xr.align(old, new, join="left")[1]
    except ValueError as error:
        raise InputError(f"Its {old.name} has the shape {dict(new.sizes)}. Give it {dict(old.sizes)}.") from error
    return new.broadcast_like(old).transpose(*old.dims).to_numpy().astype(np.float64)


@functools.lru_cache(maxsize=32)
def _compiled(function: Callable[..., Any], load: uuid.UUID) -> Callable[[Records, CalendarMonth], None]:
    on_cell = numba.njit(function, boundscheck=True, error_model="numpy")

    def on_each(records: Records, month: CalendarMonth) -> None:
        for index in range(len(records)):
            on_cell(records[index], month)

    return numba.njit(on_each, nogil=True)

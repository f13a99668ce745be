"""What a user says of a process and of its variables."""

import contextlib
import functools
import hashlib
import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from edysgrid.engine.state.registry import Role
from edysgrid.errors import InputError

Names = str | Sequence[str]
# They name folders, on systems that may ignore case.
_NAME = re.compile(r"[a-z][a-z0-9_]{0,59}")


@dataclass(frozen=True)
class Declared:
    role: Role
    unit: str
    long_name: str
    dims: tuple[str, ...]
    stock_of: str = ""
    into: str = ""
    out_of: str = ""
    initial: float = 0.0

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) and text for text in (self.unit, self.long_name)):
            raise InputError('A variable needs a unit and a long name, such as ("g m-2", "salt in the soil").')
        if self.into and self.into == self.out_of:
            raise InputError(f"The flux {self.long_name!r} is both into and out of {self.into!r}. Give it neither.")
        for budget in filter(None, (self.stock_of, self.into, self.out_of)):
            _require_name(budget, "budget")
        if not (isinstance(self.initial, Real) and math.isfinite(self.initial)) or (self.stock_of and self.initial < 0):
            raise InputError(f"The initial value of {self.long_name!r} must be one number, and in a pool not negative.")


def state(unit: str, long_name: str, dims: Names = (), *, budget: str = "", initial: float = 0.0) -> Declared:
    """A variable that lasts from month to month. With a `budget`, it is a pool of that one.

    `dims` may have `"layer"` and `"species"`.
    """
    return Declared(Role.STATE, unit, long_name, _listed(dims), stock_of=budget, initial=initial)


def flux(unit: str, long_name: str, dims: Names = (), *, into: str = "", out_of: str = "") -> Declared:
    """An amount that is counted from zero each month. It may go `into` a budget or `out_of` one."""
    return Declared(Role.FLUX, unit, long_name, _listed(dims), into=into, out_of=out_of)


@dataclass(frozen=True, eq=False)
class Process:
    function: Callable[..., Any]
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    adds: dict[str, Declared]
    at: str
    compiled: bool

    @property
    def name(self) -> str:
        return self.function.__name__

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __repr__(self) -> str:
        return self.name

    def __deepcopy__(self, memo: dict[int, Any]) -> "Process":
        return self

    @property
    def digest(self) -> str:
        """Of its declarations, its code, and the numbers and functions that it takes from its script."""
        parts = (self.reads, self.writes, self.adds, self.at, _code_of(self.function, set()))
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def process(
    *,
    reads: Names = (),
    writes: Names = (),
    adds: Mapping[str, Declared] | None = None,
    at: str = "end",
    compiled: bool = False,
) -> Callable[[Callable[..., Any]], Process]:
    """Make `function(cells, month)` a step of every month, `at` its `"start"`, `"after_growth"` or at its `"end"`.

    `cells` is a Dataset of the variables that it `reads`, `writes` and `adds`. It returns a dict of new values for
    any of the last two. If it is `compiled`, numba compiles it, and it is given one cell's record to change in place.
    """
    added = dict(adds or {})
    for name, declared in added.items():
        _require_name(name, "variable")
        if not isinstance(declared, Declared):
            raise InputError(f"In adds, {name} is {declared!r}. Declare it with edysgrid.processes.state or flux.")
    if not (added or writes):
        raise InputError("A process must change something. Give it `writes` or `adds`.")
    return functools.partial(_declare, _listed(reads), (*_listed(writes), *added), added, at, compiled)


def _declare(
    reads: tuple[str, ...], writes: tuple[str, ...], adds: dict[str, Declared], at: str, compiled: bool, function: Any
) -> Process:
    compiled, function = compiled or hasattr(function, "py_func"), getattr(function, "py_func", function)
    if not (inspect.isfunction(function) and function.__name__.isidentifier()):
        raise InputError(f"A process is a function with a name, made by `def`, and this is {function!r}.")
    try:
        inspect.signature(function).bind("cells", "month")
    except TypeError:
        raise InputError(f"The process {function.__name__} must take two arguments, the cells and the month.") from None
    return Process(function, reads, writes, adds, at, compiled)


def _listed(names: Names) -> tuple[str, ...]:
    return tuple(names.split() if isinstance(names, str) else names)


def _require_name(name: object, kind: str) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise InputError(f"{name!r} cannot name a {kind}. Use small letters, digits and underscores.")


def _code_of(function: Any, seen: set[Any]) -> list[Any]:
    """Bytecode, for a notebook or a prompt may keep no source. Functions of other modules count by their names."""
    seen.add(function)
    parts, names, codes = [], set[str](), [function.__code__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        parts += [code.co_code, code.co_names, *(_value_of(each) for each in code.co_consts)]
        names.update(code.co_names)
    used = [function.__globals__[name] for name in sorted(names & function.__globals__.keys())]
    for value in (*used, *map(_held_in, function.__closure__ or ()), *(function.__defaults__ or ())):
        value = getattr(value, "py_func", value)
        is_own = inspect.isfunction(value) and value.__module__ == function.__module__ and value not in seen
        parts.append(_code_of(value, seen) if is_own else _value_of(value))
    return parts


def _held_in(cell: Any) -> Any:
    """A closure's name may have no value yet."""
    with contextlib.suppress(ValueError):
        return cell.cell_contents


def _value_of(value: Any, depth: int = 6) -> Any:
    """The numbers and text in it. Only plain containers are opened, and only so deep."""
    if isinstance(value, SimpleNamespace) or (is_dataclass(value) and not inspect.isclass(value)):
        value = getattr(value, "__dict__", {})
    if isinstance(value, Mapping | list | tuple) and depth:
        return [_value_of(item, depth - 1) for item in (value.items() if isinstance(value, Mapping) else value)]
    if hasattr(value, "__array__") and not inspect.isclass(value):
        return np.asarray(value).tolist()
    return value if isinstance(value, Real | str) else None

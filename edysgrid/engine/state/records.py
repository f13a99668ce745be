"""Annotated classes that describe numpy records.

Kernels read and write records by attribute. A record is passed as one pointer, with no reference
counting, and its arrays have sizes that the compiler knows. The class is never instantiated: it gives
the layout to numpy and the field names to mypy.
"""

import functools
import inspect
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Records: TypeAlias = Any
"""A numpy array of records."""

CACHE_LINE = 64


@dataclass(frozen=True)
class _Shaped:
    shape: tuple[int, ...]


def shaped(*shape: int) -> Any:
    """Declare a field that is an array."""
    return _Shaped(shape)


class Record:
    """Fields annotated `int` are int64 and all others float64, so every value takes eight bytes."""

    @classmethod
    @functools.cache
    def dtype(cls) -> np.dtype[Any]:
        fields = [
            (name, np.int64 if kind is int else np.float64, getattr(getattr(cls, name, None), "shape", ()))
            for name, kind in inspect.get_annotations(cls).items()
        ]
        return np.dtype((np.record, fields), align=True)

    @classmethod
    def zeros(cls, count: int) -> Records:
        return np.zeros(count, cls.dtype())


class Scratch(Record):
    """Working space in which each record, and each array in it, starts on a cache line."""

    @classmethod
    @functools.cache
    def _padded(cls) -> np.dtype[Any]:
        packed, offsets, size = cls.dtype(), [], 0
        formats = [packed[name] for name in packed.names or ()]
        for field in formats:
            offsets.append(size + (-size % CACHE_LINE if field.shape else 0))
            size = offsets[-1] + field.itemsize
        layout = {"names": packed.names, "formats": formats, "offsets": offsets, "itemsize": size + -size % CACHE_LINE}
        return np.dtype((np.record, cast(Any, layout)), align=True)

    @classmethod
    def zeros(cls, count: int) -> Records:
        size = count * cls._padded().itemsize
        memory = np.zeros(size + CACHE_LINE, np.uint8)
        start = -memory.ctypes.data % CACHE_LINE
        return memory[start : start + size].view(cls._padded())


def as_matrix(records: Records) -> Floats:
    """The same memory as one row of float64 for each record. Integer fields read as nonsense."""
    return records.view(np.float64).reshape(len(records), records.dtype.itemsize // 8)


def positions(dtype: np.dtype[Any], name: str) -> range:
    """Where a field lies in a row of `as_matrix`."""
    assert dtype.fields is not None
    field, offset = dtype.fields[name][:2]
    return range(offset // 8, (offset + field.itemsize) // 8)


def copy_records(records: Records) -> Records:
    """numpy would copy field by field, many times slower."""
    return as_matrix(records).copy().reshape(-1).view(records.dtype)


def first_of_runs(counts: Integers) -> Integers:
    """Where each of some runs starts when they lie end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def run_of_row(first: Integers) -> Integers:
    """`np.repeat` would hold the GIL."""
    return np.cumsum(np.bincount(first[1:-1], minlength=first[-1] + 1)[:-1])


def rows_of_runs(first: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """The rows of the chosen runs, which may repeat, and where each starts among those."""
    counts = np.diff(first)[chosen]
    starts = first_of_runs(counts)
    return np.arange(starts[-1]) + np.repeat(first[chosen] - starts[:-1], counts), starts

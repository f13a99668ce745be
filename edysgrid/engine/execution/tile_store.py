"""One process's tiles: in memory as far as an allowance goes, and beyond that on disk."""

import contextlib
import pickle
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from edysgrid.engine.scratch import scratch_file
from edysgrid.engine.state.tiles import Tile
from edysgrid.errors import InputError

# So that threads seldom wait for one another.
FILES = 16


@dataclass(frozen=True)
class _Slot:
    start: int
    capacity: int
    outline: bytes
    """The tile, pickled without its arrays' contents."""
    sizes: list[int]


class _SpillFile:
    """It has no name, so the system reclaims it however the process ends."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._lock, self._end = folder, threading.Lock(), 0
        self._file: IO[bytes] | None = None
        self.slots: dict[int, _Slot] = {}

    def write(self, index: int, tile: Tile) -> None:
        buffers: list[pickle.PickleBuffer] = []
        outline = pickle.dumps(tile, protocol=5, buffer_callback=buffers.append)
        sizes = [buffer.raw().nbytes for buffer in buffers]
        with self._lock:
            self._file = self._file or scratch_file(self._folder)
            slot = self.slots.get(index)
            if slot and slot.capacity >= sum(sizes):
                start, capacity = slot.start, slot.capacity
            else:
                # With room for the results that it will gather.
                start, capacity = self._end, sum(sizes) * 9 // 8
                self._end += capacity
            self._file.seek(start)
            self._file.writelines(buffer.raw() for buffer in buffers)
            self._file.flush()
            self.slots[index] = _Slot(start, capacity, outline, sizes)

    def read(self, index: int) -> Tile:
        slot = self.slots[index]
        buffers = [np.empty(size, np.uint8) for size in slot.sizes]
        with self._lock:
            assert self._file
            self._file.seek(slot.start)
            for buffer in buffers:
                self._file.readinto(buffer)  # type: ignore[attr-defined]
        return pickle.loads(slot.outline, buffers=buffers)

    def close(self) -> None:
        if self._file:
            self._file.close()


class TileStore:
    """Every tile is visited each month, so the first that fit stay in memory, and the others are always on disk."""

    def __init__(self, allowance_bytes: int, folder: Path | None) -> None:
        self._free, self._folder, self._lock = allowance_bytes, folder, threading.Lock()
        self._held: dict[int, Tile] = {}
        self._reserved: dict[int, int] = {}
        self._files = [_SpillFile(folder) for _ in range(FILES)]

    def __contains__(self, index: int) -> bool:
        return index in self._held or index in self._files[index % FILES].slots

    def take(self, index: int) -> Tile:
        """It must be put back."""
        return self._held.pop(index) if index in self._held else self._files[index % FILES].read(index)

    def put(self, index: int, tile: Tile) -> None:
        with self._lock:
            self._free += self._reserved.pop(index, 0)
            if tile.nbytes <= self._free:
                self._held[index], self._reserved[index] = tile, tile.nbytes
                self._free -= tile.nbytes
                return
        try:
            self._files[index % FILES].write(index, tile)
        except OSError as error:
            raise InputError(
                f"{self._folder or tempfile.gettempdir()}: cannot keep the tiles that do not fit in memory here "
                f"({error.strerror}). Free some space or raise engine.memory_limit, and then pass --resume."
            ) from error

    def close(self) -> None:
        self._held.clear()
        for file in self._files:
            with contextlib.suppress(OSError):
                file.close()

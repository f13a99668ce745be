"""Opening a checkpoint, with each of its files checked as it is read."""

import contextlib
import functools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import zarr

from edysgrid.errors import DamageError
from edysgrid.store.checked_store import CheckedStore
from edysgrid.store.checksums import ALTERED, Checksums, UnreadableError, is_intact, read_matching
from edysgrid.store.files import Location

SEAL = "zarr.json"
_FAULTS = (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError, RuntimeError)


def damaged(checkpoint: Location, reason: object) -> DamageError:
    return DamageError(
        f"{checkpoint}: this checkpoint is damaged or incomplete ({reason}). The results are not affected. Restore it "
        "from a copy, or move the folder away to resume from the checkpoint before it."
    )


def read_seal(checkpoint: Location) -> dict[str, Any]:
    """The attributes of the whole checkpoint."""
    try:
        group = json.loads(_read(checkpoint, SEAL))
        seal = group["attributes"]
        is_unchecked = seal.keys() == {"year", "tiles", "legend"} and "species" in seal["legend"]
        is_whole = (is_unchecked or is_intact(seal)) and group == {
            "zarr_format": 3,
            "node_type": "group",
            "attributes": seal,
        }
    except DamageError:
        raise
    except _FAULTS:
        is_whole = False
    if not is_whole:
        raise damaged(checkpoint, f"{checkpoint / SEAL} {ALTERED}")
    return seal


@dataclass(frozen=True)
class StoredTile:
    checkpoint: Location
    name: str
    checksum: str | None

    @contextlib.contextmanager
    def reading(self) -> Iterator[Any]:
        """Its Zarr group."""
        try:
            store = CheckedStore(functools.partial(self._read, self._listed()))
            yield zarr.open_group(store, mode="r", zarr_format=3, use_consolidated=False)
        except DamageError:
            raise
        except _FAULTS as error:
            raise damaged(self.checkpoint, f"in tile {self.name}, {error}") from error

    def check(self) -> None:
        with self.reading() as group:
            if listed := self._listed():
                for key in listed:
                    self._read(listed, key)
            else:
                folders = (path.name for path in (self.checkpoint / self.name).iterdir() if path.is_dir())
                arrays = {"positions", "first_plant", "columns", "plants", *folders}
                for array in (group[name] for name in sorted(arrays)):
                    for first in range(0, array.shape[0], array.chunks[0]):
                        array[first : first + array.chunks[0]]

    def _listed(self) -> Checksums | None:
        if not self.checksum:
            return None
        group = json.loads(_read(self.checkpoint, f"{self.name}/{SEAL}", self.checksum))
        return group["attributes"]["checksums"] | {SEAL: self.checksum}

    def _read(self, listed: Checksums | None, key: str) -> bytes | None:
        if listed is not None:
            return _read(self.checkpoint, f"{self.name}/{key}", listed[key]) if key in listed else None
        is_optional = "/" in key and not (self.checkpoint / self.name / key).parent.is_dir()
        return None if is_optional else _read(self.checkpoint, f"{self.name}/{key}")


def stored_tile(checkpoint: Location, seal: dict[str, Any], name: str) -> StoredTile:
    return StoredTile(checkpoint, name, seal.get("checksums", {}).get(name))


def _read(checkpoint: Location, name: str, *accepted: str) -> bytes:
    try:
        return read_matching(checkpoint / name, *accepted)
    except UnreadableError as fault:
        raise damaged(checkpoint, f"{checkpoint / name} {fault}") from fault

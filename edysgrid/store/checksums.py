"""What each year of a run wrote, with checksums, and what a user can still do when a file is not as it was written.

`run.json` has the checksum of each list in the folder `checksums`. There is a list for each year, and one, `start`, for
the files that are written once. The years that format 1 wrote have none.
"""

import contextlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import google_crc32c

from edysgrid.errors import DamageError
from edysgrid.store.files import Location, read_bytes, read_text

Checksums = dict[str, str]
"""By path."""

FOLDER, START = "checksums", "start"
MISSING, ALTERED = "is missing", "is damaged: it is not as the run wrote it"
_MOST_HELD = 1_000_000


def checksum(content: bytes) -> str:
    """The CRC-32C of all but the last four bytes, and then those: all files that end in their CRC have the same one."""
    return f"{google_crc32c.value(content[:-4]):08x}{content[-4:].hex()}"


def checksum_of_json(content: Any) -> str:
    """It does not depend on spaces, line ends or the order of keys."""
    return checksum(json.dumps(json.loads(json.dumps(content)), sort_keys=True).encode())


def with_checksum(keys: dict[str, Any]) -> dict[str, Any]:
    keys = {key: value for key, value in keys.items() if key != "checksum"}
    return keys | {"checksum": checksum_of_json(keys)}


def is_intact(keys: dict[str, Any]) -> bool:
    return keys.get("checksum") == with_checksum(keys)["checksum"]


class UnreadableError(Exception):
    """Its text ends the sentence that starts with the file's path."""


def read_matching(path: Location, *accepted: str) -> bytes:
    """With none that are `accepted`, any content will do."""
    try:
        content = read_bytes(path)
    except FileNotFoundError:
        raise UnreadableError(MISSING) from None
    except OSError as error:
        raise UnreadableError(f"cannot be read ({error.strerror or error})") from error
    if accepted and checksum(content) not in accepted:
        raise UnreadableError(ALTERED)
    return content


@dataclass(frozen=True)
class RunChecksums:
    """As one state of the manifest has them. It is small, for it goes to every worker that reads results."""

    root: Location
    lists: Mapping[str, str]
    rewritten: Mapping[str, list[str]]
    """The files that each resume writes again, with every checksum that they have had."""
    start_year: int
    checkpoints: tuple[int, ...]
    _held: dict[str, Checksums] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, root: Location, manifest: Mapping[str, Any]) -> "RunChecksums":
        lists, rewritten = manifest.get("checksums", {}), manifest.get("rewritten", {})
        return cls(root, lists, rewritten, manifest["scenario"]["start"], tuple(manifest["checkpoints"]))

    def listed(self, year: int | None) -> Checksums | None:
        """The files of a year or of the start, if they were recorded."""
        if (name := START if year is None else str(year)) not in self.lists:
            return None
        if (found := self._held.get(name)) is None:
            found = json.loads(self._read(f"{FOLDER}/{name}.json", year, self.lists[name]))
            if sum(map(len, list(self._held.values()))) > _MOST_HELD:
                self._held.clear()
            self._held[name] = found
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.root, self.lists, self.rewritten, self.start_year, self.checkpoints)

    def read(self, name: str, year: int | None) -> bytes:
        listed = self.listed(year) if name not in self.rewritten else None
        return self._read(name, year, *self.rewritten.get(name, [listed[name]] if listed and name in listed else []))

    def _read(self, name: str, year: int | None, *accepted: str) -> bytes:
        try:
            return read_matching(self.root / name, *accepted)
        except UnreadableError as fault:
            raise self.damage(name, str(fault), year) from fault

    def damage(self, name: str, fault: str, year: int | None) -> DamageError:
        if self._is_superseded(START if year is None else str(year)):
            return DamageError(f"{self.root}: this run has been replaced since it was opened. Open it again.")
        restore, again = "Restore it from a copy, or", "run resolved-scenario.toml again with --overwrite"
        if name in ("summaries/legend.json", "summaries/cells.npz"):
            saved = f"No results are lost. {restore} pass --resume, which writes it again"
        elif year is None:
            saved = f"The files in tables and the checkpoints are not affected. {restore} {again}"
        elif earlier := [each for each in self.checkpoints if each < year]:
            move = f"move away the checkpoints after {max(earlier)} and pass --resume"
            saved = f"It is of {year}, and other years are not affected. {restore} {move}"
        else:
            saved = f"It is of {year}, and other years and the checkpoints are not affected. {restore} {again}"
        return DamageError(f"{self.root / name} {fault}. {saved}.")

    def _is_superseded(self, name: str) -> bool:
        with contextlib.suppress(OSError, ValueError, AttributeError, KeyError):
            manifest = json.loads(read_text(self.root / "run.json"))
            return is_intact(manifest) and manifest["checksums"].get(name) != self.lists.get(name)
        return False

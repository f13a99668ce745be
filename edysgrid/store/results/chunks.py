"""Reading the files of a run's results, each checked against what its year wrote."""

import functools
import itertools
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import numcodecs

from edysgrid.store.checksums import ALTERED, MISSING, RunChecksums
from edysgrid.store.files import names_in
from edysgrid.store.results.metadata import CONSOLIDATED, Listing, checksum_of_listing, consolidate, dimensions, resized
from edysgrid.store.run_folder import times_a_year

RESULTS = "results.zarr"


def _if_whole(read: Callable[[], Listing], manifest: dict[str, Any]) -> Listing | None:
    try:
        # The manifest is replaced first, so it is what says how long the arrays are.
        listing = resized(read(), manifest["times_complete"], manifest.get("columns"))
        found, has_all = checksum_of_listing(listing), set(manifest["variables"]) <= dimensions(listing).keys()
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return listing if has_all and manifest.get("results_checksum", found) == found else None


class CheckedChunks:
    """Zarr takes a chunk that is not there for one of no data. Here it must be one that was never written."""

    def __init__(self, checksums: RunChecksums, manifest: dict[str, Any]) -> None:
        self._checksums, self._times = checksums, manifest["times_complete"]
        self._times_a_year = times_a_year(manifest)
        name = f"{RESULTS}/{CONSOLIDATED}"
        listing = _if_whole(lambda: json.loads(checksums.read(name, None)), manifest)
        if not listing and "results_checksum" in manifest:
            listing = _if_whole(lambda: consolidate(checksums.root / RESULTS), manifest)
        if not listing:
            raise checksums.damage(name, ALTERED if (checksums.root / name).exists() else MISSING, None)
        self.listing, self._dims = listing, dimensions(listing)

    def __call__(self, key: str) -> bytes | None:
        array, _, chunk = key.rpartition("/")
        if key == CONSOLIDATED or chunk.startswith(".") or array not in self._dims:
            found = self.listing if key == CONSOLIDATED else self.listing["metadata"].get(key)
            return None if found is None else json.dumps(found).encode()
        name, year = f"{RESULTS}/{key}", self.year_of(key)
        if (listed := self._checksums.listed(year)) is not None:
            return self._checksums.read(name, year) if name in listed else None
        return self._read_unlisted(array, chunk, year)

    def year_of(self, key: str) -> int | None:
        array, _, chunk = key.rpartition("/")
        if array == "time" or "time" not in self._dims[array]:
            return None
        return self._checksums.start_year + int(chunk.partition(".")[0]) // self._times_a_year

    def keys(self) -> Iterator[str]:
        """Of every chunk that there could be, year by year."""
        for time in (None, *range(self._times)):
            for array, dims in self._dims.items():
                if (time is None) == (array == "time" or "time" not in dims):
                    counts = [range(count) for count in self._chunk_counts(array)]
                    for chunk in itertools.product(*(counts if time is None else [[time], *counts[1:]])):
                        yield f"{array}/{'.'.join(map(str, chunk)) or 0}"

    def _chunk_counts(self, array: str) -> list[int]:
        described = self.listing["metadata"][f"{array}/.zarray"]
        return [math.ceil(size / max(n, 1)) for size, n in zip(described["shape"], described["chunks"], strict=True)]

    def _read_unlisted(self, array: str, chunk: str, year: int | None) -> bytes | None:
        """Format 1 has no checksums, but a chunk must unpack, and its fellows show whether it should be there."""
        name, described = f"{RESULTS}/{array}/{chunk}", self.listing["metadata"][f"{array}/.zarray"]
        if not (self._checksums.root / name).exists():
            if self._is_expected(array, chunk, year):
                raise self._checksums.damage(name, MISSING, year)
            return None
        content = self._checksums.read(name, year)
        try:
            # Blosc trusts the length in its header, and would read beyond a chunk that was cut short.
            if (codec := described["compressor"]) and codec["id"] == "blosc":
                if len(content) < 16 or int.from_bytes(content[12:16], "little") != len(content):
                    raise ValueError(name)
                numcodecs.get_codec(codec).decode(content)
        except (ValueError, RuntimeError, MemoryError) as error:
            raise self._checksums.damage(name, ALTERED, year) from error
        return content

    def _is_expected(self, array: str, chunk: str, year: int | None) -> bool:
        dims, described = self._dims[array], self.listing["metadata"][f"{array}/.zarray"]
        if year is None:
            # A coordinate that is all zeros or empty text is not written.
            return dims == [array] and (described["shape"][0] > 1 or array in ("time", "species", "x", "y"))
        place = self._place(array, chunk)
        return place in self._places or math.prod(self._chunk_counts(array)[1:]) == 1 or place[1:] == ("0",)

    def _place(self, array: str, chunk: str) -> tuple[str, ...]:
        """Where a chunk lies. Columns grow in number, so each time has its own."""
        time, *indexes = chunk.split(".")
        dims = self._dims[array]
        return (time, *indexes[:1]) if "column" in dims else ("", *indexes[: 2 if "x" in dims else 1])

    @functools.cached_property
    def _places(self) -> set[tuple[str, ...]]:
        """Those that any variable has at any time, and at cell resolution the checkpoints' tiles."""
        root, timed = self._checksums.root, [name for name, dims in self._dims.items() if "time" in dims[:-1]]
        places = {self._place(array, chunk) for array in timed for chunk in names_in(root / RESULTS / array)}
        if not any("column" in dims for dims in self._dims.values()):
            tiles = (names_in(root / "checkpoints" / f"{year}.zarr") for year in self._checksums.checkpoints)
            places |= {("", *name.split("-")) for names in tiles for name in names}
        return places

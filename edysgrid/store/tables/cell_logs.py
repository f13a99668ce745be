"""The files of tables with rows for every cell. Each year's text is added to the end."""

import functools
from collections.abc import Iterator, Sequence

import google_crc32c

from edysgrid.engine.stepping.cell_logs import Lines
from edysgrid.errors import InputError
from edysgrid.store.files import Location, append_file, cut_file

Mark = Sequence[int]
"""The length of a file at the end of some year, and its CRC-32C."""

EMPTY: Mark = (0, 0)
_BLOCK = 1 << 24


def extend_log(path: Location, mark: Mark, tiles: Sequence[Lines]) -> Mark:
    """In the same order whatever the tiling."""
    texts = [text for _, text in sorted((stretch for lines in tiles for stretch in lines), key=lambda pair: pair[0])]
    append_file(path, texts)
    return mark[0] + sum(map(len, texts)), functools.reduce(google_crc32c.extend, texts, mark[1])


def blocks_to(path: Location, mark: Mark) -> Iterator[bytes]:
    """Raises `InputError` at the end if the file is not what the run wrote."""
    left, checksum = mark[0], 0
    if path.is_file():
        with path.open("rb") as file:
            while left and (block := file.read(min(left, _BLOCK))):
                left, checksum = left - len(block), google_crc32c.extend(checksum, block)
                yield block
    if left or checksum != mark[1]:
        raise InputError(f"{path} is missing, or is not as the run wrote it. Put it back, or run with --overwrite.")


def check_log(path: Location, mark: Mark) -> None:
    for _ in blocks_to(path, mark):
        pass


def cut_log(path: Location, mark: Mark) -> None:
    if path.exists():
        cut_file(path, mark[0])

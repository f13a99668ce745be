"""Files on this machine or at an fsspec URL, written so that a reader never sees half of one."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

from upath import UPath
from zarr.storage import FsspecStore, LocalStore

from edysgrid.errors import InputError

Location: TypeAlias = Path
"""A URL is held as a `UPath`, which has the same methods."""


def locate(out: str | os.PathLike[str] | UPath) -> Location:
    if not isinstance(out, UPath) and "://" not in os.fspath(out):
        return Path(out).expanduser().absolute()
    try:
        url = UPath(out)
        if url.protocol in ("", "file", "local"):
            return Path(url.path).expanduser().absolute()
        url.exists()
    # Each file system's library has errors of its own.
    except Exception as error:
        raise InputError(
            f"{out}: cannot be reached ({error}). Check the URL, and its package and credentials."
        ) from error
    return cast(Location, url)


@contextlib.contextmanager
def writing_to(folder: Location) -> Iterator[None]:
    """Turns the system's refusals into messages."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        mend = "Every finished year is safe. Free some space, and then pass --resume" if is_full else "Check the folder"
        raise InputError(f"{folder}: cannot write here ({error.strerror or error}). {mend}.") from error


def is_local(path: Location) -> bool:
    return not isinstance(path, UPath)


def zarr_store(path: Location) -> Any:
    """For reading."""
    if isinstance(path, UPath):
        return FsspecStore.from_mapper(path.fs.get_mapper(path.path), read_only=True)
    return LocalStore(path, read_only=True)


def _created(path: Location) -> IO[bytes]:
    try:
        return path.open("wb")
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("wb")


def write_file(path: Location, *parts: bytes) -> None:
    """For a file that nothing refers to until it is complete."""
    with _created(path) as file:
        for part in parts:
            file.write(part)


@contextlib.contextmanager
def replacing(path: Location) -> Iterator[IO[bytes]]:
    """Whatever happens, the file is either as it was or has all the new content."""
    partial = path.with_name(f"{path.name}.partial")
    with _created(partial) as file:
        yield file
    if isinstance(path, UPath):
        path.fs.mv(cast(UPath, partial).path, path.path)
    else:
        partial.replace(path)


def replace_file(path: Location, content: str) -> None:
    with replacing(path) as file:
        file.write(content.encode())


def append_file(path: Location, parts: Sequence[bytes]) -> None:
    """An object store cannot, so there the file is written again."""
    if is_local(path) and path.exists():
        with path.open("ab") as file:
            file.writelines(parts)
    else:
        earlier = path.read_bytes() if path.exists() else b""
        with replacing(path) as whole:
            whole.writelines([earlier, *parts])


def cut_file(path: Location, length: int) -> None:
    if is_local(path):
        os.truncate(path, length)
    elif len(content := path.read_bytes()) > length:
        with replacing(path) as file:
            file.write(content[:length])


def read_text(path: Location) -> str:
    if isinstance(path, UPath):
        path.fs.invalidate_cache()
    return path.read_bytes().decode()


def remove(path: Location) -> None:
    if isinstance(path, UPath):
        path.fs.rm(path.path, recursive=True)
    elif path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()

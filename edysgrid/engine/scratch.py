"""Scratch files and folders, in a place that the user chose.

`tempfile` does not serve there on Windows. It takes a refusal to write for a clash of names, and tries some two
thousand million more. And its folders are their owner's alone, as is any file that is made in one and then moved out.
"""

import contextlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO


def scratch_file(folder: Path | None = None) -> IO[bytes]:
    """Open to write and read. The system reclaims it when it is closed, however the process ends."""
    delete_on_close = getattr(os, "O_TEMPORARY", None)
    if delete_on_close is None:
        return tempfile.TemporaryFile(dir=folder)
    path = _new_path(folder, ".edysgrid-")
    return open(path, "x+b", opener=lambda name, flags: os.open(name, flags | delete_on_close, 0o600))


def check_writable(folder: Path) -> None:
    """Raises the system's own error. Only a trial tells, for `os.access` knows nothing of Windows' permissions."""
    scratch_file(folder).close()


def new_folder(parent: Path | None = None, prefix: str = "edysgrid-") -> Path:
    """It is open to whoever `parent` is. With none, it is in the system's temporary folder, and is private."""
    folder = _new_path(parent, prefix)
    folder.mkdir(0o777 if parent else 0o700)
    return folder


@contextlib.contextmanager
def scratch_folder(parent: Path | None = None, prefix: str = "edysgrid-") -> Iterator[Path]:
    """A `new_folder` that is removed afterwards, but for any file that another program still has open."""
    folder = new_folder(parent, prefix)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _new_path(parent: Path | None, prefix: str) -> Path:
    return Path(parent or tempfile.gettempdir(), prefix + uuid.uuid4().hex[:12]).absolute()

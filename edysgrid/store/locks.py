"""One writer to a folder at a time. A lock never outlives its process for long, however that ends."""

import contextlib
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import Any

import psutil
from filelock import FileLock, Timeout

from edysgrid.errors import InputError
from edysgrid.store.files import Location, is_local, read_text, replace_file

LOCK = ".edysgrid.lock"
LEASE_S, RENEWAL_S = 120, 20


@contextlib.contextmanager
def locked(folder: Location, check: Callable[[], None] = lambda: None) -> Iterator[None]:
    """`check` raises if the folder may not be used, in which case nothing is added to it."""
    if not (folder / LOCK).exists():
        check()
    with (_file_lock if is_local(folder) else _lease)(folder):
        check()
        yield


class InUseError(InputError):
    pass


def _in_use(folder: Location, more: str = "") -> InUseError:
    return InUseError(f"{folder} is in use by a run that is still going{more}. Wait for it, or choose another folder.")


@contextlib.contextmanager
def _file_lock(folder: Location) -> Iterator[None]:
    lock = FileLock(folder / LOCK, blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise _in_use(folder) from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def _lease(folder: Location) -> Iterator[None]:
    """An object store has no locks, so the writer leaves a note that it keeps fresh."""
    path, ended = folder / LOCK, threading.Event()
    holder = {"host": socket.gethostname(), "process": os.getpid(), "run": uuid.uuid4().hex}

    def read() -> dict[str, Any]:
        with contextlib.suppress(FileNotFoundError, ValueError):
            return json.loads(read_text(path))
        return {}

    def renew() -> None:
        replace_file(path, json.dumps(holder | {"renewed": time.time()}))

    def keep_fresh() -> None:
        while not ended.wait(RENEWAL_S):
            with contextlib.suppress(OSError):
                renew()

    if _is_live(read()):
        raise _in_use(folder, f", or that was killed less than {LEASE_S} s ago")
    renew()
    if read().get("run") != holder["run"]:
        raise _in_use(folder)
    keeper = threading.Thread(target=keep_fresh, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()
        with contextlib.suppress(OSError):
            path.unlink()


def _is_live(lease: dict[str, Any]) -> bool:
    died_here = lease.get("host") == socket.gethostname() and not psutil.pid_exists(lease["process"])
    return bool(lease) and not died_here and time.time() - lease["renewed"] < LEASE_S

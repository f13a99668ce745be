"""One writer to a folder at a time. A lock never outlives its process for long, however that ends."""

import contextlib
import errno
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
from edysgrid.store.files import Location, is_local, read_text, remove, replace_file

LOCK = ".edysgrid.lock"
LEASE_S, RENEWAL_S, SETTLING_S = 120, 20, 1
# How shared file systems say that they have no `flock`. The last is Linux's ENOTSUPP, which has no name in Python.
_NO_FLOCK = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, 524}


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
    # Another node may lack the `flock` that this one has.
    _check_no_lease(folder)
    # filelock's own stand-in for `flock` is a file that only the killed run's node could clear.
    lock = FileLock(folder / LOCK, blocking=False, fallback_to_soft=False)
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(lock)
        except Timeout:
            raise _in_use(folder) from None
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            held.enter_context(_lease(folder, SETTLING_S))
        yield


@contextlib.contextmanager
def _lease(folder: Location, settling_s: float = 0) -> Iterator[None]:
    """Where there are no locks, the writer leaves a note that it keeps fresh. Of two at once, the later note stands."""
    path, ended = folder / LOCK, threading.Event()
    holder = {"host": socket.gethostname(), "process": os.getpid(), "run": uuid.uuid4().hex}

    def is_ours() -> bool:
        return _read_lease(folder).get("run") == holder["run"]

    def renew() -> None:
        replace_file(path, json.dumps(holder | {"renewed": time.time()}))

    def keep_fresh() -> None:
        while not ended.wait(RENEWAL_S):
            with contextlib.suppress(OSError):
                renew()

    _check_no_lease(folder)
    renew()
    time.sleep(settling_s)
    if not is_ours():
        raise _in_use(folder)
    keeper = threading.Thread(target=keep_fresh, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()
        with contextlib.suppress(OSError):
            if is_ours():
                remove(path)


def _read_lease(folder: Location) -> dict[str, Any]:
    # Windows does not let a locked file be read.
    with contextlib.suppress(FileNotFoundError, PermissionError, ValueError):
        if isinstance(lease := json.loads(read_text(folder / LOCK)), dict):
            return lease
    return {}


def _check_no_lease(folder: Location) -> None:
    if _is_live(_read_lease(folder)):
        raise _in_use(folder, f", or that was killed less than {LEASE_S} s ago")


def _is_live(lease: dict[str, Any]) -> bool:
    died_here = lease.get("host") == socket.gethostname() and not psutil.pid_exists(lease["process"])
    return bool(lease) and not died_here and time.time() - lease["renewed"] < LEASE_S

"""What a task can learn of the dask worker that it runs on, and how it keeps that worker."""

import contextlib
import time
from concurrent.futures import CancelledError

from distributed import get_worker, secede
from distributed.core import Status

from edysgrid.engine.execution.memory import free_bytes
from edysgrid.engine.execution.waiting import POLL_S

# dask starts to spill at 70 % of a worker's limit, and stops giving it tasks at 80 %.
SHARE_OF_WORKER_MEMORY = 0.65


def worker_room() -> tuple[int, int]:
    """Inside a task: the bytes that its worker can spare, and the threads that share them."""
    worker = get_worker()
    limit = worker.memory_manager.memory_limit
    return int(limit * SHARE_OF_WORKER_MEMORY) if limit else free_bytes(), worker.state.nthreads


def stop_if_cancelled(*_: object) -> None:
    """Inside a task, which dask cannot interrupt."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise CancelledError


def hold_worker() -> None:
    """A task that lasts until it is cancelled. An adaptive cluster never retires the worker of one that has seceded."""
    secede()
    worker = get_worker()
    with contextlib.suppress(CancelledError):
        while worker.status not in (Status.closing, Status.closed, Status.failed):
            stop_if_cancelled()
            time.sleep(POLL_S)

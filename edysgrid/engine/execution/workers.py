"""What a run asks of a dask cluster's workers."""

import contextlib
import uuid
from concurrent.futures import CancelledError

from distributed import Client, get_worker

import edysgrid
from edysgrid.engine.execution.memory import free_bytes
from edysgrid.errors import InputError
from edysgrid.store.files import Location, read_text, remove, write_file

# dask starts to spill at 70 % of a worker's limit, and stops giving it tasks at 80 %.
SHARE_OF_WORKER_MEMORY = 0.65


def check_workers(client: Client, folder: Location) -> None:
    """Wait for the first worker, and make sure that all have this version and see this very folder."""
    probe, token = folder / ".edysgrid.probe", uuid.uuid4().hex
    write_file(probe, token.encode())
    try:
        client.submit(int, pure=False).result()
        answers = client.run(_answer, probe, on_error="return")
    finally:
        remove(probe)
    for worker, answer in answers.items():
        if isinstance(answer, ImportError) or (isinstance(answer, tuple) and answer[0] != edysgrid.__version__):
            raise InputError(f"The worker {worker} lacks edysgrid {edysgrid.__version__}. Install the same on all.")
        if isinstance(answer, tuple) and answer[1] != token:
            raise InputError(
                f"{folder}: the worker {worker} cannot see this folder. Choose one that all machines share, or a URL."
            )


def _answer(probe: Location) -> tuple[str, str]:
    with contextlib.suppress(Exception):
        return edysgrid.__version__, read_text(probe)
    return edysgrid.__version__, ""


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

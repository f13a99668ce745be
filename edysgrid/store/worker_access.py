"""Whether a dask cluster's workers can write to a run's folder."""

import contextlib
import uuid

from distributed import Client

import edysgrid
from edysgrid.engine.execution.waiting import wait_for_workers
from edysgrid.errors import InputError
from edysgrid.store.files import Location, read_text, remove, write_file


def check_workers(client: Client, folder: Location) -> None:
    """Wait for the first worker, and make sure that all have this version and see this very folder."""
    probe, token = folder / ".edysgrid.probe", uuid.uuid4().hex
    write_file(probe, token.encode())
    try:
        wait_for_workers(client)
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

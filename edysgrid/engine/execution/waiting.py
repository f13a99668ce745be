"""Waiting on a dask cluster, which would itself wait for ever for a worker that has gone or is paused."""

import concurrent.futures
import contextlib
import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import dask
from dask.utils import format_time, parse_timedelta
from distributed import Client, Future, fire_and_forget

from edysgrid.errors import InputError, WorkerLostError

POLL_S = 0.5
PAUSE_S = 10
"""How long a paused worker is waited for, before its work goes to the others."""
WAIT_KEY, USUAL_WAIT = "edysgrid.worker-wait", "5 minutes"
"""In dask's configuration: how long a cluster may be without any worker that takes tasks."""
_WAIT_VARIABLE = "DASK_EDYSGRID__WORKER_WAIT"


def running_workers(client: Client) -> dict[str, int]:
    """The threads of each worker that takes tasks. One that is paused or retiring does not."""
    return _ask(client, "ncores_running")


def all_workers(client: Client) -> dict[str, int]:
    return _ask(client, "ncores")


def wait_for_workers(client: Client) -> dict[str, int]:
    """The running workers, as soon as there is one."""
    if running := running_workers(client):
        return running
    # An adaptive cluster starts a worker only for a task that waits. This one lasts until the real ones arrive.
    since, demand = time.monotonic(), client.submit(time.sleep, 4 * POLL_S, pure=False)
    try:
        while not (running := running_workers(client)):
            _check_wait(client, since)
            time.sleep(POLL_S / 5)
    except BaseException:
        cancel(client, [demand])
        raise
    fire_and_forget(demand)
    return running


def gather(client: Client, futures: "Sequence[Future[Any]]", pinned_to: Collection[str] = ()) -> list[Any]:
    """The results. Tasks that are `pinned_to` workers cannot do without any of them, and others need only one."""
    waiter = concurrent.futures.ThreadPoolExecutor(1)
    results = waiter.submit(client.gather, futures)
    waiter.shutdown(wait=False)
    last_at_work, stalled_since = time.monotonic(), defaultdict[str, float](time.monotonic)
    try:
        while not concurrent.futures.wait([results], POLL_S).done:
            present, running = all_workers(client).keys(), running_workers(client).keys()
            if lost := set(pinned_to) - present:
                raise WorkerLostError(min(lost))
            # A paused worker still finishes the tasks that it has begun.
            at_work = running | _executing(client, futures) if present - running else running
            for worker in at_work:
                stalled_since.pop(worker, None)
            stalled = [worker for worker in present - at_work if time.monotonic() - stalled_since[worker] > PAUSE_S]
            if paused := set(pinned_to).intersection(stalled):
                raise WorkerLostError(f"{min(paused)}, which dask has paused")
            if stalled and running and not pinned_to:
                client.run_on_scheduler(_move_tasks, stalled)
            if at_work:
                last_at_work = time.monotonic()
            elif not pinned_to:
                _check_wait(client, last_at_work)
        return list(results.result())
    finally:
        if not results.done() or results.exception():
            cancel(client, futures)


def cancel(client: Client, futures: "Collection[Future[Any]]") -> None:
    if client.status == "running":
        with contextlib.suppress(OSError):
            client.cancel(list(futures))
    for future in futures:
        future.release()


def _ask(client: Client, question: str) -> dict[str, int]:
    with contextlib.suppress(OSError):
        if client.status == "running" and client.scheduler:
            return dict(client.sync(getattr(client.scheduler, question)))
    raise InputError("The dask scheduler no longer answers. Start the cluster again, and then pass --resume.")


def _executing(client: Client, futures: "Sequence[Future[Any]]") -> set[str]:
    # A worker may go while it is asked, and the scheduler may not have heard of the tasks yet.
    with contextlib.suppress(OSError, KeyError):
        return set(client.call_stack(list(futures)))
    return set()


def _move_tasks(paused: list[str], dask_scheduler: Any) -> None:
    """dask's own work stealing leaves a worker one task for each thread, even if it is paused."""
    stealing, thieves = dask_scheduler.extensions.get("stealing"), list(dask_scheduler.running)
    for victim in filter(None, map(dask_scheduler.workers.get, paused)):
        for turn, task in enumerate(list(victim.processing)):
            if stealing and thieves and not task.worker_restrictions and str(task.key).startswith("edysgrid-"):
                stealing.move_task_request(task, victim, thieves[turn % len(thieves)])


def _check_wait(client: Client, since: float) -> None:
    given = dask.config.get(WAIT_KEY, USUAL_WAIT)
    try:
        wait_s = float(parse_timedelta(given))
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(f"{_WAIT_VARIABLE} ({WAIT_KEY}) is {given!r}. Give a time, such as 90s or 2h.") from None
    if time.monotonic() - since > wait_s:
        if all_workers(client):
            fault, mend = "only paused workers", "dask pauses those that are short of memory, so give them more"
        else:
            fault, mend = "no workers", "Start some"
        raise InputError(
            f"The cluster has had {fault} for {format_time(wait_s)}. {mend}, or set {_WAIT_VARIABLE} to a longer wait, "
            "such as 2h. A run can then be resumed from its last finished year: pass --resume."
        )

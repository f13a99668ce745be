"""Running one task for each tile on dask: on this machine's threads, or through a client."""

import functools
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import dask
from dask.delayed import Delayed, delayed

from edysgrid.errors import InputError

if TYPE_CHECKING:
    from distributed import Client


def task(function: Callable[..., Any], *inputs: Any) -> Delayed:
    """Bind plain arguments to `function` with `partial`: dask searches every one of `inputs` for tasks."""
    # Left to name a task itself, dask would print every array that the function holds.
    return delayed(function, pure=False)(*inputs, dask_key_name=f"edysgrid-{uuid.uuid4().hex}")


@dataclass(frozen=True)
class Scheduler:
    client: "Client | None" = None
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise InputError(f"Cannot run on {self.threads} threads. Give 1 or more.")

    def persist(self, tasks: Sequence[Delayed]) -> list[Delayed]:
        """Run the tasks, and leave their results where they were made."""
        if self.client:
            return list(self.client.persist(list(tasks)))
        return list(dask.persist(*tasks, scheduler="threads", num_workers=self.threads, optimize_graph=False))

    def share(self, value: object) -> Delayed:
        """Send once what many tasks will take as an input."""
        return self.persist([task(functools.partial(_given, value))])[0]

    def fetch(self, tasks: Sequence[Delayed]) -> list[Any]:
        """Run the tasks and return their results, raising if any failed."""
        if self.client:
            from edysgrid.engine.execution.waiting import gather

            futures = self.client.compute(list(tasks))
            try:
                return gather(self.client, futures)
            finally:
                for future in futures:
                    future.release()
        return list(dask.compute(*tasks, scheduler="threads", num_workers=self.threads, optimize_graph=False))

    def wait(self, persisted: Sequence[Delayed]) -> None:
        """Raise if any failed, which dask's own `wait` does not."""
        if self.client:
            self.fetch([task(bool, result) for result in persisted])


def _given(value: object) -> object:
    return value

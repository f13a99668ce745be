"""Clocks for the benchmarks."""

import os
import platform
import time
from collections.abc import Callable


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def least_cpu_s(work: Callable[[], object], prepare: Callable[[], object] = tuple, repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        prepare()
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)

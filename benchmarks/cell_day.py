"""CPU time for each cell-day of a whole run: reading inputs, dask, routing, results and checkpoints.

python benchmarks/cell_day.py path/to/scenario.toml [--years N] [--threads N]
"""

import platform
import tempfile
import time
from pathlib import Path

import click
import numpy as np
import pandas as pd

import edysgrid


def yardstick_ns() -> float:
    """CPU time for each value of a numpy exponential in cache, to tell a slow machine from a slow model."""
    values, repeats = np.linspace(-1, 1, 4096), 20_000
    began = time.process_time()
    for _ in range(repeats):
        np.exp(values)
    return (time.process_time() - began) / (repeats * len(values)) * 1e9


@click.command(help=__doc__.splitlines()[0])
@click.argument("path", type=click.Path(exists=True, path_type=Path))
@click.option("--years", type=int, help="Run fewer years than the scenario does.")
@click.option("--threads", type=int, default=1, show_default=True)
def main(path: Path, years: int | None, threads: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        edysgrid.run(edysgrid.load(path, years=1), Path(folder, "warm-up"), threads=threads, progress=False)
        click.echo(f"Warm-up year, with any compilation: {time.process_time() - began:.0f} s of CPU")

        before, began, wall = yardstick_ns(), time.process_time(), time.perf_counter()
        scenario = edysgrid.load(path, **({"years": years} if years else {}))
        results = edysgrid.run(scenario, Path(folder, "run"), threads=threads, progress=False)
        cpu, wall = time.process_time() - began, time.perf_counter() - wall
        cells = int(results["precipitation"].isel(time=0).count())

    days = len(pd.date_range(f"{scenario.start}-01-01", f"{scenario.start + scenario.years - 1}-12-31"))
    each_ns, yardstick = cpu / (cells * days) * 1e9, (before + yardstick_ns()) / 2
    click.echo(f"{platform.machine()}, Python {platform.python_version()}, {threads} thread(s)")
    click.echo(f"{cells:,} cells x {days:,} days: {cpu:.0f} s of CPU, {wall:.0f} s on the clock")
    click.echo(f"{each_ns / 1000:.2f} us of CPU for each cell-day")
    click.echo(f"That is {each_ns / yardstick:.0f} numpy exponentials, which took {yardstick:.2f} ns each in this run")


if __name__ == "__main__":
    main()

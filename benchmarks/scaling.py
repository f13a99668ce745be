"""How a scenario's cost grows with threads, cells and years, and the share of it that only one core can do."""

import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import click
import numpy as np
import rasterio
from timing import machine, timed_command, timed_run

import edysgrid
from edysgrid.engine.execution.executors import ThreadExecutor


def serial_share(scenario: Path, years: int) -> float:
    """Of one thread's time on the clock, the share that is spent outside the tiles' tasks."""
    in_tasks, for_each = [], ThreadExecutor._for_each

    def timed(executor: ThreadExecutor, function: Any) -> list[Any]:
        def timed_task(index: int) -> Any:
            began, result = time.perf_counter(), function(index)
            in_tasks.append(time.perf_counter() - began)
            return result

        return for_each(executor, timed_task)

    with mock.patch.object(ThreadExecutor, "_for_each", timed):
        clock_s = timed_run(scenario, threads=1, years=years).clock_s
    return 1 - sum(in_tasks) / clock_s


def tenfold(scenario: Path, folder: Path) -> dict[str, str]:
    """The scenario's rasters, ten times side by side, each the mirror of the last."""
    landscape, keys = edysgrid.load(scenario).landscape, {}
    for name in ("plots", "elevation", "management_units"):
        if path := getattr(landscape, name):
            with rasterio.open(path) as source:
                values, profile = source.read(1), source.profile | {"width": 10 * source.width}
            keys[name] = str(folder / f"{name}.tif")
            with rasterio.open(keys[name], "w", **profile) as copy:
                copy.write(np.pad(values, ((0, 0), (0, 9 * values.shape[1])), "symmetric"), 1)
    return keys


@click.command(help=__doc__)
@click.argument("scenario", type=click.Path(exists=True, path_type=Path))
@click.option("--years", type=int, default=2, show_default=True, help="The scenario must have ten times as many.")
@click.option("--serial-share-only", is_flag=True)
def main(scenario: Path, years: int, serial_share_only: bool) -> None:
    click.echo(machine())
    timed_run(scenario, threads=2, years=1)
    serial = serial_share(scenario, 5 * years)
    speedups = ", ".join(f"{1 / (serial + (1 - serial) / cores):.1f} on {cores:,}" for cores in (10, 100, 1000))
    click.echo(f"Serial share of {5 * years} years: {serial:.1%}. Amdahl's law allows a speed-up of {speedups} cores")
    if serial_share_only:
        return
    # In turns, and the best of each, for others may be using the machine.
    one, two = np.min([[timed_run(scenario, n, years=2 * years).clock_s for n in (1, 2)] for _ in range(3)], axis=0)
    click.echo(
        f"{2 * years} years take {one:.1f} s on one thread and {two:.1f} s on two: {one / two:.2f} times as fast"
    )
    with tempfile.TemporaryDirectory() as folder:
        wide = timed_run(scenario, 2, years=years, landscape=tenfold(scenario, Path(folder)))
        click.echo(f"Ten times the cells: {wide.cpu_s / timed_run(scenario, 2, years=years).cpu_s:.1f} times the CPU")
        short, long = (
            timed_command("run", scenario, "--out", Path(folder, str(count)), "--set", f"years={count}")
            for count in (years, 10 * years)
        )
    memory = long.peak_bytes / short.peak_bytes
    click.echo(
        f"Ten times the years: {long.clock_s / short.clock_s:.1f} times as long, in {memory:.2f} times the memory"
    )


if __name__ == "__main__":
    main()

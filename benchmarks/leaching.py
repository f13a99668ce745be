"""Time the soil column on a HYDRUS-1D case, beside its error; then a map of columns that all differ."""

import runpy
import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd
import rasterio
from affine import Affine
from timing import cpu_s, exponentials_s, machine, timed_command

WATER = ("cum_net_infiltration_cm", "cum_root_water_cm", "cum_bottom_out_cm")


@click.command(help=__doc__)
@click.argument("case", metavar="CASE_DIR", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--side", default=12, type=click.IntRange(min=1), show_default=True, help="Of the map, in cells.")
def main(case: Path, side: int) -> None:
    run_case = runpy.run_path(str(Path(__file__).parents[1] / "validation/leaching.py"))["run_case"]
    theirs = pd.read_csv(case / "cumulative.csv")
    worst, last, yardstick_s = (run_case(case) - theirs).abs().max(), theirs.iloc[-1], exponentials_s()
    click.echo(f"{machine()}; 1e8 exponentials take {yardstick_s:.2f} s")
    times = sorted(cpu_s(lambda: run_case(case)) for _ in range(5))
    water = max(worst[flux] / last[flux] for flux in WATER if last[flux])
    nitrogen = max(worst[f"cum_nh4_{fate}"] + worst[f"cum_no3_{fate}"] for fate in ("uptake", "leached"))
    click.echo(
        f"Case {case.name}: {times[2]:.2f} s of CPU ({times[0]:.2f} to {times[-1]:.2f}), "
        f"{times[2] / yardstick_s:.1f} times that. On its worst day, water is out by {water:.2%} of the total, and "
        f"nitrogen by {100 * nitrogen / (last['cum_nh4_in'] + last['cum_no3_in']):.2f} points"
    )
    with tempfile.TemporaryDirectory() as name:
        folder, place = Path(name), {"crs": "EPSG:32617", "transform": Affine(30, 0, 450_000, 0, -30, 3_170_000)}
        with rasterio.open(folder / "depth.tif", "w", "GTiff", side, side, 1, dtype="float64", **place) as raster:
            raster.write(1 + np.arange(side**2).reshape(1, side, side) / 100)
        timed_command("init", folder, "--model", "leaching")
        timed_command("run", folder, "--out", folder / "warm")
        keys = ("--set", 'landscape.depth="depth.tif"', "--set", f"engine.tile={max(side // 2, 1)}")
        each_s = timed_command("run", folder, "--out", folder / "run", *keys).clock_s / side**2 / 2
        click.echo(
            f"{side**2} lawns: {each_s:.3f} s by the clock for each and a year, {each_s / yardstick_s:.2f} times that"
        )


if __name__ == "__main__":
    main()

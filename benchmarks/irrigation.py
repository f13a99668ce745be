"""Time a year of irrigation demand on a made-up basin of 25,000 climate cells and 100,000 fields."""

import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pyogrio
import shapely
import xarray as xr
from timing import exponentials_s, machine, timed_command

from edysgrid.irrigation.factors import BUNDLED

ROWS, COLUMNS, CELL_DEGREES, FIELDS_A_SIDE = 250, 100, 0.005, 2
WEST, SOUTH, START = -119.8, 49.0, 2001

SCENARIO = """
model = "irrigation"
start = {start}
years = 1
landscape = {{ fields = "fields.gpkg" }}
weather = {{ file = "weather", units = "mm", temperature_units = "C" }}
output = {{ by = ["landscape", "purveyor", "subbasin", "crop"] }}
"""


def write_fields(path: Path, random: np.random.Generator) -> None:
    """Every crop, system and soil at random, in 35 districts and 79 sub-basins."""
    side = CELL_DEGREES / FIELDS_A_SIDE
    row, column = np.indices((ROWS * FIELDS_A_SIDE, COLUMNS * FIELDS_A_SIDE)).reshape(2, -1)
    west, south = WEST + side * column, SOUTH + side * row
    shapes = shapely.box(west, south, west + 0.9 * side, south + 0.9 * side)
    names = {name: pd.read_csv(BUNDLED / f"{name}s.csv")[name].to_numpy(object) for name in ("crop", "system", "soil")}
    columns = {name: random.choice(known, len(row)) for name, known in names.items()}
    columns |= {"purveyor": row * 35 // (row.max() + 1), "subbasin": row * 79 // (row.max() + 1)}
    columns |= {"elevation_m": 300.0 + 4 * column}
    values = list(columns.values())
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(columns), crs="EPSG:4326", geometry_type="Polygon")


def write_weather(folder: Path, year: int, as_ascii: bool, random: np.random.Generator) -> None:
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    shape, summer = (len(days), ROWS, COLUMNS), -np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365)
    mean = (10 + 11 * summer)[:, None, None] - np.arange(COLUMNS) / 20 + random.normal(0, 2.5, shape)
    grids = {
        "tmin": mean - 6,
        "tmax": mean + 6,
        "precip": (random.random(shape) < 0.25) * random.gamma(0.7, 5.5, shape),
    }
    if as_ascii:
        header = f"ncols {COLUMNS}\nnrows {ROWS}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {CELL_DEGREES}"
        for name, values in grids.items():
            for day, grid in zip(days, values, strict=True):
                np.savetxt(folder / f"{name}_{day:%Y%m%d}.asc", grid[::-1], "%.1f", header=header, comments="")
    else:
        north, east = (edge + CELL_DEGREES * (np.arange(size) + 0.5) for edge, size in ((SOUTH, ROWS), (WEST, COLUMNS)))
        arrays = {name: (("time", "lat", "lon"), values.astype(np.float32)) for name, values in grids.items()}
        xr.Dataset(arrays, {"time": days, "lat": north, "lon": east}).to_netcdf(folder / f"{year}.nc")


@click.command(help=__doc__)
@click.option("--years", default=5, type=click.IntRange(min=1), show_default=True)
@click.option("--ascii", "as_ascii", is_flag=True, help="Weather as daily ESRI ASCII grids, and not NetCDF.")
def main(years: int, as_ascii: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, random = Path(name), np.random.default_rng(1)
        write_fields(folder / "fields.gpkg", random)
        (folder / "weather").mkdir()
        for year in range(START, START + years):
            write_weather(folder / "weather", year, as_ascii, random)
        (folder / "scenario.toml").write_text(SCENARIO.format(start=START))
        timed_command("init", folder / "warm", "--model", "irrigation")
        timed_command("run", folder / "warm", "--out", folder / "warm/run", "--set", "years=1")
        yardstick_s = exponentials_s()
        click.echo(f"{machine()}; 1e8 exponentials take {yardstick_s:.2f} s")
        for count in dict.fromkeys((1, years)):
            run = timed_command("run", folder, "--out", folder / f"run{count}", "--set", f"years={count}")
            each_s = run.clock_s / count
            click.echo(
                f"{count} years, from the command's start to its tables: {each_s:.1f} s a year, "
                f"{each_s / yardstick_s:.1f} times that, in {run.peak_bytes / 1e9:.2f} GB"
            )
        click.echo(timed_command("check", folder).output.splitlines()[-2])


if __name__ == "__main__":
    main()

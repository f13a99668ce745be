"""Time five years of the savanna's plot of 4 by 7 m, and then a year of a larger one."""

import statistics
import tempfile
from pathlib import Path

import click
from timing import exponentials_s, machine, timed_command

from edysgrid.savanna.setup.example import scattered_plants


@click.command(help=__doc__)
@click.option("--side", default=64, type=click.IntRange(min=1), show_default=True, help="Of the larger plot, in m.")
def main(side: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed_command("init", folder, "--model", "savanna")
        run = ("run", folder, "--out", folder / "run", "--overwrite", "--set", "start_month=1")
        timed_command(*run, "--set", "years=1")
        yardstick_s = exponentials_s()
        click.echo(f"{machine()}; 1e8 exponentials take {yardstick_s:.2f} s")
        times = [timed_command(*run, "--set", "years=5").clock_s for _ in range(5)]
        click.echo(
            f"Five years, from the command's start to its tables: {statistics.median(times):.2f} s "
            f"({min(times):.2f} to {max(times):.2f}), {statistics.median(times) / yardstick_s:.1f} times that"
        )
        (folder / "plants.csv").write_text(scattered_plants(side, side))
        large = timed_command(*run, "--set", "years=1", "--set", f"landscape={{width_m={side},length_m={side}}}")
        click.echo(
            f"A year of {side} by {side} m: {large.clock_s:.1f} s, {large.clock_s / yardstick_s:.0f} times that, "
            f"in {large.peak_bytes / 1e9:.2f} GB"
        )


if __name__ == "__main__":
    main()

"""Time a year of the forest model on a million cells: the example valley, repeated, with all its disturbances."""

import re
import statistics
import tempfile
from pathlib import Path

import click
from timing import exponentials_s, machine, timed_command

from edysgrid.forest.setup.example import example_files
from edysgrid.inputs.example_files import write_files

NO_LOGS = "output.logs = { biomass = 0, pools = 0, flux = 0, summary = 0 }"
SUMMARY = "output.logs = { biomass = 0, pools = 0, flux = 0, summary = 1 }"


@click.command(help=__doc__)
@click.option("--years", default=40, type=click.IntRange(min=1), show_default=True)
@click.option("--side", default=1008, type=click.IntRange(min=40), show_default=True, help="Cells, with the lakes.")
def main(years: int, side: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, example_files(side, side))
        timed_command("init", folder / "warm", "--model", "forest-carbon")
        timed_command("run", folder / "warm", "--out", folder / "warm/run", "--set", "years=20")
        yardstick_s = exponentials_s()
        click.echo(f"{machine()}; 1e8 exponentials take {yardstick_s:.2f} s")
        checked = timed_command("check", folder, "--set", NO_LOGS, "--set", f"years={years}").output.splitlines()
        click.echo("\n".join(line for line in checked if line.startswith(("Cells", "Spin-up", "Memory"))))
        for title, logs in (("No ForCS logs", NO_LOGS), ("With log_Summary every year", SUMMARY)):
            out = folder / "run"
            run = timed_command("run", folder, "--out", out, "--overwrite", "--set", f"years={years}", "--set", logs)
            each = [float(found) for found in re.findall(r"done in ([\d.]+) s", (out / "run.log").read_text())]
            each_s = run.clock_s / years
            click.echo(
                f"{title}: {each_s:.2f} s a year from the command's start to its tables, {each_s / yardstick_s:.1f} "
                f"times that, in {run.peak_bytes / 1e9:.2f} GB; the median year took {statistics.median(each):.1f} s, "
                f"and the slowest {max(each):.1f} s"
            )


if __name__ == "__main__":
    main()

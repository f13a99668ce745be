"""The memory that `check` predicts, beside the most that the run then holds, and how long each command takes."""

import re
import tempfile
from pathlib import Path

import click
from timing import machine, timed_command


@click.command(help=__doc__)
@click.argument("scenario", type=click.Path(exists=True, path_type=Path))
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE")
def main(scenario: Path, assignments: tuple[str, ...]) -> None:
    options = [word for assignment in assignments for word in ("--set", assignment)]
    needed = re.search(r"Memory needed: about ([\d.,]+) (.)B.*", timed_command("check", scenario, *options).output)
    assert needed
    predicted = float(needed[1].replace(",", "")) * {"M": 1e6, "G": 1e9}[needed[2]]
    with tempfile.TemporaryDirectory() as out:
        run = timed_command("run", scenario, "--out", out, *options)
    click.echo(f"{machine()}; --help takes {timed_command('--help').clock_s:.2f} s, and the run {run.clock_s:.1f} s")
    click.echo(
        f"{needed[0]}\nUsed: {run.peak_bytes / 1e9:.2f} GB. Predicted over used: {predicted / run.peak_bytes:.2f}"
    )


if __name__ == "__main__":
    main()

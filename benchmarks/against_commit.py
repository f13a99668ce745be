"""A whole run's time beside that of an earlier commit, in alternating turns, and whether their results differ."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import click
from timing import machine

ROOT = Path(__file__).resolve().parents[1]
TURNS = 5
# These say when the run was made, or by which version.
NOT_RESULTS = ("run.log", "run.json", "resolved-scenario.toml", "legend.json", ".zattrs", ".zmetadata")


def seconds(source: Path, out: Path, arguments: list[str]) -> tuple[float, float]:
    """CPU and elapsed time of the command in a process of its own, from its imports to its last table."""
    command = [sys.executable, "-P", "-m", "edysgrid", "run", *arguments, "--out", str(out), "--overwrite"]
    before = os.times()
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(source)}, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu_s, after.elapsed - before.elapsed


def differing(one: Path, other: Path) -> tuple[list[Path], int]:
    """The files that are not the same in two run folders, and how many there are in all."""
    paths = {path.relative_to(run) for run in (one, other) for path in run.rglob("*") if path.is_file()}
    paths = {path for path in paths if path.name not in NOT_RESULTS}

    def content(path: Path) -> bytes | None:
        return path.read_bytes() if path.exists() else None

    return sorted(path for path in paths if content(one / path) != content(other / path)), len(paths)


@click.command(help=__doc__)
@click.argument("commit")
@click.argument("scenario", type=click.Path(exists=True, resolve_path=True))
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a scenario key.")
def main(commit: str, scenario: str, assignments: tuple[str, ...]) -> None:
    arguments = [scenario, "--threads", "1", *(word for each in assignments for word in ("--set", each))]
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, "edysgrid"], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as temporary, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        folder = Path(temporary)
        files.extractall(folder, filter="data")
        versions = [(folder, folder / "then"), (ROOT, folder / "now")]
        for source, out in versions:
            seconds(source, out, [*arguments, "--set", "years=1"])
        then, now = zip(*([seconds(*version, arguments) for version in versions] for _ in range(TURNS)), strict=True)
        changed, count = differing(folder / "then", folder / "now")
    click.echo(machine())
    for kind, old, new in zip(("CPU", "elapsed"), zip(*then, strict=True), zip(*now, strict=True), strict=True):
        for name, times in ((commit, old), ("This checkout", new)):
            click.echo(f"{name}: {min(times):.1f} s {kind} at best, and {max(times):.1f} s at worst")
        click.echo(f"Ratio of the best, {kind}: {min(new) / min(old):.3f}")
    click.echo(f"{len(changed)} of {count:,} files differ" + "".join(f"\n  {path}" for path in changed[:10]))


if __name__ == "__main__":
    main()

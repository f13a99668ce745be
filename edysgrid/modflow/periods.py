"""The blocks of MODFLOW's input files that hold for a stress period."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from edysgrid.modflow.steps import Steps

_PERIOD = re.compile(r"(?im)^([ \t]*(?:begin|end)[ \t,]+period[ \t,]+)(\d+)")
_BLOCK = re.compile(r"(?ims)^[ \t]*begin[ \t,]+period\b.*?^[ \t]*end[ \t,]+period\b[^\n]*")


def renumber_periods(path: Path, steps: Steps) -> None:
    """A period's input holds until the next's, so it moves to the period's first step."""

    def first_step(found: re.Match[str]) -> str:
        period = int(found[2]) - 1
        return f"{found[1]}{np.searchsorted(steps.period, period) + 1 + max(period - steps.period[-1], 0)}"

    path.write_text(_PERIOD.sub(first_step, path.read_text("latin-1")), "latin-1")


def add_periods(path: Path, blocks: Iterable[str | None]) -> None:
    with path.open("a", encoding="latin-1") as file:
        for number, block in enumerate(blocks, start=1):
            if block is not None:
                file.write(f"BEGIN period {number}\n{block}\nEND period {number}\n")


def remove_periods(path: Path) -> None:
    path.write_text(_BLOCK.sub("", path.read_text("latin-1")), "latin-1")

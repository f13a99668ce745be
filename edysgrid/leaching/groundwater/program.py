"""Finding MODFLOW 6 and flopy, and running the one on what the other wrote."""

import contextlib
import importlib.util
import re
import shutil
import subprocess
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edysgrid.errors import InputError

_TO_GET = (
    "Install it with `conda install -c conda-forge modflow6`, or with flopy's `get-modflow :python`. Then put it on "
    "the PATH, or give groundwater.mf6 its path."
)
_MOST_QUOTED = 600
_FLOPY = threading.RLock()


def find_mf6(given: str | None, scenario: Path) -> str:
    if importlib.util.find_spec("flopy") is None:
        raise InputError(f"{scenario}: groundwater needs flopy. Install it with `pip install flopy`.")
    if found := shutil.which(given or "mf6") or (given and shutil.which("mf6", path=given)):
        return str(Path(found).absolute())
    lack = f"{given} is no program that can be run" if given else "there is no mf6 on the PATH"
    raise InputError(f"{scenario}: groundwater needs MODFLOW 6, and {lack}. {_TO_GET}")


@contextlib.contextmanager
def flopy() -> Iterator[Any]:
    """Its simulations share tables, so an ensemble's threads take turns."""
    with _FLOPY, warnings.catch_warnings():
        import flopy

        # It turns on the warnings that other libraries mean for its own authors.
        warnings.filterwarnings("ignore", category=DeprecationWarning)
        yield flopy


def run_mf6(program: str, folder: Path) -> tuple[str, int] | None:
    """If it fails: what it said, and the stress period that it had reached."""
    try:
        done = subprocess.run([program], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    except OSError as error:
        raise InputError(f"{program}: it cannot be run ({error.strerror}). {_TO_GET}") from error
    said = (done.stdout + done.stderr).decode(errors="replace")
    if not done.returncode and "Normal termination" in said:
        return None
    periods = re.findall(r"Stress period:\s*(\d+)", said)
    report = said.partition("ERROR REPORT:")[2].partition("UNIT ERROR")[0] or said[-_MOST_QUOTED:]
    return " ".join(report.split())[:_MOST_QUOTED] or f"exit status {done.returncode}", int(
        periods[-1]
    ) if periods else 0

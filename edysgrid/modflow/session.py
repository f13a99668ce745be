"""A flow model that is being stepped, in a process of its own.

MODFLOW's library holds one simulation, changes the working folder, and ends the process at any fault in its input.
"""

import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import weakref
from pathlib import Path
from typing import Any

from edysgrid.modflow.program import error_report

# The library's own messages go to the second.
_PRINTED = ("printed.txt", "mfsim.stdout")
_WAIT_S = 10


class StoppedError(RuntimeError):
    """The message is what MODFLOW said."""


class NotConvergedError(StoppedError):
    pass


class Session:
    def __init__(self, folder: Path, is_scratch: bool, *arguments: Any) -> None:
        """The `arguments` are those of a `Library`. A scratch folder goes when the session does."""
        self.folder, paths = folder, [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        with (folder / _PRINTED[0]).open("wb") as printed:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", "from edysgrid.modflow.library import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=printed,
                cwd=folder,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self.close = weakref.finalize(self, _end, self._process, folder if is_scratch else None)
        self._send((arguments, folder if is_scratch else None))

    def call(self, method: str, *arguments: Any) -> Any:
        """One of `Library`'s."""
        self._send((method, arguments))
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError) as error:
            status = self._process.wait()
            files = (self.folder / name for name in _PRINTED if (self.folder / name).exists())
            printed, *own = (file.read_text(errors="replace") for file in files)
            said = (
                printed.strip().splitlines()[-1]
                if "Traceback (most" in printed
                else error_report(printed + "".join(own))
            )
            raise StoppedError(said or f"exit status {status}") from error

    def _send(self, message: Any) -> None:
        assert self._process.stdin
        # If it has ended, the next answer says why.
        with contextlib.suppress(OSError):
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()


def _end(process: "subprocess.Popen[bytes]", scratch: Path | None) -> None:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    try:
        process.wait(_WAIT_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)

"""Runs and clusters in processes of their own."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]

# Runs the command, but calls `act` just before its n-th change to a file in the run folder whose path matches.
_INTERRUPTED = """
import fnmatch, os, resource, signal, sys, time
from edysgrid.cli import main

pattern, left, act = sys.argv[1], [int(sys.argv[2])], sys.argv[3]

def watch(event, details):
    writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
    if (writes or event in ("os.rename", "os.remove")) and fnmatch.fnmatch(f"{event} {details[0]}", pattern):
        left[0] -= 1
        if left[0] == 0:
            exec(act)

# A job in the background inherits a SIGINT that is ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
if "RLIMIT_CORE" in act:
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
sys.addaudithook(watch)
main(sys.argv[4:])
"""
KILL = "os.kill(os.getpid(), signal.SIGKILL)"
FILL_DISK = "resource.setrlimit(resource.RLIMIT_FSIZE, (150, 150))"
# The system then kills the process in the middle of a write, with the file cut short.
KILL_WHILE_WRITING = f"resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); {FILL_DISK}"


def start(*arguments, at=("", 0), act=""):
    command = [sys.executable, "-c", _INTERRUPTED, *map(str, (*at, act, *arguments))]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    """Its exit status and its errors."""
    errors = process.communicate(timeout=300)[1]
    return process.returncode, errors


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextlib.contextmanager
def local_cluster():
    """The address of one started by the script that users have."""
    command = [sys.executable, ROOT / "cluster/local.py", "--workers", "2", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        try:
            yield script.stdout.readline().split()[-1]
        finally:
            script.terminate()

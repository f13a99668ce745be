"""A shared file system that has no `flock` is imitated, and so is another node's name."""

import errno
import fcntl
import json
import socket
import subprocess
import sys
import time

import pytest

from edysgrid.store import locks
from edysgrid.store.locks import LEASE_S, LOCK, InUseError, locked
from tests.processes import wait_until

ON_ANOTHER_NODE = """
import errno, fcntl, pathlib, socket, sys
from edysgrid.store.locks import locked

def flock(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")

fcntl.flock, socket.gethostname = flock, lambda: "another-node"
with locked(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    input()
"""


def fail_flock(monkeypatch, number=errno.ENOSYS):
    def flock(*_):
        raise OSError(number, errno.errorcode[number])

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(locks, "SETTLING_S", 0)


def assert_refused(folder):
    with pytest.raises(InUseError), locked(folder):
        pass


def let_time_pass(monkeypatch, seconds):
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + seconds)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_one_run_holds_the_folder_at_a_time(tmp_path, monkeypatch, number):
    fail_flock(monkeypatch, number)
    for _ in range(2):
        with locked(tmp_path / "new"):
            assert_refused(tmp_path / "new")
            assert_refused(tmp_path / "new")


def test_a_live_run_holds_the_folder_for_longer_than_one_lease(tmp_path, monkeypatch):
    fail_flock(monkeypatch)
    monkeypatch.setattr(locks, "RENEWAL_S", 0.01)
    with locked(tmp_path):
        let_time_pass(monkeypatch, 10 * LEASE_S)
        wait_until(lambda: time.time() - json.loads((tmp_path / LOCK).read_text())["renewed"] < LEASE_S)
        assert_refused(tmp_path)


def test_a_node_that_has_flock_heeds_one_that_has_none(tmp_path, monkeypatch):
    fail_flock(monkeypatch)
    with locked(tmp_path):
        monkeypatch.undo()
        assert_refused(tmp_path)


def test_of_two_runs_that_start_at_once_the_earlier_gives_way(tmp_path, monkeypatch):
    fail_flock(monkeypatch)
    rival = json.dumps({"host": "another-node", "process": 1, "run": "rival", "renewed": time.time()})
    monkeypatch.setattr(time, "sleep", lambda _: (tmp_path / LOCK).write_text(rival))
    assert_refused(tmp_path)
    assert (tmp_path / LOCK).read_text() == rival


def test_another_fault_of_flock_is_not_hidden(tmp_path, monkeypatch):
    fail_flock(monkeypatch, errno.EIO)
    with pytest.raises(OSError, match="EIO"), locked(tmp_path):
        pass


@pytest.mark.long
def test_the_lock_of_a_run_that_was_killed_on_another_node_runs_out(tmp_path, monkeypatch):
    fail_flock(monkeypatch)
    command = [sys.executable, "-c", ON_ANOTHER_NODE, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        assert other.stdout.readline() == "held\n"
        assert_refused(tmp_path)
        other.kill()
    let_time_pass(monkeypatch, LEASE_S)
    with locked(tmp_path):
        assert json.loads((tmp_path / LOCK).read_text())["host"] == socket.gethostname()

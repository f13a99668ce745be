"""Run folders at fsspec URLs. Its file system in memory stands for an object store."""

import json
import os
import socket
import subprocess
import sys
import time
import uuid

import pytest
import xarray as xr
from upath import UPath

import edysgrid
from edysgrid.store.locks import LEASE_S, LOCK
from tests.scenarios import assert_same_run


@pytest.fixture
def url():
    return f"memory://{uuid.uuid4().hex}/run"


def test_a_run_is_written_extended_exported_and_replaced(hillside, hillside_run, url, command, tmp_path):
    assert command("run", hillside, "--out", url, "--set", "years=1").exit_code == 0
    assert "already holds a run" in command("run", hillside, "--out", url).stderr
    assert command("run", hillside, "--out", url, "--resume").exit_code == 0
    assert_same_run(UPath(url), hillside_run)
    assert xr.open_zarr(f"{url}/results.zarr").sizes["time"] == 2
    assert "2001 done" in (UPath(url) / "run.log").read_text()
    assert command("export", url, "runoff", "--out", tmp_path / "runoff.tif").exit_code == 0
    edysgrid.run(edysgrid.load(hillside, years=1), url, overwrite=True, progress=False)
    assert [path.name for path in (UPath(url) / "checkpoints").iterdir()] == ["2000.zarr"]


def test_an_ensemble_is_written_and_replaced(hillside, url):
    for seeds in ([1, 2], [3]):
        members = edysgrid.run_ensemble(
            edysgrid.load(hillside, years=1), url, seeds=seeds, overwrite=True, progress=False
        )
        assert members["seed"].to_numpy().tolist() == seeds


def test_a_lease_holds_until_it_is_stale_or_its_process_has_died(hillside, url):
    scenario = edysgrid.load(hillside, years=1)

    def run_after(host, process, age_s):
        lease = {"host": host, "process": process, "run": "another", "renewed": time.time() - age_s}
        (UPath(url) / LOCK).write_text(json.dumps(lease))
        edysgrid.run(scenario, url, resume=True, progress=False)

    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    for host, process in (("elsewhere", ended.pid), (socket.gethostname(), os.getpid())):
        with pytest.raises(edysgrid.InputError, match="in use by a run"):
            run_after(host, process, 0)
    run_after("elsewhere", ended.pid, LEASE_S + 1)
    run_after(socket.gethostname(), ended.pid, 0)
    assert not (UPath(url) / LOCK).exists()


def test_an_unknown_protocol_is_refused(hillside, command):
    done = command("run", hillside, "--out", "nosuchstore://runs/1")
    assert (done.exit_code, "nosuchstore://runs/1: cannot be reached" in done.stderr) == (2, True)

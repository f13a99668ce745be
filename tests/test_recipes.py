"""What is in `cluster/`. SLURM's two commands are imitated, and the Kubernetes job is read as its controller would."""

import importlib.util
import os
import runpy
import subprocess
import sys

import pytest
import yaml
from click.testing import CliRunner

from tests.processes import ROOT

# Like Ctrl-C on Windows, `interrupt_main` does not wake a thread that waits on a lock.
CTRL_C_ON_WINDOWS = """
import _thread, runpy, signal, sys, threading
from unittest import mock

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.modules["distributed"] = mock.MagicMock()
with mock.patch("click.echo", lambda _: threading.Timer(0.5, _thread.interrupt_main).start()):
    runpy.run_path(sys.argv[1])["main"]([])
"""
UNTIL_A_SECOND_JOB = """
import runpy, sys, time
import edysgrid

def watch_workers(scenario, out, client, resume):
    seen = set()
    while len(seen) < 2:
        seen.update(client.nthreads())
        time.sleep(0.05)
    print(*seen)

edysgrid.run = watch_workers
runpy.run_path(sys.argv[1])["main"](sys.argv[2:])
"""
SBATCH = """#!/bin/sh
cp "$1" "$0.$$"
bash "$0.$$" > "$0.$$.log" 2>&1 &
echo "Submitted batch job $!"
"""


@pytest.fixture(scope="module")
def slurm():
    return runpy.run_path(str(ROOT / "cluster/slurm.py"))


@pytest.mark.long
def test_ctrl_c_stops_the_local_cluster_on_windows():
    subprocess.run([sys.executable, "-c", CTRL_C_ON_WINDOWS, ROOT / "cluster/local.py"], check=True, timeout=60)


def test_a_walltime_has_any_of_sbatchs_forms(slurm):
    minutes = {
        "90": 90,
        "90:30": 90.5,
        "04:00:00": 240,
        "1-2": 1560,
        "1-2:30": 1590,
        "1-0:0:30": 1440.5,
        "UNLIMITED": 0,
    }
    assert {walltime: slurm["walltime_seconds"](walltime) / 60 for walltime in minutes} == minutes


def test_the_slurm_recipe_names_what_it_lacks(slurm, monkeypatch):
    monkeypatch.setitem(sys.modules, "cryptography", None)
    done = CliRunner().invoke(slurm["main"], ["scenario.toml", "--out", "out", "--interface", "lo"])
    assert (done.exit_code, "pip install dask-jobqueue cryptography" in done.stderr) == (1, True)


@pytest.mark.long
def test_a_slurm_job_that_reaches_its_walltime_is_replaced(hillside, tmp_path, monkeypatch):
    if not importlib.util.find_spec("dask_jobqueue"):
        pytest.skip("needs dask-jobqueue")
    # No job is killed here. Each worker has to leave by itself.
    for name, script in {"sbatch": SBATCH, "scancel": "#!/bin/sh\n"}.items():
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT", "0.1s")
    options = ["--out", "out", "--interface", "lo", "--jobs", "1", "--cores", "4", "--walltime", "0:04"]
    command = [sys.executable, "-c", UNTIL_A_SECOND_JOB, ROOT / "cluster/slurm.py", hillside, *options]
    done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True, timeout=200)
    assert [address.rpartition(":")[0] for address in done.stdout.split()] == ["tls://127.0.0.1"] * 2
    assert len(list(tmp_path.glob("sbatch.*.log"))) >= 2


def test_the_kubernetes_job_fails_at_once_on_a_bad_scenario_and_keeps_the_message(tmp_path, command):
    parts = yaml.safe_load_all((ROOT / "cluster/kubernetes.yaml").read_text())
    job = next(part["spec"] for part in parts if part["kind"] == "Job")
    pod, rules = job["template"]["spec"], job["podFailurePolicy"]["rules"]
    (check,), (run,) = pod["initContainers"], pod["containers"]

    def action(container, exit_code):
        codes = ((rule["action"], rule["onExitCodes"]) for rule in rules if "onExitCodes" in rule)
        met = (act for act, on in codes if on["containerName"] == container["name"] and exit_code in on["values"])
        return next(met, "Count")

    (tmp_path / "scenario.toml").write_text("years = 'many'")
    done = command(*(word.replace("/data", str(tmp_path)) for word in check["command"][1:]))
    assert action(check, done.exit_code) == "FailJob"
    # A run that is refused for now, stopped, or killed.
    assert [action(run, code) for code in (2, 130, 137)] == ["Count"] * 3
    assert pod["restartPolicy"] == "Never"
    assert {each["terminationMessagePolicy"] for each in (check, run)} == {"FallbackToLogsOnError"}

"""Real workers on loopback, which dask pauses, retires or does not have."""

import contextlib
import functools
import threading
import time
from unittest import mock

import dask
import pytest
from distributed import Client, LocalCluster

import edysgrid
from edysgrid.engine.execution import cluster as executors
from edysgrid.engine.execution import waiting
from edysgrid.engine.execution.scheduling import Scheduler, task
from edysgrid.engine.execution.waiting import running_workers
from edysgrid.errors import WorkerLostError
from edysgrid.runner import Run
from tests.processes import local_cluster, wait_until
from tests.scenarios import assert_same_run

pytestmark = pytest.mark.long
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def scenario(hillside):
    return edysgrid.load(hillside, engine={"tile": 5})


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster() as address, Client(address) as client:
        yield client


@pytest.fixture
def client(two_workers, monkeypatch):
    monkeypatch.setattr(waiting, "PAUSE_S", 0.5)
    yield two_workers
    resume(two_workers, *two_workers.nthreads())


def set_threshold(client, workers, share):
    client.run(lambda dask_worker: setattr(dask_worker.memory_manager, "memory_pause_fraction", share), workers=workers)


def pause(client, *workers):
    """As dask does it, for want of memory."""
    set_threshold(client, list(workers), 1e-9)
    wait_until(lambda: not running_workers(client).keys() & set(workers))


def resume(client, *workers):
    set_threshold(client, list(workers), 0.8)
    wait_until(lambda: running_workers(client).keys() >= set(workers))


def run(scenario, out, client, acts, **how):
    """Each act follows the month of its number. Returns how many months were worked."""
    months = []

    def on_month(month):
        months.append(month)
        acts.get(len(months), lambda: None)()

    Run(scenario, out, Scheduler(client)).complete(on_month=on_month, **how)
    return len(months)


@contextlib.contextmanager
def once(condition, act):
    thread = threading.Thread(target=lambda: (wait_until(condition), act()), daemon=True)
    thread.start()
    yield
    thread.join()


def tiles_held(client):
    return sum(client.run(lambda: len(executors._on_worker)).values())


def test_a_worker_that_is_paused_at_the_start_gets_tiles_once_it_resumes(scenario, hillside_run, tmp_path, client):
    worker, stores = min(client.nthreads()), []
    pause(client, worker)
    acts = dict.fromkeys([2, 14], lambda: stores.append(tiles_held(client))) | {3: lambda: resume(client, worker)}
    assert run(scenario, tmp_path, client, acts) == 24
    assert stores == [1, 2]
    assert_same_run(tmp_path, hillside_run)


def test_a_worker_that_is_paused_for_good_costs_the_months_since_the_checkpoint(
    scenario, hillside_run, tmp_path, client
):
    worker = min(client.nthreads())
    assert run(scenario, tmp_path, client, {15: lambda: pause(client, worker)}) == 24 + 3
    assert f"{worker}, which dask has paused" in (tmp_path / "run.log").read_text()
    assert tiles_held(client) == 0
    assert_same_run(tmp_path, hillside_run)


def test_a_short_pause_costs_no_work(scenario, hillside_run, tmp_path, client, monkeypatch):
    monkeypatch.setattr(waiting, "PAUSE_S", 200)
    worker = min(client.nthreads())
    later = threading.Timer(1.5, set_threshold, (client, [worker], 0.8))
    assert run(scenario, tmp_path, client, {15: lambda: (pause(client, worker), later.start())}) == 24
    assert_same_run(tmp_path, hillside_run)


def test_a_run_waits_for_its_only_worker_to_resume(scenario, hillside_run, tmp_path, client):
    (only, other), log = client.nthreads(), tmp_path / "run.log"
    pause(client, other)
    with once(lambda: log.exists() and "Lost the worker" in log.read_text(), lambda: resume(client, only)):
        run(scenario, tmp_path, client, {15: lambda: pause(client, only)})
    assert_same_run(tmp_path, hillside_run)


def test_a_run_whose_workers_all_stay_paused_stops_and_is_resumed(scenario, hillside_run, tmp_path, client):
    workers = list(client.nthreads())
    with dask.config.set({waiting.WAIT_KEY: "1s"}), pytest.raises(edysgrid.InputError, match=r"only paused.*--resume"):
        run(scenario, tmp_path, client, {15: lambda: pause(client, *workers)})
    resume(client, *workers)
    assert run(scenario, tmp_path, client, {}, resume=True) == 12
    assert_same_run(tmp_path, hillside_run)


def test_a_worker_that_is_paused_in_a_long_task_is_left_to_finish_it(tmp_path, client):
    only, other = client.nthreads()
    begun, go_on = tmp_path / "begun", tmp_path / "go on"

    def long_task():
        begun.touch()
        while not go_on.exists():
            time.sleep(0.05)
        return "done"

    future = client.submit(long_task, workers=[only])
    wait_until(begun.exists)
    pause(client, only, other)
    threading.Timer(2.5, go_on.touch).start()
    assert waiting.gather(client, [future], pinned_to=[only]) == ["done"]


def test_a_member_that_waits_on_a_paused_worker_goes_to_another(tmp_path, client):
    """Each of two workers has begun one task, and has another in hand."""
    worker, go_on = min(client.nthreads()), tmp_path / "go on"

    def member(number):
        (tmp_path / str(number)).touch()
        while not go_on.exists():
            time.sleep(0.05)
        return number

    with once(lambda: len(list(tmp_path.iterdir())) == 2, lambda: (pause(client, worker), go_on.touch())):
        assert Scheduler(client).fetch([task(functools.partial(member, n)) for n in range(4)]) == [0, 1, 2, 3]


def test_an_adaptive_cluster_starts_from_nothing(scenario, hillside_run, tmp_path):
    with LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=1, interval="200ms")
        edysgrid.run(scenario, tmp_path, client, progress=False)
    assert_same_run(tmp_path, hillside_run)


@pytest.fixture
def in_this_process():
    """Workers that are quick to start."""
    how = {"processes": False, "protocol": "tcp://", "threads_per_worker": 1}
    with LocalCluster(n_workers=5, **how, **LOOPBACK) as cluster, Client(cluster) as client:
        yield client


def test_an_adaptive_cluster_keeps_the_workers_that_hold_tiles_and_no_longer(
    scenario, hillside_run, tmp_path, in_this_process
):
    """The run is idle, as when it routes a large landscape, until the one worker with no tile has been retired."""
    client = in_this_process

    def idle():
        client.cluster.adapt(minimum=0, maximum=5, interval="100ms")
        wait_until(lambda: len(client.nthreads()) < 5)
        time.sleep(1)

    assert run(scenario, tmp_path, client, {15: idle}) == 24
    assert_same_run(tmp_path, hillside_run)
    wait_until(lambda: not client.nthreads())


def test_a_run_outlasts_workers_that_end_one_after_another(hillside, hillside_run, tmp_path, in_this_process):
    client = in_this_process
    acts = dict.fromkeys([13, 14, 15, 16], lambda: client.retire_workers([min(client.nthreads())]))
    assert run(edysgrid.load(hillside, engine={"tile": 4}), tmp_path, client, acts) == 24 + 4
    assert_same_run(tmp_path, hillside_run)


def test_a_run_gives_up_on_a_year_in_which_it_keeps_losing_workers(scenario, tmp_path, in_this_process, monkeypatch):
    monkeypatch.setattr(executors.ClusterExecutor, "fill", mock.Mock(side_effect=[WorkerLostError("")] * 20))
    with pytest.raises(edysgrid.InputError, match="keeps losing workers"):
        run(scenario, tmp_path, in_this_process, {})
    assert (tmp_path / "run.log").read_text().count("Going back") == 3 + 5


def test_a_run_whose_workers_have_all_gone_stops(scenario, tmp_path, in_this_process):
    client, stops = (
        in_this_process,
        functools.partial(pytest.raises, edysgrid.InputError, match=r"no workers.*--resume"),
    )

    def end_all():
        for worker in list(client.cluster.workers.values()):
            client.sync(worker.close)

    with dask.config.set({waiting.WAIT_KEY: "0.5s"}):
        with stops():
            run(scenario, tmp_path / "run", client, {15: end_all})
        assert edysgrid.open_results(tmp_path / "run").sizes["time"] == 1
        with stops():
            edysgrid.run_ensemble(scenario, tmp_path / "members", client, seeds=[1])
        with stops():
            edysgrid.Model(scenario, client)
    with dask.config.set({waiting.WAIT_KEY: "a while"}), pytest.raises(edysgrid.InputError, match="Give a time"):
        waiting.wait_for_workers(client)

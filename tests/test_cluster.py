"""A real scheduler and worker processes, on loopback."""

import numpy as np
import pytest
from distributed import Client, LocalCluster

import edysgrid
from tests.scenarios import assert_same_run


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_a_cluster_gives_the_same_results(hillside, hillside_run, tmp_path, command, client):
    options = ("--out", tmp_path, "--set", "engine.tile=5", "--scheduler", client.scheduler.address)
    assert command("run", hillside, *options).exit_code == 0
    assert_same_run(tmp_path, hillside_run)


@pytest.mark.parametrize("resolution", ["cell", "plot"])
def test_a_managed_model_steps_alike_on_a_cluster(estate, client, resolution):
    scenario = edysgrid.load(estate, resolution=resolution, engine={"tile": 5})
    here, there = edysgrid.Model(scenario), edysgrid.Model(scenario, client)
    here.step(10)
    there.step(10)
    np.testing.assert_array_equal(there.state.biomass, here.state.biomass)


def test_an_ensemble_runs_on_a_cluster(hillside, hillside_run, tmp_path, client):
    edysgrid.run_ensemble(hillside, tmp_path, client, seeds=[0, 1])
    assert_same_run(tmp_path / "members/1", hillside_run)

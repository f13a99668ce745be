"""Section 4.20, step 2A, on cells of 10 m."""

import math

import numpy as np
import pytest
from pytest import approx

from edysgrid.edys.fire.wildfire import Wildfire
from edysgrid.edys.management.activities import NaturalFire
from edysgrid.edys.management.schedule import Entry
from edysgrid.engine.state.months import months_of
from edysgrid.engine.stepping.random_numbers import uniform
from edysgrid.spatial.terrain import Terrain
from tests.scenarios import stepped, write_scenario


def fires(zones, *entries, years=20, fuel=1.0, elevation=0.0):
    """The burn of each month. An entry is the zones that it covers, and its keys."""
    cells, elevation = zones.size, elevation + np.zeros(zones.shape)
    terrain = Terrain.of(np.ones(zones.shape, bool), elevation, 10.0, 10.0)
    wildfire = Wildfire(1, 0.1, np.arange(cells), zones.ravel(), np.full(cells, 100.0), elevation.ravel(), terrain)
    due = [
        Entry(1, NaturalFire(type="natural_fire", **keys), None, None, np.isin([0, 1, 2], covered), 0, 0)
        for covered, keys in entries
    ]
    burnability = (fuel + np.zeros(zones.shape)).ravel()
    return np.array([wildfire.burn(month, due, burnability)[0].reshape(zones.shape) for month in months_of(1, years)])


def near(share, probability, trials):
    return abs(share - probability) < 4 * math.sqrt(probability * (1 - probability) / trials)


def test_the_random_stream_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [uniform(np.uint64(1234567), draw) for draw in range(3)] == [(bits >> 11) / 2**53 for bits in published]


@pytest.mark.parametrize(("probability", "least", "most"), [(0.22, 0, 0), (0.25, 0.2, 0.8), (0.28, 1, 1)])
def test_fire_begins_to_cross_at_the_threshold_of_bond_percolation(probability, least, most):
    """A square is crossed half the time at the threshold, which is 0.2504 with eight neighbours."""
    zones = np.zeros((128, 128), int)
    zones[:, 0] = 1
    lit = {"ignitions_per_km2": 1e6, "ignition_factor": 10, "spread_probability": probability}
    burns = fires(zones, ([1], lit), years=5)
    assert burns[:, :, 0].all()
    assert least <= burns[:, :, -1].any(axis=1).mean() <= most


def test_there_is_one_trial_a_month_at_the_guides_probability():
    burns = fires(np.zeros((3, 3), int), ([0], {"spread_probability": 0}), years=200, fuel=2.0)
    assert burns.sum(axis=(1, 2)).max() == 1
    assert near(burns.sum() / len(burns), 0.1 * 2, len(burns))
    assert all(near(share, 0.2 / 9, len(burns)) for share in burns.mean(axis=0).ravel())


def test_a_unit_raises_or_suppresses_ignition():
    zones = np.repeat([[0, 1, 2]], 500, axis=0)
    everywhere = {"ignitions_per_km2": 2000, "spread_probability": 0}
    burns = fires(zones, ([0, 1, 2], everywhere), ([1], {"ignition_factor": 5}), ([2], {"ignition_factor": 0}))
    usual, raised, suppressed = burns.mean(axis=(0, 1))
    assert near(usual, 1 - math.exp(-0.2 * 0.1), 500 * 240)
    assert near(raised, 1 - math.exp(-0.2 * 0.5), 500 * 240)
    assert suppressed == 0


def test_by_default_spread_has_the_probability_of_ignition():
    lit = {"ignitions_per_km2": 1e6, "ignition_factor": 10}
    burns = fires(np.array([[1, 0, 2]]), ([1], lit), ([2], {"ignition_factor": 0, "ignitions_per_km2": 0}), years=200)
    assert near(burns[:, 0, 1].mean(), 0.1, len(burns))
    assert not burns[:, 0, 2].any()


@pytest.mark.parametrize(
    ("shape", "keys", "pull"),
    [
        ((1, 3), {"wind_effect": 1, "wind_from_deg": 270}, 1.0),
        ((3, 1), {"wind_effect": 1, "wind_from_deg": 180}, -1.0),
        ((1, 3), {"slope_effect": 2}, 2 * 0.3),
    ],
)
def test_wind_and_slope_pull_the_fire(shape, keys, pull):
    """The ground rises to the east or the south, which is where the last cell is."""
    lit = {"ignitions_per_km2": 1e6, "ignition_factor": 10, "spread_probability": 0.3} | keys
    burns = fires(np.reshape([0, 1, 0], shape), ([1], lit), years=200, elevation=np.reshape([0, 3, 6], shape))
    first, _, last = burns.mean(axis=0).ravel()
    assert near(last, 0.3 * math.exp(pull), len(burns))
    assert near(first, 0.3 * math.exp(-pull), len(burns))


@pytest.mark.parametrize("order", [1, -1])
def test_between_units_that_differ_fire_spreads_as_in_the_guide(order):
    lit = {"ignitions_per_km2": 1e6, "ignition_factor": 10}
    entries = [([1], lit | {"spread_probability": 5}), ([2], {"ignition_factor": 0})]
    burns = fires(np.array([[1, 0, 2]]), *entries[::order], years=50)
    assert near(burns[:, 0, 1].mean(), 0.1, len(burns))


def test_fire_crosses_tile_borders_and_stops_at_thin_fuel(tmp_path):
    grid = np.ones((5, 9))
    grid[:, 6] = 2
    wild = {"type": "natural_fire", "unit": 1, "ignition_factor": 1e3, "spread_probability": 1e3}
    plots = {1: (139, {"DISP": 300}), 2: (139, {"DISP": 20})}
    scenario = write_scenario(tmp_path, plots, grid=grid, units=np.eye(5, 9)[[0, 0, 0, 0, 0]], activity=[wild])
    burned = stepped(scenario, 1, "burned", engine={"tile": 2})["burned"]
    assert burned.mean("y").to_numpy() == approx([1] * 6 + [0] * 3)


def test_the_burn_follows_the_seed_and_not_the_tiles(tmp_path):
    wild = {"type": "natural_fire", "ignitions_per_km2": 3000, "spread_probability": 0.2}
    scenario = write_scenario(tmp_path, {1: (139, {"DISP": 200})}, grid=np.ones((12, 12)), activity=[wild])
    whole, tiled, other = (
        stepped(scenario, 1, "burned", seed=seed, engine={"tile": tile})["burned"]
        for seed, tile in [(1, 64), (1, 5), (2, 64)]
    )
    assert 0 < whole.mean() < 1
    assert whole.equals(tiled)
    assert not whole.equals(other)

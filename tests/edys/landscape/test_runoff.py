"""Section 4.18, on cells of 10 m."""

import math

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from edysgrid.edys.constants import Constants
from edysgrid.edys.landscape.daily_fields import DailyField
from edysgrid.edys.landscape.routing import Surface
from edysgrid.edys.landscape.runoff import Runoff, RunoffSource
from edysgrid.engine.state.layout import Layout
from edysgrid.spatial.terrain import Terrain
from tests.edys.landscape.loads import litter_of, soil_of

ROWS, COLUMNS = np.mgrid[:9, :9].astype(float)
RADIUS = np.hypot(ROWS - 4, COLUMNS - 4)
SPOT = (RADIUS == 0) * 10.0
# A cell on a plane of slope 0.1 splits its water three ways, each with a drop of 1 m.
PLANE_POWER = (0.1 + 2 * 0.1 / math.sqrt(2)) / 3


class Storm:
    """Runoff (mm) routed over soil of two 25 mm layers, each with 1,000 g/m2 of humus and 50 of its nitrogen."""

    def __init__(self, elevation, *days, fill_pits=True, bare=1.0, litter=1e4, inside=None):
        self.inside = inside = np.isfinite(elevation) if inside is None else inside
        layout = Layout(xr.DataArray(inside, dims=("y", "x")), 64)
        surfaces = Surface.zeros(layout.size)
        surfaces["litter_mobility"] = surfaces["soil_mobility"] = 1
        surfaces["litter"] = litter_of(litter=litter, litter_nitrogen=0.02 * litter)
        surfaces["soil"] = soil_of(25, humus=1000, humus_nitrogen=50)
        daily = np.stack([np.broadcast_to(day, inside.shape)[inside] for day in days], axis=1)
        runoff = Runoff(layout, Terrain.of(inside, elevation, 10.0, 10.0), fill_pits, Constants().as_record())
        fields = map(DailyField.of, (daily, daily * 0 + bare))
        (self.arrivals,), moved = runoff.route([RunoffSource(elevation[inside], None, surfaces, *fields)])
        self.moved = {transport.material: transport for transport in moved}
        self.ponded = self.grid(self.arrivals.ponded_mm)
        if erosion := self.arrivals.erosion:
            self.change = self.grid(erosion.elevation_change_mm)
            self.litter_lost = self.grid(litter * erosion.losses["litter_share"])

    def grid(self, values):
        grid = np.full(self.inside.shape, np.nan)
        grid[self.inside] = values
        return grid


def test_on_a_plane_all_water_leaves_and_the_source_loses_its_load():
    storm = Storm(100 - ROWS, SPOT, bare=0.5)
    assert (storm.moved["water"].left_cells, storm.moved["water"].crossed_edge) == approx((1, 1))
    assert storm.change[4, 4] == approx(-10 * 0.5 * PLANE_POWER * 0.1)
    assert storm.litter_lost[4, 4] == approx(10 * 1000 * 0.5 * PLANE_POWER * 0.025)
    assert not storm.change[:4].any()


@pytest.mark.parametrize("mm", [0.01, 10])
def test_all_that_is_shed_upslope_flows_through_the_next_row(mm):
    storm = Storm(100 - ROWS, mm * (RADIUS == 0))
    assert storm.grid(storm.arrivals.flow_mm).sum(axis=1) == approx([0] * 4 + [mm] * 5)


def test_soil_and_litter_carry_their_nitrogen():
    moved = Storm(100 - ROWS, SPOT).moved
    soil_kg = moved["sediment"].left_cells * 1000 / 25
    assert moved["soil_organic_matter"].left_cells == approx(soil_kg)
    assert moved["nitrogen"].left_cells == approx(0.05 * soil_kg + 0.02 * moved["litter"].left_cells)


def test_water_is_shared_among_lower_neighbours_by_their_drop():
    elevation = np.full((9, 9), 100.0)
    elevation[3, 4], elevation[5, 5] = 97, 99
    ponded = Storm(elevation, SPOT, fill_pits=False).ponded
    assert (ponded[3, 4], ponded[5, 5], ponded.sum()) == approx((7.5, 2.5, 10))


def test_a_cone_sheds_and_wears_alike_on_every_side():
    storm = Storm(100 - RADIUS, 5.0)
    assert storm.moved["water"].crossed_edge == approx(81 * 100 * 0.005)
    assert storm.change == approx(storm.change.T)
    assert storm.change == approx(storm.change[::-1])
    assert storm.change[4, 4] == approx(-5 * 0.1 * 0.1)


def test_a_kept_pit_gathers_the_water_and_the_sediment():
    storm = Storm(100 + RADIUS, 5.0, fill_pits=False)
    assert storm.ponded == approx(SPOT / 10 * 81 * 5)
    assert storm.change[4, 4] > 0
    assert storm.change.sum() == approx(0, abs=1e-9)


def test_a_filled_pit_passes_the_water_on_and_traps_the_sediment():
    elevation = 100 - ROWS
    elevation[5, 3:6] = 80
    storm = Storm(elevation, SPOT)
    assert not storm.ponded.any()
    assert storm.moved["water"].crossed_edge == approx(1)
    assert storm.change[5, 3:6].sum() == approx(-storm.change[4, 4])


def test_a_flat_drains_without_erosion_unless_pits_are_kept():
    flat = np.full((9, 9), 100.0)
    storm = Storm(flat, 5.0)
    assert storm.moved["water"].crossed_edge == approx(81 * 100 * 0.005)
    assert not storm.change.any()
    assert Storm(flat, 5.0, fill_pits=False).ponded == approx(np.full((9, 9), 5))


def test_water_leaves_by_a_nodata_hole():
    funnel = np.where(RADIUS == 0, np.nan, 100 + RADIUS)
    storm = Storm(funnel, 5.0, fill_pits=False)
    assert storm.moved["water"].crossed_edge == approx(80 * 100 * 0.005)
    assert np.isfinite(storm.change[RADIUS > 0]).all()


def test_higher_ground_outside_the_domain_is_no_outlet():
    storm = Storm(100 + RADIUS, 5.0, fill_pits=False, inside=RADIUS < 3)
    assert storm.moved["water"].crossed_edge == 0


def test_a_cell_cannot_lose_more_than_it_has():
    storm = Storm(1000 - 50 * ROWS, SPOT * 100, litter=3.0)
    assert (storm.change[4, 4], storm.litter_lost[4, 4]) == approx((-50, 3))


def test_each_event_runs_over_the_ground_that_the_last_one_left():
    elevation = np.full((9, 9), 100.0)
    elevation[4, 5] = 99
    first = 1000 * 0.1 * 0.1
    second = 1000 * (1 - 2 * first / 1000) / 10 * 0.1
    assert Storm(elevation, SPOT * 100, SPOT * 100, fill_pits=False).change[4, 5] == approx(first + second)


def test_a_trickle_moves_water_alone():
    storm = Storm(100 - ROWS, 0.05)
    assert storm.arrivals.erosion is None
    assert storm.moved["water"].crossed_edge == approx(81 * 100 * 0.00005)


@pytest.mark.parametrize("fill_pits", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_all_that_leaves_cells_arrives_or_crosses_the_edge(seed, fill_pits):
    random = np.random.default_rng(seed)
    elevation = np.where(random.random((9, 9)) < 0.1, np.nan, random.normal(100, 3, (9, 9)).round(seed % 2))
    storm = Storm(elevation, *random.exponential(20, (3, 9, 9)), fill_pits=fill_pits, litter=50.0)
    moving = {material for material, moved in storm.moved.items() if moved.left_cells}
    assert moving == {"water", "sediment", "litter", "soil_organic_matter", "nitrogen"}
    for moved in storm.moved.values():
        assert moved.left_cells >= 0
        assert moved.reached_cells + moved.crossed_edge == approx(moved.left_cells, rel=1e-12)
    assert -np.nansum(storm.change) / 10 == approx(storm.moved["sediment"].crossed_edge)

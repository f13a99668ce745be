"""What passes between the land and MODFLOW, against analytical solutions and MODFLOW's own output."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import exp1

import edysgrid
from edysgrid.modflow.program import flopy
from tests.edys.aquifer.valleys import (
    BARE,
    FOOT,
    GROUND_M,
    SOUTH,
    WEST,
    load,
    modflows_budget,
    river,
    run,
    well,
    write_land,
    write_model,
    zigzags,
)
from tests.scenarios import contents

pytestmark = [pytest.mark.usefixtures("mf6"), pytest.mark.long]
AREA_M2 = 600.0**2


def no_rain(days):
    return np.zeros(len(days))


def volumes_m3(results, name, cell_m2=1e4):
    return results[name].sum(["y", "x"]).to_numpy() * cell_m2 / 1000


@pytest.mark.parametrize("kind", ["own", "built"])
def test_with_no_plants_the_drawdown_is_that_of_theis(tmp_path, kind):
    path = write_land(tmp_path, (41, 41), 25.0, BARE, rain=no_rain)
    keys = {"well": [well(1000, 512.5, 512.5)]}
    if kind == "own":
        outer = 25 * 1.2 ** np.arange(1, 22)
        widths, corner = np.concatenate([outer[::-1], [25] * 41, outer]), outer.sum()
        grid = {"shape": (83, 83), "size": widths, "xorigin": WEST - corner, "yorigin": SOUTH - corner}
        write_model(
            tmp_path, head=GROUND_M - 30, botm=GROUND_M - 100, k=5.0, specific_yield=0.1, convertible=False, **grid
        )
    else:
        aquifer = {"conductivity_m_day": 1, "specific_yield": 0.1, "thickness_m": 500, "margin_m": 7000}
        keys |= {"aquifer": aquifer, "depth": 30}
    drawdown = run(path, **keys)[0].water_table_depth.to_numpy() - 30
    for month, days in ((5, 182), (11, 366)):
        for down, across in ((0, 4), (3, 4), (8, 0), (10, 10), (0, 20)):
            theis = 1000 / (4 * np.pi * 500) * exp1((25 * np.hypot(down, across)) ** 2 * 0.1 / (4 * 500 * days))
            assert drawdown[month, 20 + down, 20 + across] == approx(theis, rel=0.02)


@pytest.mark.parametrize("origin_m", [1.0, FOOT], ids=["origin in metres", "origin in feet"])
def test_the_exchange_is_modflows_own_budget_on_a_rotated_grid_in_feet(tmp_path, origin_m):
    def add(mf6, flow):
        river((GROUND_M - 1) / FOOT, 4e4)(mf6, flow)
        mf6.ModflowGwfrcha(flow, recharge=0.002, pname="rain")
        mf6.ModflowGwfevta(flow, surface=0.0, rate=0.001, depth=1.0, pname="plants")

    path = write_land(tmp_path, rain=lambda days: 90.0 * (days.day_of_year % 25 == 0))
    grid = {"shape": (11, 13), "size": 370.0, "angrot": 30.0, "length_units": "feet"}
    grid |= {"xorigin": (WEST + 20) / origin_m, "yorigin": (SOUTH - 600) / origin_m}
    heights = {
        "top": GROUND_M / FOOT,
        "botm": (GROUND_M - np.array([1.5, 20, 60])) / FOOT,
        "head": (GROUND_M - 1) / FOOT,
    }
    model = write_model(tmp_path, add, periods=[(45.0, 2, 1.0), (100.5, 3, 1.5), (300.0, 1, 1.0)], **grid, **heights)
    before = contents(model)
    assert "RAIN, PLANTS" in str(load(path))
    results, table = run(path, well=[well(300, layer=3)], keep_files="kept")
    own = modflows_budget(tmp_path / "kept") * FOOT**3
    for ours, column, term in [
        ("drainage", "recharge_m3", "RCH(EDYS_RECHARGE)_IN"),
        ("groundwater_uptake", "withdrawal_m3", "EVT(EDYS_UPTAKE)_OUT"),
    ]:
        volumes = volumes_m3(results, ours)
        assert volumes.sum() > 0.05 * AREA_M2
        assert own[term].to_numpy() == approx(volumes, rel=1e-6, abs=1e-6)
        assert table[column].to_numpy() == approx(volumes, rel=1e-6, abs=1e-6)
    days, beyond_m2 = own.index.days_in_month.to_numpy(), 11 * 13 * (370 * FOOT) ** 2 - AREA_M2
    assert own["WEL(EDYS_WELLS)_OUT"].to_numpy() == approx(300 * days, rel=1e-6)
    assert own["RCHA(RAIN)_IN"].to_numpy() == approx(0.002 * FOOT * beyond_m2 * days, rel=1e-6)
    assert table.other_withdrawal_m3.to_numpy() == approx(0.001 * FOOT * beyond_m2 * days, rel=1e-6)
    assert table.boundary_inflow_m3.to_numpy() == approx(own["GHB(GHB_0)_IN"].to_numpy(), rel=1e-6, abs=1e-6)
    assert abs(table.residual_m3).max() < 1e-6 * own["TOTAL_IN"].min()
    assert contents(model) == before


def test_with_nothing_to_exchange_the_heads_are_those_of_the_model_run_alone(tmp_path):
    """It begins before the run, with a steady period, and has a time series and stress periods that are not months.

    Its multi-aquifer well and its inactive cells both change how MODFLOW numbers its heads.
    """

    def add(mf6, flow):
        wells = {1: [((0, 2, 4), -0.01)], 2: [((0, 3, 3), -0.02)], 3: []}
        mf6.ModflowGwfwel(flow, stress_period_data=wells)
        bore = {"packagedata": [(0, 0.2, GROUND_M - 80, GROUND_M - 30, "THIEM", 1)], "perioddata": [(0, "rate", -1e-3)]}
        mf6.ModflowGwfmaw(flow, connectiondata=[(0, 0, (0, 4, 2), GROUND_M, GROUND_M - 80, 0.0, 0.0)], **bore)
        series = {"timeseries": [(0, GROUND_M - 30), (800 * day, GROUND_M - 26)], "time_series_namerecord": "stage"}
        series |= {"filename": "stage.ts", "interpolation_methodrecord": "linear"}
        mf6.ModflowGwfghb(
            flow, stress_period_data=[((0, row, 0), "stage", 0.01) for row in range(6)], timeseries=series
        )

    path, day = write_land(tmp_path, plants=BARE, rain=no_rain), 86_400.0
    periods = [(days * day, days, 1.0) for days in (10, 75, 140, 212)]
    keys = {"time_units": "seconds", "k": 1e-4, "head": GROUND_M - 10, "botm": GROUND_M - 80, "shape": (6, 7)}
    keys["idomain"] = 1 * (np.arange(42).reshape(1, 6, 7) % 21 != 6)
    model = write_model(tmp_path, add, periods=periods, steady=[0], start="1999-10-22", **keys)
    depth = run(path)[0].water_table_depth.to_numpy()
    subprocess.run(["mf6"], cwd=model, check=True, capture_output=True)
    with flopy() as package, package.utils.HeadFile(model / "own.hds") as file:
        heads = file.get_alldata()[:, 0, :, :6]
    ends = (pd.date_range("2000-01-31", periods=12, freq="ME") - pd.Timestamp("1999-10-22")).days
    assert np.ptp(depth) > 3
    assert depth == approx(GROUND_M - heads[ends], abs=1e-6)


def test_a_steady_first_period_sets_the_first_heads_with_the_models_own_recharge(tmp_path):
    """Dupuit's mound between a fixed head and a divide, on a grid of vertices that is coarser than ours."""

    def add(mf6, flow):
        mf6.ModflowGwfchd(flow, stress_period_data=[((0, 0), GROUND_M - 30)])
        mf6.ModflowGwfrcha(flow, recharge=0.001)

    vertices = [(2 * at + side, 100.0 * at, 100.0 * side) for at in range(22) for side in (0, 1)]
    cells = [(at, 100.0 * at + 50, 50.0, 4, 2 * at, 2 * at + 1, 2 * at + 3, 2 * at + 2) for at in range(21)]
    grid = {"ncpl": 21, "nvert": 44, "vertices": vertices, "cell2d": cells, "botm": GROUND_M - 100}
    write_model(tmp_path, add, periods=[(1.0, 1, 1.0), (366.0, 1, 1.0)], steady=[0], convertible=False, **grid)
    depth = edysgrid.Model(load(write_land(tmp_path, (4, 84), 25.0, BARE))).state.water_table_depth[0].to_numpy()
    east = 25.0 * np.arange(84) + 12.5 - 50
    mound = 0.001 / (10 * 100) * (2050 * east - east**2 / 2)
    assert depth[4:] == approx(30 - mound[4:], abs=0.003)


def test_in_the_long_run_pumping_is_met_by_the_uptake_saved_and_by_the_river(tmp_path):
    path = write_land(tmp_path, (3, 3), 200.0, years=10)
    write_model(tmp_path, river(conductance=60.0), periods=[(3653.0, 1, 1.0)])
    (_, rest), (results, pumped) = run(path, "rest"), run(path, well=[well(300)])
    change = (pumped.iloc[-36:, 1:] - rest.iloc[-36:, 1:]).sum()
    saved, captured = change.drainage_m3 - change.groundwater_uptake_m3, change.boundary_inflow_m3
    assert change.pumping_m3 == approx(300 * 1096)
    assert min(saved, captured) > 0.2 * change.pumping_m3
    assert saved + captured == approx(change.pumping_m3, rel=0.01)
    assert zigzags(results.water_table_depth, 0.02) == 0


@pytest.mark.parametrize(("specific_yield", "depth_m", "leakage"), [(0.1, 0.5, 900), (0.05, 1.0, 700)])
def test_a_shallow_table_does_not_oscillate_as_it_falls_and_recovers(tmp_path, specific_yield, depth_m, leakage):
    """If each month kept the depth that it began with, both of these would."""
    path = write_land(tmp_path, (2, 2), 300.0, years=5, rain=lambda days: 3.0 * (days.day % 10 == 0))
    aquifer = {"conductivity_m_day": 5, "specific_yield": specific_yield, "leakage_mm_year": leakage}
    depth = run(path, aquifer=aquifer, depth=depth_m, well=[well(700, year=2002, last_year=2002)])[0].water_table_depth
    assert depth[35].min() > depth[[23, -1]].max() + 1
    assert zigzags(depth, 0.1) == 0


def test_the_water_in_the_zone_that_the_table_moves_through_is_counted_once(tmp_path):
    """Where the specific yield is the soil's, the soil's own stock accounts for all the water in a closed box."""
    path = write_land(tmp_path, (1, 1), 100.0, years=3, rain=no_rain)
    (tmp_path / "plots.csv").write_text("plot,sand_pct,clay_pct,soil_depth_mm\n1,45,20,10000\n")
    soil = edysgrid.load(path)._simulation.inputs.plots[0]
    drainable = soil["saturation"] - soil["field_capacity"]
    assert np.ptp(drainable[10:]) < 0.01
    aquifer = {"conductivity_m_day": 5, "specific_yield": drainable[-1], "leakage_mm_year": 500}
    model = edysgrid.Model(load(path, aquifer=aquifer, depth=3.0, well=[well(20, 50, 50, last_year=2000)]))
    first, lost, depths = model.state.water_stock.values.item(), 0.0, []
    for _ in range(36):
        model.step()
        state = model.state[["transpiration", "evaporation", "water_table_depth", "water_stock"]].compute()
        lost += (state.transpiration + state.evaporation).item()
        depths.append(state.water_table_depth.item())
    assert max(depths) - depths[-1] > 2
    assert state.water_stock.item() - first == approx(500 * 1096 / 365.25 - 2 * 366 - lost, abs=2)


@pytest.mark.parametrize("newton", [True, False])
def test_cells_that_go_dry_have_no_water_table_and_lose_no_water(tmp_path, newton):
    """The upper layer drains away. In the east that is all there is, and one stack has no active cell."""
    active = np.ones((2, 6, 6), int)
    active[1, :, 4:] = active[:, 0, 5] = 0
    path = write_land(tmp_path, years=2, rain=lambda days: 150.0 * (days.month == 12) * (days.day < 9))
    keys = {"botm": [GROUND_M - 3, GROUND_M - 50], "idomain": active, "periods": [(731.0, 1, 1.0)], "newton": newton}
    write_model(tmp_path, river(GROUND_M - 9), head=GROUND_M - 2.2, solver={"complexity": "complex"}, **keys)
    assert "2.8% of the domain lies over inactive cells" in str(load(path))
    results, table = run(path)
    depth = results.water_table_depth
    assert (depth[10, :, :4] > 3).all() and (depth[10, :, :4] < 10).all()
    assert (depth[10, :, 4:] == 1000).all()
    assert results.drainage[11, 1:, 4:].min() > 10
    net = volumes_m3(results, "drainage") - volumes_m3(results, "groundwater_uptake")
    passed = (table.recharge_m3 - table.withdrawal_m3).cumsum() + table.unsettled_m3
    assert passed.to_numpy() == approx(net.cumsum(), rel=1e-9)
    assert abs(table.unsettled_m3.iloc[-1]) < 1e-3 * abs(net).sum()


def test_over_fixed_heads_the_land_is_as_with_that_depth_given(tmp_path):
    def add(mf6, flow):
        cells = [((0, row, column), GROUND_M - 2) for row in range(6) for column in range(7)]
        mf6.ModflowGwfchd(flow, stress_period_data=cells[:-1])

    path = write_land(tmp_path)
    write_model(tmp_path, add, shape=(6, 7))
    results, table = run(path)
    plain = edysgrid.Model(edysgrid.load(path, groundwater={"depth": 2.0}))
    plain.step(12)
    assert results.cover[-1].to_numpy() == approx(plain.state.cover.to_numpy(), rel=1e-6)
    assert table.at_fixed_heads_m3.to_numpy() == approx((table.drainage_m3 - table.groundwater_uptake_m3).to_numpy())
    assert not table[["withdrawal_m3", "unsettled_m3"]].any(axis=None)


def test_depth_is_measured_from_a_given_depth_or_else_the_elevation_or_else_the_models_top(tmp_path):
    elevation = GROUND_M + 2 + np.arange(36.0).reshape(6, 6) / 10
    write_model(tmp_path)

    def first_depth(path, **keys):
        return edysgrid.Model(load(path, **keys)).state.water_table_depth.to_numpy()

    assert first_depth(write_land(tmp_path)) == approx(2)
    path = write_land(tmp_path, elevation=elevation)
    assert first_depth(path) == approx(elevation - GROUND_M + 2)
    assert "above the flow model's top" in str(load(path))
    assert first_depth(path, depth=1.25) == approx(1.25)


def test_a_built_aquifer_carries_a_mountain_fronts_inflow_to_its_river(tmp_path):
    """In the end it has Dupuit's parabola: h^2 = h0^2 + 2 q x / K."""
    path = write_land(tmp_path, (2, 20), 50.0, BARE, rain=no_rain)
    aquifer = {"conductivity_m_day": 40, "specific_yield": 0.02, "thickness_m": 20, "fixed_head": "east"}
    results, table = run(path, aquifer=aquifer | {"inflow_m3_day": {"west": 200}}, depth=40)
    heads = np.sqrt(20**2 + 2 * 2.0 * (975 - 50 * np.arange(20)) / 40)
    assert results.water_table_depth[-1, 0].to_numpy() == approx(60 - heads, abs=0.01)
    assert table.boundary_outflow_m3.iloc[-1] == approx(200 * 31, rel=1e-3)

"""Coupled runs: wells, resuming, and what is refused."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid import InputError
from tests import processes
from tests.edys.aquifer.valleys import GROUND_M, WEST, load, river, run, well, write_land, write_model
from tests.scenarios import write_scenario

pytestmark = [pytest.mark.usefixtures("mf6"), pytest.mark.long]
BUILT = {"conductivity_m_day": 10, "specific_yield": 0.15, "fixed_head": "west"}
THREE_YEARS = [(1.0, 1, 1.0), (400.0, 1, 1.0), (696.0, 1, 1.0)]


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    """It has a lake, a multi-aquifer well, a conductivity that changes, and an upper layer that goes dry."""

    def add(mf6, flow):
        river()(mf6, flow)
        mf6.ModflowUtltvk(flow.npf, perioddata={1: [((1, row, 1), "K", 5.0) for row in range(6)]})
        mf6.ModflowGwfwel(flow, stress_period_data={1: [((1, 1, 4), -200.0)], 2: [((1, 1, 4), -400.0)]}, pname="town")
        bore = {
            "packagedata": [(0, 0.2, GROUND_M - 50, GROUND_M - 2, "THIEM", 1)],
            "perioddata": {1: [(0, "rate", -50)]},
        }
        mf6.ModflowGwfmaw(flow, connectiondata=[(0, 0, (1, 5, 5), GROUND_M - 3, GROUND_M - 50, 0.0, 0.0)], **bore)
        bed = [(0, 0, (1, 0, 2), "horizontal", 0.01, GROUND_M - 20, GROUND_M - 3, 50.0, 100.0)]
        lake = {"packagedata": [(0, GROUND_M - 2, 2)], "nlakes": 1, "noutlets": 0}
        mf6.ModflowGwflak(flow, connectiondata=[*bed, (0, 1, (1, 0, 6), "vertical", 0.001, 0, 0, 0, 0)], **lake)

    folder, active = tmp_path_factory.mktemp("valley"), np.ones((2, 6, 7), int)
    active[0, 0, 6] = 0
    keys = {"botm": [GROUND_M - 3, GROUND_M - 50], "idomain": active, "shape": (6, 7), "newton": False}
    write_model(folder, add, periods=THREE_YEARS, steady=[0], **keys)
    groundwater = {"flow_model": "model", "well": [well(300, layer=2, unless={"variable": "cover", "below": 5})]}
    return write_land(folder, years=3, groundwater=groundwater, engine={"tile": 4})


@pytest.fixture(scope="module")
def unbroken(valley):
    edysgrid.run(valley, valley.parent / "unbroken", threads=1, progress=False)
    return valley.parent / "unbroken"


def assert_same_heads(folder, other):
    xr.testing.assert_allclose(*(edysgrid.open_results(each).water_table_depth for each in (folder, other)), atol=1e-6)
    for name in ("aquifer", "wells", "rules"):
        pd.testing.assert_frame_equal(*(edysgrid.open_table(each, name) for each in (folder, other)), atol=1e-2)


def test_a_killed_run_resumes_to_the_same_heads_and_leaves_no_files(valley, unbroken, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    at = ("open *2002.zarr*columns/c*", 1)
    assert (
        processes.finish(processes.start("run", valley, "--out", tmp_path / "run", at=at, act=processes.KILL))[0] == -9
    )
    processes.wait_until(lambda: not any((tmp_path / "temporary").iterdir()))
    edysgrid.run(valley, tmp_path / "run", resume=True, progress=False)
    assert edysgrid.open_results(unbroken).water_table_depth[1].max() > 3
    assert_same_heads(tmp_path / "run", unbroken)


def test_a_run_is_extended_and_does_not_depend_on_its_tiles(valley, unbroken, tmp_path):
    edysgrid.run(edysgrid.load(valley, years=1), tmp_path / "extended", progress=False)
    edysgrid.run(valley, tmp_path / "extended", resume=True, progress=False)
    assert_same_heads(tmp_path / "extended", unbroken)
    whole = edysgrid.run(edysgrid.load(valley, engine={"tile": 64}), tmp_path / "whole", progress=False)
    xr.testing.assert_equal(whole, edysgrid.open_results(unbroken))


def test_a_run_from_anothers_end_takes_its_heads(tmp_path):
    path, keys = write_land(tmp_path, years=2), {"aquifer": BUILT, "depth": 2, "well": [well(300)]}
    whole = run(path, "whole", **keys)[0].water_table_depth
    run(path, "first", YEARS=1, **keys)
    later = {"START": 2001, "YEARS": 1, "INITIAL_STATE": "first"}
    assert run(path, "second", **later, **keys)[0].water_table_depth.values == approx(whole[12:].values, abs=0.02)
    assert "starts from its own first heads" in str(load(path, **later, **keys | {"depth": 3}))


def test_stress_periods_follow_a_nominal_steady_year_and_go_on_in_a_later_run(tmp_path):
    def add(mf6, flow):
        river(conductance=7e5)(mf6, flow)
        mf6.ModflowGwfwel(flow, stress_period_data={1: [((0, 1, 1), -1000.0)], 2: [((0, 1, 1), -3000.0)]})

    path, years = write_land(tmp_path), [(1.0, 1, 1.0), (366 / 365.25, 1, 1.0), (1.0, 1, 1.0)]
    model = write_model(tmp_path, add, periods=years, steady=[0], time_units="years", k=3650.0)
    text = (model / "valley.wel").read_text()
    (model / "valley.wel").write_text(text.replace("E+03", "E+03  # from the old fileout, or open/close list"))
    assert "fileout" in (model / "valley.wel").read_text()
    assert run(path, "first")[1].pumping_m3.sum() == approx(1000 * 366 / 365.25)
    assert run(path, START=2001, INITIAL_STATE="first", WEATHER={"cycle": True, "first_year": 2000})[
        1
    ].pumping_m3.sum() == approx(3000 * 365 / 365.25)
    assert "count afresh from 2000-01" in str(load(path, INITIAL_STATE="first"))


def test_ufuncs_give_the_heads_of_a_step_and_an_earlier_state_brings_back_its_own(tmp_path):
    model = edysgrid.Model(load(write_land(tmp_path), aquifer=BUILT, depth=2, well=[well(300)]), threads=1)
    model.step(2)
    earlier = state = model.state
    for ufunc in model.ufuncs().values():
        state = ufunc(state)
    names = ["aquifer_head", "water_table_depth", "soil_water"]
    by_ufuncs = state[names].compute()
    model.step(2)
    model.state = earlier
    assert model.state.aquifer_head.equals(earlier.aquifer_head)
    again = edysgrid.Model(model.scenario, threads=1)
    again.step(3)
    xr.testing.assert_allclose(by_ufuncs, again.state[names], atol=1e-6)


def test_plot_types_give_the_aquifer_all_their_water(tmp_path):
    keys = {"aquifer": BUILT, "depth": 2, "well": [well(300)], "RESOLUTION": "plot"}
    results, table = run(write_land(tmp_path), **keys)
    assert table.withdrawal_m3.to_numpy() == approx(results.groundwater_uptake.sum(["y", "x"]).to_numpy() * 10)
    assert results.water_table_depth[-1].min() > 2.3


def test_a_rule_that_turns_a_well_off_keeps_more_cover(tmp_path, command):
    path, keys = write_land(tmp_path, years=5, rain=lambda days: 3.0 * (days.day % 10 == 0)), {"depth": 1.5}
    keys["aquifer"] = BUILT | {"conductivity_m_day": 3, "leakage_mm_year": 800}
    dry = {"variable": "available_water", "depth_mm": 2000, "below": 60, "until": 80}
    free, ruled = (
        run(path, out, well=[well(1200, **rule)], **keys)[0] for out, rule in [("free", {}), ("ruled", {"unless": dry})]
    )
    free, ruled = (each.cover.sel(time="2004-06").sum("species").mean().item() for each in (free, ruled))
    assert ruled > 1.25 * free
    rules, wells = (edysgrid.open_table(tmp_path / "ruled", name) for name in ("rules", "wells"))
    assert ((rules.action == "held back") == (wells.pumped_m3 == 0)).all()
    assert (rules.action != rules.action.shift()).sum() >= 4
    assert command("report", tmp_path / "ruled", tmp_path / "free").exit_code == 0
    page = (tmp_path / "free/comparison.html").read_text()
    assert "Aquifer and wells" in page and "W1 (well)" in page and "left out" not in page


def test_wells_pump_by_their_schedules_and_a_rule_stops_the_models_own(tmp_path):
    def add(mf6, flow):
        rates = [((0, 1, 1), -80.0, 0.5), ((0, 2, 1), -10.0, 1.0)]
        mf6.ModflowGwfwel(flow, stress_period_data=rates, auxiliary="on", auxmultname="on", pname="town")

    path = write_land(tmp_path, years=2, plants={"DISP": 0})
    write_model(tmp_path, add, head=GROUND_M - 20, periods=[(731.0, 1, 1.0)])
    (tmp_path / "yearly.csv").write_text("well,year,pumping_acre_ft\nA,2000,10\nA,2001,0\nother,2000,5\n")
    (tmp_path / "monthly.csv").write_text(
        "year,month,pumping_m3_day\n" + "".join(f"2001,{m},{m}\n" for m in range(1, 13))
    )
    wells = [
        well(None, name="A", schedule="yearly.csv"),
        well(None, name="B", schedule="monthly.csv", year=2001),
        well([0] * 6 + [7] * 6, name="007", last_year=2000),
        {"name": "C", "package": "Town", "unless": {"variable": "water_table_depth", "above": 20.3}},
    ]
    results, table = run(path, well=[{k: v for k, v in each.items() if v is not None} for each in wells])
    pumped = edysgrid.open_table(tmp_path / "run", "wells").pivot(index="month", columns="well", values="pumped_m3")
    days = pd.PeriodIndex(pumped.index, freq="M").days_in_month.to_numpy()
    assert pumped.A[:12].sum() == approx(12_334.8, rel=1e-5) and not pumped.A[12:].any()
    assert (pumped.B / days).tolist() == approx([0] * 12 + list(range(1, 13)))
    assert pumped["007"].sum() == approx(7 * 184)
    was_shallow = np.append(True, results.water_table_depth.mean(["y", "x"])[:-1] <= 20.3)
    assert 3 < was_shallow.sum() < 20
    assert pumped.C.to_numpy() == approx(50 * days * was_shallow)
    assert edysgrid.open_table(tmp_path / "run", "wells").query("well == 'C'").wanted_m3.to_numpy() == approx(50 * days)
    assert table.pumping_m3.to_numpy() == approx(pumped.sum(axis=1).to_numpy())


def test_a_model_that_does_not_converge_keeps_its_finished_years(tmp_path, command):
    def add(mf6, flow):
        mf6.ModflowGwfwel(flow, stress_period_data={1: [((0, 2, 2), -3e4)]})

    path = write_land(tmp_path, years=2, groundwater={"flow_model": "model"})
    write_model(tmp_path, add, periods=[(400.0, 1, 1.0), (400.0, 1, 1.0)], newton=False, solver={"outer_maximum": 6})
    with pytest.raises(InputError, match=r"MODFLOW stopped in 2001-02: it did not converge\. Pump less"):
        edysgrid.run(path, tmp_path / "run", progress=False)
    assert command("verify", tmp_path / "run").exit_code == 0
    assert edysgrid.open_results(tmp_path / "run").sizes["time"] == 1
    assert len(edysgrid.open_table(tmp_path / "run", "aquifer")) == 12


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ({"xorigin": WEST + 200}, {}, "does not cover the domain: 12 of its 36 cells"),
        ({"periods": [(300.0, 1, 1.0)]}, {}, "does not cover the run's years. It lasts 300 days"),
        ({"start": "2000-03-01"}, {}, "It begins on 2000-03-01"),
        ({"length_units": "unknown"}, {}, "Set groundwater.length_units"),
        ({"k": -1.0}, {}, "MODFLOW stopped before the run's first month: .*[Hh]ydraulic"),
        ({"head": GROUND_M + 50}, {}, "50 m or more above the ground"),
        ({}, {"well": [well(1, -50)]}, "the well 'W1' is off the grid"),
        ({}, {"well": [well(1, layer=2)]}, "no active cell in layer 2"),
        ({}, {"well": [{"name": "a", "package": "wel"}]}, "no WEL package"),
        ({}, {"CONSTANTS": {"baseflow_share": 0.5}}, "Remove constants.baseflow_share"),
        ({}, {"aquifer": BUILT, "flow_model": "model"}, "flow_model or aquifer, not both"),
        ({}, {"aquifer": BUILT}, "Add groundwater.depth"),
    ],
)
def test_what_cannot_be_coupled_is_refused(tmp_path, model, keys, message):
    write_model(tmp_path, **model)
    with pytest.raises(InputError, match=message):
        load(write_land(tmp_path), **keys)


def test_a_missing_library_or_map_is_named(tmp_path, monkeypatch):
    write_model(tmp_path)
    with pytest.raises(InputError, match=r"Add landscape\.plots"):
        load(write_scenario(tmp_path))
    (tmp_path / "bin").mkdir()
    shutil.copy(shutil.which("mf6"), tmp_path / "bin")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    with pytest.raises(InputError, match=r"there is no libmf6\.\w+ in .*bin or .*lib"):
        load(write_land(tmp_path))


def test_a_changed_flow_model_is_not_resumed(tmp_path):
    path = write_land(tmp_path, groundwater={"flow_model": "model"})
    write_model(tmp_path)
    edysgrid.run(path, tmp_path / "run", progress=False)
    edysgrid.run(tmp_path / "run/resolved-scenario.toml", tmp_path / "again", progress=False)
    xr.testing.assert_identical(edysgrid.open_results(tmp_path / "run"), edysgrid.open_results(tmp_path / "again"))
    write_model(tmp_path, k=11.0)
    with pytest.raises(InputError, match=r"groundwater\.flow_model has changed"):
        edysgrid.run(path, tmp_path / "run", resume=True, progress=False)

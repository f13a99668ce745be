"""The example's scenarios beside the findings of Drummond Carpenter (2021)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import edysgrid
from edysgrid import plots
from edysgrid.inputs.ensemble_file import EnsembleKeys
from edysgrid.inputs.scenario_file import read_settings
from edysgrid.leaching.example import write_example
from edysgrid.leaching.groundwater.settings import Groundwater
from edysgrid.leaching.groundwater.site import site
from edysgrid.modflow.program import flopy
from tests.leaching.lawns import run
from tests.pages import Page


def run_members(folder, scenario, name, **keys):
    varied = read_settings(folder / f"{name}.toml", EnsembleKeys).model_dump()
    edysgrid.run_ensemble(edysgrid.load(folder / scenario, **keys), folder / name, **varied, progress=False)
    return folder / name


@pytest.fixture(scope="module")
def lawns(tmp_path_factory):
    return run_members(write_example(tmp_path_factory.mktemp("memo")).parent, "scenario.toml", "lawns")


@pytest.fixture(scope="module")
def fates(lawns):
    sums = edysgrid.open_results(lawns).sum(["time", "plot"]).to_pandas()
    taken, leached = (sums[f"ammonium_{fate}"] + sums[f"nitrate_{fate}"] for fate in ("uptake", "leached"))
    shares = pd.DataFrame({"taken": taken, "leached": leached}).div(sums["nitrogen_applied"] / 100, axis=0)
    return shares.assign(pounds=leached / 4.8824)


@pytest.fixture(scope="module")
def springs(mf6, lawns):
    run(lawns.parent / "scenario.toml", lawns.parent / "results")
    keys = {"groundwater.cell_size_ft": 2000, "groundwater.step_days": 31}
    return run_members(lawns.parent, "spring.toml", "springs", **keys)


def test_the_base_case_is_near_the_memos(fates):
    assert len(fates) == 16
    assert fates.loc["base case", ["taken", "leached"]].tolist() == approx([53.4, 38.6], abs=3)


@pytest.mark.parametrize(
    "rising",
    [
        ["base case", "half slow release", "no slow release"],
        ["base case", "commercial applicator"],
        ["low recharge", "base case", "high recharge"],
        ["base case", "2-inch storm", "5-inch storm", "10-inch storm", "10-inch storm, no slow release"],
        [f"{inches}-inch storm, no slow release" for inches in (2, 5, 10)],
    ],
)
def test_more_leaches_and_less_is_taken_up(fates, rising):
    assert (np.diff(fates["leached"][rising]) > 0).all() and (np.diff(fates["taken"][rising]) < 0).all()


def test_the_dose_sets_the_load(fates):
    assert fates["pounds"][["low dose", "base case", "high dose"]].tolist() == approx([0.32, 2.3, 5.1], rel=0.15)


def test_the_report_has_a_row_for_each_scenario(lawns, fates, command):
    assert command("report", lawns).exit_code == 0
    page = Page(lawns / "report.html")
    assert page.figures("high dose")[2:4] == approx(fates.loc["high dose", ["taken", "leached"]].tolist(), abs=0.05)
    assert ["deep water table", "5", "profile.depth_ft = 20.0"] in page.rows


def test_nitrate_at_the_spring_follows_the_dose(springs, command):
    assert command("report", springs).exit_code == 0
    page = Page(springs / "report.html")
    high, base, low = (page.figures(name)[0] for name in ("high dose", "base case", "low dose"))
    assert (high / base, high / low) == approx((2, 16), rel=0.25)
    assert page.figures("low recharge")[0] < base < page.figures("high recharge")[0]
    assert page.figures("deep water table")[0] < base < page.figures("shallow water table")[0]


def test_the_site_gets_the_leaching_of_its_lawns(lawns, springs):
    """They cover 44.4 % of the 15,800 by 16,800 ft that lie upgradient of the spring."""
    leached = edysgrid.open_table(lawns / "members/1", "yearly").filter(like="leached").to_numpy().sum()
    budget = edysgrid.open_table(springs / "members/1", "nitrogen_budget").sum()
    assert budget["recharge_kg"] == approx(leached / 1000 * 0.444 * 15_800 * 16_800 * 0.3048**2, rel=1e-6)
    assert abs(budget["residual_kg"]) < 1e-4 * budget["recharge_kg"]


def test_the_site_has_the_memos_gradients_and_recharge(lawns, springs):
    """The gradients are those of table 4, from the south to the spring's stage of 13 ft or to the cells over it."""
    heads = [edysgrid.open_results(springs / f"members/{n}")["head"].mean("time").isel(x=4).values for n in (1, 4, 5)]
    assert (heads[0][-1] - heads[0][2])[:2] / (14_000 * 0.3048) == approx([0.00388, 0.00193], rel=0.2)
    limestone = [(each[-1, 2] - 13 * 0.3048) / (15_800 * 0.3048) for each in heads]
    assert limestone == approx([0.00035, 0.00105, 0.00035 / 3], rel=0.1)
    drained_m = edysgrid.open_table(lawns / "members/1", "yearly")["drainage_mm"][1] / 1000
    recharged = edysgrid.open_table(springs / "members/1", "water_budget")["recharge_m3"][12:].sum()
    assert recharged == approx(drained_m * 0.444 * (15_800 + 0.5 * 4200) * 16_800 * 0.3048**2, rel=1e-4)


def test_the_site_has_the_memos_conductivities():
    with flopy():
        flow = site(Groundwater(initial_nitrate_mg_l=1, cell_size_ft=4000)).open_in(Path()).get_model()
        feet = np.array([flow.npf.k.array, flow.npf.k33.array])[:, :, 0, 0] / 0.3048
    assert feet == approx(np.array([[15, 0.1, 5400], [15, 0.01, 5400]]))


def test_the_aquifers_displays_show_its_tables(lawns, springs, command):
    base, high, axes = springs / "members/1", springs / "members/6", Figure().subplots(3)
    at_spring = [edysgrid.open_table(each, "spring")["nitrate_mg_l"] for each in (base, high)]
    drawn = plots.spring_nitrate(high, baseline=base, ax=axes[0]).lines[0].get_ydata()
    assert drawn == approx((at_spring[1] - at_spring[0]).values)
    vent = {line.get_label(): line.get_ydata() for line in plots.monitoring_nitrate(base, 3, ax=axes[1]).lines}
    assert vent["MP_15800_L3"][-1] == approx(at_spring[0].iloc[-1])
    mapped = plots.variable_map(base, "nitrate", "2014-06", layer=2, ax=axes[2]).images[0].get_array()
    assert mapped.data == approx(edysgrid.open_results(base)["nitrate"].sel(layer=2)[17].values, rel=1e-6)
    assert command("report", base, high, "--units", "english").exit_code == 0
    assert "cannot be shown" not in Page(high / "comparison.html").text
    assert "soil cannot be compared" in command("report", lawns / "members/1", base).output
    with pytest.raises(edysgrid.InputError, match="this run is of the leaching model's groundwater"):
        plots.nitrogen_fate(base)

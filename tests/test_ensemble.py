import numpy as np
import pytest
import xarray as xr

import edysgrid
from tests.scenarios import write_scenario

OUTPUT = {"variables": ["burned", "precipitation", "aboveground_biomass"]}
PLANS = {"rest": [], "sow": [{"type": "seeding", "month": 2, "seed_g_m2": {"BRTE": 1}}]}


@pytest.fixture(scope="module")
def meadow(tmp_path_factory):
    wild = {"type": "natural_fire", "ignitions_per_km2": 5000}
    grid = np.ones((4, 4)) - np.eye(4)
    return write_scenario(tmp_path_factory.mktemp("meadow"), grid=grid, activity=[wild], output=OUTPUT)


@pytest.fixture(scope="module")
def by_seed(meadow, tmp_path_factory):
    out = tmp_path_factory.mktemp("seeds")
    return out, edysgrid.run_ensemble(meadow, out, seeds=range(1, 3), progress=False).load()


def test_a_member_is_the_run_that_it_would_be_alone(meadow, by_seed, tmp_path):
    results = by_seed[1]
    assert results["member"].to_numpy().tolist() == ["seed 1", "seed 2"]
    assert results["burned"].dims == ("member", "time", "y", "x")
    assert not results["burned"][0].variable.equals(results["burned"][1].variable)
    alone = edysgrid.run(edysgrid.load(meadow, seed=2), tmp_path, progress=False)
    xr.testing.assert_identical(results.isel(member=1, drop=True), alone)
    assert results.rio.crs == "EPSG:32611"


def test_plans_and_settings_are_crossed(meadow, tmp_path):
    base = edysgrid.load(meadow, weather={"precipitation_factor": 0.5}, resolution="plot")
    settings = [{}, {"weather.precipitation_factor": 2}]
    results = edysgrid.run_ensemble(base, tmp_path, plans=PLANS, settings=settings, progress=False).isel(time=0).load()
    assert results["plan"].to_numpy().tolist() == ["rest", "rest", "sow", "sow"]
    assert results["member"][3] == "sow, weather.precipitation_factor=2"
    assert results["precipitation"][:, 0, 1].to_numpy().tolist() == [225, 900, 225, 900]
    cheatgrass = results["aboveground_biomass"].sel(species="BRTE")
    assert (cheatgrass[:2, 0, 1] == 0).all() and (cheatgrass[2:, 0, 1] > 0).all()
    assert cheatgrass[:, 0, 0].isnull().all()


def test_members_may_have_other_plots(tmp_path):
    scenario = write_scenario(tmp_path, dict.fromkeys([1, 2], (139, {"DISP": 50})), output=OUTPUT)
    settings = {name: {"landscape.only_plots": plot} for name, plot in [("first", 1), ("second", 2)]}
    results = edysgrid.run_ensemble(scenario, tmp_path / "out", settings=settings, progress=False)
    assert results["precipitation"].isel(time=0).notnull().to_numpy().tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "something to vary"),
        ({"seeds": 5}, "give a list"),
        ({"seeds": [1], "settings": [{"seed": 2}]}, "seeds vary it too"),
        ({"settings": [{"groundwater.offset_m": 2}]}, "no water table"),
        ({"seeds": [1, 1]}, "none twice"),
        ({"settings": {"years": [1, 2]}}, "each must be a dict of keys"),
        ({"plans": PLANS["sow"]}, "each must be a list of activities"),
        ({"settings": [{}, {"yeers": 1}]}, "In the member 'yeers=1'.* Did you mean 'years'"),
        ({"settings": [{}, {"output.every": "month"}]}, "cannot be joined"),
    ],
)
def test_a_fault_in_any_member_is_refused_before_one_runs(meadow, tmp_path, options, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.run_ensemble(meadow, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_folder_is_kept_from_harm(meadow, by_seed, hillside_run):
    out, results = by_seed
    with pytest.raises(edysgrid.InputError, match="already holds an ensemble"):
        edysgrid.run_ensemble(meadow, out, seeds=[1, 2])
    with pytest.raises(edysgrid.InputError, match="holds other members"):
        edysgrid.run_ensemble(meadow, out, seeds=[1], resume=True)
    with pytest.raises(edysgrid.InputError, match="holds an ensemble"):
        edysgrid.run(meadow, out, overwrite=True)
    with pytest.raises(edysgrid.InputError, match="holds a single run"):
        edysgrid.run_ensemble(meadow, hillside_run, seeds=[1], overwrite=True)
    xr.testing.assert_identical(edysgrid.run_ensemble(meadow, out, seeds=[1, 2], resume=True, progress=False), results)


def test_overwriting_leaves_no_old_member_and_every_other_file(meadow, tmp_path):
    edysgrid.run_ensemble(meadow, tmp_path, seeds=[1, 2], progress=False)
    (tmp_path / "members/2/notes.txt").write_text("mine")
    assert edysgrid.run_ensemble(meadow, tmp_path, seeds=[7], overwrite=True, progress=False)["seed"] == 7
    assert [path.name for path in (tmp_path / "members/2").iterdir()] == ["notes.txt"]

"""What release 0.1.0 stored. It is never rewritten: every later version must open, report and resume it.

Each run has done its first year. Its paths were made relative, and nothing else was changed.
"""

import shutil

import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from tests.release.test_stored_runs import STORED, assert_water_carries_over, rain_mm

# The scenario of each run as its user wrote it, with the keys that were laid over it.
BY_LANDSCAPE = {"by": ["landscape"]}
LEACHED = ["drainage", "nitrate_leached", "ammonium_leached", "nitrogen_stock"]
RUNS = {
    "edys-cell": ("inputs", {"parameters": "../0.1.0/parameters", "output": BY_LANDSCAPE}),
    "edys-plot": ("inputs", {"parameters": "owens-valley-calibrated", "resolution": "plot", "output": BY_LANDSCAPE}),
    "irrigation": ("district", {"output": BY_LANDSCAPE}),
    "forest-carbon": ("wood", {}),
    "soil": ("lawn/scenario.toml", {"output": BY_LANDSCAPE | {"variables": LEACHED}}),
    "groundwater": ("lawn/spring.toml", {}),
    "savanna": ("tussock", {"output": {"variables": ["aboveground_biomass"]}}),
}


@pytest.fixture
def release(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored", ignore=shutil.ignore_patterns("*format-1*")) / "0.1.0"


def tables_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_opens_gives_its_tables_and_is_reported(name, command, tmp_path):
    run = STORED / "0.1.0" / name
    results = edysgrid.open_results(run).load()
    assert results.sizes["time"] == 1
    assert all(array.notnull().any() for array in results.values())
    assert command("tables", run, "--by", "landscape", "--out", tmp_path / "tables").exit_code == 0
    then, now = tables_in(run / "tables"), tables_in(tmp_path / "tables")
    assert len(now.keys() & then.keys()) > 1
    for table in now.keys() & then.keys():
        pair = (pd.read_csv(each / "tables" / table) for each in (tmp_path, run))
        pd.testing.assert_frame_equal(*pair, check_dtype=False, rtol=1e-9)
    assert command("report", run, "--out", tmp_path / "report.html").exit_code == 0
    assert "data:image/png" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_extended_and_keeps_its_first_year(name, release, request):
    if name == "groundwater":
        request.getfixturevalue("mf6")
    (path, keys), run = RUNS[name], release / name
    first, tables = edysgrid.open_results(run).load(), tables_in(run / "tables")
    results = edysgrid.run(edysgrid.load(release.parent / path, years=2, **keys), run, resume=True, progress=False)
    xr.testing.assert_identical(results.isel(time=[0]), first)
    assert results.sizes["time"] == 2
    assert "Resumed from the end of" in (run / "run.log").read_text()
    for table, text in tables.items():
        if table.endswith("_by_landscape.csv") or table == "residuals.csv":
            assert (run / "tables" / table).read_bytes().startswith(text), table
    if name.startswith("edys"):
        assert float(results["precipitation"][1].min()) == approx(rain_mm(2001))
        assert_water_carries_over(results.isel(time=0), results.isel(time=1))


@pytest.mark.parametrize("name", ["edys-cell", "edys-plot"])
def test_another_run_starts_from_it(name, release, tmp_path):
    run = release / name
    scenario = edysgrid.load(run / "resolved-scenario.toml", initial_state=run, start=2001, activity=[])
    later = edysgrid.run(scenario, tmp_path / "later", progress=False)
    assert_water_carries_over(edysgrid.open_results(run).isel(time=0), later.isel(time=0))


def test_the_ensemble_opens_is_reported_and_is_extended(release, command):
    ensemble, meadow = release / "ensemble", release / "meadow"
    rain = edysgrid.open_results(ensemble).precipitation.isel(plot=0).load()
    assert rain.squeeze().to_series().to_dict() == approx({"as it is": rain_mm(2000), "dry": rain_mm(2000) / 2})
    assert command("report", ensemble).exit_code == 0
    assert "an ensemble of 2" in (ensemble / "report.html").read_text()
    again = ("run", meadow, "--ensemble", meadow / "ensemble.toml", "--out", ensemble, "--set", "years=2", "--resume")
    assert command(*again).exit_code == 0
    longer = edysgrid.open_results(ensemble).precipitation.isel(plot=0)
    assert longer.sel(member="dry").values == approx([rain_mm(2000) / 2, rain_mm(2001) / 2])
    assert "Resumed from the end of 2000" in (ensemble / "members/2/run.log").read_text()


def test_the_calibration_is_a_parameter_set_with_its_fitted_values(release, tmp_path):
    fitted = pd.read_csv(release / "calibration/report/fitted.csv").set_index("parameter")["fitted"]
    scenario = edysgrid.load(release / "meadow", parameters="../calibration")
    assert scenario.constants.capillary_rise_mm_day == approx(fitted["capillary_rise_mm_day"], rel=1e-5)
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    used = edysgrid.open_table(tmp_path / "run", "parameters").query("parameter == 'crowding' and row == 'DISP'")
    assert used["value"].item() == approx(fitted["crowding"], rel=1e-5)


def test_the_calibration_is_known_for_one_and_is_replaced_only_with_leave(release):
    given = (edysgrid.load(release / "meadow"), release / "meadow/observed.csv", release / "calibration")
    with pytest.raises(edysgrid.InputError, match="already holds a calibration"):
        edysgrid.calibrate(*given, progress=False)
    assert "fitted" in set(edysgrid.calibrate(*given, overwrite=True, progress=False)["predictor"])


def test_the_saved_parameter_set_is_read_with_its_edit():
    """It has every table, and its user gave saltgrass roots of 777 mm."""
    model = edysgrid.Model(edysgrid.load(STORED / "0.1.0/meadow", parameters="../parameters"))
    model.step(12)
    assert float(model.state.root_depth.sel(species="DISP").max()) == 777

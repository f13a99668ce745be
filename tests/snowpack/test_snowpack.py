"""A model that another package adds. With 10 mm a month and half of it melting, the pack is 10 * (1 - 0.5^n) mm."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr
from matplotlib.figure import Figure
from pytest import approx

import edysgrid
from tests.processes import finish, start


def install(folder, monkeypatch, **entry_points):
    """As pip would leave it."""
    shutil.copy(Path(__file__).with_name("snowpack.py"), folder)
    (about := folder / "snowpack-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: snowpack\nVersion: 1.0\n")
    lines = [f"{name} = {where}\n" for name, where in entry_points.items()]
    (about / "entry_points.txt").write_text("".join(["[edysgrid.models]\n", *lines]))
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder))


@pytest.fixture
def scenario(tmp_path, monkeypatch, command):
    install(tmp_path, monkeypatch, snowpack="snowpack:SNOWPACK")
    assert command("init", tmp_path / "site", "--model", "snowpack").exit_code == 0
    return tmp_path / "site/scenario.toml"


def test_it_runs_resumes_exports_and_reports(scenario, tmp_path, command):
    run = tmp_path / "run"
    assert "No faults found" in command("check", scenario).output
    assert command("run", scenario, "--out", run).exit_code == 0
    assert finish(start("run", scenario, "--out", run, "--set", "years=2", "--resume"))[0] == 0
    assert "Resumed from the end of 2001" in (run / "run.log").read_text()
    pack = 10 * (1 - 0.5 ** np.arange(1, 25))
    assert edysgrid.open_table(run, "snow")["snow_mm"].to_numpy() == approx(pack)

    for name in ("snow.tif", "snow.nc"):
        assert command("export", run, "snow", "--time", 2002, "--out", tmp_path / name).exit_code == 0
    with rasterio.open(tmp_path / "snow.tif") as raster, xr.open_dataset(tmp_path / "snow.nc") as netcdf:
        assert (raster.crs, raster.shape) == ("EPSG:32611", (3, 4))
        assert raster.read(1) == approx(pack[-1], rel=1e-12) and netcdf.snow.to_numpy() == approx(pack[-1], rel=1e-12)

    assert command("report", run).exit_code == 0
    page = (run / "report.html").read_text()
    assert f"<th>Melt (mm a year)</th><td>{(240 - pack[-1]) / 2:.0f}</td>" in page
    assert 'alt="Snow, 2002-12"' in page and "a bucket of snow" in page
    assert edysgrid.plots.variable_map(run, "melt", ax=Figure().add_subplot()).images


def test_its_exchange_crosses_tiles(scenario, tmp_path):
    """With no melt and all of the pack drifting, a cell holds a month's snow for each cell to the west of it."""
    keys = {"melt_share": 0, "drift_share": 1}
    results = edysgrid.run(edysgrid.load(scenario, **keys), tmp_path / "run", progress=False)
    assert results.snow[0].to_numpy().tolist() == [[0, 10, 20, 30]] * 3
    model = edysgrid.Model(edysgrid.load(scenario, **keys))
    state = model.state
    for month in range(12):
        for ufunc in model.ufuncs(month).values():
            state = ufunc(state)
    np.testing.assert_array_equal(state.snow, results.snow[0])


def test_it_makes_an_ensemble(scenario, tmp_path, command):
    varied = {"light": {"snowfall_mm": 5}, "heavy": {"snowfall_mm": 20}}
    members = edysgrid.run_ensemble(scenario, tmp_path / "all", settings=varied, progress=False)
    assert members.snow.mean(["time", "y", "x"]).to_numpy() == approx(np.array([5, 20]) * (1 - 0.5**12))
    assert command("report", tmp_path / "all").exit_code == 0


def test_its_run_names_the_model_that_is_missing(scenario, tmp_path, monkeypatch, command):
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    monkeypatch.undo()
    assert "has no model 'snowpack'" in command("report", tmp_path / "run").output
    assert edysgrid.open_results(tmp_path / "run").sizes["time"] == 1


@pytest.mark.parametrize(
    ("where", "message"), [("no_such_module:MODEL", "cannot be loaded from"), ("snowpack:REPORT", "is not a ModelDesc")]
)
def test_a_broken_package_is_named_and_harms_no_other_model(tmp_path, monkeypatch, where, message):
    install(tmp_path, monkeypatch, snowpack=where)
    (tmp_path / "scenario.toml").write_text('model = "snowpack"')
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(tmp_path)
    (tmp_path / "scenario.toml").write_text("start = = 2000")
    with pytest.raises(edysgrid.InputError, match="not valid TOML"):
        edysgrid.load(tmp_path)

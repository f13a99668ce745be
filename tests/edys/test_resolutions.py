"""Plot resolution against cell resolution, and a managed run against itself."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid.edys.variables import DEFAULT_OUTPUTS
from tests.scenarios import stepped, write_estate, write_hillside, write_raster, write_scenario

SAVED = {"variables": [*DEFAULT_OUTPUTS, "eaten_by_herds", "utilization", "biomass_planted"], "month": 6}


def run(scenario, out, **keys):
    return edysgrid.run(edysgrid.load(scenario, output=SAVED, **keys), out, threads=1, progress=False).load()


def tables(out):
    return {path.name: path.read_text() for path in (out / "tables").iterdir()}


@pytest.fixture(scope="module", params=["cell", "plot"])
def managed(request, estate, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param)
    return request.param, out, run(estate, out, resolution=request.param)


def test_on_flat_ground_the_resolutions_agree_to_the_last_bit(tmp_path):
    scenario = write_estate(tmp_path)
    write_raster(tmp_path / "elevation.tif", np.full((7, 9), 1200.0))
    cells, types = (run(scenario, tmp_path / name, resolution=name) for name in ("cell", "plot"))
    assert 0 < cells["burned"].isel(time=1).mean() < 1
    xr.testing.assert_identical(cells, types)
    assert tables(tmp_path / "cell")["grazing.csv"] == tables(tmp_path / "plot")["grazing.csv"]
    assert types.rio.crs == "EPSG:32611"
    assert xr.open_zarr(tmp_path / "plot/results.zarr").sizes["column"] < 58


def test_tiles_make_no_difference(estate, managed, tmp_path):
    resolution, out, whole = managed
    xr.testing.assert_identical(run(estate, tmp_path, resolution=resolution, engine={"tile": 5}), whole)
    assert tables(tmp_path) == tables(out)


def test_a_resumed_run_is_the_same(estate, managed, tmp_path):
    resolution, out, whole = managed
    shutil.copytree(out, tmp_path, dirs_exist_ok=True)
    shutil.rmtree(tmp_path / "checkpoints/2001.zarr")
    scenario = edysgrid.load(tmp_path / "resolved-scenario.toml")
    xr.testing.assert_identical(edysgrid.run(scenario, tmp_path, resume=True, progress=False).load(), whole)
    assert tables(tmp_path) == tables(out)
    assert scenario.resolution == resolution


def test_the_ufuncs_in_a_chain_equal_the_fused_month(estate, managed):
    model = edysgrid.Model(edysgrid.load(estate, resolution=managed[0]))
    model.step(8)
    state = model.state
    between = ["runoff", "wildfire"] if managed[0] == "cell" else ["plot_type_runoff", "plot_type_splitting"]
    assert list(model.ufuncs())[7:] == [*between, "herbivory", "clearing", "burning", "additions", "close_budgets"]
    for ufunc in model.ufuncs().values():
        state = ufunc(state)
    model.step()
    xr.testing.assert_identical(state.compute(), model.state.compute())


def test_a_type_splits_when_an_activity_first_touches_part_of_it(tmp_path):
    fire = {"type": "prescribed_fire", "unit": 2, "month": 4}
    scenario = write_scenario(tmp_path, grid=[[1, 1, 1]], units=[[1, 2, 3]], activity=[fire], resolution="plot")
    assert stepped(scenario, 2, "plot_type")["plot_type"].to_numpy().tolist() == [[0, 0, 0]]
    after = stepped(scenario, 4, "plot_type", "burned")
    assert after["plot_type"].to_numpy().tolist() == after["burned"].to_numpy().tolist() == [[0, 1, 0]]


def test_an_edit_to_some_cells_splits_their_type(tmp_path):
    model = edysgrid.Model(
        edysgrid.load(write_scenario(tmp_path, grid=[[1, 1, 1]]), resolution="plot", engine={"tile": 2})
    )
    model.state = model.state.assign(snow=model.state.snow + np.array([0, 9, 0]))
    model.step()
    assert model.state["plot_type"].to_numpy().tolist() == [[0, 1, 0]]


def one_storm(days):
    return 90.0 * (days.day_of_year == 10)


def test_a_type_takes_the_mean_of_its_cells_erosion(tmp_path):
    """On a plane, every cell has its type's slope, so that the first storm is the same at both resolutions."""
    rows, columns = np.mgrid[:6, :6]
    plots, grid = {1: (22, {"ARTR": 5}), 2: (139, {"DISP": 60})}, 1 + (rows > 2)
    scenario = write_scenario(tmp_path, plots, grid=grid, elevation=1200 - 4.0 * rows - columns, rain=one_storm)
    names = ("elevation_change", "litter", "nitrogen_eroded", "runoff")
    cells, types = (stepped(scenario, 1, *names, resolution=name) for name in ("cell", "plot"))
    for name in names:
        for plot in plots:
            assert types[name].to_numpy()[grid == plot] == approx(cells[name].to_numpy()[grid == plot].mean())


def test_erosion_splits_types_if_asked(tmp_path):
    scenario = write_hillside(tmp_path, rain=one_storm, resolution="plot")
    whole = stepped(scenario, 1, "plot_type", "elevation_change")
    keys = {"landscape": {"split_on_erosion": True}, "constants": {"ProfileNewPlotThreshold": 0.05}}
    split = stepped(scenario, 1, "plot_type", "elevation_change", **keys)
    assert whole["plot_type"].max() == 3 < split["plot_type"].max()
    cells = pd.DataFrame(
        {"type": whole["plot_type"].to_numpy().ravel(), "change": split["elevation_change"].to_numpy().ravel()}
    )
    np.testing.assert_allclose(
        cells.groupby("type")["change"].transform("mean"), whole["elevation_change"].to_numpy().ravel()
    )


def test_a_run_goes_on_from_anothers_checkpoint(estate, managed, tmp_path):
    resolution, out, whole = managed
    yearly = [
        keys for keys in edysgrid.load(estate)._resolved()["activity"] if "month" not in keys or "every_years" in keys
    ]
    keys = {"start": 2001, "years": 1, "activity": yearly, "engine": {"tile": 4}, "landscape": {"biomass": None}}
    later = run(estate, tmp_path, resolution=resolution, initial_state=out / "checkpoints/2000.zarr", **keys)
    xr.testing.assert_identical(later, whole.isel(time=[1]))


def test_cells_start_from_a_finished_run_with_other_species_and_extent(estate, managed):
    _, out, _ = managed
    model = edysgrid.Model(edysgrid.load(out / "resolved-scenario.toml"))
    model.step(24)
    seeding = {"type": "seeding", "month": 1, "seed_g_m2": {"AMDU": 1}}
    first = stepped(estate, 0, "biomass", initial_state=out, activity=[seeding], landscape={"only_units": 2})["biomass"]
    assert first.sel(species="AMDU").sum() == 0
    assert first.drop_sel(species="AMDU")[:, 3:6].equals(model.state["biomass"][:, 3:6])


def test_a_start_that_cannot_be_right_is_refused(hillside, hillside_run, tmp_path):
    other_soil = write_hillside(tmp_path / "soil")
    (tmp_path / "soil/plots.csv").write_text("plot,soil\n1,139\n2,22\n3,72\n4,1\n")
    for scenario, keys, message in [
        (hillside, {"resolution": "plot"}, "a state for each cell"),
        (hillside, {"spin_up_years": 1}, "needs no spin-up"),
        (write_scenario(tmp_path, grid=[[1]]), {}, "another grid"),
        (other_soil, {}, "has soil 22 in the cell at .* and this scenario has 1"),
        (hillside, {"initial_state": tmp_path}, "holds no run"),
    ]:
        with pytest.raises(edysgrid.InputError, match=message):
            edysgrid.load(scenario, **{"initial_state": hillside_run} | keys)
    with pytest.raises(edysgrid.InputError, match="would replace its own initial_state"):
        edysgrid.run(edysgrid.load(hillside, initial_state=hillside_run), hillside_run, overwrite=True)


def test_a_plot_type_keeps_no_sliver_of_a_layer_that_has_gone(tmp_path):
    slope = 1200 + 30.0 * np.mgrid[:3, :7][0]
    keys = {"resolution": "plot", "constants": {"sediment_load_factor": 50}, "rain": lambda days: 40.0}
    output = {"every": "month", "variables": ["layer_thickness"]}
    scenario = write_scenario(tmp_path, {1: (22, {"ARTR": 0})}, grid=slope > 0, elevation=slope, output=output, **keys)
    thickness = edysgrid.run(scenario, tmp_path / "run", progress=False)["layer_thickness"].to_numpy()
    assert (thickness[-1, ..., :4] == 0).all()
    assert thickness[thickness > 0].min() > 1e-9

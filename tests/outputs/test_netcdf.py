import numpy as np
import pytest
import rasterio
import xarray as xr

import edysgrid
from edysgrid.outputs.netcdf import write_netcdf
from tests.scenarios import CRS, TRANSFORM, refuse_accents, write_hillside, write_raster, write_scenario


@pytest.fixture
def export(command, tmp_path):
    def exported(run, *arguments):
        done = command("export", run, *arguments, "--out", tmp_path / "out.nc")
        assert done.exit_code == 0, done.stderr
        return xr.load_dataset(tmp_path / "out.nc", decode_coords="all")

    return exported


def test_the_file_has_every_result_with_its_cf_attributes(export, hillside_run):
    written, results = export(hillside_run), edysgrid.open_results(hillside_run)
    assert set(written.data_vars) == set(results.data_vars)
    for name, array in results.items():
        np.testing.assert_array_equal(written[name].transpose(*array.dims), array)
        assert {"units", "long_name", "cell_methods"} <= set(written[name].attrs)
    assert written.attrs["Conventions"].startswith("CF-")
    assert written.x.standard_name == "projection_x_coordinate"
    np.testing.assert_array_equal(written.time, results.time)
    bounds = written.time_bounds.dt.strftime("%F").values.tolist()
    assert bounds == [["2000-01-01", "2001-01-01"], ["2001-01-01", "2002-01-01"]]


def test_gdal_finds_it_on_the_input_raster(export, hillside_run, tmp_path):
    export(hillside_run, "runoff", "--time", "2001")
    with rasterio.open(f"netcdf:{tmp_path / 'out.nc'}:runoff") as raster:
        assert (raster.crs, raster.transform) == (CRS, TRANSFORM)
        np.testing.assert_array_equal(raster.read(1), edysgrid.open_results(hillside_run).runoff[1])


def test_a_grid_with_no_crs_keeps_its_place(export, tmp_path):
    scenario = write_scenario(tmp_path, grid=[[1]])
    write_raster(tmp_path / "plots.tif", np.array([[1, 1], [0, 1]], np.int16), crs=None)
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    export(tmp_path / "run", "runoff")
    with rasterio.open(f"netcdf:{tmp_path / 'out.nc'}:runoff") as raster:
        assert raster.transform == TRANSFORM
        assert np.isnan(raster.read(1)).tolist() == [[False, False], [True, False]]


def test_a_run_of_plots_keeps_its_names_and_months(export, command, tmp_path):
    scenario = write_scenario(tmp_path, rain=lambda days: days.day * 0 + 1.0, output={"every": "month"})
    (tmp_path / "plots.csv").write_text("plot,soil,name\n1,139,Cañada\n", encoding="utf-8")
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    written = export(tmp_path / "run", "precipitation", "--time", "2000-02:2000-03")
    assert written.precipitation.values.tolist() == [[29], [31]]
    assert written.plot_name.item() == "Cañada"
    assert "no grid" in command("export", tmp_path / "run", "runoff", "--out", tmp_path / "a.tif").stderr


def test_an_ensemble_of_plot_types_is_written_cell_by_cell(export, tmp_path):
    scenario = write_hillside(tmp_path, years=1, resolution="plot")
    members = edysgrid.run_ensemble(scenario, tmp_path / "runs", seeds=[1, 2], progress=False)
    written = export(tmp_path / "runs", "runoff")
    assert written.runoff.dims == ("member", "time", "y", "x")
    np.testing.assert_array_equal(written.runoff, members.runoff)


def test_a_path_with_accents_is_written_where_the_library_cannot_open_it(hillside_run, tmp_path, monkeypatch):
    results, path = edysgrid.open_results(hillside_run)[["runoff"]], tmp_path / "Peña/año.nc"
    path.parent.mkdir()
    write_netcdf(results, True, tmp_path / "plain.nc")
    refuse_accents(monkeypatch)
    write_netcdf(results, True, path)
    monkeypatch.undo()
    assert list(path.parent.iterdir()) == [path]
    written, plain = (xr.load_dataset(each).assign_attrs(history="") for each in (path, tmp_path / "plain.nc"))
    xr.testing.assert_identical(written, plain)
    np.testing.assert_array_equal(written.runoff, results.runoff)

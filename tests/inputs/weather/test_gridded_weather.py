import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from affine import Affine
from pytest import approx

import edysgrid
from tests.scenarios import CRS, daily, stepped, write_raster, write_scenario, yearly_rain

LONGITUDES, LATITUDES = [-118.2, -118.1, -118.0, -117.9], [36.3, 36.2, 36.1]
RAIN = np.arange(1.0, 13).reshape(3, 4)
# Three cells of 9 km in a row, at 36.19 N and 118.11, 118.01 and 117.91 W.
WIDE = Affine(9000, 0, 395_500, 0, -9000, 4_010_000)
UNDER_THEM = [6, 7, 8]


def weather(calendar="standard", years=1, units="mm/day", scale=1.0):
    days = xr.date_range("2000", str(2000 + years), inclusive="left", calendar=calendar, use_cftime=True)
    rain = np.broadcast_to(RAIN * scale, (len(days), 3, 4)).copy()
    coords = {"time": days, "lat": LATITUDES, "lon": LONGITUDES}
    return xr.Dataset({"pr": (tuple(coords), rain, {"units": units})}, coords)


def in_lambert_km():
    crs = pyproj.CRS("+proj=lcc +lat_1=25 +lat_2=60 +lat_0=42.5 +lon_0=-118 +datum=WGS84")
    x, y = np.array(pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(-118.1, 36.2)) / 1000
    grid = weather().rename(lat="y", lon="x").assign_coords(x=x + 8.7 * np.arange(-1, 3), y=y - 10 * np.arange(-1, 2))
    grid.x.attrs["units"] = grid.y.attrs["units"] = "km"
    grid.pr.attrs["grid_mapping"] = "lcc"
    return grid.assign(lcc=((), 0, {key: value for key, value in crs.to_cf().items() if key != "crs_wkt"}))


def curvilinear():
    longitude, latitude = np.meshgrid(LONGITUDES, LATITUDES)
    grid = weather().drop_vars(["lat", "lon"]).rename_dims(lat="j", lon="i")
    return grid.assign_coords(lon=(("j", "i"), longitude), lat=(("j", "i"), latitude))


@pytest.fixture
def scenario(tmp_path):
    path = write_scenario(tmp_path, grid=[[1]], weather={"file": "grid.nc"})
    write_raster(tmp_path / "plots.tif", np.ones((1, 3), np.int16), WIDE, CRS)
    return path


@pytest.mark.parametrize(
    "grid",
    [
        weather,
        lambda: weather().isel(lat=slice(None, None, -1)).transpose("lon", "lat", "time"),
        lambda: weather().assign_coords(lon=np.add(LONGITUDES, 360)),
        lambda: weather(units="kg m-2 s-1", scale=1 / 86400),
        lambda: weather(units="mm/hr", scale=1 / 24),
        lambda: weather().expand_dims(height=[2]),
        in_lambert_km,
        curvilinear,
    ],
    ids=["plain", "reordered", "0 to 360", "flux", "hourly rate", "one level", "Lambert", "curvilinear"],
)
def test_each_cell_takes_the_weather_that_lies_over_it(scenario, grid):
    grid().to_netcdf(scenario.parent / "grid.nc")
    assert stepped(scenario, 1, "precipitation")["precipitation"][0].to_numpy() == approx(31 * np.array(UNDER_THEM))


@pytest.mark.parametrize(
    ("calendar", "days"), [("noleap", [365, 365]), ("360_day", [360, 360]), ("all_leap", [366, 366])]
)
def test_another_calendar_keeps_each_years_rain(scenario, calendar, days):
    weather(calendar, 2).to_zarr(scenario.parent / "grid.zarr", zarr_format=2)
    assert yearly_rain(edysgrid.load(scenario, years=2, weather={"file": "grid.zarr"})) == approx(6 * np.array(days))


def test_only_the_chunks_that_are_needed_are_read(scenario):
    store = scenario.parent / "grid.zarr"
    weather(years=2).to_zarr(store, zarr_format=2, encoding={"pr": {"chunks": (366, 1, 4)}})
    for chunk in {*(store / "pr").glob("?.?.?")} - {store / "pr/0.1.0"}:
        chunk.write_bytes(b"damaged")
    assert yearly_rain(edysgrid.load(scenario, weather={"file": store})) == [6 * 366]
    with pytest.raises(edysgrid.InputError, match="damaged"):
        edysgrid.load(scenario, years=2, weather={"file": store})


def test_a_folder_has_a_file_for_each_variable_and_plots_have_coordinates(tmp_path):
    scenario = write_scenario(tmp_path, weather={"file": "grids", "snow": "temperature"})
    (tmp_path / "grids").mkdir()
    weather().to_netcdf(tmp_path / "grids/pr.nc")
    for name in ("tasmin", "tasmax"):
        (weather().pr + 273.15).assign_attrs(units="K").rename(name).to_netcdf(tmp_path / f"grids/{name}.nc")
    with pytest.raises(edysgrid.InputError, match="nothing says where the plots lie"):
        edysgrid.load(scenario)
    (tmp_path / "plots.csv").write_text("plot,soil,lat,lon\n1,139,36.12,-118.19\n")
    assert daily(edysgrid.load(scenario), "snow_melt_mm")[0].tolist() == approx([3 * 9] * 366)


def test_a_run_is_extended_unless_its_years_weather_has_changed(scenario, tmp_path):
    weather(years=2).to_netcdf(tmp_path / "grid.nc")
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    longer = edysgrid.run(edysgrid.load(scenario, years=2), tmp_path / "run", resume=True, progress=False)
    assert longer["precipitation"][:, 0, 0].to_numpy() == approx([6 * 366, 6 * 365])
    weather(years=3, scale=2).to_netcdf(tmp_path / "grid.nc")
    with pytest.raises(edysgrid.InputError, match="file@2000 has changed"):
        edysgrid.run(edysgrid.load(scenario, years=3), tmp_path / "run", resume=True, progress=False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda grid: grid.resample(time="MS").sum(), "monthly"),
        (lambda grid: grid.assign_coords(time=pd.date_range("2000", periods=366, freq="6h")), "every 6 hours"),
        (lambda grid: grid.isel(lon=[0, 1]), "does not cover 67% of the study area"),
        (lambda grid: grid.where(grid.lon < -117.95), "no precipitation in 2000 at latitude 36.19"),
        (lambda grid: grid.drop_isel(time=40), "gap on 2000-02-10"),
        (lambda grid: grid.drop_attrs(), "Set weather.units"),
        (lambda grid: grid.rename(pr="snow"), r"none of its variables \(snow\)"),
        (lambda grid: grid.where(grid.time.dt.day != 9, -9999), "is -9999 mm on 2000-01-09"),
        (lambda grid: grid.where(grid.time.dt.day != 9, 9.96921e36), "gap on 2000-01-09"),
        (lambda grid: grid.assign(pr=grid.pr.assign_attrs(units="mm/3hr")), "Convert it to mm a day"),
        (lambda grid: grid.assign_coords(lon=[0, 0.5, 359, 359.5]), "does not cover 100%"),
        (lambda grid: grid.assign_coords(lon=[61, 61.5, 62, 62.5]), "does not cover 100%"),
        (lambda grid: grid.expand_dims(member=[1, 2]), "2 values of member"),
    ],
)
def test_a_grid_that_cannot_serve_is_refused(scenario, change, message):
    change(weather()).to_netcdf(scenario.parent / "grid.nc")
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(scenario)


def test_a_folder_with_a_file_for_each_month_is_monthly(scenario, tmp_path):
    (tmp_path / "months").mkdir()
    for month, grid in weather().resample(time="MS").sum(keep_attrs=True).groupby("time.month"):
        grid.to_netcdf(tmp_path / f"months/{month}.nc")
    with pytest.raises(edysgrid.InputError, match="monthly data"):
        edysgrid.load(scenario, weather={"file": "months", "fill_gaps": "mean"})


def test_one_cell_picked_from_a_grid_says_where_it_is(scenario):
    weather().isel(lat=1, lon=2).to_netcdf(scenario.parent / "grid.nc")
    loaded = edysgrid.load(scenario)
    assert yearly_rain(loaded) == [366 * RAIN[1, 2]]
    assert "the weather of one site: lat 36.2, lon -118" in str(loaded)

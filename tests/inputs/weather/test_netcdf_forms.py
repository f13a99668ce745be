"""Stations, names, unwritten values and paths in NetCDF weather."""

import netCDF4
import numpy as np
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid import InputError
from edysgrid.inputs.places import Places
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION
from edysgrid.inputs.weather.grids.daily_rasters import DailyRasters, rasters_under
from edysgrid.inputs.weather.settings import WeatherKeys
from tests.inputs.weather.arrays import DAYS, RAIN, grid, read, said, saved
from tests.scenarios import daily, refuse_accents, write_raster, write_scenario

MM = {"units": "mm"}


def stations():
    return xr.Dataset(
        {"pr": (("station", "time"), [0 * RAIN, RAIN], MM), "alt": ("station", [10, 4000], {"units": "ft"})},
        {
            "time": DAYS,
            "lat": ("station", [30.0, 40.0]),
            "lon": ("station", [-100.0, -105.0]),
            "code": ("station", np.array([b"A1", b"B2"]), {"cf_role": "timeseries_id"}),
            "station_name": ("station", ["Low Camp", "High Camp"]),
        },
    )


def ragged(is_indexed):
    both = stations()
    order = np.arange(730).reshape(2, -1).T.ravel() if is_indexed else np.arange(730)
    dataset = both.drop_dims("time").assign(pr=("obs", both.pr.values.ravel()[order], MM))
    dataset["time"] = "obs", np.tile(DAYS, 2)[order]
    if is_indexed:
        return dataset.assign(index=("obs", order // 365, {"instance_dimension": "station"}))
    return dataset.assign(row_size=("station", [365, 365], {"sample_dimension": "obs"}))


def with_own_times():
    return stations().drop_vars("time").rename_dims(time="obs").assign(time=(("station", "obs"), [DAYS.shift(9), DAYS]))


@pytest.mark.parametrize(
    ("dataset", "station"),
    [
        (lambda: stations().isel(station=[1]), None),
        (lambda: stations().isel(station=1), None),
        (lambda: stations().isel(station=[1]).drop_vars(["code", "station_name"]).rename(station="n"), None),
        (stations, "b2"),
        (lambda: stations().transpose(), "high camp"),
        (lambda: stations().assign_coords(station=[7, 9]), 9),
        (lambda: ragged(False), "B2"),
        (lambda: ragged(True), "B2"),
        (with_own_times, "B2"),
    ],
)
def test_a_site_gives_its_rain_latitude_and_altitude(tmp_path, dataset, station):
    rain, record = read(saved(dataset(), tmp_path / "a.nc"), station=station)
    assert rain == approx(RAIN)
    assert (record.latitude, record.elevation_m) == approx((40, 1219.2))


@pytest.mark.parametrize("station", [None, "C3"])
def test_stations_are_listed_until_one_is_picked(tmp_path, station):
    saved(stations(), tmp_path / "both.nc")
    for row in range(2):
        saved(stations().isel(station=row), tmp_path / f"each/{row}.nc")
    for name in ("both.nc", "each"):
        with pytest.raises(InputError, match=r"A1 \(Low Camp\), B2 \(High Camp\)"):
            read(tmp_path / name, station=station)
    assert read(tmp_path / "each", station="B2")[0] == approx(RAIN)
    with pytest.raises(InputError, match="'A1', but the file is of B2"):
        read(tmp_path / "each/1.nc", station="A1")


def test_a_series_with_no_place_is_a_gauge_for_land_with_none(tmp_path):
    scenario = write_scenario(tmp_path, start=2019, weather={"gauges": {"1": "a.nc"}})
    (tmp_path / "plots.csv").write_text("plot,soil,gauge\n1,139,1\n")
    saved(xr.Dataset({"pr": ("time", RAIN, MM)}, {"time": DAYS}), tmp_path / "a.nc")
    assert daily(edysgrid.load(scenario))[1].to_numpy() == approx(RAIN)


def write_records(path, times, rain=RAIN, time_type="f8", rain_type="f4", time_fill=None, **attrs):
    """What is masked is never written."""
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time")
        time = file.createVariable("time", time_type, "time", fill_value=time_fill)
        pr = file.createVariable("pr", rain_type, "time")
        time.units = "days since 2019-01-01"
        pr.setncatts(MM | attrs)
        for variable, values in ((time, times), (pr, rain)):
            variable.set_auto_maskandscale(False)
            rows = np.flatnonzero(~np.ma.getmaskarray(values))
            variable[rows] = np.ma.getdata(values)[rows]
    return path


@pytest.mark.parametrize(
    ("blank", "keys"),
    [
        (np.ma.masked, {}),
        (np.ma.masked, {"time_type": "i4"}),
        (np.ma.masked, {"time_type": "i2"}),
        (np.ma.masked, {"time_type": "i8"}),
        (np.ma.masked, {"time_fill": -1.0}),
        (np.nan, {}),
        (1e20, {}),
        (0, {}),
    ],
)
def test_a_record_with_no_time_is_skipped(tmp_path, blank, keys):
    times = np.ma.arange(367.0)
    times[365:] = blank
    rain, record = read(write_records(tmp_path / "a.nc", times, np.append(RAIN, [99, 99]), **keys))
    assert rain == approx(RAIN)
    assert "never written are skipped: 2" in said(record)


def test_a_day_whose_time_is_unwritten_is_a_gap(tmp_path):
    with pytest.raises(InputError, match=r"gap on 2019-01-08 \(1 day"):
        read(write_records(tmp_path / "a.nc", np.ma.masked_equal(np.arange(365), 7)))


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        (np.ma.masked, {}),
        (np.ma.masked, {"rain_type": "i2", "scale_factor": 0.1}),
        (np.ma.masked, {"rain_type": "u2", "scale_factor": 0.01}),
        (999.9, {"missing_value": 999.9}),
        (999, {"valid_range": [0.0, 900.0]}),
        (-1, {"valid_min": 0.0}),
        (999, {"rain_type": "i2", "scale_factor": 0.1, "valid_max": np.int16(900)}),
        (999, {"rain_type": "i2", "scale_factor": 0.1, "valid_max": 90.0}),
    ],
)
def test_a_value_that_is_unwritten_or_invalid_is_a_gap(tmp_path, value, keys):
    rain = np.ma.array(RAIN, copy=True)
    rain[7] = value
    with pytest.raises(InputError, match=r"gap on 2019-01-08 \(1 day"):
        read(write_records(tmp_path / "a.nc", np.arange(365), rain, **keys))


def test_a_range_left_from_another_unit_makes_no_gaps(tmp_path):
    assert read(write_records(tmp_path / "a.nc", np.arange(365), valid_max=0.03))[0] == approx(RAIN)


def test_columns_name_the_variables(tmp_path):
    dataset = grid(DAYS.shift(-400), RRd=(RAIN, MM), pr=(2 * RAIN, MM)).assign(day=("time", DAYS))
    path = saved(dataset, tmp_path / "a.nc")
    assert read(path, columns={"precipitation": "rrd", "date": "day"})[0] == approx(RAIN)
    for key in ("precipitation", "tmax", "evaporation", "date"):
        with pytest.raises(InputError, match=rf"weather\.columns\.{key} = 'other'.*day"):
            read(path, columns={key: "other"})
    with pytest.raises(InputError, match=r"\(RRd, day\).*weather\.columns = \{ precipitation ="):
        read(saved(dataset.drop_vars("pr"), path))


@pytest.mark.parametrize(
    ("file", "name", "attrs"),
    [
        ("a.nc", "potential_evapotranspiration", {"description": "Daily reference evapotranspiration (alfalfa)"}),
        ("a.nc", "potential_evapotranspiration", {"long_name": "etr"}),
        ("etr_2019.nc", "potential_evapotranspiration", {}),
        ("a.nc", "daily_mean_reference_evapotranspiration_alfalfa", {"long_name": "Reference ET"}),
        ("a.nc", "etr", {"standard_name": "potential_evapotranspiration"}),
    ],
)
def test_the_alfalfa_reference_is_never_the_grass_one(tmp_path, file, name, attrs):
    saved(grid(pr=(RAIN, MM), **{name: (RAIN * 1.3, MM | attrs)}), tmp_path / file)
    for columns in ({}, {"evaporation": name}):
        with pytest.raises(InputError, match=r"is the alfalfa reference.*`pet`"):
            read(tmp_path, EVAPORATION, columns=columns)
    saved(grid(potential_evapotranspiration=(RAIN, MM)), tmp_path / "pet_2019.nc")
    assert read(tmp_path, EVAPORATION)[0] == approx(RAIN)


def test_daily_rasters_are_named_by_columns_and_pass_over_alfalfa(tmp_path):
    def opened(**columns):
        return DailyRasters(tmp_path, rasters_under(tmp_path), WeatherKeys(units="mm", columns=columns))

    def first_day(element):
        record = opened(precipitation="NSR24")
        record.cover(Places(np.array([400_005.0]), np.array([3_999_995.0]), None))
        return record.read_year(element, 2019)[0, 0]

    (tmp_path / "reference_et").mkdir()
    write_raster(tmp_path / "nsr24_2019-01-01.tif", [[7.0]])
    write_raster(tmp_path / "reference_et/etr_20190101.tif", [[5.0]])
    assert first_day(PRECIPITATION) == 7
    with pytest.raises(InputError, match="is the alfalfa reference"):
        first_day(EVAPORATION)
    write_raster(tmp_path / "reference_et/eto_20190101.tif", [[4.0]])
    assert first_day(EVAPORATION) == 4
    for columns, message in (
        ({}, r"nsr.*weather\.columns\.precipitation"),
        ({"precipitation": "nsr24", "tmin": "low"}, "'low' is in no raster's path"),
        ({"date": "day"}, r"Remove weather\.columns\.date"),
    ):
        with pytest.raises(InputError, match=message):
            opened(**columns)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("padding", [1, 200_000])
def test_a_path_with_accents_is_read_where_the_library_cannot_open_it(tmp_path, monkeypatch, form, padding):
    path = saved(grid(pr=(RAIN, MM)).assign(other=("n", np.ones(padding))), tmp_path / "Peña/año.nc", format=form)
    refuse_accents(monkeypatch)
    assert read(path)[0] == approx(RAIN)

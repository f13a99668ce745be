"""Values that cover part of a day are made into whole days, or refused."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from edysgrid import InputError
from edysgrid.inputs.weather.elements import TEMPERATURES
from tests.inputs.weather.arrays import DAYS, RAIN, grid, read, said, saved

# From 01:00 on the first day to the 00:00 that ends the last.
ENDS = pd.date_range("2019-01-01 01:00", "2020-01-01", freq="h")
SHARES = np.random.default_rng(0).dirichlet(np.ones(24), 365)
HOURLY = (RAIN[:, None] * SHARES).ravel()
RUNNING = (RAIN[:, None] * SHARES).cumsum(axis=1).ravel()
TP = {"units": "m", "long_name": "Total precipitation", "GRIB_stepType": "accum"}


def download(mm=HOURLY, cell=0.25, hours=range(24), attrs=TP):
    dataset = grid(ENDS, cell, "valid_time", tp=(mm / 1000, attrs)).isel(valid_time=ENDS.hour.isin(hours))
    dataset.valid_time.encoding["units"] = "seconds since 1970-01-01"
    return dataset.assign_coords(number=0, expver=("valid_time", ["0001"] * dataset.sizes["valid_time"]))


def land(**keys):
    return download(RUNNING, 0.1, **keys)


def by_day(dataset, how, cell=0.25, **attrs):
    """As a user would resample it."""
    series = dataset.tp[:, 0, 0].to_series()
    days = series.groupby((series.index - pd.Timedelta("1h")).floor("D")).agg(how)
    return grid(days.index.rename(None), cell, tp=(days.to_numpy(), TP | attrs))


def of_the_old_store(dataset):
    """Packed, with no GRIB attributes, and with its last months provisional."""
    tp = dataset.tp.drop_vars(["number", "expver"]).rename(valid_time="time")
    is_final = tp.time.dt.month < 11
    tp = xr.concat([tp.where(is_final), tp.where(~is_final)], pd.Index([1, 5], name="expver")).transpose("time", ...)
    tp.attrs = {"units": "m", "long_name": "Total precipitation"}
    tp.encoding = {"dtype": "int16", "scale_factor": 4e-7, "add_offset": 0.01, "_FillValue": -32767}
    tp.time.encoding["units"] = "hours since 1900-01-01"
    return tp.to_dataset()


def from_cfgrib(mm, steps):
    start = ("time", DAYS[0] + pd.to_timedelta(np.arange(0, len(ENDS), steps), "h"))
    coords = {"time": start, "step": pd.to_timedelta(np.arange(1, steps + 1), "h"), "latitude": [48], "longitude": [11]}
    dataset = xr.Dataset({"tp": (tuple(coords), mm.reshape(-1, steps, 1, 1) / 1000, TP)}, coords)
    return dataset.assign_coords(valid_time=dataset.time + dataset.step)


def with_bounds(dataset, hours):
    ends = dataset.time.to_numpy()
    dataset["bounds"] = ("time", "ends"), np.column_stack([ends - np.timedelta64(hours, "h"), ends])
    dataset.time.attrs["bounds"] = "bounds"
    dataset.time.encoding["units"] = "hours since 2019-01-01"
    return dataset


def six_hourly(**attrs):
    return grid(ENDS[5::6], pr=(HOURLY.reshape(-1, 6).sum(axis=1), {"units": "mm"} | attrs))


WHOLE_DAYS = {
    "ERA5": download,
    "ERA5-Land": land,
    "ERA5-Land at any cell size": lambda: download(RUNNING),
    "ERA5-Land, no longer running": lambda: download(HOURLY, 0.1),
    "ERA5-Land, 6-hourly": lambda: land(hours=[0, 6, 12, 18]),
    "ERA5-Land at 00:00": lambda: land(hours=[0]),
    "ERA5-Land at one point": lambda: land().isel(latitude=0, longitude=0),
    "old ERA5": lambda: of_the_old_store(download()),
    "old ERA5-Land": lambda: of_the_old_store(land()),
    "cfgrib ERA5": lambda: from_cfgrib(HOURLY, 12),
    "cfgrib ERA5-Land": lambda: from_cfgrib(RUNNING, 24),
    "cfgrib ERA5-Land at 00:00": lambda: from_cfgrib(RUNNING, 24).isel(step=-1),
    "an hourly rate": lambda: grid(ENDS, avg_tprate=(HOURLY / 3600, {"units": "kg m**-2 s**-1"})),
    "stamped at the start": lambda: grid(ENDS - pd.Timedelta("1h"), rain=(HOURLY, {"units": "mm"})),
    "six hours in bounds": lambda: with_bounds(six_hourly(), 6),
    "six hours by cell_methods": lambda: six_hourly(cell_methods="time: sum"),
    "summed by the user": lambda: by_day(download(), "sum"),
    "declared to be daily": lambda: by_day(land(), "last", 0.1, units="m/day"),
}


@pytest.mark.parametrize("form", WHOLE_DAYS)
def test_each_day_gets_its_own_rain(tmp_path, form):
    assert read(saved(WHOLE_DAYS[form](), tmp_path / "a.nc"))[0] == approx(RAIN, abs=0.01)


ALL_HOURS = ".*ERA5 needs all 24 hours"
PARTS_OF_DAYS = {
    "noon": (lambda: download(hours=[12]), "at 12:00.*single hour" + ALL_HOURS),
    "midnight": (lambda: download(hours=[0]).assign_coords(valid_time=DAYS), "only part of each day" + ALL_HOURS),
    "midnight on a fine grid": (lambda: download(0.3 * HOURLY, 0.1, [0]), "only part of each day"),
    "old, noon": (lambda: of_the_old_store(download(hours=[12])), "at 12:00"),
    "cfgrib, one step": (lambda: from_cfgrib(HOURLY, 24).isel(step=11), "at 12:00"),
    "3-hourly": (lambda: download(hours=range(0, 24, 3)), "every 3 hours" + ALL_HOURS),
    "daytime": (lambda: download(hours=range(6, 19)), "only for 06:00, 07:00" + ALL_HOURS),
    "ERA5-Land at 23:00": (lambda: land(hours=[23]), "at 23:00"),
    "ERA5-Land with no 00:00": (lambda: land(hours=[3, 9, 15, 21]), "must not be summed"),
    "ERA5-Land in local time": (lambda: land().assign_coords(valid_time=ENDS.shift(-7)), "must not be summed"),
    "ERA5-Land summed": (lambda: by_day(land(), "sum", 0.1), "running totals"),
    "ERA5-Land averaged": (lambda: by_day(land(), "mean", 0.1), "running totals"),
    "ERA5-Land regridded and summed": (lambda: by_day(land(), "sum"), "running totals were summed"),
    "averaged": (lambda: by_day(download(), "mean"), "a mean of hours"),
    "averaged, in mm": (lambda: grid(tp=(RAIN / 24, {"units": "mm"})), "a mean of hours"),
    "daily mean": (lambda: by_day(download(), "mean").assign_attrs(history="daily_reduce(tp, how=mean)"), "a 24th"),
    "never reset": (lambda: grid(ENDS, pr=(HOURLY.cumsum(), {"units": "mm"})), "must not be summed"),
    "bounds of an hour": (lambda: with_bounds(grid(pr=(RAIN, {"units": "mm"})), 1), "only 1 of each day's 24"),
    "bounds short of the step": (lambda: with_bounds(six_hourly(), 1), "covers only 1 of them"),
    "steps of no stated length": (six_hourly, "nothing says that each covers all 6 hours"),
    "an interval": (
        lambda: grid(pr=(RAIN / 24, {"units": "mm", "cell_methods": "time: sum (interval: 1 hour)"})),
        "part",
    ),
    "a moment's rate": (lambda: grid(pr=(RAIN, {"units": "mm/h", "cell_methods": "time: point"})), "rate at 00:00"),
}


@pytest.mark.parametrize("form", PARTS_OF_DAYS)
def test_part_of_each_day_is_refused(tmp_path, form):
    dataset, message = PARTS_OF_DAYS[form]
    with pytest.raises(InputError, match=message):
        read(saved(dataset(), tmp_path / "a.nc"))


def test_a_deserts_daily_sums_are_read(tmp_path):
    desert = download(HOURLY / 3.5)
    for name, attrs in (("tp_daily-sum.nc", {}), ("b.nc", {}), ("a.nc", {"units": "m/day"})):
        assert read(saved(by_day(desert, "sum", **attrs), tmp_path / name))[0] == approx(RAIN / 3.5)


@pytest.mark.parametrize("hours", [range(24), [0, 6, 12, 18]])
def test_days_that_a_user_made_get_a_warning(tmp_path, hours):
    """A sum of some hours looks like a desert's whole days."""
    assert "fewer than all 24" in said(read(saved(by_day(download(hours=hours), "sum"), tmp_path / "a.nc"))[1])


@pytest.mark.parametrize(
    ("mm", "cell", "hours"), [(HOURLY, 0.25, range(24)), (RUNNING, 0.1, range(24)), (RUNNING, 0.1, [0])]
)
def test_a_calendar_year_in_two_files_lacks_only_its_end(tmp_path, mm, cell, hours):
    whole = download(mm, cell, hours)
    saved(whole.sel(valid_time=slice("2019-01", "2019-04-28")), tmp_path / "a.nc")
    saved(whole.sel(valid_time=slice("2019-04-29", "2019-12")), tmp_path / "b.nc")
    rain, record = read(tmp_path)
    assert rain == approx(RAIN)
    assert "lacks" in said(record) and "UTC" in said(record)


def test_a_missing_hour_makes_its_day_a_gap(tmp_path):
    with pytest.raises(InputError, match=r"gap on 2019-01-03 \(1 day"):
        read(saved(download().drop_isel(valid_time=60), tmp_path / "a.nc"))


KELVIN = 280 + np.random.default_rng(1).normal(0, 5, (365, 24))
T2M = {"units": "K", "GRIB_stepType": "instant"}


def test_the_extremes_come_from_hourly_temperature(tmp_path):
    saved(download(), tmp_path / "accum.nc")
    saved(grid(ENDS.shift(-1), t2m=(KELVIN.ravel(), T2M)), tmp_path / "instant.nc")
    assert read(tmp_path, TEMPERATURES[0])[0] == approx(KELVIN.min(axis=1) - 273.15)
    assert read(tmp_path, TEMPERATURES[1])[0] == approx(KELVIN.max(axis=1) - 273.15)


@pytest.mark.parametrize("columns", [{}, {"tmin": "t2m", "tmax": "t2m"}])
@pytest.mark.parametrize(("step", "message"), [(6, "every 6 hours"), (24, "one value a day")])
def test_temperature_at_a_few_hours_gives_no_extremes(tmp_path, columns, step, message):
    saved(grid(pr=(RAIN, {"units": "mm"})), tmp_path / "rain.nc")
    saved(grid(ENDS.shift(-1)[::step], t2m=(KELVIN.ravel()[::step], T2M)), tmp_path / "instant.nc")
    with pytest.raises(InputError, match=message):
        read(tmp_path, TEMPERATURES[0], columns=columns)


def test_daily_statistics_are_told_apart_by_their_files(tmp_path):
    saved(by_day(download(), "sum"), tmp_path / "total_precipitation_0_daily-sum.nc")
    for name in ("min", "mean", "max"):
        saved(grid(t2m=(getattr(KELVIN, name)(axis=1), T2M)), tmp_path / f"2m_temperature_0_daily-{name}.nc")
    assert read(tmp_path, TEMPERATURES[1])[0] == approx(KELVIN.max(axis=1) - 273.15)


def test_a_download_that_is_zipped_or_grib_says_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.nc", "w") as archive:
        archive.writestr("data_stream-oper_stepType-accum.nc", "")
    (tmp_path / "b.grib").write_bytes(b"GRIB\0\0")
    for name, message in (("a.nc", "Unzip it"), ("b.grib", "Download it as NetCDF")):
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)

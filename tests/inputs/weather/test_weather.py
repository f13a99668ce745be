"""Stations' weather. The tables here are made up, in the agencies' layouts."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.inputs.weather.evapotranspiration import extraterrestrial_radiation_mj_m2, reference_evapotranspiration_mm
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.station import StationRecord
from tests.scenarios import daily, stepped, write_scenario

DAYS = pd.date_range("2000-01-01", "2000-12-31")


@pytest.fixture
def load(tmp_path):
    scenario = write_scenario(tmp_path)

    def loaded(content, **keys):
        (tmp_path / "weather.csv").write_text(content if isinstance(content, str) else content.to_csv(index=False))
        return edysgrid.load(scenario, weather=keys)

    return loaded


def plain(**columns):
    return pd.DataFrame({"date": DAYS, "precip_mm": 1.0} | columns)


def noaa(station="USC1", **columns):
    return pd.DataFrame({"STATION": station, "NAME": f"At {station}", "DATE": DAYS, "PRCP": 0.5} | columns)


@pytest.mark.parametrize(("units", "mm"), [("in", 127), ("inches", 127), ("mm", 5), ("0.1 mm", 0.5)])
def test_noaa_tables_take_the_unit_that_is_given(load, units, mm):
    assert daily(load(noaa(PRCP=5), units=units))[0].tolist() == approx([mm] * 366)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (noaa(), {}, "in what unit PRCP is.*Set weather.units"),
        (noaa(TMAX=90), {"units": "mm"}, "hot days of 90 are not in C"),
        (noaa(TMAX=31.7), {"units": "in"}, "hot days of 31.7 are not in F"),
        (noaa(TMAX=np.where(DAYS.day == 4, np.nan, 90)), {"units": "mm"}, "hot days of 90 are not in C"),
        (noaa(), {"units": "0.1 mm"}, "for it has decimals"),
        (noaa(), {"units": "in", "station": "Bishop"}, "the file is of At USC1, USC1"),
        (plain(), {"units": "in"}, 'gives precipitation in "mm"'),
        (noaa(units="inches"), {"units": "mm"}, 'gives precipitation in "in"'),
        (plain(year=DAYS.year + (DAYS.month > 9), month=DAYS.month, day=DAYS.day), {}, "say 2001-10-01"),
        (plain(tmin=1, tmax=9), {"snow": "temperature"}, "Set weather.temperature_units"),
        (plain(tmin_c=9, tmax_c=1), {"snow": "temperature"}, "above the maximum on 100%"),
        (plain(tmin_c=50, tmax_c=90), {"snow": "temperature"}, "line 2: tmax_c is '90'"),
        (plain(), {"snow": "temperature"}, "no column of minimum temperature"),
        (plain(tmin_c=1, tmax_c=9), {"evaporation": "temperature"}, "needs weather.latitude"),
        (pd.concat([noaa(), noaa("USC2")]), {"units": "in"}, r"2 stations: USC1 \(At USC1\); USC2"),
        (noaa(PRCP_ATTRIBUTES=np.where(DAYS == "2000-05-05", ",X,7", ",,7")), {"units": "in"}, "gap on 2000-05-05"),
    ],
)
def test_nothing_is_guessed(load, table, keys, message):
    with pytest.raises(edysgrid.InputError, match=message):
        load(table, **keys)


def test_one_of_several_stations_can_be_picked(load):
    both = pd.concat([noaa(), noaa("USC2", PRCP=2)])
    assert daily(load(both, units="mm", station="at usc2"))[0].tolist() == [2] * 366


def dly(element, value, flagged=()):
    def entry(month, day):
        is_real = day <= pd.Period(f"2000-{month}").days_in_month
        return f"{value + day:5d} {'X' if (month, day) in flagged else ' '}7" if is_real else "-9999   "

    return "".join(
        f"USC000000012000{m:02d}{element}{''.join(entry(m, d) for d in range(1, 32))}\n" for m in range(1, 13)
    )


def test_ghcn_files_are_in_tenths_and_flagged_values_are_gaps(load):
    loaded = load(dly("TMAX", -10) + dly("TMIN", -30) + dly("PRCP", 0), snow="temperature")
    assert daily(loaded)[0].tolist() == approx((DAYS.day / 10).tolist())
    assert daily(loaded, "snows")[0].tolist() == (DAYS.day < 30).tolist()
    listed = "".join(f"USC00000001,{day:%Y%m%d},PRCP,{day.day},,,7,0700\n" for day in DAYS)
    assert daily(load(listed))[0].tolist() == approx((DAYS.day / 10).tolist())
    with pytest.raises(edysgrid.InputError, match="line 3: the precipitation has a gap on 2000-03-09"):
        load(dly("PRCP", 0, [(3, 9)]))
    with pytest.raises(edysgrid.InputError, match="line 12: this is not a whole line"):
        load(dly("PRCP", 0)[:-100])


def test_only_daymet_may_lack_the_last_day_of_a_leap_year(load):
    table = pd.DataFrame({"year": 2000.0, "yday": np.arange(1.0, 366), "prcp (mm/day)": np.arange(1, 366)})
    assert daily(load(table))[0].tolist() == [*range(1, 366), 0]
    with pytest.raises(edysgrid.InputError, match="to 2000-12-30"):
        load(table.rename(columns={"prcp (mm/day)": "precip_mm"}))


@pytest.mark.parametrize("code", ["", "NA", "M", "-9999", "-99.9", "999.9"])
def test_gaps_are_named_and_filled_only_by_the_rule_that_is_picked(load, code):
    table = plain(precip_mm=np.where(DAYS == "2000-06-09", code, DAYS.month.astype(str))).drop([2, 3, 4])
    with pytest.raises(edysgrid.InputError, match=r"gap on 2000-01-03 to 2000-01-05, 2000-06-09 \(4 days\)"):
        load(table)
    for rule, filled in (("zero", [0, 0]), ("mean", [1, 6])):
        loaded = load(table, fill_gaps=rule)
        assert daily(loaded)[0][["2000-01-04", "2000-06-09"]].tolist() == filled
        assert "4 days of precipitation filled" in str(loaded)


def test_a_folder_joins_a_download_for_each_year(tmp_path):
    scenario = write_scenario(tmp_path, years=2, rain=lambda days: days.year - 1999)
    (tmp_path / "years").mkdir()
    table = pd.read_csv(tmp_path / "weather.csv")
    for name, part in (("b", table[:366]), ("a", table[366:])):
        part.to_csv(tmp_path / f"years/{name}.csv", index=False)
    assert daily(edysgrid.load(scenario, weather={"file": "years"}))[0].tolist() == [1] * 366 + [2] * 365
    table[:1].to_csv(tmp_path / "years/c.csv", index=False)
    with pytest.raises(edysgrid.InputError, match=r"2000-01-01 is in both b\.csv and c\.csv"):
        edysgrid.load(scenario, weather={"file": "years"})


def test_snow_falls_on_cold_days_and_melts_by_degree_days(load):
    """100 mm falls at 14 F on the 28th, and the next three days are at 41 F, or 5 C."""
    cold = DAYS.day_of_year <= 28
    table = plain(precip_mm=100 * (DAYS == "2000-01-28"), tmin_f=np.where(cold, 5, 32), tmax_f=np.where(cold, 23, 50))
    scenario = load(table.assign(eto_mm=0)).path
    state = stepped(scenario, 1, "snow", weather={"snow": "temperature", "evaporation": "file"})
    assert state["snow"].item() == approx(100 - 3 * 5 * 3)


def test_a_gap_in_temperature_is_interpolated(load):
    table = plain(tmin_c=DAYS.day, tmax_c=np.where(DAYS == "2000-01-10", np.nan, DAYS.day))
    melt = daily(load(table, snow="temperature", fill_gaps="zero"), "snow_melt_mm")
    assert melt[0]["2000-01-10"] == approx(30)


def test_radiation_and_evapotranspiration_match_the_examples_of_fao_56():
    """Example 8 is 3 September at 20 S. Example 20 is July near Lyon, from temperatures alone, inland but humid."""
    september, july = (np.array([day], "datetime64[D]") for day in ("2001-09-03", "2001-07-15"))
    assert extraterrestrial_radiation_mj_m2(september, np.array([-20])).item() == approx(32.2, abs=0.05)
    site = (july, np.array([45.72]), np.array([200]))
    humid = reference_evapotranspiration_mm(np.array([[14.8]]), np.array([[26.6]]), *site, 0.16, 0.0)
    assert humid.item() == approx(4.56, abs=0.01)


def test_evaporation_follows_the_temperatures_of_the_site(load):
    table = plain(tmin_c=14.8, tmax_c=26.6)
    keys = {"evaporation": "temperature", "latitude": 45.72, "elevation_m": 200}
    inland = daily(load(table, **keys), "potential_evaporation_mm")[0]
    assert 4.56 < inland["2000-07-14"] < 4.56 * 1.1
    assert inland["2000-12-21"] < inland["2000-07-14"] / 2


def rows(header, line):
    return "\n".join([header, *(line.format(day) for day in DAYS)])


MONTHS = "Year,Day,Jan,Feb,Mar,Apr,May,June,July,Aug,Sept,Oct,Nov,Dec"
LAYOUTS = {
    "CIMIS": rows("Stn Id,Date,Jul,ETo (in),qc,Precip (in),qc", "35,{0:%m/%d/%Y},{0:%j},0.2,R,0.1, "),
    "French": rows("Date/Heure;Année;Mois;Jour;Précip. tot. (mm)", "{0:%F;%Y;%m;%d};2,54"),
    "unit in words": rows("Date,Rainfall in inches", "{:%F},0.1"),
    "unit in a row": rows("date,precip\n,(0.1 mm)", "{:%F},25.4"),
    "unit in the title": rows("Elevation (m): 40\nDaily precipitation (inches)\ndate,precip", "{:%F},0.1"),
    "unit in a column": rows("date,precip,units", "{:%F},0.1,inches"),
    "day of the year": rows("year,day,precip_mm", "{:%Y,%j},2.54"),
    "fixed width": rows("NAME       DATE     PRCP (in)\n---------- -------- ---------", " BIG  PINE {:%Y%m%d} 0.1"),
    "a column a month": "\n".join(
        [f"Rain in mm\n{MONTHS}"]
        + [f"2000,{d}," + ",".join("2.54" * (d <= n) for n in DAYS[DAYS.is_month_end].day) for d in range(1, 32)]
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts(load, layout):
    assert daily(load(LAYOUTS[layout]))[0].tolist() == approx([2.54] * 366)


@pytest.mark.parametrize(
    "columns",
    [
        {"PRCP": ["1", "", "", ""], "MDPR": ["", "", "", "30"], "DAPR": ["", "", "", "3"]},
        {"PRCP": ["1", "S", "S", "30A"]},
    ],
    ids=["NOAA", "ACIS"],
)
def test_a_total_of_several_days_is_kept(load, columns):
    loaded = load(noaa(**{name: [*first, *[first[0]] * 362] for name, first in columns.items()}), units="mm")
    assert daily(loaded)[0].tolist()[:5] == [1, 0, 0, 30, 1]
    assert "put on their last day" in str(loaded)


def test_a_rule_for_gaps_also_fills_the_last_days_of_a_record(load):
    assert "filled with zero: 2000-12-30, 2000-12-31" in str(load(plain()[:-2], fill_gaps="zero"))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (rows("date,Rain (mm),Snow (mm)", "{:%F},1,1"), "only its rain is read, and not 'Snow (mm)'"),
        (rows("date,PREC (mm)", "{0:%F},{0:%j}"), "few places have 67,161.0 mm a year"),
    ],
    ids=["snow apart", "running totals"],
)
def test_what_looks_wrong_is_noted(load, content, note):
    assert note in str(load(content))


@pytest.mark.parametrize("title", ["Lat:37.3 Elev:1250m", "Latitude: 37.3 Elevation: 1250 m", "Lat 37.3 Elev 1250"])
def test_the_title_gives_the_place_of_the_station(tmp_path, title):
    (tmp_path / "weather.csv").write_text(f"{title}\n{plain().to_csv(index=False)}")
    record = StationRecord(tmp_path / "weather.csv", WeatherKeys(file=tmp_path / "weather.csv"))
    assert (record.latitude, record.elevation_m) == (37.3, 1250)


@pytest.mark.parametrize("title", ["", "Daily precipitation\n"])
def test_rows_in_several_units_are_refused(load, title):
    table = pd.DataFrame({"date": DAYS, "precip": 1.0, "units": ["mm", "in"] * 183})
    with pytest.raises(edysgrid.InputError, match="several units"):
        load(title + table.to_csv(index=False), units="mm")

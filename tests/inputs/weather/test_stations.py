"""Weather services' layouts, flags and codes. The tables are made up, and each has the same weather."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from edysgrid.errors import InputError
from edysgrid.inputs.weather.elements import EVAPORATION, MAXIMUM_TEMPERATURE, PRECIPITATION
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.station import StationRecord

DAYS = pd.date_range("2001-01-01", "2001-12-31")
MM = np.where(DAYS.day_of_year % 4 == 0, 2.54 * (1 + DAYS.day % 7), 0.0)
MAX_C = np.round(18 - 12 * np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365))


@pytest.fixture
def station(tmp_path):
    def opened(text, name="weather.csv", **keys):
        (tmp_path / name).write_text(text)
        return StationRecord(tmp_path / name, WeatherKeys(file=tmp_path / name, **keys))

    return opened


def series(record, element=PRECIPITATION):
    return record.daily(element, range(2001, 2002), [2001])[:, 0]


def rows(header, *lines, times=1.0, but=None):
    """Each line is formatted for each day. `but` has whole lines for some days of January, or None to leave one out."""
    found = [header]
    for day, mm, c in zip(DAYS, times * MM, MAX_C, strict=True):
        values = {
            "d": day,
            "mm": f"{mm:.2f}",
            "inch": f"{mm / 25.4:.2f}",
            "tenths": f"{mm * 10:.1f}",
            "cm": f"{mm / 10:.4f}",
        }
        values |= {"whole": round(mm * 10), "c": c, "f": f"{c * 1.8 + 32:.1f}", "c10": int(c * 10)}
        own = [but[day.day]] if day.month == 1 and day.day in (but or {}) else lines
        found += [line.format(**values) for line in own if line]
    return "\n".join(found) + "\n"


LAYOUTS = {
    "heights and totals in names": rows(
        '"Period","2m T max (F)","2m Rain tot (in)","2m Rain max over 15min (in)"', '"{d:%d %b %Y}",{f},{inch},9'
    ),
    "an increment beside a running total": rows(
        "# Ridge\n"
        "Date,Precipitation Accumulation (in) Start of Day Values,"
        "Air Temperature Maximum (degF),Precipitation Increment (in)",
        "{d:%F},40,{f},{inch}",
    ),
    "a legend in two languages": rows(
        "TX = Maximum temperatuur (in 0.1 graden Celsius) / Maximum temperature (in 0.1 degrees Celsius)\n"
        "DR = Duur / Precipitation duration (in 0.1 hour)\n"
        "RH = Som / Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)\n"
        "\n"
        "# STN,YYYYMMDD,TX,DR,RH\n"
        "",
        " 9,{d:%Y%m%d},{c10},7,{tenths}",
        but={1: " 9,20010101,60,0,-1"},
    ),
    "a legend by position": rows(
        "08-15 DATE : Date YYYYMMDD\n"
        "17-21 RR   : precipitation amount in 0.1 mm\n"
        "23-27 TX : maximum temperature in 0.1 C\n"
        "STAID, DATE, RR, Q_RR, TX",
        "1,{d:%Y%m%d},{tenths},0,{c10}",
    ),
    "units in the title": rows(
        "-BEGIN HEADER-\n"
        "T2M_MAX  Temperature at 2 Meters Maximum (C)\n"
        "PRECTOTCORR  Precipitation Corrected (mm/day)\n"
        "-END HEADER-\n"
        "YEAR,DOY,T2M_MAX,PRECTOTCORR",
        "{d:%Y,%j},{c},{mm}",
    ),
    "a lone quote in a comment": rows(
        '!made " for a model\nyear day maxt rain evap\n() () (oC) (mm) (mm)', "{d:%Y %j} {c} {mm} 5"
    ),
    "a row of units among others": rows(
        "time,latitude,wind,tmax,precip\nUTC,degrees_north,m s-1,degree_C,mm", "{d:%F}T00:00:00Z,40,3,{c},{mm}"
    ),
    "a data logger's four rows": rows(
        '"TOA5","Flat","CR1000"\n'
        '"TIMESTAMP","RECORD","AirTC_Max","Rain_mm_Tot"\n"TS","RN","Deg C","mm"\n"","","Max","Tot"',
        '"{d:%F} 00:00:00",1,{c},{mm}',
    ),
    "dates with no heading": rows(",precip_mm,tmax_c", "{d:%F},{mm},{c}"),
    "dates with an unusual one": rows("STATIONS_ID;MESS_DATUM;RSK (mm);TXK (°C);eor", "44;{d:%Y%m%d};{mm};{c};eor"),
    "dates beside a time of day": rows("Read on,Time,Rain (mm),Wind,Max (C)", "{d:%d/%m/%Y},09:00,{mm},3,{c}"),
    "repeated headings": rows("Date,High (F),At,Gust,At,Precip (in)", "{d:%F},{f},15:00,4,09:00,{inch}"),
    "year and day in one": rows("@DATE TMAX(C) RAIN(mm)", "{d:%y%j} {c} {mm}"),
    "a commented header over tabs": rows("# year = 2001\n# DOY Tmax (C) PPT (cm)", "{d:%j}\t{c}\t{cm}"),
    "a row for each element": rows(
        "site,date,variable,value,units",
        "A,{d:%F},precipitation,{inch},inches",
        "A,{d:%F},max temperature,{f},F",
        "A,{d:%F},wind,3,m/s",
    ),
    "RDB": rows(
        "#   TS parameter statistic  Description\n"
        "#   17  00045  00006  Precipitation, total, inches\n"
        "#   18  00020  00001  Temperature, air, maximum, degrees Celsius\n"
        "agency_cd\tsite_no\tdatetime\t17_00045_00006\t17_00045_00006_cd\t18_00020_00001\n"
        "5s\t15s\t20d\t14n\t10s\t14n",
        "USGS\t01\t{d:%F}\t{inch}\tA\t{c}",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_needs_no_key(station, layout):
    record = station(LAYOUTS[layout])
    assert series(record) == approx(MM)
    assert series(record, MAXIMUM_TEMPERATURE) == approx(MAX_C)


def test_a_column_for_each_day_of_the_month(station):
    wide = pd.DataFrame({"month": DAYS.month, "day": DAYS.day, "mm": MM}).pivot(index="month", columns="day")["mm"]
    assert series(station(wide.fillna(-99.9).assign(year=2001).to_csv(), units="mm")) == approx(MM)


def test_a_files_name_can_give_its_year(station, tmp_path):
    text = rows("#DOY\tTmax_C\tPPT_cm", "{d:%j}\t{c}\t{cm}")
    assert series(station(text, "weath.2001")) == approx(MM)
    assert series(StationRecord(tmp_path, WeatherKeys(file=tmp_path))) == approx(MM)
    with pytest.raises(InputError, match="its days have no year"):
        station(text)


def test_ghcn_rows_keep_their_flags_under_any_headings(station):
    text = rows("date,attr,value,a,b,c,d", "{d:%Y%m%d},TMAX,{c10},,,W,2400", "{d:%Y%m%d},PRCP,{whole},,,W,2400")
    assert series(station(text, units="0.1 mm")) == approx(MM.round(1))
    with pytest.raises(InputError, match="gap on 2001-01-04"):
        series(station(text.replace("20010104,PRCP,127,,,", "20010104,PRCP,127,,X,"), units="0.1 mm"))


def test_any_columns_can_be_named(station):
    text = rows("From,To,Rain (mm),Gauge B [in] raw,Hi", "{d:%F},2002-{d:%m-%d},99,{inch},{c}")
    columns = {"date": "From", "precipitation": "gauge b [in] raw", "tmax": "Hi"}
    record = station(text, columns=columns, temperature_units="C")
    assert (series(record), series(record, MAXIMUM_TEMPERATURE)) == (approx(MM), approx(MAX_C))
    with pytest.raises(InputError, match=r"'From' and 'To' each hold dates.*weather\.columns\.date"):
        station(text)
    with pytest.raises(InputError, match=r"weather\.columns\.tmin is 'Lo', but its columns are 'From', 'To', 'Rain"):
        station(text, columns=columns | {"tmin": "Lo"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            rows("A gauge, in a field\nDate,Wet stuff,RH", "{d:%F},{mm},50"),
            r"'Date', 'Wet stuff', 'RH'.*columns = . precipitation =",
        ),
        (rows("Number,Rain (mm)", "{d:%j},{mm}"), r"no column of dates.*'Number', 'Rain \(mm\)'.*columns = . date ="),
        (rows("date,rain_mm,rainfall_in", "{d:%F},{mm},0"), r"could each be.*weather\.columns\.precipitation"),
        (
            rows("date,hour,rain_mm", *(f"{{d:%F}},{hour},{{mm}}" for hour in (0, 6, 12, 18))),
            "4 rows for a day.*all 24 hours",
        ),
        (rows("valid_time,tp (m)", "{d:%F} 12:00:00,0.0001"), "the rain of one hour"),
        ("date,rain_mm\n0000-01-04,1\n", "date is '0000-01-04'"),
        ("USC00000001200001PRCP" + "    1  7" * 40 + "x" * 9, "not a whole line of GHCN"),
        (rows("date,rain (0.2 mm)", "{d:%F},{mm}"), "no column of precipitation"),
        (pd.DataFrame({"date": DAYS, "PREC (mm)": MM.cumsum()}).to_csv(index=False), "is a running total"),
    ],
)
def test_a_refusal_names_the_cause(station, text, message):
    with pytest.raises(InputError, match=message):
        series(station(text))


def test_a_unit_with_a_multiple_is_not_taken_for_the_plain_one(station):
    text = rows("date,A (1/10 mm),B (hundredths of an inch),C (0.2 mm)", "{d:%F},{tenths},100,1")
    assert series(station(text, columns={"precipitation": "A"})) == approx(MM)
    assert series(station(text, columns={"precipitation": "B"})) == approx(25.4)
    with pytest.raises(InputError, match="nothing says in what unit"):
        series(station(text, columns={"precipitation": "C (0.2 mm)"}))


@pytest.mark.parametrize(
    ("header", "first", "second", "wanted"),
    [
        ("Stn Id,Stn Name", "901,Flat", "902,Hill", 902),
        ("Stn Id,Stn Name", "901,Flat", "902,Hill", "hill"),
        ("Gauge,Owner", "0017,us", "0018,us", 18),
        ("Where,Height", "Flat,10", "Hill,90", "Hill"),
    ],
)
def test_a_station_is_picked_by_whatever_column_tells_them_apart(station, header, first, second, wanted):
    text = rows(f"{header},Date,Precip (in)", first + ",{d:%F},3.00", second + ",{d:%F},{inch}")
    assert series(station(text, station=wanted)) == approx(MM)
    with pytest.raises(InputError, match=r"it has 2 stations: .*Set weather\.station"):
        station(text)
    with pytest.raises(InputError, match="None is 'Vale'"):
        station(text, station="Vale")


def test_or_by_the_headings_that_name_it(station):
    text = rows(
        "Date,Flat (7) Precipitation Increment (in),High Hill (8) Precipitation Increment (in)", "{d:%F},3,{inch}"
    )
    assert series(station(text, station="High Hill")) == approx(MM)


@pytest.mark.parametrize(
    ("header", "line", "bad"),
    [
        ("STATION,DATE,PRCP (in),PRCP_ATTRIBUTES", "1,{d:%F},{inch},G", "1,{d:%F},0.00,I"),
        ("STATION,DATE,PRCP (in),PRCP_ATTRIBUTES", "1,{d:%F},{inch},D", "1,{d:%F},0.00,H"),
        ("STATION,DATE,PRCP (in),PRCP_ATTRIBUTES", "1,{d:%F},{inch},G", "1,{d:%F},99.99, "),
        *(("Date/Time,Total Precip (mm),Total Precip Flag", "{d:%F},{mm},", f"{{d:%F}},0.0,{flag}") for flag in "MCL^"),
        ("Stn Id,Date,ETo (in),qc,Precip (in),qc", "1,{d:%F},0.1,S,{inch}, ", "1,{d:%F},0.1, ,0.00,S"),
        ("date,rain_mm,flag", "{d:%F},{mm},ok", "{d:%F},0,missing"),
        ("date,precip_mm", "{d:%F},{mm}", "{d:%F},S"),
        *(
            ("date,precip_mm", "{d:%F},{mm}", f"{{d:%F}},{code}")
            for code in ("99.99", "99.9", "-9.9", "888.8", "8888", "-6999", "32766", "1e20")
        ),
        *(("date,precip_in", "{d:%F},{inch}", f"{{d:%F}},{code}") for code in ("99.9", "9.99", "99")),
        ("Missing values: -1\ndate,precip_mm", "{d:%F},{mm}", "{d:%F},-1"),
    ],
)
def test_a_day_that_was_not_reported_is_a_gap(station, header, line, bad):
    with pytest.raises(InputError, match=r"gap on 2001-01-05 to 2001-01-07 \(3 days\)"):
        series(station(rows(header, line, but=dict.fromkeys((5, 6, 7), bad))))


def test_a_reading_that_only_looks_like_a_code_is_kept(station):
    assert series(station(rows("date,precip_mm", "{d:%F},{mm}", but={5: "{d:%F},99.9"})))[4] == 99.9


@pytest.mark.parametrize(
    ("header", "line", "unread", "total"),
    [
        (
            "Date,Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality",
            "{d:%F},{mm},1,Y",
            "{d:%F},,,",
            "{d:%F},30,3,Y",
        ),
        ("Date,Total Precip (mm),Total Precip Flag", "{d:%F},{mm},", "{d:%F},0.0,C", "{d:%F},30,A"),
        ("Date,Total Precip (mm),Total Precip Flag", "{d:%F},{mm},", "{d:%F},,L", "{d:%F},30,F"),
        ("DATE,PRCP (mm),MDPR,DAPR", "{d:%F},{mm},,", None, "{d:%F},,30,3"),
        ("DATE,PRCP (mm),MDPR", "{d:%F},{mm},", "{d:%F},,", "{d:%F},,30"),
    ],
)
def test_no_rain_is_added_to_a_total_of_several_days(station, header, line, unread, total):
    record = station(rows(header, line, but={5: unread, 6: unread, 7: total}), fill_gaps="mean")
    assert series(record) == approx(MM + 30 * (DAYS == "2001-01-07"))
    assert record.notes == ["weather.csv: totals of several days are each put on their last day: 1"]


def test_a_total_that_is_read_in_january_covers_december(tmp_path):
    header = "date,rain_mm,days_accumulated"
    (tmp_path / "a.csv").write_text(rows(header, "{d:%F},{mm},").replace("2001-12-31,0.00", "2001-12-31,"))
    (tmp_path / "b.csv").write_text(f"{header}\n2002-01-01,8,2\n")
    assert series(StationRecord(tmp_path, WeatherKeys(file=tmp_path))) == approx(MM)


def test_other_flags_are_counted(station):
    record = station(rows("DATE,PRCP (mm),PRCP_ATTRIBUTES", '{d:%F},{mm},",,0"', but={1: '{d:%F},0,"P,,0"'}))
    assert series(record) == approx(MM)
    assert record.notes == ["weather.csv: flagged precipitation is used as it stands: P on 1 day"]


@pytest.mark.parametrize(
    ("maximum", "keys"),
    [
        (np.round(50 + (MAX_C - 18)), {"units": "mm"}),
        (MAX_C, {"units": "in"}),
        (MAX_C, {"units": "mm", "temperature_units": "0.1 C"}),
        (MAX_C + 32, {"units": "mm", "temperature_units": "C"}),
    ],
    ids=["a cool coast in F", "whole degrees C", "not tenths", "not C"],
)
def test_a_unit_that_the_temperatures_rule_out_is_refused(station, maximum, keys):
    text = pd.DataFrame({"DATE": DAYS, "PRCP": 1, "TMAX": maximum}).to_csv(index=False)
    with pytest.raises(InputError, match="cannot be right"):
        series(station(text, **keys), MAXIMUM_TEMPERATURE)


def test_so_is_an_arctic_station_whose_fahrenheit_could_be_a_deserts_celsius(station):
    text = pd.DataFrame({"DATE": DAYS, "PRCP": DAYS.day / 100, "TMAX": MAX_C + 16}).to_csv(index=False)
    with pytest.raises(InputError, match="cannot be right"):
        station(text, units="mm")


def test_the_hottest_real_climate_is_not_ruled_out(station):
    """Like Death Valley's: daily maxima of 33 C on average, and 49 C in July."""
    text = pd.DataFrame({"DATE": DAYS, "PRCP": 1, "TMAX": np.round(33 + (MAX_C - 18) * 4 / 3, 1)}).to_csv(index=False)
    assert series(station(text, units="mm"), MAXIMUM_TEMPERATURE).max() == 49


def test_alfalfa_is_not_taken_for_grass(station):
    text = rows('time,pr[unit="mm"],potential_evapotranspiration[unit="mm"]', "{d:%F},{mm},4")
    assert series(station(text, "pet_2001.csv"), EVAPORATION) == approx(4)
    with pytest.raises(InputError, match="is for alfalfa"):
        series(station(text, "etr_2001.csv"), EVAPORATION)


@pytest.mark.parametrize(
    ("title", "latitude", "elevation_m"),
    [
        (
            "Location: latitude  -31.25   longitude 146.5\n"
            "elevation: mean for 0.5 x 0.625 degree lat/lon region = 212.4 meters",
            -31.25,
            212.4,
        ),
        ("latitude = -30.5  (DECIMAL DEGREES)\n!Elevation (ft): 1000", -30.5, 304.8),
        ("Lat 31° 15' S; Elev: 4,000 ft", -31.25, 1219.2),
        ("latitude,longitude,elevation,timezone\n52.5,13.4,38.0,GMT\n", 52.5, 38),
        ("# STN LON(east) LAT(north) ALT(m) NAME\n# 260 5.180 52.100 1.90 De Bilt", 52.1, 1.9),
        ("Accumulation 5 days; elevation unknown", None, None),
    ],
)
def test_a_header_gives_the_position(station, title, latitude, elevation_m):
    record = station(rows(f"{title}\ndate,precip_mm", "{d:%F},{mm}"))
    assert (record.latitude, record.elevation_m) == approx((latitude, elevation_m))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            rows("Date,Gauge (mm),Sky,Tmax", "{d:%F},{mm},Clear,{c}", but={4: "{d:%F},{mm},Rain,{c}"}),
            {"columns": {"precipitation": "Gauge"}},
        ),
        (
            rows("date,element,sd,mean", "{d:%F},precip,9,{mm}", "{d:%F},wind,9,9"),
            {"columns": {"precipitation": "mean"}, "units": "mm"},
        ),
        (rows("Read on,Rain (mm),Notes,By", "{d:%F},{mm}"), {}),
        (rows("YYYY,MM,DD,precip_mm", "{d:%Y,%m,%d},{mm}") + "END DATA\n", {}),
        (rows("date,P,Niederschlag (mm)", "{d:%Y%m%d} 0000,1013,{mm}"), {}),
        (rows("# precip: daily total, resolution 0.1 mm\ndate,precip", "{d:%F},{mm}"), {"units": "mm"}),
        (rows("Daily rain; snow depth in cm\ndate,rain", "{d:%F},{mm}"), {"units": "mm"}),
        (rows("date,Gauge M", "{d:%F},{mm}"), {"columns": {"precipitation": "Gauge M"}, "units": "mm"}),
        (rows("date,precip (.1 mm)", "{d:%F},{tenths}"), {"columns": {"precipitation": "precip (.1 mm)"}}),
        (rows("date,precip_mm,Quality", "{d:%F},{mm},C"), {}),
        (rows("date,precip_mm,flag", "{d:%F},{mm},M"), {}),
        (rows("Rain from the eight-inch gauge, converted from inches\ndate,rain", "{d:%F},{mm}"), {"units": "mm"}),
        (rows("Daily precipitation, mm x 10\ndate,precip", "{d:%F},{tenths}"), {"units": "0.1 mm"}),
        (rows("date,Precip (mm*10)", "{d:%F},{tenths}"), {}),
        (rows("date,precip_mm,qflag", "{d:%F},{mm},G"), {}),
        (rows("Year,Count,precip_mm", "{d:%Y,%j},{mm}"), {"columns": {"date": "Count"}}),
        (rows("YEAR,DOY,precip_mm", "{d:%Y,%j},{mm}"), {"columns": {"date": "DOY"}}),
        (rows("date,precip_mm,wind,flag", "{d:%F},{mm},0,M"), {}),
        (rows("STN,YEARMODA,PRCP", "1,{d:%Y%m%d},{inch}G"), {"units": "in"}),
    ],
)
def test_what_stands_near_the_rain_is_not_taken_for_it(station, text, keys):
    assert series(station(text, **keys)) == approx(MM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("date,element,sd,mean", "{d:%F},precip,9,{mm}", "{d:%F},wind,9,9"), "no column of the values"),
        ("Rain, 2001\nDay,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n1" + ",0" * 12, "do not start in January"),
        (
            rows("DATE,PRCP,Measurement Flag,Quality Flag,Source Flag", "{d:%F},1,,,7", but={5: "{d:%F},900,,X,7"}),
            r"\(1 day\).*flag",
        ),
        (rows("date,prcp,mflag_prcp,qflag_prcp", "{d:%F},1,NA,NA", but={5: "{d:%F},900,NA,X"}), r"\(1 day\)"),
        (rows("date,Precip,PrecipFlag", "{d:%F},1,", but={5: "{d:%F},0,M"}), "The first has the flag 'M'"),
        (rows("# 888 = missing\ndate,precip", "{d:%F},1", but={5: "{d:%F},888"}), r"\(1 day\)"),
        (pd.DataFrame({"date": DAYS, "precip": (MM + 0.1).cumsum()}).to_csv(index=False), "is a running total"),
    ],
)
def test_nor_is_doubt_passed_over(station, text, message):
    with pytest.raises(InputError, match=message):
        series(station(text, units="mm"))


@pytest.mark.parametrize("title", ["Latitude (S): 33.5", "latitude = 33.5 (degrees south)", "Latitude: 33 30 S"])
def test_the_southern_hemisphere(station, title):
    assert station(rows(f"{title}\ndate,precip_mm", "{d:%F},{mm}")).latitude == -33.5

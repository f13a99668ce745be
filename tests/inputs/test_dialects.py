"""Properties of the table readers, on tables that hypothesis makes up from a fixed seed."""

import contextlib
import csv
import datetime
import gzip
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edysgrid
from edysgrid.errors import InputError
from edysgrid.inputs.tables import read_table
from edysgrid.inputs.tables.dates import read_dates
from edysgrid.inputs.tables.numerals import parse_number, with_decimal_mark
from edysgrid.inputs.weather.elements import PRECIPITATION
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.station import StationRecord
from tests.scenarios import write_scenario

seeded = settings(max_examples=100, derandomize=True, database=None, deadline=None)

NAMES = st.text("aMñé1 ,;|\"'", max_size=8).map(lambda middle: f"A{middle}z")
DATES = st.dates(datetime.date(1930, 1, 1), datetime.date(2060, 1, 1))
ROWS = st.lists(
    st.tuples(NAMES, DATES, st.integers(-(10**10), 10**10) | st.integers(-9999, 9999)), min_size=1, max_size=6
)
DIALECTS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "decimal": st.sampled_from(".,"),
        "groups": st.sampled_from(["", "other", " ", "'", "\N{NO-BREAK SPACE}"]),
        "places": st.integers(0, 4),
        "negative": st.sampled_from(["-{}", "({})", "{}-"]),
        "dates": st.sampled_from(
            ["%Y-%m-%d", "%Y%m%d", "%Y/%m/%d 00:00", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y"]
        ),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "title": st.sampled_from([[], [["Survey of 2008"], []], [["# a comment"]]]),
        "units": st.booleans(),
        "order": st.permutations(range(3)),
        "gzip": st.booleans(),
    }
)


def number(whole, dialect):
    """`whole` counts in the last decimal place."""
    groups = {".": ",", ",": "."}[dialect["decimal"]] if dialect["groups"] == "other" else dialect["groups"]
    text = f"{abs(whole) / 10 ** dialect['places']:,.{dialect['places']}f}"
    text = text.translate({ord(","): groups, ord("."): dialect["decimal"]})
    return dialect["negative"].format(text) if whole < 0 else text


def written(rows, dialect):
    head = [["Name", "Date", "Mass"], ["", "", "g/m2"]] if dialect["units"] else [["name", "date", "mass_g_m2"]]
    body = [[name, day.strftime(dialect["dates"]), number(whole, dialect)] for name, day, whole in rows]
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=dialect["separator"], quoting=dialect["quoting"], lineterminator=dialect["line_end"]
    )
    writer.writerows(dialect["title"] + [[row[index] for index in dialect["order"]] for row in head + body])
    content = text.getvalue().encode(dialect["encoding"])
    return gzip.compress(content) if dialect["gzip"] else content


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "table"


@seeded
@given(ROWS, DIALECTS)
def test_a_table_in_any_dialect_reads_back_the_same(path, rows, dialect):
    path.write_bytes(written(rows, dialect))
    with with_decimal_mark(dialect["decimal"]):
        table = read_table(path, ["name", "date"])
    assert table.cells["name"] == [name for name, _, _ in rows]
    assert table.numbers("mass_g_m2").tolist() == [whole / 10 ** dialect["places"] for _, _, whole in rows]
    days = [day for _, day, _ in rows]
    if dialect["dates"].endswith("/%Y") and max(day.day for day in days) <= 12 and any(d.day != d.month for d in days):
        with pytest.raises(InputError, match="It could be"):
            read_dates(table, "date")
    else:
        assert read_dates(table, "date").tolist() == days


@seeded
@given(ROWS, DIALECTS.filter(lambda dialect: (dialect["separator"], dialect["decimal"]) != (",", ",")))
def test_without_the_key_numbers_are_right_or_refused(path, rows, dialect):
    """Commas between values mean decimal points, so a file that has both as commas may need the key."""
    path.write_bytes(written(rows, dialect))
    try:
        found = read_table(path, ["name", "date"]).numbers("mass_g_m2").tolist()
    except InputError as error:
        assert "set decimal_mark" in str(error)
    else:
        assert found == [whole / 10 ** dialect["places"] for _, _, whole in rows]


@settings(seeded, max_examples=20)
@given(ROWS)
def test_a_workbook_reads_back_the_same(path, rows):
    book = openpyxl.Workbook()
    for row in [("name", "date", "mass_g_m2"), *((name, day, whole / 1000) for name, day, whole in rows)]:
        book.active.append(row)
    book.save(path)
    table = read_table(path, ["name", "date", "mass_g_m2"])
    found = zip(table.cells["name"], read_dates(table, "date").tolist(), table.numbers("mass_g_m2"), strict=True)
    assert list(found) == [(name, day, whole / 1000) for name, day, whole in rows]


WORDS = 'date year month day doy PRCP TMAX value element station rain_mm MDPR DAPR qc (mm) 2001 2001-01-01 20010102 1 31 366 0 -1 1e999 99.99 T S 3A 0000-00-00 9999-12-31 1.400 " # jan'  # noqa: E501


@seeded
@given(
    st.lists(st.lists(st.sampled_from(["", *WORDS.split()]), min_size=1, max_size=4), max_size=5),
    st.sampled_from(",; "),
)
def test_any_station_file_is_read_or_refused(path, rows, separator):
    path.write_text("\n".join(map(separator.join, [["date", "rain_mm"][: len(rows) % 3], *rows])))
    with contextlib.suppress(InputError):
        values = StationRecord(path, WeatherKeys(file=path, units="mm")).read_year(PRECIPITATION, 2001)
        assert not np.any(values < 0)


@pytest.mark.parametrize(
    ("text", "value"), [("(0.25)", -0.25), ("0,25-", -0.25), ("(1,200.5)", -1200.5), ("(-1)", None)]
)
def test_negatives_as_accountants_write_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "table",
    [
        "plot;species;biomass_kg_ha\n1;DISP;1.400\n1;SPAI;2.150\n",
        "plot\tspecies\tbiomass_kg_ha\n1\tDISP\t1.400\n1\tSPAI\t2.150\n",
        "plot;species;biomass_kg_ha;lat\n1;DISP;1.400;37.25\n",
        "plot,species,biomass_kg_ha\n1,DISP,1.400\n1,SPAI,2.150\n1,ATTO,850\n",
    ],
)
def test_points_that_may_mark_thousands_need_the_key(tmp_path, table):
    scenario = write_scenario(tmp_path)
    (tmp_path / "biomass.csv").write_text(table)
    with pytest.raises(InputError, match=r"""line 2: biomass_kg_ha is '1.400'.*decimal_mark = "," if it is 1400"""):
        edysgrid.load(scenario)
    for mark, g_m2 in ((",", 140), (".", 0.14)):
        biomass = edysgrid.Model(edysgrid.load(scenario, decimal_mark=mark)).state["live_clippable_biomass"]
        assert biomass.sel(species="DISP").compute().item() == pytest.approx(g_m2)


def test_a_point_is_decimal_where_thousands_are_out_of_range(path):
    path.write_text("plot;share_pct\n1;1.400\n")
    assert read_table(path, ["plot"]).numbers("share_pct", 0, 100).tolist() == [1.4]


def test_text_in_a_workbook_may_have_thousands_too(path):
    book = openpyxl.Workbook()
    for row in (["plot", "mass_g_m2"], [1, 2.5], [2, "1.400"]):
        book.active.append(row)
    book.save(path)
    with pytest.raises(InputError, match="thousands or decimals"):
        read_table(path, ["plot"]).numbers("mass_g_m2")


def test_the_key_comes_before_what_other_columns_show(path):
    path.write_text("plot;mass_g;height_m\n1;1.400;0.25\n")
    with with_decimal_mark(","):
        table = read_table(path, ["plot"])
    assert [table.numbers(name).item() for name in ("mass_g", "height_m")] == [1400, 0.25]


def test_a_typed_zero_beside_a_small_whole_number_is_still_a_decimal(path):
    path.write_text("plot,mass_g\n1,12.370\n2,61\n*3,5\n")
    assert read_table(path, ["plot"]).numbers("mass_g").tolist() == [12.37, 61, 5]

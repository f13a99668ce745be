import gzip
import unicodedata

import pytest

from edysgrid import InputError
from edysgrid.inputs.tables import read_table
from edysgrid.inputs.tables.dates import read_dates

CLEAN = "name,mass_g\nPeña,1.5\nB,1200\n"


def table(tmp_path, content, columns=("name", "mass_g")):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, columns)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        gzip.compress(CLEAN.encode(), mtime=0),
        unicodedata.normalize("NFD", CLEAN),
        "Año 2008\n".encode("cp1252") + CLEAN.encode(),
        "sep=;\nname;mass_g\nPeña;1,500\nB;1.200,0\n",
        'name,mass_g\nPeña,1.5\nB,"1,200.0"\n',
        "name;mass_g\nPeña;1,5\nB;1\N{NO-BREAK SPACE}200\n",
        "name,mass_g\nPeña,\uff11.\uff15\nB,1'200\n",
        "name,mass_g\n(text),(g)\nPeña,1.5 g\nB,1200g\n",
        "name    mass_g\nPeña       1.5\nB         1200\n",
        "name,mass_g\nPeña,1.5\nname,mass_g\nB,1200\n",
        f"```\n{CLEAN}```",
        f"{CLEAN}Total,1201.5\n\nWeighed in the field\nSource: survey\n",
        CLEAN.replace(",", "\t"),
        "name;mass_g\nPeña;1,5\nB;1200\n",
        'Survey of 2008, west\n\n Mass (g) ,NAME,\n1.5, Peña ,\n,,\n1.2e3,"B",',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    read = table(tmp_path, content)
    assert (read.cells["name"], read.numbers("mass_g").tolist()) == (["Peña", "B"], [1.5, 1200])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,weight\nA,1\n", "no column 'mass_g'"),
        ("name,mass_g,mass_g\nA,1,2\n", "two columns"),
        ("name,mass_g\nA,1,5\n", "line 2: there are more values"),
        ('name,mass_g\nA,"1,200"\n', "thousands or decimals"),
        ("name,mass_g\n\nA,5 kg\n", "line 3: mass_g is '5 kg'"),
        ("name;mass_g\nA;1.200\nB;850\n", "thousands or decimals"),
        ("name;mass_g\nA;1.200\nB;8,5\n", "thousands or decimals"),
        ("name,mass_g\nA,5\N{SUPERSCRIPT TWO}\n", "plain number"),
        ("name,mass_g\n,kg/ha\nA,5\n", "no column 'mass_g'"),
        ("name mass_g\nA 1\n2\n", "line 3: a value is missing"),
        ("name,mass_g\nПляж,1\n".encode("cp1251"), "line 2: its encoding"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel"),
        ("name,mass_g\nA,nan\n", "plain number"),
        ("name,mass_g\nA,1e999\n", "finite"),
        ('name,mass_g\n"A,1\nB,2\n', "quote"),
        (b"PK\x03\x04\x00\x00\x81", "not a text file"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, content).numbers("mass_g")


def dates(tmp_path, *texts):
    return read_dates(table(tmp_path, "\n".join(["date", *texts]), ["date"]), "date").astype(str).tolist()


@pytest.mark.parametrize(
    "texts",
    [
        ("2008-01-02", "2008-01-13"),
        ("2008/1/2 00:00", "2008/1/13 00:00"),
        ("20080102", "20080113"),
        ("1/2/2008", "1/13/2008"),
        ("02.01.2008", "13.01.2008"),
        ("2-Jan-08", "13-Jan-08"),
        ("39449", "39460.5"),
        ("Wednesday 2nd January 2008", "Sunday 13th January 2008"),
        ("2008-01-02T07:00:00Z", "2008-01-13T07:00:00Z"),
        ("02JAN2008", "13JAN2008"),
    ],
)
def test_dates_are_read_in_the_one_spelling_that_fits_them_all(tmp_path, texts):
    assert dates(tmp_path, *texts) == ["2008-01-02", "2008-01-13"]


def test_ambiguous_and_impossible_dates_are_refused(tmp_path):
    with pytest.raises(InputError, match="2008-01-02 or 2008-02-01"):
        dates(tmp_path, "1/2/2008", "1/3/2008")
    with pytest.raises(InputError, match="line 3: date is '2007-02-29'"):
        dates(tmp_path, "2007-02-28", "2007-02-29")


def test_two_digit_years_run_on_through_1968(tmp_path):
    assert dates(tmp_path, "31-Dec-68", "1-Jan-69", "1-Jan-05") == ["1968-12-31", "1969-01-01", "2005-01-01"]

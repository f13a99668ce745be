import pytest

from edysgrid import InputError
from edysgrid.inputs.dates import read_dates
from edysgrid.inputs.tables import read_table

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
    ],
)
def test_dates_are_read_in_the_one_spelling_that_fits_them_all(tmp_path, texts):
    assert dates(tmp_path, *texts) == ["2008-01-02", "2008-01-13"]


def test_ambiguous_and_impossible_dates_are_refused(tmp_path):
    with pytest.raises(InputError, match="2008-01-02 or 2008-02-01"):
        dates(tmp_path, "1/2/2008", "1/3/2008")
    with pytest.raises(InputError, match="line 3: date is '2007-02-29'"):
        dates(tmp_path, "2007-02-28", "2007-02-29")

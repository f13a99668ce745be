import gzip
import zipfile

import pytest
import rasterio

import edysgrid
from edysgrid.inputs import limits
from edysgrid.inputs.rasters import read_raster
from edysgrid.inputs.tables import read_table
from edysgrid.inputs.text import read_text
from tests.scenarios import CRS, TRANSFORM, write_scenario

OVER = "over the limit of"


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.TABLE_BYTES.most + 1)
    with pytest.raises(edysgrid.InputError, match=f"{OVER} 500,000,000 bytes"):
        read_table(tmp_path / "huge", ["plot"])
    with pytest.raises(edysgrid.InputError, match=f"{OVER} 10,000,000 bytes"):
        edysgrid.load(tmp_path / "huge")


def test_a_packed_file_counts_as_unpacked(tmp_path, monkeypatch):
    small = limits.Limit(10_000, "bytes", "Cut it")
    monkeypatch.setattr("edysgrid.inputs.tables.sheets.TABLE_BYTES", small)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 10**6))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet.xml", "0" * 10**6)
    with pytest.raises(edysgrid.InputError, match=OVER):
        read_text(tmp_path / "a.gz", small)
    with pytest.raises(edysgrid.InputError, match=OVER):
        read_table(tmp_path / "a.xlsx", ["plot"])


@pytest.mark.parametrize(
    ("text", "what"), [("1\n" * 5_000_001, "rows"), ("a," * 20_001, "columns")], ids=["rows", "columns"]
)
def test_too_many_rows_or_columns(tmp_path, text, what):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(edysgrid.InputError, match=f"{OVER} .* {what}"):
        read_table(tmp_path / "a.csv", ["plot"])


def test_a_huge_raster_is_refused_unless_only_a_part_is_needed(tmp_path):
    shape = {"height": 100_000, "width": 100_000, "count": 1, "dtype": "int16", "crs": CRS, "transform": TRANSFORM}
    with rasterio.open(tmp_path / "huge.tif", "w", "GTiff", tiled=True, sparse_ok=True, bigtiff="yes", **shape):
        pass
    with pytest.raises(edysgrid.InputError, match=f"{OVER} 400,000,000 cells"):
        read_raster(tmp_path / "huge.tif")
    scenario = write_scenario(tmp_path, grid=[[1, 1]], landscape={"elevation": "huge.tif"})
    assert "elevations of 0 to 0 m" in str(edysgrid.load(scenario))
    with pytest.raises(edysgrid.InputError, match=f"{OVER} 400,000,000 cells"):
        edysgrid.load(scenario, landscape={"cell_size_m": 1e-4})

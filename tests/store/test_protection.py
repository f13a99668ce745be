"""No command replaces an input."""

import shutil

import pytest

import edysgrid
from edysgrid.models import description_for
from tests.scenarios import contents, edit

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def district(tmp_path_factory):
    folder = tmp_path_factory.mktemp("district")
    scenario = description_for({"model": "irrigation"}).write_example(folder, False)
    edysgrid.run(edysgrid.load(scenario, years=1), folder / "out", progress=False)
    return folder


def test_tables_do_not_replace_the_irrigation_examples_fields(district, command):
    before = contents(district)
    done = command("tables", district / "out", "--out", district, "--overwrite")
    assert (done.exit_code, "fields.csv is an input" in done.stderr) == (2, True)
    assert contents(district) == before


@pytest.mark.parametrize("known_by", ["content", "scenario"])
def test_an_input_that_has_moved_is_still_known(district, tmp_path, command, known_by):
    moved = shutil.copytree(district, tmp_path / "moved")
    if known_by == "content":
        (moved / "scenario.toml").unlink()
    else:
        edit(moved / "fields.csv", ",", ", ")
    assert "fields.csv is an input" in command("tables", moved / "out", "--out", moved, "--overwrite").stderr


@pytest.mark.parametrize("name", ["fields.csv", "scenario.toml", "out/run.json", "out/summaries/legend.json"])
@pytest.mark.parametrize("words", [["report"], ["export", "irrigation_demand"]])
def test_a_report_or_an_export_replaces_no_input_and_no_part_of_the_run(district, command, name, words):
    before = contents(district)
    assert command(words[0], district / "out", *words[1:], "--out", district / name, "--overwrite").exit_code == 2
    assert contents(district) == before


def test_an_export_does_not_replace_the_elevation(hillside, hillside_run, command):
    before = (target := hillside.parent / "elevation.tif").read_bytes()
    assert "is an input of the run" in command("export", hillside_run, "runoff", "--out", target, "--overwrite").stderr
    assert target.read_bytes() == before


def test_tables_that_were_written_before_are_replaced(district, tmp_path, command):
    arguments = ["tables", district / "out", "--out", tmp_path, "--by", "landscape", "--overwrite"]
    assert command(*arguments).exit_code == 0
    (tmp_path / "fields.csv").write_text("changed")
    assert command(*arguments).exit_code == 0
    assert (tmp_path / "fields.csv").read_text() != "changed"


def test_another_scenarios_input_is_known_from_a_folder_above(district, tmp_path, command):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/fields.csv").write_text("mine")
    (tmp_path / "other.toml").write_text("[landscape]\nfields = 'data\\fields.csv'\n")
    assert "an input of" in command("tables", district / "out", "--out", tmp_path / "data", "--overwrite").stderr


def test_no_other_run_is_harmed(district, hillside_run, command):
    assert "is a part of" in command("report", hillside_run, "--out", district / "out/run.json", "--overwrite").stderr
    assert "own tables" in command("tables", district / "out", "--out", district / "out/summaries/../tables").stderr


def test_an_export_leaves_the_world_file_of_another_raster(hillside_run, tmp_path, command):
    for name in ("dem.tiff", "dem.tfw"):
        (tmp_path / name).write_text("mine")
    assert command("export", hillside_run, "runoff", "--out", tmp_path / "dem.tif").exit_code == 0
    assert (tmp_path / "dem.tfw").exists()

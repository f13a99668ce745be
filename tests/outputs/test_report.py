import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import edysgrid
from tests.pages import Page
from tests.scenarios import write_scenario

NAME = "<script>alert('a & b')</script>"


@pytest.fixture
def report(command, tmp_path):
    def written(*arguments):
        done = command("report", *arguments, "--out", tmp_path / "page.html")
        assert done.exit_code == 0, done.stderr
        return Page(tmp_path / "page.html")

    return written


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """One plot with no grid, no plants and a millimetre of rain each day of a leap year."""
    folder = tmp_path_factory.mktemp("bare")
    scenario = write_scenario(folder, {1: (22, {"ARTR": 0})}, rain=lambda days: days.day * 0 + 1.0, title=NAME)
    edysgrid.run(scenario, folder / "run", progress=False)
    return folder / "run"


@pytest.mark.long
def test_a_managed_run_has_every_part_and_needs_no_other_file(report, estate_run):
    page = report(estate_run)
    for subject in ("Aboveground biomass", "Water in", "Sediment that left", "Times burned", "Forage eaten"):
        assert any(picture.startswith(subject) for picture in page.pictures), subject
    assert "cannot be shown" not in page.text
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert str(estate_run.parent) not in page.text
    # 18 storms of 20 mm and one of 90, on 58 cells of 100 m2.
    assert page.figures("Precipitation (mm a year)") == [450]
    assert page.figures("Area (ha)") == [0.58]
    moved = pd.read_csv(estate_run / "tables/transport.csv")
    left_mm = 1000 * moved[moved["material"] == "water"]["crossed_edge"].sum() / 5800 / 2
    assert page.figures("Runoff that left the landscape (mm a year)") == approx([left_mm], rel=0.005)


def test_two_runs_are_shown_with_their_difference(report, bare, tmp_path):
    dry = edysgrid.load(bare.parent, weather={"precipitation_factor": 0.5})
    edysgrid.run(dry, tmp_path / "dry", progress=False)
    page = report(bare, tmp_path / "dry", "--units", "english")
    assert page.figures("Precipitation (inches a year)") == approx([366 / 25.4, 183 / 25.4, -183 / 25.4], abs=0.05)
    assert ["weather.precipitation_factor", "1.0", "0.5"] in page.rows
    assert any(picture.startswith("B less A: Water in") for picture in page.pictures)
    assert NAME in page.text
    assert "script" not in page.tags


def test_the_members_of_an_ensemble_are_known_by_their_labels(report, bare, tmp_path):
    edysgrid.run_ensemble(bare.parent, tmp_path / "runs", settings={"as it is": {}}, progress=False)
    assert f"{NAME}: as it is" in report(tmp_path / "runs/members/1").text


def test_a_run_without_summaries_still_has_its_maps(report):
    page = report(Path(__file__).parents[1] / "stored/format-1-cell")
    assert any(picture.startswith("Aboveground biomass") for picture in page.pictures)
    assert "has tables for 0 of its years" in page.text


def test_only_a_report_is_replaced(command, bare, tmp_path):
    run = shutil.copytree(bare, tmp_path / "run")
    assert [command("report", run).exit_code for _ in range(2)] == [0, 0]
    (run / "report.html").write_text("mine")
    assert "is not a report" in command("report", run).stderr
    assert (run / "report.html").read_text() == "mine"
    assert "data:image/png" in (run / "report.new.html").read_text()
    assert command("report", run, "--out", run / "report.html").exit_code == 2

"""The small cases of the reference data, each against the result that its EXPECTED.md gives."""

import re

import pytest

import edysgrid
from edysgrid.models import description_for

RAIN_MM = dict.fromkeys(["cimis-three-stations", "fawn-report"], "517.7") | {"snotel-report": "513.1"}
RAIN_MM |= dict.fromkeys(["bom-weekend-totals", "element-per-row", "knmi-daily", "netcdf-one-site"], "518.0")
RAIN_MM |= dict.fromkeys(["power-header", "silo-apsim-met", "soilwat2-year-file"], "518.0")
SUMMARIES = {name: f"Precipitation: {mm} mm a year" for name, mm in RAIN_MM.items()} | {
    "grid-in-km": r"5 x 5 cells of 10\d\d\.",
    "kml-pastures": "cells of 30 x 30 m",
    "zip-with-folder": "cells of 30 x 30 m",
    "usgs-rdb-levels": r"Depth to water: 3\.\d+ to 3\.66 m",
}
CELLS = {"grid-in-km": 25, "kml-pastures": 200, "zip-with-folder": 200}
REFUSALS = {
    "era5-one-hour-a-day": "single hour.*all 24 hours",
    "era5-six-hourly-advice": "all 24 hours",
    "gsod-unreported-days": r"gap on .* \(120 days\)",
    "noaa-cool-site-wrong-unit": 'weather.units = "mm" cannot be right',
}


@pytest.mark.parametrize("name", SUMMARIES)
def test_an_ordinary_file_runs(shared, tmp_path, name):
    scenario = edysgrid.load(shared / "cases/inputs" / name)
    assert re.search(SUMMARIES[name], str(scenario))
    rain = edysgrid.run(scenario, tmp_path, progress=False)["precipitation"]
    assert rain.count() == CELLS.get(name, 1)
    assert name not in RAIN_MM or f"{float(rain.mean()):.1f}" == RAIN_MM[name]


@pytest.mark.parametrize("name", REFUSALS)
def test_one_that_would_be_misread_is_refused(shared, name):
    with pytest.raises(edysgrid.InputError, match=REFUSALS[name]):
        edysgrid.load(shared / "cases/inputs" / name)


def test_the_mends_work(shared):
    cases = shared / "cases/inputs"
    assert "2,070.6 mm" in str(edysgrid.load(cases / "noaa-cool-site-wrong-unit", weather={"units": "in"}))
    assert "364.2 mm" in str(edysgrid.load(cases / "gsod-unreported-days", weather={"fill_gaps": "zero"}))


def test_points_that_mark_thousands_are_refused_in_any_model(shared, tmp_path):
    case = shared / "cases/inputs/thousands-points"
    examples = {"edys": {"landscape.biomass": case / "biomass.csv"}, "irrigation": {"meters.file": case / "meters.csv"}}
    for model, keys in examples.items():
        scenario = description_for({"model": model}).write_example(tmp_path / model, False)
        with pytest.raises(edysgrid.InputError, match=r'thousands or decimals.*decimal_mark = ","'):
            edysgrid.load(scenario, **keys)
        edysgrid.load(scenario, decimal_mark=",", **keys)

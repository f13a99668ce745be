"""Fitting to a gauge. There is no real record, so one is made with known values, and given errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.calibrator import cross_validate
from edysgrid.edys.calibration.gauges.record import gauge_table, read_gauge
from edysgrid.errors import InputError
from tests.scenarios import at_cell, write_valley

TRUTH = {"conductivity_factor": 0.4, "baseflow_share": 0.6, "baseflow_days": 15}
VALLEY = {"rows": 4, "rain_mm": 1200, "soil": "45,20,500", "years": 2, "outlet": [{"name": "weir"} | at_cell(3)]}


@pytest.mark.long
@pytest.mark.full
def test_it_recovers_known_values_from_a_noisy_record_in_other_units(tmp_path):
    path = write_valley(tmp_path, calibration={"folds": 2}, **VALLEY)
    edysgrid.run(
        edysgrid.load(path, constants=TRUTH | {"splash_erodibility": 15_000}), tmp_path / "run", progress=False
    )
    true = edysgrid.open_table(tmp_path / "run", "streamflow").query("outlet == 'weir'")
    noise = np.random.default_rng(0).normal(1, 0.1, (2, len(true)))
    record = {"discharge_cfs": true.flow_m3 / 2446.58 * noise[0], "sediment_t": true.sediment_kg / 1000 * noise[1]}
    pd.DataFrame({"Date": true.date} | record).to_csv(tmp_path / "gauge.csv", index=False)

    scores = edysgrid.calibrate(path, tmp_path / "gauge.csv", tmp_path / "set", progress=False)
    fitted = edysgrid.load(path, parameters=str(tmp_path / "set")).constants
    assert {name: getattr(fitted, name) for name in TRUTH} == approx(TRUTH, rel=0.15)
    assert fitted.splash_erodibility == approx(15_000, rel=0.25)
    nse = scores.query("measure == 'flow_m3'").set_index("predictor").nse
    assert nse["cross_validated"] > 0.95 > nse["before"]
    stored = pd.read_csv(tmp_path / "set/report/predictions.csv").cross_validated
    again = cross_validate(path, tmp_path / "gauge.csv", tmp_path / "set").cross_validated
    assert again.to_numpy() == approx(stored.to_numpy(), rel=1e-5)
    assert "predicts each year" in (tmp_path / "set/report/report.html").read_text(encoding="utf-8")


def test_a_usgs_download_is_read_as_it_is(tmp_path):
    lines = ["# Data provided for site 1", "#", "agency_cd site_no datetime 7_00060_00003 7_00060_00003_cd"]
    lines += ["5s 15s 20d 14n 10s", "USGS 1 2001-01-13 2.5 A", "USGS 1 2001-01-14 Ice P", "USGS 1 2001-01-15 1 A:e"]
    (tmp_path / "dv.txt").write_text("\n".join(line if "#" in line else line.replace(" ", "\t") for line in lines))
    values = read_gauge(gauge_table(tmp_path / "dv.txt"), [], range(2001, 2002), [])
    assert values.date.tolist() == ["2001-01-13", "2001-01-15"]
    assert values.observed.tolist() == approx([2.5 * 0.3048**3 * 86_400, 0.3048**3 * 86_400])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("date,flow\n2001-01-01,1", {}, "no column gives the flow in a known unit"),
        ("date,peak_m3_s\n2001-01-01,1", {}, "no column gives the flow"),
        ("date,flow_m3_s\n2001-01-01,40\n2001-01-02,0", {}, "more than all the rain"),
        ("date,flow_m3\n2001-01-01,-999", {}, "flow_m3 is '-999'"),
        ("date,flow_m3\n1990-01-01,1", {}, "no value from 2001 to 2002"),
        ("date,flow_m3\n2001-01-01,0\n2001-01-02,0", {}, "never changes"),
        ("date,flow_m3\n2001-01-01,0\n2001-01-01,1", {}, "2001-01-01"),
        ("date,outlet,flow_m3\n2001-01-01,wier,1", {}, "wier"),
        ("date,flow_m3,flow_cfs\n2001-01-01,1,1", {}, "give one thing"),
        ("date,flow_m3\n2001-01-01,1", {"calibration": {"month": 6}}, "month is for observations of plots"),
        ("date,flow_m3\n2001-01-01,1", {"constants": {"conductivity_factor": 1e9}}, "a parameter set with storms"),
    ],
)
def test_a_bad_record_is_refused_before_any_trial(tmp_path, text, keys, message):
    path = write_valley(tmp_path, **VALLEY | keys)
    (tmp_path / "gauge.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        edysgrid.calibrate(path, tmp_path / "gauge.csv", tmp_path / "set", progress=False)

"""Section 5.2.3: gauges, spans of weather, depths to water, the extent of a run and measures of biomass."""

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from pytest import approx

import edysgrid
from tests.scenarios import MEADOW, TRANSFORM, stepped, write_raster, write_scenario, yearly_rain

TWO_PLOTS = dict.fromkeys([1, 2], (139, MEADOW))


def by_month(scenario, name, months, **overrides):
    model, values = edysgrid.Model(edysgrid.load(scenario, **overrides), threads=1), []
    for _ in range(months):
        model.step()
        values.append(model.state[name].to_numpy().ravel())
    return np.array(values)


@pytest.mark.parametrize("resolution", ["cell", "plot"])
def test_each_zone_has_its_gauge(tmp_path, resolution):
    scenario = write_scenario(tmp_path, grid=[[1, 1, 1]], rain=lambda days: 1, resolution=resolution)
    weather = pd.read_csv(tmp_path / "weather.csv")
    for zone in (3, 12):
        weather.assign(precip_mm=zone).to_csv(tmp_path / f"{zone}.csv", index=False)
    write_raster(tmp_path / "zones.tif", np.array([[12, 0, 3]], np.int16))
    keys = {"gauges": {12: "12.csv", 3: "3.csv"}, "zones": "zones.tif", "precipitation_factor": 0.5}
    assert by_month(scenario, "precipitation", 1, weather=keys)[0] == approx(np.array([12, 1, 3]) * 31 * 0.5)
    with pytest.raises(edysgrid.InputError, match="rain zone 3, which has no gauge"):
        edysgrid.load(scenario, weather=keys | {"gauges": {12: "12.csv"}})
    with pytest.raises(edysgrid.InputError, match="no rain zone"):
        edysgrid.load(scenario, weather=keys | {"file": None})
    with pytest.raises(edysgrid.InputError, match="nothing says where"):
        edysgrid.load(scenario, weather=keys | {"zones": None})


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """From 2000 to 2003. Each year has its last digit of rain on 1 January, and the leap day has 0.5 mm."""
    return write_scenario(
        tmp_path_factory.mktemp("record"),
        years=4,
        rain=lambda days: (days.year - 2000) * (days.day_of_year == 1) + 0.5 * (days.strftime("%m%d") == "0229"),
    )


@pytest.mark.parametrize(
    ("start", "weather", "totals"),
    [
        (2030, {"first_year": 2001}, [1, 2, 3]),
        (2030, {"first_year": 2001, "last_year": 2002, "cycle": True}, [1, 2, 1, 2, 1]),
        (2030, {"cycle": True}, [0.5, 1, 2, 3, 0.5]),
        (2002, {"cycle": True}, [2, 3, 0.5, 1]),
    ],
)
def test_a_span_of_the_record_drives_the_run(record, start, weather, totals):
    assert yearly_rain(edysgrid.load(record, start=start, years=len(totals), weather=weather)) == approx(totals)


@pytest.mark.parametrize(
    ("weather", "message"),
    [
        ({"first_year": 2001}, "the run needs 2001-01-01 to 2004-12-31"),
        ({"last_year": 2001}, "2000 to 2001 is too short for 4 years"),
        ({"first_year": 2010, "cycle": True}, "no whole year of weather from 2010 to 2003"),
    ],
)
def test_a_span_that_cannot_serve_is_refused(record, weather, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(record, weather=weather)


def test_depths_by_date_are_interpolated_and_then_adjusted(tmp_path):
    scenario = write_scenario(tmp_path, TWO_PLOTS, depths={1: 2, 2: 2}, groundwater={"multiplier": 2, "offset_m": -1})
    (tmp_path / "depths.csv").write_text("plot,date,depth_m\n1,2000-03-01,7\n2,2000-06-15,3\n1,2000-01-01,1\n")
    assert by_month(scenario, "water_table_depth", 4) == approx(2 * np.array([[1, 3], [4.1, 3], [7, 3], [7, 3]]) - 1)
    (tmp_path / "depths.csv").write_text("plot,date,depth_m\n1,2000-03-01,7\n2,1999-06-15,3\n")
    with pytest.raises(edysgrid.InputError, match="plot 2 has depths from 1999-06-15 to 1999-06-15"):
        edysgrid.load(scenario)


def test_depths_by_month_hold_for_their_month(tmp_path):
    scenario = write_scenario(tmp_path, depths={1: 2})
    rows = [f"1,2000,{month},{month}" for month in range(1, 13)]
    (tmp_path / "depths.csv").write_text("\n".join(["plot,year,month,depth_m", *rows]))
    assert by_month(scenario, "water_table_depth", 3).ravel() == approx([1, 2, 3])
    (tmp_path / "depths.csv").write_text("\n".join(["plot,year,month,depth_m", *rows[:-1]]))
    with pytest.raises(edysgrid.InputError, match="no depth for plot 1 in 2000-12"):
        edysgrid.load(scenario)


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    write_raster(folder / "wet.tif", [[1.0, 3.0]])
    write_raster(folder / "dry.tif", [[7.0, 9.0]])
    write_raster(folder / "coarse.tif", np.full((2, 2), 4.0), Affine(50, 0, TRANSFORM.c, 0, -50, TRANSFORM.f))
    write_raster(folder / "holed.tif", [[1.0, np.nan]])
    return write_scenario(folder, grid=[[1, 1]], engine={"tile": 1})


@pytest.mark.parametrize(
    ("depth", "resolution", "expected"),
    [
        ("coarse.tif", "cell", [[4, 4], [4, 4]]),
        ({2000: "wet.tif", 2001: "holed.tif"}, "cell", [[1, 3], [1, 3]]),
        ({"2000-03": "dry.tif", "2000-01-01": "wet.tif"}, "cell", [[1, 3], [4.1, 6.1]]),
        ({"2000-03": "dry.tif", "2000-01-01": "wet.tif"}, "plot", [[2, 2], [5.1, 5.1]]),
    ],
)
def test_rasters_give_each_cell_its_depth(mapped, depth, resolution, expected):
    keys = {"groundwater": {"depth": depth, "offset_m": 1}, "resolution": resolution}
    assert by_month(mapped, "water_table_depth", 2, **keys) == approx(np.array(expected) + 1)


@pytest.mark.parametrize(
    ("depth", "message"),
    [
        ({"2000-01": "wet.tif", "2000-11": "holed.tif"}, "holed.tif: .* cell at row 0, column 1 .* has no depth"),
        ({1999: "wet.tif"}, "no raster for 2000"),
        ({"1990-01-01": "wet.tif"}, "within a year of each end"),
        ({"spring": "wet.tif"}, "name every raster by a year"),
    ],
)
def test_rasters_that_cannot_serve_are_refused_at_once(mapped, depth, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(mapped, groundwater={"depth": depth})


def test_chosen_units_and_plots_run_as_they_would_in_the_whole(tmp_path):
    plots = {1: (139, MEADOW), 2: (22, {"ARTR": 40})}
    scenario = write_scenario(tmp_path, plots, grid=[[1, 2], [1, 2]], units=[[5, 5], [6, 6]])
    whole = stepped(scenario, 5, "soil_water")["soil_water"]
    part = stepped(scenario, 5, "soil_water", landscape={"only_units": 6, "only_plots": [2]})["soil_water"]
    assert part.equals(whole.where((whole.y == whole.y[1]) & (whole.x == whole.x[1])))
    for keys, message in [({"only_units": 7}, "no unit 7"), ({"only_plots": 3}, "no plot 3")]:
        with pytest.raises(edysgrid.InputError, match=message):
            edysgrid.load(scenario, landscape=keys)


def test_chosen_plots_alone_make_the_dimension(tmp_path):
    scenario = write_scenario(tmp_path, TWO_PLOTS, landscape={"only_plots": 2})
    assert stepped(scenario, 1, "runoff")["plot"].to_numpy().tolist() == [2]


def test_biomass_may_be_any_of_the_guides_measures_in_pounds(tmp_path):
    """Sacaton is 0.27 clippable and 0.53 above ground (D-2), and 100 lb/acre is 11.2085 g/m2."""
    scenario = write_scenario(
        tmp_path, dict.fromkeys([1, 2, 3, 4], (139, MEADOW)), landscape={"biomass_measure": "total"}
    )
    rows = [
        "1,SPAI,100,",
        "2,SPAI,100,Above ground",
        "3,SPAI,100,clippable",
        "3,SPAI,10,SeedBank",
        "4,SPAI,10,seed bank",
    ]
    (tmp_path / "biomass.csv").write_text("\n".join(["plot,species,biomass_lb_acre,measure", *rows]))
    biomass = stepped(scenario, 0, "biomass")["biomass"].sel(species="SPAI") / 11.2085
    assert biomass.sel(component="seed_bank").to_numpy() == approx([0, 0, 0.1, 0.1], rel=1e-5)
    assert biomass[:, :6].sum("component").to_numpy() == approx([1, 1 / 0.53, 1 / 0.27, 0], rel=1e-5)
    assert stepped(scenario, 6, "aboveground_biomass")["aboveground_biomass"].sel(plot=4) > 0

"""Files as people download them. Each drives a run, or is refused with what to do."""

import numpy as np
import pytest
import rasterio
from pytest import approx

import edysgrid
from tests.scenarios import write_scenario


@pytest.fixture
def files(shared):
    return shared / "files"


@pytest.mark.parametrize(
    ("name", "year", "keys", "mm"),
    [
        ("noaa_cdo_death_valley_2021.csv", 2021, {"units": "in"}, 54.9),
        ("prism_explorer_daily.csv", 1981, {"snow": "temperature", "evaporation": "temperature"}, 1628.1),
        ("daymet_single_pixel.csv", 2000, {"snow": "temperature", "evaporation": "temperature"}, 1309),
    ],
)
def test_a_years_precipitation(files, tmp_path, name, year, keys, mm):
    scenario = write_scenario(tmp_path, start=year, weather={"file": str(files / name)} | keys)
    assert edysgrid.run(scenario, tmp_path / "run", progress=False)["precipitation"].to_numpy() == approx(mm, abs=0.05)


def test_ghcn_and_environment_canada(files, tmp_path):
    lines = (files / "ghcnd_USW00023188.dly").read_text().splitlines()
    days = [
        int(line[at : at + 5]) for line in lines if line[11:15] + line[17:21] == "2016PRCP" for at in range(21, 269, 8)
    ]
    rows = [line.split('","')[23] for line in (files / "eccc_daily_2020.csv").read_text("utf-8").splitlines()[1:]]
    for name, year, mm in (
        ("ghcnd_USW00023188.dly", 2016, sum(day for day in days if day > 0) / 10),
        ("eccc_daily_2020.csv", 2020, sum(float(row or 0) for row in rows)),
    ):
        scenario = write_scenario(tmp_path, start=year, weather={"file": str(files / name), "fill_gaps": "zero"})
        assert edysgrid.run(scenario, tmp_path / name, progress=False)["precipitation"].to_numpy() == approx(mm)


@pytest.mark.parametrize(
    ("name", "year", "message"),
    [
        ("noaa_cdo_death_valley_2021.csv", 2021, "Set weather.units"),
        ("eccc_daily_2020.csv", 2020, "gap on 2020-05-20, 2020-11-09 .*weather.fill_gaps"),
        ("ghcnd_USW00023188.dly", 2014, "Its whole years are 2015 to 2018"),
        ("noaa_gsom_monthly_USW00094728.csv", 1870, "monthly data.*Download the daily"),
        ("bcsd_obs_1999.nc", 1999, "monthly data.*Download the daily"),
        ("daymet_lcc_km.nc", 1980, "yearly data.*Download the daily"),
    ],
)
def test_weather_that_cannot_serve_as_it_is(files, tmp_path, name, year, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(write_scenario(tmp_path, start=year, weather={"file": str(files / name)}))


@pytest.mark.parametrize(
    ("name", "cell_m"),
    [
        ("hugo_site.asc", None),
        ("srtm_geographic.asc", None),
        ("marbles_elev.tif", None),
        ("dem_sierra_nevada_30m.tif", 600),
    ],
)
def test_a_dem_drives_a_run_and_its_export_lies_on_it(files, tmp_path, command, name, cell_m):
    keys = {"elevation": str(files / name)} | ({"cell_size_m": cell_m} if cell_m else {})
    scenario = write_scenario(tmp_path, resolution="plot", landscape=keys, output={"variables": ["slope"]})
    slope = edysgrid.run(scenario, tmp_path / "run", progress=False)["slope"]
    assert 2 < float(slope.mean()) < 35
    if cell_m is None:
        assert command("export", tmp_path / "run", "slope", "--out", tmp_path / "map.tif").exit_code == 0
        with rasterio.open(files / name) as given, rasterio.open(tmp_path / "map.tif") as exported:
            assert (exported.transform, exported.crs) == (given.transform, given.crs or exported.crs)
            np.testing.assert_array_equal(exported.read_masks(1), given.read_masks(1))


def test_parcels_are_picked_from_the_layer_by_name(files, tmp_path):
    import pyogrio
    import shapely

    scenario = write_scenario(tmp_path, landscape={"plots": str(files / "parcels.gpkg"), "cell_size_m": 20})
    (tmp_path / "plots.csv").write_text("parcel,soil\nBLK094,139\n")
    (tmp_path / "biomass.csv").write_text("parcel,SPAI\nBLK094,80\n")
    outline = pyogrio.raw.read(files / "parcels.gpkg", where="parcel = 'BLK094'")[2]
    cells = int(edysgrid.run(scenario, tmp_path / "run", progress=False)["runoff"].count())
    assert cells * 400 == approx(shapely.area(shapely.from_wkb(outline)).sum(), rel=0.01)

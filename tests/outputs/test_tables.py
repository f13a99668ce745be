"""The tables are summed in the tiles as a run goes. Here the same sums are made from its grids."""

import codecs
import csv
import math
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid import InputError, open_table
from edysgrid.edys.variables import REGISTRY
from edysgrid.outputs.patches import patch_statistics
from tests.scenarios import MEADOW, assert_same_run, contents, write_estate, write_hillside, write_scenario

CELL_M2 = 100
COMMUNITIES = {1: "meadow", 2: "scrub", 3: "scrub", 4: "bare"}
LEVELS = ("plot", "community", "unit", "landscape")
END_POINTS = [
    {"name": "grass_leaves", "variable": "biomass", "species": "grass", "parts": "leaves"},
    {"name": "topsoil", "variable": "soil_water", "layers": [1, 2]},
    {"name": "forage", "variable": "live_clippable_biomass", "above": 50},
]
OUTPUT = {"every": "month", "tables": "all", "variables": list(REGISTRY.savable), "end_point": END_POINTS}


@pytest.fixture(scope="module", params=["cell", "plot"])
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    scenario = write_estate(folder, resolution=request.param, output=OUTPUT)
    plots = pd.read_csv(folder / "plots.csv")
    plots.assign(community=plots["plot"].map(COMMUNITIES)).to_csv(folder / "plots.csv", index=False)
    edysgrid.run(scenario, folder / "run", threads=1, progress=False)
    return folder / "run"


@pytest.fixture(scope="module")
def grids(run):
    return edysgrid.open_results(run).compute(scheduler="synchronous")


def groups(run, by):
    with rasterio.open(run.parent / "plots.tif") as plots, rasterio.open(run.parent / "units.tif") as units:
        plot, unit = plots.read(1), units.read(1)
    labels = {
        "plot": plot,
        "unit": unit,
        "landscape": 0 * plot,
        "community": np.vectorize(COMMUNITIES.get)(np.maximum(plot, 1)),
    }
    return {label: (labels[by] == label) & (plot > 0) for label in set(labels[by][plot > 0])}


def assert_agrees(run, name, by, column, grid, statistic="mean"):
    """A row that is left out must be zero in the grid."""
    table = pd.read_csv(run / f"tables/{name}_by_{by}.csv").assign(landscape=0)
    grid = grid.assign_coords(time=grid["time"].dt.strftime("%Y-%m")).rename(time="month")
    assert grid.max() > 0 or grid.min() < 0, column
    for label, cells in groups(run, by).items():
        expected = getattr(grid.where(xr.DataArray(cells, dims=("y", "x"))), statistic)(["y", "x"]).to_series()
        found = table[table[by] == label].set_index(list(expected.index.names))[column]
        np.testing.assert_allclose(found.reindex(expected.index, fill_value=0), expected, rtol=1e-9, atol=2e-9)


def part(grids, *components):
    return grids.biomass.sel(component=list(components)).sum("component", skipna=False)


@pytest.mark.parametrize("by", LEVELS)
def test_the_five_biomass_totals_agree_with_the_grids(run, grids, by):
    live = part(grids, "stems", "leaves", "seeds", "seedling_shoots")
    expected = {
        "total_living": live + part(grids, "trunk", "coarse_roots", "fine_roots", "seedling_roots"),
        "aboveground": grids.aboveground_biomass,
        "clippable": live + part(grids, "dead_stems", "dead_leaves"),
        "live_clippable": grids.live_clippable_biomass,
        "leaf": part(grids, "leaves"),
    }
    for name, grid in expected.items():
        assert_agrees(run, "biomass", by, f"{name}_g_m2", grid)


@pytest.mark.parametrize("by", LEVELS)
def test_water_agrees_as_depths_and_as_volumes(run, grids, by):
    for name in ("precipitation", "irrigation", "evaporation", "transpiration", "runoff", "groundwater_uptake"):
        assert_agrees(run, "hydrology", by, f"{name}_mm", grids[name])
        assert_agrees(run, "water_volumes", by, f"{name}_m3", grids[name] / 1000 * CELL_M2, "sum")


def test_the_other_tables_agree(run, grids):
    def whole(name, dim):
        return grids[name].sum(dim, skipna=False)

    means = [
        ("components", "seed_bank_g_m2", part(grids, "seed_bank")),
        ("production", "production_g_m2", whole("production", "component")),
        ("water_use", "uptake_mm", whole("water_uptake", "stage")),
        ("consumption", "eaten_by_herds_g_m2", grids.eaten_by_herds),
        ("consumption", "eaten_by_natives_g_m2", grids.eaten_by_natives),
        ("roots", "roots_g_m2", whole("root_biomass", "root")),
        ("roots", "fine_roots_g_m2", grids.root_biomass.sel(root="fine")),
        ("soil", "soil_water_mm", grids.soil_water),
        ("soil", "soil_nitrogen_g_m2", grids.soil_nitrogen),
        ("uptake", "uptake_mm", grids.layer_uptake),
        ("slope", "slope_deg", grids.slope),
        ("sediment", "elevation_change_mm", grids.elevation_change),
        ("sediment", "eroded_m3", (-grids.elevation_change).clip(0) / 1000 * CELL_M2, "sum"),
        ("sediment", "cells_raised", grids.elevation_change > 0, "sum"),
        ("depth_to_water", "depth_m", grids.water_table_depth),
        ("depth_to_water", "min_depth_m", grids.water_table_depth, "min"),
        ("depth_to_water", "max_depth_m", grids.water_table_depth, "max"),
        ("fire", "burned_ha", grids.burned * CELL_M2 / 1e4, "sum"),
        ("cell_counts", "cells", grids.runoff.notnull(), "sum"),
    ]
    for name, column, *expected in means:
        assert_agrees(run, name, "unit", column, *expected)


def test_end_points_are_what_the_user_defined(run, grids):
    grasses = part(grids, "leaves").sel(species=["DISP", "LETR", "SPAI"])
    assert_agrees(run, "end_points", "plot", "grass_leaves_g_m2", grasses.sum("species"))
    assert_agrees(run, "end_points", "plot", "topsoil_mm", grids.soil_water.sel(layer=[1, 2]).sum("layer"))
    assert_agrees(run, "end_points", "unit", "forage_pct", 100.0 * (grids.live_clippable_biomass.sum("species") > 50))


def test_days_add_up_to_months_and_layers_to_transpiration(run):
    monthly, daily = (open_table(run, name, "plot") for name in ("hydrology", "daily_hydrology"))
    sums = daily.groupby(["month", "plot"]).sum(numeric_only=True).drop(columns="year")
    np.testing.assert_allclose(sums, monthly[sums.columns], atol=1e-7)
    weather = pd.read_csv(run.parent / "weather.csv").set_index("date")["precip_mm"]
    assert daily[daily["plot"] == 2].set_index("date")["precipitation_mm"].to_dict() == approx(weather.to_dict())
    layers = open_table(run, "uptake", "plot").groupby(["month", "plot"])["uptake_mm"].sum()
    np.testing.assert_allclose(layers, monthly["transpiration_mm"], atol=1e-7)
    days, months = (
        open_table(run, n).groupby("month")["elevation_change_mm"].sum() for n in ("daily_sediment", "sediment")
    )
    np.testing.assert_allclose(days.reindex(months.index, fill_value=0), months, atol=1e-7)


def test_what_leaves_the_landscape_is_what_its_cells_lost(run, grids):
    outflow = open_table(run, "outflow")
    shed_m3 = (grids.runoff - grids.run_on).sum(["y", "x"]) / 1000 * CELL_M2
    assert outflow["runoff_m3"].tolist() == approx(shed_m3.values.tolist(), abs=1e-8)
    assert outflow["sediment_m3"].sum() == approx(-float(grids.elevation_change.sum()) / 1000 * CELL_M2)
    assert outflow["sediment_m3"].sum() > 0
    assert (grids.overland_flow >= grids.runoff - 1e-9).where(grids.runoff > 0, True).all()
    assert grids.overland_flow.sum() > 2 * grids.runoff.sum()


def test_utilization_is_the_share_of_the_ungrazed_forage_that_is_gone(run):
    table = open_table(run, "utilization", "unit")
    assert table["grazed_off_g_m2"].max() > 0
    np.testing.assert_allclose(
        table.eval("standing_forage_g_m2 + grazed_off_g_m2"), table["ungrazed_forage_g_m2"], atol=1e-8
    )
    grazed = table[table["ungrazed_forage_g_m2"] > 1]
    np.testing.assert_allclose(
        grazed["utilization_pct"], grazed.eval("100 * grazed_off_g_m2 / ungrazed_forage_g_m2"), atol=1e-6
    )


@pytest.mark.parametrize(
    ("table", "metric", "english", "factor"),
    [
        ("biomass", "leaf_g_m2", "leaf_lb_acre", 8.92179),
        ("hydrology", "runoff_mm", "runoff_in", 0.0393701),
        ("water_volumes", "runoff_m3", "runoff_acre_ft", 1 / 1233.48),
        ("depth_to_water", "depth_m", "depth_ft", 3.28084),
        ("fire", "burned_ha", "burned_acres", 2.47105),
        ("grazing", "eaten_kg", "eaten_lb", 2.20462),
        ("shear_stress", "shear_stress_kpa", "shear_stress_lb_ft2", 20.8854),
        ("activities", "area_ha", "area_acres", 2.47105),
    ],
)
def test_english_units(run, table, metric, english, factor):
    expected = open_table(run, table)[metric] * factor
    assert expected.max() > 0
    np.testing.assert_allclose(open_table(run, table, units="english")[english], expected, rtol=1e-5, atol=1e-7)


def test_the_options_and_parameters_used_are_listed(run):
    options = open_table(run, "options").set_index("key")["value"]
    assert (options["years"], options["activity.1.animal"]) == ("2", "cattle")
    assert options["weather.file"].startswith("weather.csv (")
    parameters = open_table(run, "parameters")
    assert set(parameters.query("table == 'species'")["row"]) == set(open_table(run, "biomass")["species"])


def test_tables_are_written_again_in_other_units_without_a_run(run, command, tmp_path):
    assert command("tables", run, "--out", tmp_path, "--by", "unit", "--units", "english").exit_code == 0
    assert not list(tmp_path.glob("*_by_plot.csv"))
    written = pd.read_csv(tmp_path / "biomass_by_unit.csv")
    pd.testing.assert_frame_equal(written, open_table(run, "biomass", "unit", "english"), check_dtype=False)
    before = contents(tmp_path)
    assert "already exists" in command("tables", run, "--out", tmp_path).stderr
    assert "the run's own tables" in command("tables", run, "--out", run / "tables", "--overwrite").stderr
    assert contents(tmp_path) == before


@pytest.mark.long
def test_tiles_and_a_resume_make_no_difference(tmp_path):
    scenario = write_estate(tmp_path, output={"tables": "all", "end_point": END_POINTS})
    edysgrid.run(scenario, tmp_path / "whole", progress=False)
    for years in (1, 2):
        edysgrid.run(
            edysgrid.load(scenario, years=years, engine={"tile": 4}), tmp_path / "tiled", resume=True, progress=False
        )
    assert_same_run(tmp_path / "whole", tmp_path / "tiled")


def test_plots_without_a_grid_are_weighted_by_area(tmp_path):
    scenario = write_scenario(tmp_path)
    (tmp_path / "plots.csv").write_text("plot,soil,area_ha,precipitation_factor\n1,139,1,1\n2,139,3,2\n")
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    rain_mm = 18 * 20 + 90
    assert open_table(tmp_path / "run", "hydrology")["precipitation_mm"].sum() == approx(rain_mm * (1 + 3 * 2) / 4)
    assert open_table(tmp_path / "run", "water_volumes")["precipitation_m3"].sum() == approx(rain_mm * 10 * (1 + 3 * 2))


def test_shear_stress_is_the_weight_of_a_saturated_metre_along_the_slope(tmp_path):
    scenario = write_scenario(tmp_path, groundwater={"depth": 0}, output={"tables": "shear_stress"})
    (tmp_path / "plots.csv").write_text("plot,soil,slope_deg\n1,139,30\n")
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    start = edysgrid.Model(scenario).state.isel(plot=0).compute()
    within = (1000 - (start.layer_depth - start.layer_thickness)).clip(0, start.layer_thickness)
    pores_mm = float((within * start.soil_water / start.layer_thickness).sum())
    load_kg_m2 = 2.65 * (1000 - pores_mm) + pores_mm
    table = open_table(tmp_path / "run", "shear_stress")
    assert len(table) == 19
    assert table["shear_stress_kpa"][0] == approx(load_kg_m2 * 9.80665e-3 * math.sqrt(3) / 4, rel=0.01)


def test_patches_join_at_corners():
    kinds = np.array([[0, 1, 1, 0], [1, 0, -1, 0], [1, 1, -1, -1], [0, -1, 1, -1]])
    found = {name: values.tolist() for name, values in patch_statistics(kinds, 10_000).items()}
    assert (found["patches"], found["area_ha"], found["largest_patch_ha"]) == ([3, 1], [5, 6], [2, 6])
    assert found["sd_patch_ha"] == approx([math.sqrt(2) / 3, 0])


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", '@Río; "alto", 2']
    point = {"name": "=cmd", "variable": "litter"}
    scenario = write_scenario(
        tmp_path, dict.fromkeys([1, 2], (139, MEADOW)), title="-2+3", output={"end_point": [point]}
    )
    pd.DataFrame({"plot": [1, 2], "soil": 139, "name": names, "community": "+x"}).to_csv(
        tmp_path / "plots.csv", index=False
    )
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    for path in (tmp_path / "run/tables").iterdir():
        cells = {cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row}
        assert not cells & {*names, "+x", "-2+3", "=cmd_g_m2"}, path
    by_plot = tmp_path / "run/tables/biomass_by_plot.csv"
    assert by_plot.read_bytes().startswith(codecs.BOM_UTF8)
    assert set(pd.read_csv(by_plot)["plot_name"]) == {f"'{name}" for name in names}
    assert set(open_table(tmp_path / "run", "biomass", "plot")["plot_name"]) == set(names)


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"tables": "root"}, "Did you mean 'roots'?"),
        ({"end_point": [{"name": "a", "variable": "liter"}]}, "Did you mean 'litter'?"),
        ({"end_point": [{"name": "a", "variable": "litter", "species": "DISP"}]}, "not by species"),
        ({"end_point": [{"name": "a", "variable": "soil_water", "layers": 36}]}, "no layer 36"),
        ({"end_point": [{"name": "a", "variable": "litter"}] * 2}, "is taken"),
        ({"end_point": [{"name": "a", "variable": "litter", "above": 2, "below": 1}]}, "both above and below"),
    ],
)
def test_faulty_keys_are_refused(hillside, output, message):
    with pytest.raises(InputError, match=message):
        edysgrid.load(hillside, output=output)


def test_a_table_that_was_not_kept_is_refused(hillside_run):
    for arguments, message in [(["roots"], "not in output.tables"), (["biomass", "unit"], "nothing by 'unit'")]:
        with pytest.raises(InputError, match=message):
            open_table(hillside_run, *arguments)


def test_overwriting_leaves_no_stale_table_and_keeps_the_users_own(hillside_run, tmp_path):
    run = shutil.copytree(hillside_run, tmp_path / "run")
    for name in ("tables/mine.csv", "report.html"):
        (run / name).write_text("mine")
    edysgrid.run(
        write_hillside(tmp_path, years=1, output={"tables": "slope", "by": "plot"}), run, overwrite=True, progress=False
    )
    assert {path.name for path in (run / "tables").glob("*_by_*")} == {"slope_by_plot.csv", "patches_by_plot.csv"}
    assert (run / "tables/mine.csv").read_text() == (run / "report.html").read_text() == "mine"
    assert len(open_table(run, "slope")) == 12

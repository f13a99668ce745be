"""Plots, units and elevations, from polygons and from rasters of other kinds."""

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from affine import Affine
from pytest import approx

import edysgrid
from tests.scenarios import CRS, MEADOW, TRANSFORM, stepped, write_polygons, write_raster, write_scenario

WEST, NORTH = 400_000, 4_000_000
SLOPE = 1000 + np.mgrid[:3, :4][1] * 1.0


def strip(first, end):
    """Some columns of the grid."""
    return shapely.box(WEST + 10 * first, NORTH - 30, WEST + 10 * end, NORTH)


@pytest.fixture
def scenario(tmp_path):
    path = write_scenario(tmp_path, dict.fromkeys([1, 2], (139, MEADOW)), grid=[[1, 1, 2, 2]] * 3, elevation=SLOPE)
    (tmp_path / "plots.csv").write_text("plot,name,soil\n1,A1,139\n2,B2,139\n")
    return path


def first_row(scenario, name="plot_index", **landscape):
    return stepped(scenario, 0, name, landscape=landscape)[name][0].to_numpy()


@pytest.mark.parametrize(("suffix", "crs"), [("gpkg", CRS), ("shp", "EPSG:2228"), ("geojson", "EPSG:4326")])
@pytest.mark.parametrize("labels", [{"PARCEL": ["b2", "A1", "C3"]}, {"plot": [2.0, 1.0, 3.0], "id": [1, 2, 3]}])
def test_polygons_are_laid_on_the_grid_of_the_elevations(scenario, suffix, crs, labels):
    move = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform
    shapes = shapely.transform([strip(0, 1), strip(1, 3), strip(3, 4)], lambda at: np.column_stack(move(*at.T)))
    path = write_polygons(scenario.parent / f"parcels.{suffix}", shapes, crs, **labels)
    np.testing.assert_array_equal(first_row(scenario, plots=path), [1, 0, 0, np.nan])
    assert "not in plots.csv are left out" in str(edysgrid.load(scenario, landscape={"plots": path}))


def test_the_smaller_polygon_wins_and_uncovered_ground_is_reported(scenario):
    path = write_polygons(scenario.parent / "parcels.gpkg", [strip(1, 2), strip(0, 6)], name=["B2", "A1"])
    write_raster(scenario.parent / "elevation.tif", np.where(SLOPE == 1003, -9999, SLOPE))
    np.testing.assert_array_equal(first_row(scenario, plots=path), [0, 1, 0, np.nan])
    said = str(edysgrid.load(scenario, landscape={"plots": path}))
    assert all(note in said for note in ("overlap on 3 cells", "reach beyond it", "does not cover 3 cells"))


def test_a_cell_size_makes_a_grid_and_an_attribute_is_never_guessed_from_numbers(scenario):
    path = write_polygons(scenario.parent / "parcels.gpkg", [strip(0, 1), strip(1, 2)], id=[1, 2], code=[2, 1])
    keys = {"plots": path, "elevation": None}
    with pytest.raises(edysgrid.InputError, match=r"Set landscape\.plot_field\. Choose from: id, code"):
        edysgrid.load(scenario, landscape=keys)
    with pytest.raises(edysgrid.InputError, match=r"Set landscape\.cell_size_m"):
        edysgrid.load(scenario, landscape=keys | {"plot_field": "code"})
    assert first_row(scenario, **keys, plot_field="code", cell_size_m=5).tolist() == [1, 1, 0, 0]


def test_named_units_are_numbered_alphabetically(scenario):
    path = write_polygons(scenario.parent / "units.shp", [strip(0, 1), strip(1, 3)], Pasture=["South", "North"])
    keys = {"management_units": path, "only_units": [1]}
    np.testing.assert_array_equal(first_row(scenario, **keys), [np.nan, 0, 1, np.nan])
    said = str(edysgrid.load(scenario, landscape=keys))
    assert "1 = North, 2 = South" in said and "does not cover 3 of the 12 cells" in said


@pytest.mark.parametrize(("unit", "column"), [(3, 1), ("holding", 2), (1, 0)])
def test_numbered_units_keep_their_numbers_beside_named_ones(scenario, unit, column):
    shapes = [strip(n, n + 1) for n in range(3)]
    path = write_polygons(scenario.parent / "units.gpkg", shapes, pasture=["1", "3", "Holding"])
    row = first_row(scenario, management_units=path, only_units=unit)
    assert np.flatnonzero(~np.isnan(row)).tolist() == [column]


def test_an_activity_may_name_its_unit(scenario):
    (scenario.parent / "plots.csv").write_text("plot,soil,unit\n1,139,North\n2,139,east\n")
    fire = {"type": "prescribed_fire", "month": 1}
    assert stepped(scenario, 1, "burned", activity=[fire | {"unit": "East"}]).burned[0].values.tolist() == [0, 0, 1, 1]
    with pytest.raises(edysgrid.InputError, match=r"no unit West.*east, North"):
        edysgrid.load(scenario, activity=[fire | {"unit": "West"}])


def test_values_that_cannot_be_right_are_never_passed_over(scenario):
    def load(values, key="landscape.elevation"):
        return str(edysgrid.load(scenario, **{key: write_raster(scenario.parent / "odd.tif", values)}))

    with pytest.raises(edysgrid.InputError, match="too high for metres"):
        load(SLOPE + 8000)
    with pytest.raises(edysgrid.InputError, match="no depth to water"):
        load(np.where(SLOPE > 1002, -99.0, 2.0), "groundwater.depth")
    assert "most depths are negative" in load(0 * SLOPE - 3, "groundwater.depth")
    assert "cells of 0, far from all the others" in load(SLOPE * (SLOPE > 1000))


def test_a_change_to_a_shapefiles_attributes_changes_its_hash(scenario):
    hashes = set()
    for names in (["A1", "B2"], ["B2", "A1"]):
        path = write_polygons(scenario.parent / "parcels.shp", [strip(0, 1), strip(1, 2)], name=names)
        hashes.add(edysgrid.load(scenario, landscape={"plots": path})._hashes["landscape.plots"])
    assert len(hashes) == 2


def test_elevations_in_feet(scenario):
    path = write_raster(scenario.parent / "feet.tif", SLOPE / 0.3048)
    assert first_row(scenario, "elevation", elevation=path, elevation_units="feet") == approx(SLOPE[0])
    with rasterio.open(path, "r+") as raster:
        raster.units = ["ft"]
    assert first_row(scenario, "elevation", elevation=path) == approx(SLOPE[0])
    with pytest.raises(edysgrid.InputError, match="says that it is in ft"):
        edysgrid.load(scenario, landscape={"elevation": path, "elevation_units": "m"})


def test_a_grid_in_feet_must_say_what_its_elevations_are_in(scenario):
    feet = Affine(10, 0, 6_000_000, 0, -10, 2_000_000)
    write_raster(scenario.parent / "plots.tif", np.ones((3, 4), np.int16), feet, "EPSG:2228")
    write_raster(scenario.parent / "elevation.tif", SLOPE, feet, "EPSG:2228")
    with pytest.raises(edysgrid.InputError, match=r"Set landscape\.elevation_units"):
        edysgrid.load(scenario)
    assert first_row(scenario, "slope", elevation_units="ft")[1] == approx(np.degrees(np.arctan(0.1)), rel=1e-5)
    write_raster(scenario.parent / "elevation.tif", SLOPE, feet, "EPSG:2228+6360")
    assert first_row(scenario, "slope")[1] == approx(np.degrees(np.arctan(0.1)))


def test_an_undeclared_code_is_not_blended_into_the_elevations(scenario):
    values = np.full((5, 6), 1000.0)
    values[0] = -9999
    write_raster(scenario.parent / "elevation.tif", values, Affine(10, 0, WEST - 9, 0, -10, NORTH + 9.5))
    assert first_row(scenario, "elevation") == approx(1000)
    assert "elevation.tif: regridded by bilinear interpolation" in str(edysgrid.load(scenario))


def test_a_raster_with_no_crs_is_given_one(scenario):
    shifted = Affine(10, 0, WEST - 10, 0, -10, NORTH)
    path = write_raster(scenario.parent / "dem.asc", np.pad(SLOPE, ((0, 0), (1, 0))), shifted, None, driver="AAIGrid")
    with pytest.raises(edysgrid.InputError, match=r"dem\.asc: it has no CRS.*Set landscape\.crs"):
        edysgrid.load(scenario, landscape={"elevation": path})
    assert first_row(scenario, "elevation", elevation=path, crs=32611).tolist() == SLOPE[0].tolist()


def test_elevations_that_fall_short_of_a_raster_of_plots_name_the_plots(scenario):
    write_raster(scenario.parent / "elevation.tif", SLOPE[:, :3], TRANSFORM)
    with pytest.raises(edysgrid.InputError, match="3 of the 12 cells, in plot 2"):
        edysgrid.load(scenario)

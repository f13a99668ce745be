import numpy as np
import pytest
from affine import Affine

from edysgrid import InputError
from edysgrid.inputs.heights import ELEVATIONS_M, in_metres
from edysgrid.inputs.rasters import read_raster
from tests.scenarios import TRANSFORM, write_raster

VALUES = np.arange(12.0).reshape(3, 4)


def test_a_south_up_raster_is_turned_north_up(tmp_path):
    raster = read_raster(write_raster(tmp_path / "a.tif", VALUES[::-1], Affine(10, 0, 400_000, 0, 10, 3_999_970)))
    assert raster.transform == TRANSFORM
    np.testing.assert_array_equal(raster.values, VALUES)


def test_nodata_is_nan_in_an_ascii_grid(tmp_path):
    raster = read_raster(write_raster(tmp_path / "a.asc", VALUES.astype(np.int32), driver="AAIGrid", nodata=5))
    np.testing.assert_array_equal(raster.values, np.where(VALUES == 5, np.nan, VALUES))


def test_cells_in_feet_are_measured_in_metres(tmp_path):
    assert read_raster(write_raster(tmp_path / "a.tif", VALUES, crs="EPSG:2228")).cell_size_m() == pytest.approx(
        (3.048006, 3.048006)
    )


@pytest.mark.parametrize("crs", ["EPSG:4326", None])
def test_cells_in_degrees_are_measured_on_the_ground(tmp_path, crs):
    """At 45 degrees, a degree of longitude is 78,847 m and one of latitude 111,132 m."""
    raster = read_raster(write_raster(tmp_path / "a.tif", VALUES, Affine(1e-3, 0, -118, 0, -1e-3, 45.0015), crs))
    assert raster.cell_size_m() == pytest.approx((78.847, 111.132), rel=1e-5)
    assert bool(raster.notes) == (crs is None)


def test_web_mercator_cells_are_half_their_size_at_60_degrees(tmp_path):
    raster = read_raster(write_raster(tmp_path / "a.tif", VALUES, Affine(10, 0, 0, 0, -10, 8_399_738), "EPSG:3857"))
    assert raster.cell_size_m() == pytest.approx((5, 5), rel=0.003)


def test_a_grid_in_degrees_that_spans_too_many_is_refused(tmp_path):
    with pytest.raises(InputError, match="cell_size_m"):
        read_raster(write_raster(tmp_path / "b.tif", VALUES, Affine(9, 0, -118, 0, -9, 57), "EPSG:4326")).cell_size_m()


def test_regridding_interpolates_and_leaves_uncovered_cells_empty(tmp_path):
    coarse = read_raster(write_raster(tmp_path / "a.tif", VALUES))
    fine = read_raster(write_raster(tmp_path / "b.tif", np.ones((1, 8)), Affine(5, 0, 400_010, 0, -10, 3_999_990)))
    np.testing.assert_allclose(coarse.on_grid_of(fine, classes=False)[0, :5], [4.75, 5.25, 5.75, 6.25, 6.75])
    np.testing.assert_array_equal(coarse.on_grid_of(fine, classes=True)[0], [5, 5, 6, 6, 7, 7, np.nan, np.nan])


@pytest.mark.parametrize(
    ("values", "transform", "message"),
    [(np.stack([VALUES] * 2), TRANSFORM, "2 bands"), (VALUES, Affine(10, 1, 0, 1, -10, 0), "rotated")],
)
def test_a_raster_that_could_be_misread_is_refused(tmp_path, values, transform, message):
    with pytest.raises(InputError, match=message):
        read_raster(write_raster(tmp_path / "a.tif", values, transform))


def heights_on(tmp_path, unit, units=None):
    crs = f"+proj=lcc +lat_1=36 +lat_2=38 +lat_0=37 +lon_0=-118 +datum=WGS84 +units={unit}"
    raster = read_raster(write_raster(tmp_path / "a.tif", 1200 + VALUES, Affine(1, 0, 5, 0, -1, 5), crs))
    return in_metres(raster, units, "the key", ELEVATIONS_M, []), raster.cell_size_m()


def test_a_grid_in_kilometres_has_its_heights_in_metres(tmp_path):
    heights, cell = heights_on(tmp_path, "km")
    np.testing.assert_array_equal(heights, 1200 + VALUES)
    assert cell == (1000, 1000)


def test_a_grid_in_yards_is_not_said_to_be_in_feet(tmp_path):
    with pytest.raises(InputError, match=r"grid is in units of 0\.9144 m"):
        heights_on(tmp_path, "yd")
    assert heights_on(tmp_path, "yd", "m")[1] == pytest.approx((0.9144, 0.9144))


def test_a_projection_from_grads_keeps_its_metres(tmp_path):
    paris = Affine(10, 0, 600_000, 0, -10, 2_400_000)
    assert read_raster(write_raster(tmp_path / "a.tif", VALUES, paris, "EPSG:27572")).cell_size_m() == (10, 10)


def test_a_local_grid_in_feet_is_not_taken_for_metres(tmp_path):
    with pytest.raises(InputError, match=r"local one in units of 0\.3048 m"):
        read_raster(write_raster(tmp_path / "a.tif", VALUES, crs='LOCAL_CS["ranch",UNIT["foot",0.3048]]'))

import numpy as np
import pytest
from affine import Affine

from edysgrid import InputError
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


def test_cells_in_feet_are_measured_in_metres_and_cells_in_degrees_are_refused(tmp_path):
    assert read_raster(write_raster(tmp_path / "a.tif", VALUES, crs="EPSG:2228")).cell_size_m() == pytest.approx(
        (3.048006, 3.048006)
    )
    with pytest.raises(InputError, match="degrees"):
        read_raster(write_raster(tmp_path / "b.tif", VALUES, Affine(1, 0, -118, 0, -1, 37), "EPSG:4326")).cell_size_m()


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

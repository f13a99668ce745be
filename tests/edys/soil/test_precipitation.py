"""Section 4.16."""

from pytest import approx

from edysgrid.edys.soil.precipitation import fall_and_melt, shed_runoff
from tests.edys.column import Patch


def test_the_canopy_holds_what_it_can_of_the_rain():
    patch = Patch()
    assert fall_and_melt(patch.column, patch.weather, 0, 5.0, 0.8) == approx((4.2, 0.8))
    assert fall_and_melt(patch.column, patch.weather, 0, 0.5, 0.8) == approx((0, 0.5))
    assert (patch.column.precipitation, patch.column.interception) == approx((5.5, 1.3))


def test_snow_lies_and_then_melts_at_the_months_rate_past_the_canopy():
    patch = Patch()
    patch.weather.snows = 1
    assert fall_and_melt(patch.column, patch.weather, 0, 12.0, 1.0) == (0, 0)
    patch.weather.snows, patch.weather.snow_melt_mm = 0, 8
    assert [fall_and_melt(patch.column, patch.weather, 0, 0.0, 1.0) for _ in range(3)] == [(8, 0), (4, 0), (0, 0)]


def runoff(patch, water, bare=1.0):
    return shed_runoff(patch.column, patch.plot, patch.profile, patch.constants, water, bare)


def test_a_slope_deflects_rain_from_bare_ground():
    patch = Patch()
    assert runoff(patch, 10.0) == 0
    patch.column.slope = 60
    assert runoff(patch, 10.0, bare=0.4) == approx(10 * (1 - 0.5) * 0.4)


def test_each_segment_reaches_one_layer_deeper():
    # Segments of 30, 60, 120, 60 and 30 mm find 40, 50, 40, 40 and 40 mm of room.
    assert runoff(Patch(), 300.0) == approx(0 + 10 + 80 + 20 + 0)


def test_litter_takes_its_fill_first():
    patch = Patch()
    patch.column.litter, patch.column.litter_water = 5000, 1
    assert runoff(patch, 300.0) == approx(110 - 4)


def test_saturated_ground_sheds_everything():
    assert runoff(Patch(water_table_m=0.0), 20.0) == approx(20)


def test_a_sealed_surface_sheds_its_share():
    patch = Patch()
    patch.plot.infiltration_share = 0.75
    assert runoff(patch, 20.0) == approx(5)


def test_segments_start_from_the_top_layer_that_is_left():
    patch = Patch()
    patch.column.layer_thickness[:2] = patch.column.soil_water[:2] = 0
    assert runoff(patch, 300.0) == approx(110)

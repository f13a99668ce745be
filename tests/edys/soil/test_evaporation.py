"""Section 4.19."""

import pytest
from pytest import approx

from edysgrid.edys.soil.evaporation import evaporate
from tests.column import Patch


@pytest.mark.parametrize(
    ("potential", "left"),
    [(1.5, [0.5, 1, 10, 10]), (2.5, [0, 0.5, 10, 10]), (17.0, [0, 0, 0, 6])],
)
def test_snow_goes_first_then_litter_then_soil_from_the_top(potential, left):
    patch = Patch()
    column = patch.column
    column.snow, column.litter_water = 2, 1
    evaporate(column, patch.plot, patch.profile, potential)
    assert [column.snow, column.litter_water, *column.soil_water[:2]] == approx(left)
    assert column.evaporation == approx(potential)


def test_only_the_evaporation_layers_dry():
    patch = Patch()
    evaporate(patch.column, patch.plot, patch.profile, 100.0)
    assert (patch.column.evaporation, patch.column.soil_water[4]) == (40, 10)


def test_a_table_within_those_layers_feeds_evaporation_by_its_nearness():
    patch = Patch(water_table_m=0.1)
    evaporate(patch.column, patch.plot, patch.profile, 18.0)
    assert (patch.column.groundwater_uptake, patch.column.evaporation) == approx((8 * 0.75, 16))
    assert patch.column.soil_water[:2] == approx([0, 50])

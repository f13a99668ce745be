"""Saltgrass gives 1 % of cover for 6.56 g/m2, and needs 0.4 mm for a gram."""

import pytest
from pytest import approx

from edysgrid.edys.components import ADULTS, SEEDLINGS
from edysgrid.edys.plants.crowding import crowding_factor, remember_precipitation
from edysgrid.edys.plants.potential import estimate_water_demand
from tests.column import Patch


def stand(potential=10.0, rain_mm=140.0, **constants):
    """At 20 % cover, with a crowding of 3."""
    patch = Patch(**constants)
    patch.grow(stems=65.6, leaves=52.48, seedling_shoots=13.12, trunk=50, dead_stems=30)
    patch.traits.crowding, patch.plant.potential_cover, patch.column.past_precipitation = 3, potential, rain_mm
    return patch


@pytest.mark.parametrize(
    ("given", "factor"),
    [
        ({"potential": 20}, 1 + 3),
        ({}, 1 + 3 * 2**2),
        ({"crowding_power": 3}, 1 + 3 * 2**3),
        ({"rain_mm": 560}, 1 + 3 * 2**2),
        ({"rain_mm": 560, "rain_weight": 0.5}, 1 + 3),
        ({"rain_mm": 0, "rain_weight": 0.5}, 1 + 3 * 20**2),
        ({"potential": 0}, 1 + 3 * (20 / 30) ** 2),
    ],
)
def test_the_cost_of_a_gram_rises_with_cover_over_the_room_for_it(given, factor):
    patch = stand(**given)
    assert crowding_factor(patch.column, patch.plant, patch.traits, patch.constants) == approx(factor)


def test_adults_and_seedlings_both_pay_it_but_green_out_water_is_not_scaled():
    patch = stand()
    patch.plant.breaking_dormancy, patch.plant.potential_production = 1, 10
    estimate_water_demand(patch.column, patch.plant, patch.traits, patch.constants, 6)
    growth_water = patch.plant.water_demand - patch.plant.upkeep
    assert (growth_water[ADULTS], growth_water[SEEDLINGS]) == approx((10 * (13 * 0.4 + 0.65), 10 * 13 * 0.4))
    assert patch.plant.upkeep[SEEDLINGS] == approx(13.12 * 0.03 * 13 * 0.4)


def test_past_precipitation_is_a_running_mean_of_the_yearly_rate():
    patch = stand(rain_mm=120)
    patch.column.precipitation = 40
    remember_precipitation(patch.column, patch.constants)
    assert patch.column.past_precipitation == approx(120 * 11 / 12 + 40)

"""Section 4.15. Every species here may meet a tenth of its month's demand in a day."""

import numpy as np
import pytest
from pytest import approx

from edysgrid.edys.components import ADULTS, FINE_ROOTS, LEAVES, SEEDLINGS, SEEDS
from edysgrid.edys.plants.uptake import RootZone, Stand, credit_uptake, map_roots, transpire
from tests.edys.column import Patch, layers


def thirsty(*codes, demand=40.0, fine_roots=1000, root_layers=4, **options):
    patch = Patch(*codes, **options)
    patch.column.soil_water = patch.profile.field_capacity
    for index in range(len(patch.plants)):
        plant = patch.grow(index, fine_roots=fine_roots, root_layers=root_layers)
        plant.water_demand[ADULTS], plant.water_cost = demand, 0.4
    return patch


def one_day(patch, limit=1000.0):
    """The water that left each layer."""
    zone, stands, before = RootZone.zeros(1)[0], Stand.zeros(2 * len(patch.plants)), patch.column.soil_water.copy()
    map_roots(zone, stands, patch.plants, patch.species, patch.profile, patch.constants, 6)
    transpire(patch.column, zone, stands, patch.profile, limit)
    credit_uptake(patch.plants, zone, stands)
    return before - patch.column.soil_water


def test_demand_is_spread_over_layers_by_root_mass():
    patch = thirsty()
    patch.plant.root_profile[FINE_ROOTS] = layers(0.5, 0.3, 0.2)
    assert one_day(patch) == approx(layers(2, 1.2, 0.8))
    assert (patch.plant.water_uptake[ADULTS], patch.column.transpiration) == approx((4, 4))


def test_uptake_stops_when_the_months_demand_is_met():
    patch = thirsty()
    patch.plant.water_uptake[ADULTS] = 39
    assert one_day(patch).sum() == approx(1)
    assert one_day(patch).sum() == 0


def test_a_gram_of_root_carries_120_g_a_day_if_fine_and_12_if_coarse():
    patch = thirsty(fine_roots=5)
    patch.grow(coarse_roots=20)
    assert one_day(patch).sum() == approx((5 * 120 + 20 * 12) / 1000)


def test_scarce_water_is_shared_by_functional_root_mass():
    patch = thirsty("DISP", "ARTR", demand=400.0, root_layers=1)
    patch.grow(1, fine_roots=400, coarse_roots=800, seedling_roots=200, root_layers=1).water_demand[SEEDLINGS] = 400
    patch.column.soil_water[0] = 13.3
    assert one_day(patch) == approx(layers(3.3))
    shares = np.array([[1000 * 0.9, 0], [(400 + 800 * 0.5) * 0.75, 200 * 0.75]]) / 1650
    assert patch.plants["water_uptake"] == approx(3.3 * shares)


def test_nothing_is_taken_below_wilting_point():
    patch = thirsty()
    patch.column.soil_water[:2] = 10, 4
    assert one_day(patch) == approx(layers(0, 0, 1, 1))


@pytest.mark.parametrize(
    ("code", "layer", "tax"), [("DISP", 4, 1), ("DISP", 19, 1 - 0.6 * 1500 / 4500), ("ARTR", 19, 1 - 0.6 * 1000 / 9000)]
)
def test_depth_tax(code, layer, tax):
    patch = thirsty(code, root_layers=20)
    assert one_day(patch)[layer] == approx(4 / 20 * tax)


def test_the_depth_tax_never_takes_more_than_six_tenths():
    patch = thirsty(root_layers=35)
    patch.column.layer_thickness, patch.column.soil_water, patch.plant.root_depth = 300, 90, 10500
    assert one_day(patch)[34] == approx(4 / 35 * 0.4)


def test_the_weather_limits_all_plants_alike():
    patch = thirsty("DISP", "ARTR")
    patch.plants[1].water_demand[ADULTS] = 120
    assert one_day(patch, limit=2.0).sum() == approx(2)
    assert patch.plants["water_uptake"][:, ADULTS] == approx([0.5, 1.5])


def test_roots_under_water_draw_on_groundwater_and_not_on_the_soil():
    patch = thirsty(water_table_m=0.25)
    assert one_day(patch) == approx(layers(1, 1, 0.5))
    assert (patch.column.groundwater_uptake, patch.plant.saturated_uptake[ADULTS]) == approx((1.5, 1.5))


def test_nitrogen_comes_with_the_water():
    patch = thirsty()
    patch.column.mineral_nitrogen[:2] = 0.6, 0.3
    one_day(patch)
    assert patch.plant.nitrogen_uptake[ADULTS] == approx(0.9 / 30)
    assert patch.column.mineral_nitrogen == approx(layers(0.58, 0.29))


def test_nitrogen_uptake_stops_at_what_tissue_and_growth_can_hold():
    patch = thirsty()
    patch.traits.nitrogen_g_g = 0.01
    patch.plant.biomass[LEAVES] = 5
    patch.column.mineral_nitrogen[:4] = 300
    one_day(patch)
    wanted = 5 * 0.01 + 4 / 0.4 * 0.01
    assert patch.plant.nitrogen_uptake[ADULTS] == approx(wanted)
    assert patch.column.mineral_nitrogen.sum() == approx(1200 - wanted, abs=1e-9)


@pytest.mark.parametrize(("has_set_seed", "per_gram"), [(0, 0.79 * 0.01 + 0.21 * 0.05), (1, 0.01)])
def test_a_plant_that_may_set_seed_takes_the_nitrogen_for_it(has_set_seed, per_gram):
    patch = thirsty()
    patch.traits.nitrogen_g_g, patch.plant.has_set_seed = 0.01, has_set_seed
    patch.traits.nitrogen_g_g[SEEDS], patch.column.mineral_nitrogen = 0.05, 300
    one_day(patch)
    assert patch.plant.nitrogen_uptake[ADULTS] == approx(4 / 0.4 * per_gram)

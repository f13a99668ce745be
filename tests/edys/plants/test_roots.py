"""Sections 4.6 and 4.13."""

import pytest
from pytest import approx

from edysgrid.edys.components import ADULTS, FINE_ROOTS, SEEDLING_PROFILE, SEEDLING_ROOTS, SEEDLINGS
from edysgrid.edys.plants.roots import drown_roots, extend_roots
from tests.edys.column import Patch, layers


def flooded(death_share, water_table_m=0.49):
    patch = Patch(water_table_m=water_table_m)
    patch.traits.saturation_death_share = death_share
    patch.grow(fine_roots=100, seedling_roots=10, root_layers=10)
    drown_roots(patch.column, patch.plant, patch.traits, patch.profile, patch.constants)
    return patch


def test_rising_water_kills_a_share_of_the_roots_just_under_it_and_all_below():
    patch = flooded(0.25)
    assert patch.plant.biomass[[FINE_ROOTS, SEEDLING_ROOTS]] == approx([100 - 20 * 0.25 - 30, 6.5])
    assert patch.column.active_organic_matter == approx(layers(0, 0, 0, 0, 0, 2.75, 2.75, 11, 11, 11))
    assert patch.column.active_organic_nitrogen == approx(patch.column.active_organic_matter * 0.01)
    assert patch.plant.root_depth == approx([500, 500])
    assert patch.plant.root_profile[FINE_ROOTS] == approx(layers(10, 10, 10, 10, 25) / 65)


def test_roots_drown_once():
    patch = flooded(0.25)
    drown_roots(patch.column, patch.plant, patch.traits, patch.profile, patch.constants)
    assert patch.plant.biomass[FINE_ROOTS] == approx(65)


def test_a_tolerant_species_loses_nothing():
    assert flooded(0.0).plant.biomass[FINE_ROOTS] == 100


@pytest.mark.parametrize("depth_m", [0.489, 0.49, 0.491, 0.499, 0.5, 0.501])
def test_the_loss_is_smooth_across_a_layer_boundary(depth_m):
    assert flooded(1.0, depth_m).plant.biomass[FINE_ROOTS] == approx(100 * (depth_m + 0.01))


def extended(patch, stage=ADULTS, roots=FINE_ROOTS):
    """Roots of 40 g/m2 down to 400 mm have just grown by 16, in a month at 8/15 of its potential."""
    plant = patch.grow(fine_roots=56, seedling_roots=56)
    plant.production[roots], plant.potential_production[stage] = 16, 150
    extend_roots(plant, patch.traits, patch.profile, patch.constants, 30, stage, 80.0)
    return plant


@pytest.mark.parametrize(
    ("stage", "roots", "row"), [(ADULTS, FINE_ROOTS, FINE_ROOTS), (SEEDLINGS, SEEDLING_ROOTS, SEEDLING_PROFILE)]
)
def test_half_of_new_roots_go_down_at_the_rate_that_growth_allows(stage, roots, row):
    plant = extended(Patch(), stage, roots)
    assert plant.root_depth[stage] == approx(400 + 12.5 * 30 * 80 / 150)
    assert plant.root_profile[row] * 56 == approx(layers(12, 12, 12, 12, 4, 4))


def test_roots_stop_at_their_greatest_depth_and_10_mm_into_groundwater():
    patch = Patch()
    patch.traits.max_root_depth_mm = 500
    assert extended(patch).root_profile[FINE_ROOTS] * 56 == approx(layers(13, 13, 13, 13, 4))
    assert extended(Patch(water_table_m=0.45)).root_depth[ADULTS] == approx(460)
    tolerant = Patch(water_table_m=0.45)
    tolerant.traits.saturation_death_share = 0
    assert extended(tolerant).root_depth[ADULTS] == approx(600)


def test_roots_stop_at_rock():
    patch = Patch()
    patch.plot.wilting_point[5:] = patch.plot.field_capacity[5:] = 0
    assert extended(patch).root_depth[ADULTS] == 500

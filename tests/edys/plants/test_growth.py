"""Sections 4.11 and 4.12. Saltgrass buys a gram with 0.4 mm, and allocates it 6:22:23:23:26:0."""

import numpy as np
import pytest
from pytest import approx

from edysgrid.edys.components import (
    ADULT_COMPONENTS,
    ADULTS,
    COARSE_ROOTS,
    FINE_ROOTS,
    LEAVES,
    SEED_BANK,
    SEEDLING_ROOTS,
    SEEDLING_SHOOTS,
    SEEDLINGS,
    SEEDS,
    STEMS,
    TRUNK,
)
from edysgrid.edys.plants.growth import clear_remnants, groundwater_efficiency, grow_adults, grow_seedlings
from tests.edys.column import Patch, layers

NORMAL = np.array([0.06, 0.22, 0.23, 0.23, 0.26, 0])


def watered(water, nitrogen=10.0, **masses):
    """Tissue would hold 2 % nitrogen, needs 1 %, and has just that."""
    patch = Patch()
    patch.traits.nitrogen_g_g, patch.traits.nitrogen_required_g_g = 0.02, 0.01
    plant = patch.grow(**(masses or {"coarse_roots": 50, "trunk": 50, "stems": 50, "leaves": 50}))
    plant.water_uptake, plant.nitrogen_uptake, plant.water_cost = water, nitrogen, 0.4
    plant.potential_production = 200
    return patch


def production(patch, month=3):
    grow_adults(patch.column, patch.plant, patch.traits, patch.constants, month)
    return patch.plant.production[:ADULT_COMPONENTS]


def test_water_left_after_upkeep_buys_growth():
    patch = watered(43.0, nitrogen=1.0)
    patch.plant.old_upkeep, patch.plant.new_upkeep = 1, 2
    assert production(patch) == approx(100 * NORMAL)
    assert patch.plant.biomass[LEAVES] == approx(76)
    assert patch.plant.old_biomass == approx(100 * NORMAL * [0.85, 0.8, 0.9, 0.2, 0, 0])


def test_a_defoliated_plant_takes_the_green_out_allocation():
    assert production(watered(40.0, coarse_roots=100, stems=70)) == approx([0, 20, 0, 25, 55, 0])


@pytest.mark.parametrize(("lost", "regrown"), [(50, 20), (8, 8)])
def test_it_rebuilds_a_lost_trunk_before_it_adds_roots(lost, regrown):
    patch = watered(40.0, coarse_roots=100, stems=70)
    patch.plant.lost_trunk = lost
    assert production(patch) == approx([0, 20 - regrown, regrown, 25, 55, 0])
    assert patch.plant.lost_trunk == approx(lost - regrown)


def test_seed_is_set_once_a_season_and_only_at_a_third_of_potential():
    assert production(watered(0.4 * 65), month=6)[SEEDS] == 0
    patch = watered(0.4 * 67)
    assert production(patch, month=6) == approx(67 * np.array([0, 0.22, 0, 0.29, 0.28, 0.21]))
    assert production(patch, month=7)[SEEDS] == 0


def test_an_annual_sets_seed_at_a_fifth_of_potential():
    patch = watered(0.4 * 41)
    patch.traits.annual = 1
    assert production(patch, month=6)[SEEDS] == approx(41 * 0.21)


def test_without_nitrogen_nothing_grows_unless_it_is_a_legume():
    assert production(watered(40.0, nitrogen=0.0)) == approx(np.zeros(6), abs=1e-9)
    legume = watered(40.0, nitrogen=0.0)
    legume.traits.legume = 1
    assert production(legume) == approx(100 * NORMAL)
    assert legume.column.nitrogen_fixed == approx(100 * 0.01)


def test_scarce_nitrogen_limits_growth_to_what_it_can_supply():
    patch = watered(40.0, nitrogen=0.3)
    patch.traits.nitrogen_g_g = 0.01
    assert production(patch) == approx(0.3 / 0.01 * NORMAL)


def test_nitrogen_above_the_requirement_supports_growth():
    patch = watered(40.0, nitrogen=0.0)
    patch.plant.tissue_nitrogen[LEAVES] += 0.1
    assert production(patch) == approx([0, 0, 0, 0, 10, 0], abs=1e-9)


def test_spare_nitrogen_is_stored_in_coarse_roots_and_trunk():
    patch = watered(0.0, nitrogen=1.4, coarse_roots=75, trunk=25)
    production(patch)
    assert patch.plant.tissue_nitrogen[[COARSE_ROOTS, TRUNK]] == approx([2.4 * 0.75, 2.4 * 0.25])


@pytest.mark.parametrize(
    ("code", "depth_m", "share"),
    [
        ("DISP", 1.0, 1.0),
        ("DISP", 2.2, 0.98 - 0.015 * 10 * 1.0),
        ("ARTR", 0.7, 1.0 - 0.03 * 10 * 0.5),
        ("CHNA", 1.4, 0.93 - 0.02 * 10 * 1.0),
        ("ATTO", 6.9, 0.07 - 0.008 * 10 * 0.5),
        ("EPNE", 2.4, 0.84 - 0.014 * 10 * 2.0),
        ("EPNE", 50.0, 0.0),
    ],
)
def test_groundwater_efficiency_follows_table_d11(code, depth_m, share):
    assert groundwater_efficiency(Patch(code).traits, depth_m) == approx(share)


def test_water_drawn_from_depth_buys_less():
    patch = watered(40.0)
    patch.plant.saturated_uptake, patch.column.water_table_depth = 10, 2.2
    assert production(patch).sum() == approx((30 + 10 * 0.83) / 0.4)


def test_shrunken_tissue_is_restored_first_from_the_roots_up():
    patch = watered(7.0)
    patch.plant.old_biomass[[COARSE_ROOTS, STEMS]] = 55, 56
    assert not production(patch).any()
    assert patch.plant.biomass[[COARSE_ROOTS, STEMS]] == approx([55, 52])
    assert patch.column.rehydration == approx(7)


def test_old_tissue_shrinks_by_the_shortfall():
    patch = watered(2.0, coarse_roots=60, stems=20)
    patch.plant.old_biomass[[COARSE_ROOTS, STEMS]], patch.plant.old_upkeep = (60, 20), 10
    production(patch)
    assert patch.plant.biomass[[COARSE_ROOTS, STEMS]] == approx([54, 18])
    assert (patch.column.desiccation, patch.column.litter) == approx((8, 0))


def test_old_tissue_shrunk_past_its_threshold_dies():
    patch = watered(0.0, coarse_roots=40, stems=40)
    patch.plant.old_biomass[[COARSE_ROOTS, STEMS]], patch.plant.old_upkeep = 100, 26
    production(patch)
    loss = 100 - 27 / 0.3
    assert patch.plant.biomass[[COARSE_ROOTS, STEMS]] == approx([27 - loss] * 2)
    assert patch.column.litter == approx(loss)
    assert patch.column.active_organic_matter == approx(layers(*[loss / 4] * 4))


def test_new_tissue_is_shed_from_seeds_then_leaves_then_stems():
    patch = watered(1.0, fine_roots=147, stems=50, leaves=2, seeds=1)
    patch.plant.new_upkeep = 4
    production(patch)
    loss = 200 * 0.1 * (1 - 1 / 4)
    assert patch.plant.biomass[[FINE_ROOTS, STEMS, LEAVES, SEEDS]] == approx([147, 50 - (loss - 3), 0, 0])
    assert (patch.column.litter, patch.column.litter_nitrogen) == approx((loss, loss * 0.01))


def seedlings_given(water, nitrogen=0.0):
    patch = watered(water, nitrogen, seedling_roots=4, seedling_shoots=6)
    patch.traits.nitrogen_g_g, patch.plant.upkeep[SEEDLINGS] = 0.01, 2
    grow_seedlings(patch.column, patch.plant, patch.traits, 6)
    return patch


@pytest.mark.parametrize(("nitrogen", "growth"), [(0.1, (6 - 2) / 0.4), (0.04, 4)])
def test_seedlings_grow_as_water_and_nitrogen_allow(nitrogen, growth):
    plant = seedlings_given(6.0, nitrogen).plant
    assert plant.biomass[[SEEDLING_ROOTS, SEEDLING_SHOOTS]] == approx([4 + growth * 0.28, 6 + growth * 0.72])


def test_thirsty_seedlings_lose_shoots():
    patch = seedlings_given(1.0)
    assert patch.plant.biomass[[SEEDLING_ROOTS, SEEDLING_SHOOTS]] == approx([4, 1])
    assert (patch.column.litter, patch.column.litter_nitrogen) == approx((5, 0.05))


def test_seedlings_that_lose_all_their_shoots_die_with_their_nitrogen():
    patch = seedlings_given(0.5)
    assert not patch.plant.biomass.any()
    assert (patch.column.litter, patch.column.litter_nitrogen) == approx((6, 0.06))
    assert (patch.column.active_organic_matter.sum(), patch.column.active_organic_nitrogen.sum()) == approx((4, 0.04))


def test_a_trace_of_a_plant_dies_and_its_seed_lives_on():
    patch = Patch()
    plant = patch.grow(fine_roots=1e-7, leaves=1e-7, seed_bank=1)
    clear_remnants(patch.column, plant, patch.constants)
    assert np.flatnonzero(plant.biomass).tolist() == [SEED_BANK]
    assert plant.root_depth[ADULTS] == 0

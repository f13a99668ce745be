"""Section 4.14."""

import pytest
from pytest import approx

from edysgrid.edys.components import DEAD_LEAVES, DEAD_STEMS, LEAVES
from edysgrid.edys.soil.decomposition import (
    Decay,
    decompose_litter,
    decompose_soil,
    decompose_standing_dead,
    fix_nitrogen,
    measure_decay,
    thin_standing_dead,
)
from tests.edys.column import Patch, layers

TURNOVER = 0.043516


def test_litter_decays_only_when_wet():
    patch = Patch()
    column = patch.column
    column.litter, column.litter_organic_matter = 200, 99.5
    column.litter_nitrogen, column.litter_organic_nitrogen, column.litter_microbial_nitrogen = 4, 0.99, 1
    decompose_litter(column, patch.constants)
    assert column.litter == 200
    column.litter_water = 0.1
    decompose_litter(column, patch.constants)
    assert (column.litter, column.litter_organic_matter, column.decomposition) == approx((199, 99.777, 0.723))
    assert (column.litter_nitrogen, column.litter_organic_nitrogen) == approx((3.98, 1 - 0.00223))
    assert column.litter_mineral_nitrogen == approx(TURNOVER + 0.00223 / 2)
    assert column.litter_microbial_nitrogen == approx(1 - TURNOVER + 0.01 + 0.00223 / 2)


def test_standing_dead_is_respired_and_its_nitrogen_falls():
    patch = Patch()
    plant = patch.grow(leaves=10, dead_stems=100, dead_leaves=200)
    canopy, left = patch.canopy, 0.985**2
    for _ in range(2):
        decompose_standing_dead(patch.column, canopy, patch.constants)
    thin_standing_dead(patch.plants, canopy)
    assert plant.biomass[[LEAVES, DEAD_STEMS, DEAD_LEAVES]] == approx([10, 100 * left, 200 * left])
    assert plant.tissue_nitrogen == approx(0.01 * plant.biomass)
    assert (patch.column.decomposition, patch.column.litter_nitrogen) == approx((300 * (1 - left), 3 * (1 - left)))
    assert patch.column.litter == 0


def test_microbes_fix_nitrogen_in_the_top_three_layers_that_are_left():
    patch = Patch()
    patch.column.layer_thickness[0] = 0
    fix_nitrogen(patch.column, patch.profile, patch.constants)
    assert patch.column.microbial_nitrogen == approx(layers(0, 0.005, 0.0033333, 0.0033333))
    assert patch.column.nitrogen_fixed == approx(0.0116666)


@pytest.mark.parametrize(("water", "share"), [(5, 0), (10, 0), (15, 0.25), (30, 1), (45, 0.25), (50, 0)])
def test_active_matter_decays_fastest_at_field_capacity_and_humus_stays(water, share):
    patch, decay, rate = Patch(), Decay.zeros(1)[0], 0.0126 * share
    column = patch.column
    column.soil_water[2], column.active_organic_matter[2], column.active_organic_nitrogen[2] = water, 1000, 20
    column.microbial_biomass[2], column.microbial_nitrogen[2], column.humus[2] = 10, 1, 500
    measure_decay(decay, column, patch.profile, patch.constants)
    decompose_soil(column, patch.profile, decay, patch.constants)
    assert (column.active_organic_matter[2], column.humus[2]) == approx((1000 * (1 - rate), 500))
    assert column.active_organic_nitrogen[2] == approx(20 * (1 - rate))
    assert column.microbial_biomass[2] == approx((10 + 500 * rate) * (1 - TURNOVER))
    assert column.mineral_nitrogen[2] == approx(10 * rate + (1 + 10 * rate) * TURNOVER)
    assert column.decomposition == approx(500 * rate + (10 + 500 * rate) * TURNOVER)

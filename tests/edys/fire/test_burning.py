"""Section 4.20, steps 1 and 3, worked by hand from tables D-23 and D-24."""

import pytest
from pytest import approx

from edysgrid.edys.components import COARSE_ROOTS, DEAD_LEAVES, FINE_ROOTS, LEAVES, TRUNK
from edysgrid.edys.fire.burning import burn
from edysgrid.edys.fire.fuel import burnability, dryness, fuel_load
from tests.edys.column import Patch


def sacaton(litter, **constants):
    """Its plants are 0.9 x 50 + 40 + 1.5 x 10 = 100 g/m2 of fuel."""
    patch = Patch("SPAI", **constants)
    patch.grow(coarse_roots=100, fine_roots=80, trunk=50, leaves=40, dead_leaves=10)
    patch.plant.old_biomass = patch.plant.biomass[:6]
    patch.column.litter, patch.column.litter_nitrogen = litter, 2
    return patch


def burned(litter, **constants):
    patch = sacaton(litter, **constants)
    burn(patch.column, patch.plants, patch.species, patch.constants)
    return patch.column, patch.plant


def test_fuel_is_litter_and_weighted_tissue():
    patch = sacaton(litter=30)
    assert fuel_load(patch.column, patch.plants, patch.species) == approx(130)


def test_burnability_counts_old_and_dead_tissue_and_not_this_years():
    patch = sacaton(litter=30)
    patch.plant.old_biomass[LEAVES] = 10
    expected = (30 + 0.5 * 50 + 2 * 10 + 3 * 10) * 1.2 / 500
    assert burnability(patch.column, patch.plants, patch.species, patch.constants, 1.2) == approx(expected)


@pytest.mark.parametrize(("water", "factor"), [(0, 1.5), (15, 1.0), (30, 0.5), (45, 0.5)])
def test_moist_soil_damps_fire(water, factor):
    patch = Patch()
    patch.column.soil_water = water
    assert dryness(patch.column, patch.profile, patch.plot, patch.constants) == approx(factor)


def test_that_soil_may_be_the_top_alone():
    patch = Patch(fire_moisture_depth_mm=150)
    patch.column.soil_water = [0] + [30] * 34
    assert dryness(patch.column, patch.profile, patch.plot, patch.constants) == approx(1.5 - 15 / 45)


def test_a_cool_fire_takes_more_as_fuel_grows():
    column, plant = burned(litter=200)
    lost = {COARSE_ROOTS: 0.05 * 1.5 * 0.9, TRUNK: 0.4 * 1.5 * 0.9, LEAVES: 0.9, DEAD_LEAVES: 0.9}
    before = {COARSE_ROOTS: 100, TRUNK: 50, LEAVES: 40, DEAD_LEAVES: 10}
    assert [plant.biomass[part] for part in lost] == approx([before[part] * (1 - lost[part]) for part in lost])
    assert plant.old_biomass == approx(plant.biomass[:6])
    consumed = sum(before[part] * lost[part] for part in lost)
    assert (column.litter, column.biomass_burned) == approx((0, 200 + consumed))
    assert column.mineral_nitrogen[0] == approx(2 + 0.01 * consumed)
    assert (column.burned, column.crown_fires) == (1, 0)


def test_a_crown_fire_takes_all_but_the_refuges_and_most_roots():
    column, plant = burned(litter=700)
    assert plant.biomass[[COARSE_ROOTS, FINE_ROOTS, TRUNK]] == approx([100 * (1 - 0.05 * 4 * 0.9), 80, 5])
    assert (column.crown_fires, plant.lost_trunk) == approx((1, 45))


def test_too_little_fuel_burns_the_litter_alone():
    column, plant = burned(litter=99)
    assert (plant.biomass.sum(), column.litter, column.biomass_burned) == (280, 0, 99)


def test_nitrogen_can_leave_in_smoke():
    column, _ = burned(litter=50, fire_nitrogen_loss=0.75, FireLitter=0.8)
    assert (column.nitrogen_volatilized, column.mineral_nitrogen[0], column.litter_nitrogen) == approx((1.2, 0.4, 0.4))

"""Cover in sections 4.16 and 4.19. Both species cover 0.0085 m2 a gram; C50 is 2 for saltgrass and 50 for sagebrush."""

from pytest import approx

from edysgrid.edys.plants.cover import canopy_cover, ground_between_trunks, interception_capacity
from edysgrid.edys.soil.precipitation import bare_ground
from tests.edys.column import Patch


def scrub(grass_leaves=20):
    patch = Patch("DISP", "ARTR")
    patch.grow(0, trunk=2, leaves=grass_leaves, dead_leaves=5, fine_roots=100)
    patch.grow(1, trunk=25, stems=10, leaves=30)
    return patch


def test_interception_by_herbs_and_woody_crowns():
    patch, crowns = scrub(), 25 / 50 * 0.25 / 1000 * 378.81
    assert interception_capacity(patch.plants, patch.species) == approx(20 * 0.0085 + crowns * 30 * 0.0085)


def test_canopy_cover_counts_all_above_ground():
    patch = scrub()
    assert canopy_cover(patch.canopy, patch.constants) == approx((27 + 65) * 0.0085)


def test_cover_has_a_limit():
    patch = scrub(grass_leaves=500)
    assert interception_capacity(patch.plants, patch.species) == 1
    assert canopy_cover(patch.canopy, patch.constants) == 0.9


def test_bare_ground_lies_between_litter_and_trunks():
    patch = scrub()
    patch.column.litter = 50
    between = ground_between_trunks(patch.plants, patch.species, patch.constants)
    assert bare_ground(patch.column, between, patch.constants) == approx(0.75 * (1 - 0.5 / 2) * (1 - 0.5 / 3))

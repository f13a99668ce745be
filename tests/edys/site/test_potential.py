import pytest
from pytest import approx

import edysgrid
from tests.scenarios import write_scenario

# Cover (%): saltgrass 5, sacaton 2.5, rabbitbrush 90, sagebrush 30, cheatgrass 3, cottonwood 100.
MIXED = {"DISP": 32.8, "SPAI": 11.125, "CHNA": 358.2, "ARTR": 120, "BRTE": 12, "POFR": 400}


def first_state(folder, **keys):
    scenario = write_scenario(folder, {1: (139, MIXED), 2: (139, {"ARTR": 30})}, depths={1: 2, 2: 2}, **keys)
    return edysgrid.Model(scenario).state


def test_cover_is_clippable_biomass_over_the_species_factor(tmp_path):
    cover = first_state(tmp_path).cover.sel(plot=1, species=["DISP", "SPAI", "CHNA", "ARTR"])
    assert cover.values == approx([5, 2.5, 90, 30])


def test_each_life_form_is_drawn_toward_the_usual_cover_and_shares_it_as_in_the_inventory(tmp_path):
    state = first_state(tmp_path, overrides={"stands": {"inventory_weight": 0.5}})
    herbs, shrubs = 30 * (7.5 / 30) ** 0.5, 30 * (120 / 30) ** 0.5
    expected = {"DISP": herbs * 2 / 3, "SPAI": herbs / 3, "CHNA": shrubs * 0.75, "ARTR": shrubs / 4, "BRTE": 90**0.5}
    assert state.potential_cover.sel(plot=1, species=list(expected)).values == approx(list(expected.values()))


@pytest.mark.parametrize(("weight", "factors"), [(0, [1, 1]), (0.5, [0.5, 30**-0.5])])
def test_capillary_rise_follows_the_perennial_herbs_alone(tmp_path, weight, factors):
    state = first_state(tmp_path, constants={"capillary_inventory_weight": weight})
    assert state.capillary_factor.values == approx(factors)

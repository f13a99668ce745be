"""What each activity does to the first of two like cells. The second is left alone."""

import numpy as np
import pytest
from pytest import approx

from tests.scenarios import stepped, write_scenario

SHOOTS = ["trunk", "stems", "leaves", "seeds", "dead_stems", "dead_leaves", "seedling_shoots"]
ROOTS = ["coarse_roots", "fine_roots"]


@pytest.fixture(scope="module")
def treat(tmp_path_factory):
    plots = {1: (139, {"SPAI": 150, "ATTO": 80, "POFR": 500})}
    scenario = write_scenario(tmp_path_factory.mktemp("pair"), plots, grid=[[1, 1]], units=[[1, 2]], depths={1: 3})

    def states(names, *activities, months=1):
        due = [{"unit": 1, "month": 1} | activity for activity in activities]
        state = stepped(scenario, months, *names.split(), activity=due).isel(y=0)
        return state.isel(x=0, drop=True), state.isel(x=1, drop=True)

    return states


@pytest.mark.parametrize("amount", [{"nitrogen_lb_acre": 100}, {"nitrogen_kg_ha": 112.085}])
def test_fertiliser_enters_the_top_layer(treat, amount):
    fed, unfed = treat("mineral_nitrogen", {"type": "fertilization", **amount})
    assert (fed - unfed)["mineral_nitrogen"].to_numpy() == approx([11.2085] + [0] * 34, abs=1e-4)


def test_irrigation_is_counted_apart_from_rain_and_brings_no_nitrogen(treat):
    wet, dry = treat(
        "irrigation precipitation nitrogen_in_precipitation soil_water", {"type": "irrigation", "water_mm": 80}
    )
    assert (wet["irrigation"], dry["irrigation"], wet["precipitation"]) == approx((80, 0, 20))
    assert wet["nitrogen_in_precipitation"] == dry["nitrogen_in_precipitation"]
    assert 20 < (wet - dry)["soil_water"].sum() < 80


def test_seed_of_a_new_species_joins_the_bank_and_then_grows(treat):
    seeding = {"type": "seeding", "seed_g_m2": {"brte": 2, "SPAI": 1}}
    sown, unsown = treat("biomass tissue_nitrogen", seeding)
    added = (sown - unsown).sel(component="seed_bank", species=["ATTO", "BRTE", "SPAI"])
    assert added["biomass"].to_numpy() == approx([0, 2, 1])
    assert added["tissue_nitrogen"].to_numpy() == approx([0, 2 * 0.0173, 0.0175])
    sown, unsown = (
        state["aboveground_biomass"].sel(species="BRTE") for state in treat("aboveground_biomass", seeding, months=3)
    )
    assert sown > 0 and unsown == 0


def test_seedlings_are_set_to_their_depth(treat):
    planting = {"type": "planting", "seedlings_per_ha": {"SAVE": 1000}, "seedling_g": 20, "root_depth_mm": 300}
    planted = treat("biomass root_biomass root_depth layer_depth", planting)[0].sel(species="SAVE")
    assert planted["biomass"].sel(component=["seedling_roots", "seedling_shoots"]).sum() == approx(2)
    roots = planted["root_biomass"].sel(root="seedling")
    assert (roots.cumsum() / roots.sum()).to_numpy() == approx(np.minimum(planted["layer_depth"].to_numpy() / 300, 1))


@pytest.mark.parametrize(
    ("parts", "taken"), [("clippable", SHOOTS[1:]), ("aboveground", SHOOTS), ("whole", SHOOTS + ROOTS)]
)
def test_a_harvest_takes_its_share_of_the_chosen_parts_and_leaves_roots_in_the_soil(treat, parts, taken):
    removal = {"type": "removal", "species": "shrub", "share": 0.25, "parts": parts}
    cut, uncut = treat("biomass harvest litter active_organic_matter", removal)
    lost = uncut["biomass"] * 0.25 * uncut["component"].isin(taken) * (uncut["species"] == "ATTO")
    np.testing.assert_allclose(cut["biomass"], uncut["biomass"] - lost)
    assert cut["harvest"].sum() == approx(lost.sel(component=SHOOTS).sum().item())
    assert (cut - uncut)["active_organic_matter"].sum() == approx(lost.sel(component=ROOTS).sum().item())
    assert cut["litter"] == uncut["litter"]


def test_trampling_lays_herbs_and_shrubs_in_the_litter(treat):
    trodden, fenced = treat("biomass litter", {"type": "trampling", "share": 0.1})
    fallen = 0.1 * fenced["biomass"].sel(species=["ATTO", "SPAI"], component=SHOOTS[1:]).sum().item()
    assert (trodden - fenced)["litter"] == approx(fallen)
    assert (trodden - fenced)["biomass"].sum() == approx(-fallen)


def test_in_one_month_slash_burns_and_seed_does_not_however_they_are_listed(treat):
    plan = [
        {"type": "seeding", "seed_g_m2": {"LETR": 2}},
        {"type": "prescribed_fire"},
        {"type": "removal", "species": "total", "fate": "litter"},
    ]
    treated, _ = treat("aboveground_biomass biomass litter burned", *plan)
    assert (treated["aboveground_biomass"].sum(), treated["litter"], treated["burned"]) == (0, 0, 1)
    assert treated["biomass"].sel(species="LETR").sum() == 2


def test_a_burned_stand_loses_its_fuel_and_regrows(treat):
    fire = {"type": "prescribed_fire", "month": 2}
    burned, unburned = (
        s["live_clippable_biomass"].sel(species="SPAI") for s in treat("live_clippable_biomass", fire, months=2)
    )
    assert burned == approx(0.1 * unburned.item())
    assert treat("live_clippable_biomass", fire, months=8)[0]["live_clippable_biomass"].sel(species="SPAI") > 2 * burned

"""Section 2.6."""

import numpy as np
from pytest import approx

import edysgrid
from tests.scenarios import write_scenario


def start(folder, plants, **keys):
    return edysgrid.Model(write_scenario(folder, {1: (139, plants)}, **keys)).state.isel(plot=0).compute()


def test_biomass_is_clippable_for_herbs_and_shrubs_and_aboveground_for_trees(tmp_path):
    state = start(tmp_path, {"DISP": 41, "ARTR": 10, "PIJE": 500, "BRTE": 4})
    assert state.biomass.sel(species="DISP")[:6].to_numpy() == approx([28, 24, 7, 26, 15, 0])
    assert state.tissue_nitrogen.sel(species="DISP", component="leaves") == approx(15 * 0.0133)
    assert state.live_clippable_biomass.sel(species="ARTR") == approx(10)
    assert state.aboveground_biomass.sel(species="PIJE") == approx(500)
    assert state.biomass.sel(component="seed_bank").to_numpy() == approx([0, 4 * 0.05, 0, 0])


def test_root_bins_are_shares_of_the_rooting_depth(tmp_path):
    state = start(tmp_path, {"DISP": 41}, overrides={"species": {"DISP": {"max_root_depth_mm": 500}}})
    shares = np.array([2 + 6, 6 + 13 + 12, 12 + 12 + 10 / 2, 10 / 2 + 7 + 7, 7 + 6, 0]) / 100
    assert state.root_biomass.sum(["species", "root"])[:6].to_numpy() == approx(52 * shares)


def test_the_profile_runs_to_ten_metres_at_wilting_point_with_no_organic_matter_below_the_survey(tmp_path):
    state = start(tmp_path, {"DISP": 41})
    assert state.layer_depth[[12, -1]].to_numpy() == approx([1750, 10_000])
    assert (state.soil_water / state.layer_thickness)[[0, 8, -1]].to_numpy() == approx([0.126, 0.185, 0.125])
    assert state.soil_organic_matter[[0, 12, 13]].to_numpy() == approx([1250, 32, 0])
    assert state.mineral_nitrogen.sum() == approx(3)


def test_soil_is_saturated_below_the_table_and_roots_stop_there(tmp_path):
    state = start(tmp_path, {"ARTR": 41}, groundwater={"depth": 1.75})
    moisture = state.soil_water / state.layer_thickness
    assert moisture[13:].to_numpy() == approx(0.47)
    influence = (np.exp(-np.array([0.2, 1.75]) / 3) - np.exp(-4)) / (1 - np.exp(-4))
    daily_rise = 3 * influence[1] * (1 - influence[0]) / (1 - influence[1])
    assert state.soil_water[12] == approx(200 * 0.125 + 90 * daily_rise)
    assert state.root_depth.sel(stage="adult").item() == approx(1760)


def test_spin_up_changes_the_soil_and_keeps_the_inventory(tmp_path):
    plain, settled = start(tmp_path, {"DISP": 41}), start(tmp_path, {"DISP": 41}, spin_up_years=2)
    assert settled[["biomass", "mineral_nitrogen"]].equals(plain[["biomass", "mineral_nitrogen"]])
    assert settled.microbial_nitrogen.sum() > plain.microbial_nitrogen.sum() == 0

"""Animals in whole scenarios, on cells of 100 m2. What they found is read from a run without them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.edys.components import CLIPPABLE
from tests.scenarios import stepped, write_raster, write_scenario

CATTLE = {"type": "grazing", "animal": "cattle"}
EATEN = ("eaten_by_herds", "eaten_by_natives")


def leaves_only(**ranks):
    """Overrides by which each animal eats just sacaton's leaves, with this competition rank."""
    diet = {"preference": 1, "accessibility_pct": 50}
    return {
        "diets": {
            animal: {"preference": 0, "SPAI": {"leaves": diet | {"competition": rank}}}
            for animal, rank in ranks.items()
        }
    }


@pytest.fixture(scope="module")
def pasture(tmp_path_factory):
    """Sacaton, twice as much, shadscale and bare ground, in each of two units."""
    plots = {1: (139, {"SPAI": 50}), 2: (139, {"SPAI": 100}), 3: (139, {"ATCO": 80}), 4: (139, {"SPAI": 0})}
    folder = tmp_path_factory.mktemp("pasture")
    return write_scenario(
        folder, plots, grid=[[1, 2, 3, 4]] * 2, units=[[1] * 4, [2] * 4], depths=dict.fromkeys(plots, 2)
    )


@pytest.fixture(scope="module")
def january(pasture):
    return stepped(pasture, 1, "biomass", "tissue_nitrogen")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("cattle_rank", "cattle_share"), [(1, 0.75), (2, 0.5), (3, 0.25)])
def test_two_animals_compete_for_scarce_food(tmp_path, january, order, cattle_rank, cattle_share):
    """Each wants three quarters of what there is. The rabbits' rank is 2."""
    food = 0.5 * january["biomass"].sel(species="SPAI", component="leaves")[0, 0].item()
    daily = 0.75 * food / 31
    animals = [
        CATTLE | {"head_per_ha": daily * 10_000 / 11_800},
        {"type": "herbivory", "animal": "rabbits", "consumption_g_m2_day": daily},
    ]
    scenario = write_scenario(tmp_path, {1: (139, {"SPAI": 50})}, depths={1: 2}, activity=animals[::order])
    eaten = stepped(scenario, 1, *EATEN, overrides=leaves_only(cattle=cattle_rank, rabbits=2))
    assert [eaten[name].item() for name in EATEN] == approx([food * cattle_share, food * (1 - cattle_share)])


def test_a_herd_takes_its_favourite_from_wherever_it_grows(pasture, january):
    state = stepped(
        pasture, 1, *EATEN, "nitrogen_eaten", activity=[CATTLE | {"unit": 1, "head": 0.01}], engine={"tile": 1}
    )
    eaten = state["eaten_by_herds"].sum("species").to_numpy()
    assert eaten.sum() * 100 == approx(0.01 * 11_800 * 31)
    assert not eaten[1].any() and not eaten[0, 2:].any()
    first_choice = {"species": "SPAI", "component": ["stems", "leaves", "seeds"]}
    offered = (january.sel(first_choice) * np.array([0.7, 0.8, 0.9])).sum("component").isel(y=0, x=slice(2))
    share = eaten.sum() / offered["biomass"].sum().item()
    assert eaten[0, :2] == approx(share * offered["biomass"].to_numpy())
    assert state["nitrogen_eaten"][0, :2].to_numpy() == approx(share * offered["tissue_nitrogen"].to_numpy())


def test_a_hungry_herd_stops_at_the_limit(pasture, january):
    state = stepped(
        pasture, 1, "eaten_by_herds", "utilization", activity=[CATTLE | {"head": 5, "max_utilization": 0.3}]
    )
    forage = january["biomass"].isel(component=list(CLIPPABLE)).sum("component")
    np.testing.assert_allclose(state["eaten_by_herds"], 0.3 * forage)
    np.testing.assert_allclose(state["utilization"], 0.3 * (forage > 0))


def test_a_herd_finds_all_its_food_where_the_limit_has_not_been_reached(pasture):
    earlier = CATTLE | {"head": 5, "unit": 1, "month": 1, "max_utilization": 0.4}
    herd = CATTLE | {"head": 0.005, "month": 2, "max_utilization": 0.4}
    eaten = stepped(pasture, 2, "eaten_by_herds", activity=[earlier, herd])["eaten_by_herds"]
    assert eaten.sel(species="SPAI").sum() * 100 == approx(0.005 * 11_800 * 29)


def test_a_rotation_is_reported_and_keeps_to_its_limit_all_year(pasture, tmp_path):
    herd = CATTLE | {"head_per_ha": 2, "rotation": [2, 1], "rotation_months": 2, "max_utilization": 0.4}
    output = {"every": "month", "variables": ["eaten_by_herds", "utilization"]}
    results = edysgrid.run(edysgrid.load(pasture, activity=[herd], output=output), tmp_path, progress=False).load()
    table, by_species = (pd.read_csv(tmp_path / f"tables/{name}.csv") for name in ("grazing", "herbivory"))
    assert table["unit"].tolist() == [2, 2, 1, 1] * 3
    assert table["head"].to_numpy() == approx(2 * 0.08)
    assert table["demand_kg"][0] == approx(0.16 * 11.8 * 31)
    assert table["eaten_kg"].to_numpy() == approx(results["eaten_by_herds"].sum(["y", "x", "species"]) / 10)
    assert by_species["eaten_kg"].sum() == approx(table["eaten_kg"].sum())
    assert (table["eaten_kg"] < 0.5 * table["demand_kg"]).any()
    assert (results["utilization"].max(), table["its_utilization"].max()) == approx((0.4, 0.4))


def test_regrowth_lowers_utilization(pasture):
    model = edysgrid.Model(edysgrid.load(pasture, activity=[CATTLE | {"head": 5, "max_utilization": 0.5, "month": 5}]))
    model.step(6)
    plant = model.state[["biomass", "production", "utilization"]].sel(species="SPAI").isel(y=0, x=0).compute()
    standing, grown = (plant[name][list(CLIPPABLE)].sum().item() for name in ("biomass", "production"))
    missing = standing - grown
    assert grown > 1
    assert plant["utilization"] == approx(missing / (standing + missing))


def test_natives_follow_table_e2_their_season_and_their_habitat(pasture, tmp_path):
    habitat = write_raster(tmp_path / "habitat.tif", np.array([[0, 7, 0, 0], [0, 0, 0, 0]], np.uint8))
    animals = [
        {"type": "herbivory", "animal": "Rabbits", "density": "Heavy", "unit_map": habitat, "unit": 7},
        {"type": "herbivory", "animal": "rabbits", "density": "light"},
        {"type": "herbivory", "animal": "elk", "density": 0.01, "unit": 2, "seasonality": [3] + [1] * 11},
    ]
    eaten = stepped(pasture, 1, "eaten_by_natives", activity=animals)["eaten_by_natives"].sum("species")
    with_elk = 0.0033 + 3 * 0.006527
    np.testing.assert_allclose(eaten / 31, [[0.0033, 0.00858, 0.0033, 0], [with_elk, with_elk, with_elk, 0]])


def test_without_rasters_a_herd_ranges_over_plots_by_their_area(tmp_path):
    scenario = write_scenario(tmp_path, dict.fromkeys([1, 2, 3], (139, {"SPAI": 50})))
    (tmp_path / "plots.csv").write_text("plot,soil,unit,area_ha\n1,139,5,30\n2,139,5,10\n3,139,,100\n")
    eaten = stepped(scenario, 1, "eaten_by_herds", activity=[CATTLE | {"unit": 5, "head": 4}])["eaten_by_herds"]
    assert eaten.sum("species").to_numpy() == approx(np.array([1, 1, 0]) * 4 * 11_800 * 31 / 400_000)


def test_a_part_of_a_pasture_keeps_its_stocking_rate(pasture):
    state = stepped(pasture, 1, "eaten_by_herds", activity=[CATTLE | {"head": 0.01}], landscape={"only_units": 2})
    assert state["eaten_by_herds"].sum() * 100 == approx(0.005 * 11_800 * 31)

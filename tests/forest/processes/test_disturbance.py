import numpy as np
import pytest
from pytest import approx

import edysgrid
from tests.forest.forests import MERCHANTABLE, ROOT_RATIO, after, cohorts_of, erdas, pools_of, write_forest

ONCE = {"year": 1}
STILL = {"ANPPTimeSeries": "0 wood pine 0 0\n0 wood oak 0 0"}


def total(state, name):
    return float(state[name].sum())


@pytest.mark.parametrize("fraction", [0.25, 0.5, 1])
def test_a_partial_harvest_books_only_what_it_cuts(tmp_path, fraction):
    schedule = f"year,row,column,type,fraction_of_biomass_killed\n1,1,1,harvest,{fraction}\n"
    state, cut = after(write_forest(tmp_path / "cut", schedule=schedule)), 4000 * fraction
    assert total(state, "forest_products") == approx(cut * 0.9 * MERCHANTABLE / 2)
    assert total(state, "carbon_killed") == approx(cut * (1 + ROOT_RATIO) / 2)
    assert total(state, "carbon_stock") == approx(2500 + total(state, "npp") - total(state, "forest_products"))
    left = write_forest(tmp_path / "left", [f"1,pine,50,{4000 - cut}"] * (fraction < 1), [[fraction < 1]])
    assert cohorts_of(state) == cohorts_of(after(left))


def test_a_cut_into_a_class_with_more_roots_still_closes(tmp_path):
    roots, thinning = ["0 0.9 0.2 0.5 0.1", "3000 0.2 0.2 0.5 0.1"], {"type": "harvest", "fraction": 0.5}
    state = after(write_forest(tmp_path, roots=roots), event=[ONCE | thinning])
    assert total(state, "carbon_killed") == approx(1000)
    assert total(state, "carbon_stock") == approx(2400 + total(state, "nbp"))


def test_a_prescription_has_its_own_rows_or_else_those_of_harvest(tmp_path):
    scenario = write_forest(tmp_path, stock=100)
    taken = {
        name: total(after(scenario, event=[ONCE | {"type": "harvest", "prescription": name}]), "forest_products")
        for name in ("WholeTree", "salvage", "unlisted")
    }
    assert taken == approx({"WholeTree": 2000, "salvage": 1080 + 50, "unlisted": 1080})


@pytest.mark.parametrize("kind", ["wind", "insects", "drought"])
def test_other_disturbances_kill_the_species_and_ages_named(tmp_path, kind):
    scenario = write_forest(tmp_path, ["1,pine,90,4000", "1,pine,10,500", "1,oak,150,2000"])
    state = after(scenario, event=[ONCE | {"type": kind, "species": ["pine"], "min_cohort_age": 60}])
    assert list(cohorts_of(state)) == [("pine", 11), ("oak", 151)]
    assert (total(state, "carbon_killed"), total(state, "nbp")) == approx((2500, total(state, "npp")))


def test_dead_pools_burn_once_in_a_year(tmp_path):
    fire = ONCE | {"type": "fire", "severity": 2, "fraction": 0}
    assert total(after(write_forest(tmp_path, stock=100), event=[fire, fire]), "disturbance_emissions") == approx(40)


@pytest.mark.parametrize(("severity", "survivors"), [(1, [61, 121, 181]), (2, [121, 181]), (3, [181]), (4, [])])
def test_fire_spares_the_old_by_their_tolerance(tmp_path, severity, survivors):
    scenario = write_forest(tmp_path, [f"1,pine,{age},1000" for age in (30, 60, 120, 180)])
    assert [
        age for _, age in cohorts_of(after(scenario, event=[ONCE | {"type": "fire", "severity": severity}]))
    ] == survivors


def test_maps_give_each_year_its_severities(tmp_path):
    scenario = write_forest(tmp_path, grid=[[1, 1, 1]], stock=100)
    (tmp_path / "fire-2.gis").write_bytes(erdas([[0, 1, 5]]))
    loaded = edysgrid.load(scenario, years=3, event=[{"type": "fire", "maps": "fire-{year}.gis", "fraction": 0}])
    results = edysgrid.run(loaded, tmp_path / "run", progress=False).squeeze("y")
    assert results["burned"].values.tolist() == [[0, 0, 0], [0, 1, 1], [0, 0, 0]]
    litter = float(results["dead_carbon"].sel(pool="very_fast_above")[0, 0])
    assert results["disturbance_emissions"][1].values == approx([0, 0.2 * litter, litter])


def test_an_event_strikes_its_share_of_the_stands_that_are_old_enough(tmp_path):
    scenario = write_forest(tmp_path, ["1,pine,50,4000", "2,pine,80,4000"], [[1] * 2000, [2] * 2000])
    cut = after(scenario, event=[ONCE | {"type": "harvest", "probability": 0.3, "min_stand_age": 80}])["harvested"]
    assert cut.mean("x").values == approx([0, 0.3], abs=3 * np.sqrt(0.3 * 0.7 / 2000))


def test_wildfire_stops_at_ground_with_no_fuel(tmp_path):
    grid = np.ones((6, 9), int)
    grid[:, 4] = 0
    fire = {"ignitions_per_km2": 50, "spread_probability": 1, "full_fuel_g_m2": 100, "severity": 5}
    loaded = edysgrid.load(write_forest(tmp_path, grid=grid), fire=fire, engine={"tile": 2})
    results = edysgrid.run(loaded, tmp_path / "run", progress=False)
    assert results["burned"][0].values.tolist() == grid.tolist()
    assert total(results, "disturbance_emissions") == approx(48 * 1250)
    assert edysgrid.open_table(tmp_path / "run", "wildfires")["burned_ha"].tolist() == [48]


def test_snags_are_knocked_down_and_salvaged(tmp_path):
    salvage = ONCE | {"type": "harvest", "prescription": "salvage", "fraction": 0}
    pools = pools_of(after(write_forest(tmp_path, ["1,pine,1,0"], stock=100, **STILL), event=[salvage]))
    assert pools["medium"] == approx(125)

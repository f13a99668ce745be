"""Growth, decay and the spin-up, worked by hand."""

import math

import pytest
from pytest import approx

import edysgrid
from edysgrid.forest.setup import simulation
from tests.forest.forests import ANPP, FINE_SHARE, MERCHANTABLE, ROOT_RATIO, after, cohorts_of, pools_of, write_forest
from tests.scenarios import edit

BARE = {"cohorts": ["1,pine,1,0"], "ANPPTimeSeries": "0 wood pine 0 0\n0 wood oak 0 0"}


def test_a_lone_cohort_grows_and_sheds(tmp_path):
    state = after(write_forest(tmp_path))
    age_mortality = 4000 * math.exp(10 * (51 / 200 - 1))
    anpp, mortality = ANPP * 0.4 * math.exp(0.6) - age_mortality, ANPP * 0.8 / 1.4
    biomass = 4000 + int(anpp - mortality)
    assert cohorts_of(state) == {("pine", 51): biomass}
    root_litter = ROOT_RATIO * biomass * (FINE_SHARE * 0.5 + (1 - FINE_SHARE) * 0.1)
    assert float(state["turnover"].sum()) == approx((mortality + root_litter) / 2)
    assert float(state["npp"].sum()) == approx((mortality + root_litter + (1 + ROOT_RATIO) * (biomass - 4000)) / 2)


@pytest.mark.parametrize(("warming_c", "rate"), [(0, 0.1), (10, 0.2), (-10, 0.05)])
def test_decay_doubles_with_ten_degrees(tmp_path, warming_c, rate):
    """The year before the start has the climate as it is given."""
    scenario = write_forest(tmp_path, decay=0.1, stock=1000, **BARE)
    assert pools_of(after(scenario, 0))["medium"] == approx(900)
    assert pools_of(after(scenario, warming_c=warming_c))["medium"] == approx(900 * (1 - rate))


def test_a_pool_cannot_lose_more_than_it_holds(tmp_path):
    scenario = write_forest(tmp_path, decay=0.8, stock=1000, keys={"warming_c": 10})
    assert "capped at 1" in str(edysgrid.load(scenario))
    assert pools_of(after(scenario)).drop("extra").tolist() == [0] * 9


@pytest.mark.parametrize(("fine_above", "coarse_above"), [(0.5, 0.5), (0.1, 0.7), (1, 0)])
def test_dead_roots_are_split_as_the_user_says(tmp_path, fine_above, coarse_above):
    schedule = "year,row,column,type,prescription\n1,1,1,harvest,wholetree\n"
    scenario = write_forest(tmp_path, schedule=schedule, ForCSProportions=f"{fine_above} {coarse_above} 0 0 0")
    pools, fine, coarse = pools_of(after(scenario)), 100, 400
    assert pools[["very_fast_above", "very_fast_below"]].tolist() == approx(
        [fine_above * fine, fine - fine_above * fine]
    )
    assert pools[["fast_above", "fast_below"]].tolist() == approx(
        [coarse_above * coarse, coarse - coarse_above * coarse]
    )


def test_the_grids_conserve_where_the_log_counts_aged_roots_as_production(tmp_path):
    results = edysgrid.run(write_forest(tmp_path, ["1,pine,200,4000"]), tmp_path / "run", progress=False)
    assert float(results["npp"].sum()) == approx(0, abs=1e-9)
    assert float(results["dead_carbon"].sum()) == approx(2500)
    assert edysgrid.open_table(tmp_path / "run", "log_Summary")["NPP"].tolist() == [500]


def test_a_series_holds_until_its_next_row(tmp_path):
    series = "0 wood pine 100 0\n0 wood oak 100 0\n3 wood pine 300 0"
    scenario = write_forest(tmp_path, grid=[[0]], seeding="UniversalDispersal", ANPPTimeSeries=series)
    edit(tmp_path / "forcs.txt", "EstablishProbabilities\n", "EstablishProbabilities\n4 wood pine 1\n4 wood oak 1\n")
    assert cohorts_of(after(scenario, 3)) == {}
    assert cohorts_of(after(scenario, 4)) == {("pine", 1): 300, ("oak", 1): 100}


def test_a_snag_has_rotted_and_fallen_since_its_death(tmp_path):
    """It dies in a year's opening, so its stem decays in that year and the three since, and falls in those three."""
    scenario = write_forest(tmp_path, snags="pine 50 3 bda", decay=0.1, ForCSProportions="0.5 0.5 0 0.2 0")
    state = after(scenario, 0)
    assert cohorts_of(state) == {}
    assert pools_of(state)["stem_snag"] == approx(4000 * 0.9 * MERCHANTABLE / 2 * 0.9**4 * 0.8**3)


def test_a_snag_is_grown_before_it_is_killed_and_holds_back_the_living(tmp_path):
    def start(name, cohorts, snags=None):
        return after(write_forest(tmp_path / name, cohorts, snags=snags, spin_up="0 1 1 20"), 0)

    alive, dead = start("alive", ["1,pine,50,1"]), start("dead", ["1,pine,50,1"], "pine 50 0 wind")
    biomass = cohorts_of(alive)["pine", 50]
    assert float(dead["carbon_stock"].sum()) == approx(float(alive["carbon_stock"].sum()))
    gain = pools_of(dead)["stem_snag"] - pools_of(alive)["stem_snag"]
    assert gain == approx((biomass - biomass // 10) * MERCHANTABLE / 2)
    alone, beneath = start("alone", ["1,oak,40,1"]), start("both", ["1,oak,40,1", "1,pine,50,1"], "pine 50 5 wind")
    assert list(cohorts_of(beneath)) == [("oak", 40)]
    assert cohorts_of(beneath)["oak", 40] < 0.8 * cohorts_of(alone)["oak", 40]


def test_a_snag_older_than_the_living_leaves_them_their_litter(tmp_path):
    """A pine that died before the oak was born can make no difference to it."""
    keys = {"spin_up": "0 1 1 20", "decay": 0.3}
    alone = write_forest(tmp_path / "alone", ["1,oak,40,1"], **keys)
    later = write_forest(tmp_path / "later", ["1,oak,40,1", "1,pine,30,1"], snags="pine 30 45 bda", **keys)
    litter = [after(each, 0)["species_dead_carbon"].sel(species="oak").values for each in (alone, later)]
    assert litter[0].sum() > 100 and litter[1] == approx(litter[0])


def test_a_new_snag_is_not_also_burned_between_the_cycles(tmp_path):
    """Nothing decays, so a cycle and the last pass leave twice the carbon of one."""
    stocks = [
        float(after(write_forest(tmp_path, snags="pine 50 0 wind", spin_up=asked), 0)["carbon_stock"].sum())
        for asked in ("0 1 0 1", "1 1 0 1")
    ]
    assert stocks[1] == approx(2 * stocks[0])


def test_a_younger_cohorts_row_does_not_settle_a_tie(tmp_path):
    orders = (["1,pine,41,1", "1,oak,100,1", "1,pine,100,1"], ["1,oak,100,1", "1,pine,100,1", "1,pine,41,1"])
    first, second = (cohorts_of(after(write_forest(tmp_path, rows, spin_up="0 1 1 20"), 0)) for rows in orders)
    assert first == second


def test_a_series_may_have_calendar_years(tmp_path):
    scenario = write_forest(tmp_path, decay=0.1, stock=1000, **BARE)
    edit(tmp_path / "climate.txt", "0 wood 10", "0 wood 10\n2022 wood 20")
    assert pools_of(after(scenario, 2, start=2021))["medium"] == approx(1000 * 0.9 * 0.9 * 0.8)
    assert "year 2022, which never comes" in str(edysgrid.load(scenario))


def test_a_cause_with_no_transfers_leaves_no_snag_and_says_so(tmp_path):
    scenario = write_forest(tmp_path, snags="pine 50 3 other")
    assert "rows for other do not add up to 1" in str(edysgrid.load(scenario))
    assert float(after(scenario, 0)["carbon_stock"].sum()) == 0


def test_each_community_is_spun_up_once(tmp_path, monkeypatch):
    spun, real = [], simulation.spin_up
    monkeypatch.setattr(simulation, "spin_up", lambda *given: spun.append(len(given[1])) or real(*given))
    scenario = write_forest(tmp_path, ["1,pine,50,1", "2,oak,9,1"], [[1, 2] * 3] * 4, spin_up="1 1 1 20", decay=0.1)
    after(scenario, engine={"tile": 2})
    assert spun == [2]

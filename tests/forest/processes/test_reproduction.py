import itertools
import math

import numpy as np
import pytest
from pytest import approx

from tests.forest.forests import ANPP, MERCHANTABLE, after, cohorts_of, write_forest

FIRE = {"year": 1, "type": "fire", "severity": 5}
CUT = {"year": 1, "type": "harvest"}


def seedlings(state, cell=0):
    return [name for name, age in cohorts_of(state, cell) if age == 1]


@pytest.mark.parametrize(
    ("cohorts", "event", "expected"),
    [
        (["1,pine,20,900"], FIRE, ["pine"]),
        (["1,pine,19,900"], FIRE, []),
        (["1,pine,20,900"], CUT, []),
        (["1,oak,100,900"], FIRE, ["oak"]),
        (["1,oak,101,900"], FIRE, []),
        (["1,oak,50,900"], CUT, ["oak"]),
        (["1,oak,50,900"], CUT | {"fraction": 0.5}, []),
        (["1,oak,50,900", "1,pine,50,900"], FIRE, ["pine"]),
        (["1,pine,50,900"], FIRE | {"plant": ["oak"]}, ["oak"]),
        (["1,oak,50,900"], CUT | {"plant": ["pine"]}, ["pine", "oak"]),
    ],
)
def test_what_follows_a_disturbance(tmp_path, cohorts, event, expected):
    assert seedlings(after(write_forest(tmp_path, cohorts, establishment=1), event=[event])) == expected


@pytest.mark.parametrize(("seeding", "beside"), [("NoDispersal", []), ("UniversalDispersal", ["pine", "oak"])])
def test_seed_stays_in_its_cell_or_needs_no_source(tmp_path, seeding, beside):
    state = after(write_forest(tmp_path, grid=[[1, 0]], establishment=1, seeding=seeding), 2)
    assert "pine" in seedlings(state)
    assert seedlings(state, 1) == beside


def test_a_seedling_is_smaller_under_a_canopy(tmp_path):
    cohorts = cohorts_of(after(write_forest(tmp_path, establishment=1), 2))
    assert cohorts["pine", 1] == int(ANPP * math.exp(-1.6 * cohorts["pine", 52] / 10_000))


@pytest.mark.parametrize(
    ("cohort", "takes_root"), [("oak,50,1799", True), ("oak,50,1800", False), ("oak,5,5000", True)]
)
def test_only_older_cohorts_shade_out_the_intolerant(tmp_path, cohort, takes_root):
    species = f"pine 3 10 0 {MERCHANTABLE} 0 0.5 1 1 3\noak 1 10 0 {MERCHANTABLE} 0 0.5 1 5 5"
    scenario = write_forest(
        tmp_path, [f"1,{cohort}"], establishment=1, seeding="UniversalDispersal", SpeciesParameters=species
    )
    assert ("pine" in seedlings(after(scenario))) == takes_root


def test_seed_falls_as_wards_curves_say_across_the_borders_of_tiles(tmp_path):
    """Lone pines, 7 cells apart. Their effective distance is one cell, and their maximum three."""
    grid = np.zeros((280, 280), int)
    grid[3::7, 3::7] = 1
    scenario = write_forest(tmp_path, grid=grid, establishment=1, seeding="WardSeedDispersal")
    is_reached = after(scenario, 2, engine={"tile": 95})["aboveground_carbon"].sel(species="pine").values > 0
    shares = is_reached.reshape(40, 7, 40, 7).mean(axis=(0, 2))

    def far(metres):
        return 0.05 * 0.01 ** ((metres - 100) / 300)

    for row, column in itertools.product(range(7), repeat=2):
        metres = 100 * math.hypot(row - 3, column - 3)
        chance = {0: 1, 100: 0.95}.get(metres, (far(metres - 100) - far(metres)) * (metres <= 350))
        assert shares[row, column] == approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / 1600)), (row, column)


def test_trees_that_are_cut_seed_no_neighbour(tmp_path):
    scenario = write_forest(tmp_path, grid=[[1, 0] * 20], establishment=1, seeding="WardSeedDispersal")
    assert float(after(scenario, 2)["cohort_count"][0, 1::2].sum()) > 10
    assert float(after(scenario, 2, event=[CUT | {"year": 2}])["cohort_count"].sum()) == 0

"""Against the logs of ForCS 4.0.1."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.engine.state.layout import Block
from edysgrid.forest.setup.site import read_site
from edysgrid.forest.setup.spin_up import spin_up

NO_LOGS = dict.fromkeys(("biomass", "pools", "flux", "summary"), 0)


@pytest.fixture(scope="module")
def cases(shared):
    return shared / "cases/forcs"


def read_log(path):
    return pd.read_csv(path, skipinitialspace=True, index_col=False).dropna(axis="columns", how="all")


@pytest.mark.parametrize(("case", "logs"), [("growth", 4), ("disturbance", 6)])
def test_every_log_of_a_deterministic_case_is_the_same_to_the_letter(cases, command, tmp_path, case, logs):
    assert command("run", cases / case / "inputs/scenario.txt", "--out", tmp_path).exit_code == 0
    references = list((cases / case / "outputs").glob("log_*.csv"))
    assert len(references) == logs
    for reference in references:
        assert (tmp_path / "tables" / reference.name).read_text() == reference.read_text(), reference.name


def test_the_example_starts_within_a_hundredth(cases, tmp_path):
    edysgrid.run(edysgrid.load(cases / "example/inputs/scenario.txt", years=1), tmp_path, progress=False)
    for name in ("log_Pools.csv", "log_BiomassC.csv"):
        own, reference = (
            read_log(folder / name).query("Time == 0") for folder in (tmp_path / "tables", cases / "example/outputs")
        )
        assert own.iloc[:, :5].equals(reference.iloc[:, :5])
        assert own.iloc[:, 5:].to_numpy() == approx(reference.iloc[:, 5:].to_numpy(), rel=0.01)


def test_the_soil_of_the_example_takes_as_many_cycles(cases):
    scenario, none = edysgrid.load(cases / "example/inputs/scenario.txt"), np.zeros(0, int)
    site = read_site(scenario._settings, scenario.path, [])
    pairs = np.array(list(dict.fromkeys(zip(site.ecoregion_of_cell, site.community_of_cell, strict=True))))
    given = (site.communities, pairs, site.parameters, site.transfers.records, site.spin_up)
    reference = pd.read_csv(cases / "example/outputs/spinup_cycles.csv").groupby("spinup_number")["cycle"].max()
    assert spin_up(*given, Block((), (), none, none))[1].tolist() == reference.tolist()


def test_ten_seeds_of_the_example_are_within_two_deviations(cases):
    reference, means = pd.read_csv(cases / "example/outputs/ensemble_landscape_means.csv").groupby("Time"), []
    for seed in range(1, 11):
        model = edysgrid.Model(edysgrid.load(cases / "example/inputs/scenario.txt", seed=seed), threads=1)
        for year in (25, 50, 100):
            model.step(12 * year - model.months_done)
            state = model.state
            carbon = {"ABio": "aboveground_carbon", "BBio": "root_carbon", "TotalDOM": "dead_carbon", "Rh": "rh"}
            carbon |= {"NPP": "npp", "NEP": "nep"}
            state = state[[*carbon.values(), "cohort_biomass"]].compute()
            found = {name: float(state[own].sum()) / 81 for name, own in carbon.items()}
            for name in ("pinubank", "querelli"):
                is_there = state["cohort_biomass"].sel(species=name) > 0
                found |= {f"cohorts_{name}": int(is_there.sum()), f"cells_with_{name}": int(is_there.any("age").sum())}
            means.append(found | {"Time": year})
    means = pd.DataFrame(means).groupby("Time").mean()
    mean, deviation = (each.loc[means.index, means.columns] for each in (reference.mean(), reference.std()))
    assert (abs(means - mean) <= 2 * deviation).all(axis=None), (means - mean) / deviation

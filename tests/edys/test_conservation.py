"""Random soils, communities, water tables, storms and management.

Stocks are summed here, apart from the model's own budgets.
"""

import numpy as np
import pandas as pd
import pytest

import edysgrid
from tests.edys.column import published
from tests.scenarios import write_scenario

BUDGETS = {
    "water": (
        "snow litter_water soil_water",
        "precipitation groundwater_uptake water_table_rise run_on irrigation",
        "interception evaporation transpiration runoff drainage water_table_fall water_burned_off",
    ),
    "nitrogen": (
        "tissue_nitrogen soil_nitrogen litter_nitrogen litter_organic_nitrogen litter_microbial_nitrogen "
        "litter_mineral_nitrogen",
        "nitrogen_in_precipitation nitrogen_fixed nitrogen_deposited nitrogen_applied nitrogen_planted",
        "nitrogen_leached nitrogen_eroded nitrogen_eaten nitrogen_harvested nitrogen_volatilized",
    ),
    "biomass": (
        "biomass soil_organic_matter microbial_biomass litter litter_organic_matter",
        "production rehydration organic_matter_deposited litter_deposited biomass_planted",
        "desiccation decomposition organic_matter_eroded litter_eroded biomass_burned harvest "
        "eaten_by_herds eaten_by_natives",
    ),
}
NAMES = [name for sides in BUDGETS.values() for side in sides for name in side.split()]
YEARS, SIDE = 4, 8
ROCKY = ["26", "150"]


def random_activities(random, codes):
    def mix(most):
        return {str(code): random.uniform(0, most) for code in random.choice(codes, 3, replace=False)}

    kinds = [
        {"type": "prescribed_fire"},
        {"type": "natural_fire", "ignitions_per_km2": 2000},
        {"type": "irrigation", "water_mm": random.uniform(0, 400)},
        {"type": "fertilization", "nitrogen_g_m2": random.uniform(0, 30)},
        {"type": "seeding", "seed_g_m2": mix(20)},
        {"type": "planting", "seedlings_per_ha": mix(5000), "root_depth_mm": random.uniform(1, 900)},
        {"type": "removal", "species": "woody", "parts": "whole"},
        {"type": "removal", "species": "total", "share": random.random(), "fate": "litter"},
        {"type": "trampling", "share": random.random()},
        *({"type": "herbivory", "animal": name, "density": "heavy"} for name in ("insects", "rabbits", "elk")),
        *(
            {"type": "grazing", "animal": name, "head_per_ha": 10 ** random.uniform(-1, 3)}
            for name in ("sheep", "horses")
        ),
        {"type": "grazing", "animal": "cattle", "head_per_ha": 5, "max_utilization": random.random()},
    ]
    return [
        kind | {"unit": random.integers(1, 5, 2).tolist(), "months": (1 + random.permutation(12)[:2]).tolist()}
        for kind in kinds
    ]


def random_scenario(folder, seed):
    random = np.random.default_rng(seed)
    codes, soils = published().names("species"), published().names("soils")
    plots, depths = {}, {}
    for plot in range(1, SIDE * SIDE + 1):
        community = random.choice(codes, random.integers(1, 9), replace=False)
        plots[plot] = (
            random.choice(ROCKY if plot % 8 == 0 else soils),
            {code: 10 ** random.uniform(-3, 3) for code in community},
        )
        depths[plot] = random.choice([0, 0.3, 2, 8, 500]) * random.uniform(0.2, 2, YEARS)
    chance, size = random.uniform(0.02, 0.3), random.uniform(1, 25)
    odd = {
        str(code): {flag: True}
        for code, flag in zip(random.choice(codes, 6), ["biennial", "drought_deciduous"] * 3, strict=True)
    }
    by_type, numbers = seed % 4 > 1, np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    return write_scenario(
        folder,
        plots,
        years=YEARS,
        resolution="plot" if by_type else "cell",
        grid=(1 + (numbers // 3 if by_type else numbers)) * (random.random((SIDE, SIDE)) < 0.9),
        elevation=1000 + random.normal(0, random.uniform(0.1, 8), (SIDE, SIDE)),
        depths=depths,
        rain=lambda days: (random.random(len(days)) < chance) * random.gamma(0.4, 2.5 * size, len(days)),
        landscape={"pits": ["fill", "keep"][seed % 2], "split_on_erosion": seed > 3},
        units=random.integers(1, 5, (SIDE, SIDE)),
        activity=random_activities(random, codes) if seed > 1 else [],
        constants={"fire_nitrogen_loss": 0.3},
        weather={"snow_months": [12, 1], "snow_melt_mm_day": [0, 5, 30, *[100] * 8, 0]},
        overrides={"species": odd, "plot_defaults": {"karst_share": random.uniform(0, 0.3)}},
        output={"variables": [*NAMES, "root_biomass", "layer_thickness", "potential_evaporation"]},
    )


def total(dataset, names):
    arrays = (dataset[name] for name in names.split())
    return sum(
        array.sum([dim for dim in array.dims if dim not in ("time", "y", "x")], skipna=False) for array in arrays
    )


@pytest.fixture(scope="module", params=range(8))
def outcome(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")
    results = edysgrid.run(random_scenario(folder, request.param), folder / "run", progress=False).load()
    inside = results["precipitation"].isel(time=0).notnull()
    return results, inside, pd.read_csv(folder / "run/tables/transport.csv")


@pytest.mark.parametrize("budget", BUDGETS)
def test_every_cells_stock_changes_by_its_fluxes(outcome, budget):
    results, inside, _ = outcome
    stock, inflow, outflow = (total(results, side) for side in BUDGETS[budget])
    residual = (stock.diff("time") - inflow + outflow).to_numpy()[:, inside]
    assert residual.shape == (YEARS - 1, inside.sum())
    assert np.abs(residual).max() < 1e-6


def test_nothing_is_negative_or_missing_inside_and_all_is_missing_outside(outcome):
    results, inside, _ = outcome
    for name, array in results.items():
        assert (array.to_numpy()[:, inside] >= 0).all(), name
        assert np.isnan(array.to_numpy()[:, ~inside]).all(), name


def test_roots_in_the_layers_add_up_to_the_plants_roots(outcome):
    results = outcome[0]
    whole = results["biomass"].sel(component=["coarse_roots", "fine_roots", "seedling_roots"])
    np.testing.assert_allclose(results["root_biomass"].sum("layer", skipna=False), whole, rtol=1e-9, atol=1e-12)


def test_the_weather_bounds_evapotranspiration(outcome):
    results = outcome[0]
    assert (total(results, "interception evaporation transpiration") - results["potential_evaporation"]).max() < 1e-9


def test_live_tissue_holds_a_credible_share_of_nitrogen(outcome):
    live = outcome[0].drop_sel(component=["dead_stems", "dead_leaves"])
    share = live["tissue_nitrogen"] / live["biomass"].where(live["biomass"] > 1e-9)
    assert 0.0003 <= share.min() <= share.max() <= 0.07


def test_the_cells_losses_and_gains_are_those_of_the_landscapes_ledger(outcome):
    results, _, transport = outcome
    ledger = transport.groupby("material")[["left_cells", "reached_cells", "crossed_edge"]].sum()
    sides = {
        "water": ("runoff", "run_on"),
        "litter": ("litter_eroded", "litter_deposited"),
        "nitrogen": ("nitrogen_eroded", "nitrogen_deposited"),
        "soil_organic_matter": ("organic_matter_eroded", "organic_matter_deposited"),
    }
    for material, names in sides.items():
        lost, gained = (float(results[name].sum()) * 100 / 1000 for name in names)
        assert [lost, gained, lost - gained] == pytest.approx(ledger.loc[material].tolist(), rel=1e-9, abs=1e-6)

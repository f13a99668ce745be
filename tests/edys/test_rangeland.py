"""The set rangeland, on made-up weather whose seasons are known."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.edys.parameters.loading import RANGELAND_SET, load_parameters
from edysgrid.edys.parameters.schema import SCHEMAS
from tests.edys.column import published
from tests.scenarios import edit, stepped, write_range

GRASSES = {"warm_grass": 30, "cool_grass": 20}


def year_of(path, *names, **keys):
    """The fifteenth year, by month."""
    model, months = edysgrid.Model(edysgrid.load(path, **keys), threads=1), []
    model.step(14 * 12)
    for _ in range(12):
        model.step(1)
        state = model.state[list(names)].compute(scheduler="synchronous")
        months.append([state[name].to_numpy().squeeze() for name in names])
    return [np.array(values) for values in zip(*months, strict=True)]


def middle(monthly):
    """The month, from 1 to 13, on which a flux is centred."""
    angle = np.angle(np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12) @ monthly)
    return 1 + angle % (2 * np.pi) * 12 / (2 * np.pi)


@pytest.fixture(scope="module")
def prairie(tmp_path_factory):
    return write_range(tmp_path_factory.mktemp("prairie"), GRASSES, years=15, mean_c=7, swing_c=14, rain_mm=600)


def test_cool_grass_starts_first_and_nothing_is_green_in_a_hard_winter(prairie):
    grown, leaf_area = year_of(prairie, "aboveground_production", "leaf_area_index")
    cool, warm = (grown / grown.sum(axis=0)).T
    assert cool[:4].sum() > 2 * warm[:4].sum()
    assert 6.5 < middle(warm) < 9
    assert grown[[11, 0, 1]].sum() < 0.02 * grown.sum()
    assert leaf_area[0].sum() < 0.1 * leaf_area.sum(axis=1).max()


def test_the_same_plants_grow_half_a_year_later_south_of_the_equator(prairie, tmp_path):
    south = write_range(tmp_path, GRASSES, years=15, mean_c=7, swing_c=14, rain_mm=600, latitude=-40)
    weather = pd.read_csv(prairie.parent / "weather.csv", index_col="date")
    weather.apply(np.roll, shift=182).to_csv(tmp_path / "weather.csv")
    # The sun is nearer in the southern summer, so evaporation is given.
    keys = {"weather": {"evaporation": "monthly"}, "overrides": {"climate": {"potential_evaporation_mm_day": 2}}}
    (here,), (there,) = (year_of(path, "aboveground_production", **keys) for path in (prairie, south))
    assert (middle(here) - middle(there)) % 12 == approx([6, 6], abs=0.25)
    assert here.sum() > 50
    assert there.sum(axis=0) == approx(here.sum(axis=0), rel=0.03)


@pytest.mark.long
def test_warming_moves_the_season_the_snow_and_the_demand(prairie):
    names = ("aboveground_production", "snow", "potential_evaporation")
    (grown, snow, demand), warmed = year_of(prairie, *names), year_of(prairie, *names, weather={"warming_c": 3})
    assert warmed[0][:4].sum() > 1.3 * grown[:4].sum()
    assert warmed[1].sum() < 0.8 * snow.sum()
    assert 1.05 < warmed[2].sum() / demand.sum() < 1.15


@pytest.mark.parametrize("pct", [0.5, 35, 90])
def test_a_run_starts_at_the_cover_given(tmp_path, pct):
    cover = {"conifer": pct, "forb": 12}
    state = stepped(write_range(tmp_path, cover), 0, "cover", "live_clippable_biomass")
    assert state.cover.to_numpy().ravel() == approx(list(cover.values()))
    per_pct = pd.read_csv(RANGELAND_SET / "stands.csv", index_col=0)["biomass_per_cover_g_m2"]["conifer"]
    assert state.live_clippable_biomass[0, 0] == approx(-100 * math.log(1 - pct / 100) * per_pct)


@pytest.mark.parametrize(("parameters", "pct"), [("owens-valley", 200), ("owens-valley-calibrated", None)])
def test_cover_saturates_unless_the_set_is_the_published_one(tmp_path, parameters, pct):
    path = write_range(tmp_path, {}, parameters=parameters)
    (tmp_path / "cover.csv").write_text("plot,species,biomass_g_m2,cover_pct\n1,ARTR,800,5\n1,DISP,,30\n")
    assert stepped(path, 0, "cover").cover.to_numpy().ravel() == approx([pct or 100 - 20 * math.exp(-6), 30])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("cover_pct\n1,forb,120", {}, "from 0 to 100"),
        ("cover_pct\n1,forb,", {}, "cover_pct"),
        ("cover_pct,measure\n1,forb,20,total", {}, "no measure of biomass"),
        ("cover_pct\n1,forb,20", {"biomass_units": "kg/ha"}, "biomass_units has no use"),
        ("cover_pct\n1,forb,20", {"biomass_measure": "total"}, "biomass_measure has no use"),
        ("cover,cover_pct\n1,forb,20,30", {}, "Keep one"),
    ],
)
def test_cover_that_cannot_be_meant_is_refused(tmp_path, text, keys, message):
    path = write_range(tmp_path, {}, landscape=keys)
    (tmp_path / "cover.csv").write_text(f"plot,species,{text}\n")
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(path)


def test_the_set_fills_in_only_the_keys_that_a_scenario_leaves_out(prairie):
    usual = edysgrid.load(prairie)
    assert (usual.weather.snow, usual.weather.evaporation, usual.spin_up_years) == ("temperature", "temperature", 3)
    own = edysgrid.load(prairie, spin_up_years=0, weather={"snow_months": [1], "evaporation": "monthly"})
    assert (own.weather.snow, own.weather.evaporation, own.spin_up_years) == ("monthly", "monthly", 0)


@pytest.mark.parametrize("latitude", [40, -40])
def test_with_no_latitude_it_assumes_one_in_the_right_hemisphere_and_says_so(tmp_path, latitude):
    path = write_range(tmp_path, GRASSES, latitude=latitude)
    edit(path, f"latitude = {latitude}\n", "")
    assert f"evaporation is for {35 * np.sign(latitude)}; set weather.latitude" in str(edysgrid.load(path))


def test_it_has_the_guides_species_each_with_the_seasons_of_a_type():
    species = load_parameters("rangeland", {}, RANGELAND_SET).frames["species"].set_index("species")
    assert len(species) == 12 + 40
    assert set(published().names("species")) < set(species.index)
    assert (species["leaf_area_m2_g"] > 0).all()
    assert (species[["green_out_month", "dieback_month"]] == 0).all(axis=None)


def test_every_value_of_the_types_has_its_source():
    sources = pd.read_csv(RANGELAND_SET / "sources.csv")
    named = {(row.table, column) for row in sources.itertuples() for column in row.columns.split()}
    for path in RANGELAND_SET.glob("*.csv"):
        for column in SCHEMAS[path.stem].values if path.stem in SCHEMAS else ():
            assert {(path.stem, column), (path.stem, "all")} & named, (path.stem, column)
    for constant in load_parameters("rangeland", {}, RANGELAND_SET).constants.model_fields_set:
        assert ("constants", constant) in named


def test_reseeding_a_trace_gives_as_much_as_seeding_bare_ground(tmp_path):
    keys = {"years": 6, "activity": [{"type": "seeding", "month": 3, "year": 2001, "seed_g_m2": {"cool_grass": 2}}]}
    bare, trace = (
        stepped(write_range(tmp_path / str(pct), {"cool_grass": pct}, rain_mm=700, **keys), 66, "cover").cover.item()
        for pct in (0, 0.1)
    )
    assert trace == approx(bare, rel=0.2)
    assert bare > 20


def test_a_deciduous_tree_over_groundwater_repays_the_reserves_that_it_spends_each_spring(tmp_path):
    path = write_range(tmp_path, {"POFR": 50}, years=20, groundwater={"depth": 1.5})
    assert "nothing reaches a water table below that" in str(edysgrid.load(path))
    (tmp_path / "plots.csv").write_text("plot,sand_pct,clay_pct\n1,45,20\n")
    assert "nothing reaches" not in str(edysgrid.load(path))
    assert stepped(path, 19 * 12 + 7, "cover").cover.item() > 35


def test_a_plant_at_its_greatest_biomass_grows_no_more(prairie):
    state = stepped(prairie, 7, "production", overrides={"species": {"warm_grass": {"max_biomass_g_m2": 0}}})
    cool, warm = state.production.sum("component").to_numpy().ravel()
    assert warm == approx(0, abs=1e-9)
    assert cool > 1

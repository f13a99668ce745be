"""Seed rain in whole scenarios: annual grass in the west, and bunchgrass in the east."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid.spatial.dispersal import cell_weights, share_leaving
from tests.engine.stepping.test_ufuncs import assert_chain_equals_run
from tests.scenarios import stepped, write_range, write_two_ranges

SAVED = {"variables": ["cover", "biomass", "potential_cover", "seed_arrived", "litter", "biomass_residual"]}
EVENTS = [
    {"type": "prescribed_fire", "unit": 2, "month": 8},
    {"type": "grazing", "animal": "cattle", "aum_per_ha": 0.5, "months": [5, 6]},
    {"type": "removal", "species": "sagebrush", "parts": "whole", "month": 1},
]


@pytest.fixture(scope="module")
def ranch(tmp_path_factory):
    return write_two_ranges(tmp_path_factory.mktemp("ranch"), years=3, output=SAVED)


def test_a_species_enters_where_enough_seed_falls_and_the_rest_joins_the_litter(ranch):
    names = ("biomass", "litter", "seed_arrived", "potential_cover", "young_room", "site_potential_cover")
    nothing = {"dispersal_distance_m": 0}
    moved, still = (
        stepped(ranch, 9, *names, overrides={"stands": stands}).isel(x=slice(3, None))
        for stands in (nothing | {"annual_grass": {"dispersal_distance_m": 5}}, nothing)
    )
    open_share = 1 - (still.potential_cover + still.young_room).sum("species") / still.site_potential_cover
    arrived, bank = moved.seed_arrived, moved.biomass.sel(species="annual_grass", component="seed_bank")
    enters = arrived * open_share**2 >= 0.004
    assert 0 < enters.sum() < (arrived > 0).sum()
    assert bank.to_numpy() == approx(arrived.where(enters, 0).to_numpy())
    assert (moved.litter - still.litter).to_numpy() == approx(arrived.where(~enters, 0).to_numpy())


@pytest.mark.long
def test_results_do_not_depend_on_tiles_threads_or_a_resume(ranch, tmp_path):
    whole = edysgrid.run(edysgrid.load(ranch, activity=EVENTS), tmp_path / "whole", threads=1, progress=False).load()
    keys = {"activity": EVENTS, "engine": {"tile": 2}}
    edysgrid.run(edysgrid.load(ranch, years=1, **keys), tmp_path / "parts", threads=2, progress=False)
    parts = edysgrid.run(edysgrid.load(ranch, **keys), tmp_path / "parts", threads=2, progress=False, resume=True)
    xr.testing.assert_equal(parts.load(), whole)
    assert whole.cover.sel(species="annual_grass")[-1, :, 3].min() > 0
    ledger = edysgrid.open_table(tmp_path / "whole", "transport").query("material == 'seed'")
    assert ledger["left_cells"].tolist() == approx(ledger["reached_cells"].tolist())
    assert ledger["reached_cells"].tolist() == approx((whole.seed_arrived.sum(["y", "x"]) / 10).to_numpy())


@pytest.mark.long
def test_nor_on_workers(ranch, tmp_path):
    from distributed import Client

    scenario = edysgrid.load(ranch, activity=EVENTS, engine={"tile": 3})
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
        spread = edysgrid.run(scenario, tmp_path / "workers", client=client, progress=False).load()
    xr.testing.assert_equal(spread, edysgrid.run(scenario, tmp_path / "alone", threads=1, progress=False).load())


@pytest.mark.long
@pytest.mark.parametrize("resolution", ["cell", "plot"])
@pytest.mark.full
def test_its_steps_declare_all_that_they_use(ranch, tmp_path, resolution):
    keys = {"activity": EVENTS, "resolution": resolution, "landscape": {"outside_seed_g_m2": {"forb": 2}}}
    saved = assert_chain_equals_run(ranch, keys | {"overrides": {"stands": {"stubble_g_m2": 1}}}, tmp_path)
    for name in ("mortality", "seed_dispersed", "dung", "root_deficit", "fire_severity"):
        assert saved[name].max() > 0, name


def test_a_species_that_has_gone_takes_no_memory(ranch):
    model = edysgrid.Model(edysgrid.load(ranch, activity=EVENTS[2:]), threads=1)
    model.step(12)
    assert model.state.present.sel(species="sagebrush").any()
    model.step(1)
    assert not model.state.present.sel(species="sagebrush").any()


def test_uniform_ground_grows_as_one_plot_does(ranch):
    lone = write_range(ranch.parent / "lone", {"annual_grass": 20, "sagebrush": 10}, years=3)
    cells = stepped(ranch, 30, "cover", landscape={"only_plots": [1]}).cover.sel(species=["annual_grass", "sagebrush"])
    assert cells[:, :3].to_numpy().reshape(-1, 2) == approx(np.tile(stepped(lone, 30, "cover").cover, (12, 1)))


def test_a_plot_type_gets_the_mean_of_what_falls_on_its_cells(ranch):
    cells, types = (stepped(ranch, 9, "seed_arrived", resolution=each).seed_arrived for each in ("cell", "plot"))
    assert types[0, [0, -1]].to_numpy() == approx([cells[:, :3].mean().item(), cells[:, 3:].mean().item()])


def test_seed_from_outside_falls_near_the_edge(ranch, tmp_path):
    keys = {"landscape": {"outside_seed_g_m2": {"Forb": 10}}}
    bank = stepped(ranch, 9, "biomass", **keys).biomass.sel(species="forb", component="seed_bank")
    weights = cell_weights(3.0, 10, 10)
    assert bank[0, 0] == approx(10 * (1 - weights[3:, 3:].sum()))
    assert bank[0, 0] > bank[0, 4] > 3 * bank[1, 4]
    hectare = stepped(write_range(tmp_path, {"cool_grass": 20}), 9, "seed_arrived", **keys).seed_arrived.item()
    assert hectare == approx(10 * share_leaving(cell_weights(3.0, 100, 100)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"landscape": {"outside_seed_g_m2": {"frob": 1}}}, "no species 'frob'"),
        ({"landscape": {"outside_seed_g_m2": {"BRTE": 1}}, "parameters": "owens-valley"}, "BRTE does not travel"),
        ({"constants": {"eviction_g_m2": 0.2}}, "must be below arrival_seed_g_m2"),
    ],
)
def test_seed_that_could_not_arrive_is_refused(ranch, keys, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(ranch, **keys)


def test_seeded_shrubs_build_a_stand_on_bare_ground_and_hardly_enter_a_full_sward(tmp_path):
    seeding = {"type": "seeding", "month": 11, "seed_g_m2": {"sagebrush": 0.2}}
    bare, sward = (
        stepped(
            write_range(tmp_path / str(pct), {"cool_grass": pct}, years=15, rain_mm=600, activity=[seeding]),
            174,
            "cover",
        )
        for pct in (0, 40)
    )
    assert bare.cover.sel(species="sagebrush") > 10
    assert sward.cover.sel(species="sagebrush") < 2

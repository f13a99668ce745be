import copy

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import edysgrid
from edysgrid.engine.stepping.order import StepOrder


@pytest.fixture
def model(hillside):
    return edysgrid.Model(edysgrid.load(hillside, engine={"tile": 5}))


def test_state_is_chunked_by_tile_and_georeferenced(model):
    roots = model.state.root_biomass
    assert isinstance(roots.data, da.Array)
    assert roots.dims == ("y", "x", "layer", "species", "root")
    assert roots.chunks[:3] == ((5, 2), (5, 4), (35,))
    assert (roots.rio.crs, roots.attrs["units"]) == ("EPSG:32611", "g m-2")


def test_stepping_gives_the_results_of_a_run(model, hillside_run):
    model.step()
    model.step(11)
    saved = edysgrid.open_results(hillside_run).isel(time=0)
    for name in ("aboveground_biomass", "soil_water"):
        np.testing.assert_array_equal(model.state[name], saved[name])


def test_a_state_is_a_snapshot(model):
    before = model.state.soil_water
    values = before.to_numpy()
    model.step(2)
    np.testing.assert_array_equal(before, values)
    assert not before.equals(model.state.soil_water)


@pytest.mark.parametrize("months", [0, 3, 7, 10])
def test_the_ufuncs_in_a_chain_equal_the_fused_month(model, months):
    if months:
        model.step(months)
    state = model.state
    assert list(model.ufuncs()) == [
        *("open_budgets", "water_table", "phenology", "potential_growth", "days", "growth", "fuel", "runoff"),
        "close_budgets",
    ]
    for ufunc in model.ufuncs().values():
        state = ufunc(state)
    model.step()
    xr.testing.assert_identical(state.compute(), model.state.compute())


def test_an_edited_state_is_taken_up(model):
    state = model.state
    kept = state.species != "DISP"
    model.state = state.assign({name: state[name] * kept for name in ("biomass", "old_biomass", "tissue_nitrogen")})
    model.step(6)
    biomass = model.state.aboveground_biomass
    assert biomass.sel(species="DISP").max() == 0
    assert biomass.sel(species="SPAI").max() > 0


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda state: state.drop_vars("snow"), "lacks snow"),
        (lambda state: state.isel(species=slice(None, None, -1)), "'species' differs"),
        (lambda state: state.isel(x=slice(3)), "'x' differs"),
        (lambda state: state.assign(snow=state.snow - 1), "snow is -1"),
        (lambda state: state.assign(litter=state.litter * np.nan), "litter is nan"),
        (lambda state: state.assign(layer_thickness=state.layer_thickness * 0), "layer_thickness"),
        (lambda state: state.assign(plot_index=state.plot_index + 50), "plot_index"),
        (lambda state: state.assign(biomass=state.biomass + 1), "root_profile must sum to 1"),
    ],
)
def test_a_state_that_cannot_be_run_is_refused(model, spoil, message):
    with pytest.raises(edysgrid.InputError, match=message):
        model.state = spoil(model.state)
    model.step()
    assert model.months_done == 1


def test_stepping_past_the_end_is_refused(model):
    with pytest.raises(edysgrid.InputError, match="ends in 2001-12"):
        model.step(25)


@pytest.mark.parametrize(
    ("pool", "budget", "error"),
    [("soil_water", "water", 1e-6), ("humus", "biomass", np.nan), ("mineral_nitrogen", "nitrogen", -1e-6)],
)
def test_a_broken_budget_stops_the_run_and_names_month_and_cell(model, monkeypatch, pool, budget, error):
    begin = StepOrder.begin

    def leaky(self, tile, month):
        offers = begin(self, tile, month)
        if month.number == 3 and tile.block.chunk == (1, 1):
            tile.columns[pool][1, -1] += error
        return offers

    monkeypatch.setattr(StepOrder, "begin", leaky)
    with pytest.raises(
        edysgrid.BudgetError, match=rf"{budget} budget .* 2000-03 in the cell at row 5, column 6 \(x = 400065"
    ):
        model.step(6)
    assert model.months_done == 0


def test_a_notebook_shows_how_far_the_model_has_come(model):
    assert "the start of 2000-01, with 0 of 24 months" in model._repr_html_()
    model.step(3)
    shown = model._repr_html_()
    assert "the end of 2000-03, with 3 of 24 months" in shown
    assert "Largest residual in any cell and month</th>" in shown
    assert "58 columns in 4 plots" in shown


@pytest.mark.parametrize(
    ("name", "fate"),
    [
        ("cover", "is derived"),
        ("precipitation", "is a flux"),
        ("water_table_depth", "is worked out afresh"),
        ("liter", "is no variable"),
    ],
)
def test_an_edit_that_can_have_no_effect_gives_a_warning(model, name, fate):
    state = model.state
    with pytest.warns(UserWarning, match=f"The edit to {name} has no effect .* {fate}") as warned:
        model.state = state.assign({name: state.get(name, state.litter) + 1, "litter": state.litter / 2})
    assert [each.filename for each in warned] == [__file__]


def test_so_does_one_made_in_place_but_not_an_earlier_snapshot(model):
    earlier = model.state
    model.step()
    for state in (model.state, model.state.compute()):
        state["cover"][4, 4] = 50.0
        with pytest.warns(UserWarning, match="The edit to cover"):
            model.state = state
    model.state = earlier.compute()
    model.step()
    model.state = earlier


@pytest.mark.long
def test_a_saved_model_is_the_run_and_can_be_resumed(model, hillside_run, tmp_path, command):
    model.step(7)
    with pytest.raises(edysgrid.InputError, match="Step 5 more months"):
        model.save(tmp_path)
    model.step(5)
    xr.testing.assert_equal(model.save(tmp_path, progress=False), edysgrid.open_results(hillside_run).isel(time=[0]))
    assert command("verify", tmp_path).exit_code == 0
    with pytest.raises(edysgrid.InputError, match="overwrite"):
        model.save(tmp_path)
    xr.testing.assert_equal(
        edysgrid.run(model.scenario, tmp_path, resume=True, progress=False), edysgrid.open_results(hillside_run)
    )


@pytest.mark.long
@pytest.mark.parametrize("resolution", ["cell", "plot"])
def test_a_saved_model_has_its_edits(hillside, tmp_path, resolution):
    """One edit is made before the first month, one splits plot types and brings in a species, and one comes last."""
    output = {"variables": ["litter", "aboveground_production", "biomass_residual"]}
    scenario = edysgrid.load(hillside, resolution=resolution, output=output, engine={"tile": 4})
    model, grown = edysgrid.Model(scenario, threads=1), 0
    for month in range(12):
        if month in (0, 5):
            state = model.state.compute()
            state["litter"][:3] *= 0.5
            state["biomass"].loc[{"species": "BRTE", "component": "seed_bank"}][4:] += month
            model.state = state
        model.step()
        grown = grown + model.state.aboveground_production.compute()
    litter = model.state.litter.compute()
    model.state = model.state.assign(litter=litter * 2)
    saved = copy.deepcopy(model).save(tmp_path, progress=False).isel(time=0, drop=True)
    xr.testing.assert_equal(saved.litter, litter)
    xr.testing.assert_equal(saved.aboveground_production, grown)
    later = edysgrid.load(hillside, resolution=resolution, initial_state=tmp_path / "checkpoints/2000.zarr")
    xr.testing.assert_equal(edysgrid.Model(later).state.litter, litter * 2)

"""Processes that a user adds."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from edysgrid import BudgetError, InputError
from edysgrid.processes import flux, process, state
from tests.scenarios import assert_same_run, stepped, write_scenario

SALT = {
    "salt": state("g m-2", "salt", budget="salt", initial=2.0),
    "salt_in_rain": flux("g m-2", "salt in rain", into="salt"),
    "salt_blown": flux("g m-2", "salt blown away", out_of="salt"),
}


@process(reads="precipitation", adds=SALT)
def salting(cells, month):
    gain, loss = 0.01 * cells.precipitation, cells.salt * 0.001 * month.days
    return {"salt": cells.salt + gain - loss, "salt_in_rain": gain, "salt_blown": loss}


@process(reads="precipitation", adds=SALT, compiled=True)
def salting_compiled(cell, month):
    cell.salt_in_rain, cell.salt_blown = 0.01 * cell.precipitation, cell.salt * 0.001 * month.days
    cell.salt = cell.salt + cell.salt_in_rain - cell.salt_blown


@process(
    reads="cover",
    writes="litter",
    adds={"caught": state("g m-2", "litter caught in the plants", ["species", "layer"], budget="biomass")},
    at="after_growth",
)
def catching(cells, month):
    caught = cells.litter * 0.001 * cells.cover * (cells.layer == 2)
    cells["litter"] = cells.litter - caught.sum(["species", "layer"])
    return {"caught": cells.caught + caught}


def run(path, out, processes, resume=False, **keys):
    scenario = edysgrid.load(path, processes=processes, **keys)
    return edysgrid.run(scenario, out, resume=resume, threads=1, progress=False)


@pytest.mark.parametrize("own", [salting, salting_compiled])
def test_a_process_is_run_budgeted_and_saved(hillside, hillside_run, tmp_path, own):
    results = run(hillside, tmp_path, [own], years=1, output={"every": "month"}).isel(y=5, x=5).load()
    salt = 2.0
    for rain, days, saved in zip(results.precipitation, results.time.dt.day, results.salt, strict=True):
        salt += float(0.01 * rain - salt * 0.001 * days)
        assert saved == approx(salt)
    residuals = edysgrid.open_table(tmp_path, "residuals").query("budget == 'salt'")
    assert len(residuals) == 12 and residuals.largest_residual.max() < 1e-12
    assert results.transpiration.sum() == approx(edysgrid.open_results(hillside_run).transpiration[0, 5, 5].values)


@pytest.mark.parametrize("resolution", ["cell", "plot"])
@pytest.mark.long
def test_its_variables_follow_species_and_plot_types_through_a_resume(estate, tmp_path, command, resolution):
    keys = {"resolution": resolution, "engine": {"tile": 4}}
    whole = run(estate, tmp_path / "whole", [salting, catching], **keys)
    run(estate, tmp_path / "parts", [salting, catching], years=1, **keys)
    run(estate, tmp_path / "parts", [salting, catching], resume=True, **keys)
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    assert whole.caught.dims == ("time", "y", "x", "layer", "species")
    assert whole.caught.sel(species="ATCA", layer=2).max() > 0
    assert command("verify", tmp_path / "parts").exit_code == 0
    later = {"initial_state": tmp_path / "whole", "start": 2001, "years": 1, "activity": [], "resolution": resolution}
    assert stepped(estate, 0, "salt", processes=[salting], **later).salt.values == approx(
        whole.salt[-1].values, nan_ok=True
    )
    assert stepped(estate, 1, "biomass_residual", **later).biomass_residual.max() < 1e-9


@pytest.mark.long
def test_its_ufunc_and_an_edit_to_its_pool_work_like_ours(hillside):
    model = edysgrid.Model(edysgrid.load(hillside, processes=[salting, catching]), threads=1)
    model.state = model.state.assign(salt=model.state.salt * 3)
    found, names = model.state, ["salt", "caught", "litter", "salt_residual"]
    assert [name for name in model.ufuncs() if name in ("fuel", "catching", "runoff")] == ["fuel", "catching", "runoff"]
    for ufunc in model.ufuncs().values():
        found = ufunc(found)
    model.step()
    xr.testing.assert_identical(found[names], model.state[names])
    assert found.salt[5, 5] == approx(6 * (1 - 0.031) + 0.01 * 20)


def test_a_run_is_not_resumed_without_its_process_or_with_other_numbers(hillside, tmp_path):
    def with_rate(rate):
        @process(adds={"clock": state("1", "time")})
        def ticking(cells, month):
            return {"clock": cells.clock + rate[0]}

        return [ticking]

    run(hillside, tmp_path, with_rate([1.0]), years=1)
    for processes, message in (([], "is not among"), (with_rate([2.0]), "has changed")):
        with pytest.raises(InputError, match=f"the process ticking .*{message}"):
            run(hillside, tmp_path, processes, resume=True)
    assert run(hillside, tmp_path, with_rate([1.0]), resume=True).clock[-1].max() == 24


STEP = 1.0


@process(adds={"clock": state("1", "time")}, compiled=True)
def stepping(cell, month):
    cell.clock += STEP


def test_a_kernel_takes_its_scripts_constants_as_they_are_at_each_load(hillside, monkeypatch):
    for step in (1.0, 5.0):
        monkeypatch.setitem(globals(), "STEP", step)
        assert stepped(hillside, 1, "clock", processes=[stepping]).clock.max() == step


def test_a_model_whose_process_has_changed_since_is_not_saved_in_silence(tmp_path):
    @process(adds={"clock": state("1", "time")})
    def ticking(cells, month):
        return {"clock": cells.clock + rate}

    rate = 1
    model = edysgrid.Model(edysgrid.load(write_scenario(tmp_path), processes=[ticking]))
    model.step(12)
    assert model.save(tmp_path / "same", progress=False).clock.max() == 12
    rate = 2
    with pytest.raises(InputError, match="is not the run that this model made, and differs in clock"):
        model.save(tmp_path / "other", progress=False)


def test_an_ensembles_members_have_it(hillside, tmp_path):
    scenario = edysgrid.load(hillside, processes=[salting], years=1)
    members = edysgrid.run_ensemble(scenario, tmp_path, settings=[{"weather.precipitation_factor": 2}], progress=False)
    assert members.salt_in_rain.max() == approx(0.02 * 450)


def faulty(function, **keys):
    def mine(cells, month):
        return function(cells)

    return process(**{"writes": "litter", "reads": "snow"} | keys)(mine)


@pytest.mark.parametrize(
    ("own", "error", "message"),
    [
        (faulty(lambda c: {"litter": c.litter / 2}), BudgetError, "biomass budget is out .* Look in mine"),
        (faulty(lambda c: {"litter": c.litter - 1e6}), InputError, "mine failed in 2000-01. It made litter -"),
        (faulty(lambda c: {"litter": c.litter * np.nan}), InputError, "It made litter nan"),
        (faulty(lambda c: {"snow": c.snow + 1}), InputError, "It changed snow"),
        (faulty(lambda c: c.update({"snow": c.snow + 1}) or {}), InputError, "It changed snow"),
        (faulty(lambda c: {"litter": c.litter[:3]}), InputError, "Its litter has the shape"),
        (faulty(lambda c: {"humus": c.snow}, writes="humus"), InputError, r"Give a DataArray over \('cell', 'layer'\)"),
        (faulty(lambda c: None), InputError, "Return a dict"),
        (faulty(lambda c: {"cap_layers": c.snow}, writes="cap_layers"), InputError, "no variable"),
        (faulty(lambda c: {"layer_thickness": 0}, writes="layer_thickness"), InputError, "may be 0 only in top"),
        (faulty(dict, writes="cover"), InputError, "works out for itself"),
        (faulty(dict, reads="snwo"), InputError, "Did you mean 'snow'"),
        (faulty(dict, at="noon"), InputError, "Choose from: start, after_growth, end"),
        (faulty(dict, adds={"snow": state("mm", "snow")}), InputError, "snow is in use"),
        (faulty(dict, adds={"dew": flux("m", "dew", into="water")}), InputError, "the water budget in 'mm'"),
        (faulty(dict, adds={"dew": flux("mm", "dew", into="watr")}), InputError, "which has no pool"),
        (faulty(dict, adds={"dew": flux("mm", "dew", "day")}), InputError, "Give 'layer', 'species'"),
        (faulty(dict, compiled=True), InputError, "numba cannot compile it"),
        (len, InputError, "Give functions that have"),
    ],
)
def test_a_faulty_process_is_named(hillside, own, error, message):
    with pytest.raises(error, match=message):
        stepped(hillside, 1, processes=[own])


def test_a_kernel_cannot_reach_beyond_its_cell(hillside):
    @process(writes="humus", compiled=True)
    def burrowing(cell, month):
        cell.humus[len(cell.humus)] = 1.0

    with pytest.raises(InputError, match="out of bounds"):
        stepped(hillside, 1, processes=[burrowing])

"""A ufunc is given only the variables that it declares, so a chain that equals a run proves the declarations whole."""

import pickle

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

import edysgrid
from edysgrid.edys.steps.column import growth
from edysgrid.engine.stepping.order import StepOrder
from edysgrid.engine.stepping.steps import tile_step
from tests.release.interface import STORED
from tests.scenarios import write_range, write_raster

YEARS = {
    "cells": ("inputs", {"engine": {"tile": 7}, "spin_up_years": 1}),
    "plot types": (
        "inputs",
        {"resolution": "plot", "landscape": {"split_on_erosion": True}, "parameters": "owens-valley-calibrated"},
    ),
    "irrigation": ("district", {}),
    "forest": ("wood", {}),
    "soil": ("lawn/scenario.toml", {}),
    "groundwater": ("lawn/spring.toml", {}),
    "savanna": ("tussock", {"fire": [{"month": 9}], "landscape": {"width_m": 3}, "engine": {"tile": 2}}),
}


@pytest.fixture
def model(hillside):
    model = edysgrid.Model(edysgrid.load(hillside, engine={"tile": 5}), threads=1)
    model.step(4)
    return model


def assert_chain_equals_run(path, keys, out):
    """Every variable, in every month."""
    names = list(edysgrid.load(path, years=1, **keys)._simulation.registry.savable)
    length = 12 if path.name == "wood" else 1
    output = {"variables": names, "every": "year" if length == 12 else "month"}
    scenario = edysgrid.load(path, years=1, output=output, **keys)
    saved = edysgrid.run(scenario, out, threads=1, progress=False).load()
    model = edysgrid.Model(scenario, threads=1)
    state = model.state
    for month in range(0, 12, length):
        for ufunc in model.ufuncs(month).values():
            state = ufunc(state)
        state = state.compute(scheduler="synchronous")
        for name in names:
            np.testing.assert_array_equal(state[name], saved[name][month // length], f"{name}, month {month + 1}")
    return saved


@pytest.mark.parametrize("case", YEARS)
@pytest.mark.long
def test_a_year_of_steps_one_by_one_equals_a_run_to_the_last_bit(case, tmp_path, request):
    if case == "groundwater":
        request.getfixturevalue("mf6")
    path, keys = YEARS[case]
    saved = assert_chain_equals_run(STORED / path, keys, tmp_path)
    if case == "cells":
        for name in ("burned", "organic_matter_eroded", "eaten_by_herds", "biomass_planted"):
            assert saved[name].max() > 0, name


@pytest.mark.long
@pytest.mark.full
def test_so_does_a_year_of_snow_harvest_and_a_moving_water_table(hillside, tmp_path):
    depths = {f"{2000 + half // 2}-{1 + 6 * (half % 2):02d}-01": [0.0, 6.0, 0.2][half] for half in range(3)}
    maps = {date: write_raster(tmp_path / f"{date}.tif", np.full((7, 9), depth)) for date, depth in depths.items()}
    from_middle = np.mgrid[-4:3, -2:7]
    keys = {
        "landscape": {
            "elevation": str(write_raster(tmp_path / "bowl.tif", 1200 + np.hypot(*from_middle))),
            "pits": "keep",
        },
        "groundwater": {"depth": {date: str(path) for date, path in maps.items()}},
        "weather": {"snow_months": [1, 2], "snow_melt_mm_day": 1.0, "precipitation_factor": 2},
        "activity": [
            {"type": "removal", "month": 6, "species": "total", "share": 0.5, "fate": "harvest"},
            {"type": "prescribed_fire", "month": 8},
        ],
        "constants": {"fire_nitrogen_loss": 0.5, "crown_fire_fuel_g_m2": 300, "rain_weight": 1},
        "overrides": {"species": {"ARTR": {"drought_deciduous": True, "legume": True}}, "stands": {"crowding": 2}},
    }
    saved = assert_chain_equals_run(hillside, keys, tmp_path / "run")
    for name in (
        "snow",
        "run_on",
        "water_table_rise",
        "water_table_fall",
        "harvest",
        "nitrogen_volatilized",
        "crown_fires",
    ):
        assert saved[name].max() > 0, name


@pytest.mark.long
def test_so_does_a_year_of_rangeland(tmp_path):
    cover = {"annual_grass": 20, "warm_grass": 20, "mesquite": 10, "conifer": 10}
    keys = {
        "groundwater": {"depth": 3.0},
        "constants": {"water_table_weight": 1},
        "overrides": {"stands": {"crowding": 1}},
    }
    saved = assert_chain_equals_run(write_range(tmp_path, cover), keys, tmp_path / "run")
    for name in ("leaf_area_index", "nitrogen_gas_loss", "aboveground_production"):
        assert saved[name].max() > 0, name


def test_each_has_a_name_a_docstring_and_its_variables(estate):
    model = edysgrid.Model(estate)
    for name, ufunc in model.ufuncs().items():
        assert ufunc.__name__ == name and ufunc.__doc__.partition("\n")[0] in repr(ufunc)
        assert len(ufunc.__doc__) > 30
        assert set() < set(ufunc.writes) <= set(ufunc.reads) <= set(model.state)


def test_it_is_lazy_and_a_block_needs_no_other(model):
    def refuse(*graph, **options):
        raise AssertionError("something was computed")

    state, step = model.state, model.ufuncs()["days"]
    spoiled = state.soil_water.where((state.x < state.x[5]) & (state.y > state.y[5]), -1.0)
    with dask.config.set(scheduler=refuse):
        after = step(state.assign(soil_water=spoiled))
    assert isinstance(after.soil_water.data, da.Array) and after.soil_water.chunks == state.soil_water.chunks
    xr.testing.assert_equal(after.soil_water[:5, :5], step(state).soil_water[:5, :5])
    with pytest.raises(edysgrid.InputError, match="soil_water is -1"):
        after.soil_water.compute()


def test_it_needs_only_what_it_reads_and_replaces_only_what_it_writes(model):
    state, step = model.state, model.ufuncs()["fuel"]
    doubled = state.assign(litter=state.litter + 100, mine=state.slope * 2)
    after = step(doubled[[*step.reads, "mine", "cover"]])
    assert step.writes == ("fuel_load", "fuel_dryness", "burnability")
    xr.testing.assert_allclose(after.fuel_load, step(state).fuel_load + 100)
    assert after.litter.data is doubled.litter.data and after.mine.data is doubled.mine.data
    assert "cover" not in after
    with pytest.raises(edysgrid.InputError, match="lacks litter"):
        step(state.drop_vars("litter"))


def test_derived_variables_follow(model):
    state = model.state.drop_vars("live_clippable_biomass")
    for name, ufunc in model.ufuncs().items():
        before, state = state, ufunc(state)
        if name == "growth":
            break
    leaves = ["stems", "leaves", "seeds", "seedling_shoots"]
    xr.testing.assert_allclose(
        state.live_clippable_biomass, state.biomass.sel(component=leaves).sum("component", skipna=False)
    )
    assert not state.live_clippable_biomass.equals(before.live_clippable_biomass)


def test_bad_arguments_are_refused(model):
    step = model.ufuncs()["fuel"]
    with pytest.raises(edysgrid.InputError, match="takes a Dataset"):
        step(model.state.litter)
    with pytest.raises(edysgrid.InputError, match="litter is over"):
        step(model.state.assign(litter=100.0))
    for ahead, message in ((-1, "Cannot look"), (0.5, "Cannot look"), (20, "ends in 2001-12")):
        with pytest.raises(edysgrid.InputError, match=message):
            model.ufuncs(ahead)


def test_a_steps_kernel_travels_to_workers_by_name():
    assert pickle.loads(pickle.dumps(growth.function)) is growth.function


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"reads": "slope", "writes": "snow"}, "changed precipitation"),
        ({"writes": "snow precipitation"}, "made snow NaN"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_variable_that_is_not_declared_is_found_out_even_if_the_process_is_off(hillside, declared, message):
    @tile_step(**declared)
    def snowfall(rate, tile, month):
        """Snow falls in proportion to the slope."""
        tile.columns["snow"] += rate * tile.columns["slope"]
        tile.columns["precipitation"] += rate * tile.columns["slope"]

    model = edysgrid.Model(hillside)
    model._stepper.order = StepOrder([snowfall], 0.0, model._simulation.registry)
    with pytest.raises(ValueError, match=f"The step snowfall {message}"):
        model.ufuncs()["snowfall"](model.state).snow.compute()

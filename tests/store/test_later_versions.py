"""A run that was stored before the model gained a variable, a constant, a table or a column."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import edysgrid
from edysgrid.edys.tables import choice, settings
from edysgrid.edys.variables import REGISTRY
from edysgrid.engine.stepping.tabulation import MonthlyTable, quantities_of
from tests.scenarios import as_format_1, assert_same_run, write_scenario

OUTPUT = {"variables": ["humus", "biomass_residual"]}


def edit_json(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.fixture
def scenario(tmp_path):
    return write_scenario(tmp_path, years=2, output=OUTPUT, parameters="owens-valley-calibrated")


@pytest.fixture
def begun(scenario, tmp_path):
    edysgrid.run(edysgrid.load(scenario, years=1), tmp_path / "run", progress=False)
    return as_format_1(tmp_path / "run")


@pytest.fixture
def without_humus(begun):
    edit_json(
        begun / "checkpoints/2000.zarr/0/columns/zarr.json", lambda array: array["attributes"]["fields"].pop("humus")
    )
    return begun


@pytest.mark.parametrize("way", ["resume", "initial_state"])
@pytest.mark.parametrize("is_formula", [False, True])
def test_a_variable_that_a_checkpoint_lacks_takes_its_default(scenario, without_humus, monkeypatch, way, is_formula):
    """Humus does not decay, so it is still at its default a year on. The budget opens with it."""
    thickness = edysgrid.Model(scenario).state.layer_thickness.to_numpy()
    default = (lambda columns: 2 * columns["layer_thickness"]) if is_formula else 7.0
    monkeypatch.setitem(REGISTRY.variables, "humus", replace(REGISTRY.variables["humus"], default=default))
    if way == "resume":
        results = edysgrid.run(scenario, without_humus, resume=True, progress=False)
    else:
        later = edysgrid.load(scenario, initial_state=without_humus, start=2001, years=1)
        results = edysgrid.run(later, scenario.parent / "later", progress=False)
    assert results.humus[-1].to_numpy() == approx(2 * thickness if is_formula else 7)
    assert abs(results.biomass_residual).max() < 1e-6


def test_one_with_no_default_is_named(scenario, without_humus):
    with pytest.raises(edysgrid.InputError, match=r"damaged or incomplete \(in tile 0, it has no humus\)"):
        edysgrid.run(scenario, without_humus, resume=True, progress=False)


def test_a_constant_that_a_run_lacks_was_at_its_neutral_value(scenario, begun, tmp_path):
    edit_json(begun / "run.json", lambda run: run["scenario"]["constants"].pop("fire_nitrogen_loss"))
    with pytest.raises(edysgrid.InputError, match=r"constants\.fire_nitrogen_loss"):
        edysgrid.run(edysgrid.load(scenario, constants={"fire_nitrogen_loss": 0.5}), begun, resume=True)
    edysgrid.run(scenario, begun, resume=True, progress=False)
    edysgrid.run(scenario, tmp_path / "whole", progress=False)
    assert_same_run(begun, tmp_path / "whole")


def test_a_bundled_sets_constants_may_have_been_fitted_again(scenario, begun):
    edit_json(begun / "run.json", lambda run: run["scenario"]["constants"].update(capillary_rise_mm_day=9.0))
    with pytest.raises(edysgrid.InputError, match=r"capillary_rise_mm_day was 9\.0"):
        edysgrid.run(scenario, begun, resume=True, progress=False)
    edit_json(begun / "run.json", lambda run: run["input_sha256"].update({"parameters.constants": "another"}))
    with pytest.raises(edysgrid.InputError, match=r"capillary_rise_mm_day was 9\.0"):
        edysgrid.run(edysgrid.load(scenario, constants={"capillary_rise_mm_day": 2}), begun, resume=True)
    assert edysgrid.run(scenario, begun, resume=True, progress=False).sizes["time"] == 2
    assert "comes with another parameters.constants" in (begun / "run.log").read_text()


def test_a_run_keeps_the_tables_and_columns_that_it_began_with(scenario, begun, tmp_path, monkeypatch):
    edysgrid.run(scenario, tmp_path / "whole", progress=False)
    usual, litter = choice.monthly_tables, quantities_of(REGISTRY, "litter")

    def more_tables(inputs):
        wider = [replace(t, quantities=litter + t.quantities) if t.name == "hydrology" else t for t in usual(inputs)]
        return [*wider, MonthlyTable("litter", litter)]

    monkeypatch.setattr(choice, "monthly_tables", more_tables)
    monkeypatch.setitem(settings._SETS, "usual", (*settings.USUAL_TABLES, "litter"))
    edysgrid.run(scenario, begun, resume=True, progress=False)
    assert_same_run(begun, tmp_path / "whole")
    edysgrid.run(scenario, tmp_path / "new", progress=False)
    assert all("litter_g_m2" in edysgrid.open_table(tmp_path / "new", name) for name in ("hydrology", "litter"))


def test_so_does_a_table_that_grows_year_by_year(estate, estate_run, tmp_path):
    run = as_format_1(shutil.copytree(estate_run, tmp_path / "run"))
    shutil.rmtree(run / "checkpoints/2001.zarr")
    narrower = pd.read_csv(run / "tables/grazing.csv").drop(columns="head")
    narrower.to_csv(run / "tables/grazing.csv", index=False)
    edysgrid.run(run / "resolved-scenario.toml", run, resume=True, progress=False)
    pd.testing.assert_frame_equal(pd.read_csv(run / "tables/grazing.csv"), narrower)

import shutil

import pytest

import edysgrid
from tests.savanna.savannas import write_plot
from tests.scenarios import write_scenario


def test_keywords_override_keys_and_leave_their_neighbours(hillside):
    scenario = edysgrid.load(hillside, years=1, weather={"precipitation_factor": 0.5}, **{"engine.tile": 3})
    assert (scenario.years, scenario.engine.tile, scenario.weather.precipitation_factor) == (1, 3, 0.5)
    assert scenario.weather.file == hillside.parent / "weather.csv"


def test_a_scenario_cannot_be_changed_behind_its_checks(hillside):
    with pytest.raises(AttributeError, match="years="):
        edysgrid.load(hillside).years = 5


def test_constants_answer_to_the_guides_names(hillside):
    constants = edysgrid.load(
        hillside, constants={"LitterDecompositionRate": 0.01, "OMN2FreeN": 0.7, "TaxAtMaxDepth": 0.1}
    ).constants
    assert constants.litter_decay_rate == 0.01
    assert constants.organic_nitrogen_to_microbes == pytest.approx(0.3)
    assert constants.depth_tax_floor == (0.1,) * 6


@pytest.mark.parametrize(
    "constants",
    [
        {"rain_segments": [0.5] * 5},
        {"monthly_upkeep_factor": [1, 2]},
        {"OMN2FreeN": 0.7, "OMN2MicrobN": 0.7},
        {"depth_tax_end_mm": 10},
        {"litter_decay_rate": float("nan")},
        {"litter_decay_rate": True},
    ],
)
def test_constants_that_cannot_be_right_are_refused(hillside, constants):
    with pytest.raises(edysgrid.InputError, match="constants"):
        edysgrid.load(hillside, constants=constants)


def test_a_title_stays_text_in_a_notebook(tmp_path):
    shown = edysgrid.load(write_scenario(tmp_path, title="<script>a & b</script>"))._repr_html_()
    assert "&lt;script&gt;a &amp; b" in shown


def test_the_public_names_all_resolve():
    functions = ["calibrate", "cross_validate", "load", "open_results", "open_table", "run", "run_ensemble"]
    assert edysgrid.__all__ == [
        "BudgetError",
        "InputError",
        "Model",
        "Scenario",
        *sorted([*functions, "climate", "plots", "processes"]),
    ]
    assert all(getattr(edysgrid, name).__name__.endswith(name) for name in edysgrid.__all__)


def test_the_summary_names_the_constants_of_a_set_that_the_scenario_replaces(hillside):
    scenario = edysgrid.load(hillside, parameters="owens-valley-calibrated", constants={"rain_weight": 0})
    assert "replaces these constants of the set: rain_weight\n" in str(scenario)
    assert scenario.constants.capillary_inventory_weight > 0


def test_a_scenario_lists_its_keys_and_takes_no_change(estate):
    scenario = edysgrid.load(estate)
    assert {"years", "output", "path"} <= set(dir(scenario))
    for name in ("years", "yeers", "path"):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(scenario, name, 3)
    scenario.activity.clear()
    assert scenario.activity


def test_a_mistaken_file_or_folder_is_named_for_what_it_is(hillside_run, tmp_path):
    with pytest.raises(edysgrid.InputError, match="holds a run of the edys model"):
        edysgrid.run(write_plot(tmp_path, ["5,5,A,5"]), shutil.copytree(hillside_run, tmp_path / "run"), resume=True)
    (tmp_path / "members.toml").write_text("seeds = [1, 2]")
    with pytest.raises(edysgrid.InputError, match="this is an ensemble's file"):
        edysgrid.load(tmp_path / "members.toml")
    with pytest.raises(edysgrid.InputError, match="not broken down"):
        edysgrid.open_table(hillside_run, "residuals", by="plot")

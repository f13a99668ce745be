import numpy as np
import pytest
from pytest import approx

import edysgrid
from tests.scenarios import MEADOW, write_scenario


def first_month(scenario, **keys):
    model = edysgrid.Model(edysgrid.load(scenario, **keys))
    model.step()
    return model.state


def test_a_soil_may_be_given_by_number_guide_table_or_name(tmp_path):
    name = "Aquic Torriorthents-Aquents complex, 0 to 2 percent slopes"
    plots = {1: (2, MEADOW), 2: ("C-2", MEADOW), 3: (name.upper(), MEADOW)}
    assert "\nSoils: 2\n" in str(edysgrid.load(write_scenario(tmp_path, plots)))


def test_a_plot_may_depart_from_the_defaults(tmp_path):
    scenario = write_scenario(tmp_path)
    (tmp_path / "plots.csv").write_text("plot,soil,precipitation_factor,slope_deg\n1,139,,\n2,139,1.5,30\n")
    state = first_month(scenario, weather={"precipitation_factor": 2})
    assert state.precipitation.to_numpy() == approx([40, 60])
    assert state.runoff.to_numpy() == approx([0, 60 * (1 - 3**0.5 / 2)])


def test_a_column_that_is_nearly_ours_is_not_ignored(tmp_path):
    scenario = write_scenario(tmp_path)
    (tmp_path / "plots.csv").write_text("plot,soil,precipitaton_factor\n1,139,2\n")
    with pytest.raises(edysgrid.InputError, match="Did you mean 'precipitation_factor'"):
        edysgrid.load(scenario)


def test_depth_to_water_is_multiplied_and_then_offset_and_never_above_ground(tmp_path):
    scenario = write_scenario(tmp_path, {1: (139, MEADOW), 2: (139, MEADOW)}, depths={1: 2, 2: -1})
    state = first_month(scenario, groundwater={"multiplier": 2, "offset_m": 0.5})
    assert state.water_table_depth.to_numpy() == approx([4.5, 0])


@pytest.mark.parametrize("missing", [np.nan, -9999])
def test_a_cell_with_no_elevation_is_refused_only_inside_the_domain(tmp_path, missing):
    elevation = [[10, 11, missing]]
    assert "2 columns" in str(edysgrid.load(write_scenario(tmp_path, grid=[[1, 1, 0]], elevation=elevation)))
    with pytest.raises(edysgrid.InputError, match=r"row 0, column 2 .* has no elevation"):
        edysgrid.load(write_scenario(tmp_path, grid=[[1, 1, 1]], elevation=elevation))

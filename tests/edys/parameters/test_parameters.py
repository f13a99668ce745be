from pathlib import Path

import pandas as pd
import pytest

from edysgrid import InputError
from edysgrid.edys.parameters.loading import PUBLISHED_SET, load_parameters
from edysgrid.edys.parameters.species import shading_matrix, species_records
from tests.column import published


def load(name="owens-valley", **overrides):
    return load_parameters(str(name), overrides, Path("scenario.toml"))


def test_the_published_set_is_whole():
    assert [len(published().names(table)) for table in ("species", "soils", "animals")] == [40, 150, 6]
    assert len(published().frames["diets"]) == 40 * 6 * 11


def test_every_erratum_names_a_column_and_gives_a_reason():
    errata = pd.read_csv(PUBLISHED_SET / "errata.csv", dtype=str, keep_default_na=False)
    assert all(errata["reason"])
    assert {(row.table, row.column) for row in errata.itertuples()} <= {
        (name, column) for name, frame in published().frames.items() for column in frame
    }


def test_rows_of_the_shading_table_are_the_shaded_species():
    changed = load(shading={"DISP": {"POFR": {"shading_factor": 0.77}}})
    assert shading_matrix(changed, ["DISP", "POFR"])[0, 1] == 0.77


def test_an_override_changes_its_value_alone_and_the_more_particular_one_wins():
    changed = load(species={"disp": {"max_root_depth_mm": 900, "legume": True}, "max_root_depth_mm": 700})
    records = species_records(changed, ["DISP", "SPAI"])
    assert (records["max_root_depth_mm"].tolist(), records["legume"].tolist()) == ([900, 700], [1, 0])
    assert changed.frames["months"].equals(published().frames["months"])


def test_a_folder_needs_only_the_tables_that_differ(tmp_path):
    species = pd.read_csv(PUBLISHED_SET / "species.csv").query("species == 'DISP'").assign(max_growth_rate=2.5)
    species.to_csv(tmp_path / "species.csv", index=False)
    own = load(tmp_path)
    assert (own.names("species"), len(own.names("soils"))) == (["DISP"], 150)
    assert species_records(own, ["DISP"])["max_growth_rate"] == 2.5


def test_a_new_species_must_be_in_every_table(tmp_path):
    (tmp_path / "species.csv").write_text((PUBLISHED_SET / "species.csv").read_text().replace("DISP,", "MINE,"))
    with pytest.raises(InputError, match="no row for species MINE"):
        load(tmp_path)


def test_a_misnamed_table_is_not_passed_over(tmp_path):
    (tmp_path / "soil_layer.csv").touch()
    with pytest.raises(InputError, match=r"Save it as soil_layers\.csv"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"specie": {}}, "Did you mean 'species'"),
        ({"species": {"DISO": {"legume": True}}}, "Did you mean 'DISP'"),
        ({"species": {"DISP": {"max_root_depth": 1}}}, "Did you mean 'max_root_depth_mm'"),
        ({"species": {"DISP": {"dieback_month": 13}}}, r"overrides.species.DISP.dieback_month: .* from 1 to 12"),
        ({"adult_components": {"DISP": {"leaves": {"mature_allocation": 0.5}}}}, "sums to 1.35"),
        ({"adult_components": {"DISP": {"leaves": {"dieback_fate": "soil"}}}}, "Dead shoots go to"),
        ({"components": {"DISP": {"leaves": {"nitrogen_required_g_g": 0.1}}}}, "DISP leaves require 0.1"),
        ({"soil_layers": {"1": {"wilting_point_pct": 30}}}, "wilting point .* is above field capacity"),
        ({"groundwater_curves": {"riparian": {"3": {"from_depth_m": 1}}}}, "deeper than the one before"),
    ],
)
def test_a_value_that_cannot_be_right_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        load(**overrides)

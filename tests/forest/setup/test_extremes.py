"""LANDIS-II files with numbers and sizes far beyond real ones."""

import time

import pytest

from edysgrid import InputError
from edysgrid.forest.landis.scenario import landis_keys
from edysgrid.forest.settings import ForestSettings
from edysgrid.forest.setup.site import read_site
from edysgrid.inputs.scenario_file import read_settings
from tests.forest.forests import rows, write_forest


def site_of(scenario):
    return read_site(read_settings(scenario, ForestSettings), scenario, [])


def extend(path, lines):
    path.write_text(path.read_text() + rows(lines))


def test_a_log_may_be_put_off_for_ever(tmp_path):
    logs = site_of(write_forest(tmp_path, ForCSOutput="1 2147483647 1 1")).settings.output.logs
    assert logs.biomass == 1 and logs.pools > 10_000


@pytest.mark.long
@pytest.mark.parametrize(("years", "message"), [(1, "ecoregions times 500 species"), (9000, "9,000 years")])
def test_small_files_cannot_ask_for_all_the_memory(tmp_path, years, message):
    scenario = write_forest(tmp_path)
    extend(tmp_path / "species.txt", (f"s{n} 200 20 100 300 0 0 0 none" for n in range(498)))
    extend(tmp_path / "ecoregions.txt", (f"no {n} e{n} -" for n in range(2, 2002)))
    extend(tmp_path / "climate.txt", (f"{year} wood 10" for year in range(1, years)))
    with pytest.raises(InputError, match=message):
        site_of(scenario)


@pytest.mark.long
@pytest.mark.parametrize("text", ["LandisData Scenario\n" + "x y\n" * 30_000, "\n" * 200_000], ids=["rows", "blank"])
def test_a_long_file_that_is_no_scenario_is_soon_turned_down(tmp_path, text):
    (tmp_path / "scenario.txt").write_text(text)
    start = time.process_time()
    try:
        assert landis_keys(tmp_path / "scenario.txt") is None
    except InputError as error:
        assert "no Duration" in str(error)
    assert time.process_time() - start < 10

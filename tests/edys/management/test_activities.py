"""When an activity is due, and what is refused before a run starts."""

import pytest

import edysgrid
from edysgrid.edys.management.activities import Irrigation
from edysgrid.engine.state.months import months_of
from tests.scenarios import write_scenario


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"month": 3}, "2000-03"),
        ({"year": 2001, "month": 3}, "2001-03"),
        ({"year": 2001, "month": 3, "every_years": 2}, "2001-03 2003-03"),
        ({"month": 3, "every_years": 1, "last_year": 2001}, "2000-03 2001-03"),
        ({"year": 2002, "months": [5, 6]}, "2002-05 2002-06 2003-05 2003-06"),
        ({"year": 2002, "months": [12, 1]}, "2002-12 2003-01 2003-12"),
        ({"year": 2001, "months": [12, 1], "every_years": 0}, "2001-12 2002-01"),
        ({"months": [12, 1], "last_year": 2000}, "2000-01 2000-12 2001-01"),
        ({"months": [12, 1], "every_years": 2}, "2000-12 2001-01 2002-12 2003-01"),
        ({"year": 2003}, " ".join(map(str, months_of(2003, 1)))),
    ],
)
def test_timing(keys, expected):
    activity = Irrigation(type="irrigation", water_mm=1, **keys)
    assert [str(m) for m in months_of(2000, 4) if activity.times_before(m, 2000) is not None] == expected.split()


FIRE = {"type": "prescribed_fire", "month": 3}
HERD = {"type": "grazing", "animal": "cattle", "head": 3}
RABBITS = {"type": "herbivory", "animal": "rabbits", "density": "light"}


@pytest.mark.parametrize(
    ("activity", "message"),
    [
        (FIRE | {"unit": 9}, r"activity 2 \(prescribed_fire\), there is no unit 9 in units.tif.* 1, 2, 3"),
        (FIRE | {"unit": 0}, "no unit 0"),
        (HERD | {"rotation": [1, 4]}, "no unit 4"),
        (FIRE | {"year": 1999}, r"activity 2 \(prescribed_fire\), year = 1999 is outside the run, 2000 to 2001"),
        (FIRE | {"year": 2002}, "year = 2002 is outside"),
        (HERD | {"year": 2001, "last_year": 2000}, "last_year = 2000 is before"),
        (FIRE | {"last_year": 2001}, "last_year needs a repeat"),
        (HERD | {"months": [6, 5, 7]}, "in the order in which they come"),
        (FIRE | {"month": 13}, r"activity 2 \(prescribed_fire\), activity.month = 13"),
        (FIRE | {"months": [4]}, "month or months, not both"),
        (FIRE | {"every_year": 2}, "unknown key 'activity.every_year'. Did you mean 'every_years'"),
        (FIRE | {"animal": "cattle"}, "unknown key 'activity.animal'"),
        ({"type": "prescribed_fire"}, r"\(prescribed_fire\), prescribed_fire needs a month"),
        ({"type": "prescribed_burn"}, "activity 2, there is no type 'prescribed_burn'. Did you mean 'prescribed_fire'"),
        ({"month": 3}, "activity 2, the key 'type' is missing"),
        ({"type": "natural_fire", "wind_from_deg": 0}, "wind_effect and wind_from_deg together"),
        ({"type": "seeding", "month": 4, "seed_g_m2": {"SPAY": 1}}, "no species 'SPAY'.* Did you mean 'SPAI'"),
        ({"type": "seeding", "month": 4, "seed_g_m2": {"SPAI": -1}}, "seed_g_m2.SPAI = -1"),
        ({"type": "seeding", "month": 4}, "one of seed_g_m2 or seed_lb_acre"),
        ({"type": "planting", "month": 4, "seedlings_per_ha": {"OAK": 1}}, "no species 'OAK'"),
        ({"type": "removal", "month": 4, "species": ["shrubs"]}, "'shrubs' is no species.* Did you mean 'shrub'"),
        (HERD | {"animal": "goats"}, r"activity 2 \(grazing\): there is no animal 'goats'"),
        (HERD | {"head_per_ha": 1}, "one of head_per_ha or head"),
        (HERD | {"max_utilization": 40}, "max_utilization = 40"),
        (RABBITS | {"animal": "cattle"}, "livestock. Give them an activity of type 'grazing'"),
        (RABBITS | {"density": "medium"}, "no density of rabbits called 'medium'"),
    ],
)
def test_a_faulty_activity_is_refused_by_name(estate, activity, message):
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(estate, activity=[FIRE, activity])


def test_the_refusal_comes_before_anything_is_written(estate, tmp_path, command):
    result = command("run", estate, "--out", tmp_path / "out", "--set", "activity.5.unit=8")
    assert result.exit_code == 2
    assert "in activity 5 (prescribed_fire), there is no unit 8" in result.output
    assert not (tmp_path / "out").exists()


def test_a_unit_needs_a_scenario_that_has_units(hillside):
    with pytest.raises(edysgrid.InputError, match="no unit 1, for the scenario has no units"):
        edysgrid.load(hillside, activity=[FIRE | {"unit": 1}])


def test_single_brackets_are_explained(tmp_path):
    with pytest.raises(edysgrid.InputError, match=r"each headed \[\[activity\]\]"):
        edysgrid.load(write_scenario(tmp_path, activity=FIRE))


def test_the_summary_says_what_was_understood(estate):
    summary = str(edysgrid.load(estate))
    assert "Activity 1: grazing of 1 cattle eating 11.8 kg a day on unit 1 then 2 (0.37 ha), in 24 months" in summary
    assert "Activity 6: seeding of LETR (2 g/m2), BRTE (1 g/m2) on unit 3 (0.21 ha), in 2000-09" in summary


def test_a_units_own_wildfire_keeps_the_landscapes_season(estate):
    fires = [{"type": "natural_fire", "unit": 2, "ignition_factor": 0.5}, {"type": "natural_fire", "months": [7, 8]}]
    assert "unit 2 (0.2 ha), in 4 months from 2000-07 to 2001-08" in str(edysgrid.load(estate, activity=fires))


def test_only_a_continued_run_may_keep_an_earlier_first_year(hillside, hillside_run):
    keys = {"start": 2001, "years": 1, "initial_state": hillside_run}
    assert ", in 2001-03" in str(edysgrid.load(hillside, activity=[FIRE | {"year": 1995, "every_years": 3}], **keys))
    with pytest.raises(edysgrid.InputError, match="year = 1995 is outside"):
        edysgrid.load(hillside, activity=[FIRE | {"year": 1995, "every_years": 4}], **keys)

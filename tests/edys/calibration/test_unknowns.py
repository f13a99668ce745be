import pytest
from pytest import approx

from edysgrid import InputError
from edysgrid.edys.calibration.settings import Fit
from edysgrid.edys.calibration.unknowns import find_unknowns, with_values
from edysgrid.edys.components import LEAVES, STEMS
from edysgrid.edys.parameters.life_forms import SpeciesGroups
from edysgrid.edys.parameters.species import species_records
from tests.edys.column import published


def groups(**own):
    return SpeciesGroups(published().frames["species"], own, "groups")


def unknowns(*fits):
    return find_unknowns([Fit(**{"low": 0.1, "high": 10} | fit) for fit in fits], published(), groups(), "fit")


def test_life_forms_are_those_of_table_d1_and_a_group_may_replace_one():
    assert groups().codes(["Tree"], "") == {"PIJE", "POFR", "SALA", "TARA"}
    assert groups().codes(["annual", "disp"], "") == {"BRTE", "HEAN", "SAKA", "DISP"}
    assert groups(grass=["grass", "JUBA"]).codes(["grass"], "") == {
        "CYDA",
        "DISP",
        "LETR",
        "SPGR",
        "SPAI",
        "STSP",
        "JUBA",
    }


@pytest.mark.parametrize(("code", "name"), [("DISP?", "DISP"), ("GRASS", "grass")])
def test_a_name_with_two_meanings_is_refused(code, name):
    species = published().frames["species"].replace({"SPAI": code})
    with pytest.raises(InputError, match="more than one"):
        SpeciesGroups(species, {}, "groups").codes([name], "")


def test_a_value_replaces_and_a_later_multiplier_scales_it_in_the_chosen_rows_alone():
    fits = unknowns(
        {"parameter": "crowding", "species": "shrub"},
        {"parameter": "crowding", "species": "CHNA", "multiplier": True},
        {"parameter": "water_to_production_mm_g", "species": "grass", "multiplier": True},
        {"parameter": "capillary_height_m", "multiplier": True},
    )
    changed = with_values(published(), fits, [2, 3, 1.5, 0.5])
    records = species_records(changed, ["ATTO", "CHNA", "DISP"])
    assert records["crowding"].tolist() == [2, 6, 0]
    assert records["water_to_production_mm_g"] == approx([1.1, 0.61, 0.6])
    assert changed.constants.capillary_height_m == 1.5
    assert not published().frames["stands"]["crowding"].any()


def test_components_and_months_pick_rows_and_a_share_stops_at_one():
    fits = unknowns(
        {"parameter": "dieback_share", "components": "Leaves", "multiplier": True},
        {"parameter": "growth_share", "months": [1, 2], "low": 0, "high": 1},
    )
    saltbush = species_records(with_values(published(), fits, [2, 0.75]), ["ATTO"])[0]
    assert saltbush["dieback_share"][[STEMS, LEAVES]].tolist() == [0.2, 1]
    assert saltbush["growth_share"][:3].tolist() == [0.75, 0.75, 0.2]


@pytest.mark.parametrize(
    ("fit", "start"),
    [
        ({"parameter": "max_growth_rate", "species": "DISP"}, 3.65),
        ({"parameter": "max_growth_rate", "multiplier": True, "high": 2}, 1),
        ({"parameter": "max_growth_rate", "start": 7}, 7),
        ({"parameter": "crowding", "low": 1, "high": 100}, 10),
        ({"parameter": "crowding", "low": 0, "high": 100}, 50),
    ],
)
def test_the_search_starts_from_the_present_value_or_midway(fit, start):
    (unknown,) = unknowns(fit)
    assert unknown.start == approx(start)
    assert unknown.value_at(unknown.position_of(start)) == approx(start)


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ({"parameter": "crowdng"}, r"fit 1 \(crowdng\).*Did you mean 'crowding'"),
        ({"parameter": "crowding", "species": "shrubs"}, "Did you mean 'shrub'"),
        ({"parameter": "crowding", "months": 3}, "not by month"),
        ({"parameter": "productivity", "components": "leafs", "high": 1}, "Did you mean 'leaves'"),
        ({"parameter": "germination_share"}, "from 0 to 1"),
        ({"parameter": "litter_decay_rate"}, "cannot be 10"),
        ({"parameter": "rain_weight", "species": "DISP"}, "same for all plants"),
        ({"parameter": "mature_allocation"}, "cannot be fitted"),
        ({"parameter": "dieback_month"}, "cannot be fitted"),
        ({"parameter": "rain_segments"}, "cannot be fitted"),
    ],
)
def test_what_cannot_be_fitted_is_refused(fit, message):
    with pytest.raises(InputError, match=message):
        unknowns(fit)

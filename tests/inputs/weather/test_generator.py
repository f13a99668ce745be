"""Generated rain beside the statistics that it is given."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import edysgrid
from edysgrid.inputs.weather.elements import EVAPORATION, PRECIPITATION
from edysgrid.inputs.weather.generator import GeneratedRecord
from edysgrid.inputs.weather.settings import Generator, WeatherKeys
from tests.scenarios import daily, write_scenario


def record(seed=0, **keys):
    means = Generator(**{"precipitation_mm": [0, *[90] * 11], "rain_days": [0, *[9] * 11]} | keys)
    return GeneratedRecord(means, WeatherKeys(generator=means), seed, Path("scenario.toml"))


@pytest.mark.parametrize(("persistence", "shape"), [(0, 1), (0.4, 0.6)])
def test_rain_has_its_means_its_spells_and_its_spread(persistence, shape):
    generated = record(persistence=persistence, depth_shape=shape)
    years = np.array([generated.read_year(PRECIPITATION, year)[-365:, 0] for year in range(1, 801)])
    july, is_wet = years[:, 181:212], years[:, 181:212] > 0
    assert (july.sum(axis=1).mean(), is_wet.sum(axis=1).mean()) == approx((90, 9), rel=0.05)
    assert np.corrcoef(is_wet[:, 1:].ravel(), is_wet[:, :-1].ravel())[0, 1] == approx(persistence, abs=0.03)
    assert july[is_wet].std() == approx(10 / np.sqrt(shape), rel=0.05)
    assert not years[:, :30].any()


def test_a_year_depends_on_the_seed_and_the_year_alone():
    first, again, other = (record(seed).read_year(PRECIPITATION, 2004) for seed in (3, 3, 4))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_evapotranspiration_is_spread_over_its_month():
    assert record(eto_mm=58).read_year(EVAPORATION, 2004)[31:60, 0] == approx(2)
    with pytest.raises(edysgrid.InputError, match=r"Add weather\.generator\.eto_mm"):
        record().read_year(EVAPORATION, 2004)


def test_edys_runs_on_it(tmp_path):
    keys = {"weather.file": None, "weather.generator": {"precipitation_mm": 30, "rain_days": 4}, "years": 100}
    assert daily(edysgrid.load(write_scenario(tmp_path), **keys))[0].sum() / 100 == approx(360, rel=0.05)

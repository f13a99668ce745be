"""The convolution and the light, beside sums that are written out here from the paper's equations."""

import numpy as np
import pytest
from pytest import approx

import edysgrid
from edysgrid.savanna.species import BUNDLED
from tests.savanna.savannas import write_plot
from tests.scenarios import stepped

# Tables 2 and 4: c, d, f, the angle, and a segment's area.
PAPER = {
    "A": (1.965, -0.992, 0.097, 60, 7.06),
    "E": (1.872, -0.971, 0.146, 60, 3.48),
    "L": (1.066, 0.594, 0.342, 70, 3.41),
}
PLANTS = [
    (95, 50, "A", 90),
    (104, 58, "E", 500),
    (100, 99, "L", 200),
    (112, 104, "A", 30),
    (2, 197, "L", 300),
    (299, 0, "E", 60),
]


def by_quadrat(cells):
    return np.moveaxis(cells.reshape(*cells.shape[:-2], 2, 100, 3, 100).sum(axis=(-3, -1)), (-2, -1), (0, 1))


def test_the_canopy_is_the_direct_sum_over_every_plant_and_cell(tmp_path):
    scenario = write_plot(tmp_path, [",".join(map(str, plant)) for plant in PLANTS], 3, 2, engine={"tile": 1})
    state = stepped(
        scenario, 9, "segments", "sunlit_segments", "light", "plant_segments", "plant_number", "aboveground_biomass"
    )
    north, east, segments = *np.mgrid[199:-1:-1, :300], np.zeros((3, 10, 200, 300))
    for number, (x, y, code, _) in enumerate(PLANTS, start=1):
        c, d, f = PAPER[code][:3]
        for level, count in enumerate(state["plant_segments"].values[state["plant_number"].values == number][0]):
            kernel = np.exp(-((east - x) ** 2 + (north - y) ** 2) / (2 * (5 * c * (level + 1 + d) ** f) ** 2))
            segments["AEL".index(code), level] += count * kernel / kernel.sum()
    depth = np.tensordot([np.cos(np.radians(each[3])) * each[4] for each in PAPER.values()], segments, 1)
    light = np.exp(depth - depth[::-1].cumsum(axis=0)[::-1])
    assert light.min() < 0.01 and segments[0, 9].sum() > 50
    assert state["segments"].values == approx(by_quadrat(segments), abs=1e-5)
    assert state["sunlit_segments"].values == approx(by_quadrat(segments * light), abs=1e-5)
    assert state["light"].values == approx(by_quadrat(light) / 1e4, abs=1e-8)
    assert state["aboveground_biomass"].values == approx(by_quadrat(segments.sum(axis=1)) * [0.31, 0.4, 0.26], abs=1e-5)


@pytest.mark.parametrize("place", ["150,100", "0,0", "300,200"])
def test_every_segment_stays_on_the_plot_and_none_wraps_round(tmp_path, place):
    state = stepped(write_plot(tmp_path, [f"{place},A,80"], 3, 2), 12, "segments", "plant_segments")
    spread = state["segments"].sum("species")
    assert spread.sum(["y", "x"]).values == approx(state["plant_segments"].sum(["y", "x", "slot"]).values, rel=1e-12)
    assert np.count_nonzero(spread.sum("level")) == (2 if place == "150,100" else 1) * (3 if place == "150,100" else 1)


def test_light_and_transpiration_in_a_worked_example(tmp_path):
    """A sward of three levels, each with 1,000 segments of 5 cm2 at 60 degrees on its square metre.

    Each level has a leaf area index of 0.5, and passes exp(-0.25) of the light. So 1,000 and 778.8 segments of levels 3
    and 2 are sunlit, and 221.2 shaded. They can transpire (1,778.8 x 2 + 221.2 x 1) x 5e-4 = 1.8894 mm a day, and the
    soil can lose 1.5 x 0.6065 = 0.9098.
    """
    header = (BUNDLED / "species.csv").read_text().splitlines()[0]
    (tmp_path / "species.csv").write_text(f"{header}\nS,sward,10,0.2,1,1,3,0,0,60,5,0.5,2,1\n")
    (tmp_path / "levels.csv").write_text("species,level,from_level,share\nS,2,1,1\nS,3,1,1\n")
    plants = [f"{x},{y},S,10" for x in range(5, 500, 10) for y in range(5, 500, 10)]
    scenario = write_plot(
        tmp_path, plants, 5, 5, species="species.csv", transitions="levels.csv", soil={"initial_moisture": 0.5}
    )
    state = stepped(
        scenario, 1, "light", "leaf_area_index", "transpiration", "evaporation", "aboveground_biomass"
    ).isel(x=2, y=2, species=0)
    assert state["light"].values == approx([0.6065, 0.7788, 1], abs=5e-5)
    assert (float(state["leaf_area_index"]), float(state["aboveground_biomass"])) == approx((1.5, 1500))
    assert (float(state["transpiration"]), float(state["evaporation"])) == approx((31 * 1.8894, 31 * 0.9098), rel=5e-5)


def test_a_wide_plant_reaches_tiles_that_are_metres_away(tmp_path):
    header = (BUNDLED / "species.csv").read_text().splitlines()[0]
    (tmp_path / "species.csv").write_text(f"{header}\nA,wide,100,0.2,1,1,16,0,0,60,5,0.5,2,1\n")
    state = stepped(write_plot(tmp_path, ["50,50,A,100"], 5, species="species.csv", engine={"tile": 1}), 1, "shoots")
    heights = np.exp(-((np.arange(500) - 50) ** 2) / (2 * 80**2))
    assert state["shoots"].values.ravel() == approx(100 * heights.reshape(5, 100).sum(axis=1) / heights.sum())


def test_the_ufuncs_step_as_the_model_does(tmp_path):
    model = edysgrid.Model(write_plot(tmp_path, ["97,50,A,60", "103,50,E,20"], 2, engine={"tile": 1}, fire=[{}]))
    model.step()
    state = model.state
    for ufunc in model.ufuncs().values():
        state = ufunc(state)
    model.step()
    assert state[["plant_segments", "transpiration"]].equals(model.state[["plant_segments", "transpiration"]])

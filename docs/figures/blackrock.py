"""Draw the README's picture: `python docs/figures/blackrock.py ../shared/scenarios/blackrock/managed.toml RUNS`."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import edysgrid
from edysgrid import plots


def draw(managed: Path, lowered: Path) -> Figure:
    figure = Figure((10.5, 6.4), layout="constrained")
    above, below = figure.subfigures(2, 1, height_ratios=(3, 2.3))
    maps = above.subplots(1, 2)
    plots.biomass_map(managed, ax=maps[0]).set_title("Aboveground biomass, June 2008", loc="left")
    plots.biomass_map(lowered, baseline=managed, ax=maps[1]).set_title(
        "Its change if the water is 2 m lower", loc="left"
    )
    graph = plots.biomass(managed, "live_clippable", unit=4, ax=below.subplots())
    graph.set_title("Live clippable biomass of the grazed unit", loc="left")
    return figure


if __name__ == "__main__":
    scenario, runs = sys.argv[1], Path(sys.argv[2])
    for name, offset_m in {"managed": 0, "lowered": 2}.items():
        keys = {"parameters": "owens-valley-calibrated", "groundwater.offset_m": offset_m}
        edysgrid.run(edysgrid.load(scenario, **keys), runs / name, resume=True)
    draw(runs / "managed", runs / "lowered").savefig(Path(__file__).with_suffix(".png"), dpi=110)

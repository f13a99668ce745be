"""How peak biomass falls with the rain, in an ensemble (section 5, and figure 8)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from edysgrid.errors import InputError
from edysgrid.outputs.displays.styles import PALETTE, add_legend, plain, set_title
from edysgrid.outputs.other_tables import option_values
from edysgrid.outputs.stored_ensemble import StoredEnsemble
from edysgrid.savanna.report.displays import peak_biomass

FACTOR = "weather.precipitation_factor"


@dataclass(frozen=True, eq=False)
class DroughtResponse:
    values: pd.DataFrame
    """Per cent less biomass than with all the rain: by per cent less rain and by seed, for each species."""
    title = "Peak biomass under less rain"
    size_in, margins_in = (5.0, 3.0), (3.0, 0.9)

    @classmethod
    def of(cls, ensemble: StoredEnsemble) -> Self:
        options = pd.DataFrame(map(option_values, ensemble.runs))
        if set(options.columns[options.nunique(dropna=False) > 1]) - {"seed", "title"} != {FACTOR}:
            raise InputError(f"It needs members that differ in {FACTOR}, and in nothing else but the seed.")
        factors = options[FACTOR].astype(float)
        if not (factors == 1).any():
            raise InputError(f"It needs a finished member whose {FACTOR} is 1.")
        index = pd.MultiIndex.from_arrays([(100 * (1 - factors)).round(6), options["seed"]])
        peaks = pd.DataFrame(map(peak_biomass, ensemble.runs), index).sort_index()
        # Only the seeds that every amount of rain has finished are alike enough to compare.
        peaks = peaks.groupby(level=[0, 1]).first().groupby(level=1).filter(lambda own: len(own) == factors.nunique())
        if peaks.empty:
            raise InputError("No seed has finished with every amount of rain. Pass --resume.")
        unchanged = peaks[peaks.index.get_level_values(0) == 0].droplevel(0)
        if not unchanged.any(axis=None):
            raise InputError("No plants are left alive, even with all the rain.")
        return cls((100 * peaks.rsub(unchanged, level=1) / unchanged.mean()).dropna(axis=1))

    def slopes(self, by_seed: bool = False) -> pd.DataFrame:
        """Of lines through the origin."""
        less_rain = self.values.index.get_level_values(0).to_numpy(float)
        groups = self.values.index.get_level_values(1) if by_seed else np.zeros(len(less_rain))
        return (
            self.values.mul(less_rain, axis=0)
            .groupby(groups)
            .sum()
            .div(pd.Series(less_rain**2).groupby(groups).sum(), axis=0)
        )

    def draw(self, ax: Axes) -> None:
        by_rain, slopes = self.values.groupby(level=0), self.slopes().iloc[0]
        means, spreads = by_rain.mean(), by_rain.std().fillna(0)
        colours = [PALETTE[n % len(PALETTE)] for n in range(len(slopes))]
        for at, (name, colour) in enumerate(zip(means.columns, colours, strict=True)):
            apart = 0.01 * means.index[-1] * (at - len(colours) / 2 + 0.5)
            ax.errorbar(
                means.index + apart, means[name], spreads[name], fmt="o", color=colour, markersize=4, elinewidth=0.7
            )
            ax.plot(means.index, slopes[name] * means.index, color=colour, linewidth=1.1, label=plain(name))
        ax.set(xlabel="% less rain", ylabel="% less biomass")
        ax.spines[["top", "right"]].set_visible(False)
        set_title(ax, self.title)
        add_legend(
            ax, [Patch(color=colour) for colour in colours], [f"{slope:.2f}: {name}" for name, slope in slopes.items()]
        )

"""Bars that lie on their sides, for the long names of an ensemble's cases."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from edysgrid.outputs.displays.styles import PALETTE, add_legend, plain, set_title, tick


@dataclass(frozen=True, eq=False)
class Bars:
    title: str
    unit: str
    values: pd.DataFrame
    """A row for each bar, and a column for each of its parts."""
    colours: dict[str, str] = field(default_factory=dict)

    @property
    def size_in(self) -> tuple[float, float]:
        return 5.0, 0.3 + 0.26 * len(self.values)

    @property
    def margins_in(self) -> tuple[float, float]:
        return 4.0, 0.9

    @classmethod
    def matched(cls, shown: Sequence[Self]) -> list[Self]:
        return list(shown)

    def draw(self, ax: Axes) -> None:
        rows, ends = np.arange(len(self.values)), np.zeros(len(self.values))
        colours = [self.colours.get(name, PALETTE[n % len(PALETTE)]) for n, name in enumerate(self.values.columns)]
        for name, colour in zip(self.values.columns, colours, strict=True):
            lengths = self.values[name].fillna(0).to_numpy(float)
            ax.barh(rows, lengths, left=ends, color=colour, label=plain(name))
            ends += lengths
        ax.set_yticks(rows, [plain(name, 50) for name in self.values.index], fontsize="small")
        ax.set_ylim(len(rows) - 0.4, -0.6)
        ax.xaxis.set_major_formatter(tick)
        ax.set_xlabel(plain(self.unit))
        ax.spines[["top", "right"]].set_visible(False)
        set_title(ax, self.title)
        if len(colours) > 1:
            add_legend(ax, [Patch(color=colour) for colour in colours], list(self.values.columns))

"""Draw each distinct crop curve of the irrigation model, with the misprinted ones dotted."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from edysgrid.irrigation.coefficients import curve
from edysgrid.irrigation.factors import BUNDLED, POWERS

# The term, and what the misprint multiplied it by.
MISPRINTS = {"AppleHD": (0, 10), "Apricot": (0, 10), "Asparagus": (0, 10), "Corn": (1, 0.1), "Strawberry": (1, 0.1)}
DAYS = np.arange(220)

crops = pd.read_csv(BUNDLED / "crops.csv", index_col="crop")[list(POWERS)].drop_duplicates().drop(["Blank", "Domestic"])
figure = Figure((11, 7), layout="constrained")
for ax, (crop, terms) in zip(figure.subplots(4, 5, sharex=True, sharey=True).flat, crops.iterrows(), strict=False):
    powers = terms.to_numpy(copy=True)
    ax.plot(DAYS, curve(powers)[DAYS])
    if crop in MISPRINTS:
        powers[MISPRINTS[crop][0]] *= MISPRINTS[crop][1]
        ax.plot(DAYS, np.polyval(powers, DAYS), "r:")
    ax.set(title=crop, ylim=(0, 1.6))
for ax in figure.axes[len(crops) :]:
    ax.set_axis_off()
figure.supxlabel("days since the season or cutting began (dotted: as printed)")
figure.supylabel("crop coefficient")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=80)

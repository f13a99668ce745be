"""The curves of van Genuchten and Mualem (equations 2 and 3), as tables.

The solver's unknown is dryness: log(1 + suction / 0.05 cm), and in saturated soil the negative of head / 0.05 cm.
Newton's method overshoots far less in it than in head, and the tables are read with no logarithm or power.
"""

import math

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats
from edysgrid.leaching.soil.parameters import ROWS, Material

SCALE_CM, MOST_SUCTION_CM = 0.05, 1e7
DRIEST = math.log1p(MOST_SUCTION_CM / SCALE_CM)
ROWS_A_UNIT = (ROWS - 2) / DRIEST
HEAD, WATER, CONDUCTIVITY = range(3)


def saturation(suction_cm: Floats, alpha_per_cm: float, n: float) -> Floats:
    """The effective saturation at a suction (cm): 0 at the residual water content, and 1 in saturated soil.

        saturation = (1 + (alpha_per_cm * suction_cm) ^ n) ^ -m, where m = 1 - 1 / n

    This is van Genuchten's curve. Drummond Carpenter (2021), equation 2.
    """
    return (1 + (alpha_per_cm * suction_cm) ** n) ** (1 / n - 1)


def relative_conductivity(suction_cm: Floats, alpha_per_cm: float, n: float, connectivity: float) -> Floats:
    """The hydraulic conductivity at a suction (cm), as a share of that in saturated soil.

        relative = saturation ^ connectivity * (1 - (1 - saturation ^ (1 / m)) ^ m) ^ 2, where m = 1 - 1 / n

    This is Mualem's curve. Drummond Carpenter (2021), equation 3.
    """
    # 1 - (1 - Se^(1/m))^m, written so that dry soil keeps its digits.
    filled = -np.expm1((1 / n - 1) * np.log1p((alpha_per_cm * suction_cm) ** -n))
    return saturation(suction_cm, alpha_per_cm, n) ** connectivity * filled**2


def tabulate(material: Material, alpha_per_cm: float, n: float, connectivity: float) -> None:
    """Fill a material's table of head (cm), water content and conductivity (cm a day), at even steps of dryness.

        water content = theta_r + (theta_s - theta_r) * saturation
        conductivity  = ks_cm_day * relative_conductivity

    With n under 2, conductivity falls infinitely fast from saturation. So, by our own rule, over the first 0.05 cm it
    is a line. Drummond Carpenter (2021), equations 2 and 3.
    """
    suction, shape = SCALE_CM * np.expm1(np.arange(ROWS) / ROWS_A_UNIT), (alpha_per_cm, n)
    relative = relative_conductivity(np.maximum(suction, SCALE_CM), *shape, connectivity)
    relative += (1 - relative) * np.maximum(1 - suction / SCALE_CM, 0)
    water = material.theta_r + (material.theta_s - material.theta_r) * saturation(suction, *shape)
    material.curves = np.column_stack([-suction, water, material.ks_cm_day * relative])
    material.steepness = np.max(-np.diff(np.log(np.maximum(relative, 1e-300))) / np.diff(suction))


@kernel
def dryness_at(head_cm: float) -> float:
    return -head_cm / SCALE_CM if head_cm >= 0 else min(math.log1p(-head_cm / SCALE_CM), DRIEST)


@kernel
def curve_at(material: Material, curve: int, dryness: float) -> tuple[float, float]:
    """Its value, and its slope with dryness."""
    if dryness < 0:
        return (-SCALE_CM * dryness, -SCALE_CM) if curve == HEAD else (material.curves[0, curve], 0.0)
    row = np.uint64(dryness * ROWS_A_UNIT)
    rise = material.curves[row + np.uint64(1), curve] - material.curves[row, curve]
    return material.curves[row, curve] + rise * (dryness * ROWS_A_UNIT - row), rise * ROWS_A_UNIT

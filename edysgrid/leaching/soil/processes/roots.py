"""What roots take (section 3.1.3)."""

from edysgrid.engine.jit.compiled import kernel
from edysgrid.leaching.soil.parameters import Rules

# HYDRUS stops all uptake this near the residual water content. Here it fades out over as much again.
LEAST_WATER_CONTENT = 0.00025


@kernel
def driest_optimum_cm(rules: Rules, transpiration_cm_day: float) -> float:
    """The driest head (cm) at which roots still take all that they want, which depends on the demand.

        share   = (transpiration - low_transpiration) / (high_transpiration - low_transpiration), held from 0 to 1
        optimum = driest_optimum_low_cm + share * (driest_optimum_high_cm - driest_optimum_low_cm)

    The memo names Feddes's function, and does not print this part of it. Drummond Carpenter (2021), section 3.1.3.
    """
    span = rules.high_transpiration_cm_day - rules.low_transpiration_cm_day
    share = min(max((transpiration_cm_day - rules.low_transpiration_cm_day) / span, 0.0), 1.0)
    return rules.driest_optimum_low_cm + share * (rules.driest_optimum_high_cm - rules.driest_optimum_low_cm)


@kernel
def feddes_response(rules: Rules, optimum_cm: float, head_cm: float) -> tuple[float, float]:
    """The share of the potential uptake that roots take at a head (cm), and its slope with head.

        0   wetter than anoxic_head_cm, or drier than wilting_head_cm
        1   from wettest_optimum_cm to optimum_cm

    It follows a straight line across each gap between those. Drummond Carpenter (2021), equation 4.
    """
    if head_cm >= rules.anoxic_head_cm or head_cm <= rules.wilting_head_cm:
        return 0.0, 0.0
    if head_cm > rules.wettest_optimum_cm:
        slope = 1 / (rules.wettest_optimum_cm - rules.anoxic_head_cm)
        return (head_cm - rules.anoxic_head_cm) * slope, slope
    if head_cm < optimum_cm:
        slope = 1 / (optimum_cm - rules.wilting_head_cm)
        return (head_cm - rules.wilting_head_cm) * slope, slope
    return 1.0, 0.0


@kernel
def within_reach(above_residual: float) -> tuple[float, float]:
    """The share of their uptake that roots keep near the residual water content, and its slope with water content.

        share = above_residual / LEAST_WATER_CONTENT - 1, held from 0 to 1

    Our own: HYDRUS stops uptake there at once.
    """
    share = above_residual / LEAST_WATER_CONTENT - 1
    return (share, 1 / LEAST_WATER_CONTENT) if 0 < share < 1 else (1.0 * (share > 0), 0.0)


@kernel
def passive_share(rules: Rules, concentration: float) -> float:
    """The share of the solute in the water that roots take up with that water.

        share = min(passive_limit / concentration, 1)

    Both are in g/m2 for each cm of water. Drummond Carpenter (2021), section 3.1.3.
    """
    return rules.passive_limit / concentration if concentration > rules.passive_limit else 1.0

"""What roots take (section 3.1.3)."""

from edysgrid.engine.jit.compiled import kernel
from edysgrid.leaching.soil.parameters import Rules

# HYDRUS stops all uptake this near the residual water content. Here it fades out over as much again.
LEAST_WATER_CONTENT = 0.00025


@kernel
def driest_optimum_cm(rules: Rules, transpiration_cm_day: float) -> float:
    span = rules.high_transpiration_cm_day - rules.low_transpiration_cm_day
    share = min(max((transpiration_cm_day - rules.low_transpiration_cm_day) / span, 0.0), 1.0)
    return rules.driest_optimum_low_cm + share * (rules.driest_optimum_high_cm - rules.driest_optimum_low_cm)


@kernel
def feddes_response(rules: Rules, optimum_cm: float, head_cm: float) -> tuple[float, float]:
    """The share of the potential uptake (equation 4), and its slope with head."""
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
    """The same, with water content."""
    share = above_residual / LEAST_WATER_CONTENT - 1
    return (share, 1 / LEAST_WATER_CONTENT) if 0 < share < 1 else (1.0 * (share > 0), 0.0)


@kernel
def passive_share(rules: Rules, concentration: float) -> float:
    """Of the solute in the water that is taken up."""
    return rules.passive_limit / concentration if concentration > rules.passive_limit else 1.0

"""What the surface is offered in the course of a day, and where that goes (section 3.1.2)."""

import math

from edysgrid.engine.jit.compiled import kernel
from edysgrid.leaching.soil.parameters import Rules
from edysgrid.leaching.soil.variables import Column

# The daily course of HYDRUS. Night has this share of the mean, and the day a sine of this height.
NIGHT, NOON, DAWN = 0.24, 2.75, 0.264


@kernel
def water_by(rules: Rules, time: float) -> float:
    """The share of a day's water that has come by that fraction of the day.

        share = time - sin(2 pi time) / (2 pi) with a daily cycle, and else time

    The memo switches on this cycle of HYDRUS, and does not print it. Drummond Carpenter (2021), appendix A.
    """
    return time - math.sin(2 * math.pi * time) / (2 * math.pi) if rules.has_daily_cycle and time < 1 else time


@kernel
def _sunshine(time: float) -> float:
    lit = min(max(time, DAWN), 1 - DAWN)
    return NIGHT * (time - lit + DAWN) + NOON * (math.sin(2 * math.pi * DAWN) - math.sin(2 * math.pi * lit)) / (
        2 * math.pi
    )


@kernel
def demand_by(rules: Rules, time: float) -> float:
    """The share of a day's potential evaporation and transpiration that has come by that fraction of the day.

        rate = NIGHT before DAWN and after 1 - DAWN, and NOON * sin(2 pi time - pi / 2) between them

    The share is the integral of that rate, scaled to end at 1. With no daily cycle it is `time`. The memo switches on
    this cycle of HYDRUS, and does not print it. Drummond Carpenter (2021), appendix A.
    """
    return _sunshine(time) / _sunshine(1.0) if rules.has_daily_cycle else time


@kernel
def share_out(
    column: Column, rules: Rules, water_cm: float, later_cm: float, demand_cm: float, infiltration_cm: float
) -> tuple[float, float]:
    """Share out a step's water (cm) at the surface, and return the ammonium and nitrate (g/m2) let into the soil.

        evaporation = min(demand_cm, ponded + water_cm - infiltration_cm)
        left        = ponded + water_cm - infiltration_cm - evaporation; it ponds up to most_ponding_cm, then runs off
        let in      = nitrogen on the surface * (infiltration_cm + evaporation) / (ponded + water_cm + later_cm)

    Nitrogen is dissolved in all the water that comes today, so runoff takes its share too. By our own rule, it waits on
    the surface until water soaks in. Drummond Carpenter (2021), section 3.1.2.
    """
    offered = column.ponded_water / 10 + water_cm
    evaporation = min(demand_cm, offered - infiltration_cm)
    left = max(offered - infiltration_cm - evaporation, 0.0)
    ponded = min(left, rules.most_ponding_cm)
    column.ponded_water = 10 * ponded
    column.runoff += 10 * (left - ponded)
    column.evaporation += 10 * evaporation
    column.net_infiltration += 10 * infiltration_cm
    if offered <= 0:
        return 0.0, 0.0
    lost = min((left - ponded) / (offered + later_cm), 1.0)
    let_in = min((offered - left) / (offered + later_cm), 1 - lost) if infiltration_cm > 0 and offered > left else 0.0
    ammonium, nitrate = column.surface_ammonium, column.surface_nitrate
    column.nitrogen_runoff += lost * (ammonium + nitrate)
    column.ammonium_infiltrated += let_in * ammonium
    column.nitrate_infiltrated += let_in * nitrate
    column.surface_ammonium, column.surface_nitrate = (1 - lost - let_in) * ammonium, (1 - lost - let_in) * nitrate
    return let_in * ammonium, let_in * nitrate

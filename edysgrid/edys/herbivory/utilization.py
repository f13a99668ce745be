"""Utilisation as a caged plot would show it: the share of a plant's forage that is missing because herds ate it.

Decay and dieback would have taken their share of what was eaten too, so only new growth lowers it. All in g/m2.
"""

import math

from edysgrid.edys.components import CLIPPABLE, LIVE_CLIPPABLE
from edysgrid.edys.variables import Plant
from edysgrid.engine.jit.compiled import kernel


@kernel
def forage(plant: Plant) -> float:
    mass = 0.0
    for component in CLIPPABLE:
        mass += plant.biomass[component]
    return mass


@kernel
def missing(utilization: float, standing: float) -> float:
    """The forage (g/m2) that would still be standing if herds had not eaten it.

        missing = standing * utilization / (1 - utilization)

    Our own: the guide names a limit on utilisation, but does not say how to measure it.
    """
    return standing * utilization / max(1.0 - utilization, 1e-9)


@kernel
def allowance(plant: Plant, max_utilization: float) -> float:
    """What herds may still eat (g/m2) of a plant.

        allowance = max(max_utilization * (forage + missing) - missing, 0)

    Our own: the guide names this limit, but gives it no rule.
    """
    if max_utilization == math.inf:
        return math.inf
    standing = forage(plant)
    gone = missing(plant.utilization, standing)
    return max(max_utilization * (standing + gone) - gone, 0.0)


@kernel
def outgrow_utilization(plant: Plant) -> None:
    """After the month's growth (g/m2), lower the share of a plant's forage that is missing.

        missing     = (forage - the month's clippable production) * utilization / (1 - utilization)
        utilization = missing / (forage + missing)

    Our own: the guide names a limit on utilisation, but does not say how to measure it.
    """
    if plant.utilization == 0.0:
        return
    standing = before = forage(plant)
    for component in LIVE_CLIPPABLE:
        before -= plant.production[component]
    gone = missing(plant.utilization, max(before, 0.0))
    plant.utilization = gone / (standing + gone) if gone > 1e-30 else 0.0

"""Advection, dispersion, sorption, reactions and uptake of ammonium and nitrate (sections 3.1.1 and 3.1.3).

Each term is weighted half at the start of a step and half at its end, as by Crank and Nicolson, but less at the start
wherever that could overdraw a node. So no concentration is ever negative.
"""

import math

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Records
from edysgrid.leaching.soil.parameters import Rules
from edysgrid.leaching.soil.processes.roots import passive_share
from edysgrid.leaching.soil.processes.workspace import Workspace, solve
from edysgrid.leaching.soil.variables import NODES, Column

# In one step, water goes at most this share of the dispersivity, and a reaction at most this share of its way.
MOST_TRAVEL, MOST_REACTION = 0.25, 0.1
# Less ammonium than this (g/m2) is nitrified at once, to save solving for it.
TRACE = 1e-13


@kernel
def _exchanges(column: Column, work: Workspace, materials: Records, rules: Rules) -> float:
    """What each face carries (cm a day) for a unit of concentration above it and below it.

        mixing    = dispersivity_cm * |flow| + diffusion_cm2_day * water content ^ (10 / 3) / theta_s ^ 2
        flux down = flow * concentration at the face + mixing * (concentration above - that below) / spacing

    The face's concentration is interpolated, but leans upstream where a coefficient would be negative. Returns the
    steps needed in a day. The memo names advection and dispersion, and does not print them.
    Drummond Carpenter (2021), section 3.1.1.
    """
    pace = max(rules.nitrification_per_day, rules.denitrification_per_day) / MOST_REACTION
    for face in range(1, NODES):
        flow, material, spacing = work.flow[face], materials[int(column.material[face])], work.spacing[face]
        content = max(work.water[face] / column.node_thickness[face], 0.01)
        mixing = material.dispersivity_cm * abs(flow)
        if rules.diffusion_cm2_day:
            # With the tortuosity of Millington and Quirk.
            mixing += rules.diffusion_cm2_day * content ** (10 / 3) / material.theta_s**2
        up = max((mixing - flow * column.node_thickness[face - 1] / 2) / spacing, -flow, 0.0)
        work.carried_down[face], work.carried_up[face] = up + flow, up
        pace = max(pace, abs(flow) / (content * MOST_TRAVEL * max(material.dispersivity_cm, spacing)))
    return pace


@kernel
def _dissolve(work: Workspace, amounts: Floats, solid_mm: Floats, past: float) -> None:
    """Each node's concentration (g/m2 for each cm of water), as things stand so many days into the water's step.

        concentration = amount / (water in cm + solid_mm / 10)

    Sorption is linear, so the solid holds as much as `solid_mm` of water would.
    Drummond Carpenter (2021), section 3.1.1.
    """
    for node in range(NODES):
        work.capacity[node] = max(work.water[node] + past * work.wetting[node], 1e-9) + 0.1 * solid_mm[node]
        work.concentration[node] = amounts[node] / work.capacity[node]


@kernel
def _sinks(column: Column, work: Workspace, rules: Rules, rate: float, demand: float, past: float) -> None:
    """What reacts, and what roots take, at each node (cm a day) for a unit of concentration.

        reacting = rate * water
        passive  = uptake * passive_share
        active   = max(demand - all passive uptake of the solute, 0) * root_share / (half_saturation + concentration)

    So roots work for whatever of their `demand` (g/m2 a day) the water does not bring.
    Drummond Carpenter (2021), sections 3.1.1 and 3.1.3.
    """
    for node in range(NODES):
        work.reacting[node] = rate * max(work.water[node] + past * work.wetting[node], 0.0)
        work.taking[node] = work.uptake[node] * passive_share(rules, work.concentration[node])
        demand -= work.taking[node] * work.concentration[node]
    for node in range(NODES if demand > 0 else 0):
        if column.root_share[node]:
            work.taking[node] += demand * column.root_share[node] / (rules.half_saturation + work.concentration[node])


@kernel
def _early_share(days: float, rate: float, room: float) -> float:
    return 0.5 if days * rate <= 2 * room else room / (days * rate)


@kernel
def _carry(work: Workspace, amounts: Floats, entering: float, days: float) -> tuple[float, float, float]:
    """Move one solute for a step. Returns what was taken up, what reacted and what leached (g/m2).

        change in amount = source + days * (flux in - flux out - (taking + reacting) * concentration), at each node

    `entering` joins the top node. `source` is added, and becomes what reacted. The scheme is our own.
    Drummond Carpenter (2021), section 3.1.1.
    """
    old, late_up, work.above[0] = work.concentration, 0.0, 0.0
    for node in range(NODES):
        sink, late_down, next_up = work.taking[node] + work.reacting[node], 0.0, 0.0
        share = work.early_share[node] = _early_share(days, sink, 0.1 * work.capacity[node])
        if node + 1 < NODES:
            down, up = work.carried_down[node + 1], work.carried_up[node + 1]
            early = days * _early_share(days, max(down, up), 0.44 * min(work.capacity[node], work.capacity[node + 1]))
            leaving, late_down, next_up = (
                early * (down * old[node] - up * old[node + 1]),
                (days - early) * down,
                (days - early) * up,
            )
            work.above[node + 1] = -late_down
        else:
            # Water that rises brings the concentration that is at the foot.
            outflow = work.flow[NODES]
            early = days * (_early_share(days, outflow, 0.44 * work.capacity[node]) if outflow > 0 else 1.0)
            leaving, late_down = early * outflow * old[node], (days - early) * outflow
        work.known[node] = amounts[node] + work.source[node] + entering - leaving - share * days * sink * old[node]
        work.capacity[node] = max(work.capacity[node] + days * work.wetting[node], 1e-9)
        work.diagonal[node] = work.capacity[node] + (1 - share) * days * sink + late_down + late_up
        work.below[node], late_up, entering = -next_up, next_up, leaving
    solve(work)
    taken = reacted = 0.0
    for node in range(NODES):
        exposure = days * (work.known[node] + work.early_share[node] * (old[node] - work.known[node]))
        amounts[node], work.source[node] = work.capacity[node] * work.known[node], work.reacting[node] * exposure
        taken, reacted = taken + work.taking[node] * exposure, reacted + work.source[node]
    return taken, reacted, leaving + late_down * work.known[NODES - 1]


@kernel
def move_nitrogen(
    column: Column, work: Workspace, materials: Records, rules: Rules, entering: tuple[float, float], days: float
) -> None:
    """Move nitrogen through one step of the water, in which so much ammonium and nitrate (g/m2) enter.

        ammonium -> nitrate   nitrification_per_day * dissolved ammonium
        nitrate  -> gas       denitrification_per_day * dissolved nitrate

    Roots take both with their water, and work only for nitrate. The memo has no denitrification in the soil.
    Drummond Carpenter (2021), sections 3.1.1 and 3.1.3.
    """
    if not (entering[0] or entering[1] or column.nitrate.sum() or column.ammonium.sum()):
        return
    parts = max(math.ceil(days * _exchanges(column, work, materials, rules)), 1)
    days /= parts
    for part in range(parts):
        past, middle, ammonium = part * days, (part + 0.5) * days, column.ammonium.sum()
        if entering[0] or ammonium > TRACE or (ammonium and not rules.nitrification_per_day):
            work.source[:] = 0.0
            _dissolve(work, column.ammonium, column.ammonium_solid, past)
            _sinks(column, work, rules, rules.nitrification_per_day, 0.0, middle)
            taken, reacted, leached = _carry(work, column.ammonium, entering[0] / parts, days)
            column.ammonium_uptake += taken
            column.ammonium_leached += leached
            column.nitrification += reacted
        else:
            for node in range(NODES):
                work.source[node], column.ammonium[node] = column.ammonium[node], 0.0
            column.nitrification += ammonium
        _dissolve(work, column.nitrate, column.nitrate_solid, past)
        _sinks(column, work, rules, rules.denitrification_per_day, rules.active_demand_g_m2_day, middle)
        taken, reacted, leached = _carry(work, column.nitrate, entering[1] / parts, days)
        column.nitrate_uptake += taken
        column.nitrate_leached += leached
        column.denitrification += reacted

"""The solver's working space for one column, and the linear equations that water and nitrogen both lead to."""

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Record, shaped
from edysgrid.leaching.soil.variables import NODES

FACES = NODES + 1


class Workspace(Record):
    """Face i is the top of node i. Flow is positive downward."""

    spacing: Floats = shaped(FACES)
    """Between the nodes on either side."""
    downstream_weight: Floats = shaped(FACES)
    water: Floats = shaped(NODES)
    """In cm, as the step opens."""
    wetting: Floats = shaped(NODES)
    """Its change in a day, during the last step."""
    dryness: Floats = shaped(NODES)
    settled_dryness: Floats = shaped(NODES)
    drying: Floats = shaped(NODES)
    head: Floats = shaped(NODES)
    head_slope: Floats = shaped(NODES)
    conductivity: Floats = shaped(NODES)
    conductivity_slope: Floats = shaped(NODES)
    allowance: Floats = shaped(NODES)
    flow: Floats = shaped(FACES)
    uptake: Floats = shaped(NODES)
    below: Floats = shaped(NODES)
    diagonal: Floats = shaped(NODES)
    above: Floats = shaped(NODES)
    known: Floats = shaped(NODES)
    """A tridiagonal system: each row's terms in the nodes above and below it, its own, and its right side."""
    carried_down: Floats = shaped(FACES)
    carried_up: Floats = shaped(FACES)
    concentration: Floats = shaped(NODES)
    capacity: Floats = shaped(NODES)
    taking: Floats = shaped(NODES)
    reacting: Floats = shaped(NODES)
    early_share: Floats = shaped(NODES)
    source: Floats = shaped(NODES)
    step_days: float
    steps_today: int
    supply: float
    """Water offered at the surface, less evaporation, for each day."""
    ponded: float
    transpiration: float


@kernel
def solve(work: Workspace) -> None:
    """By Thomas's algorithm. `known` becomes the answer."""
    ratio = answer = 0.0
    for node in range(NODES):
        pivot = 1 / (work.diagonal[node] - work.above[node] * ratio)
        work.diagonal[node] = ratio = work.below[node] * pivot
        work.known[node] = answer = (work.known[node] - work.above[node] * answer) * pivot
    for node in range(NODES - 2, -1, -1):
        work.known[node] = answer = work.known[node] - work.diagonal[node] * answer

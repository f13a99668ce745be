"""Where fire starts, and its spread over the graph of cells (Coldren and others 2011, section 4.20, step 2A).

Each trial has its own random number, fixed by its place and direction. So the order in which cells catch makes no
difference, and on uniform fuel the burn is a cluster of bond percolation.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers, Record, Records, shaped
from edysgrid.engine.stepping.random_numbers import uniform
from edysgrid.spatial.neighbours import NEIGHBOURS


class Behaviour(Record):
    """Of fire in one zone. Probabilities are those at a burnability of 1."""

    ignition_probability: float
    trials_per_m2: float
    spread_probability: float
    slope_effect: float
    wind_factor: Floats = shaped(NEIGHBOURS)
    """By the direction of travel."""


@kernel
def strike(
    stream: np.uint64, positions: Integers, area_m2: Floats, burnability: Floats, zones: Integers, behaviours: Records
) -> NDArray[np.bool_]:
    """The cells in which fire starts, because any of a Poisson number of trials succeeds.

        expected    = trials_per_m2 * area_m2 * min(ignition_probability * burnability, 1)
        probability = 1 - exp(-expected)

    The number of trials is our own: the guide makes one, in a random cell.
    Coldren and others (2011), section 4.20, steps 2A1 to 2A3.
    """
    lit = np.zeros(len(positions), np.bool_)
    for cell in range(len(positions)):
        behaviour = behaviours[zones[cell]]
        expected = (
            behaviour.trials_per_m2 * area_m2[cell] * min(behaviour.ignition_probability * burnability[cell], 1.0)
        )
        lit[cell] = expected > 0.0 and uniform(stream, positions[cell]) < -math.expm1(-expected)
    return lit


@kernel
def spread(
    stream: np.uint64,
    positions: Integers,
    neighbours: NDArray[np.int32],
    distances: Floats,
    elevation: Floats,
    burnability: Floats,
    zones: Integers,
    behaviours: Records,
    burning: NDArray[np.bool_],
) -> None:
    """Spread fire from cell to cell. `burning` has the ignitions on entry, and the whole burn on return.

        probability = spread_probability * burnability * wind_factor * exp(slope_effect * rise / distance)

    Each burning cell tries each of its eight neighbours once, with that neighbour's burnability and zone. Wind and
    slope are our own. Coldren and others (2011), section 4.20, step 2A4.
    """
    front = [cell for cell in range(len(burning)) if burning[cell]]
    while front:
        cell = front.pop()
        for way in range(NEIGHBOURS):
            node: Any = np.int64(neighbours[cell, way])
            if node >= len(burning) or burning[node]:
                continue
            behaviour, gradient = behaviours[zones[node]], (elevation[node] - elevation[cell]) / distances[way]
            pull = behaviour.wind_factor[way] * math.exp(behaviour.slope_effect * gradient)
            probability = behaviour.spread_probability * burnability[node] * pull
            if uniform(stream, positions[cell] * NEIGHBOURS + way) < probability:
                burning[node] = True
                front.append(node)

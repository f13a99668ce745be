"""The eight cells round a cell."""

import math

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.records import Floats

# North, south, west and east come first.
STEPS = ((-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
NEIGHBOURS = len(STEPS)


def distances_to_neighbours(width: float, height: float) -> Floats:
    return np.array([math.hypot(rows * height, columns * width) for rows, columns in STEPS])


def neighbours_within(inside: NDArray[np.bool_]) -> NDArray[np.int32]:
    """By cell of the domain and way. One that is outside has the number after the last cell's."""
    padded = np.pad(inside, 1)
    cells = np.flatnonzero(padded)
    numbers = np.full(padded.size, len(cells), np.int32)
    numbers[cells] = np.arange(len(cells))
    return np.column_stack([numbers[cells + rows * padded.shape[1] + columns] for rows, columns in STEPS])


def downwind(from_degrees: float, width: float = 1.0, height: float = 1.0) -> Floats:
    """The cosine of the angle between the wind and the way to each neighbour."""
    bearings = np.array([np.arctan2(east * width, -south * height) for south, east in STEPS])
    return -np.cos(bearings - np.radians(from_degrees))

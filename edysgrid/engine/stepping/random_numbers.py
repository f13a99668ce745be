"""Random numbers as a function of the seed, the month, the process and the place, and of nothing else."""

import hashlib

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Integers


def stream_of(seed: int, month: Month, process: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.sha256(f"{seed} {month} {process}".encode()).digest()[:8]))


@kernel
def uniform(stream: np.uint64, draw: int) -> float:
    """The stream's number at any position, from 0 up to 1. It is SplitMix64, which needs no earlier number."""
    bits = np.uint64(stream) + np.uint64(draw + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@kernel
def uniforms(stream: np.uint64, draws: Integers) -> Floats:
    values = np.empty(len(draws))
    for index in range(len(draws)):
        values[index] = uniform(stream, draws[index])
    return values

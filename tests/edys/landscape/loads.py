"""Rows of litter and of soil as routing carries them, from their pools' names."""

import numpy as np

from edysgrid.edys.landscape.routing import LITTER_VALUES, SOIL_VALUES, THICKNESS
from edysgrid.edys.mobile_pools import LITTER_POOLS, SOIL_POOLS


def _row(pools, length, amounts):
    row = np.zeros(length)
    row[[[pool.name for pool in pools].index(name) for name in amounts]] = list(amounts.values())
    return row


def litter_of(**amounts):
    return _row(LITTER_POOLS, LITTER_VALUES, amounts)


def soil_of(thickness_mm, **amounts):
    return _row(SOIL_POOLS, SOIL_VALUES, amounts) + thickness_mm * (np.arange(SOIL_VALUES) == THICKNESS)

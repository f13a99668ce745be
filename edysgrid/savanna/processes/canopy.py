"""Segments spread over the grid of 1 cm, and the light that passes down through them (sections 3.3 to 3.6).

Plants are few and the Gaussian is a product of one along each axis, so the convolution is summed plant by plant, within
one quadrat at a time. That is faster than an FFT, and the same to the last bit in any tile.
"""

import math
from typing import NamedTuple

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.savanna.species import Species
from edysgrid.savanna.variables import QUADRAT_CM

# A kernel ends at this many standard deviations, beyond which are two billionths of it.
DEVIATIONS = 6


class Kernels(NamedTuple):
    heights: Floats
    """Equation C1 along one axis, by species, level and cm, with the plant in the middle."""
    sums: Floats
    """The sum of those before each cm."""
    reach_cm: Integers
    shade_cm2: Floats
    """Of a segment of each species, under a high sun."""

    @classmethod
    def of(cls, species: Species) -> "Kernels":
        """Tabulate how a plant's segments spread along one axis, and the shade (cm2) that each segment casts.

            height    = exp(-cm ^ 2 / (2 * spread_cm ^ 2)), and 0 beyond 6 * spread_cm
            shade_cm2 = segment_area_cm2 * cos(shoot_angle_deg)

        We read the Gaussian as the program in appendix A has it. Equations C1, 5 and 7 of the paper.
        """
        reach = np.ceil(DEVIATIONS * species.spread_cm).astype(np.int64)
        cm = np.arange(-reach.max(), reach.max() + 1)
        heights = np.exp(-0.5 * (cm / species.spread_cm[..., None]) ** 2) * (np.abs(cm) <= reach[..., None])
        shade = species.traits["segment_area_cm2"] * np.cos(np.radians(species.traits["shoot_angle_deg"]))
        return cls(heights, np.pad(heights.cumsum(axis=2), ((0, 0), (0, 0), (1, 0))), reach, shade)

    @property
    def halo(self) -> int:
        """In quadrats."""
        return math.ceil(self.reach_cm.max() / QUADRAT_CM)


class Neighbours(NamedTuple):
    """The plants of a tile and its halo, by row, column and slot."""

    species: Integers
    east_cm: Integers
    south_cm: Integers
    segments: Floats
    top: int
    left: int
    """These two place the halo's first quadrat in the plot."""


@kernel
def _along(kernels: Kernels, own: int, level: int, cm: int, quadrat: int, side: int, shares: Floats) -> tuple[int, int]:
    """A plant's share in each of a quadrat's rows or columns, and the span that has any.

        share = the kernel's height at that cm / the sum of its heights within the plot

    So none falls off the plot, which is our own rule. Equations 3 and C1 of the paper.
    """
    reach, middle, first = kernels.reach_cm[own, level], kernels.heights.shape[2] // 2, quadrat * QUADRAT_CM
    start, stop = max(cm - reach - first, 0), min(cm + reach + 1 - first, QUADRAT_CM)
    sums = kernels.sums[own, level]
    in_plot = sums[middle + min(reach + 1, side * QUADRAT_CM - cm)] - sums[middle - min(reach, cm)]
    for at in range(start, stop):
        shares[at] = kernels.heights[own, level, middle + first + at - cm] / in_plot
    return start, stop


@kernel
def _cast(light: Floats, shade: Floats, across: Floats, down: Floats, depth: float, lit: Floats) -> float:
    """Add one plant's level to the optical depth of some rows. Returns the share of it that is there and sunlit.

        shade += depth * down[row] * across[column], in each cell of 1 cm2
        sunlit = sum over cells of light * down[row] * across[column]

    `depth` is the shade (cm2) of all the plant's segments at that level. Equations 5, 7 and 8 of the paper.
    """
    lit[:] = 0.0
    for row in range(len(down)):
        share, reaching, cast = down[row], light[row], shade[row]
        for column in range(QUADRAT_CM):
            lit[column] += share * reaching[column]
            cast[column] += depth * share * across[column]
    total = 0.0
    for column in range(QUADRAT_CM):
        total += lit[column] * across[column]
    return total


@kernel
def _passed(depth: float) -> float:
    """exp(-depth) to 11 figures, as the 1,024th power of a series, for calls to `exp` do not compile to vectors."""
    x = -min(depth, 64.0) / 1024
    passed = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))))))
    for _ in range(10):
        passed *= passed
    return passed


@kernel
def _dim(light: Floats, shade: Floats, sums: Floats) -> float:
    """Pass the light, as a share of full sun, down through one level. Returns the mean that is left.

        light *= exp(-shade), in each cell of 1 cm2

    `shade` is the level's optical depth, and is then cleared. Equation 7 of the paper.
    """
    sums[:] = 0.0
    for row in range(QUADRAT_CM):
        reaching, cast = light[row], shade[row]
        for column in range(QUADRAT_CM):
            reaching[column] *= _passed(cast[column])
            sums[column] += reaching[column]
        cast[:] = 0.0
    return sums.sum() / QUADRAT_CM**2


@kernel
def shine(
    kernels: Kernels,
    near: Neighbours,
    halo: int,
    plot: tuple[int, int],
    quadrats: Integers,
    found: tuple[Floats, Floats, Floats],
) -> None:
    """For the `quadrats` at those rows and columns, add each species' segments and sunlit ones, and set the light.

        density = sum over plants of segments * share in the row * share in the column, in each cell of 1 cm2
        light   = exp(-sum over the levels above, and over species, of density * shade_cm2)
        sunlit  = sum over cells of density * light

    Light is a share of full sun, and we read it as not dimmed by a level's own leaves. Equations 3 and 5 to 8 of the
    paper.
    """
    segments, sunlit, mean_light = found
    light, shade = np.empty((QUADRAT_CM, QUADRAT_CM)), np.empty((QUADRAT_CM, QUADRAT_CM))
    across, down, lit = np.empty(QUADRAT_CM), np.empty(QUADRAT_CM), np.empty(QUADRAT_CM)
    rows, columns, slots, levels = near.segments.shape
    for index in range(len(quadrats)):
        row, column, left = quadrats[index, 0], quadrats[index, 1], 1.0
        light[:], shade[:] = 1.0, 0.0
        for level in range(levels - 1, -1, -1):
            mean_light[index, level] = left
            for y in range(max(row - halo - near.top, 0), min(row + halo + 1 - near.top, rows)):
                for x in range(max(column - halo - near.left, 0), min(column + halo + 1 - near.left, columns)):
                    for slot in range(slots):
                        count, own = near.segments[y, x, slot, level], near.species[y, x, slot]
                        if not count:
                            continue
                        across[:] = 0.0
                        west, east = _along(kernels, own, level, near.east_cm[y, x, slot], column, plot[1], across)
                        north, south = _along(kernels, own, level, near.south_cm[y, x, slot], row, plot[0], down)
                        if west < east and north < south:
                            depth, part = count * kernels.shade_cm2[own], down[north:south]
                            in_sun = _cast(light[north:south], shade[north:south], across, part, depth, lit)
                            segments[index, own, level] += count * across.sum() * part.sum()
                            sunlit[index, own, level] += count * in_sun
            if level:
                left = _dim(light, shade, lit)

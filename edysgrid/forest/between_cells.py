"""What passes between tiles once a year: fire, and then seed from the trees that outlive it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.layout import Block, Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.steps import Answers
from edysgrid.forest.processes.wildfire import Wildfire
from edysgrid.spatial.halos import halo_corner, with_halo


@dataclass(frozen=True, eq=False)
class FuelAndSeed:
    fuel_g_m2: Floats | None
    fires_to_end_seed: NDArray[np.uint8] | None


@dataclass(frozen=True, eq=False)
class FireAndSeed:
    severities: NDArray[np.uint8]
    sources: NDArray[np.bool_]
    """By species, on the part of the grid within reach of the tile."""
    corner: tuple[int, int]
    """The row and column at which that part starts."""


@dataclass(frozen=True, eq=False)
class BetweenCells:
    layout: Layout
    species_count: int
    reach: int
    wildfire: Wildfire | None

    def __call__(self, month: Month, offers: Sequence[FuelAndSeed]) -> Answers:
        layout, tables = self.layout, {}
        severities = np.zeros(layout.size, np.uint8)
        if self.wildfire:
            fuel = layout.gather([each.fuel_g_m2 for each in offers if each.fuel_g_m2 is not None])
            severities, tables["wildfires"] = self.wildfire.burn(month, fuel)
        burned, shape = layout.scatter(severities), layout.domain.shape
        sources = np.zeros((self.species_count, *(shape if self.reach else (0, 0))), bool)
        for block, own, severity in zip(layout.blocks, offers, burned, strict=True):
            if own.fires_to_end_seed is not None:
                part = np.zeros((self.species_count, block.shape[0] * block.shape[1]), bool)
                part[:, block.places] = own.fires_to_end_seed > severity
                sources[:, *block.region] = part.reshape(-1, *block.shape)
        answers = [self._answer(block, each, sources) for block, each in zip(layout.blocks, burned, strict=True)]
        return Answers(answers, tables=tables)

    def _answer(self, block: Block, severities: NDArray[np.uint8], sources: NDArray[np.bool_]) -> FireAndSeed:
        return FireAndSeed(
            severities, with_halo(sources, block, self.reach, first_axis=1), halo_corner(block, self.reach)
        )

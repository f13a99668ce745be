"""What passes between tiles each month: the plants that reach over their borders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from edysgrid.engine.state.layout import Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.simulation import Exchange, Tables
from edysgrid.savanna.processes.canopy import Neighbours


@dataclass(frozen=True, eq=False)
class Halos:
    layout: Layout
    halo: int

    def exchange(self, month: Month, departures: Sequence[tuple[Floats, ...]]) -> Exchange:
        """Each tile offers its plants' species, two coordinates and segments."""
        gathered = (self.layout.gather(parts) for parts in zip(*departures, strict=True))
        *plants, segments = (each.reshape(*self.layout.domain.shape, *each.shape[1:]) for each in gathered)
        arrivals = []
        for block in self.layout.blocks:
            rows, columns = block.with_halo(self.halo)
            species, east, south = (each[rows, columns].astype(np.int64) for each in plants)
            arrivals.append(Neighbours(species, east, south, segments[rows, columns].copy(), rows.start, columns.start))
        return Exchange(arrivals)

    def tabulate(self, month: Month, receipts: Sequence[Any]) -> Tables:
        return {}

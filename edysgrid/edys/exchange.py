"""What a tile sends to the landscape at the end of a month, and what comes back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.herbivory.feeding import ForageTally
from edysgrid.edys.landscape.plot_types import TypeSplit
from edysgrid.edys.landscape.runoff import Inflow, RunoffSource
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.sharing import Sharing


@dataclass(frozen=True, eq=False)
class Departures:
    """Each part is None in a month or a run that has no use for it."""

    sharing: Sharing | None
    shedding: RunoffSource | None
    forage: ForageTally | None
    burnability: Floats | None


@dataclass(frozen=True, eq=False)
class Arrivals:
    """In the order in which they are applied."""

    split_by_erosion: TypeSplit | None = None
    inflow: Inflow | None = None
    split_by_treatment: TypeSplit | None = None
    appetite: Floats | None = None
    wildfire: NDArray[np.bool_] | None = None

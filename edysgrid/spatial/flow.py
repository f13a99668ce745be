"""Water passed down the sorted cells, to all lower neighbours."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.spatial.neighbours import NEIGHBOURS


@kernel
def accumulate_flow(
    neighbours: NDArray[np.int32], level: Floats, order: Integers, water: Floats, ponded: Floats
) -> None:
    """`water` has what each cell sheds on entry, and all that reaches each node on return, in any one unit.

        share for a neighbour = the drop to it / the sum of the drops to all lower neighbours

    What reaches a cell with no lower neighbour is added to `ponded`. Coldren and others (2011), section 4.18, step 4F.
    """
    for cell in order:
        if water[cell] == 0.0:
            continue
        total_drop = 0.0
        for way in range(NEIGHBOURS):
            total_drop += max(level[cell] - level[neighbours[cell, way]], 0.0)
        if total_drop == 0.0:
            ponded[cell] += water[cell]
            continue
        per_metre = water[cell] / total_drop
        for way in range(NEIGHBOURS):
            node = neighbours[cell, way]
            water[node] += per_metre * max(level[cell] - level[node], 0.0)

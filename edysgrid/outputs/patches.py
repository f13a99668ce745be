"""The sizes of patches: cells of one kind that touch at a side or a corner."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.measures import HECTARE_M2
from edysgrid.store.tables.csv_writer import Frame


def patch_statistics(kinds: NDArray[Any], cell_area_m2: float) -> Frame:
    """A row for each kind on the grid, which are numbered from 0. A negative cell has none."""
    from scipy import ndimage

    sizes = []
    for kind, box in enumerate(ndimage.find_objects(kinds + 1)):
        own = kinds[box] == kind
        sizes.append(np.bincount(ndimage.label(own, np.ones((3, 3)))[0][own])[1:] * cell_area_m2 / HECTARE_M2)
    statistics = {"area_ha": np.sum, "mean_patch_ha": np.mean, "sd_patch_ha": np.std, "largest_patch_ha": np.max}
    frame: Frame = {"patches": np.array([len(patches) for patches in sizes])}
    return frame | {name: np.array([of(patches) for patches in sizes]) for name, of in statistics.items()}  # type: ignore[operator]

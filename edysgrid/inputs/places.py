"""Points on the globe, in any reference system."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Places:
    x: Floats
    y: Floats
    crs: Any

    def to(self, crs: Any) -> tuple[Floats, Floats]:
        # pyproj takes an array of one for a number.
        given = (self.x, self.y) if len(self.x) > 1 else (self.x.tolist(), self.y.tolist())
        x, y = pyproj.Transformer.from_crs(self.crs, crs, always_xy=True).transform(*given)
        return np.asarray(x), np.asarray(y)

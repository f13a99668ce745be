"""Keys that may be given in metric units or in the memo's."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from edysgrid.inputs.settings import Section
from edysgrid.measures import FOOT_M, INCH_MM, POUND_PER_1000_FT2_G_M2, POUND_PER_ACRE_G_M2

Measure = dict[str, float]
"""The keys for one quantity, each with what its unit is in the first one's."""

WATER: Measure = {"water_mm": 1.0, "water_in": INCH_MM}
NITROGEN: Measure = {
    "nitrogen_g_m2": 1.0,
    "nitrogen_kg_ha": 0.1,
    "nitrogen_lb_acre": POUND_PER_ACRE_G_M2,
    "nitrogen_lb_1000ft2": POUND_PER_1000_FT2_G_M2,
}
THICKNESS: Measure = {"thickness_cm": 1.0, "thickness_in": INCH_MM / 10}
DEPTH: Measure = {"depth_m": 1.0, "depth_ft": FOOT_M}
ROOT_DEPTH: Measure = {"depth_cm": 1.0, "depth_in": INCH_MM / 10}
CELL_SIZE: Measure = {"cell_size_m": 1.0, "cell_size_ft": FOOT_M}


class Measured(Section):
    measures: ClassVar[tuple[Measure, ...]] = ()

    def amount(self, measure: Measure, default: Any = None) -> Any:
        given = (value * scale for key, scale in measure.items() if (value := getattr(self, key)) is not None)
        return next(given, default)

    @model_validator(mode="after")
    def _has_one_unit(self) -> Self:
        for measure in self.measures:
            if len(given := [key for key in measure if getattr(self, key) is not None]) > 1:
                raise ValueError(f"give one of {' and '.join(given)}, and not more")
        return self

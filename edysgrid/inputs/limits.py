"""The largest inputs that are read. Each is far above real use, and is checked before the work that it would cause."""

from dataclasses import dataclass
from pathlib import Path

from edysgrid.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    mend: str

    def check(self, path: Path, count: int) -> None:
        if count > self.most:
            raise InputError(f"{path}: it is over the limit of {self.most:,} {self.what}. {self.mend}.")


SCENARIO_BYTES = Limit(10**7, "bytes in a scenario file", "Check that this is the file that you mean")
TABLE_BYTES = Limit(5 * 10**8, "bytes in a table, once unpacked", "Keep only the rows and columns that are needed")
TABLE_ROWS = Limit(5 * 10**6, "rows in a table", "Keep only the rows that are needed")
TABLE_COLUMNS = Limit(20_000, "columns in a table", "Give it a row, and not a column, for each value")
RASTER_CELLS = Limit(4 * 10**8, "cells of a grid", "Clip it to the study area, or use larger cells")
POLYGONS = Limit(2 * 10**6, "polygons in a layer", "Keep those of the study area")
WEATHER_VALUES = Limit(25 * 10**7, "weather cells times days", "Use a coarser grid of weather, or fewer years")

LIMITS = (SCENARIO_BYTES, TABLE_BYTES, TABLE_ROWS, TABLE_COLUMNS, RASTER_CELLS, POLYGONS, WEATHER_VALUES)

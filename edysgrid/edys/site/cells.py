"""The cells that have a plot: from the raster of plots, or one for each plot if there is none."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.edys.units import HECTARE_M2
from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.rasters import Raster, read_raster


@dataclass(frozen=True, eq=False)
class Cells:
    """Other rasters are read on to them. `notes` collects what the user should hear of that."""

    scenario: Path
    plots: PlotTable
    raster: Raster | None
    inside: NDArray[np.bool_]
    plot_index: Integers
    area_m2: Floats
    """Of one cell of each plot."""
    notes: list[str]

    @classmethod
    def read(cls, path: Path | None, plots: PlotTable, scenario: Path) -> "Cells":
        count = len(plots.numbers)
        if path is None:
            area = plots.table.numbers("area_ha", 1e-6, 1e7, default=1.0) * HECTARE_M2
            return cls(scenario, plots, None, np.ones(count, bool), np.arange(count), area, [])
        raster = read_raster(path)
        inside = np.nan_to_num(raster.values) != 0
        plot_index = _plot_index(raster, inside, plots)
        width, height = raster.cell_size_m()
        note = (
            f"Grid: {inside.shape[0]} x {inside.shape[1]} cells of {width:g} x {height:g} m, {raster.crs or 'no CRS'}"
        )
        frame = replace(raster, values=np.broadcast_to(np.nan, inside.shape))
        return cls(scenario, plots, frame, inside, plot_index, np.full(count, width * height), [note])

    def only(self, kept: NDArray[np.bool_]) -> "Cells":
        inside = self.inside.copy()
        inside[self.inside] = kept
        return replace(self, inside=inside, plot_index=self.plot_index[kept])

    def domain(self) -> xr.DataArray:
        if self.raster:
            return self.raster.labelled(self.inside)
        text = {"plot_name": self.plots.names, "community": self.plots.communities}
        coords = {"plot": self.plots.numbers} | {name: ("plot", np.array(row, object)) for name, row in text.items()}
        return xr.DataArray(self.inside, coords, "plot").isel(plot=self.inside)

    def whole_grid(self, path: Path, key: str, classes: bool) -> Floats:
        if self.raster is None:
            raise InputError(f"{self.scenario}: {key} needs a raster of plots. Add landscape.plots.")
        raster = read_raster(path)
        note = f"Regridded: {path.name}, by {'nearest neighbour' if classes else 'bilinear interpolation'}"
        if not raster.shares_grid(self.raster) and note not in self.notes:
            self.notes.append(note)
        return raster.on_grid_of(self.raster, classes)

    def classes(self, path: Path, key: str) -> Integers:
        """For each cell; 0 where the raster has no data."""
        values = self.whole_grid(path, key, classes=True)
        self.refuse(path, (values % 1 > 0) | (np.abs(values) > 1e15), "is not a whole unit number", values)
        return np.nan_to_num(values[self.inside]).astype(np.int64)

    def refuse(self, path: Path, faulty: NDArray[np.bool_], problem: str, values: Floats) -> None:
        """Raise if any of the cells is `faulty`, which covers the whole grid."""
        assert self.raster
        faulty = faulty & self.inside
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            value = "no data" if np.isnan(values[row, column]) else f"{values[row, column]:g}"
            raise InputError(
                f"{path}: the cell at row {row}, column {column} of {self.raster.path.name} ({value}; one of "
                f"{faulty.sum():,} such cells) {problem}."
            )


def _plot_index(raster: Raster, inside: NDArray[np.bool_], plots: PlotTable) -> Integers:
    if not inside.any():
        raise InputError(f"{raster.path}: every cell is 0 or has no data. Give the cells to simulate a plot number.")
    numbers = raster.values[inside]
    unknown = np.setdiff1d(numbers, plots.numbers)
    if len(unknown):
        more = f", and {len(unknown) - 1} more plots," if len(unknown) > 1 else ""
        mend = "Add a row for it." if unknown[0] > 0 else "If it means no data, set it as the raster's nodata value."
        raise InputError(
            f"{plots.path}: plot {unknown[0]:.10g}{more} of {raster.path.name} is missing from the table. {mend}"
        )
    return np.searchsorted(plots.numbers, numbers)

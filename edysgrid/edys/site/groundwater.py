"""Depth to water, by year and plot."""

from pathlib import Path

import numpy as np

from edysgrid.edys.settings import MAX_DEPTH_TO_WATER_M, MIN_DEPTH_TO_WATER_M, Groundwater
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.engine.records import Floats, Integers
from edysgrid.errors import InputError
from edysgrid.inputs.tables import read_table


def read_depth_to_water(settings: Groundwater, plots: PlotTable, used: Integers, years: range) -> Floats:
    """In metres. Standing water counts as water at the surface. Only the `used` plots need a record."""
    depth = np.full((len(years), len(plots.numbers)), MAX_DEPTH_TO_WATER_M)
    if settings.depth is None:
        return depth
    given = _read_table(settings.depth, plots, used, years) if isinstance(settings.depth, Path) else settings.depth
    depth[:, used] = np.clip(given * settings.multiplier + settings.offset_m, 0, MAX_DEPTH_TO_WATER_M)
    return depth


def _read_table(path: Path, plots: PlotTable, used: Integers, years: range) -> Floats:
    table = read_table(path, ["plot", "year", "depth_m"])
    plot, year = plots.rows_for(table), table.integers("year", 1, 9999)
    table.require_unique(plot=plot.tolist(), year=year.tolist())
    rows = np.flatnonzero((year >= years.start) & (year < years.stop) & np.isin(plot, used))
    depth = np.full((len(years), len(plots.numbers)), np.nan)
    given = table.numbers("depth_m", MIN_DEPTH_TO_WATER_M, MAX_DEPTH_TO_WATER_M, rows=rows.tolist())
    depth[year[rows] - years.start, plot[rows]] = given
    missing = np.argwhere(np.isnan(depth[:, used]))
    if len(missing):
        more = f", nor for {len(missing) - 1} more of the run's plots and years" if len(missing) > 1 else ""
        raise InputError(
            f"{path}: there is no depth for plot {plots.numbers[used[missing[0, 1]]]} in {years[missing[0, 0]]}"
            f"{more}. Add a row for each plot and year."
        )
    return depth[:, used]

"""The memory that a scenario will take. `benchmarks/memory.py` checks these counts of bytes."""

import numpy as np

from edysgrid.edys.diary import Diary
from edysgrid.edys.management.activities import Planting, Seeding
from edysgrid.edys.placement import FirstColumns
from edysgrid.edys.site.survey import Survey
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.layout import Layout
from edysgrid.engine.memory import Footprint
from edysgrid.engine.records import Floats

# For each cell of the rasters, inside the domain or not, and then for each cell of the domain.
READING, KEPT = (35, 110), (8, 150)
# For each cell of the domain. At cell resolution this allows for a month in which every day differs.
CELL_ROUTING, TYPE_ROUTING, FIRE = 1450, 330, 100
# For each column: a year's sums of fluxes, on their way to the results.
UNSAVED = 110


def estimate_footprint(survey: Survey, first: FirstColumns, layout: Layout, diaries: bool) -> Footprint:
    unsaved = UNSAVED + diaries * Diary.dtype().itemsize
    by_column = Column.dtype().itemsize + unsaved + _plants(survey, first) * Plant.dtype().itemsize
    tiles = [by_column.sum()] if layout.shared else [by_column[block.cells].sum() for block in layout.blocks]
    cells = (layout.domain.size, layout.size)
    between = (TYPE_ROUTING if layout.shared else CELL_ROUTING) if survey.grid.terrain else FIRE
    landscape = np.dot(KEPT, cells) + between * layout.size + survey.site.forcing.weather.nbytes
    return Footprint(tuple(map(int, tiles)), int(np.dot(READING, cells)), int(landscape))


def _plants(survey: Survey, first: FirstColumns) -> Floats:
    """In each column, once all that will be sown or planted has been."""
    site, placement = survey.site, first.placement
    added = np.zeros((site.schedule.zone_count, len(site.species)), bool)
    for entry, *_ in site.schedule.turns:
        if isinstance(entry.keys, Seeding | Planting):
            added[entry.covers] |= np.isin(site.species, list(entry.amounts.added_g_m2))
    if first.inheritance:
        return first.plant_count / len(placement.plot_index) + added.sum(axis=1)[placement.zone_index]
    kinds, kind = np.unique(placement.plot_index * len(added) + placement.zone_index, return_inverse=True)
    plots, zones = np.divmod(kinds, len(added))
    return (site.inventory.present[plots] | added[zones]).sum(axis=1)[kind]

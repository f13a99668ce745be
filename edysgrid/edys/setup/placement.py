"""Which columns a run starts with, and the task that makes each tile of them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from edysgrid.edys.landscape.plot_types import elevation_and_slope
from edysgrid.edys.setup.initial import InitialState, Placement
from edysgrid.edys.site.inheritance import Inheritance, inherit
from edysgrid.edys.site.survey import Survey
from edysgrid.engine.state.layout import Block, Layout
from edysgrid.engine.state.sharing import Sharing
from edysgrid.engine.state.tiles import Tile

# Plot types split into rings round water, for herds use each ring differently.
RING_M = 400.0


@dataclass(frozen=True, eq=False)
class FirstColumns:
    initial: InitialState
    placement: Placement
    sharing: Sharing | None
    inheritance: Inheritance | None

    @classmethod
    def of(cls, survey: Survey, layout: Layout) -> "FirstColumns":
        site, grid, month = survey.site, survey.grid, survey.site.months[0]
        inheritance = inherit(survey.earlier, grid.cells, layout) if survey.earlier else None
        if survey.aquifer:
            depth = survey.aquifer.first_depth_m
        elif survey.depth_maps:
            depth = survey.depth_maps.at(month)
        else:
            assert site.forcing.depth_to_water_m is not None
            depth = site.forcing.depth_to_water_m[0, grid.plot_index]
        indexes, sharing = (grid.plot_index, grid.gauge_index, grid.zone_index), None
        placement = Placement(*indexes, grid.elevation_m, grid.slope_degrees, depth, grid.distance_to_water_m)
        if layout.shared:
            sharing = Sharing.by(inheritance.column_of_cell if inheritance else grid.plot_index)
            rings = (grid.distance_to_water_m // RING_M).astype(np.int64)
            for labels in (grid.plot_index, grid.gauge_index, site.schedule.treatments(month)[grid.zone_index], rings):
                sharing = sharing.split(labels)
            plot, gauge, zone = (values[sharing.first_cells] for values in indexes)
            placement = Placement(
                plot,
                gauge,
                zone,
                *elevation_and_slope(grid, sharing),
                *map(sharing.mean, (depth, grid.distance_to_water_m)),
            )
        return cls(InitialState.of(site, routes_runoff=grid.terrain is not None), placement, sharing, inheritance)

    def tile(self, block: Block) -> Callable[[], Tile]:
        placement = self.placement if self.sharing else self.placement.of(block.cells)
        if self.inheritance is None:
            return functools.partial(self.initial.tile, block, placement, self.sharing)
        columns = self.inheritance.column_of_cell[self.sharing.first_cells if self.sharing else block.cells]
        return functools.partial(
            self.initial.inherited, self.inheritance.state, columns, block, placement, self.sharing
        )

    @property
    def plant_count(self) -> int:
        if self.inheritance:
            state = self.inheritance.state
            return round(state.plant_count / state.first_column[-1] * len(self.placement.plot_index))
        return int(np.count_nonzero(self.initial.inventory.present, axis=1)[self.placement.plot_index].sum())

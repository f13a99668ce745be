"""What a plot type takes from its cells, at the start and whenever it splits (section 2.3)."""

from dataclasses import dataclass

from edysgrid.edys.landscape.type_runoff import mean_slope_degrees
from edysgrid.edys.site.maps.grid import Grid
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.state.sharing import Sharing
from edysgrid.engine.state.tiles import Tile


def elevation_and_slope(grid: Grid, sharing: Sharing) -> tuple[Floats, Floats]:
    slope = mean_slope_degrees(sharing, grid.slope_degrees) if grid.terrain else sharing.mean(grid.slope_degrees)
    return sharing.mean(grid.elevation_m), slope


@dataclass(frozen=True, eq=False)
class TypeSplit:
    sharing: Sharing
    zone_index: Integers
    """A type may span zones, but only those that are treated alike, so any of its cells can speak for it."""
    ground: tuple[Floats, Floats] | None
    """The first elevation and slope, if any type has split."""

    @classmethod
    def to(cls, sharing: Sharing, earlier: Sharing, grid: Grid) -> "TypeSplit":
        ground = None if sharing is earlier else elevation_and_slope(grid, sharing)
        return cls(sharing, grid.zone_index[sharing.first_cells], ground)

    def apply(self, tile: Tile) -> None:
        """Only the types that have lost or gained cells take a new slope."""
        assert tile.sharing
        changed = self.sharing.cell_counts != tile.sharing.cell_counts[self.sharing.parents_in(tile.sharing)]
        tile.split_columns(self.sharing)
        columns = tile.columns
        columns["zone_index"] = self.zone_index
        if self.ground:
            elevation, slope = self.ground
            columns["elevation"][changed] = (elevation + columns["surface_shift"] / 1000)[changed]
            columns["slope"][changed] = slope[changed]

"""One storm routed over an elevation raster, beside Landlab's multiple-direction accumulation of water alone."""

from pathlib import Path

import click
import numpy as np
import rasterio
from landlab import RasterModelGrid
from landlab.components import FlowAccumulator
from landlab.components.flow_accum.cfuncs import _accumulate_to_n
from timing import least_cpu_s, machine

from edysgrid.edys.constants import Constants
from edysgrid.edys.landscape.routing import Load, Loss, Surface, route_event
from edysgrid.edys.landscape.terrain import Drainage, Terrain

RUNOFF_MM, BARE_GROUND = 2.0, 0.5


def edysgrid_s(elevation: np.ndarray, spacing_m: float) -> tuple[float, float]:
    """The kernel, with arrays as a run at cell resolution holds them; and the filling and sorting before it."""
    inside = np.isfinite(elevation)
    terrain, cells = Terrain.of(inside, elevation, spacing_m, spacing_m), int(inside.sum())
    drainage = Drainage.over(terrain, elevation[inside], fill_pits=True)
    nodes, surfaces = len(drainage.level_m), Surface.zeros(cells)
    surfaces["litter_mobility"] = surfaces["soil_mobility"] = 1
    surfaces["litter"], surfaces["soil"] = [200, 20, 3, 1, 0.1, 0.1, 0, 0], [900, 100, 5, 70, 8, 1, 1, 25]
    water, losses, loads = np.zeros(nodes), Loss.zeros(cells), Load.zeros(nodes)
    graph = (terrain.neighbours, terrain.distances_m, drainage.elevation_m, drainage.level_m, drainage.order)
    ground, constants = (np.arange(cells), np.full(cells, BARE_GROUND), surfaces), Constants().as_record()[0]

    def refill() -> None:
        water[:cells], water[cells:], losses[:], loads[:] = RUNOFF_MM, 0, 0, 0

    kernel = least_cpu_s(lambda: route_event(*graph, *ground, water, losses, loads, constants), refill)
    assert np.isclose(water[cells:].sum(), RUNOFF_MM * cells) and loads["soil"][cells:].any()
    return kernel, least_cpu_s(lambda: Drainage.over(terrain, elevation[inside], fill_pits=True))


def landlab_s(elevation: np.ndarray, spacing_m: float) -> tuple[float, float]:
    """The kernel, and the whole step with directions and sorting. It fills no pits."""
    grid = RasterModelGrid(elevation.shape, xy_spacing=spacing_m)
    grid.add_field("topographic__elevation", np.nan_to_num(elevation), at="node")
    grid.status_at_node[np.isnan(elevation).ravel()] = grid.BC_NODE_IS_CLOSED
    accumulator = FlowAccumulator(grid, flow_director="MFD", diagonals=True)
    whole = least_cpu_s(accumulator.run_one_step, repeats=1)
    fields = ("flow__upstream_node_order", "flow__receiver_node", "flow__receiver_proportions")
    order, receivers, shares = (grid.at_node[name] for name in fields)
    area, discharge = np.ones((2, elevation.size))
    return least_cpu_s(lambda: _accumulate_to_n(*receivers.shape, order, receivers, shares, area, discharge)), whole


@click.command(help=__doc__)
@click.argument("raster", type=click.Path(exists=True, path_type=Path))
def main(raster: Path) -> None:
    with rasterio.open(raster) as source:
        elevation, spacing_m = source.read(1, masked=True).astype(float).filled(np.nan), source.res[0]
    cells = np.isfinite(elevation).sum()
    ours, sorting, theirs, their_step = (
        seconds / cells * 1e9 for measure in (edysgrid_s, landlab_s) for seconds in measure(elevation, spacing_m)
    )
    click.echo(f"{machine()}; {cells:,} cells")
    click.echo(f"Kernel: {ours:.0f} ns a cell, {ours / theirs:.2f} of Landlab's {theirs:.0f} ns")
    whole = ours + sorting
    click.echo(f"With filling and sorting: {whole:.0f} ns, {whole / their_step:.3f} of Landlab's {their_step:,.0f} ns")


if __name__ == "__main__":
    main()

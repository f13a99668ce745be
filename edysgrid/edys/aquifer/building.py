"""A flow model of one unconfined layer under the domain, from a few keys. Lengths are in metres, and times in days."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from edysgrid.edys.aquifer.settings import AquiferKeys
from edysgrid.edys.site.maps.cells import Cells
from edysgrid.engine.state.months import DAYS_A_YEAR
from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError
from edysgrid.modflow.program import flopy

USUAL_STACKS_TO_A_SIDE = 50
MOST_STACKS = 1_000_000
MARGIN_GROWTH = 1.2
# Water that stands above the ground runs off at this share of its depth a day.
SEEPAGE_PER_DAY = 0.1
_EDGES = {"north": np.s_[:1, :], "south": np.s_[-1:, :], "west": np.s_[:, :1], "east": np.s_[:, -1:]}


@dataclass(frozen=True, eq=False)
class _Mesh:
    heights_m: Floats
    widths_m: Floats
    west_m: float
    south_m: float
    stack_of_cell: Any
    """Rows, and columns."""

    def means(self, values: Floats) -> Floats:
        """Of the cells over each stack. One that has none takes the nearest's."""
        shape = (len(self.heights_m), len(self.widths_m))
        stack = np.ravel_multi_index(self.stack_of_cell, shape)
        counts, sums = (np.bincount(stack, each, math.prod(shape)).reshape(shape) for each in (None, values))
        nearest = distance_transform_edt(counts == 0, return_distances=False, return_indices=True)
        return (sums / np.maximum(counts, 1))[tuple(nearest)]


def write_flow_model(
    keys: AquiferKeys, cells: Cells, ground_m: Floats, depth_m: Floats, days: int, folder: Path
) -> None:
    """Its origin is in metres too, whatever the units of the CRS."""
    mesh = _mesh(keys, cells)
    ground, heads = mesh.means(ground_m), mesh.means(ground_m - depth_m)
    height, width = np.meshgrid(mesh.heights_m, mesh.widths_m, indexing="ij")
    places = np.stack([np.zeros_like(heads, int), *np.indices(heads.shape)], axis=-1)

    def entries(where: Any, *values: Floats) -> list[tuple[Any, ...]]:
        ids = map(tuple, places[where].reshape(-1, 3).tolist())
        return list(zip(ids, *(each[where].ravel().tolist() for each in values), strict=True))

    fixed, inflow = [], keys.leakage_mm_year / 1000 / DAYS_A_YEAR * height * width
    for side, edge in _EDGES.items():
        along, across = (width, height) if side in ("north", "south") else (height, width)
        conductance = keys.conductivity_m_day * keys.thickness_m * along / (across / 2)
        fixed += entries(edge, heads, conductance) * (side in keys.fixed_head)
        inflow[edge] += keys.inflow_m3_day.get(side, 0.0) * along[edge] / along[edge].sum()  # type: ignore[call-overload]
    with flopy() as package:
        mf6 = package.mf6
        simulation = mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
        simulation.simulation_data.float_precision, simulation.simulation_data.float_characters = 15, 23
        simulation.simulation_data.write_headers = False
        mf6.ModflowTdis(simulation, time_units="days", perioddata=[(days, 1, 1.0)])
        flow = mf6.ModflowGwf(simulation, modelname="aquifer", newtonoptions="NEWTON UNDER_RELAXATION")
        closure = {"outer_dvclose": 1e-5, "inner_dvclose": 1e-7, "rcloserecord": 1e-3}
        mf6.ModflowIms(simulation, complexity="moderate", outer_maximum=200, inner_maximum=500, **closure)
        sizes = {"nrow": len(heads), "ncol": heads.shape[1], "delr": mesh.widths_m, "delc": mesh.heights_m}
        origin = {"xorigin": mesh.west_m, "yorigin": mesh.south_m}
        # The top is above the ground, so that storage does not end where seepage begins.
        heights = {"top": ground + keys.thickness_m, "botm": heads - keys.thickness_m}
        mf6.ModflowGwfdis(flow, length_units="meters", **heights, **sizes, **origin)
        mf6.ModflowGwfic(flow, strt=heads)
        mf6.ModflowGwfnpf(flow, icelltype=1, k=keys.conductivity_m_day)
        mf6.ModflowGwfsto(flow, iconvert=1, ss=0.0, sy=keys.specific_yield, transient={0: True})
        seepage = entries(np.s_[:], ground, SEEPAGE_PER_DAY * height * width)
        mf6.ModflowGwfdrn(flow, stress_period_data=seepage, pname="seepage")
        if fixed:
            mf6.ModflowGwfghb(flow, stress_period_data=fixed, pname="fixed_head")
        if inflow.any():
            rates = entries(inflow != 0, inflow / (height * width))
            mf6.ModflowGwfrch(flow, stress_period_data=rates, pname="inflow")
        simulation.write_simulation(silent=True)


def _mesh(keys: AquiferKeys, cells: Cells) -> _Mesh:
    raster = cells.raster
    assert raster
    (rows, columns), (width_m, height_m) = np.nonzero(cells.inside), raster.cell_size_m()
    unit_m, spans = width_m / raster.transform.a, (np.ptp(rows) + 1, np.ptp(columns) + 1)
    lengths_m = np.multiply(spans, (height_m, width_m))
    size_m = keys.cell_size_m or max(lengths_m.max() / USUAL_STACKS_TO_A_SIDE, min(height_m, width_m))
    counts = np.ceil((lengths_m / size_m).round(6))
    if counts.prod() > MOST_STACKS:
        raise InputError(f"{cells.scenario}: the aquifer would have over {MOST_STACKS:,} cells. Raise its cell_size_m.")
    sizes, stack_of_cell = [], []
    for index, span, length_m, count in zip((rows, columns), spans, lengths_m, counts.astype(int), strict=True):
        step_m = length_m / count
        margin = _margin(step_m, keys.margin_m)
        sizes.append(np.concatenate([margin[::-1], np.full(count, step_m), margin]))
        stack_of_cell.append(len(margin) + ((index - index.min() + 0.5) * count // span).astype(int))
    place = raster.transform
    west, south = place.c + place.a * columns.min(), place.f + place.e * (rows.max() + 1)
    return _Mesh(
        sizes[0], sizes[1], west * unit_m - keys.margin_m, south * unit_m - keys.margin_m, tuple(stack_of_cell)
    )


def _margin(step_m: float, margin_m: float) -> Floats:
    """Widths that grow outwards, and add up to the margin."""
    count = math.ceil(math.log1p(margin_m / step_m * (1 - 1 / MARGIN_GROWTH)) / math.log(MARGIN_GROWTH))
    widths = MARGIN_GROWTH ** np.arange(count)
    return widths * margin_m / max(widths.sum(), 1.0)

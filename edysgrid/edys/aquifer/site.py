"""A scenario's aquifer: its flow model, its place under the domain, its wells and its first heads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from edysgrid.edys.aquifer.building import write_flow_model
from edysgrid.edys.aquifer.calendar import Calendar
from edysgrid.edys.aquifer.first_heads import find_first_heads
from edysgrid.edys.aquifer.flow import Flow
from edysgrid.edys.aquifer.regridding import Regridding, place_grid
from edysgrid.edys.aquifer.wells import PlacedWell, place_wells
from edysgrid.edys.settings import MAX_DEPTH_TO_WATER_M, Groundwater
from edysgrid.edys.site.maps.grid import Grid
from edysgrid.engine.scratch import scratch_folder
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Variable, of_landscape
from edysgrid.errors import InputError, listing
from edysgrid.modflow.flow_model import FlowModel
from edysgrid.modflow.program import find_library
from edysgrid.store.earlier_state import EarlierState

HEADS, UNSETTLED = "aquifer_head", "aquifer_unsettled"
MOST_STABLE_RESPONSE_M_MM = 0.03
# More than this, for most cells, is taken for another datum or other units.
MOST_FLOODING_M = 10.0
_REFUSED = {
    "uzf": "UZF would simulate the soil and plants a second time. Give its recharge as RCH",
    "csub": "the state of CSUB cannot be kept in a checkpoint. Remove it",
}


@dataclass(frozen=True, eq=False)
class Aquifer:
    flow: Flow
    regridding: Regridding
    wells: list[PlacedWell]
    ground_m: Floats
    """For each cell, the height from which its depth to water is measured."""
    response: Floats
    persistence: Floats
    """These two are as in `FirstHeads`, but for each cell."""
    first_state: dict[str, Floats]

    def depth_m(self, state: Floats) -> Floats:
        """For each cell; negative where the head is above the ground. Over a dry stack there is no water table."""
        depth = self.ground_m - self.regridding.in_cells(self.flow.water_table_m(state))
        return np.nan_to_num(depth, nan=MAX_DEPTH_TO_WATER_M).clip(max=MAX_DEPTH_TO_WATER_M)

    @property
    def first_depth_m(self) -> Floats:
        return self.depth_m(self.first_state[HEADS]).clip(min=0)

    @property
    def variables(self) -> list[Variable]:
        heads, stacks = (len(self.first_state[name]) for name in (HEADS, UNSETTLED))
        return [
            of_landscape(
                HEADS,
                "m",
                "head in each of MODFLOW's cells; then the levels in its wells and lakes",
                "aquifer_cell",
                heads,
            ),
            of_landscape(
                UNSETTLED, "m3", "recharge, less uptake, that has yet to be passed on", "aquifer_stack", stacks
            ),
        ]

    @property
    def legend(self) -> dict[str, Any]:
        """What a run that starts from this one's checkpoints must know."""
        flow = self.flow
        return {"geometry": flow.geometry_digest, "files": flow.model.digest, "first_day": flow.calendar.first_day}

    @property
    def summary(self) -> list[str]:
        grid, depth = self.flow.model.grid, self.first_depth_m
        wet = depth[depth < MAX_DEPTH_TO_WATER_M]
        span = f"{wet.min():.2f} to {wet.max():.2f} m" if len(wet) else "dry"
        name = "built from its keys" if self.flow.built_files else self.flow.model.source.name
        return [
            f"Aquifer: {name}, with {' x '.join(map(str, grid.shape))} cells and {grid.is_active.sum():,} active",
            f"Depth to water: from the aquifer, at first {span}",
            *(f"Well {well.name!r}: {_pumping(well)}" for well in self.wells),
        ]


def _pumping(well: PlacedWell) -> str:
    if not (months := list(well.wanted_m3)):
        return "it does not pump in these years"
    what = (
        f"the package {well.package}"
        if well.package
        else f"{sum(well.wanted_m3.values()):,.0f} m3 from layer {well.layer + 1}"
    )
    return f"{what}, in {len(months)} months from {months[0]} to {months[-1]}"


def read_aquifer(
    keys: Groundwater, grid: Grid, months: list[Month], depth_m: Floats | None, earlier: EarlierState | None
) -> Aquifer:
    """`depth_m` is each cell's at the start, if the scenario gives it."""
    cells, scenario, notes = grid.cells, grid.cells.scenario, grid.cells.notes
    if cells.raster is None:
        raise InputError(f"{scenario}: an aquifer needs to know where each plot lies. Add landscape.plots.")
    library = find_library(keys.mf6, scenario)
    model, built_files = _flow_model(keys, grid, months, depth_m)
    regridding = Regridding(model.grid, cells)
    calendar = Calendar.of(model, months, _first_day(earlier, model, months, notes) if keys.flow_model else None, notes)
    flow = Flow(model, built_files, calendar, library, keys.keep_files, scenario)
    if not regridding.cover[model.grid.stacks].any():
        raise InputError(f"{model.source}: the flow model does not cover the domain, under which no cell is active.")
    state, response, persistence, packages = find_first_heads(flow, regridding.cover, notes)
    notes += _notes(flow, regridding.cover, response, packages)
    wells = place_wells(keys.well, model.grid, flow.half_full_layer(state), packages, months, scenario)
    ground_m = _ground_m(flow, regridding, grid, state, depth_m)
    first = {HEADS: state, UNSETTLED: np.zeros(len(model.grid.top))}
    first = _inherited(earlier, flow, first, notes) if earlier else first
    return Aquifer(flow, regridding, wells, ground_m, regridding.means(response), regridding.means(persistence), first)


def _flow_model(
    keys: Groundwater, grid: Grid, months: list[Month], depth_m: Floats | None
) -> tuple[FlowModel, dict[str, bytes]]:
    scenario, unplaced = grid.cells.scenario, keys.model_copy(update={"crs": None})
    if keys.flow_model:
        model = FlowModel.read(keys.flow_model, unplaced, scenario)
        for kind in _REFUSED.keys() & model.packages.values():
            raise InputError(f"{model.source}: {_REFUSED[kind]}.")
        return replace(model, grid=place_grid(model, keys.crs, grid.cells)), {}
    assert keys.aquifer and depth_m is not None and grid.cells.raster
    with scratch_folder() as folder:
        days = sum(month.days for month in months) + 1
        write_flow_model(keys.aquifer, grid.cells, grid.elevation_m, depth_m, days, folder)
        model, files = FlowModel.read(folder, unplaced, scenario), {p.name: p.read_bytes() for p in folder.iterdir()}
    return replace(model, grid=place_grid(model, None, replace(grid.cells, notes=[]))), files


def _notes(flow: Flow, cover: Floats, response: Floats, packages: dict[str, str]) -> list[str]:
    grid, notes = flow.model.grid, []
    beneath_m2, is_active = cover * grid.area_m2, grid.is_active.any(axis=0)
    if own := [name for name, kind in packages.items() if kind in ("rch", "evt") and not flow.built_files]:
        notes.append(
            f"Under the domain, drainage and uptake replace the flow model's own recharge and evapotranspiration "
            f"({listing(own)}), which stay elsewhere"
        )
    if share := beneath_m2[~is_active].sum() / beneath_m2.sum():
        notes.append(
            f"{share:.1%} of the domain lies over inactive cells. It has no water table, and drains to the nearest "
            "active ones"
        )
    if share := beneath_m2[is_active & (response > MOST_STABLE_RESPONSE_M_MM)].sum() / beneath_m2.sum():
        notes.append(
            f"Under {share:.1%} of the domain, taking 10 mm of water lowers the table by more than "
            f"{10 * MOST_STABLE_RESPONSE_M_MM:g} m. It may swing from month to month where it is shallow. Check the "
            "specific yield, and that the top layer is convertible"
        )
    return notes


def _ground_m(flow: Flow, regridding: Regridding, grid: Grid, state: Floats, depth_m: Floats | None) -> Floats:
    """A measured depth comes first, for a model's heads may be metres out. Then the elevation raster, then its top."""
    model, table_m = flow.model, regridding.in_cells(flow.water_table_m(state))
    top_m = regridding.in_cells(np.where(model.grid.is_active.any(axis=0), model.grid.top * model.length_m, np.nan))
    ground_m = grid.elevation_m if grid.terrain else top_m
    if depth_m is not None:
        return np.where(np.isnan(table_m), ground_m, table_m + depth_m)
    flooding_m, apart_m = (
        np.median(each[known]) if (known := ~np.isnan(each)).any() else 0
        for each in (table_m - ground_m, ground_m - top_m)
    )
    if flooding_m > MOST_FLOODING_M:
        raise InputError(
            f"{flow.scenario}: in most cells the flow model's first heads are {flooding_m:,.0f} m or more above the "
            "ground. Check its units and datum, or give the first depth to water as groundwater.depth."
        )
    if abs(apart_m) > 1:
        grid.cells.notes.append(
            f"Depths are measured from landscape.elevation, which is typically {abs(apart_m):,.1f} m "
            f"{'above' if apart_m > 0 else 'below'} the flow model's top. If the datums differ, give groundwater.depth"
        )
    return ground_m


def _first_day(earlier: EarlierState | None, model: FlowModel, months: list[Month], notes: list[str]) -> float | None:
    """A model with no date goes on through its stress periods, if the run continues one that had the same files."""
    if not earlier or model.start_date or not (then := earlier.legend.get("aquifer")):
        return None
    if then["files"] == model.digest and months[0].year == earlier.year + 1:
        return then["first_day"]
    notes.append(f"The flow model has no START_DATE_TIME, so its stress periods count afresh from {months[0]}")
    return None


def _inherited(earlier: EarlierState, flow: Flow, own: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    kept = earlier.landscape()
    geometry = earlier.legend.get("aquifer", {}).get("geometry")
    if geometry == flow.geometry_digest and all(kept[n].shape == own[n].shape for n in own):
        return {name: kept[name] for name in own}
    other = "an aquifer with another grid or other first heads" if "aquifer" in earlier.legend else "no aquifer"
    notes.append(f"initial_state has {other}, so this one starts from its own first heads")
    return own

"""From a scenario's site and grid to something that the engine can run."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from edysgrid.edys.initial import InitialState
from edysgrid.edys.landscape.runoff import Runoff
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.site.grid import Grid
from edysgrid.edys.site.survey import Site
from edysgrid.edys.variables import DEFAULT_OUTPUTS, REGISTRY, Column, Plant
from edysgrid.engine.layout import Block, Layout
from edysgrid.engine.records import Floats, Integers, Records
from edysgrid.engine.simulation import Simulation
from edysgrid.engine.tiles import Tile


def prepare(settings: EdysSettings, site: Site, grid: Grid) -> Simulation:
    plots, used, species, biomass, forcing = site.plots, site.used, site.species, site.biomass, site.forcing
    initial = InitialState.of(site, routes_runoff=grid.terrain is not None)
    processes = initial.processes
    layout = Layout(grid.domain, settings.engine.tile)
    terrain, fill_pits = grid.terrain, settings.landscape.pits == "fill"
    plant_count = int(np.count_nonzero(biomass, axis=1)[grid.plot_index].sum())

    def initial_tile(block: Block) -> Callable[[], Tile]:
        fields: tuple[Any, ...] = (grid.plot_index, grid.elevation_m, grid.slope_degrees)
        return functools.partial(initial.tile, block, *(values[block.cells] for values in fields))

    return Simulation(
        registry=REGISTRY,
        layout=layout,
        species=species,
        months=site.months,
        processes=processes,
        landscape=None
        if terrain is None
        else functools.partial(Runoff, layout, terrain, fill_pits, processes.constants),
        initial_tile=initial_tile,
        state_bytes=layout.size * Column.dtype().itemsize + plant_count * Plant.dtype().itemsize,
        default_outputs=DEFAULT_OUTPUTS,
        files=_files(settings) | {f"parameters.{name}": path for name, path in site.parameters.files.items()},
        summary=[
            *_replaced(site.parameters.replaced_constants),
            *grid.notes,
            f"Domain: {layout.size:,} columns in {len(used):,} plots",
            f"Soils: {', '.join(dict.fromkeys(plots.soil_names[plot] for plot in used))}",
            f"Species: {', '.join(species)} ({plant_count / layout.size:.1f} to a column)",
            *_bare_plots(plots.numbers[used], biomass[used]),
            f"Precipitation: {forcing.weather['precipitation_mm'].sum() / settings.years:.0f} mm a year",
            *_snow(forcing.weather[:12]),
            _groundwater(settings, forcing.depth_to_water_m[:, used]),
            _runoff(grid, fill_pits),
        ],
    )


def _files(settings: EdysSettings) -> dict[str, Path]:
    sections = ("landscape", "weather", "groundwater")
    keys = {f"{section}.{key}": value for section in sections for key, value in getattr(settings, section)}
    return {key: value for key, value in keys.items() if isinstance(value, Path)}


def _replaced(constants: list[str]) -> list[str]:
    return [f"The scenario replaces these constants of the set: {', '.join(constants)}"] if constants else []


def _bare_plots(numbers: Integers, biomass: Floats) -> list[str]:
    bare = numbers[~biomass.any(axis=1)].tolist()
    shown = ", ".join(map(str, bare[:20])) + (", ..." if len(bare) > 20 else "")
    return [f"Plots with no plants: {shown}"] if bare else []


def _snow(year: Records) -> list[str]:
    months = [f"{month.month} (melting {month.snow_melt_mm_day:g} mm a day)" for month in year if month.snows]
    return [f"Snow falls in months: {', '.join(months)}"] if months else []


def _groundwater(settings: EdysSettings, depth_m: Floats) -> str:
    if settings.groundwater.depth is None:
        return "Depth to water: no water table"
    return f"Depth to water: {depth_m.min():.2f} to {depth_m.max():.2f} m"


def _runoff(grid: Grid, fill_pits: bool) -> str:
    if grid.terrain is None:
        return "Runoff: not routed, for there is no elevation raster"
    span = f"{grid.elevation_m.min():.0f} to {grid.elevation_m.max():.0f} m"
    return f"Runoff: routed over elevations of {span}, with pits {'filled' if fill_pits else 'kept'}"

"""A sixth model, outside the package: snow falls, melts, and drifts to the east."""

import functools
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from edysgrid.engine.execution.memory import Footprint
from edysgrid.engine.state.layout import Layout
from edysgrid.engine.state.months import months_of
from edysgrid.engine.state.records import Record
from edysgrid.engine.state.registry import Registry, flux, state
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.engine.stepping.steps import Answers, ColumnLoop, exchange
from edysgrid.engine.stepping.tabulation import MonthlyTable, Strata, Tabulation, quantities_of
from edysgrid.inputs.example_files import write_files
from edysgrid.inputs.settings import Settings, Share
from edysgrid.models import ModelDescription
from edysgrid.outputs.displays.maps import of_variable
from edysgrid.outputs.report.common import titled_sections, variable_maps
from edysgrid.outputs.report.contents import Report
from edysgrid.outputs.tables import read_table

ROWS, COLUMNS = 3, 4


class Keys(Settings):
    model: Literal["snowpack"]
    snowfall_mm: float = 10
    melt_share: Share = 0.5
    drift_share: Share = 0


class Column(Record):
    snow: float = state("mm", "water in the snow pack", stock_of="water")
    snowfall: float = flux("mm", "snowfall", into="water")
    melt: float = flux("mm", "melt", out_of="water")
    net_drift: float = flux("mm", "snow blown in, less that blown out", into="water")
    water_stock: float = state("mm", "all water")
    water_residual: float = flux("mm", "change in water, less net inflow")


REGISTRY = Registry.of(Column)


def _rates(keys, tile, month):
    return keys.snowfall_mm, keys.melt_share


def _same_everywhere(columns, populations, first, index, rates):
    return rates


column_step = ColumnLoop(_rates, _same_everywhere, reads="").step


@column_step(writes="snow snowfall")
def fall(column, populations, rates):
    """The same depth falls each month."""
    column.snow += rates[0]
    column.snowfall += rates[0]


@column_step(writes="snow melt")
def thaw(column, populations, rates):
    """A share of the pack melts."""
    column.melt += column.snow * rates[1]
    column.snow *= 1 - rates[1]


def _blow(layout, month, offers):
    leaving = layout.gather(offers).reshape(ROWS, COLUMNS)
    return Answers(layout.scatter((np.pad(leaving, ((0, 0), (1, 0)))[:, :-1] - leaving).ravel()))


@exchange(
    offer=lambda keys, tile, month: tile.columns["snow"] * keys.drift_share,
    solver=lambda keys, layout: functools.partial(_blow, layout),
    writes="snow net_drift",
)
def drift(keys, tile, month, change):
    """A share of the pack blows into the next cell to the east."""
    tile.columns["snow"] += change
    tile.columns["net_drift"] += change


def _bare(block):
    return Tile.without_species(block, Column.zeros(len(block.cells)))


def prepare(keys, scenario):
    centres = {"y": 4e6 - 10.0 * np.arange(ROWS), "x": 4e5 + 10.0 * np.arange(COLUMNS)}
    layout = Layout(xr.DataArray(np.ones((ROWS, COLUMNS), bool), centres).rio.write_crs(32611), keys.engine.tile)
    strata = Strata(np.zeros(layout.size, np.int32), np.array([100.0]), {"landscape": {}})
    return keys, Simulation(
        registry=REGISTRY,
        layout=layout,
        months=months_of(keys.start, keys.years),
        inputs=keys,
        landscape=layout,
        initial_tile=lambda block: functools.partial(_bare, block),
        tabulation=Tabulation((MonthlyTable("snow", quantities_of(REGISTRY, "snow", "melt")),), strata),
        legend={"model": keys.model, "species": [], "grid": [ROWS, COLUMNS]},
        footprint=Footprint(tuple(Column.dtype().itemsize * len(block.cells) for block in layout.blocks), 0, 0),
        default_outputs=("snow", "melt", "water_residual"),
    )


def write_example(folder, with_tables):
    return write_files(folder, {"scenario.toml": b'model = "snowpack"\nstart = 2001\nyears = 1\nengine.tile = 2\n'})


def headlines(run):
    return pd.Series({"Melt (mm a year)": read_table(run, "snow")["melt_mm"].sum() / len(run.years)})


REPORT = Report(
    lambda runs: titled_sections(runs, headlines, {"Snow": list(variable_maps(runs, of_variable, "snow"))}), headlines
)

SNOWPACK = ModelDescription(
    name="snowpack",
    source="a bucket of snow",
    settings=Keys,
    prepare=prepare,
    steps=(fall, thaw, drift),
    write_example=write_example,
    report="snowpack:REPORT",
)

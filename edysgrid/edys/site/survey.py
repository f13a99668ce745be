"""All that a scenario says of its plots, read and checked."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.edys.forcing import Forcing, read_weather
from edysgrid.edys.parameters.loading import ParameterSet, load_parameters
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.site.grid import Grid, read_grid
from edysgrid.edys.site.groundwater import read_depth_to_water
from edysgrid.edys.site.plot_table import PlotTable, read_plot_table
from edysgrid.edys.site.vegetation import read_biomass
from edysgrid.engine.months import Month, months_of
from edysgrid.engine.records import Floats, Integers


@dataclass(frozen=True, eq=False)
class Site:
    """It travels to the workers, so it holds nothing as large as the grid."""

    parameters: ParameterSet
    plots: PlotTable
    used: Integers
    """The rows of the plots that have cells."""
    species: tuple[str, ...]
    biomass: Floats
    """By plot and species: above ground for trees, and clippable for the rest (3.4.1)."""
    months: list[Month]
    forcing: Forcing
    spin_up_years: int


def read_site(settings: EdysSettings, scenario: Path) -> tuple[Site, Grid]:
    months, years = months_of(settings.start, settings.years), range(settings.start, settings.start + settings.years)
    parameters = load_parameters(settings.parameters, settings.overrides, scenario, settings.constants)
    plots = read_plot_table(settings.landscape.plot_table, parameters)
    grid = read_grid(settings.landscape, plots, scenario)
    used = np.unique(grid.plot_index)
    species, biomass = read_biomass(settings.landscape.biomass, plots, parameters)
    forcing = Forcing(
        settings.start,
        read_weather(settings.weather, parameters, months),
        read_depth_to_water(settings.groundwater, plots, used, years),
    )
    return Site(parameters, plots, used, species, biomass, months, forcing, settings.spin_up_years), grid

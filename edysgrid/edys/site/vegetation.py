"""Each plot's first vegetation."""

from pathlib import Path

import numpy as np

from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.engine.records import Floats
from edysgrid.errors import InputError
from edysgrid.inputs.tables import read_table

MAX_BIOMASS_G_M2 = 1e6


def read_biomass(path: Path, plots: PlotTable, parameters: ParameterSet) -> tuple[tuple[str, ...], Floats]:
    """The species named, in alphabetical order, and their biomass (g/m2) by plot and species."""
    table = read_table(path, ["plot", "species", "biomass_g_m2"])
    if not len(table):
        raise InputError(
            f"{path}: there are no rows below the header. For bare ground, give any species a biomass of 0."
        )
    known = parameters.names("species")
    named = [known[index] for index in table.choices("species", known, "species in the parameter set")]
    rows = plots.rows_for(table)
    table.require_unique(plot=rows.tolist(), species=named)
    codes = sorted(set(named))
    biomass = np.zeros((len(plots.numbers), len(codes)))
    biomass[rows, np.searchsorted(codes, named)] = table.numbers("biomass_g_m2", 0, MAX_BIOMASS_G_M2)
    return tuple(codes), biomass

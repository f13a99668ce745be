"""The state at the start of a run (section 2.6). It is made once for each plot, and copied to its cells."""

from dataclasses import dataclass

import numpy as np

from edysgrid.edys.components import (
    ADULT_COMPONENTS,
    ADULTS,
    COARSE_ROOTS,
    FINE_ROOTS,
    LAYERS,
    SEED_BANK,
    SEEDS,
    STEMS,
    TRUNK,
)
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.species import root_curves, shading_matrix, species_records
from edysgrid.edys.plants.roots import deepest_rooting
from edysgrid.edys.processes import EdysProcesses
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.edys.site.potential import infer_potential
from edysgrid.edys.site.survey import Site
from edysgrid.edys.soil.profile import Profile, measure_profile, overlap
from edysgrid.edys.soil.water_table import Fringe, measure_fringe
from edysgrid.edys.variables import REGISTRY, Column, Plant
from edysgrid.engine.budgets import Budgets
from edysgrid.engine.compiled import kernel
from edysgrid.engine.layout import Block
from edysgrid.engine.months import months_of
from edysgrid.engine.records import Floats, Integers, Records, copy_records
from edysgrid.engine.tiles import Tile, first_plants

# For litter on a plot that has no plants to take it from.
BARE_LITTER_NITROGEN_G_G = 0.01


@dataclass(frozen=True, eq=False)
class InitialState:
    processes: EdysProcesses
    plots: PlotTable
    biomass: Floats
    root_curves: list[Floats]
    spin_up_years: int

    @classmethod
    def of(cls, site: Site, routes_runoff: bool) -> "InitialState":
        parameters, species = site.parameters, site.species
        processes = EdysProcesses(
            site.plots.parameters,
            species_records(parameters, species),
            shading_matrix(parameters, species),
            parameters.constants.as_record(),
            site.forcing,
            routes_runoff,
        )
        return cls(processes, site.plots, site.biomass, root_curves(parameters, species), site.spin_up_years)

    def tile(self, block: Block, plot_index: Integers, elevation_m: Floats, slope_degrees: Floats) -> Tile:
        plots, plot_of_cell = np.unique(plot_index, return_inverse=True)
        row, species = np.nonzero(self.biomass[plots])
        plants = self._plants(species, self.biomass[plots[row], species])
        types = Tile(block, self._columns(plots), plants, first_plants(np.bincount(row, minlength=len(plots))))
        infer_potential(types, self.processes.species, self.processes.constants[0])
        self._add_litter(types)
        self._add_water_and_roots(types)
        self._spin_up(types)
        tile = types.select(plot_of_cell, block)
        tile.columns["elevation"], tile.columns["slope"] = elevation_m, slope_degrees
        budgets = Budgets(REGISTRY)
        budgets.open(tile)
        budgets.take_stock(tile)
        return tile

    def _columns(self, plots: Integers) -> Records:
        columns, soils, constants = Column.zeros(len(plots)), self.plots.soils[plots], self.processes.constants[0]
        columns["plot_index"] = plots
        columns["layer_thickness"] = soils["thickness_mm"]
        columns["water_table_depth"] = self.processes.forcing.depth_to_water_m[0, plots]
        columns["past_precipitation"] = constants["usual_precipitation_mm"]
        active, nitrogen = constants["initial_active_share"], soils["nitrogen_g_m2"]
        columns["active_organic_matter"] = soils["organic_matter_g_m2"] * active
        columns["humus"] = soils["organic_matter_g_m2"] * (1 - active)
        columns["active_organic_nitrogen"] = nitrogen * active
        columns["humus_nitrogen"] = nitrogen * (1 - active)
        spread = nitrogen / np.maximum(nitrogen.sum(axis=1, keepdims=True), 1e-300)
        columns["mineral_nitrogen"] = constants["initial_mineral_nitrogen_g_m2"] * spread
        return columns

    def _plants(self, species: Integers, biomass: Floats) -> Records:
        plants, traits = Plant.zeros(len(species)), self.processes.species[species]
        allocation = traits["mature_allocation"]
        measured = allocation[:, STEMS:].sum(axis=1) + allocation[:, TRUNK] * traits["tree"]
        plants["species"] = species
        plants["biomass"][:, :ADULT_COMPONENTS] = plants["old_biomass"] = allocation * (biomass / measured)[:, None]
        short_lived = traits["annual"] | traits["biennial"]
        plants["biomass"][:, SEED_BANK] = biomass * short_lived * self.processes.constants["initial_seed_bank_ratio"]
        plants["tissue_nitrogen"] = plants["biomass"] * traits["nitrogen_g_g"]
        plants["cover_per_gram"] = 1 / traits["biomass_per_cover_g_m2"]
        return plants

    def _add_litter(self, tile: Tile) -> None:
        """Litter is like the plot's own stems and leaves."""
        mass, nitrogen = (
            np.bincount(tile.column_of_plant, tile.plants[name][:, STEMS : SEEDS + 1].sum(axis=1), len(tile.columns))
            for name in ("biomass", "tissue_nitrogen")
        )
        given = self.plots.initial["litter_g_m2"][tile.columns["plot_index"]]
        litter = np.where(np.isnan(given), mass * self.processes.constants["initial_litter_ratio"], given)
        concentration = np.where(mass > 0, nitrogen / np.maximum(mass, 1e-300), BARE_LITTER_NITROGEN_G_G)
        tile.columns["litter"], tile.columns["litter_nitrogen"] = litter, litter * concentration

    def _add_water_and_roots(self, tile: Tile) -> None:
        processes = self.processes
        _fill_profiles(
            tile.columns,
            tile.plants,
            tile.first_plant,
            processes.plots,
            processes.species,
            processes.constants[0],
            Profile.zeros(1)[0],
            Fringe.zeros(1)[0],
            np.nan_to_num(self.plots.initial["soil_moisture_share"]),
        )
        bounds = np.pad(np.cumsum(tile.columns["layer_thickness"], axis=1), ((0, 0), (1, 0)))[tile.column_of_plant]
        for species, (depths, roots_above) in enumerate(self.root_curves):
            rows = np.flatnonzero(tile.plants["species"] == species)
            above = np.interp(bounds[rows] / tile.plants["root_depth"][rows, ADULTS, None], depths, roots_above)
            shares = np.maximum(np.diff(above), 0.0)
            tile.plants["root_profile"][rows, COARSE_ROOTS] = tile.plants["root_profile"][rows, FINE_ROOTS] = shares

    def _spin_up(self, tile: Tile) -> None:
        """Each year the vegetation is put back, and so is free nitrogen, which would pile up and never settle."""
        inventory, nitrogen, budgets = tile.plants, tile.columns["mineral_nitrogen"].copy(), Budgets(REGISTRY)
        for _ in range(self.spin_up_years):
            tile.plants = copy_records(inventory)
            for month in months_of(self.processes.forcing.start_year, 1):
                budgets.open(tile)
                for step in self.processes.steps().values():
                    step(tile, month)
            tile.columns["mineral_nitrogen"] = nitrogen
        tile.plants = inventory


@kernel
def _fill_profiles(
    columns: Records,
    plants: Records,
    first_plant: Integers,
    plots: Records,
    species: Records,
    constants: Constants,
    profile: Profile,
    fringe: Fringe,
    moisture_share: Floats,
) -> None:
    """Soil starts in balance with the water table, or at the plot's moisture if that is wetter.

    Roots keep their layers drier than that balance, so those hold only one winter's capillary rise.
    """
    for cell in range(len(columns)):
        column, rooted_to = columns[cell], 0.0
        measure_profile(profile, column, plots[column.plot_index])
        measure_fringe(fringe, column, profile, constants)
        for index in range(first_plant[cell], first_plant[cell + 1]):
            plants[index].root_depth[ADULTS] = deepest_rooting(species[plants[index].species], profile, constants)
            rooted_to = max(rooted_to, plants[index].root_depth[ADULTS])
        for layer in range(LAYERS):
            wilting_point = profile.wilting_point[layer]
            risen = fringe.balance[layer] - wilting_point
            spent = max(risen - fringe.supply[layer] * constants.initial_rise_days, 0.0)
            risen -= spent * overlap(profile, layer, 0.0, rooted_to) / column.layer_thickness[layer]
            given = (profile.field_capacity[layer] - wilting_point) * moisture_share[column.plot_index]
            column.soil_water[layer] = wilting_point + max(given, risen)

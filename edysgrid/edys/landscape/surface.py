"""A tile's side of runoff: what its cells offer, and what erosion and deposition do to them (4.18 steps 5 to 11)."""

import numpy as np

from edysgrid.edys.components import LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.landscape.ledger import eroded_share
from edysgrid.edys.landscape.routing import (
    ERODIBLE_LAYERS,
    LITTER_MASS,
    LITTER_POOLS,
    SOIL_MASS,
    SOIL_POOLS,
    Surface,
)
from edysgrid.edys.landscape.runoff import Inflow, Reshaping, Shedding
from edysgrid.edys.plants.roots import LEAST_ROOT_DEPTH_MM
from edysgrid.edys.soil.infiltration import infiltrate, percolate
from edysgrid.edys.soil.profile import Profile, measure_profile
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.compiled import kernel
from edysgrid.engine.records import Floats, Integers, Records
from edysgrid.engine.tiles import Tile

# The lowest layers never erode, so that a profile always keeps a seedbed.
LASTING_LAYERS = 2


def _top_layers(columns: Records) -> tuple[Integers, Integers]:
    """Indexes that pick each column's highest layers."""
    top = np.argmax(columns["layer_thickness"] > 0, axis=1)
    return np.arange(len(columns))[:, None], top[:, None] + np.arange(ERODIBLE_LAYERS)


def describe_surface(tile: Tile, plots: Records) -> Shedding:
    columns, plot = tile.columns, tile.columns["plot_index"]
    cells, layers = _top_layers(columns)
    not_rock = plots["field_capacity"][plot[:, None], layers] > 0
    erodible = np.logical_and.accumulate(not_rock & (layers < LAYERS - LASTING_LAYERS), axis=1)
    surfaces = Surface.zeros(len(columns))
    surfaces["litter_mobility"] = plots["litter_mobility"][plot]
    surfaces["soil_mobility"] = plots["soil_mobility"][plot]
    surfaces["thickness_mm"] = columns["layer_thickness"][cells, layers] * erodible
    for pool, name in enumerate(LITTER_POOLS):
        surfaces["litter"][:, pool] = columns[name]
    for pool, name in enumerate(SOIL_POOLS):
        surfaces["soil"][:, :, pool] = columns[name][cells, layers]
    daily = (columns["daily_runoff"].copy(), columns["daily_bare_ground"].copy())
    return Shedding(columns["elevation"].copy(), columns["surface_shift"].copy(), surfaces, *daily)


def receive_runoff(tile: Tile, inflow: Inflow, plots: Records, constants: Records) -> None:
    change = np.zeros(len(tile.columns))
    if inflow.reshaping:
        _move_litter(tile.columns, inflow.reshaping)
        _move_soil(tile.columns, inflow.reshaping)
        change = inflow.reshaping.elevation_change_mm
    elif not inflow.ponded_mm.any():
        return
    profile = Profile.zeros(1)[0]
    _settle(tile.columns, tile.plants, tile.first_plant, plots, constants[0], profile, change, inflow.ponded_mm)


def _move_litter(columns: Records, reshaping: Reshaping) -> None:
    for pool, name in enumerate(LITTER_POOLS):
        lost, gained = columns[name] * reshaping.losses["litter_share"], reshaping.deposits["litter"][:, pool]
        columns[name] = columns[name] - lost + gained
        material = "litter" if name in LITTER_MASS else "nitrogen"
        columns[f"{material}_eroded"] += lost
        columns[f"{material}_deposited"] += gained


def _move_soil(columns: Records, reshaping: Reshaping) -> None:
    surfaces, losses, deposits = reshaping.surfaces, reshaping.losses, reshaping.deposits
    before, share = _top_layers(columns), eroded_share(surfaces, losses)
    thickness = columns["layer_thickness"]
    thickness[before] -= losses["soil_mm"]
    top = np.arange(len(columns)), np.argmax(thickness > 0, axis=1)
    thickness[top] += deposits["sediment_mm"]
    for pool, name in enumerate(SOIL_POOLS):
        lost, gained = columns[name][before] * share, deposits["soil"][:, pool]
        columns[name][before] -= lost
        columns[name][top] += gained
        material = "organic_matter" if name in SOIL_MASS else "nitrogen"
        columns[f"{material}_eroded"] += lost.sum(axis=1)
        columns[f"{material}_deposited"] += gained
    columns["elevation_change"] += reshaping.elevation_change_mm
    columns["elevation"] += reshaping.elevation_change_mm / 1000
    columns["surface_shift"] += reshaping.elevation_change_mm
    if reshaping.slope_degrees is not None:
        columns["slope"] = reshaping.slope_degrees


@kernel
def _settle(
    columns: Records,
    plants: Records,
    first_plant: Integers,
    plots: Records,
    constants: Constants,
    profile: Profile,
    change_mm: Floats,
    ponded_mm: Floats,
) -> None:
    """The water table and the root tips stay where they were as the surface moves. Then ponds soak in."""
    for cell in range(len(columns)):
        column, plot = columns[cell], plots[columns[cell].plot_index]
        column.water_table_depth = max(column.water_table_depth + change_mm[cell] / 1000.0, 0.0)
        measure_profile(profile, column, plot)
        for index in range(first_plant[cell], first_plant[cell + 1]):
            _move_roots(plants[index], profile.top_layer, change_mm[cell])
        _drain_lost_layers(column, profile, constants)
        column.run_on += ponded_mm[cell]
        infiltrate(column, plot, profile, constants, ponded_mm[cell])


@kernel
def _move_roots(plant: Plant, top: int, change_mm: float) -> None:
    for stage in range(len(plant.root_depth)):
        if plant.root_depth[stage] > 0.0:
            plant.root_depth[stage] = max(plant.root_depth[stage] + change_mm, LEAST_ROOT_DEPTH_MM)
    for row in range(len(plant.root_profile)):
        for layer in range(top):
            plant.root_profile[row, top] += plant.root_profile[row, layer]
            plant.root_profile[row, layer] = 0.0


@kernel
def _drain_lost_layers(column: Column, profile: Profile, constants: Constants) -> None:
    """Sediment moves dry: its water stays, and sinks if the thinner soil cannot hold it."""
    for layer in range(profile.top_layer):
        column.soil_water[profile.top_layer] += column.soil_water[layer]
        column.soil_water[layer] = 0.0
    percolate(column, profile, constants, profile.top_layer)

"""Water passing through litter and soil, and what it leaches (section 4.17)."""

from edysgrid.edys.components import LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.precipitation import litter_room, shed_runoff
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel


@kernel
def wet_ground(
    column: Column, plot: Plot, profile: Profile, constants: Constants, rain: float, irrigation: float, bare: float
) -> float:
    """Take in the rain, melt and irrigation (mm) that reach the ground, and return the runoff."""
    water, nitrogen = rain + irrigation, rain * constants.rain_nitrogen_g_m2_mm
    column.irrigation += irrigation
    column.litter_mineral_nitrogen += nitrogen
    column.nitrogen_in_precipitation += nitrogen
    if profile.water_table == 0.0:
        # Nothing can infiltrate, but the litter lies in the soil's own water.
        column.mineral_nitrogen[profile.top_layer] += column.litter_mineral_nitrogen
        column.litter_mineral_nitrogen = 0.0
    shed = shed_runoff(column, plot, profile, constants, water, bare)
    infiltrate(column, plot, profile, constants, water - shed)
    into_karst = shed * plot.karst_share
    column.drainage += into_karst
    column.runoff += shed - into_karst
    return shed - into_karst


@kernel
def infiltrate(column: Column, plot: Plot, profile: Profile, constants: Constants, water: float) -> None:
    """Step 2: wet the litter, and wash through it with the rest (mm)."""
    held = min(water, litter_room(column, plot))
    column.litter_water += held
    passing = water - held
    if passing <= 0.0:
        return
    share, top = passing / (passing + column.litter_water), profile.top_layer
    nitrogen = column.litter_mineral_nitrogen * share
    matter = column.litter_organic_matter * share * constants.organic_matter_mobility
    organic_nitrogen = column.litter_organic_nitrogen * share * constants.organic_matter_mobility
    column.litter_mineral_nitrogen -= nitrogen
    column.litter_organic_matter -= matter
    column.litter_organic_nitrogen -= organic_nitrogen
    column.soil_water[top] += passing
    column.mineral_nitrogen[top] += nitrogen
    column.active_organic_matter[top] += matter
    column.active_organic_nitrogen[top] += organic_nitrogen
    percolate(column, profile, constants, top)


@kernel
def percolate(column: Column, profile: Profile, constants: Constants, first: int) -> None:
    """Steps 3 to 5: pass water above field capacity down, until it is held or leaves as drainage."""
    for layer in range(first, LAYERS):
        water = column.soil_water[layer]
        excess = water - profile.field_capacity[layer]
        if excess <= 0.0:
            return
        share = excess / water
        column.soil_water[layer] = profile.field_capacity[layer]
        if layer >= profile.table_layer or layer == LAYERS - 1:
            leached = column.mineral_nitrogen[layer] * share
            column.mineral_nitrogen[layer] -= leached
            column.nitrogen_leached += leached
            column.drainage += excess
            return
        nitrogen = column.mineral_nitrogen[layer] * share * constants.nitrogen_mobility
        matter = column.active_organic_matter[layer] * share * constants.organic_matter_mobility
        organic_nitrogen = column.active_organic_nitrogen[layer] * share * constants.organic_matter_mobility
        column.mineral_nitrogen[layer] -= nitrogen
        column.active_organic_matter[layer] -= matter
        column.active_organic_nitrogen[layer] -= organic_nitrogen
        column.soil_water[layer + 1] += excess
        column.mineral_nitrogen[layer + 1] += nitrogen
        column.active_organic_matter[layer + 1] += matter
        column.active_organic_nitrogen[layer + 1] += organic_nitrogen

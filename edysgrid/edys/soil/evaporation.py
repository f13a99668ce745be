"""Evaporation from snow, litter and the top of the soil (section 4.19)."""

from edysgrid.edys.components import LAYERS
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column
from edysgrid.engine.compiled import kernel


@kernel
def evaporate(column: Column, plot: Plot, profile: Profile, potential: float) -> None:
    """Steps 4 to 6, for a potential (mm) that the canopy has already reduced."""
    from_snow = min(potential, column.snow)
    column.snow -= from_snow
    from_litter = min(potential - from_snow, column.litter_water)
    column.litter_water -= from_litter
    evaporated, unmet = from_snow + from_litter, potential - from_snow - from_litter
    end = min(profile.top_layer + plot.evaporation_layers, LAYERS)
    for layer in range(profile.top_layer, end):
        from_soil = min(unmet, max(column.soil_water[layer] - profile.dry[layer], 0.0))
        column.soil_water[layer] -= from_soil
        evaporated += from_soil
        unmet -= from_soil
    if profile.water_table < profile.depth[end]:
        from_groundwater = unmet * (1.0 - profile.water_table / profile.depth[end])
        column.groundwater_uptake += from_groundwater
        evaporated += from_groundwater
    column.evaporation += evaporated

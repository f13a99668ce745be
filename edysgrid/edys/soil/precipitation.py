"""Snow, interception and the split of a day's water between runoff and infiltration (section 4.16)."""

import math

from edysgrid.edys.components import LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.forcing import MonthWeather
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel


@kernel
def fall_and_melt(
    column: Column, weather: MonthWeather, day: int, precipitation: float, canopy_mm: float
) -> tuple[float, float]:
    """Steps 2 to 4. Returns the water that reaches the ground, and the water intercepted (mm)."""
    column.precipitation += precipitation
    rain = precipitation
    if weather.snows[day]:
        column.snow += precipitation
        rain = 0.0
    melt = min(column.snow, weather.snow_melt_mm[day])
    column.snow -= melt
    intercepted = min(rain, canopy_mm)
    column.interception += intercepted
    return rain - intercepted + melt, intercepted


@kernel
def bare_ground(column: Column, between_trunks: float, constants: Constants) -> float:
    """Step 5A: the share of the ground under neither litter nor trunks."""
    litter_cover = constants.litter_max_cover * column.litter / (column.litter + constants.litter_half_cover_g_m2)
    return (1.0 - litter_cover) * between_trunks


@kernel
def litter_room(column: Column, plot: Plot) -> float:
    """The water (mm) that the litter could still take."""
    return max(plot.litter_water_capacity_mm_g * column.litter - column.litter_water, 0.0)


@kernel
def shed_runoff(column: Column, plot: Plot, profile: Profile, constants: Constants, water: float, bare: float) -> float:
    """Steps 5 to 8: how much of the water on the ground (mm) runs off, for the slope or for want of room."""
    deflected = water * (1.0 - math.cos(math.radians(column.slope))) * bare
    runoff, in_litter, in_soil = deflected, litter_room(column, plot), 0.0
    for segment in range(len(constants.rain_segments)):
        layer = profile.top_layer + segment
        if layer < LAYERS:
            in_soil += max(profile.saturation[layer] - column.soil_water[layer], 0.0)
        arriving = (water - deflected) * constants.rain_segments[segment]
        wetting = min(arriving, in_litter)
        entering = min((arriving - wetting) * plot.infiltration_share, in_soil)
        in_litter -= wetting
        in_soil -= entering
        runoff += arriving - wetting - entering
    return min(runoff, water)

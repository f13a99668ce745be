"""A water table that belongs to an aquifer, and so answers what the column takes from it. All of this is our own."""

from edysgrid.edys.components import LAYERS
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.plots import Plot
from edysgrid.edys.settings import MAX_DEPTH_TO_WATER_M
from edysgrid.edys.soil.layering import plot_of
from edysgrid.edys.soil.profile import Profile, measure_profile, overlap
from edysgrid.edys.soil.water_table import below_earthworks, move_water_table
from edysgrid.edys.variables import Column
from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Record, Records

# Taken at once, the water would undo the rise that called for it.
WETTING_DAYS = 90.0
# Within a month the table is moved in steps of this, and a share of its depth. Each step maps the roots again.
LEAST_MOVE_M, LEAST_MOVE_SHARE = 0.02, 0.03


class Beneath(Record):
    """What the aquifer tells a column at the month's end."""

    depth_m: float
    response: float
    persistence: float
    seepage_mm: float


@kernel
def forecast_table(column: Column, month_share: float) -> None:
    """A day's exchange with the aquifer, and the depth (m) at which that leaves the table.

        groundwater_uptake (mm) = wetting_owed / 90 days
        table_forecast = depth as the month began + table_drift * month_share
                         + table_response * (groundwater_uptake - drainage), both so far this month

    Without it, a shallow table would feed a whole month's evaporation, fall out of reach, and rise again.
    """
    drawn = column.wetting_owed / -WETTING_DAYS
    column.wetting_owed += drawn
    column.groundwater_uptake += drawn
    own_fall = column.table_response * (column.groundwater_uptake - column.drainage)
    column.table_forecast = column.mapped_water_table_depth + column.table_drift * month_share + own_fall


@kernel
def has_moved(column: Column, profile: Profile, constants: Constants) -> bool:
    """Whether the forecast is far enough from the table, and near enough to the soil, to matter."""
    depth_m, now_m = below_earthworks(column, column.table_forecast), column.water_table_depth
    is_in_reach = min(depth_m, now_m) < profile.depth[LAYERS] / 1000.0 + constants.capillary_reach_m
    return is_in_reach and abs(depth_m - now_m) > LEAST_MOVE_M + LEAST_MOVE_SHARE * now_m


@kernel
def follow_forecast(column: Column, plot: Plot, profile: Profile) -> None:
    """Move the table. The aquifer's specific yield holds the water between field capacity and saturation.

        drainable (mm)    = (saturation - field capacity) * thickness that goes under
        wetting_owed (mm) = drainable - the water that fills the pores, where that is more

    So only the water that wets dry soil is new water for the aquifer to give.
    """
    depth_m, counted = below_earthworks(column, column.table_forecast), column.water_table_rise
    for layer in range(LAYERS):
        going_under = overlap(profile, layer, 1000.0 * depth_m, profile.water_table)
        counted += (plot.saturation[layer] - plot.field_capacity[layer]) * going_under
    move_water_table(column, plot, profile, depth_m)
    if column.water_table_rise > counted:
        column.wetting_owed -= column.water_table_rise - counted
        column.water_table_rise = counted


@kernel
def follow_heads(columns: Records, plots: Records, spare: Plot, profile: Profile, beneath: Records) -> None:
    """Move each table to the depth (m) that the aquifer gives at the month's end.

        table_drift (m) = persistence * the month's fall - table_response * (groundwater_uptake + seepage - drainage)

    So if the column takes as much next month, the forecast goes on falling as far as the aquifer remembers a fall.
    """
    for index in range(len(columns)):
        column, aquifer = columns[index], beneath[index]
        is_wet = max(aquifer.depth_m, column.mapped_water_table_depth) < MAX_DEPTH_TO_WATER_M
        own_fall = aquifer.response * (column.groundwater_uptake + aquifer.seepage_mm - column.drainage)
        fall = aquifer.depth_m - column.mapped_water_table_depth
        column.table_drift = (aquifer.persistence * fall - own_fall) * is_wet
        column.table_response = aquifer.response * is_wet
        column.mapped_water_table_depth = column.table_forecast = aquifer.depth_m
        plot = plot_of(column, plots, spare)
        measure_profile(profile, column, plot)
        follow_forecast(column, plot, profile)

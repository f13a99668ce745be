"""The monthly tables, for the whole plot."""

from edysgrid.engine.state.registry import Registry
from edysgrid.engine.stepping.tabulation import MonthlyTable, quantities_of

_WATER = ("precipitation", "interception", "runoff", "evaporation", "drainage", "water_stock", "soil_moisture")
_SPECIES = (
    "aboveground_biomass",
    "shoots",
    "leaf_area_index",
    "potential_transpiration",
    "transpiration",
    "biomass_burned",
)


def tables_of(registry: Registry) -> tuple[MonthlyTable, ...]:
    (level,) = registry.variables["light"].dims
    return (
        MonthlyTable("water", quantities_of(registry, *_WATER)),
        MonthlyTable("light", quantities_of(registry, "light"), along=level),
        MonthlyTable("species", quantities_of(registry, *_SPECIES), by_species=True),
        MonthlyTable("levels", quantities_of(registry, "segments", "sunlit_segments"), by_species=True, along=level),
    )

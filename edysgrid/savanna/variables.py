"""Every variable of the savanna model, declared once. The engine's cell is a quadrat of 1 m."""

import functools

from edysgrid.engine.state.months import DAY
from edysgrid.engine.state.records import Floats, Record, Records
from edysgrid.engine.state.registry import Dim, Registry, derived, flux, state, work

QUADRAT_CM = 100
DEFAULT_OUTPUTS = (
    *("aboveground_biomass", "shoots", "leaf_area_index", "light", "biomass_burned", "soil_moisture", "precipitation"),
    *("interception", "runoff", "evaporation", "transpiration", "drainage", "water_stock", "water_residual"),
)


@functools.cache
def registry_for(slots: int, levels: int) -> Registry:
    """A quadrat has as many slots for plants as the fullest needs."""
    slot, level = (Dim(name, tuple(range(1, count + 1))) for name, count in (("slot", slots), ("level", levels)))

    class Column(Record):
        precipitation: float = flux("mm", "precipitation", into="water", cf="lwe_thickness_of_precipitation_amount")
        interception: float = flux("mm", "rain that the canopy caught", out_of="water")
        runoff: float = flux("mm", "rain that saturated soil could not take", out_of="water")
        evaporation: float = flux("mm", "evaporation from the soil", out_of="water")
        drainage: float = flux("mm", "water that leaked from the foot of the soil", out_of="water")
        water_residual: float = flux("mm", "change in all water, less net inflow")

        soil_water: float = state("mm", "water in the soil", stock_of="water")
        water_stock: float = state("mm", "all water")
        soil_moisture: float = state("1", "the month's mean share of saturation, which sets the next month's growth")
        light: Floats = state("1", "share of the sun's light that reaches each level", level)
        plant_number: Floats = state("1", "each plant's row in its table, from 1, or 0 in an empty slot", slot)
        plant_segments: Floats = state(
            "1", "each plant's segments, after any fire; those of level 1 are its shoots", slot, level
        )

        plant_species: Floats = work("1", "each plant's row in the table of species", slot)
        plant_east: Floats = work("cm", "its cell, from the plot's west edge", slot)
        plant_south: Floats = work("cm", "and from the north edge", slot)
        daily_precipitation: Floats = work("mm", "precipitation", DAY)

    class Canopy(Record):
        """What one species has over a quadrat, from its own plants and its neighbours', before any fire."""

        species: int
        segments: Floats = state("m-2", "segments over the quadrat", level)
        sunlit_segments: Floats = state("m-2", "those in direct light", level)
        leaf_area_index: float = state("m2 m-2", "leaf area index of all levels")
        aboveground_biomass: float = state("g m-2", "dry biomass above ground")
        potential_transpiration: float = flux("mm", "transpiration with no stress")
        transpiration: float = flux("mm", "transpiration", out_of="water")
        biomass_burned: float = flux("g m-2", "biomass that fire killed")

    @derived("m-2", "shoots over the quadrat", by_species=True)
    def shoots(canopies: Records) -> Floats:
        return canopies["segments"][:, 0]

    return Registry.of(Column, Canopy, [shoots])

"""Every variable of the soil column, declared once. Amounts of ammonium and nitrate are of their nitrogen."""

from edysgrid.engine.state.months import DAY
from edysgrid.engine.state.records import Floats, Record, Records
from edysgrid.engine.state.registry import Dim, NoPopulation, Registry, derived, flux, state, work

NODES = 120
NODE = Dim("node", tuple(range(1, NODES + 1)))
G_M2 = "g m-2"
MG_L_IN_G_M2_MM = 1000.0


class Column(Record):
    precipitation: float = flux("mm", "precipitation", into="water", cf="lwe_thickness_of_precipitation_amount")
    irrigation: float = flux("mm", "irrigation", into="water")
    runoff: float = flux("mm", "the runoff share of rain, and water that could not soak in", out_of="water")
    evaporation: float = flux("mm", "evaporation from the soil", out_of="water")
    transpiration: float = flux("mm", "transpiration", out_of="water")
    drainage: float = flux("mm", "water that left the foot of the column, less any that rose", out_of="water")
    net_infiltration: float = flux("mm", "water that entered the soil, less evaporation")
    potential_transpiration: float = flux("mm", "transpiration with no stress")
    water_residual: float = flux("mm", "change in all water, less net inflow")

    nitrogen_applied: float = flux(G_M2, "nitrogen in fertilizer and irrigation", into="nitrogen")
    ammonium_infiltrated: float = flux(G_M2, "ammonium that entered the soil")
    nitrate_infiltrated: float = flux(G_M2, "nitrate that entered the soil")
    nitrogen_runoff: float = flux(G_M2, "nitrogen in water that could not soak in", out_of="nitrogen")
    nitrification: float = flux(G_M2, "ammonium that became nitrate")
    denitrification: float = flux(G_M2, "nitrate that became gas", out_of="nitrogen")
    ammonium_uptake: float = flux(G_M2, "ammonium taken up by roots", out_of="nitrogen")
    nitrate_uptake: float = flux(G_M2, "nitrate taken up by roots", out_of="nitrogen")
    ammonium_leached: float = flux(G_M2, "ammonium in the drainage", out_of="nitrogen")
    nitrate_leached: float = flux(G_M2, "nitrate in the drainage", out_of="nitrogen")
    nitrogen_residual: float = flux(G_M2, "change in all nitrogen, less net inflow")

    soil_water: Floats = state("mm", "water at each node", NODE, stock_of="water")
    ponded_water: float = state("mm", "water standing on the surface", stock_of="water")
    water_stock: float = state("mm", "all water")
    pressure_head: Floats = state("cm", "pressure head, which follows from the water", NODE)
    ammonium: Floats = state(G_M2, "ammonium at each node, dissolved and sorbed", NODE, stock_of="nitrogen")
    nitrate: Floats = state(G_M2, "nitrate at each node, dissolved and sorbed", NODE, stock_of="nitrogen")
    surface_ammonium: float = state(G_M2, "ammonium that waits for water to carry it in", stock_of="nitrogen")
    surface_nitrate: float = state(G_M2, "nitrate that waits for water to carry it in", stock_of="nitrogen")
    unreleased_nitrogen: float = state(G_M2, "slow-release nitrogen that is yet to be released", stock_of="nitrogen")
    nitrogen_stock: float = state(G_M2, "all nitrogen")
    node_thickness: Floats = state("cm", "thickness of the soil that each node stands for", NODE)

    material: Floats = work("1", "row of each node's layer in the table of materials", NODE)
    ammonium_solid: Floats = work("mm", "the water that would hold as much ammonium as the node's solids", NODE)
    nitrate_solid: Floats = work("mm", "the same, for nitrate", NODE)
    root_share: Floats = work("1", "share of the roots", NODE)
    daily_precipitation: Floats = work("mm", "precipitation", DAY)
    daily_irrigation: Floats = work("mm", "irrigation", DAY)
    daily_reference: Floats = work("mm", "reference evapotranspiration", DAY)
    daily_ammonium: Floats = work(G_M2, "ammonium applied", DAY)
    daily_nitrate: Floats = work(G_M2, "nitrate applied", DAY)
    daily_slow: Floats = work(G_M2, "slow-release nitrogen applied", DAY)
    daily_release: Floats = work(G_M2, "slow-release nitrogen released", DAY)
    daily_drainage: Floats = work("mm", "drainage", DAY)
    daily_uptake: Floats = work(G_M2, "nitrogen taken up", DAY)
    daily_ammonium_leached: Floats = work(G_M2, "ammonium leached", DAY)
    daily_nitrate_leached: Floats = work(G_M2, "nitrate leached", DAY)
    daily_root_nitrate: Floats = work("mg L-1", "nitrate in the water of the root zone", DAY)
    daily_bottom_nitrate: Floats = work("mg L-1", "nitrate in the water at the foot of the column", DAY)


@derived("m", "depth of each node", NODE)
def node_depth(columns: Records) -> Floats:
    thickness = columns["node_thickness"]
    return (thickness.cumsum(axis=1) - thickness / 2) / 100


@derived("m3 m-3", "volumetric water content", NODE)
def water_content(columns: Records) -> Floats:
    return columns["soil_water"] / (10 * columns["node_thickness"])


@derived("mg L-1", "nitrate in the soil's water", NODE)
def nitrate_concentration(columns: Records) -> Floats:
    return MG_L_IN_G_M2_MM * columns["nitrate"] / (columns["soil_water"] + columns["nitrate_solid"])


REGISTRY = Registry.of(Column, NoPopulation, [node_depth, water_content, nitrate_concentration])
DEFAULT_OUTPUTS = (
    *("precipitation", "irrigation", "runoff", "evaporation", "transpiration", "drainage", "water_stock"),
    *("nitrogen_applied", "ammonium_uptake", "nitrate_uptake", "ammonium_leached", "nitrate_leached"),
    *("nitrogen_runoff", "denitrification", "nitrogen_stock", "water_residual", "nitrogen_residual"),
)

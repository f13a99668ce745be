"""Roots competing, layer by layer, for water (mm) and the nitrogen (g/m2) in it (section 4.15)."""

from edysgrid.edys.components import (
    ADULT_COMPONENTS,
    ADULTS,
    COARSE_ROOTS,
    FINE_ROOTS,
    GRAMS_PER_MM,
    LAYERS,
    SEEDLING_PROFILE,
    SEEDLING_ROOTS,
    SEEDLING_SHOOTS,
    SEEDLINGS,
)
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.species import Species
from edysgrid.edys.plants.growth import may_set_seed, seedling_root_share, vegetative_allocation
from edysgrid.edys.plants.nitrogen import nitrogen_shortfall
from edysgrid.edys.plants.roots import share_below
from edysgrid.edys.plants.tissue import adult_roots, clamp
from edysgrid.edys.soil.profile import Profile
from edysgrid.edys.variables import Column, Plant
from edysgrid.engine.compiled import kernel, vector_kernel
from edysgrid.engine.records import Floats, Records, Scratch, shaped

# The daily loops run on into empty layers, so that they are whole vectors with no remainder.
VECTOR = 8
PADDED = 40


class Stand(Scratch):
    """The adults or the seedlings of one species, with all that holds until their roots next change.

    `asks`, `limit` and `wins` are each already multiplied by the depth tax.
    """

    asks: Floats = shaped(PADDED)
    """The share of the day's demand asked of each layer."""
    limit: Floats = shaped(PADDED)
    wins: Floats = shaped(PADDED)
    """The share of the layer's available water that it may have."""
    submerged: Floats = shaped(PADDED)
    """The share of its roots in the layer that is in groundwater."""
    taken: Floats = shaped(PADDED)
    """Today, from each layer."""
    total: float
    from_groundwater: float
    nitrogen_offered: float
    plant: int
    stage: int
    layers: int
    daily_demand: float
    nitrogen_shortfall: float
    nitrogen_per_mm: float
    """What the growth bought by each mm would hold."""


class RootZone(Scratch):
    competing_roots: Floats = shaped(PADDED)
    per_competing_gram: Floats = shaped(PADDED)
    available: Floats = shaped(PADDED)
    nitrogen_per_mm: Floats = shaped(PADDED)
    from_soil: Floats = shaped(PADDED)
    stripped: Floats = shaped(PADDED)
    """The water whose nitrogen was taken with it."""
    stands: int


@kernel
def map_roots(
    zone: RootZone,
    stands: Records,
    plants: Records,
    species: Records,
    profile: Profile,
    constants: Constants,
    month: int,
) -> None:
    """Steps 3, 4B, 4C and 4H. Roots with no demand this month still hold their share of the water."""
    zone.stands = 0
    for layer in range(LAYERS):
        zone.competing_roots[layer] = 0.0
    for index in range(len(plants)):
        plant, traits = plants[index], species[plants[index].species]
        for stage in range(2):
            if (adult_roots(plant) if stage == ADULTS else plant.biomass[SEEDLING_ROOTS]) > 0.0:
                stand = stands[zone.stands]
                stand.plant, stand.stage = index, stage
                _spread_roots(zone, stand, plant, traits, profile, constants)
                _set_needs(stand, plant, traits, month)
                zone.stands += 1 if stand.daily_demand > 0.0 else 0
    for layer in range(PADDED):
        zone.per_competing_gram[layer] = 1.0 / max(zone.competing_roots[layer], 1e-300)
    for index in range(zone.stands):
        stand = stands[index]
        for layer in range(PADDED):
            stand.wins[layer] *= zone.per_competing_gram[layer]


@kernel
def _spread_roots(
    zone: RootZone, stand: Stand, plant: Plant, species: Species, profile: Profile, constants: Constants
) -> None:
    if stand.stage == ADULTS:
        all_coarse, all_fine, row = plant.biomass[COARSE_ROOTS], plant.biomass[FINE_ROOTS], FINE_ROOTS
    else:
        all_coarse, all_fine, row = 0.0, plant.biomass[SEEDLING_ROOTS], SEEDLING_PROFILE
    form, per_gram = species.growth_form, 1.0 / (all_coarse + all_fine)
    tax_start, most_tax = constants.depth_tax_start_mm[form], 1.0 - constants.depth_tax_floor[form]
    tax_per_mm = 1.0 / (constants.depth_tax_end_mm[form] - tax_start)
    coarse_limit = constants.coarse_root_uptake_g_g / GRAMS_PER_MM
    fine_limit = constants.fine_root_uptake_g_g / GRAMS_PER_MM
    for layer in range(LAYERS):
        coarse = all_coarse * plant.root_profile[COARSE_ROOTS, layer]
        fine = all_fine * plant.root_profile[row, layer]
        competing = (coarse * constants.coarse_root_efficiency + fine) * species.root_competitiveness
        tax = 1.0 - most_tax * clamp((profile.depth[layer + 1] - tax_start) * tax_per_mm)
        zone.competing_roots[layer] += competing
        stand.asks[layer] = tax * (coarse + fine) * per_gram
        stand.limit[layer] = tax * (coarse * coarse_limit + fine * fine_limit)
        stand.wins[layer] = tax * competing
        stand.submerged[layer] = 0.0
    depth = plant.root_depth[stand.stage]
    stand.layers = VECTOR
    while stand.layers < LAYERS and profile.depth[stand.layers] <= depth:
        stand.layers += VECTOR
    for layer in range(profile.table_layer, LAYERS):
        if profile.depth[layer] >= depth:
            break
        stand.submerged[layer] = share_below(profile, layer, depth, profile.water_table)


@kernel
def _set_needs(stand: Stand, plant: Plant, species: Species, month: int) -> None:
    stand.daily_demand = species.daily_uptake_share * plant.water_demand[stand.stage]
    if stand.stage == SEEDLINGS:
        roots = seedling_root_share(species, month)
        per_gram = roots * species.nitrogen_g_g[SEEDLING_ROOTS] + (1.0 - roots) * species.nitrogen_g_g[SEEDLING_SHOOTS]
        stand.nitrogen_per_mm = per_gram / plant.water_cost[SEEDLINGS]
        stand.nitrogen_shortfall = nitrogen_shortfall(plant, species, SEEDLING_ROOTS, SEEDLING_SHOOTS + 1)
    else:
        allocation, per_gram, if_seeding = vegetative_allocation(plant, species, month), 0.0, 0.0
        for component in range(ADULT_COMPONENTS):
            per_gram += allocation[component] * species.nitrogen_g_g[component]
            if_seeding += species.seed_month_allocation[component] * species.nitrogen_g_g[component]
        if may_set_seed(plant, species, month):
            per_gram = max(per_gram, if_seeding)
        stand.nitrogen_per_mm = per_gram / plant.water_cost[ADULTS]
        stand.nitrogen_shortfall = nitrogen_shortfall(plant, species, 0, ADULT_COMPONENTS)


@vector_kernel
def transpire(
    column: Column, plants: Records, zone: RootZone, stands: Records, profile: Profile, limit: float
) -> float:
    """One day's uptake, scaled down for all if it would exceed `limit`. Returns the water taken."""
    for layer in range(LAYERS):
        water = column.soil_water[layer]
        zone.available[layer] = max(water - profile.wilting_point[layer], 0.0)
        # More groundwater may pass through a thin layer in a day than it holds.
        passing = limit if profile.dry[layer] > 0.0 else 0.0
        zone.nitrogen_per_mm[layer] = column.mineral_nitrogen[layer] / max(water, passing, 1e-9)
    for layer in range(PADDED):
        zone.from_soil[layer] = zone.stripped[layer] = 0.0
    total = 0.0
    for index in range(zone.stands):
        stand = stands[index]
        plant = plants[stand.plant]
        unmet = plant.water_demand[stand.stage] - plant.water_uptake[stand.stage]
        stand.total = 0.0
        if unmet > 1e-12 * stand.daily_demand:
            _draw(zone, stand, min(stand.daily_demand, unmet))
            total += stand.total
    if total == 0.0 or limit == 0.0:
        return 0.0
    scale = min(limit / total, 1.0)
    for index in range(zone.stands):
        stand = stands[index]
        if stand.total > 0.0:
            plant = plants[stand.plant]
            plant.water_uptake[stand.stage] += scale * stand.total
            plant.saturated_uptake[stand.stage] += scale * stand.from_groundwater
            column.groundwater_uptake += scale * stand.from_groundwater
            _take_nitrogen(plant, zone, stand, scale)
    for layer in range(LAYERS):
        nitrogen = zone.stripped[layer] * zone.nitrogen_per_mm[layer]
        column.mineral_nitrogen[layer] = max(column.mineral_nitrogen[layer] - nitrogen, 0.0)
        column.soil_water[layer] = max(column.soil_water[layer] - scale * zone.from_soil[layer], 0.0)
    column.transpiration += scale * total
    return scale * total


@vector_kernel
def _draw(zone: RootZone, stand: Stand, demand: float) -> None:
    """Steps 4E to 4I. Groundwater is never short, so submerged roots get all that they ask."""
    total = from_groundwater = nitrogen = 0.0
    for layer in range(stand.layers):
        asked = min(demand * stand.asks[layer], stand.limit[layer])
        direct = asked * stand.submerged[layer]
        from_soil = min(asked * (1.0 - stand.submerged[layer]), stand.wins[layer] * zone.available[layer])
        taken = stand.taken[layer] = from_soil + direct
        zone.from_soil[layer] += from_soil
        total += taken
        from_groundwater += direct
        nitrogen += taken * zone.nitrogen_per_mm[layer]
    stand.total, stand.from_groundwater, stand.nitrogen_offered = total, from_groundwater, nitrogen


@vector_kernel
def _take_nitrogen(plant: Plant, zone: RootZone, stand: Stand, scale: float) -> None:
    """Step 4J, stopping at what brings the tissue, with the growth paid for so far, to PlantNConc."""
    for_growth = max(plant.water_uptake[stand.stage] - plant.upkeep[stand.stage], 0.0) * stand.nitrogen_per_mm
    wanted = stand.nitrogen_shortfall + for_growth - plant.nitrogen_uptake[stand.stage]
    if wanted > 1e-15 and stand.nitrogen_offered > 0.0:
        share = min(wanted / stand.nitrogen_offered, scale)
        plant.nitrogen_uptake[stand.stage] += share * stand.nitrogen_offered
        for layer in range(stand.layers):
            zone.stripped[layer] += share * stand.taken[layer]

"""A year in one species' dead pools (sections 1.7 and 1.8)."""

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Record, shaped
from edysgrid.forest.parameters import (
    COARSE_ROOTS,
    FAST_ABOVE,
    FAST_BELOW,
    FINE_ROOTS,
    FOLIAGE,
    MEDIUM,
    MERCHANTABLE,
    OTHER_SNAG,
    OTHER_WOOD,
    PARTS,
    POOLS,
    SLOW_ABOVE,
    SLOW_BELOW,
    STEM_SNAG,
    VERY_FAST_ABOVE,
    VERY_FAST_BELOW,
    Habitat,
    Rules,
    Species,
)
from edysgrid.forest.processes.allometry import Parts
from edysgrid.forest.variables import Plant


class Flows(Record):
    to_air: Floats = shaped(POOLS)
    to_slow: Floats = shaped(POOLS)
    stems_fallen: float
    branches_fallen: float
    carbon: Floats = shaped(PARTS)
    """The litter."""


@kernel
def _drop_snags(plant: Plant, rules: Rules, flows: Flows) -> None:
    """A year's fall of standing dead wood (g/m2 of carbon).

        stem_fall * stem snags    -> the medium pool
        branch_fall * other snags -> the fast pool above ground

    Dymond and others (2021), section 1.8.
    """
    flows.stems_fallen = rules.stem_fall * plant.species_dead_carbon[STEM_SNAG]
    flows.branches_fallen = rules.branch_fall * plant.species_dead_carbon[OTHER_SNAG]
    ground_snags(plant, flows.stems_fallen, flows.branches_fallen)


@kernel
def ground_snags(plant: Plant, stems: float, branches: float) -> None:
    plant.species_dead_carbon[STEM_SNAG] -= stems
    plant.species_dead_carbon[MEDIUM] += stems
    plant.species_dead_carbon[OTHER_SNAG] -= branches
    plant.species_dead_carbon[FAST_ABOVE] += branches


@kernel
def _receive(plant: Plant, dead: Parts, species: Species, rules: Rules) -> None:
    """Add the year's dead carbon (g/m2) to the pools.

        foliage             -> very fast above
        fine roots          -> very fast above by fine_roots_above, and the rest to very fast below
        coarse roots        -> fast above by coarse_roots_above, and the rest to fast below
        merchantable wood   -> stem snags
        other wood          -> fast above by other_wood_to_fast, and the rest to other snags

    Dymond and others (2021), section 1.7, table 2.
    """
    fine, coarse, other = dead.carbon[FINE_ROOTS], dead.carbon[COARSE_ROOTS], dead.carbon[OTHER_WOOD]
    plant.species_dead_carbon[VERY_FAST_ABOVE] += dead.carbon[FOLIAGE] + rules.fine_roots_above * fine
    plant.species_dead_carbon[VERY_FAST_BELOW] += (1 - rules.fine_roots_above) * fine
    plant.species_dead_carbon[FAST_ABOVE] += species.other_wood_to_fast * other + rules.coarse_roots_above * coarse
    plant.species_dead_carbon[FAST_BELOW] += (1 - rules.coarse_roots_above) * coarse
    plant.species_dead_carbon[STEM_SNAG] += dead.carbon[MERCHANTABLE]
    plant.species_dead_carbon[OTHER_SNAG] += (1 - species.other_wood_to_fast) * other


@kernel
def _rot(plant: Plant, pool: int, slow: int, habitat: Habitat, rules: Rules, flows: Flows) -> float:
    """A year's decay of one pool into a slow pool. Returns the carbon (g/m2) that is respired.

        decayed = decay_rate * pool
        to_air  = respired_share * decayed, and the slow pool has the rest

    Snags decay into the slow pool too, as in the ForCS program and unlike table 3.
    Dymond and others (2021), section 1.8.
    """
    decayed = habitat.decay_rate[pool] * plant.species_dead_carbon[pool]
    flows.to_air[pool] = rules.respired_share[pool] * decayed
    flows.to_slow[pool] = (1 - rules.respired_share[pool]) * decayed
    plant.species_dead_carbon[pool] -= decayed
    plant.species_dead_carbon[slow] += flows.to_slow[pool]
    return flows.to_air[pool]


@kernel
def _respire(plant: Plant, pool: int, habitat: Habitat, flows: Flows) -> float:
    """A year's decay of a slow pool. Returns the carbon (g/m2) that is respired.

        to_air = decay_rate * pool

    As in the ForCS program, all the decay of both slow pools goes to the air. Dymond and others (2021), section 1.8.
    """
    flows.to_air[pool] = habitat.decay_rate[pool] * plant.species_dead_carbon[pool]
    plant.species_dead_carbon[pool] -= flows.to_air[pool]
    return flows.to_air[pool]


@kernel
def decay(plant: Plant, dead: Parts, species: Species, habitat: Habitat, rules: Rules, flows: Flows) -> float:
    """Take in the year's `dead` carbon (g/m2), decay the pools, and return what is respired.

        1. Snags fall, and then the dead carbon joins the pools.
        2. The very fast, fast, medium and snag pools decay, to the air and to the slow pool on their side of the soil.
        3. Both slow pools decay to the air.
        4. slow_mixing * the slow pool above ground moves to the one below.

    Each pool loses `decay_rate` of itself, which already allows for the year's temperature.
    Dymond and others (2021), section 1.8.
    """
    _drop_snags(plant, rules, flows)
    _receive(plant, dead, species, rules)
    respired = 0.0
    for pool in (VERY_FAST_ABOVE, FAST_ABOVE, MEDIUM, STEM_SNAG, OTHER_SNAG):
        respired += _rot(plant, pool, SLOW_ABOVE, habitat, rules, flows)
    for pool in (VERY_FAST_BELOW, FAST_BELOW):
        respired += _rot(plant, pool, SLOW_BELOW, habitat, rules, flows)
    respired += _respire(plant, SLOW_ABOVE, habitat, flows) + _respire(plant, SLOW_BELOW, habitat, flows)
    flows.to_slow[SLOW_ABOVE] = rules.slow_mixing * plant.species_dead_carbon[SLOW_ABOVE]
    plant.species_dead_carbon[SLOW_ABOVE] -= flows.to_slow[SLOW_ABOVE]
    plant.species_dead_carbon[SLOW_BELOW] += flows.to_slow[SLOW_ABOVE]
    return respired

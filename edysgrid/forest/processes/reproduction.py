"""Which species gain a cohort in each cell (sections 1.3 to 1.5)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers, Records
from edysgrid.engine.stepping.random_numbers import uniform
from edysgrid.forest.parameters import NO_DISPERSAL, SHADE_CLASSES, UNIVERSAL, Habitat, Species
from edysgrid.forest.processes.dispersal import seed_arrives
from edysgrid.forest.processes.disturbance import PLANTED, SEROTINOUS, SPROUTING

OLDEST_WITHOUT_SHADE = 5
# Each trial of a species in a cell has a random number of its own.
_DRAWS = 1 << 20
_SEROTINY, _SPROUTING, _SEEDING, _DISPERSAL = 0, 2, 4, 6


@kernel
def shade_class(biomass: int, habitat: Habitat) -> int:
    """The class of shade, from 0 to 5, under a biomass (g/m2).

        class = the last whose shade_threshold <= min(biomass / ecoregion_biomass, 1), or else 0

    Dymond and others (2021), section 1.3.
    """
    most = habitat.ecoregion_biomass
    fullness, shade = min(biomass, most) / most if most else 1.0, 0
    for index in range(SHADE_CLASSES):
        if habitat.shade_thresholds[index] <= fullness:
            shade = index + 1
    return shade


@kernel
def _takes_root(species: Species, shade: int, probability: float, stream: np.uint64, draw: int) -> bool:
    """Whether a species that has seed or sprouts in a cell establishes there, by two random trials.

        chance = light_probability[shade] * probability

    Dymond and others (2021), sections 1.3 and 1.4.
    """
    light = species.light_probability[shade]
    return light > 0 and uniform(stream, draw) < light and uniform(stream, draw + 1) < probability


@kernel
def _after_disturbance(
    prompts: NDArray[np.uint8], species: Records, habitats: Records, shade: int, stream: np.uint64, draw: int, born: Any
) -> bool:
    """Mark in `born` the species that a disturbance brings to a cell. Returns whether any species came.

        planting    succeeds if establishment > 0
        serotiny    takes root with the probability establishment
        sprouting   takes root with the probability sprout_probability

    Planting rules out serotiny, and serotiny sprouting. In the source, planting rules out sprouting too.
    Dymond and others (2021), section 1.5.
    """
    for kind in range(len(species)):
        born[kind] = prompts[kind] & PLANTED and habitats[kind].establishment > 0
    if not born.any():
        for kind in range(len(species)):
            own, probability = draw + kind * _DRAWS + _SEROTINY, habitats[kind].establishment
            born[kind] = prompts[kind] & SEROTINOUS and _takes_root(species[kind], shade, probability, stream, own)
        if born.any():
            return True
    for kind in range(len(species)):
        own, probability = draw + kind * _DRAWS + _SPROUTING, species[kind].sprout_probability
        if prompts[kind] & SPROUTING and _takes_root(species[kind], shade, probability, stream, own):
            born[kind] = True
    return born.any()


@kernel
def reproduce(
    tile: tuple[Records, Records, Integers, Records, Integers],
    positions: Integers,
    stream: np.uint64,
    species: Records,
    habitats: Records,
    prompts: NDArray[np.uint8],
    seeding: int,
    bears_seed: bool,
    around: tuple[NDArray[np.bool_], Integers, Integers, Integers, Floats],
) -> NDArray[np.bool_]:
    """Which species gain a cohort this year, by cell and species.

        1. The cell's shade is classed by the biomass (g/m2) of its cohorts older than 5.
        2. Planting, serotiny and sprouting are tried, and if any species comes so, none seeds.
        3. A species seeds if it takes root, and is mature in the cell, disperses everywhere, or has seed arrive.

    `around` has the seed sources near the tile, each cell's place there, and their reach. In the source, cohorts of all
    ages cast shade. Dymond and others (2021), sections 1.3 to 1.5.
    """
    columns, _, _, cohorts, first_cohort = tile
    sources, rows, across, offsets, hazard = around
    born, is_mature = np.zeros((len(columns), len(species)), np.bool_), np.zeros(len(species), np.bool_)
    for cell in range(len(columns)):
        shading, ecoregion = 0, int(columns[cell].ecoregion) - 1
        is_mature[:] = False
        for index in range(first_cohort[cell], first_cohort[cell + 1]):
            cohort = cohorts[index]
            shading += cohort.biomass * (cohort.age > OLDEST_WITHOUT_SHADE)
            is_mature[cohort.species] |= bears_seed and cohort.age >= max(species[cohort.species].maturity, 1)
        shade, draw = shade_class(shading, habitats[ecoregion, 0]), positions[cell] * len(species) * _DRAWS
        columns[cell].shade_class = shade
        is_prompted, own_habitats = len(prompts) and prompts[cell].any(), habitats[ecoregion]
        if is_prompted and _after_disturbance(prompts[cell], species, own_habitats, shade, stream, draw, born[cell]):
            continue
        for kind in range(len(species)):
            own = draw + kind * _DRAWS
            if not _takes_root(species[kind], shade, habitats[ecoregion, kind].establishment, stream, own + _SEEDING):
                continue
            if is_mature[kind] or seeding == UNIVERSAL or (seeding != NO_DISPERSAL and species[kind].is_universal):
                born[cell, kind] = True
            elif seeding != NO_DISPERSAL and bears_seed:
                born[cell, kind] = seed_arrives(
                    sources[kind], rows[cell], across[cell], offsets, hazard[kind], stream, own + _DISPERSAL
                )
    return born

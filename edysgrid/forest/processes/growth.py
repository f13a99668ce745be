"""A year's growth, mortality and litter in one stand (sections 1.6 and 1.7). A cohort of age 0 is not there."""

import math
from typing import Any

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Record, Records, shaped
from edysgrid.forest.parameters import CARBON_SHARE, FOLIAGE, PARTS, TABULATED_BIOMASS, Habitat, Rules, Species
from edysgrid.forest.processes.allometry import (
    add_dead_trees,
    add_root_turnover,
    add_roots,
    add_wood,
    clear,
    root_carbon,
)

COMPETITION_POWER, LEAF_FALL_SHARE = 0.95, 0.35
LEAST_NEW_BIOMASS, SHADING_OF_NEW_BIOMASS = 2.0, 1.6


class Shed(Record):
    """What one cohort did in the year."""

    carbon: Floats = shaped(PARTS)
    """Its litter."""
    growth: float
    """The change in its live carbon, with its roots."""
    foliage: float
    """The biomass of the leaves that it kept."""


class Queue(Record):
    """One species' cohorts that have yet to grow."""

    next: int
    end: int
    age: int
    ticket: int


def competition_weights() -> Floats:
    """A cohort's weight in the competition for growth, tabulated by its biomass (whole g/m2).

        weight = max(biomass ^ 0.95, 1)

    The source names competition, but does not print this. Dymond and others (2021), section 1.6.
    """
    return np.maximum(np.arange(TABULATED_BIOMASS) ** COMPETITION_POWER, 1.0)


@kernel
def _weight(rules: Rules, biomass: int) -> float:
    return rules.competition_weight[biomass] if biomass < TABULATED_BIOMASS else biomass**COMPETITION_POWER


@kernel
def new_biomass(habitat: Habitat, stand_biomass: int) -> int:
    """The biomass (whole g/m2) of a new cohort, in a stand that already has `stand_biomass`.

        biomass = max(2, max_anpp * exp(-1.6 * stand_biomass / ecoregion_biomass)), rounded down

    This leaves out the printed equation's spurious factor of maximum biomass. Dymond and others (2021), equation 2.
    """
    shading = SHADING_OF_NEW_BIOMASS * stand_biomass / max(habitat.ecoregion_biomass, 1e-300)
    return int(max(LEAST_NEW_BIOMASS, habitat.max_anpp * math.exp(-shading)))


@kernel
def grow(cohort: Any, species: Species, habitat: Habitat, stand_biomass: int, competition: float, shed: Any) -> None:
    """Age one cohort by a year, and change its biomass (g/m2) by its production less its mortality.

        of_age    = biomass * age_mortality[age]
        fullness  = min(1, biomass / max(1, max_biomass - the other cohorts' biomass))
        maturing  = fullness ^ growth_shape
        anpp      = max(1, max_anpp * competition * maturing * exp(1 - maturing) - of_age)
        thinning  = min(biomass, max_anpp * competition * 2 * fullness / (1 + fullness))
        biomass  += anpp - of_age - min(anpp, max(0, thinning - of_age)), cut to whole grams

    The source describes this in words alone. Dymond and others (2021), section 1.6.
    """
    cohort.age += 1
    biomass = cohort.biomass
    age_mortality = biomass * species.age_mortality[cohort.age]
    fullness = min(1.0, biomass / max(1.0, habitat.max_biomass - stand_biomass + biomass))
    maturing = fullness**species.growth_shape
    share = habitat.max_anpp * competition
    anpp = max(1.0, share * min(1.0, maturing * math.exp(1 - maturing)) - age_mortality)
    thinning = min(biomass, share * (2 * fullness) / (1 + fullness))
    mortality = age_mortality + min(anpp, max(0.0, thinning - age_mortality))
    cohort.biomass = biomass + int(anpp - mortality)
    _shed_litter(cohort, species, habitat, biomass, anpp, mortality, shed)


@kernel
def _shed_litter(
    cohort: Any, species: Species, habitat: Habitat, before: int, anpp: float, mortality: float, shed: Any
) -> None:
    """The litter that a cohort sheds in a year. These are biomass (g/m2), and `shed` gains half of each as carbon.

        leaf_fall    = 0.35 * anpp
        dead_foliage = max(0, (mortality - leaf_fall) * leaf_fall * (leaf_longevity - 1) / biomass)
        dead wood    = max(0, mortality - leaf_fall - dead_foliage)

    Roots turn over too, and a cohort that shrinks sheds the roots that it no longer has.
    Dymond and others (2021), section 1.7.
    """
    leaf_fall = LEAF_FALL_SHARE * anpp
    shed.foliage = leaf_fall * (species.leaf_longevity - 1)
    dead_foliage = max(0.0, (mortality - leaf_fall) * shed.foliage / max(cohort.biomass, 1))
    shed.carbon[FOLIAGE] += CARBON_SHARE * (leaf_fall + dead_foliage)
    add_wood(shed, CARBON_SHARE * max(0.0, mortality - leaf_fall - dead_foliage), species.merchantable[cohort.age])
    add_root_turnover(shed, habitat, cohort.biomass)
    root_growth = root_carbon(habitat, cohort.biomass) - root_carbon(habitat, before)
    if cohort.biomass < before and root_growth < 0:
        add_roots(shed, -root_growth, habitat, before)
    shed.growth = CARBON_SHARE * (cohort.biomass - before) + root_growth


@kernel
def _die_of_age(cohort: Any, species: Species, habitat: Habitat, shed: Any) -> None:
    """Kill a cohort that has reached its longevity, and put all its carbon (g/m2), with its roots, in `shed`.

    Dymond and others (2021), section 1.6.
    """
    add_dead_trees(shed, habitat, species.merchantable[cohort.age], cohort.biomass, cohort.biomass)
    shed.growth = -CARBON_SHARE * cohort.biomass - root_carbon(habitat, cohort.biomass)
    cohort.age, cohort.biomass = 0, 0


@kernel
def _move_on(queue: Queue, cohorts: Records, start: int) -> None:
    while start < queue.end and not cohorts[start].age:
        start += 1
    queue.next, queue.age = start, cohorts[start].age if start < queue.end else 0


@kernel
def _line_up(cohorts: Records, arrivals: Floats, queues: Records) -> int:
    """Returns how many species there are."""
    count, start = 0, 0
    for index in range(len(cohorts)):
        if index + 1 == len(cohorts) or cohorts[index + 1].species != cohorts[index].species:
            queues[count].end, queues[count].ticket = index + 1, int(arrivals[cohorts[index].species])
            _move_on(queues[count], cohorts, start)
            count, start = count + 1, index + 1
    return count


@kernel
def _whose_turn(queues: Records, count: int, last: int) -> int:
    """The oldest. Between equals, the species that grew last goes on, or else the one that has waited longest."""
    best = 0
    for index in range(1, count):
        own, other = queues[index], queues[best]
        if own.age > other.age or (own.age == other.age and own.ticket < other.ticket):
            best = index
    return last if last >= 0 and queues[last].age == queues[best].age else best


@kernel
def grow_stand(
    cohorts: Records,
    arrivals: Floats,
    species: Records,
    habitats: Records,
    rules: Rules,
    queues: Records,
    shed: Records,
) -> int:
    """Grow a stand's cohorts for a year, one at a time and oldest first. Returns the stand's new biomass (g/m2).

        competition = the cohort's weight / sum of all cohorts' weights, with those already grown at their new size

    A cohort whose age has reached its longevity dies instead. `arrivals` and `habitats` are by species, and `shed` by
    cohort. Dymond and others (2021), section 1.6.
    """
    before, after, weights, waiting = 0, 0, 0.0, 0
    for index in range(len(cohorts)):
        clear(shed[index])
        shed[index].growth, shed[index].foliage = 0.0, 0.0
        if cohorts[index].age:
            before, waiting = before + cohorts[index].biomass, waiting + 1
            weights += _weight(rules, cohorts[index].biomass)
    count, turn = _line_up(cohorts, arrivals, queues), -1
    for number in range(waiting):
        turn = _whose_turn(queues, count, turn)
        queue = queues[turn]
        cohort, kind = cohorts[queue.next], cohorts[queue.next].species
        weight = _weight(rules, cohort.biomass)
        if cohort.age >= species[kind].longevity:
            _die_of_age(cohort, species[kind], habitats[kind], shed[queue.next])
            weights -= weight
        else:
            grow(cohort, species[kind], habitats[kind], before, min(weight / weights, 1.0), shed[queue.next])
            weights += _weight(rules, cohort.biomass) - weight
        after += cohort.biomass
        queue.ticket = (1 << 40) + number
        _move_on(queue, cohorts, queue.next + 1)
    return after

"""Which cohorts an event kills."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Record, Records
from edysgrid.engine.stepping.random_numbers import uniform
from edysgrid.forest.parameters import SEVERITIES, Species

# As shares of the longevity. Each that a cohort has passed, it withstands one more class of severity.
FIRE_AGES = (0.2, 0.5, 0.85)
_DRAWS_A_CELL = 1 << 20


class Event(Record):
    """Rows 1 to 5 of their table are wildfires of those severities."""

    disturbance: int
    transfer: int
    severity: int
    by_tolerance: int
    youngest: int
    oldest: int
    fraction: float
    victims: int
    planted: int
    """Both are rows of the table of sets of species."""
    probability: float
    least_stand_age: int
    number: int
    """Its place in the scenario, by which its chance is drawn."""
    then: int
    """The row of the cell's next event in the year, or 0."""


@kernel
def lethal_severity(age: int, species: Species) -> int:
    """The least severe fire that kills a cohort, from 1 to 5.

        severity = fire_tolerance - 2, plus 1 for each of 20, 50 and 85 % of the longevity that its age has passed

    Our own: in LANDIS-II, other extensions say which cohorts die.
    """
    severity = species.fire_tolerance - 2
    for share in FIRE_AGES:
        severity += age > share * species.longevity
    return min(max(severity, 1), SEVERITIES)


@kernel
def oldest_age(cohorts: Records) -> int:
    age = 0
    for index in range(len(cohorts)):
        age = max(age, cohorts[index].age)
    return age


@kernel
def strikes(event: Event, stream: np.uint64, position: int, stand_age: int) -> bool:
    """Whether an event strikes a cell this year.

        a uniform random number < probability, and stand_age (years) >= least_stand_age

    Our own: in LANDIS-II, other extensions say where disturbances strike.
    """
    is_drawn = event.probability >= 1 or uniform(stream, position * _DRAWS_A_CELL + event.number) < event.probability
    return is_drawn and stand_age >= event.least_stand_age


@kernel
def biomass_killed(event: Event, sets: NDArray[np.bool_], cohort: Any, biomass: int, species: Species) -> int:
    """What an event kills, in whole g/m2, of the `biomass` that the cohort has left; or -1 if it is spared.

        killed = fraction * biomass, rounded down

    It spares a cohort outside the event's species or ages, and, if it goes by tolerance, one whose `lethal_severity` is
    above its own. Our own: in LANDIS-II, other extensions say which cohorts die.
    """
    if not (sets[event.victims, cohort.species] and event.youngest <= cohort.age <= event.oldest and event.fraction):
        return -1
    if event.by_tolerance and event.severity < lethal_severity(cohort.age, species):
        return -1
    return int(event.fraction * biomass + 1e-6)

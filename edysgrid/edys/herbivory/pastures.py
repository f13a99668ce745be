"""Herds choose their food from a whole pasture, and their demand is then laid on the columns that have it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from edysgrid.edys.components import COMPONENTS
from edysgrid.edys.herbivory.diets import Diets
from edysgrid.edys.herbivory.feeders import NOBODY, Feeders
from edysgrid.edys.herbivory.feeding import Count
from edysgrid.edys.herbivory.sharing_out import share_out
from edysgrid.engine.records import Floats, Integers
from edysgrid.engine.tallies import add_up


def add_counts(counts: Sequence[Count], grounds: int, species: int) -> tuple[Floats, Floats]:
    """The area of each ground, and the masses by ground, species and kind."""
    mass = add_up([count.mass for count in counts], grounds * species)
    return add_up([count.area for count in counts], grounds)[:, 0], mass.reshape(grounds, species, -1)


def plan_grazing(feeders: Feeders, diets: Diets, offers: Sequence[Count]) -> Floats:
    """Each herd's demand on every gram of a component, by ground, seat, species and component."""
    area, offered = add_counts(offers, len(feeders.seats), diets.turn.shape[1])
    appetite = np.zeros((*feeders.seats.shape, diets.turn.shape[1], COMPONENTS))
    for grounds in _commons(feeders):
        if area[grounds].any():
            _plan_common(feeders, diets, grounds, area, offered, appetite)
    return appetite


def _commons(feeders: Feeders) -> list[Integers]:
    """Sets of grounds that herds link together."""
    grazes = (feeders.seats[:, :, None] == np.flatnonzero(feeders.records["is_herd"])).any(axis=1).astype(float)
    labels = connected_components(grazes @ grazes.T, directed=False)[1]
    return [np.flatnonzero(labels == label) for label in np.unique(labels[grazes.any(axis=1)])]


def _plan_common(
    feeders: Feeders, diets: Diets, grounds: Integers, area: Floats, offered: Floats, appetite: Floats
) -> None:
    """Share out as in one column, with a row for each ground and species. Natives keep to their ground."""
    ground, species = np.nonzero(offered[grounds, :, :COMPONENTS].any(axis=2))
    ground, scale = grounds[ground], area[grounds].sum()
    rows = offered[ground, species] / scale
    places: dict[Any, list[tuple[int, int]]] = {}
    for here in grounds:
        for seat, feeder in enumerate(feeders.seats[here]):
            if feeder != NOBODY:
                places.setdefault((feeder, None if feeders.records["is_herd"][feeder] else here), []).append(
                    (here, seat)
                )
    records = feeders.records[[feeder for feeder, _ in places]]
    demand, allowance = np.zeros(len(records)), np.zeros((len(records), len(rows)))
    for index, seats in enumerate(places.values()):
        for here, seat in seats:
            demand[index] += records["demand_g_m2"][index] * area[here] / scale
            limited = np.isfinite(records["max_utilization"][index])
            allowance[index, ground == here] = rows[ground == here, COMPONENTS + seat] if limited else np.inf
    mass, eaten = rows[:, :COMPONENTS].copy(), np.empty((len(records), len(rows), COMPONENTS))
    share_out(mass, species.copy(), records, diets.turn, diets.reach, demand.copy(), allowance, eaten)
    for index, seats in enumerate(places.values()):
        if records["is_herd"][index] and eaten[index].any():
            # A herd that goes short still presses with its whole hunger, which counts when it ties with others.
            shares = eaten[index] / np.where(mass > 0, mass, 1.0) * demand[index] / eaten[index].sum()
            for here, seat in seats:
                appetite[here, seat, species[ground == here]] = shares[ground == here]

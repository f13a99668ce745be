"""Who feeds where in a month, and how much they want (section 4.21, step 1).

Zones that have the same feeders make one ground. A herd's pasture is one or more grounds.
"""

from dataclasses import dataclass

import numpy as np

from edysgrid.edys.management.activities import Grazing, Herbivory
from edysgrid.edys.management.schedule import Entry, Schedule
from edysgrid.edys.units import HECTARE_M2
from edysgrid.engine.months import Month
from edysgrid.engine.records import Integers, Record, Records

NOBODY = -1


class Feeder(Record):
    animal: int
    is_herd: int
    demand_g_m2: float
    """For the month, as a mean over its ground or pasture."""
    max_utilization: float
    """Infinite if there is no limit."""


def herd_size(keys: Grazing, range_m2: float) -> float:
    return (keys.head_per_ha or 0.0) * range_m2 / HECTARE_M2 if keys.head is None else keys.head


@dataclass(frozen=True, eq=False)
class Feeders:
    entries: list[Entry[Herbivory | Grazing]]
    records: Records
    ground_of_zone: Integers
    seats: Integers
    """For each ground, its feeders and then `NOBODY`."""

    @classmethod
    def due(cls, schedule: Schedule, animals: tuple[str, ...], month: Month) -> "Feeders | None":
        found: list[tuple[tuple[int, int, float, float], Entry[Herbivory | Grazing], list[bool]]] = []
        natives = schedule.due(month, Herbivory)
        for index, entry in enumerate(natives):
            later = [other.covers for other in natives[index + 1 :] if other.amounts.animal == entry.amounts.animal]
            demand = entry.amounts.consumption_g_m2_day * entry.keys.seasonality[month.number - 1] * month.days
            record = (animals.index(entry.amounts.animal), 0, demand, np.inf)
            found.append((record, entry, (entry.covers & ~np.any(later, axis=0)).tolist()))
        for herd in schedule.due(month, Grazing):
            demand = herd_size(herd.keys, herd.range_m2) * herd.amounts.intake_kg_day * 1000 * month.days / herd.area_m2
            limit = np.inf if herd.keys.max_utilization is None else herd.keys.max_utilization
            found.append(((animals.index(herd.amounts.animal), 1, demand, limit), herd, herd.covers.tolist()))
        if not found:
            return None
        # Sorted, so that not even rounding depends on which was listed first.
        found.sort(key=lambda feeder: (feeder[0], feeder[2]))
        records, entries, covers = zip(*found, strict=True)
        grounds, ground_of_zone = np.unique(np.transpose(covers), axis=0, return_inverse=True)
        seats = np.full((len(grounds), grounds.sum(axis=1).max()), NOBODY)
        for ground, present in enumerate(grounds):
            seats[ground, : present.sum()] = np.flatnonzero(present)
        return cls(list(entries), np.array(list(records), Feeder.dtype()), ground_of_zone.ravel(), seats)

    @property
    def has_herds(self) -> bool:
        return bool(self.records["is_herd"].any())

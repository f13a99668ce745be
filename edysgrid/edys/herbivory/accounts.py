"""The tables of what each animal ate, and of how hard each pasture was used."""

from collections.abc import Sequence

import numpy as np

from edysgrid.edys.herbivory.feeders import Feeders
from edysgrid.edys.herbivory.feeding import FIRST_SLOT, MISSING, UNGRAZED, ForageTally
from edysgrid.edys.herbivory.pastures import add_counts
from edysgrid.engine.stepping.steps import Tables
from edysgrid.measures import HECTARE_M2

_WHO = ["activity", "unit", "animal"]
HERBIVORY_COLUMNS = [*_WHO, "species", "eaten_kg"]
GRAZING_COLUMNS = [
    *_WHO,
    "area_ha",
    "head",
    "demand_kg",
    "eaten_kg",
    "utilization",
    "most_used_species",
    "its_utilization",
    "max_utilization",
]


def tabulate_meals(feeders: Feeders, species: Sequence[str], days: int, meals: Sequence[ForageTally]) -> Tables:
    area, mass = add_counts(meals, len(feeders.slots), len(species))
    tables: Tables = {"herbivory": [], "grazing": []}
    for index in np.argsort([entry.number for entry in feeders.entries]):
        entry, feeder = feeders.entries[index], feeders.records[index]
        grounds, slots = np.nonzero(feeders.slots == index)
        units = " ".join(map(str, entry.units or ["all"]))
        who = {"activity": entry.number, "unit": units, "animal": entry.amounts.animal}
        eaten_kg = mass[grounds, :, FIRST_SLOT + slots].sum(axis=0) / 1000
        tables["herbivory"] += [
            who | {"species": code, "eaten_kg": kg} for code, kg in zip(species, eaten_kg.tolist(), strict=True) if kg
        ]
        if not (feeder["is_herd"] and area[grounds].any()):
            continue
        gone, ungrazed = mass[grounds, :, MISSING].sum(axis=0), mass[grounds, :, UNGRAZED].sum(axis=0)
        use, demand_kg = gone / np.maximum(ungrazed, 1e-300), feeder["demand_g_m2"] * area[grounds].sum() / 1000
        figures = {
            "area_ha": area[grounds].sum() / HECTARE_M2,
            "head": demand_kg / days / entry.amounts.intake_kg_day if demand_kg else 0.0,
            "demand_kg": demand_kg,
            "eaten_kg": eaten_kg.sum(),
            "utilization": gone.sum() / max(ungrazed.sum(), 1e-300),
            "its_utilization": use.max(),
            "max_utilization": min(feeder["max_utilization"], 1.0),
        }
        rounded = {name: float(f"{value:.10g}") for name, value in figures.items()}
        most_used = species[int(use.argmax())] if use.any() else ""
        tables["grazing"].append(who | rounded | {"most_used_species": most_used})
    return tables

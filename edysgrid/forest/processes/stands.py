"""Growth, new cohorts and decay in every cell of a tile."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers, Record, Records
from edysgrid.forest.parameters import CARBON_SHARE, COARSE_ROOTS, FINE_ROOTS, Habitat
from edysgrid.forest.processes.allometry import add, clear, root_carbon, total
from edysgrid.forest.processes.decay import decay
from edysgrid.forest.processes.growth import grow_stand, new_biomass
from edysgrid.forest.variables import Column, Plant


class Tally(Record):
    """What the summary of ForCS needs of a cell, besides its variables."""

    aboveground_before: float
    roots_before: float
    aged_roots: float
    """Of cohorts that died of age."""


@kernel
def _count(plant: Plant, habitat: Habitat, biomass: int) -> None:
    plant.aboveground_carbon += CARBON_SHARE * biomass
    plant.root_carbon += root_carbon(habitat, biomass)


@kernel
def count_live_carbon(tile: tuple[Records, Records, Integers, Records, Integers], habitats: Records) -> None:
    columns, plants, first_plant, cohorts, first_cohort = tile
    for cell in range(len(columns)):
        for index in range(first_plant[cell], first_plant[cell + 1]):
            plant = plants[index]
            plant.aboveground_carbon, plant.root_carbon = 0.0, 0.0
            for at in range(first_cohort[cell], first_cohort[cell + 1]):
                if cohorts[at].species == plant.species:
                    _count(plant, habitats[int(columns[cell].ecoregion) - 1, plant.species], cohorts[at].biomass)


@kernel
def _keep(kept: Any, plant: Plant, habitat: Habitat, age: int, biomass: int) -> None:
    kept.species, kept.age, kept.biomass = plant.species, age, biomass
    _count(plant, habitat, biomass)


@kernel
def _close(column: Column) -> None:
    """Complete a cell's net primary, ecosystem and biome production for the year (g/m2 of carbon).

        npp = change in live carbon + carbon killed + turnover
        nep = npp - rh
        nbp = nep - disturbance_emissions - forest_products - unassigned_loss

    Unlike that of ForCS, `npp` can be negative, so `nbp` is exactly the change in all carbon.
    Dymond and others (2021), section 7.2.
    """
    column.npp += column.turnover
    column.nep = column.npp - column.rh
    column.nbp = column.nep - column.disturbance_emissions - column.forest_products - column.unassigned_loss


@kernel
def grow_and_decay(
    tile: tuple[Records, Records, Integers, Records, Integers],
    species: Records,
    habitats: Records,
    rules: Records,
    born: NDArray[np.bool_],
    dead: Records,
    scratch: tuple[Floats, Records, Records, Records],
    kept: Records,
    flows: Records,
    tallies: Records,
) -> Integers:
    """A year in each cell: cohorts grow, new ones are added at age 1, and then each species' dead pools decay.

        carbon into the pools (g/m2) = the cohorts' litter + `dead`, which is what disturbance left

    The cohorts that are left go to `kept`; it returns where each cell's begin. `dead`, `flows` and `tallies` have one
    row if they are not wanted. Dymond and others (2021), sections 1.6 to 1.8.
    """
    columns, plants, first_plant, cohorts, first_cohort = tile
    arrivals, queues, shed, litter = scratch
    first_kept, count, inputs = np.zeros(len(columns) + 1, np.int64), 0, litter[0]
    for cell in range(len(columns)):
        column, tally, last_arrival = columns[cell], tallies[min(cell, len(tallies) - 1)], 0.0
        stand, own = cohorts[first_cohort[cell] : first_cohort[cell + 1]], habitats[int(column.ecoregion) - 1]
        for index in range(first_plant[cell], first_plant[cell + 1]):
            arrivals[plants[index].species] = plants[index].arrival
            last_arrival = max(last_arrival, plants[index].arrival)
        stand_biomass, at = grow_stand(stand, arrivals, species, own, rules[0], queues, shed), 0
        for index in range(first_plant[cell], first_plant[cell + 1]):
            plant, flow, before = plants[index], flows[min(index, len(flows) - 1)], count
            habitat = own[plant.species]
            tally.aboveground_before += plant.aboveground_carbon
            tally.roots_before += plant.root_carbon
            plant.aboveground_carbon, plant.root_carbon = 0.0, 0.0
            clear(flow)
            while at < len(stand) and stand[at].species == plant.species:
                add(flow, shed[at])
                column.npp += shed[at].growth
                if stand[at].age:
                    _keep(kept[count], plant, habitat, stand[at].age, stand[at].biomass)
                    count += 1
                else:
                    tally.aged_roots += shed[at].carbon[COARSE_ROOTS] + shed[at].carbon[FINE_ROOTS]
                at += 1
            if born[cell, plant.species]:
                if count == before:
                    plant.arrival = last_arrival = last_arrival + 1
                biomass = new_biomass(habitat, stand_biomass)
                _keep(kept[count], plant, habitat, 1, biomass)
                column.npp += CARBON_SHARE * biomass + root_carbon(habitat, biomass)
                count += 1
            column.turnover += total(flow)
            clear(inputs)
            add(inputs, flow)
            add(inputs, dead[min(index, len(dead) - 1)])
            column.rh += decay(plant, inputs, species[plant.species], habitat, rules[0], flow)
        first_kept[cell + 1] = count
        _close(column)
    return first_kept

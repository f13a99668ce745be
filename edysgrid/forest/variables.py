"""Every variable of the forest model, declared once. Amounts are of carbon, unless they are called biomass."""

import functools
from typing import Any

import numpy as np

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Integers, Record, Records
from edysgrid.engine.state.registry import Dim, Registry, Role, Variable, derived, flux, state, work
from edysgrid.engine.state.tiles import Tile
from edysgrid.forest.cohorts import COHORTS, biomass_by_age
from edysgrid.forest.parameters import CARBON_SHARE, POOL_NAMES, POOLS

POOL = Dim("pool", POOL_NAMES)
G_M2 = "g m-2"


class Column(Record):
    npp: float = flux(G_M2, "net primary production of carbon, above and below ground (NPP)", into="carbon")
    rh: float = flux(G_M2, "carbon in heterotrophic respiration (Rh)", out_of="carbon")
    nep: float = flux(G_M2, "net ecosystem production of carbon (NEP): NPP less Rh")
    nbp: float = flux(G_M2, "net biome production of carbon (NBP): NEP less all losses to disturbance")
    disturbance_emissions: float = flux(G_M2, "carbon that disturbances sent to the air", out_of="carbon")
    forest_products: float = flux(G_M2, "carbon taken for forest products", out_of="carbon")
    unassigned_loss: float = flux(G_M2, "killed carbon to which the transfer tables give no place", out_of="carbon")
    turnover: float = flux(G_M2, "carbon shed to the dead pools, other than by disturbance")
    carbon_killed: float = flux(G_M2, "live carbon that disturbances killed or cut")
    burned: float = flux("1", "times burned")
    harvested: float = flux("1", "times harvested")
    carbon_residual: float = flux(G_M2, "change in all carbon, less net inflow")

    carbon_stock: float = state(G_M2, "all carbon, live and dead")
    shade_class: float = state("1", "shade as seedlings last met it, from 0 to 5")
    ecoregion: float = state("1", "place of the cell's ecoregion in their table, from 1")

    first_event: float = work("1", "row of the year's first event, or 0")


class Plant(Record):
    """A species that is in a cell, or ever was."""

    species: int
    species_dead_carbon: Floats = state(
        G_M2, "carbon in each dead pool, by the species that it came from", POOL, stock_of="carbon"
    )
    aboveground_carbon: float = state(G_M2, "live carbon above ground", stock_of="carbon")
    root_carbon: float = state(G_M2, "live carbon in roots", stock_of="carbon")
    arrival: float = state("1", "place in the order of arrival, which settles ties of age in growth")


@derived(G_M2, "live dry mass above ground", by_species=True)
def aboveground_biomass(plants: Records) -> Floats:
    return plants["aboveground_carbon"] / CARBON_SHARE


@kernel
def _sum_dead(plants: Records, first_plant: Integers, sums: Floats) -> Floats:
    for cell in range(len(sums)):
        for index in range(first_plant[cell], first_plant[cell + 1]):
            for pool in range(POOLS):
                sums[cell, pool] += plants[index].species_dead_carbon[pool]
    return sums


def dead_carbon(tile: Tile) -> Floats:
    return _sum_dead(tile.populations, tile.first_population, np.zeros((len(tile.columns), POOLS)))


@kernel
def _oldest(cohorts: Records, first: Integers) -> Floats:
    ages = np.zeros(len(first) - 1)
    for cell in range(len(ages)):
        for index in range(first[cell], first[cell + 1]):
            ages[cell] = max(ages[cell], cohorts[index].age)
    return ages


def stand_age(tile: Tile) -> Floats:
    assert tile.ragged
    return _oldest(tile.ragged.records, tile.ragged.first)


def cohort_count(tile: Tile) -> Floats:
    assert tile.ragged
    return np.diff(tile.ragged.first).astype(float)


def _of_tile(formula: Any, unit: str, long_name: str, *dims: Dim) -> Variable:
    return Variable(Role.DERIVED, unit, long_name, dims, name=formula.__name__, of_tile=formula)


def registry_for(longevity: int) -> Registry:
    """That of the longest-lived species."""
    ages, by_age = Dim("age", tuple(range(1, longevity + 1))), functools.partial(biomass_by_age, longevity)
    cohorts = Variable(
        Role.STATE,
        G_M2,
        "live dry mass of each cohort above ground",
        (ages,),
        by_species=True,
        name=COHORTS.variable,
        of_tile=by_age,
    )
    formulas = [
        cohorts,
        aboveground_biomass,
        _of_tile(dead_carbon, G_M2, "carbon in each dead pool", POOL),
        _of_tile(stand_age, "year", "age of the oldest cohort"),
        _of_tile(cohort_count, "1", "number of cohorts"),
    ]
    return Registry.of(Column, Plant, formulas, COHORTS)


DEFAULT_OUTPUTS = (
    *("aboveground_carbon", "root_carbon", "dead_carbon", "stand_age", "npp", "rh", "nep", "nbp"),
    *("disturbance_emissions", "forest_products", "unassigned_loss", "burned", "harvested", "carbon_residual"),
)

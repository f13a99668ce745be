"""The order of a tile's year: disturbance, reproduction, growth, new cohorts, decay."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.state.layout import rows_and_columns
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Integers, Records
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.random_numbers import stream_of
from edysgrid.engine.stepping.simulation import Step
from edysgrid.errors import InputError
from edysgrid.forest.between_cells import Arrivals, Departures
from edysgrid.forest.cohorts import COHORT, Cohorts
from edysgrid.forest.logs import FLOWS, KILLED, MOVED, TALLIES, is_due
from edysgrid.forest.parameters import MOST_BIOMASS, Parameters
from edysgrid.forest.processes.allometry import Parts
from edysgrid.forest.processes.decay import Flows
from edysgrid.forest.processes.dispersal import Neighbourhood, fires_to_end_seed
from edysgrid.forest.processes.disturbance import DeadMoved, Killed, disturb
from edysgrid.forest.processes.growth import Queue, Shed
from edysgrid.forest.processes.reproduction import reproduce
from edysgrid.forest.processes.stands import Tally, count_live_carbon, grow_and_decay
from edysgrid.forest.processes.wildfire import fine_fuel
from edysgrid.forest.settings import Logs

_DEAD = "killed this year"


def arrays_of(tile: Tile) -> tuple[Records, Records, Integers, Records, Integers]:
    assert tile.cohorts
    return tile.columns, tile.populations, tile.first_population, tile.cohorts.records, tile.cohorts.first


@dataclass(frozen=True, eq=False)
class ForestProcesses:
    """A tile is read before the exchange between cells, and changed only after it, for a wildfire comes first."""

    parameters: Parameters
    transfers: Records
    events: Records
    species_sets: NDArray[np.bool_]
    most_events: int
    """In one cell and year."""
    seeding: int
    neighbourhood: Neighbourhood
    has_wildfire: bool
    start: int
    grid_width: int
    logs: Logs

    def steps(self) -> dict[str, Step]:
        return {}

    def all_steps(self, tile: Tile, month: Month) -> None:
        """There are none."""

    def closing_steps(self) -> dict[str, Step]:
        return {}

    def _positions(self, tile: Tile) -> Integers:
        rows, columns = rows_and_columns(tile.block)
        return rows * self.grid_width + columns

    def _stream(self, month: Month, process: str) -> np.uint64:
        return stream_of(self.parameters.seed, Month(month.year - self.start + 1, 12), process)

    def departures(self, tile: Tile, month: Month) -> Departures:
        fuel, ending = fine_fuel(tile.populations, tile.first_population) if self.has_wildfire else None, None
        if self.neighbourhood.reach:
            tables = (self.events, self.species_sets, self.parameters.species)
            ending = fires_to_end_seed(arrays_of(tile), self._positions(tile), self._stream(month, "events"), *tables)
        return Departures(fuel, ending)

    def receive(self, tile: Tile, month: Month, arrivals: Arrivals) -> None:
        year = month.year - self.start + 1
        habitats = self.parameters.habitats_in(year)
        for name in (FLOWS, KILLED, MOVED, TALLIES):
            tile.unsaved.pop(name, None)
        prompts = self._disturb(tile, month, arrivals.severities, is_due(self.logs.flux, year))
        born = self._reproduce(tile, month, habitats, prompts, arrivals)
        tile.admit(born)
        self._grow_and_decay(tile, year, habitats, born)

    def _disturb(self, tile: Tile, month: Month, severities: NDArray[np.uint8], is_logged: bool) -> NDArray[np.uint8]:
        species, arrays = self.parameters.species, arrays_of(tile)
        is_struck = (severities > 0) | (tile.columns["first_event"] > 0)
        prompts = np.zeros((len(tile.columns) * bool(is_struck.any()), len(species)), np.uint8)
        if len(prompts):
            dead = tile.unsaved_by_population[_DEAD] = Parts.zeros(len(tile.populations))
            plants, cohorts = (np.diff(first)[is_struck].sum() * (self.most_events + 1) for first in arrays[2::2])
            moved, killed = DeadMoved.zeros(plants * is_logged + 1), Killed.zeros(cohorts * is_logged + 1)
            tables = (self.events, self.species_sets, self.transfers, species, self.parameters.habitats)
            random = (self._positions(tile), severities, self._stream(month, "events"))
            moves, kills = disturb(arrays, *random, tables, dead, prompts, moved, killed)
            tile.unsaved[MOVED], tile.unsaved[KILLED] = moved[:moves].copy(), killed[:kills].copy()
        return prompts

    def _reproduce(
        self, tile: Tile, month: Month, habitats: Records, prompts: NDArray[np.uint8], arrivals: Arrivals
    ) -> NDArray[np.bool_]:
        """As in ForCS, no cohort bears seed in the first year."""
        (rows, columns), (top, left), near = rows_and_columns(tile.block), arrivals.corner, self.neighbourhood
        around = (arrivals.sources, rows - top, columns - left, near.offsets, near.hazard)
        random, species = (self._positions(tile), self._stream(month, "reproduction")), self.parameters.species
        return reproduce(
            arrays_of(tile), *random, species, habitats, prompts, self.seeding, month.year > self.start, around
        )

    def _grow_and_decay(self, tile: Tile, year: int, habitats: Records, born: NDArray[np.bool_]) -> None:
        species, arrays = self.parameters.species, arrays_of(tile)
        wanted: dict[str, Any] = {
            FLOWS: Flows.zeros(len(tile.populations) * is_due(self.logs.flux, year) + 1),
            TALLIES: Tally.zeros(len(tile.columns) * is_due(self.logs.summary, year) + 1),
        }
        dead = tile.unsaved_by_population.pop(_DEAD, Parts.zeros(1))
        scratch = (
            np.zeros(len(species)),
            Queue.zeros(len(species)),
            Shed.zeros(np.diff(arrays[4]).max()),
            Parts.zeros(1),
        )
        kept = np.empty(len(arrays[3]) + np.count_nonzero(born), COHORT)
        first = grow_and_decay(
            arrays, species, habitats, self.parameters.rules, born, dead, scratch, kept, *wanted.values()
        )
        tile.cohorts = Cohorts(kept[: first[-1]], first)
        tile.unsaved |= wanted

    def check(self, tile: Tile) -> None:
        """The live carbon follows from the cohorts."""
        columns, plants, _, cohorts, _ = arrays_of(tile)
        if not np.all((cohorts["biomass"] >= 0) & (cohorts["biomass"] <= MOST_BIOMASS)):
            raise InputError(f"cohort_biomass must be from 0 to {MOST_BIOMASS:,} in every active cell.")
        if np.any(cohorts["age"] > self.parameters.species["longevity"][cohorts["species"]]):
            raise InputError("cohort_biomass has a cohort that is older than its species' longevity. Remove it.")
        if not np.all(plants["species_dead_carbon"] >= 0):
            raise InputError("species_dead_carbon must be 0 or more in every active cell.")
        is_known = np.isin(
            columns["ecoregion"], 1 + np.flatnonzero(self.parameters.habitats["root_thresholds"][:, 0, 0] == 0)
        )
        if not (is_known.all() and np.isin(columns["first_event"], np.arange(len(self.events))).all()):
            raise InputError("A cell's ecoregion must be one that has parameters, and its first_event left as it is.")
        count_live_carbon(arrays_of(tile), self.parameters.habitats)

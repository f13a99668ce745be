"""The aquifer on the engine. MODFLOW solves the whole run first, and each month's state is then dealt to the tiles."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from edysgrid.engine.state.layout import Block, Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Record
from edysgrid.engine.state.registry import Dim, Registry, flux, state
from edysgrid.engine.state.tiles import NoPopulation, Tile
from edysgrid.engine.stepping.simulation import Exchange, Step, Tables
from edysgrid.errors import BudgetError, InputError
from edysgrid.leaching.groundwater.solution import FIELDS, solve
from edysgrid.leaching.groundwater.tables import monitoring_rows, monthly_tables
from edysgrid.leaching.groundwater.writing import Study


@functools.cache
def registry_for(layers: int) -> Registry:
    layer = Dim("layer", tuple(range(1, layers + 1)))

    class Column(Record):
        head: Floats = state("m", "hydraulic head", layer)
        ammonium: Floats = state("mg L-1", "dissolved nitrogen as ammonium", layer)
        nitrate: Floats = state("mg L-1", "dissolved nitrogen as nitrate", layer)
        drainage: float = flux("mm", "water from the other run")
        nitrogen_leached: float = flux("g m-2", "nitrogen from the other run")

    return Registry.of(Column, NoPopulation, [])


def first_tile(layers: int, block: Block) -> Tile:
    """Heads are not known until MODFLOW has run."""
    columns = registry_for(layers).column.zeros(len(block.cells))
    for name in FIELDS:
        columns[name] = np.nan
    return Tile.without_species(block, columns)


class AquiferProcesses:
    def steps(self) -> dict[str, Step]:
        return {}

    def all_steps(self, tile: Tile, month: Month) -> None:
        return None

    def departures(self, tile: Tile, month: Month) -> None:
        return None

    def receive(self, tile: Tile, month: Month, arrivals: dict[str, Floats]) -> None:
        for name, values in arrivals.items():
            tile.columns[name] = values

    def closing_steps(self) -> dict[str, Step]:
        return {}

    def check(self, tile: Tile) -> None:
        raise InputError(
            "MODFLOW solves an aquifer's whole run at once, so its state cannot be set. Change its scenario."
        )


class SolvedAquifer:
    def __init__(
        self, study: Study, points: list[tuple[str, int, int]], layout: Layout, program: str, scenario: Path
    ) -> None:
        self.study, self.points, self.layout = study, points, layout
        self.solution = solve(study, program, scenario)
        try:
            self.tables = monthly_tables(study, self.solution)
        except BudgetError:
            # Ours is not tried first, for a hard model may converge only under its own.
            self.solution = solve(replace(study, is_strict=True), program, scenario)
            self.tables = monthly_tables(study, self.solution)

    def exchange(self, month: Month, departures: Sequence[Any]) -> Exchange:
        index, received = self.study.months.index(month), functools.partial(self.study.received, month=month)
        fields = np.array(self.solution.fields[index])
        arrivals = dict(zip(FIELDS, fields, strict=True))
        arrivals |= {"drainage": received("water"), "nitrogen_leached": received("ammonium") + received("nitrate")}
        rows: dict[str, Any] = {name: [table.iloc[index].to_dict()] for name, table in self.tables.items()}
        by_tile = [{name: values[block.cells] for name, values in arrivals.items()} for block in self.layout.blocks]
        return Exchange(by_tile, tables=rows | {"monitoring": monitoring_rows(fields, self.points)})

    def tabulate(self, month: Month, receipts: Sequence[Any]) -> Tables:
        return {}

"""A tile's month. Fields do not affect each other."""

from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records, as_matrix
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.simulation import LoneColumns, Step
from edysgrid.errors import InputError
from edysgrid.irrigation.coefficients import DAYS
from edysgrid.irrigation.demand import DailyTerms, run_month
from edysgrid.irrigation.settings import Practice

_TERMS = "daily_terms"


def daily_terms_of(tile: Tile) -> Records:
    return tile.unsaved[_TERMS].reshape(-1).view(DailyTerms.dtype())


@dataclass(frozen=True, eq=False)
class IrrigationProcesses(LoneColumns):
    curves: Floats
    practice: Practice
    keeps_terms: bool

    def steps(self) -> dict[str, Step]:
        return {"demand": self.all_steps}

    def all_steps(self, tile: Tile, month: Month) -> None:
        terms, practice = DailyTerms.zeros(len(tile.columns) * self.keeps_terms), self.practice
        days = (month.first_day.timetuple().tm_yday, month.days)
        early = (practice.early_season_evaporation_factor, practice.add_soil_moisture_deficit)
        run_month(tile.columns, self.curves, *days, *early, terms)
        if self.keeps_terms:
            tile.unsaved[_TERMS] = as_matrix(terms)

    def check(self, tile: Tile) -> None:
        columns = tile.columns
        has_season = columns["season_end"] > 0
        days = np.concatenate(
            [(columns[end] - columns["curve_start"])[has_season] for end in ("season_start", "season_end")]
        )
        rows = columns["curve"]
        if not (np.all((days >= 0) & (days < DAYS)) and np.all((rows >= 0) & (rows < len(self.curves)))):
            raise InputError("A season cannot be moved beyond its crop's curve. Change it in the scenario instead.")

"""The order of a month. Fields do not affect each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records, as_matrix
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.steps import Answers, check, exchange, tile_step
from edysgrid.errors import InputError
from edysgrid.irrigation.coefficients import DAYS
from edysgrid.irrigation.demand import DailyTerms, run_month
from edysgrid.irrigation.settings import Practice
from edysgrid.irrigation.setup.years import Years

_TERMS = "daily_terms"


@dataclass(frozen=True, eq=False)
class IrrigationInputs:
    curves: Floats
    practice: Practice
    keeps_terms: bool
    lists_climate: bool


def daily_terms_of(tile: Tile) -> Records:
    return tile.unsaved[_TERMS].reshape(-1).view(DailyTerms.dtype())


@tile_step(
    reads="daily_precipitation daily_reference season_* curve curve_start rain_share max_* *_factor efficiency "
    "irrigated_area indoor_rate",
    writes="stored_moisture moisture_reset irrigation_* daily_demand indoor_use percolation crop_* "
    "adjusted_deficit soil_moisture_deficit early_* precipitation effective_precipitation excess_precipitation "
    "reference_evapotranspiration",
)
def demand(inputs: IrrigationInputs, tile: Tile, month: Month) -> None:
    """Each day's irrigation demand, from the crop's water use, the rain and the moisture stored in the soil."""
    terms, practice = DailyTerms.zeros(len(tile.columns) * inputs.keeps_terms), inputs.practice
    days = (month.first_day.timetuple().tm_yday, month.days)
    early = (practice.early_season_evaporation_factor, practice.add_soil_moisture_deficit)
    run_month(tile.columns, inputs.curves, *days, *early, terms)
    if inputs.keeps_terms:
        tile.unsaved[_TERMS] = as_matrix(terms)


@dataclass(frozen=True, eq=False)
class _ClimateTables:
    inputs: IrrigationInputs
    years: Years

    def __call__(self, month: Month, offers: Sequence[None]) -> Answers:
        return Answers(offers, tables=self.years.tables(month.year) if month.number == 12 else {})


@exchange(solver=_ClimateTables, reads="climate_cell", writes="", when=lambda inputs: inputs.lists_climate)
def climate_tables(inputs: IrrigationInputs, tile: Tile, month: Month, answer: None) -> None:
    """Add each year's climate indices and seasons to the tables. The fields do not change."""


MONTH = (demand, climate_tables)


@check(reads="season_* curve curve_start")
def seasons_are_on_their_curves(inputs: IrrigationInputs, tile: Tile) -> None:
    columns = tile.columns
    has_season = columns["season_end"] > 0
    days = np.concatenate(
        [(columns[end] - columns["curve_start"])[has_season] for end in ("season_start", "season_end")]
    )
    rows = columns["curve"]
    if not (np.all((days >= 0) & (days < DAYS)) and np.all((rows >= 0) & (rows < len(inputs.curves)))):
        raise InputError("A season cannot be moved beyond its crop's curve. Change it in the scenario instead.")

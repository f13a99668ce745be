"""One trial: the whole landscape run with one set of values, and how far its streams are from the gauges."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from edysgrid.edys.calibration.trials import Outcome
from edysgrid.edys.calibration.unknowns import Unknown, with_values
from edysgrid.edys.month import MONTH
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.setup.simulation import simulation_of
from edysgrid.edys.site.survey import Survey
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.stepping.order import StepOrder
from edysgrid.engine.stepping.simulation import lay_maps
from edysgrid.engine.stepping.steps import Answers, Solver
from edysgrid.errors import BudgetError


@dataclass(frozen=True, eq=False)
class GaugeTrials:
    """Years take the place that plots have in other trials. They are numbered from the scenario's first."""

    settings: EdysSettings
    survey: Survey
    scenario: Path
    unknowns: list[Unknown]
    observations: pd.DataFrame
    weights: dict[str, float]

    @property
    def year_of_row(self) -> Integers:
        return self.observations["year"].to_numpy() - self.settings.start

    @property
    def years(self) -> Integers:
        return np.unique(self.year_of_row)

    def on(self, years: Integers) -> "GaugeTrials":
        return replace(self, observations=self.observations[np.isin(self.year_of_row, years)])

    def plots_under(self, unknown: Unknown) -> Integers:
        return self.years

    def run(self, values: Sequence[float | None] | None = None) -> Outcome:
        flows = self._streamflow(values).melt(["date", "outlet"], var_name="measure")
        found = self.observations.merge(flows, "left", ["date", "outlet", "measure"])
        return Outcome(found["value"].to_numpy(float), [])

    def rerun(self, earlier: Outcome, plots: Integers, values: Sequence[float | None]) -> Outcome:
        return self.run(values)

    def misfits_of(self, outcome: Outcome) -> Floats:
        """Errors in the square roots, so that low flows count as well as floods, over the spread of each record."""
        roots = np.sqrt(self.observations["observed"])
        spread = roots.groupby([self.observations["measure"], self.observations["outlet"]]).transform("std")
        weights = self.observations["measure"].map(lambda name: self.weights.get(name, 1.0))
        errors = weights * (np.sqrt(outcome.predicted.clip(min=0)) - roots) / spread.where(spread > 0, 1.0)
        return np.asarray(errors, float)

    def _streamflow(self, values: Sequence[float | None] | None) -> pd.DataFrame:
        """As one tile, up to the last year that was observed."""
        site, settings = self.survey.site, self.survey.settings
        parameters = site.parameters if values is None else with_values(site.parameters, self.unknowns, values)
        engine = settings.engine.model_copy(update={"tile": max(self.survey.grid.cells.inside.shape)})
        site, settings = replace(site, parameters=parameters), settings.model_copy(update={"engine": engine})
        _, simulation = simulation_of(self.settings, replace(self.survey, site=site, settings=settings), self.scenario)
        order, rows = StepOrder(MONTH, simulation.inputs, simulation.registry), list[dict[str, Any]]()
        solvers = {
            name: functools.partial(_gauged, solver, rows)
            for name, solver in order.solvers(simulation.landscape).items()
        }
        tile = simulation.tile_makers()[0]()
        for month in simulation.months[: 12 * (self.years[-1] + 1)]:
            lay_maps(tile, simulation.maps_in(month)[0])
            for name, balance in order.run_alone(tile, month, dict(solvers)).items():
                if balance.broken_cell is not None:
                    raise BudgetError(
                        f"In a trial, the {name} budget is out by {balance.broken_residual:.3g} in {month}. This is a "
                        "fault in edysgrid; please report it."
                    )
        return pd.DataFrame(rows)


def _gauged(solver: Solver, rows: list[dict[str, Any]], month: Month, offers: Sequence[Any]) -> Answers:
    answers = solver(month, offers)
    rows += answers.tables.get("streamflow", [])
    return answers

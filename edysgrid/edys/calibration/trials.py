"""One trial: the observed plots run with one set of values, and how far they are from the field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from edysgrid.edys.calibration.measures import Measure
from edysgrid.edys.calibration.observations import WHOLE_YEAR
from edysgrid.edys.calibration.settings import Range
from edysgrid.edys.calibration.unknowns import Unknown, with_values
from edysgrid.edys.month import MONTH
from edysgrid.edys.setup.initial import InitialState, Placement
from edysgrid.edys.site.survey import Site
from edysgrid.edys.variables import REGISTRY
from edysgrid.engine.state.layout import Block
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.order import StepOrder
from edysgrid.errors import BudgetError


@dataclass(frozen=True, eq=False)
class Limit:
    """A range, with the plots to which it applies."""

    range: Range
    measure: Measure
    month: int
    plots: Integers


@dataclass(frozen=True, eq=False)
class Outcome:
    predicted: Floats
    """For each observation."""
    means: list[Floats]
    """For each limit, the mean over the run in each of its plots."""


@dataclass(frozen=True, eq=False)
class Trials:
    site: Site
    unknowns: list[Unknown]
    measures: dict[str, Measure]
    observations: pd.DataFrame
    weights: dict[str, float]
    limits: list[Limit]

    @property
    def plots(self) -> Integers:
        return np.unique(self.observations["plot_index"])

    def on(self, plots: Integers) -> "Trials":
        """The same for some of the plots. It holds no observation of any other."""
        observations = self.observations[self.observations["plot_index"].isin(plots)]
        limits = [replace(limit, plots=np.intersect1d(limit.plots, plots)) for limit in self.limits]
        return replace(self, observations=observations, limits=limits)

    def run(self, values: Sequence[float | None] | None = None) -> Outcome:
        """With no values, the parameters are the scenario's own."""
        site, plots = self.site, self.plots
        if values is not None:
            site = replace(site, parameters=with_values(site.parameters, self.unknowns, values))
        measures = self.measures | {limit.measure.name: limit.measure for limit in self.limits}
        surveys = {*self.observations["month"], *(limit.month for limit in self.limits)}
        series = _simulate(site, plots, measures, surveys)
        year = self.observations["year"].to_numpy() - site.months[0].year
        month, plot = self.observations["month"].to_numpy(), np.searchsorted(plots, self.observations["plot_index"])
        predicted = np.zeros(len(year))
        for name, rows in self._rows().items():
            predicted[rows] = series[name][year[rows], month[rows], plot[rows]]
        means = [
            series[limit.measure.name][:, limit.month, np.searchsorted(plots, limit.plots)].mean(axis=0)
            for limit in self.limits
        ]
        return Outcome(predicted, means)

    def unchanged(self) -> Floats:
        """Each observation's value in the first inventory; NaN for evapotranspiration."""
        tile, plots = _first_tile(self.site, self.plots)[1], self.plots
        values = np.full(len(self.observations), np.nan)
        for name, rows in self._rows().items():
            if self.measures[name].variable:
                columns = np.searchsorted(plots, self.observations["plot_index"][rows])
                values[rows] = self.measures[name].in_tile(tile)[columns]
        return values

    def misfits(self, values: Sequence[float | None] | None) -> Floats:
        return self.misfits_of(self.run(values))

    def misfits_of(self, outcome: Outcome) -> Floats:
        """Errors in standard deviations of their measure, and then misses of the limits.

        A miss by the whole width of a range costs as much as an error of one in each of the plot's observations.
        """
        observed = self.observations["observed"].to_numpy()
        errors = outcome.predicted - observed
        for name, rows in self._rows().items():
            spread = observed[rows].std() if np.ptp(observed[rows]) else observed[rows][0] or 1.0
            errors[rows] *= self.weights.get(name, 1.0) / spread
        counts, misses = self.observations["plot_index"].value_counts(), []
        for limit, means in zip(self.limits, outcome.means, strict=True):
            low, high = limit.range.low, limit.range.high
            weight = limit.range.weight * np.sqrt(counts[limit.plots].to_numpy())
            misses.append(weight * (means - means.clip(low, high)) / (high - low))
        return np.concatenate([errors, *misses])

    def _rows(self) -> dict[str, NDArray[np.bool_]]:
        measure = self.observations["measure"]
        return {name: (measure == name).to_numpy() for name in measure.unique()}


def _first_tile(site: Site, plots: Integers) -> tuple[InitialState, Tile]:
    initial, columns = InitialState.of(site, routes_runoff=False), np.arange(len(plots))
    block = Block((0,), (slice(0, len(plots)),), columns, plots)
    slope = np.nan_to_num(site.plots.initial["slope_deg"][plots])
    assert site.forcing.depth_to_water_m is not None
    indexes = (plots, site.gauge_of_plot[plots], site.zone_of_plot[plots])
    placement = Placement(*indexes, np.zeros(len(plots)), slope, site.forcing.depth_to_water_m[0, plots])
    return initial, initial.tile(block, placement)


def _simulate(site: Site, plots: Integers, measures: dict[str, Measure], surveys: set[int]) -> dict[str, Floats]:
    """Each measure by year, month and plot. Plants are measured in `surveys` alone; `WHOLE_YEAR` is a sum."""
    initial, tile = _first_tile(site, plots)
    order = StepOrder(MONTH, initial.inputs, REGISTRY)
    solvers = order.solvers()
    series = {name: np.zeros((len(site.months) // 12, 13, len(plots))) for name in measures}
    for index, month in enumerate(site.months):
        for name, balance in order.run_alone(tile, month, solvers).items():
            if balance.broken_cell is not None:
                raise BudgetError(
                    f"In a trial, the {name} budget is out by {balance.broken_residual:.3g} in {month} in plot "
                    f"{site.plots.numbers[balance.broken_cell]}. This is a fault in edysgrid; please report it."
                )
        for name, measure in measures.items():
            if measure.variable is None or month.number in surveys:
                series[name][index // 12, month.number] = measure.in_tile(tile)
    for values in series.values():
        values[:, WHOLE_YEAR] = values.sum(axis=1)
    return series

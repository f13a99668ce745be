"""What a calibration finds: the fit to all plots, the fit without each fold, and the tables that tell of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from edysgrid.edys.calibration.scores import score
from edysgrid.edys.calibration.search import Search, Solution
from edysgrid.edys.calibration.trials import Outcome, Trials
from edysgrid.edys.calibration.unknowns import Unknown, with_values
from edysgrid.edys.parameters.loading import ParameterSet
from edysgrid.engine.state.records import Integers

PREDICTORS = ("no_change", "before", "fitted", "cross_validated")
NEAR_BOUND = 0.01


@dataclass(frozen=True, eq=False)
class Findings:
    parameters: ParameterSet
    fitted: pd.DataFrame
    scores: pd.DataFrame
    predictions: pd.DataFrame
    ranges: pd.DataFrame
    warnings: list[str]


def calibrate_trials(
    trials: Trials, search: Search, folds: list[Integers], announce: Callable[[str], None]
) -> Findings:
    """Every search begins at the same start, so that no fold learns of the plots held out from it."""
    plots, observations = trials.site.plots, trials.observations
    before = trials.run()
    announce("All plots")
    whole = search.solve(trials)
    fitted = trials.run(whole.values)
    predictions = pd.DataFrame(
        {
            "plot": plots.numbers[observations["plot_index"]],
            "name": np.array(plots.names, object)[observations["plot_index"]],
            **observations.drop(columns="plot_index"),
            "no_change": trials.unchanged(),
            "before": before.predicted,
            "fitted": fitted.predicted,
            "cross_validated": np.nan,
            "fold": 0,
        }
    )
    parts, held_out_means = [], [np.full(len(limit.plots), np.nan) for limit in trials.limits]
    for number, held_out in enumerate(folds, start=1):
        announce(f"Fold {number} of {len(folds)}")
        parts.append(search.solve(trials.on(np.setdiff1d(trials.plots, held_out))))
        tested = trials.on(held_out)
        outcome = tested.run(parts[-1].values)
        predictions.loc[tested.observations.index, "cross_validated"] = outcome.predicted
        predictions.loc[tested.observations.index, "fold"] = number
        for limit, means, found in zip(trials.limits, held_out_means, outcome.means, strict=True):
            means[np.isin(limit.plots, held_out)] = found

    outcomes = {"before": before, "fitted": fitted}
    if folds:
        outcomes["cross_validated"] = Outcome(predictions["cross_validated"].to_numpy(), held_out_means)
    scores = score(predictions, PREDICTORS)
    return Findings(
        with_values(trials.site.parameters, trials.unknowns, whole.values),
        pd.DataFrame(_fitted_row(unknown, index, whole, parts) for index, unknown in enumerate(trials.unknowns)),
        scores,
        predictions,
        _ranges(trials, outcomes),
        _warnings([whole, *parts], scores, search.max_steps) + _no_gain(trials, before, fitted),
    )


def _fitted_row(unknown: Unknown, index: int, whole: Solution, parts: list[Solution]) -> dict[str, object]:
    fit, value = unknown.fit, whole.values[index]
    in_folds = pd.Series([part.values[index] for part in parts], dtype=float)
    note = "no effect on these plots, so left as it was" if value is None else ""
    if value is not None and not NEAR_BOUND < unknown.position_of(value) < 1 - NEAR_BOUND:
        note = "at a bound"
    if value is not None and whole.flat[index]:
        note = "no effect near this value; try another start"
    return {
        "parameter": fit.parameter,
        "applies_to": unknown.applies_to,
        "kind": "multiplier" if fit.multiplier else "value",
        "low": fit.low,
        "high": fit.high,
        "start": unknown.start,
        "fitted": np.nan if value is None else value,
        "least_in_folds": in_folds.min(),
        "most_in_folds": in_folds.max(),
        "note": note,
    }


def _ranges(trials: Trials, outcomes: dict[str, Outcome]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "measure": limit.measure.name,
            "communities": ", ".join(limit.range.communities or []),
            "low": limit.range.low,
            "high": limit.range.high,
            "predictor": predictor,
            "plots": len(limit.plots),
            "plots_inside": int(((means >= limit.range.low) & (means <= limit.range.high)).sum()),
            "least": means.min(),
            "mean": means.mean(),
            "most": means.max(),
        }
        for index, limit in enumerate(trials.limits)
        for predictor, means in ((name, outcome.means[index]) for name, outcome in outcomes.items())
    )


def _no_gain(trials: Trials, *outcomes: Outcome) -> list[str]:
    before, after = (np.square(trials.misfits_of(outcome)).sum() for outcome in outcomes)
    advice = "The fit is worse than the scenario's own parameters. Keep those, or try other starts and bounds."
    return [advice] if after > before else []


def _warnings(solutions: list[Solution], scores: pd.DataFrame, max_steps: int) -> list[str]:
    warnings = []
    if all(value is None for value in solutions[0].values):
        warnings.append("None of the numbers has any effect on these observations, so nothing was changed.")
    if unfinished := sum(not solution.converged for solution in solutions):
        warnings.append(
            f"{unfinished} of {len(solutions)} searches had not settled after {max_steps} steps. "
            "Raise calibration.max_steps."
        )
    if len(solutions) == 1:
        warnings.append("The fit was not cross-validated, so its scores overstate how well it predicts other plots.")
    rmse = scores.pivot(index="measure", columns="predictor", values="rmse").reindex(columns=PREDICTORS)
    for rival, wording in (("no_change", "assuming no change"), ("before", "the parameters before the fit")):
        for measure in rmse.index[rmse["cross_validated"] > rmse[rival]]:
            warnings.append(f"On plots held out, the fit predicts {measure} worse than {wording}.")
    return warnings

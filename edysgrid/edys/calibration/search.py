"""Bounded least squares on the trials, and its cross-validation by plot."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from edysgrid.edys.calibration.trials import Trials
from edysgrid.edys.calibration.unknowns import Unknown
from edysgrid.engine.execution.scheduling import Scheduler, task
from edysgrid.engine.state.records import Floats, Integers

# As a share of the way between the bounds. Thresholds, such as that for setting seed, make the misfit rough,
# so a fine step would measure the roughness and not the slope.
SLOPE_STEP = 0.04
TOLERANCE = 5e-4
SIGNIFICANT_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Solution:
    values: list[float | None]
    """None for an unknown whose present value does just as well."""
    flat: list[bool]
    """Whether each never changed the misfit, at any point tried."""
    converged: bool


@dataclass(frozen=True, eq=False)
class Search:
    scheduler: Scheduler
    max_steps: int
    on_trials: Callable[[int], object]

    def solve(self, trials: Trials) -> Solution:
        """scipy sizes its first step by the start's distance from zero, so it seeks positions from 1 to 2."""
        unknowns = trials.unknowns
        shared = self.scheduler.share(trials)
        matters = np.zeros(len(unknowns), bool)

        def values_at(point: Sequence[float]) -> list[float]:
            return [unknown.value_at(x - 1) for unknown, x in zip(unknowns, point, strict=True)]

        def run(trial_values: Sequence[Sequence[float | None]]) -> list[Floats]:
            tasks = [task(functools.partial(Trials.misfits, values=values), shared) for values in trial_values]
            misfits = self.scheduler.fetch(tasks)
            self.on_trials(len(tasks))
            return misfits

        @functools.lru_cache(maxsize=1)
        def misfits_at(point: tuple[float, ...]) -> Floats:
            return run([values_at(point)])[0]

        def slopes(point: Floats) -> Floats:
            steps = np.where(point + SLOPE_STEP > 2, -SLOPE_STEP, SLOPE_STEP)
            changes = np.array(run([values_at(near) for near in point + np.diag(steps)])) - misfits_at(tuple(point))
            matters[changes.any(axis=1)] = True
            return changes.T / steps

        # The method's steps shrink to nothing on a bound.
        start = np.clip([unknown.position_of(unknown.start) for unknown in unknowns], SLOPE_STEP, 1 - SLOPE_STEP)
        found = least_squares(
            lambda point: misfits_at(tuple(point)).copy(),
            1 + start,
            slopes,
            bounds=(1, 2),
            ftol=TOLERANCE,
            xtol=TOLERANCE,
            max_nfev=self.max_steps + 1,
        )
        values: list[float | None] = [*map(_rounded, values_at(found.x), unknowns)]
        # No slope may only mean a plateau, far from the present value, that the other numbers were fitted on.
        for index in np.flatnonzero(~matters):
            without = [*values[:index], None, *values[index + 1 :]]
            with_it, without_it = run([values, without])
            if np.array_equal(with_it, without_it):
                values = without
        return Solution(values, (~matters).tolist(), bool(found.success))


def _rounded(value: float, unknown: Unknown) -> float:
    return min(max(float(f"{value:.{SIGNIFICANT_DIGITS}g}"), unknown.fit.low), unknown.fit.high)


def deal_folds(plots: Integers, folds: int, seed: int) -> list[Integers]:
    """The plots to hold out in turn; none if there is only one."""
    count = min(folds, len(plots))
    # The legacy generator's stream is frozen, so the folds are the same under any numpy.
    shuffled = np.random.RandomState(seed % 2**32).permutation(plots)
    return [np.sort(shuffled[fold::count]) for fold in range(count)] if count > 1 else []

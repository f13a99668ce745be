"""How well predictions agree with observations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

LEAST_TIMES = 3


def score(predictions: pd.DataFrame, predictors: Sequence[str]) -> pd.DataFrame:
    """A row for each measure and predictor, from a table of `plot`, `measure`, `observed` and those columns."""
    rows = []
    for measure, values in predictions.groupby("measure", sort=False):
        for predictor in predictors:
            error = values[predictor] - values["observed"]
            if error.notna().all():
                rows.append(
                    {
                        "measure": measure,
                        "predictor": predictor,
                        "values": len(error),
                        "rmse": np.sqrt((error**2).mean()),
                        "bias": error.mean(),
                        "median_r": _median_r(values, predictor),
                    }
                )
    return pd.DataFrame(rows)


def _median_r(values: pd.DataFrame, predictor: str) -> float:
    """Over plots, of the correlation through time. A prediction that never changes has none, and counts as 0."""
    each = [
        plot["observed"].corr(plot[predictor]) if plot[predictor].std() > 1e-6 else 0.0
        for _, plot in values.groupby("plot")
        if len(plot) >= LEAST_TIMES and plot["observed"].nunique() > 1
    ]
    return float(np.median(each)) if each else np.nan

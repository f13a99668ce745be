import numpy as np
import pandas as pd
from pytest import approx

from edysgrid.edys.calibration.scores import score
from edysgrid.edys.calibration.search import deal_folds


def test_scores_are_pooled_and_r_is_the_median_over_plots():
    table = pd.DataFrame(
        {
            "measure": "m",
            "plot": [1, 1, 1, 2, 2, 2, 3, 3, 3, 4],
            "observed": [1, 2, 3, 1, 2, 3, 1, 2, 3, 5],
            # r is 1, 0.5 and 0 (constant); the last plot has too few times to count.
            "model": [2, 4, 6, 1, 3, 2, 2, 2, 2, 5],
            "absent": np.nan,
        }
    )
    (row,) = score(table, ["model", "absent"]).itertuples()
    assert (row.values, row.rmse, row.bias, row.median_r) == approx((10, 1.8**0.5, 0.6, 0.5))


def test_each_plot_is_held_out_once_in_folds_of_like_size():
    plots = np.arange(3, 14)
    folds = deal_folds(plots, 3, 0)
    assert [len(fold) for fold in folds] == [4, 4, 3]
    assert np.array_equal(np.sort(np.concatenate(folds)), plots)
    assert not np.array_equal(folds[0], deal_folds(plots, 3, 1)[0])
    assert (len(deal_folds(plots[:2], 5, 0)), deal_folds(plots[:1], 5, 0), deal_folds(plots, 0, 0)) == (2, [], [])

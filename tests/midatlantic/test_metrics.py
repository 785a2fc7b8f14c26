"""The study's performance measures."""

import numpy as np
import pytest

from tests.midatlantic.helpers import experiment
from tests.support import run

CATCH = ["short_term_catch", "long_term_catch", "mean_catch_change", "max_catch_change"]


def of_catches(*catches):
    model = {"use": "scup", "committed_catch": catches}
    results = run(experiment(model, "perfect", years=len(catches), metrics=CATCH))
    return list(results.summary()["mean"])


@pytest.mark.parametrize(
    ("catches", "expected"),
    [
        ([100] * 5 + [400] + [300] * 19, [100, 305, 400 / 6600, 0.75]),
        ([400, 300, 500], [400, 400, 300 / 1200, 0.4]),
        ([100, 0, 0, 100], [50, 50, 1, 1]),
        ([0, 0], [0, 0, np.nan, 0]),
        ([100], [100, 100, np.nan, np.nan]),
    ],
)
def test_measures_of_catch(catches, expected):
    assert of_catches(*catches) == pytest.approx(expected, nan_ok=True)


def test_ever_overfished_is_any_year_overfished():
    metrics = ["ever_overfished", "p_overfished"]
    results = run(experiment("butterfish", "perfect", replicates=40, metrics=metrics))
    values = results.replicates()
    np.testing.assert_array_equal(values["ever_overfished"], values["p_overfished"] > 0)
    assert 0 < values["ever_overfished"].mean() < 1

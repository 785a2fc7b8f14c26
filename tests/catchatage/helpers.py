"""The fits that an experiment calls for."""

import contextlib
from pathlib import Path
from unittest import mock

import numpy as np

from baranov_catchatage.fit import fitting
from baranov_catchatage.fit.likelihood import Data, blank_prediction, objective

OWN_MODEL = {"use": "stock-file", "path": str(Path(__file__).with_name("stock.toml"))}
"""A stock that is just as a logistic fit takes it to be."""
THREE_SURVEYS = [
    {"name": "spring", "timing": 0.25, "selectivity": {"a50": 1, "a95": 3}, "missing": [-9]},
    {"name": "autumn", "timing": 0.75, "units": "numbers", "every": 2, "lag": 1, "sd": 0.4},
    {"name": "eggs", "timing": 0.5, "selectivity": {"a50": 2, "a95": 3}, "sample_size": 0},
]


@contextlib.contextmanager
def recorded_searches():
    """Collects (data, start, fits) of every search, but those that check a high F."""
    searches, search = [], fitting.search

    def record(data, start):
        fits = search(data, start)
        blinded = not (data.survey_ages[:, :, -1].any() or data.catch_ages[:, -1].any())
        if not blinded and np.ptp(data.high_log_f) == 0:
            searches.append((data, start, fits._make(np.copy(values) for values in fits)))
        return fits

    with mock.patch.object(fitting, "search", record):
        yield searches


def ratios(results):
    """Estimated over true spawning biomass, `(replicate, year)`."""
    return results.trajectories("assessment_ratio")["assessment_ratio"].values[0]


def one_lane(data, lane):
    return Data._make(item[lane] if isinstance(item, np.ndarray) else item for item in data)


def compiled_objective(data):
    """A function from one lane's parameters to the objective and its gradient."""
    predicted = blank_prediction(*data.survey_ages.shape)

    def evaluate(x):
        gradient = np.empty(len(x))
        return objective(x, data, predicted, gradient), gradient

    return evaluate

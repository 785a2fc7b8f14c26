"""The fits that an experiment calls for."""

import contextlib
from unittest import mock

import numpy as np

from baranov_catchatage.fit import fitting
from baranov_catchatage.fit.likelihood import Data, blank_prediction, objective


@contextlib.contextmanager
def recorded_searches():
    """Collects (data, start, fits) of every search, but those that check a high F."""
    searches, search = [], fitting.search

    def record(data, start):
        fits = search(data, start)
        blinded = not data.survey_ages[:, -1].any()
        if not blinded and np.ptp(data.high_log_f) == 0:
            searches.append((data, start, fits._make(np.copy(values) for values in fits)))
        return fits

    with mock.patch.object(fitting, "search", record):
        yield searches


def one_lane(data, lane):
    return Data._make(item[lane] if isinstance(item, np.ndarray) else item for item in data)


def compiled_objective(data):
    """A function from one lane's parameters to the objective and its gradient."""
    predicted = blank_prediction(*data.catch_ages.shape)

    def evaluate(x):
        gradient = np.empty(len(x))
        return objective(x, data, predicted, gradient), gradient

    return evaluate

"""Asking a rule for advice on a table of data."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

import baranov
from baranov.interfaces.signals import History, Signals
from tests.support import shared

TABULAR = {"rfb": {"length_data": "mean", "reference_length": 30}}
TABULAR["chr"] = TABULAR["rfb"]
RULES = (
    *("ismooth", "islope", "itarget", "iratio", "two-over-three", "one-over-two"),
    *("rfb", "rb", "chr", "aim", "index-steps", "index-rate"),
)


def vector(name):
    return pd.read_csv(shared("peer-files", "rule-vectors", f"{name}.csv"))


class Adviser:
    """A rule and its memory. Each call gives it the data so far, which start in `first_year`."""

    def __init__(self, name, first_year=2001, **parameters):
        self.rule = baranov.create(name, "rule", **parameters)
        self.first_year, self.memory = first_year, baranov.Memory()

    def __call__(self, previous, index=None, catch=None, edges=None, **more):
        given = {"main_index": index, "observed_catch": catch, "quota_catch": catch} | more
        given = {n: np.asarray(v, float) for n, v in given.items() if v is not None}
        given = {n: v[:, None] if v.ndim == 1 else v for n, v in given.items()}
        years, lanes = max(map(len, given.values())), max(v.shape[-1] for v in given.values())
        history = History(years, lanes)
        for name, values in given.items():
            history.record_series(name, values, years - len(values) + 1)
        if edges is not None:
            known = SimpleNamespace(edges=edges, width=edges[1] - edges[0], linf=None)
            history.record(years, "known_lengths", known)
        data = Signals(history, self.rule.needs, 1, years)
        run = baranov.Run(years=years, seed=1, replicates=range(lanes), first_year=self.first_year)
        situation = baranov.Situation(
            year=years + 1,
            previous={"quota": np.full(lanes, previous, float)},
            data=data,
            record=data,
            run=run,
            memory=self.memory,
        )
        values = self.rule.advise(baranov.Estimate(), situation).values
        assert set(values) == set(self.rule.provides)
        return SimpleNamespace(**{n: np.squeeze(v)[()] for n, v in values.items()})

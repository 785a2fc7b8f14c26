"""Keeping the signals that some component reads, and no others."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine.retrospective import Retrospective
from baranov.experiment.wiring import RETROSPECTIVES, Wiring
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.driver import TOLD
from baranov.interfaces.model import Simulation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History, Later, Signals
from baranov.population.year import Year

_RECORDS = ("true_stock", "true_reference_points", "known_biology", "known_lengths")
"""Signals that are not arrays, so that only their latest year can be read."""


def _past(values: Mapping[str, Any], name: str) -> Any:
    """A model's past need not have every signal, nor anything that managers were not told."""
    kept = values.get(name)
    return values.get(name.removeprefix(TOLD)) if kept is None else kept


class Recorder:
    """Fills the history of one pass, and gives each component its view of it."""

    def __init__(self, wiring: Wiring, run: Run, data_lag: int) -> None:
        self.history = History(run.years, run.lanes, memory=data_lag + 1)
        self.history.first_year, self.history.under_way = run.first_year, True
        self._wiring, self._run, self._lag = wiring, run, data_lag
        self._start = 1 - run.past_years
        self._about_fit: dict[str, Any] = {}
        self._retrospectives = {
            name: Retrospective(run.lanes) for name in wiring.from_loop if name in RETROSPECTIVES
        }

    def _keep(self, year: int, values: Mapping[str, Any], read: Mapping[str, int]) -> None:
        for name, first in read.items():
            if year < first:
                continue
            if year > 0 and type(values) is Year and name.removeprefix(TOLD) in _RECORDS:
                # It cannot change, and in a year with no assessment nothing will read this.
                self.history.record(year, name, Later(partial(values.__getitem__, name)))
            elif (kept := values[name] if year > 0 else _past(values, name)) is not None:
                self.history.record(year, name, kept)

    def past(self, simulation: Simulation) -> Mapping[str, Any]:
        """Keep the past, and return the signals of year 0."""
        read = {
            name: max(first, -self._lag) if name.removeprefix(TOLD) in _RECORDS else first
            for name, first in self._wiring.from_model.items()
        }
        for year in range(max(min([0, *read.values()]), self._start), 1):
            signals = simulation.past(year)
            self._keep(year, signals, read)
        return signals

    def released(self, sources: Mapping[str, str], year: int) -> Signals:
        """The data that managers have when they advise for `year`."""
        return Signals(
            self.history, sources, self._start, year - 1 - self._lag, sources, self._wiring.lags
        )

    def advice_before(self, year: int) -> Signals:
        return Signals(self.history, self._wiring.rule_record, 1, year - 1)

    def fit(self, year: int, estimate: Estimate, due: Array, taken: Array) -> None:
        """Work out the loop's own signals, which are NaN in lanes that have no new estimate."""
        wanted, last = self._wiring.from_loop, year - 1 - self._lag
        if "fit_failed" in wanted:
            self._about_fit["fit_failed"] = np.where(due, ~taken, np.nan)
        if "assessment_ratio" in wanted:
            for true in self.history.series("spawning_biomass", last, last):
                ratio = estimate.stock.spawning_biomass / true
                self._about_fit["assessment_ratio"] = np.where(taken, ratio, np.nan)
        for name, retrospective in self._retrospectives.items():
            retrospective.revise(estimate[RETROSPECTIVES[name]], last, taken)

    def year(self, year: int, signals: Mapping[str, Any], advice: Mapping[str, Array]) -> None:
        wiring, about_fit, self._about_fit = self._wiring, self._about_fit, {}
        about_fit |= {name: standing.errors for name, standing in self._retrospectives.items()}
        self._keep(year, signals, wiring.from_model)
        self._keep(year, advice, wiring.from_rule)
        self._keep(year, dict.fromkeys(wiring.from_loop, np.nan) | about_fit, wiring.from_loop)

    def follow(self) -> History:
        """Add the series of the predators and markets that follow the stock."""
        history, run = self.history, self._run
        history.under_way = False
        history.forbid_nan(self._wiring.from_model.keys() - self._wiring.lags.keys(), "model")
        for actor, _, kept in self._wiring.actors:
            history.forbid_nan(kept, actor.kind)
        for follower, needs, wanted in self._wiring.followers:
            responses = follower.respond(Signals(history, needs, 1, run.years, needs), wanted, run)
            for name, first in wanted.items():
                history.record_series(name, responses[name], first)
            history.forbid_nan(wanted, follower.kind)
        return history

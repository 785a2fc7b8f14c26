"""The predators and the market that are stepped inside the loop."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.experiment.wiring import Wiring
from baranov.interfaces.acting import PREDATION_DEATHS, UNPROFITABLE, ActingMarket, ActingPredator
from baranov.interfaces.model import Simulation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History, Signals
from baranov.population.predation import PREDATION, Predation
from baranov.population.selling import SELLING, Selling
from baranov.population.year import WithSignals


class Actors:
    """Those of one pass. With none, a year passes straight to the model."""

    def __init__(
        self, simulation: Simulation, wiring: Wiring, run: Run, year_0: Mapping[str, Any]
    ) -> None:
        self._simulation, self._wiring, self._last = simulation, wiring, year_0
        self._states = [actor.start(run) for actor, _, _ in wiring.actors]
        pairs = [(a, state) for (a, _, _), state in zip(wiring.actors, self._states, strict=True)]
        predators = [(a, state) for a, state in pairs if isinstance(a, ActingPredator)]
        self._predation = Predation(predators) if predators else None
        markets = (Selling(a, state) for a, state in pairs if isinstance(a, ActingMarket))
        self._selling = next(markets, None)

    def step(self, year: int, orders: Mapping[str, Any]) -> Mapping[str, Any]:
        """The model's year, with the predators eating and the market choosing what to take."""
        if self._predation is not None:
            orders = {**orders, PREDATION: self._predation}
        if self._selling is None:
            return self._simulation.step(year, orders)
        self._selling.begin(year, "committed" in orders)
        if self._wiring.model_asks_market:
            orders = {**orders, SELLING: self._selling}
            return self._simulation.step(year, orders)
        # A model of another kind knows nothing of markets, so it is given a smaller quota.
        biomass = np.array(self._last["next_biomass"], np.float64, ndmin=1)
        quota = (
            orders["quota"] if "quota" in orders else self._catch_at(orders["target_f"], biomass)
        )
        taken = self._selling.worth_taking(biomass, quota)
        orders = {name: value for name, value in orders.items() if name != "target_f"}
        self._last = self._simulation.step(year, orders | {"quota": taken})
        return WithSignals(self._last, {"quota": quota})

    def _catch_at(self, f: Array, biomass: Array) -> Array:
        expected = self._last["true_stock"].next_year()
        return np.asarray(expected.catch_at(f) * biomass / np.maximum(expected.biomass, 1e-300))

    def respond(self, year: int, history: History) -> None:
        """Step each of them through the year that the stock has lived, and keep its signals."""
        meals = self._predation.meals if self._predation else []
        for name, first in self._wiring.from_actors.items():
            if year >= first and name == PREDATION_DEATHS:
                history.record(year, name, sum((meal.eaten for meal in meals), np.zeros(1)))
            elif year >= first and name == UNPROFITABLE:
                history.record(year, name, self._selling.left if self._selling else np.zeros(1))
        waiting = iter(meals)
        for (actor, needs, wanted), state in zip(self._wiring.actors, self._states, strict=True):
            signals = Signals(history, needs, 1, year, needs)
            if isinstance(actor, ActingPredator):
                values = actor.step(state, next(waiting), signals)
            else:
                assert self._selling is not None
                values = actor.step(state, self._selling.season, signals)
            for name, first in wanted.items():
                if year >= first:
                    history.record(year, name, values[name])

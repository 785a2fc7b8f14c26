"""The natural mortality that predators move, and what they eat.

    M(age, year) = usual M x (1 + sum over the predators of that age of share x (pressure - 1))
    eaten = sum over its ages of weight x mean numbers x usual M x share x pressure

A pressure is relative to that of year 1, so the stock's own M holds while no predator changes.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge, harvest, sum_over_ages
from baranov.interfaces.acting import ActingPredator, Meal, Prey, hides_predation, share_eaten
from baranov.population.year import Year

PREDATION = "acting predators"
"""The key under which a year's advice carries a `Predation` to a `Population`."""

_Ages = tuple[float, ...] | None
_TINY = 1e-300


def ages_eaten(chosen: _Ages, ages: Array) -> Array:
    """A column of 1 for the rows of a stock that a predator eats, and 0 for the others."""
    first, last = np.clip((chosen[0], chosen[-1]) if chosen else (0, np.inf), ages[0], ages[-1])
    return np.where((ages >= first) & (ages <= last), 1.0, 0.0)


class Predation:
    """The predators of one pass, each with its state, as the stock meets them."""

    def __init__(self, predators: Sequence[tuple[ActingPredator, Any]]) -> None:
        self._predators = predators
        self.is_hidden = any(hides_predation(predator) for predator, _ in predators)
        self.ages: Array | None = None
        """The age of each row of the stock, once one has been met."""
        self.known_factor: Array | None = None
        """What managers are told that this year's M is multiplied by."""
        self.meals: list[Meal] = []
        """One for each predator, in the year that has just been lived."""

    def _meet(self, numbers: Array, at_age: AtAge, ages: Array, last_f: Array) -> None:
        self.ages = ages
        chosen = dict.fromkeys([None, *(predator.prey_ages for predator, _ in self._predators)])
        self._rows = {each: ages_eaten(each, ages) for each in chosen}
        self._first_biomass = self._by_ages(numbers, at_age.stock_weight, _TINY)
        alive = harvest(numbers, at_age, last_f).mean_numbers
        self._first_deaths = self._by_ages(alive, _dying_weight(at_age), _TINY)
        self._first_pressures: dict[int, Array] = {}

    def _by_ages(self, numbers: Array, weight: Array, least: float = 0.0) -> dict[_Ages, Array]:
        sums = {each: sum_over_ages(numbers, weight * rows) for each, rows in self._rows.items()}
        return {each: np.maximum(total, least) for each, total in sums.items()} if least else sums

    def _pressure(self, place: int, prey: Prey) -> Array:
        predator, state = self._predators[place]
        pressure = np.asarray(predator.pressure(state, prey), np.float64)
        least = _TINY if prey.year == 1 else 0.0
        if not least <= pressure.min() <= pressure.max() < np.inf:
            raise ValueError(
                f"the pressure of predator '{predator.name}' must be finite, and "
                + ("above 0 in year 1" if least else "not negative")
            )
        if prey.year == 1:
            self._first_pressures[place] = pressure.copy()
        return np.atleast_1d(pressure / self._first_pressures[place])

    def _multiplier(self, places: Sequence[int]) -> Array | None:
        """Of M, `(age or 1, lane)`, by these predators. None if they cause no deaths."""
        added: dict[_Ages, Array] = {}
        for place in places:
            predator = self._predators[place][0]
            if share := share_eaten(predator):
                ages, own = predator.prey_ages, share * (self._pressures[place] - 1)
                added[ages] = added[ages] + own if ages in added else own
        if not added:
            return None
        factor = 1.0 + added.pop(None, np.zeros(1))[None]
        for ages, own in added.items():
            factor = factor + self._rows[ages] * own
        return np.maximum(factor, 0.0)  # Shares that sum to 1 may round past it.

    def onto(self, year: int, numbers: Array, at_age: AtAge, ages: Array, last_f: Array) -> AtAge:
        """The year's values with the M that the predators cause. `last_f` is that of year 0."""
        if year == 1:
            self._meet(numbers, at_age, ages, last_f)
        biomass = self._by_ages(numbers, at_age.stock_weight)
        prey = {
            each: Prey(year, tonnes, tonnes / self._first_biomass[each], biomass[None])
            for each, tonnes in biomass.items()
        }
        self._prey = [prey[predator.prey_ages] for predator, _ in self._predators]
        self._pressures = [self._pressure(place, own) for place, own in enumerate(self._prey)]
        places = range(len(self._predators))
        self._usual, self._factor = at_age, self._multiplier(places)
        self.known_factor = self._multiplier([p for p in places if self._predators[p][0].known])
        return with_factor(at_age, self._factor)

    def share_out(self, year: Year) -> None:
        """Set `meals` from the year that the stock has lived."""
        usual, factor, found = self._usual, self._factor, dict[_Ages, Array]()

        def deaths(ages: _Ages, pressure: Array) -> Array:
            if not found:
                found.update(self._usual_deaths(year, usual, factor))
            return np.asarray(found[ages] * pressure)

        self.meals = [
            Meal(
                prey,
                partial(deaths, predator.prey_ages, pressure),
                self._first_deaths[predator.prey_ages],
                share_eaten(predator),
            )
            for (predator, _), prey, pressure in zip(
                self._predators, self._prey, self._pressures, strict=True
            )
        ]

    def _usual_deaths(self, year: Year, usual: AtAge, factor: Array | None) -> dict[_Ages, Array]:
        """The tonnes that the usual M would kill, of the fish that were really there."""
        if len(self._rows) > 1:
            return self._by_ages(year.harvest.mean_numbers, _dying_weight(usual))
        died = year.natural_deaths
        return {None: died if factor is None else died / np.maximum(factor[0], _TINY)}


def _dying_weight(at_age: AtAge) -> Array:
    return np.asarray(at_age.natural_mortality * at_age.stock_weight)


def with_factor(at_age: AtAge, factor: Array | None) -> AtAge:
    """These values with their natural mortality multiplied."""
    if factor is None:
        return at_age
    return at_age._holding(natural_mortality=at_age.natural_mortality * factor)

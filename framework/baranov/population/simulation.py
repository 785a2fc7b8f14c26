"""The dynamics of an age-structured stock."""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from baranov import biology
from baranov.arrays import Array
from baranov.biology import AtAge, Resampled
from baranov.interfaces.model import Simulation
from baranov.interfaces.run import Run
from baranov.population.description import Stock, Variation
from baranov.population.means import Means, in_lanes
from baranov.population.sampling import Sampler
from baranov.population.year import Year

_ZERO = np.zeros(1)
_SETTLING_ROUNDS = 6
"""Recruits are a small part of the catch, so each round gains two or three digits."""


class Fishing(NamedTuple):
    """What the fishery does in one year."""

    f: Array
    at_age: AtAge
    """The year's values, with the selectivity of all fleets together."""
    shortfall: Array
    """Tonnes that the ceiling on F left uncaught."""
    quota: Array | None = None
    """None where there was no quota; the catch then stands for it."""


class Population(Simulation):
    """Steps a `Stock` through the years. Override `fish` for another kind of fishery.

    Each year: draw M and selectivity, find F, take deaths, spawn, age, and add the recruits.
    """

    def __init__(self, stock: Stock, run: Run, max_f: float) -> None:
        if len(stock.past.f) < run.past_years:
            raise ValueError(f"the model promises {run.past_years} past years, and has fewer")
        self.stock, self.run, self.max_f = stock, run, max_f
        self._newcomers: Array | None = None
        self._recent_past: dict[int, Year] = {}
        self._sampler = Sampler(stock.sampling, run) if stock.sampling else None
        self._recruitment_noise = run.once("recruitment noise", self._recruitment_multipliers)
        self._mortality_noise = self._noise("natural mortality", stock.mortality_variation)
        self._selectivity_noise = self._noise("selectivity", stock.selectivity_variation)
        self._implementation = self._noise("implementation", Variation(sd=stock.implementation_sd))
        self._first_means = Means(stock, 0, run)
        self._means = Means(stock, 1, run) if 1 in stock.changes else self._first_means
        """Those of the coming year."""

        # A past shorter than the lag repeats its first year.
        lag = max(stock.recruitment_lag, 1)
        years = [max(year, 1 - len(stock.past.f)) for year in range(1 - lag, 1)]
        self._spawners = deque((self._past(y).spawning_biomass for y in years), maxlen=lag)
        first = stock.past.first_numbers
        first = self._next_numbers(self._past(0)) if first is None else run.spread(first)
        self._first_numbers = np.broadcast_to(first, (len(first), run.lanes)).copy()
        self.numbers = self._first_numbers
        """Numbers at age at the start of the coming year."""
        self._provisional = self._recruits_of(self.numbers, run.spread(stock.past.f[-1]))

    def _times(self, values: Array, by_replicate: Array) -> Array:
        if len(values) < self.run.lanes:
            return np.asarray(values * self.run.spread(by_replicate))
        return np.asarray(values.reshape(self.run.settings, -1) * by_replicate).ravel()

    def _noise(self, stream: str, variation: Variation) -> Array | None:
        if not np.any(variation.sd):
            return None
        return self.run.lognormal(stream, variation.sd, variation.autocorrelation)

    def _recruitment_multipliers(self) -> Array:
        stock, rows = self.stock, self.run.years + 2
        if isinstance(stock.recruitment, Resampled):
            relative = stock.recruitment.recruits / stock.recruitment.recruits.mean()
            chance = self.run.draw("recruitment", lambda rng: rng.random(rows))
            noise = relative[(chance * len(relative)).astype(int)]
        else:
            varying = self._noise("recruitment", stock.recruitment_variation)
            noise = np.ones((rows, 1)) if varying is None else varying[:rows]
        extra = stock.recruitment_multiplier
        return np.asarray(noise if extra is None else noise * extra[:rows])

    def _past(self, year: int) -> Year:
        past, spread = self.stock.past, self.run.spread
        at_age = in_lanes(past.at_age[year - 1], self.run)
        fishing = Fishing(spread(past.f[year - 1]), at_age, _ZERO)
        numbers = spread(past.numbers[year - 1])
        return Year(year, numbers, *fishing, self._first_means, self._sampler)

    def past(self, year: int) -> Mapping[str, Any]:
        signals = self._recent_past.pop(year, None)
        signals = self._past(year) if signals is None else signals
        if year == 0:
            signals.next_numbers, signals.next_at_age = self._first_numbers, self._means.at_age
        else:
            following = self._recent_past[year + 1] = self._past(year + 1)
            signals.next_numbers, signals.next_at_age = following.numbers, following.at_age
        return signals

    def fish(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        """Solve F from the quota, or take the advised F; then apply the implementation error."""
        quota = advice.get("quota")
        if quota is not None:
            f, shortfall = biology.f_for_catch(self.numbers, at_age, quota, self.max_f)
        else:
            f, shortfall = self._under_ceiling(advice["target_f"], at_age, _ZERO)
        if self._implementation is not None and "committed" not in advice:
            f = self._times(f, self._implementation[year])
            f, shortfall = self._under_ceiling(f, at_age, shortfall)
        return Fishing(f, at_age, shortfall, quota)

    def _under_ceiling(self, f: Array, at_age: AtAge, shortfall: Array) -> tuple[Array, Array]:
        """F cut to `max_f`, and the shortfall with the catch that this leaves untaken."""
        if f.max() <= self.max_f:
            return f, shortfall
        allowed = np.minimum(f, self.max_f)
        asked, taken = (biology.catch_at(self.numbers, at_age, each) for each in (f, allowed))
        return allowed, shortfall + np.maximum(asked - taken, 0.0)

    def _settle_recruits(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> None:
        """Find recruits that are spawned after 1 January of the year in which they are fished.

        Their number follows from the year's F, and F from the numbers, so the two are iterated.
        """
        expected = self._means.recruitment.expected
        luck = self.numbers[0] / np.maximum(self._provisional, 1e-300)
        self.numbers = self.numbers.copy()
        for _ in range(_SETTLING_ROUNDS):
            f = Population.fish(self, year, at_age, advice).f
            self.numbers[0] = luck * expected(biology.spawning_biomass(self.numbers, at_age, f))

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        at_age = self._varied(year)
        if self.stock.recruitment_lag == 0 and at_age.spawning_time:
            self._settle_recruits(year, at_age, advice)
        signals = Year(
            year, self.numbers, *self.fish(year, at_age, advice), self._means, self._sampler
        )
        signals.newcomers = self._newcomers
        if self.stock.recruitment_lag:
            self._spawners.append(signals.spawning_biomass)
        if year + 1 in self.stock.changes:
            self._means = Means(self.stock, year + 1, self.run)
        self.numbers = signals.next_numbers = self._next_numbers(signals)
        signals.next_at_age = self._means.at_age
        return signals

    def _varied(self, year: int) -> AtAge:
        at_age, spread = self._means.at_age, self.run.spread
        if self._mortality_noise is not None:
            mortality = at_age.natural_mortality * spread(self._mortality_noise[year])
            at_age = at_age.with_rates(natural_mortality=mortality)
        if self._selectivity_noise is not None and self.stock.selectivity_curve is not None:
            selectivity = self.stock.selectivity_curve(self._selectivity_noise[year])
            at_age = at_age.with_rates(selectivity=spread(selectivity))
        return at_age

    def _recruits_of(self, numbers: Array, last_f: Array) -> Array:
        """Those spawned in their own first year. Until its F is known, last year's stands in."""
        spawners = biology.spawning_biomass(numbers, self._means.at_age, last_f)
        return self._means.recruitment.expected(spawners)

    def _next_numbers(self, ending: Year) -> Array:
        numbers = ending.year_on.numbers
        if numbers.shape[1] < self.run.lanes:
            numbers = np.repeat(numbers, self.run.lanes, axis=1)
        if self.stock.recruitment_lag == 1:
            expected = ending.expected_recruits
        elif self.stock.recruitment_lag:
            expected = self._means.recruitment.expected(self._spawners[0])
        else:
            expected = self._provisional = self._recruits_of(numbers, ending.f)
        noise = self._recruitment_noise[ending.year + 1]
        self._newcomers = self._times(expected, noise)
        numbers[0] += self._newcomers
        return numbers

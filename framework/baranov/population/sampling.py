"""Noisy observations of an age-structured stock. Each kind has its own random stream."""

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge, sum_over_ages
from baranov.interfaces.run import Run
from baranov.population.stock import Sampling

_MOST_KEPT = 2_000_000
"""Draws for one kind of age sample that are kept for the next rule's pass."""


@attrs.frozen(kw_only=True, eq=False)
class KnownBiology:
    """What a fitted assessment takes as given: the signal `known_biology`."""

    at_age: AtAge
    """Mean M, maturity and weights. Its selectivity is all ones: that is for the fit to find."""
    sampling: Sampling


class Sampler:
    """Samples the lanes of one pass."""

    def __init__(self, sampling: Sampling, run: Run) -> None:
        self._sampling, self._run = sampling, run

    def _error(self, stream: str, sd: float, year: int) -> Array:
        return self._run.spread(self._run.lognormal(stream, sd)[year])

    def catch(self, year: int, catch: Array) -> Array:
        return np.asarray(catch * self._error("catch data", self._sampling.catch_sd, year))

    def biomass_index(self, year: int, biomass: Array) -> Array:
        return np.asarray(biomass * self._error("biomass index", self._sampling.survey_sd, year))

    def survey_index(self, year: int, numbers: Array) -> Array:
        sampling = self._sampling
        q = sampling.catchability * self._error("catchability", sampling.catchability_sd, year)
        index = q * sum_over_ages(numbers, sampling.survey_selectivity)
        return np.asarray(index * self._error("survey index", sampling.survey_sd, year))

    def survey_ages(self, year: int, numbers: Array) -> Array:
        seen = numbers * self._sampling.survey_selectivity
        return self._ages("survey ages", year, seen, self._sampling.survey_sample_size)

    def catch_ages(self, year: int, caught: Array) -> Array:
        return self._ages("catch ages", year, caught, self._sampling.catch_sample_size)

    def _ages(self, stream: str, year: int, numbers: Array, size: int) -> Array:
        """Multinomial counts at age; all zero where there are no fish to sample.

        Each fish in the sample has a uniform number that does not depend on the stock, so rules
        that leave similar stocks get similar samples.
        """
        run = self._run

        def draw() -> Array:
            return run.draw(stream, lambda rng: rng.random(size), year)

        small = size * len(run.replicates) * (run.past_years + run.years) <= _MOST_KEPT
        fish = run.once(("sampled fish", stream, year, size), draw) if small else draw()
        cumulative = np.cumsum(np.broadcast_to(numbers, (len(numbers), run.lanes)), axis=0)
        shares = np.divide(
            cumulative, cumulative[-1], out=np.zeros_like(cumulative), where=cumulative[-1] > 0
        ).reshape(len(numbers), run.settings, 1, -1)
        up_to = np.stack([(fish < share).sum(axis=1).ravel() for share in shares])
        return np.diff(up_to, axis=0, prepend=0).astype(np.float64)

    def known_biology(self, at_age: AtAge) -> KnownBiology:
        hidden = at_age.with_rates(selectivity=np.ones(at_age.ages))
        return KnownBiology(at_age=hidden, sampling=self._sampling)

"""The chance events in a stock's life, each from its own random stream and by replicate."""

import numpy as np

from baranov.arrays import Array
from baranov.biology import Resampled
from baranov.interfaces.run import Run
from baranov.population.stock import Stock, Variation


def multipliers(run: Run, stream: str, variation: Variation, since: int = 0) -> Array | None:
    """`(year, replicate)`, laid out as `Run.normal` does; None if nothing varies."""
    if not np.any(variation.sd):
        return None
    drawn = run.lognormal(stream, variation.sd, variation.autocorrelation, since=since)
    return drawn if variation.bias_correction else drawn * np.exp(np.square(variation.sd) / 2)


def resampled(recruitment: Resampled, run: Run, stream: str, years: int) -> Array:
    """Past recruits over their mean, drawn with replacement."""
    relative = recruitment.recruits / recruitment.recruits.mean()
    chance = run.draw(stream, lambda rng: rng.random(years))
    return np.asarray(relative[(chance * len(relative)).astype(int)])


def recruitment_luck(stock: Stock, run: Run) -> Array:
    """Recruits over those expected, from year 0 to `years + 1`."""
    rows = run.years + 2
    if isinstance(stock.recruitment, Resampled):
        luck = resampled(stock.recruitment, run, "recruitment", rows)
    else:
        varying = multipliers(run, "recruitment", stock.recruitment_variation)
        luck = np.ones((rows, 1)) if varying is None else varying[:rows]
    extra = stock.recruitment_multiplier
    return np.asarray(luck if extra is None else luck * extra[:rows])


def survival_luck(stock: Stock, run: Run) -> Array | None:
    """Survivors over those expected, `(year from 1, age reached, replicate)`, with mean 1."""
    sd = stock._scenario.survival_sd if stock._scenario else 0.0
    if not np.any(sd):
        return None
    ages = stock.at_age.ages // stock.at_age.sexes
    deviates = run.draw("survival", lambda rng: rng.standard_normal((run.years, ages)))
    return np.tile(np.exp(sd * deviates - np.square(sd) / 2), (1, stock.at_age.sexes, 1))

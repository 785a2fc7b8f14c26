"""From an assessment's uncertainty to each replicate's numbers in year 1."""

from functools import partial

import numpy as np

from baranov import Array, Run
from baranov.formats import AssessedStock
from baranov.population import OwnUncertainty
from baranov_stockfile.readers.pooling import a_year_older, ratio

_STREAM = "assessed numbers"


def own_uncertainty(stock: AssessedStock, plus_group: bool) -> OwnUncertainty | None:
    if (stated := stock.stated.uncertainty) is None:
        return None
    if stated.samples is not None:
        factors = partial(_in_turn, stated.samples)
    elif stated.covariance is not None:
        factors = partial(_of_survivors, stated.covariance, stock, plus_group)
    elif stated.spawning_biomass_cv:
        factors = partial(_for_all_ages, stated.spawning_biomass_cv)
    else:
        return None
    return OwnUncertainty(source=stated.source, factors=factors)


def _in_turn(samples: Array, run: Run) -> Array:
    return np.asarray(samples[np.array(run.replicates) % len(samples)].T)


def _for_all_ages(cv: float, run: Run) -> Array:
    sd = np.sqrt(np.log1p(cv**2))
    return np.asarray(
        np.exp(sd * run.draw(_STREAM, lambda rng: rng.standard_normal(1)) - sd**2 / 2)
    )


def _of_survivors(covariance: Array, stock: AssessedStock, plus_group: bool, run: Run) -> Array:
    """Draw the last year's log N and log F about their estimates, and live through that year.

    The recruits of year 1 are not among them, and vary as later ones do.
    """
    assert stock.numbers is not None
    variances, axes = np.linalg.eigh(covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    errors = np.exp(run.draw(_STREAM, lambda rng: root @ rng.standard_normal(len(root))))
    n, f, m = (
        values[-1][:, None]
        for values in (stock.numbers, stock.fishing_mortality, stock.natural_mortality)
    )

    def year_on(numbers: Array, fishing: Array) -> Array:
        return a_year_older((numbers * np.exp(-m - fishing)).T, plus_group).T

    of_f = errors[len(n) :] if len(errors) > len(n) else 1.0
    return ratio(year_on(n * errors[: len(n)], f * of_f), year_on(n, f), 1.0)

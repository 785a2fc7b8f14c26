"""From an assessed stock's years to the population's past and its recent values at age."""

from functools import lru_cache

import attrs
import numpy as np

from baranov.biology import AtAge
from baranov.formats import AssessedStock
from baranov.population import Past

_BIOLOGY = ("natural_mortality", "maturity", "stock_weight", "catch_weight", "spawning_weight")


@lru_cache(maxsize=64)
def timed(stock: AssessedStock, spawning_time: float | None, lag: int | None) -> AssessedStock:
    """The stock with its spawning time and recruitment lag: the user's, the file's, or ours."""
    notes = list(stock.assumptions)
    if spawning_time is None and (spawning_time := stock.spawning_time) is None:
        spawning_time = 0.0
        notes.append("Spawning is on 1 January, since `spawning_time` is not given.")
    recruits_spawn = (stock.maturity * stock.spawning_weight)[:, 0].any()
    if lag is None and (lag := stock.recruitment_lag) is None:
        lag = stock.first_age
        if lag == 0 and recruits_spawn:
            lag = 1
            notes.append("Some fish spawn at age 0, so recruits come from last year's spawners.")
    if lag == 0 and recruits_spawn:
        raise ValueError("recruitment_lag cannot be 0, since some fish spawn at the first age")
    return attrs.evolve(stock, spawning_time=spawning_time, recruitment_lag=lag, assumptions=notes)


def recent(stock: AssessedStock, years: int) -> AtAge:
    """The means of the last years. Selectivity is from the last years that had any fishing."""
    fished = stock.fishing_mortality[stock.fishing_mortality.any(axis=1)]
    if not len(fished):
        raise ValueError("no age is ever fished, so there is no selectivity to carry forward")
    f = fished[-years:].mean(axis=0)
    return AtAge(
        **{name: getattr(stock, name)[-years:].mean(axis=0) for name in _BIOLOGY},
        selectivity=f / f.max(),
        spawning_time=stock.spawning_time or 0.0,
    )


def assessed_past(stock: AssessedStock, years: int, usual: AtAge) -> Past:
    """The last years, exactly as assessed. A year without fishing has the usual selectivity."""
    assert stock.numbers is not None
    values = {name: getattr(stock, name) for name in _BIOLOGY}
    values["spawning_weight"] = stock.spawning_weight * stock.season_correction
    at_age = [
        AtAge(
            **{name: by_year[year] for name, by_year in values.items()},
            selectivity=f / f.max() if f.any() else usual.selectivity,
            spawning_time=usual.spawning_time,
        )
        for year, f in list(enumerate(stock.fishing_mortality))[-years:]
    ]
    return Past(
        numbers=stock.numbers[-years:, :, None],
        f=stock.fishing_mortality[-years:].max(axis=1, keepdims=True),
        at_age=at_age,
    )


def uneven_fishing(stock: AssessedStock, years: int) -> list[str]:
    """A warning, if recent spawning biomass owes over 5% to when in the year the fishing was."""
    even = attrs.evolve(stock, season_correction=np.ones_like(stock.season_correction))
    actual, spread = (each.spawning_biomass[-years:].sum() for each in (stock, even))
    if abs(spread - actual) <= 0.05 * actual:
        return []
    return [
        "Fishing is seasonal, and from year 1 F is spread evenly through the year. That would "
        f"change recent spawning biomass by {spread / actual - 1:+.0%}, and it changes MSY too."
    ]


def doubts(stock: AssessedStock) -> list[str]:
    """Signs that the numbers and rates do not belong together, as when a column has slipped."""
    if stock.numbers is None or len(stock.numbers) < 2:
        return []
    survivors = (stock.numbers * np.exp(-stock.natural_mortality - stock.fishing_mortality))[:-1]
    expected = survivors[:, :-1].copy()
    expected[:, -1] += survivors[:, -1]
    gaps = np.abs(np.log((stock.numbers[1:, 1:] + 1e-9) / (expected + 1e-9)))
    year, age = np.unravel_index(gaps.argmax(), gaps.shape)
    if np.median(gaps) < 0.1 and gaps.max() < np.log(5):
        return []
    return [
        "Numbers do not follow from the year before under the given F and M. The worst is age "
        f"{stock.ages[age + 1]} in {stock.years[year + 1]}: {stock.numbers[year + 1, age + 1]:,.6g}"
        f", where {expected[year, age]:,.6g} survive. Check the ages, years and units."
    ]

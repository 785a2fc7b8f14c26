"""From an assessed stock's years to the population's past and its recent values at age."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import attrs
import numpy as np

from baranov import Array
from baranov.biology import AtAge
from baranov.formats import AssessedStock
from baranov.population import Past
from baranov_stockfile.plus_group import is_shown
from baranov_stockfile.readers.pooling import a_year_older
from baranov_stockfile.sexes import apart, rows

_BIOLOGY = ("natural_mortality", "maturity", "stock_weight", "catch_weight", "spawning_weight")


def recent(
    parts: Sequence[AssessedStock], years: int, plus_group: bool, female_share: float | None = None
) -> AtAge:
    """The means of the last years. Selectivity is from the last years that had any fishing.

    `parts` is the whole stock, or its females and its males.
    """
    fishing = rows(parts, "fishing_mortality")
    if not fishing.any():
        raise ValueError("no age is ever fished, so there is no selectivity to carry forward")
    f = fishing[fishing.any(axis=1)][-years:].mean(axis=0)
    biology: dict[str, Any] = {name: rows(parts, name)[-years:].mean(axis=0) for name in _BIOLOGY}
    return AtAge(
        **biology,
        selectivity=f / f.max(),
        spawning_time=parts[0].spawning_time or 0.0,
        plus_group=plus_group,
        female_share=female_share,
    )


def full_f(stock: AssessedStock) -> Array:
    """By year, the F of the most fished age of either sex."""
    return np.asarray(rows(apart(stock), "fishing_mortality").max(axis=1))


def assessed_past(stock: AssessedStock, years: int, usual: AtAge) -> Past:
    """The last years, exactly as assessed. A year without fishing has the usual selectivity."""
    return _assessed_past(stock, years, _Usual(usual))


@attrs.frozen
class _Usual:
    """Values at age that count as equal if they give the same past, so a sweep makes it once."""

    at_age: AtAge = attrs.field(
        eq=lambda a: (a.selectivity.tobytes(), a.spawning_time, a.plus_group, a.female_share)
    )


@lru_cache(maxsize=16)
def _assessed_past(stock: AssessedStock, years: int, given: _Usual) -> Past:
    usual = given.at_age
    parts, names = apart(stock), ("numbers", "fishing_mortality", "season_correction", *_BIOLOGY)
    values = {name: rows(parts, name)[-years:] for name in names}
    values["spawning_weight"] *= values.pop("season_correction")
    if shift := (stock.spawning_time or 0.0) - usual.spawning_time:
        z = values["natural_mortality"] + values["fishing_mortality"]
        values["spawning_weight"] *= np.exp(-shift * z)
    return Past.assessed(usual=usual, **values)


@lru_cache(maxsize=64)
def uneven_fishing(stock: AssessedStock, years: int) -> list[str]:
    """A warning, if recent spawning biomass owes over 5% to when in the year the fishing was."""
    parts = list(stock.sexes.values()) or [stock]
    even = [attrs.evolve(part, season_correction=np.ones_like(part.maturity)) for part in parts]
    actual, spread = (
        sum(part.spawning_biomass[-years:].sum() for part in each) for each in (parts, even)
    )
    if abs(spread - actual) <= 0.05 * actual:
        return []
    return [
        "Fishing is seasonal, and from year 1 F is spread evenly through the year. That would "
        f"change recent spawning biomass by {spread / actual - 1:+.0%}, and it changes MSY too."
    ]


def doubts(stock: AssessedStock, plus_group: bool = True) -> list[str]:
    """Signs that the numbers and rates do not belong together, as when a column has slipped."""
    if stock.numbers is None or min(stock.numbers.shape) < 2:
        return []
    survivors = (stock.numbers * np.exp(-stock.natural_mortality - stock.fishing_mortality))[:-1]
    shown = is_shown(stock)
    expected = a_year_older(survivors, plus_group if shown is None else shown)[:, 1:]
    gaps = np.abs(np.log((stock.numbers[1:, 1:] + 1e-9) / (expected + 1e-9)))
    year, age = np.unravel_index(gaps.argmax(), gaps.shape)
    if np.median(gaps) < 0.1 and gaps.max() < np.log(5):
        return []
    return [
        "Numbers do not follow from the year before under the given F and M. The worst is age "
        f"{stock.ages[age + 1]} in {stock.years[year + 1]}: {stock.numbers[year + 1, age + 1]:,.6g}"
        f", where {expected[year, age]:,.6g} survive. Check the ages, years and units."
    ]

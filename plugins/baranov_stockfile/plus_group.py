"""What the numbers show of the oldest fish: a plus group, one that moves, or none."""

from typing import Any

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedFleet, AssessedStock, Stated
from baranov_stockfile.readers.pooling import (
    a_year_older,
    dying,
    pool,
    ratio,
    totals_of,
    values_of,
)


def oldest(numbers: Array) -> Array:
    """By year, the column of the oldest fish."""
    return np.asarray(numbers.shape[1] - 1 - np.argmax(numbers[:, ::-1] > 0, axis=1))


def _gathers(numbers: Array, survivors: Array, age: int) -> Array:
    """By year from the second, whether this column is nearer to a plus group than to one age."""
    alone, older = survivors[:-1, age - 1], survivors[:-1, age:].sum(axis=1)
    return np.asarray(numbers[1:, age] > np.sqrt(alone) * np.sqrt(alone + older))


def _last_digit(numbers: Array) -> float:
    """What the numbers were rounded to, so that fish lost in rounding are not looked for."""
    exact = (step for step in (1, 0.1, 0.01, 0.001) if not _fraction(numbers / step).any())
    return next(exact, 1e-9 * float(numbers.max()))


def _fraction(values: Array) -> Array:
    return np.asarray(abs(values - values.round()) > 1e-6)


def shown_by(numbers: Array, z: Array, blank: Array) -> list[int]:
    """The columns, short of the last, that are a plus group in some year.

    In such a year the older ages are empty, and the column holds their survivors. A year class
    that failed leaves no survivors, and so is not one. The first year follows from no other, so
    it counts if its older ages are `blank` as well, and next year has no fish from them.
    """
    survivors, ends = numbers * np.exp(-z), oldest(numbers)
    found, least = [], 2 * _last_digit(numbers)
    for age in sorted(set(ends.tolist()) - {0, numbers.shape[1] - 1}):
        later = (
            (ends[1:] == age) & (survivors[:-1, age] > least) & _gathers(numbers, survivors, age)
        )
        first = ends[0] == age and blank[0, age + 1 :].all() and survivors[0, age] > least
        if later.any() or (first and numbers[1:2, age + 1 :].sum() < 1.1 * survivors[0, age]):
            found.append(age)
    return found


def youngest(stock: AssessedStock) -> int:
    """The youngest age that is the plus group in any year."""
    ages = [int(stock.ages[-1]), stock.stated.youngest_plus_group]
    if stock.numbers is not None:
        z = stock.natural_mortality + stock.fishing_mortality
        ages += [
            stock.first_age + age for age in shown_by(stock.numbers, z, stock.stock_weight == 0)
        ]
    return min(age for age in ages if age is not None)


def collapsed(stock: AssessedStock, age: int) -> AssessedStock:
    """The stock with this age as its plus group, and the same survivors, biomass and catch."""
    if age == stock.ages[-1]:
        return stock
    last, time, values = age - stock.first_age, stock.spawning_time or 0.0, values_of(stock)
    older = {name: by_age[:, last:].T[:, :, None] for name, by_age in values.items()}
    group = pool(totals_of(older, time), time)
    group["maturity"] = ratio((older["numbers"] * older["maturity"]).sum(axis=0), group["numbers"])
    group["spawning_weight"] = ratio(
        group["spawning_weight"], group["maturity"], group["stock_weight"]
    )
    merged = older["numbers"][1:].any(axis=0)
    kept: dict[str, Any] = {
        name: np.hstack([by_age[:, :last], np.where(merged, group[name], older[name][0])])
        for name, by_age in values.items()
    }
    return attrs.evolve(
        stock,
        **kept,
        fleets=[
            _collapsed_fleet(fleet, stock, kept["fishing_mortality"]) for fleet in stock.fleets
        ],
        stated=_collapsed_statements(stock, last),
    )


def _summed_from(values: Array, last: int) -> Array:
    return np.hstack([values[:, :last], values[:, last:].sum(axis=1, keepdims=True)])


def _collapsed_fleet(fleet: AssessedFleet, stock: AssessedStock, f: Array) -> AssessedFleet:
    """With its share of the collapsed stock's `f`, and the same catch and landings."""
    assert stock.numbers is not None
    last = f.shape[1] - 1
    # The allowance keeps the shares at an age that has no fish.
    fish = stock.numbers + 1e-30 * (np.arange(len(stock.ages)) <= last)
    met = fish * dying(stock.natural_mortality + stock.fishing_mortality)
    killed = met * fleet.fishing_mortality
    tonnes = killed * (stock.catch_weight if fleet.catch_weight is None else fleet.catch_weight)

    def mean(values: Array | None, by: Array) -> Array | None:
        if values is None:
            return None
        return ratio(_summed_from(values * by, last), _summed_from(by, last), values[:, : last + 1])

    share = ratio(_summed_from(killed, last), _summed_from(met * stock.fishing_mortality, last))
    return attrs.evolve(
        fleet,
        fishing_mortality=f * share,
        landed=mean(fleet.landed, tonnes),
        catch_weight=mean(fleet.catch_weight, killed),
    )


def _collapsed_statements(stock: AssessedStock, last: int) -> Stated:
    """Next year's numbers and their samples are collapsed. What else is by age is left out."""
    assert stock.numbers is not None
    first, error = stock.stated.next_numbers, stock.stated.uncertainty
    if error is not None and error.samples is not None:
        survivors = stock.numbers * np.exp(-stock.natural_mortality - stock.fishing_mortality)
        older = (a_year_older(survivors[-1], plus_group=True) if first is None else first)[last:]
        samples = error.samples[:, : last + 1].copy()
        samples[:, last] = ratio(error.samples[:, last:] @ older, older.sum(), 1.0)
        error = attrs.evolve(error, samples=samples)
    return attrs.evolve(
        stock.stated,
        next_numbers=None if first is None else _summed_from(first[None], last)[0],
        uncertainty=None if error is None or error.covariance is not None else error,
        surveys=(),
        future=None,
    )


def collapse_warning(stock: AssessedStock, age: int) -> list[str]:
    if stock.numbers is None or age == stock.ages[-1]:
        return []
    years = stock.years[~stock.numbers[:, age + 1 - stock.first_age :].any(axis=1)]
    error = stock.stated.uncertainty
    lost = stock.stated.surveys or stock.stated.future or (error and error.covariance is not None)
    more = " Any surveys, covariance and forecast biology are by the old ages, and are left out."
    more *= bool(lost)
    if len(years) == len(stock.years):
        return [f"There are never any fish above age {age}, so we make that the plus group.{more}"]
    when = f" in {len(years)} of the years, from {years[0]} to {years[-1]}" if len(years) else ""
    return [
        f"The plus group changes partway: it is age {age}{when}. We collapse every year to "
        f"{age}+, with the same numbers, biomass and catch.{more}"
    ]


def is_shown(stock: AssessedStock) -> bool | None:
    """Whether the last age keeps its survivors in most years; None if the numbers cannot tell."""
    if stock.numbers is None or min(stock.numbers.shape) < 2:
        return None
    survivors = stock.numbers * np.exp(-stock.natural_mortality - stock.fishing_mortality)
    telling = survivors[:-1, -1] > 0.02 * survivors[:-1, -2] + 2 * _last_digit(stock.numbers)
    gathers = _gathers(stock.numbers, survivors, len(stock.ages) - 1)[telling]
    if not len(gathers) or 0.2 < gathers.mean() < 0.8:
        return None
    return bool(gathers.mean() > 0.5)


def mismatch(stock: AssessedStock, plus_group: bool) -> list[str]:
    """A warning, if the numbers show otherwise than the model assumes."""
    if is_shown(stock) in (None, plus_group):
        return []
    if plus_group:
        return [
            f"The numbers show that the oldest fish die after age {stock.ages[-1]}, yet we take it "
            "as a plus group, which overstates unfished biomass. If they do, set "
            "`plus_group = false`."
        ]
    return [
        f"The numbers show that age {stock.ages[-1]} is a plus group, yet we take it that its fish "
        "die, which understates unfished biomass. If they live on, set `plus_group = true`."
    ]

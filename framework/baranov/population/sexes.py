"""Giving a stock two sexes, or another share of females."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge
from baranov.errors import InputError
from baranov.interfaces.parameters import numbers
from baranov.population.change import WEIGHTS
from baranov.population.lengths import by_row
from baranov.population.stock import Stock


@attrs.frozen(kw_only=True)
class MaleFactors:
    """The males' values over the stock's own: each one number, or a list by age."""

    natural_mortality: tuple[float, ...] = numbers((1.0,), gt=0, help="Multiplies their M")
    weight: tuple[float, ...] = numbers((1.0,), gt=0, help="Multiplies their weights")
    selectivity: tuple[float, ...] = numbers((1.0,), ge=0, help="Multiplies their selectivity")


def _split(stock: Stock, share: float) -> Stock:
    """Two like sexes, in the past too."""

    def two(at_age: AtAge) -> AtAge:
        return AtAge.of_sexes(at_age, at_age, share)

    def both(numbers: Array) -> Array:
        return np.concatenate([numbers * share, numbers * (1 - share)], axis=-2)

    past, curve = stock.past, stock.selectivity_curve
    if past.numbers.shape[1] == 1:
        raise InputError("this model is one pool of biomass, with no ages to give sexes to")
    doubled = {id(own): own for own in (*past.at_age, *(past._told_at_age or ()))}
    doubled = {key: two(own) for key, own in doubled.items()}
    return attrs.evolve(
        stock,
        at_age=two(stock.at_age),
        changes={year: two(own) for year, own in stock.changes.items()},
        assumed_at_age=stock.assumed_at_age and two(stock.assumed_at_age),
        selectivity_curve=curve and (lambda noise: np.tile(curve(noise), (2, 1))),
        past=attrs.evolve(
            past,
            numbers=both(past.numbers),
            first_numbers=None if past.first_numbers is None else both(past.first_numbers),
            at_age=[doubled[id(own)] for own in past.at_age],
            told_at_age=past._told_at_age and [doubled[id(own)] for own in past._told_at_age],
        ),
    )


def with_sexes(
    stock: Stock, female_share: float | None, factors: Mapping[str, Any] | None
) -> Stock:
    """From year 1 this share of recruits is female, and the males differ by these factors."""
    if stock.at_age.female_share is None:
        stock = _split(stock, 0.5 if female_share is None else female_share)
    males = np.arange(stock.at_age.ages)[:, None] >= stock.at_age.ages // 2
    by = {
        name: np.where(
            males, values[0] if len(values) == 1 else by_row(values, stock.at_age, name), 1
        )
        for name, values in attrs.asdict(MaleFactors(**factors or {})).items()
    }
    by.update(dict.fromkeys(WEIGHTS, by.pop("weight")))

    def changed(at_age: AtAge) -> AtAge:
        share = at_age.female_share if female_share is None else female_share
        values: dict[str, Any] = {name: getattr(at_age, name) * each for name, each in by.items()}
        return attrs.evolve(at_age, female_share=share, **values)

    curve = stock.selectivity_curve
    return attrs.evolve(
        stock,
        at_age=changed(stock.at_age),
        changes={year: changed(own) for year, own in stock.changes.items()},
        assumed_at_age=stock.assumed_at_age and changed(stock.assumed_at_age),
        selectivity_curve=curve and (lambda noise: curve(noise) * by["selectivity"]),
    )

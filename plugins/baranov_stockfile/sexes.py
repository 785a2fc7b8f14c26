"""Which sexes of a stock are simulated apart."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from baranov import Array
from baranov.biology import AtAge
from baranov.formats import AssessedStock
from baranov_stockfile.readers.pooling import values_of

NAMES = ("female", "male")
USUAL_FEMALE_SHARE = 0.5


def apart(stock: AssessedStock) -> list[AssessedStock]:
    """The females and then the males, if there are two sexes that differ. Else the whole stock."""
    if len(stock.sexes) != 2 or not all(map(_has_recruits, stock.sexes.values())):
        return [stock]

    def maleness(name: str) -> tuple[Any, ...]:
        spawning = stock.sexes[name].spawning_biomass.sum()
        return name.startswith("m"), not name.startswith("f"), -spawning

    females, males = (stock.sexes[name] for name in sorted(stock.sexes, key=maleness))
    theirs = values_of(males)
    alike = np.array_equal(females.stated.length, males.stated.length) and all(  # type: ignore[arg-type]
        np.allclose(values, theirs[name], rtol=1e-9, atol=0)
        for name, values in values_of(females).items()
        if name != "numbers"
    )
    return [attrs.evolve(females, numbers=stock.numbers)] if alike else [females, males]


def _has_recruits(sex: AssessedStock) -> bool:
    return sex.numbers is None or bool(sex.numbers[:, 0].any())


def rows(parts: Sequence[AssessedStock], name: str) -> Array:
    """Values by year, with the ages of one sex after those of the other."""
    return np.hstack([getattr(part, name) for part in parts])


def split(at_age: AtAge) -> dict[str, dict[str, Array]]:
    """By sex, its values at age. A stock of one sex has the one name ""."""
    names = NAMES if at_age.sexes == 2 else ("",)
    by_sex = {key: np.split(values[:, 0], len(names)) for key, values in at_age.arrays().items()}
    return {name: {key: each[i] for key, each in by_sex.items()} for i, name in enumerate(names)}


def female_share(stock: AssessedStock, years: int) -> float | None:
    """Of the recruits: the file's word, or their share in the last years that had any."""
    if len(parts := apart(stock)) == 1:
        return None
    if stock.numbers is None:
        return stock.stated.female_share or USUAL_FEMALE_SHARE
    recruits = rows(parts, "numbers")[:, :: len(stock.ages)]
    recent = recruits[recruits.any(axis=1)][-years:].sum(axis=0)
    return float(recent[0] / recent.sum())


def averaged(sexes: Sequence[AssessedStock], share: float | None) -> dict[str, Any]:
    """The values of a stock with no history: those of its two sexes, mixed as its recruits are."""
    share, (first, second) = share or USUAL_FEMALE_SHARE, map(values_of, sexes)
    return {name: share * values + (1 - share) * second[name] for name, values in first.items()}

"""Values at age that a file lacks: NA, or a 0 that stands for "not sampled" or "closed".

Arrays are `(year, age)`, by AssessedStock's names, with NaN for NA.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedStock
from baranov_stockfile.readers.pooling import ratio, values_of

NEAREST_YEARS = 5
METHOD = f"the mean of that age in the nearest years that have one (up to {NEAREST_YEARS})"
_WORDS = {
    "stock_weight": "Stock weight",
    "catch_weight": "Catch weight",
    "spawning_weight": "Spawning weight",
    "maturity": "Maturity",
    "natural_mortality": "M",
}


class Labels(NamedTuple):
    """What messages call the rows and columns."""

    years: Array | None
    """None for a stock with no history."""
    ages: Array
    part: str = ""
    """The sex, as " (female)"."""
    fleet: str = ""
    """The same for a fleet, which has only its own catch weight."""

    def of(self, cells: Array) -> str:
        """The ages and years that these cells lie in."""
        where = f"at {_runs('age', self.ages[cells.any(axis=0)])}"
        if self.years is None:
            return where + self.part
        return f"{where} in {_runs('', self.years[cells.any(axis=1)])}{self.part}"


class Said(NamedTuple):
    """What a reader has to tell the user."""

    assumptions: list[str]
    warnings: list[str]


class Filled(NamedTuple):
    values: dict[str, Array]
    assumptions: list[str]
    warnings: list[str]


def _runs(noun: str, values: Array) -> str:
    """Whole numbers in order, as "ages 1-3, 5"."""
    runs = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    words = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    listed = ", ".join(words[:6]) + (" and others" if len(words) > 6 else "")
    return f"{noun}{'s' if len(values) > 1 else ''} {listed}" if noun else listed


def from_other_years(values: Array, gaps: Array) -> Array:
    """Each gap takes the mean of the nearest years at its age, or NaN if there are none."""
    filled = np.where(gaps, np.nan, values)
    for age in np.flatnonzero(gaps.any(axis=0) & ~gaps.all(axis=0)):
        known, lacking = np.flatnonzero(~gaps[:, age]), np.flatnonzero(gaps[:, age])
        nearest = np.argsort(abs(lacking[:, None] - known), kind="stable")[:, :NEAREST_YEARS]
        filled[lacking, age] = values[known[nearest], age].mean(axis=1)
    return filled


def _from_other_ages(values: Array) -> Array:
    """Ages that are NaN in every year lie on the line between their neighbours, or at its end."""
    known = np.flatnonzero(~np.isnan(values[0]))
    if not len(known):
        return values
    return np.array([np.interp(np.arange(len(row)), known, row[known]) for row in values])


def _weight_gaps(weight: Array) -> Array:
    """Every 0 is a gap, except at the youngest ages if they weigh nothing in any year."""
    weighed = np.logical_or.accumulate((weight > 0).any(axis=0))
    return np.asarray(np.isnan(weight) | ((weight == 0) & (weighed | ~weighed.any())))


def _spawning_gaps(spawning: Array, unsampled: Array) -> Array:
    """A 0 at an age that spawns in other years is a gap, unless it may mean "not mature yet"."""
    spawns = spawning > 0
    younger = np.logical_or.accumulate(spawns, axis=1)
    unlikely = younger | unsampled | ~spawns.any(axis=1, keepdims=True)
    return np.asarray(np.isnan(spawning) | (~spawns & spawns.any(axis=0) & unlikely))


def _gaps(values: Mapping[str, Array]) -> dict[str, Array]:
    weights = [name for name in _WORDS if name.endswith("weight") and name in values]
    gaps = {name: _weight_gaps(values[name]) for name in weights}
    spawning = _spawning(values)
    gaps[spawning] = _spawning_gaps(values[spawning], gaps["stock_weight"])
    gaps.setdefault("maturity", np.isnan(values["maturity"]))
    m = values["natural_mortality"]
    gaps["natural_mortality"] = np.isnan(m) | ((m == 0) & (m > 0).any(axis=0))
    return gaps


def _spawning(values: Mapping[str, Array]) -> str:
    """What says which fish spawn. Where all are mature, spawning weight is a fecundity."""
    is_fecundity = "spawning_weight" in values and (values["maturity"] == 1).all()
    return "spawning_weight" if is_fecundity else "maturity"


def fill(given: Mapping[str, Array], labels: Labels) -> Filled:
    """Fill the gaps in M, maturity and weights, and say where. Filling twice changes nothing."""
    values, assumptions, warnings = dict(given), [], []
    numbers, f = given.get("numbers"), given["fishing_mortality"]
    # Cells above a year's oldest fish belong to a change of plus group, which has its own message.
    told = np.ones(f.shape, dtype=bool) if numbers is None else _up_to_the_oldest(numbers)
    for name, gaps in _gaps(given).items():
        if not gaps.any():
            continue
        filled, never = from_other_years(given[name], gaps), gaps & gaps.all(axis=0)
        if name in ("catch_weight", "spawning_weight") and name != _spawning(given):
            filled, source = np.where(never, values["stock_weight"], filled), "the stock weight"
        else:
            filled, source = _from_other_ages(filled), "that of the neighbouring ages"
        if name == _spawning(given) and (young := np.logical_and.accumulate(never, axis=1)).any():
            raise ValueError(f"{_WORDS[name].lower()} is missing {labels.of(young)}. Is it 0?")
        if np.isnan(filled).any():
            raise ValueError(f"{_WORDS[name].lower()} is 0 or missing {labels.of(gaps)}")
        values[name] = filled
        expected = (f == 0) & (name == "catch_weight")
        for cells, method in ((gaps & ~never & told, METHOD), (never & told, source)):
            lacks = f"{_WORDS[name]}{labels.fleet * (name == 'catch_weight')} is 0 or missing"
            if (quiet := cells & expected).any():
                assumptions.append(
                    f"{lacks} {labels.of(quiet)}, with no catch. We fill in {method}."
                )
            if (loud := cells & ~expected).any():
                warnings.append(f"{lacks} {labels.of(loud)}. We fill in {method}.")
    if numbers is not None and (empty := _unseen_fishing(numbers, f) & told).any():
        peak = f.max(axis=1, keepdims=True)
        selectivity = from_other_years(ratio(f, peak), empty | (peak == 0))
        values["fishing_mortality"] = np.where(empty, np.nan_to_num(selectivity) * peak, f)
        if (changed := values["fishing_mortality"] != f).any():
            assumptions.append(
                f"There are no fish {labels.of(changed)}, so the F of 0 there shows nothing. We "
                "fill in that age's selectivity in the nearest years."
            )
    return Filled(values, assumptions, warnings + _doubtful_zeros(values, labels, told))


def _up_to_the_oldest(numbers: Array) -> Array:
    return np.asarray(np.logical_or.accumulate(numbers[:, ::-1] > 0, axis=1)[:, ::-1])


def _unseen_fishing(numbers: Array, f: Array) -> Array:
    return np.asarray((numbers == 0) & (f == 0) & f.any(axis=1, keepdims=True))


def _doubtful_zeros(values: Mapping[str, Array], labels: Labels, told: Array) -> list[str]:
    """Warnings of the zeros that were kept although they would be unusual."""
    name = _spawning(values)
    spawning = values[name]
    usual = np.median(spawning, axis=0) > 0.25 * spawning.max()
    doubts = {
        name: usual | np.logical_or.accumulate(spawning > 0, axis=1),
        "catch_weight": values["fishing_mortality"] > 0,
        "natural_mortality": told,
    }
    doubts.setdefault("spawning_weight", values["maturity"] > 0)
    return [
        f"{_WORDS[name]} is 0 {labels.of(cells)}, and we take that as real. Correct it if not."
        for name, doubtful in doubts.items()
        if name in values and (cells := doubtful & (values[name] == 0) & told).any()
    ]


def filled(stock: AssessedStock, part: str = "") -> AssessedStock:
    """The stock with its gaps filled, and the sentences that say so."""
    years = None if stock.numbers is None else stock.years
    found = fill(values_of(stock), Labels(years, stock.ages, part))
    values: dict[str, Any] = found.values
    return attrs.evolve(
        stock,
        **values,
        assumptions=[*stock.assumptions, *found.assumptions],
        warnings=[*stock.warnings, *found.warnings],
    )

"""AIM, "an index method", as Legault et al. tested it."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, number
from baranov_indexrules import wording
from baranov_indexrules.base import Evidence, IndexRule, Steps, every
from baranov_indexrules.ismooth import LEGAULT
from baranov_indexrules.series import Index, Series, divide, mean, or_else

_BEFORE = 5
_START = {"n": 0.0, "x": 0.0, "y": 0.0, "xx": 0.0, "xy": 0.0, "least": np.inf, "most": -np.inf}
"""The sums of the regression of y = ln(replacement ratio) on x = ln(relative F), and x's range."""


def _add_year(sums: Steps, index: Index, catch: Series, year: int, new: Array) -> Steps:
    """The sums with one more year, in the lanes to which it is `new`."""
    values = index.years(year - _BEFORE, year + 1)
    x = np.log(catch.years(year, year)[0] / mean(values[-3:]))
    x = x if new.all() else np.where(new, x, np.nan)
    sums = sums | {"least": np.fmin(sums["least"], x), "most": np.fmax(sums["most"], x)}
    if year < index.first + _BEFORE:
        return sums
    y = np.log(values[_BEFORE] / mean(values[:_BEFORE]))
    if not (known := ~np.isnan(x + y)).all():
        x, y = np.where(known, x, 0.0), np.where(known, y, 0.0)
    terms = {"n": known, "x": x, "y": y, "xx": x * x, "xy": x * y}
    return sums | {name: sums[name] + term for name, term in terms.items()}


def _sums(evidence: Evidence) -> Steps:
    """Those of years that no later survey can change are remembered, and not added up again."""
    index, catch, memory = evidence.index, evidence.catch(), evidence.memory
    sums = {name: memory.get(name, start) for name, start in _START.items()}
    done, final = memory.get("summed to", index.first - 1), index.settled - 1
    for year in range(int(done.min()) + 1, index.last + 1):
        sums = _add_year(sums, index, catch, year, year > done)
        if year == final:
            for name, value in (sums | {"summed to": np.maximum(done, final)}).items():
                memory.set(name, value)
    return sums


@attrs.frozen
class Aim(IndexRule):
    """The index times the relative F at which the stock has replaced itself (NEFSC's AIM).

    replacement ratio = index / mean of the 5 years before
    relative F = catch / mean index of that year and the years on either side

    ln(replacement ratio) is regressed on ln(relative F), from the sixth year. F* is the relative F
    at which the line gives a ratio of 1, kept within those observed.

    quota = multiplier x F* x last index

    It holds a stock where it is, even a depleted one, and it overfished in the cited study.
    """

    name: ClassVar[str] = "aim"
    citation: ClassVar[str] = LEGAULT
    steps: ClassVar[Sequence[str]] = ("index_level", "index_harvest_rate")
    cost: ClassVar[float] = 60.0

    interval: int | Array = every(2)
    multiplier: float = number(1.0, ge=0, le=100, help="Multiplies the advice")

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, "quota_catch")

    @property
    def assumptions(self) -> Sequence[str]:
        short = "Until the regression has three points, we take F* as the middle of the log range."
        return (*super().assumptions, short)

    def in_words(self) -> Sequence[str]:
        return [
            "The quota is the last survey index, times the ratio of catch to index at which the "
            "stock has just replaced itself in the past.",
            *wording.multiplied(self.multiplier),
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        sums = _sums(evidence)
        x, y = divide(sums["x"], sums["n"]), divide(sums["y"], sums["n"])
        slope = divide(sums["xy"] - x * sums["y"], sums["xx"] - x * sums["x"])
        replacing = np.where(sums["n"] >= 3, x - divide(y, slope), np.nan)
        with np.errstate(invalid="ignore"):
            replacing = or_else(replacing, (sums["least"] + sums["most"]) / 2)
        rate, level = (
            np.exp(np.clip(replacing, sums["least"], sums["most"])),
            evidence.index.level(),
        )
        quota = self.multiplier * rate * level
        return {"index_level": level, "index_harvest_rate": rate, "quota": quota}

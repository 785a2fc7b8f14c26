"""The measures of risk, status, stability and rebuilding that agencies judge a rule by.

A value within a millionth of a threshold counts as equal to it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import attrs
import numpy as np

from baranov import (
    Array,
    Metric,
    PooledMetric,
    Preset,
    Signals,
    choice,
    flag,
    integer,
    number,
    text,
)
from baranov.biology import exceeds, falls_below
from baranov_standard.pooled_metrics import influence_on_quantile

_ICES = "ICES (2019). Workshop on Guidelines for Management Strategy Evaluations (WKGMSE2)."
_ICES_REPLICATES = 1000
_NO_VALUE = -1


@attrs.frozen
class _AgainstLevel(Metric):
    cost: ClassVar[float] = 1.0

    signal: str = text("spawning_biomass", help="The signal to read")
    threshold: float = number(help="Such as B_lim: in the signal's unit, or a multiple of `over`")
    over: str | None = text(None, help="A second signal, to divide the first by")

    @property
    def needs(self) -> Sequence[str]:
        alone = self.over is None or self.over.strip().lower() == "none"
        return (self.signal,) if alone else (self.signal, str(self.over))

    def _below(self, signals: Signals) -> Array:
        """`(year, lane)`: 1 below the threshold, 0 at or above it, and otherwise _NO_VALUE."""
        values, *over = (signals[name] for name in self.needs)
        limit = self.threshold * (over[0] if over else 1.0)
        below = falls_below(values, limit).astype(np.int8)
        below[np.isnan(values + limit)] = _NO_VALUE
        return below


@attrs.frozen
class Prob2(_AgainstLevel):
    """Risk of ever being below a threshold (ICES's Prob2).

    It is 1 or 0 for a replicate, so its mean is the risk.
    """

    name: ClassVar[str] = "prob2"
    citation: ClassVar[str] = _ICES
    unit: ClassVar[str] = "share of replicates"
    better: ClassVar[str] = "lower"

    def compute(self, signals: Signals) -> Array:
        ever = self._below(signals).max(axis=0)
        return np.where(ever == _NO_VALUE, np.nan, ever)


@attrs.frozen
class Prob3(_AgainstLevel, PooledMetric):
    """Risk in the worst year (ICES's Prob3).

    Each year's risk is the share of replicates below `threshold`, and Prob3 is the largest. ICES
    calls a rule precautionary if that is at most 0.05, for spawning biomass below B_lim. The
    largest of many noisy shares is biased upward, and this is not corrected. The standard error is
    that of the worst year's share, which is on the high side when several years are nearly as bad.
    """

    name: ClassVar[str] = "prob3"
    citation: ClassVar[str] = _ICES
    unit: ClassVar[str] = "share of replicates"
    better: ClassVar[str] = "lower"

    def compute(self, signals: Signals) -> Array:
        return self._below(signals)

    def _risks(self, values: Array) -> Array:
        """By year; _NO_VALUE in a year when no replicate has the signal."""
        counts = [(np.count_nonzero(year == 1), np.count_nonzero(year == 0)) for year in values]
        return np.array([yes / (yes + no) if yes + no else _NO_VALUE for yes, no in counts])

    def pool(self, values: Array) -> float:
        worst = float(self._risks(values).max())
        return np.nan if worst == _NO_VALUE else worst

    def influence(self, values: Array) -> Array:
        worst = values[self._risks(values).argmax()]
        return np.where(worst == _NO_VALUE, np.nan, worst)

    def caution(self, replicates: int) -> str:
        if replicates >= _ICES_REPLICATES:
            return ""
        return (
            f"too few replicates ({replicates:,}) for Prob3, which is then biased upward: a true "
            "risk of 0.05 in each of 20 independent years reads about 0.09 with 100 replicates, "
            f"and 0.06 with 1,000. Use at least {_ICES_REPLICATES:,}"
        )


@attrs.frozen
class KobeGreen(Metric):
    """Years in the green of the Kobe plot (SSB above SSB_MSY, and F below F_MSY).

    This is ICCAT's PGK. A stock that is held exactly at SSB_MSY or F_MSY is not in the green.
    """

    name: ClassVar[str] = "p_kobe_green"
    citation: ClassVar[str] = (
        "ICCAT's management strategy evaluation for North Atlantic swordfish (Rec. 24-10)."
    )
    cost: ClassVar[float] = 1.0
    needs: ClassVar[Sequence[str]] = ("spawning_biomass", "ssb_msy", "f", "f_msy")
    unit: ClassVar[str] = "share of years"
    better: ClassVar[str] = "higher"

    def compute(self, signals: Signals) -> Array:
        large = exceeds(signals["spawning_biomass"], signals["ssb_msy"])
        return np.asarray((large & falls_below(signals["f"], signals["f_msy"])).mean(axis=0))


@attrs.frozen
class AverageAnnualVariation(Metric):
    """Average annual variation in catch (AAV).

    The sum of |C(t) - C(t - 1)| over the sum of C(t), both from the second year of the window. It
    is undefined for a single year, and where nothing is caught in those years.
    """

    name: ClassVar[str] = "aav"
    citation: ClassVar[str] = "Punt and Smith (1999). ICES Journal of Marine Science 56:860-875."
    assumptions: ClassVar[Sequence[str]] = (
        "That both sums of the AAV start in the window's second year is our reading; some "
        "studies divide by the catch of all its years.",
    )
    cost: ClassVar[float] = 2.0
    unit: ClassVar[str] = "fraction"
    better: ClassVar[str] = "lower"

    signal: str = text("catch", help="The signal to read, such as quota")

    @property
    def needs(self) -> Sequence[str]:
        return (self.signal,)

    def compute(self, signals: Signals) -> Array:
        series = signals[self.signal]
        changes, total = np.zeros((2, series.shape[1]))
        for before, after in pairwise(series):
            changes += np.abs(after - before)
            total += after
        return np.asarray(changes / np.where(total > 0, total, np.nan))


@attrs.frozen
class _Rebuilding(_AgainstLevel):
    citation: ClassVar[str] = "US National Standard 1 guidelines, 50 CFR 600.310(j)."

    threshold: float = number(1.0, help="The target: a multiple of `over`, or in the signal's unit")
    over: str | None = text("ssb_msy", help='A second signal, to divide the first by; or "none"')
    stays_rebuilt: bool = flag(
        False, help="Count a replicate that has once reached the target, even if it falls back"
    )

    def _rebuilt(self, signals: Signals) -> Array:
        rebuilt = self._below(signals) == 0
        return np.logical_or.accumulate(rebuilt) if self.stays_rebuilt else np.asarray(rebuilt)


@attrs.frozen
class Rebuilt(_Rebuilding):
    """Rebuilt (at or above SSB_MSY) in the last year of the window.

    It is 1 or 0 for a replicate, so its mean is the probability. Give it a `window` that ends in
    the target year of the rebuilding plan.
    """

    name: ClassVar[str] = "p_rebuilt"
    unit: ClassVar[str] = "share of replicates"
    better: ClassVar[str] = "higher"

    def compute(self, signals: Signals) -> Array:
        return np.asarray(self._rebuilt(signals)[-1], float)


@attrs.frozen
class RebuildingYear(_Rebuilding, PooledMetric):
    """Year of rebuilding to SSB_MSY.

    It is the first year in which `probability` of the replicates are at or above the target, and is
    undefined if there is no such year. It is a calendar year if the model has them. It reads the
    whole run, unless it is given a `window` of its own. With no fishing it is the T_min of a
    rebuilding plan.
    """

    name: ClassVar[str] = "rebuilding_year"
    unit: ClassVar[str] = "year"
    better: ClassVar[str] = "lower"

    probability: float = number(0.5, gt=0, le=1, help="The share of replicates to be rebuilt")

    def own_window(self, years: int) -> tuple[int, int]:
        return 1, years

    def compute(self, signals: Signals) -> Array:
        """The year itself where a lane is rebuilt, and otherwise 0."""
        years = signals.years.astype(np.min_scalar_type(signals.years[-1]))
        return np.asarray(self._rebuilt(signals) * years[:, None])

    def _first_row(self, values: Array, probability: float) -> int:
        """The number of rows, if none has so many rebuilt."""
        shares = np.array([np.count_nonzero(year) for year in values]) / values.shape[1]
        return int(np.append(~falls_below(shares, probability), True).argmax())

    def pool(self, values: Array) -> float:
        row = self._first_row(values, self.probability)
        return float(values[row].max()) if row < len(values) else np.nan

    def influence(self, values: Array) -> Array:
        row = self._first_row(values, self.probability)
        # The probability is crossed between that year and the one before.
        waiting = (values[max(row - 1, 0) : row + 1] == 0).mean(axis=0)
        return influence_on_quantile(
            waiting, lambda step: self._first_row(values, self.probability + step)
        )


@attrs.frozen
class MohnsRho(Metric):
    """Mohn's rho: the retrospective bias of the assessment.

    The last assessment made by the end of the window is compared with the `peels` before it. Rho is
    the mean of (each one's estimate of its own last year) / (the last assessment's estimate of that
    year) - 1. Above 0, estimates have been revised downward. Peels lie as far apart as assessments
    do, and failed fits are passed over. If there were fewer assessments, all are used; with only
    one, it is undefined.
    """

    name: ClassVar[str] = "mohns_rho"
    citation: ClassVar[str] = "Mohn (1999). ICES Journal of Marine Science 56:473-488."
    cost: ClassVar[float] = 60.0
    unit: ClassVar[str] = "fraction"

    of: str = choice(
        "spawning_biomass",
        options=("spawning_biomass", "biomass", "recruits"),
        help="The estimated series",
    )
    peels: int = integer(5, ge=1, le=10, help="How many earlier assessments")

    @property
    def needs(self) -> Sequence[str]:
        return (f"retrospective_{self.of}",)

    def compute(self, signals: Signals) -> Array:
        errors = signals.latest(self.needs[0])[: self.peels]
        defined = ~np.isnan(errors)
        count = np.where(defined.any(axis=0), defined.sum(axis=0), np.nan)
        return np.asarray(sum(np.where(defined, errors, 0.0)) / count)


METRICS: "list[type[Metric] | Preset]" = [
    Preset(
        kind="metric",
        name="prob1",
        of="share_below",
        summary="Mean yearly risk of being below a threshold (ICES's Prob1)",
        parameters={"signal": "spawning_biomass", "unit": "share of years", "better": "lower"},
        citation=_ICES,
    ),
    Prob2,
    Prob3,
    KobeGreen,
    AverageAnnualVariation,
    RebuildingYear,
    Rebuilt,
    MohnsRho,
]

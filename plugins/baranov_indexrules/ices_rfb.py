"""The ICES rules with a biomass safeguard: rfb, rb and chr."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, flag, number, set_in_vain
from baranov_indexrules import wording
from baranov_indexrules.base import (
    CappedRule,
    Evidence,
    ScalingRule,
    Steps,
    Years,
    advice_before,
    every,
    largest,
    reference_years,
    span,
)
from baranov_indexrules.ices_ratios import ICES_2025, safeguard
from baranov_indexrules.lengths import ReadsLengths
from baranov_indexrules.series import mean, or_else

_CITATION = f"{ICES_2025} Fischer et al. (2020, 2021, 2022)."


@attrs.frozen(slots=False)
class _Safeguarded(CappedRule):
    """b = min(1, index / I_trigger), and a limit on change that holds only while b = 1."""

    citation: ClassVar[str] = _CITATION

    trigger: float | None = number(None, gt=0, help="I_trigger, if it is given and not worked out")
    trigger_factor: float = number(1.4, gt=0, help="I_trigger over the lowest index")
    trigger_years: Years = reference_years(
        "The years of that lowest index. By default all those before the first advice"
    )
    trigger_lagged: bool = flag(
        True, help="Whether index_lag also keeps the latest years out of that lowest index"
    )
    level_years: int = span(1, "The years that the latest index is a mean of")
    max_decrease: float = largest("decrease", 0.3, " while b = 1")
    max_increase: float = largest("increase", 0.2, " while b = 1")

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["trigger_factor", "trigger_years", "trigger_lagged"] * (self.trigger is not None)
        return [*super().warnings, *set_in_vain(self, unread, "when the trigger is given")]

    def _guard_in_words(self) -> list[str]:
        lowest = f"{self.trigger_factor:g} times its lowest past value"
        trigger = lowest if self.trigger is None else f"{self.trigger:g}"
        return [
            f"It is cut further while the index is under {trigger}.",
            *wording.cap(self, "Otherwise each change"),
            wording.NO_ASSESSMENT,
        ]

    def guard(self, evidence: Evidence) -> Steps:
        index, trigger = evidence.index, np.asarray(self.trigger)
        if self.trigger is None:
            read = index if self.trigger_lagged else evidence.index_before(0)
            lowest = evidence.frozen(
                "lowest index", self.trigger_years, lambda y: np.fmin.reduce(read.over(y))
            )
            trigger = self.trigger_factor * lowest
        b = safeguard(index, trigger, self.level_years)
        return {"index_trigger": trigger, "safeguard": b}

    def stabilised(self, quota: Array, last: Array, b: Array) -> Steps:
        limited = self.cap(quota, last)
        return {"uncapped_quota": quota, "quota": np.where((b < 1) | (last == 0), quota, limited)}


@attrs.frozen
class Rb(_Safeguarded, ScalingRule):
    """The last advice times the index's trend, halved, for stocks with no lengths (ICES rb).

    quota = last advice x r x b x multiplier

    r is the mean index of the last 2 years over that of the 3 before. b = min(1, last index /
    I_trigger), and I_trigger is 1.4 x the lowest index before the first advice. While b = 1, the
    quota stays within -30% and +20% of the last. It is meant to cut the catch until there are
    better data.
    """

    name: ClassVar[str] = "rb"
    steps: ClassVar[Sequence[str]] = ("index_ratio", "index_trigger", "safeguard", "uncapped_quota")

    interval: int | Array = every(2)
    multiplier: float = number(0.5, ge=0, le=100, help="m")
    recent_years: int = span(2, "The years above the line of r")
    earlier_years: int = span(3, "The years before those, below the line")
    ratio_exponent: float = number(1.0, ge=0, le=10, help="The power that r is raised to")
    safeguard_exponent: float = number(1.0, ge=0, le=10, help="The power that b is raised to")

    def in_words(self) -> Sequence[str]:
        ratio = wording.ratio(self.recent_years, self.earlier_years)
        power = f", to the power {self.ratio_exponent:g}" * (self.ratio_exponent != 1)
        return [
            f"The quota is {wording.scaled(self)}, times {ratio}{power}.",
            *wording.multiplied(self.multiplier),
            *self._guard_in_words(),
        ]

    def scale(self, evidence: Evidence, f: Array | float) -> Steps:
        advice, guard = self.start_from(evidence), self.guard(evidence)
        r, b = evidence.index.ratio(self.recent_years, self.earlier_years), guard["safeguard"]
        quota = advice * r**self.ratio_exponent * f * b**self.safeguard_exponent * self.multiplier
        return (
            {"scaled_catch": advice, "index_ratio": r} | guard | self.stabilised(quota, advice, b)
        )

    def work_out(self, evidence: Evidence) -> Steps:
        return self.scale(evidence, 1.0)


@attrs.frozen
class Rfb(ReadsLengths, Rb):
    """The last advice times the index's trend and the catch's mean length (ICES rfb).

    quota = last advice x r x f x b x multiplier

    r is the mean index of the last 2 years over that of the 3 before. f is the mean length of the
    catch above L_c, over L_F=M = 0.75 L_c + 0.25 L_inf. b = min(1, last index / I_trigger), and
    I_trigger is 1.4 x the lowest index before the first advice. While b = 1, the quota stays
    within -30% and +20% of the last. ICES uses it where von Bertalanffy's k is under 0.32.
    """

    name: ClassVar[str] = "rfb"
    citation: ClassVar[str] = f"{_CITATION} Jardim et al. (2015). Fisheries Research 171:12."
    steps: ClassVar[Sequence[str]] = ("mean_length", "length_ratio", *Rb.steps)

    multiplier: float = number(
        0.95, ge=0, le=100, help="m. ICES has 0.95 where k is under 0.2, and otherwise 0.9"
    )
    length_exponent: float = number(1.0, ge=0, le=10, help="The power that f is raised to")

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, *self.length_needs)

    @property
    def assumptions(self) -> Sequence[str]:
        gap = "A year with no lengths takes the last mean length before it; with none, f = 1."
        return (*super().assumptions, gap)

    def in_words(self) -> Sequence[str]:
        first, *rest = super().in_words()
        power = f", to the power {self.length_exponent:g}" * (self.length_exponent != 1)
        lengths = (
            "That is multiplied by the mean length of the catch over the length expected under "
            f"sustainable fishing{power}."
        )
        return [first, lengths, *rest]

    def work_out(self, evidence: Evidence) -> Steps:
        length = self.mean_lengths(evidence).mean(1)
        f = or_else(length / self.length_at_f_equal_m(evidence), 1.0)
        steps = self.scale(evidence, f**self.length_exponent)
        return {"mean_length": length, "length_ratio": f} | steps


@attrs.frozen
class Chr(ReadsLengths, _Safeguarded):
    """A constant harvest rate, applied to the index (ICES chr).

    quota = last index x H x b x multiplier

    H is the mean of catch / index over the past years whose mean length was above L_F=M, as in
    rfb; with `rate_years` or `harvest_rate` no lengths are needed. b = min(1, last index /
    I_trigger), and I_trigger is 1.4 x the lowest index before the first advice. While b = 1, the
    quota stays within -30% and +20% of the last. ICES uses it where k is from 0.32 to 0.45.
    """

    name: ClassVar[str] = "chr"
    steps: ClassVar[Sequence[str]] = (
        *("index_level", "index_harvest_rate", "index_trigger", "safeguard", "uncapped_quota"),
    )

    multiplier: float = number(0.5, ge=0, le=100, help="m")
    harvest_rate: float | None = number(
        None, unit="t for each unit of the index", gt=0, help="H, if it is given and not worked out"
    )
    rate_years: Years = reference_years("The years of H, if they are not chosen by mean length")
    previous_advice: float | None = advice_before()

    @property
    def _reads_lengths(self) -> bool:
        return self.harvest_rate is None and self.rate_years is None

    @property
    def needs(self) -> Sequence[str]:
        catch = ["quota_catch"] * (self.harvest_rate is None)
        return (*super().needs, *catch, *(self.length_needs if self._reads_lengths else ()))

    @property
    def assumptions(self) -> Sequence[str]:
        none = (
            "If no past year's mean length is above L_F=M, we take H from the year of the longest."
        )
        return (*super().assumptions, *[none] * self._reads_lengths)

    @property
    def warnings(self) -> Sequence[str]:
        lengths = ["length_data", "length_lag", "lc", "lc_years", "linf", "reference_length"]
        unread = lengths * (not self._reads_lengths) + ["rate_years"] * bool(self.harvest_rate)
        return [*super().warnings, *set_in_vain(self, unread, "when H, or its years, are given")]

    def in_words(self) -> Sequence[str]:
        if self.harvest_rate is not None:
            rate = f"{self.harvest_rate:g} t for each unit of the index"
        elif self.rate_years:
            rate = f"the harvest rate of {self.rate_years[0]} to {self.rate_years[1]}"
        else:
            rate = "the harvest rate of past years in which the fish caught were large enough"
        return [
            f"The quota is the survey index of {wording.last(self.level_years)}, times {rate}.",
            *wording.multiplied(self.multiplier),
            *self._guard_in_words(),
        ]

    def _past_rate(self, evidence: Evidence, years: Years) -> Array:
        index, catch = evidence.index, evidence.catch()
        past = index.covered(years)
        rates = catch.years(*past) / index.years(*past)
        if years is None:
            f = self.mean_lengths(evidence).years(*past) / self.length_at_f_equal_m(evidence)
            f = np.where(np.isnan(rates), np.nan, f)
            rates = np.where((f > 1) | (f == np.fmax.reduce(f)), rates, np.nan)
        return mean(rates)

    def work_out(self, evidence: Evidence) -> Steps:
        rate = (
            evidence.frozen("rate", self.rate_years, lambda y: self._past_rate(evidence, y))
            if self.harvest_rate is None
            else np.asarray(self.harvest_rate)
        )
        level, guard = evidence.index.level(self.level_years), self.guard(evidence)
        b, last = guard["safeguard"], evidence.last_advice(self.previous_advice)
        steps = {"index_level": level, "index_harvest_rate": rate} | guard
        return steps | self.stabilised(level * rate * b * self.multiplier, last, b)

"""What the index rules share: the data that they read, and what they do when it says nothing."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

import attrs
import numpy as np

from baranov import (
    Advice,
    Array,
    Estimate,
    PeriodicRule,
    Run,
    Situation,
    choice,
    custom,
    flag,
    integer,
    number,
    numbers,
    set_in_vain,
)
from baranov.population import index_signals, survey_names
from baranov_indexrules.averaging import average
from baranov_indexrules.series import Index, Series, or_else

Years: TypeAlias = tuple[int, int] | None
Steps: TypeAlias = dict[str, Array]
"""The `quota`, and the values on the way to it. A quota of NaN leaves the last one standing."""


def _read_years(value: Any) -> tuple[int, int]:
    pair = tuple(value) if isinstance(value, list | tuple) else ()
    if len(pair) != 2 or any(type(year) is not int for year in pair) or pair[0] > pair[1]:
        raise ValueError(f"give the first and the last year, such as [2017, 2019], not {value!r}")
    return pair[0], pair[1]


def reference_years(help: str) -> Any:
    allowed = "[first, last], as calendar years or counted so that the past ends in year 0"
    return custom(None, read=_read_years, allowed=allowed, help=help)


def span(default: int, help: str, least: int = 1) -> Any:
    return integer(default, unit="years", ge=least, le=200, per_lane=False, help=help)


def every(default: int) -> Any:
    return integer(default, unit="years", ge=1, help="Years between new advice")


def scaled(default: str) -> Any:
    return choice(
        default,
        options=("advice", "catch", "catch-then-advice"),
        help="What is scaled: the last advice, the recent reported catch, or that catch at the "
        "first advice only",
    )


def advice_before() -> Any:
    help = "The advice in force before the rule starts, if it is not the model's last catch"
    return number(None, unit="t", gt=0, help=help)


def largest(direction: str, default: float, when: str = "") -> Any:
    most = 1 if direction == "decrease" else None
    return number(default, unit="fraction", ge=0, le=most, help=f"Largest {direction}{when}")


class Evidence:
    """The data of one advice, as a rule's lags leave them."""

    def __init__(self, rule: "IndexRule", situation: Situation) -> None:
        self._rule, self.situation, self.memory = rule, situation, situation.memory
        self.survey_used = self.memory.get("survey used")
        """The year of the latest survey behind the quota in force, or NaN before the first."""

    def series(self, signal: str, lag: int = 0, shift: int = 0) -> Series:
        data = self.situation.data
        return Series.of(data[signal], data.last_year + shift, lag)

    @cached_property
    def index(self) -> Index:
        return self.index_before(self._rule.index_lag)

    def index_before(self, lag: int) -> Index:
        """The index without its last `lag` years."""
        rule, data = self._rule, self.situation.data
        signals = index_signals(rule.index)
        if len(signals) == 1:
            index = Index.of(data[signals[0]], data.last_year, lag)
        else:
            shifts = [int(shift) for shift in rule.index_shift or [0] * len(signals)]
            surveys = [
                self.series(signal, lag + shift, shift)
                for signal, shift in zip(signals, shifts, strict=True)
            ]
            index = average(surveys, surveys[0].last, rule.standardise, self.memory)
        index.zeros_believed = rule.zeros_believed
        return index

    def catch(self, lag: int = 0) -> Series:
        """What the quota counts. Other catch would be added to the quota that is set from this."""
        return self.series("quota_catch", lag)

    def last_advice(self, first: float | None) -> Array:
        """The quota in force, or the last one before a closure; at the first advice, `first`."""
        quota = self.situation.previous["quota"]
        if first is not None:
            quota = np.where(np.isnan(self.survey_used), first, quota)
        if not quota.min() > 0:
            quota = np.where(quota > 0, quota, self.memory.get("last open quota", 0.0))
        self.memory.set("last open quota", quota)
        return quota

    def frozen(self, name: str, years: Years, compute: Callable[[Years], Array]) -> Array:
        """A value from the reference years, which is kept once the surveys have reached their end.

        Without such years it is kept from the first advice at which it can be worked out.
        """
        kept = self.memory.get(name)
        if not np.isnan(kept).any():
            return kept
        if years is None:
            return self.memory.first(name, compute(None))
        first, last = map(self.situation.run.counted, years)
        value = or_else(kept, compute((first, last)))
        self.memory.set(name, np.where(self.index.latest >= last, value, kept))
        return value


@attrs.frozen
class IndexRule(PeriodicRule):
    """A rule that works from an index of abundance. Each of its `steps` is also a signal."""

    steps: ClassVar[Sequence[str]] = ()
    cost: ClassVar[float] = 30.0

    index: tuple[str, ...] | None = survey_names("The survey to read, or several to average")
    index_shift: tuple[float, ...] = numbers(
        (),
        unit="years",
        ge=0,
        le=10,
        help="For each of several surveys, how much later it counts: [0, 1] averages this year's "
        "first survey with last year's second",
    )
    standardise: bool = flag(
        False, help="Whether each of several surveys is first divided by its own mean"
    )
    index_lag: int = span(0, "The latest years of the index that are not yet used", least=0)
    zeros_believed: int = integer(
        2,
        ge=1,
        per_lane=False,
        assumed=True,
        help="How many zeros in a row, at the end of the index, are a collapse and not a gap",
    )

    def __attrs_post_init__(self) -> None:
        shifts, surveys = self.index_shift, len(index_signals(self.index))
        if shifts and (len(shifts) != surveys or min(shifts) or any(s % 1 for s in shifts)):
            raise ValueError(
                f"index_shift needs a whole number for each of the {surveys} survey(s) in `index`, "
                "and one of them must be 0"
            )

    @property
    def needs(self) -> Sequence[str]:
        return index_signals(self.index)

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", *self.steps)

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "Gaps are our reading: a span of years ends at the latest survey, and leaves out gaps, "
            "lone zeros and years without catch. With no index at all, the last quota stands.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["standardise", "index_shift"] * (len(index_signals(self.index)) == 1)
        return set_in_vain(self, unread, "which reads one survey")

    def check_years(self, run: Run) -> None:
        for field in attrs.fields(type(self)):
            if isinstance(years := getattr(self, field.name), tuple) and "years" in field.name:
                first, last = map(run.counted, years)
                if last < 1 - run.past_years or first >= run.years:
                    raise ValueError(
                        f"{field.name} = {list(years)} lies outside the years that have data: the "
                        f"model's past of {run.past_years} year(s), and the run"
                    )

    @abstractmethod
    def work_out(self, evidence: Evidence) -> Steps:
        """The rule's own arithmetic."""

    def stands(self, evidence: Evidence) -> Array:
        """The lanes in which the data give no ground for new advice."""
        index = evidence.index
        return np.asarray((index.latest < index.first) & ~index.collapsed)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        evidence = Evidence(self, situation)
        steps = self.work_out(evidence)
        used = evidence.index.latest
        if (stands := self.stands(evidence) | ~np.isfinite(steps["quota"])).any():
            steps["quota"] = np.where(stands, situation.previous["quota"], steps["quota"])
            used = np.where(stands, evidence.survey_used, used)
        situation.memory.set("survey used", used)
        return Advice(**steps)


@attrs.frozen(slots=False)
class ScalingRule(IndexRule):
    """A rule that multiplies the last advice, or the recent catch."""

    scales: str = scaled("advice")
    previous_advice: float | None = advice_before()
    catch_years: int = span(1, "The years that the recent catch is a mean of")
    catch_lag: int = span(0, "The latest years of catch that are not yet used", least=0)

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, *["quota_catch"] * (self.scales != "advice"))

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "scaled_catch", *self.steps)

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            *super().assumptions,
            "We do not apply a trend twice: with no new survey since the last advice, that advice "
            "stands. A trend that the history is too short to show counts as flat. After a "
            "closure, the last quota or catch before it is scaled.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["catch_years"] if self.scales == "advice" else ["previous_advice"]
        unread += ["catch_lag"] * {"observed_catch", "quota_catch"}.isdisjoint(self.needs)
        return [*super().warnings, *set_in_vain(self, unread, f'while scales = "{self.scales}"')]

    def start_from(self, evidence: Evidence, catch_share: float = 1.0) -> Array:
        """A, which the rule multiplies."""
        if self.scales == "advice":
            advice = evidence.last_advice(self.previous_advice)
            evidence.situation.remark(held_shut=advice == 0)
            return advice
        is_first = np.isnan(evidence.survey_used)
        if self.scales == "catch-then-advice" and not is_first.any():
            return evidence.last_advice(None)
        catch = catch_share * evidence.catch(self.catch_lag).mean(self.catch_years)
        if self.scales == "catch":
            return catch
        start = np.where(is_first, catch, evidence.last_advice(None))
        evidence.memory.set("last open quota", start)
        return start

    def stands(self, evidence: Evidence) -> Array:
        index = evidence.index
        nothing_new = (index.latest == evidence.survey_used) & ~index.collapsed
        return np.asarray(super().stands(evidence) | nothing_new)


@attrs.frozen(slots=False)
class CappedRule(IndexRule):
    """A rule whose own definition limits the change in its advice."""

    capped: bool = flag(True, help="Whether max_decrease and max_increase apply")
    max_decrease: float = largest("decrease", 0.2)
    max_increase: float = largest("increase", 0.2)

    @property
    def warnings(self) -> Sequence[str]:
        unread = [] if self.capped else ["max_decrease", "max_increase"]
        return [*super().warnings, *set_in_vain(self, unread, "while capped = false")]

    def cap(self, new: Array, last: Array | float = 1.0) -> Array:
        if not self.capped:
            return new
        return np.minimum(
            np.maximum(new, last * (1 - self.max_decrease)), last * (1 + self.max_increase)
        )

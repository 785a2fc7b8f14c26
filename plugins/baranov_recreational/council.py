"""What all rules for recreational measures share: the ABC, its split, and the survey."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import (
    Advice,
    Array,
    Estimate,
    PeriodicRule,
    Rule,
    Run,
    Situation,
    biology,
    component,
    flag,
    integer,
    number,
    set_in_vain,
)
from baranov.biology import StockState
from baranov_recreational.anglers import Prospects
from baranov_recreational.fishery import ADVICE, OBSERVATIONS, KnownFishery
from baranov_recreational.measures import Measures
from baranov_recreational.review import Report, Review, recent_harvest, recent_reports, rhl_place

SURVEY_SETTINGS = ("survey_years", "restate_harvest", "confidence")


@attrs.frozen
class MeasuresRule(PeriodicRule):
    """Splits an ABC between the sectors. A subclass says how measures are reset.

    target           = ABC x (1 - management_buffer)
    commercial quota = target x commercial_share / (1 + commercial discards a tonne)
    RHL              = target x (1 - commercial_share) x the share of anglers' kill that is landed

    That last share is the one expected under the measures in force. The first measures are those
    expected to take just the first RHL. The ABC keeps its own rule's schedule.
    """

    cost: ClassVar[float] = 1000.0
    needs_ages: ClassVar[bool] = True
    reads: ClassVar[Sequence[str]] = ()
    """The estimated series that the subclass needs."""
    decides: ClassVar[str]
    """The signal that records its decision; 0 until the first."""

    interval: int | Array = integer(2, unit="years", ge=1, help="Years between resets of measures")
    abc: Rule = component("p-star", kind="rule", help="The rule whose quota is the ABC")
    management_buffer: float = number(
        0.0, unit="fraction", ge=0, le=1, assumed=True, help="Held back from the ABC"
    )
    survey_years: int = integer(
        2,
        ge=1,
        le=50,
        per_lane=False,
        help="How many of the survey's latest estimates are averaged",
    )
    confidence: float = number(0.8, ge=0, lt=1, help="Of the interval about recent harvest")
    restate_harvest: bool = flag(
        True,
        assumed=True,
        help="Whether past estimates are adjusted for changes in measures since their year",
    )

    def __attrs_post_init__(self) -> None:
        if "quota" not in self.abc.provides:
            raise ValueError(f"abc: '{self.abc.name}' advises no catch, so there is none to split")
        if "rhl" in self.abc.provides:
            raise ValueError(f"abc: '{self.abc.name}' sets measures itself; use one like p-star")
        for key in ("banking", "suspend_below_trigger"):
            if (self.limits or {}).get(key):
                raise ValueError(f"limits: {key} cannot apply to an ABC that sectors share")

    @property
    def needs(self) -> Sequence[str]:
        own = (*super().needs, *self.reads, *OBSERVATIONS, "rhl", *Measures._fields)
        return tuple(dict.fromkeys([*own, *self.abc.needs]))

    @property
    def provides(self) -> Sequence[str]:
        return tuple(dict.fromkeys([*ADVICE, "abc", self.decides, *self.abc.provides]))

    @property
    def optional_estimates(self) -> Sequence[str]:
        return self.abc.optional_estimates

    def _told(self, *how: str) -> list[str]:
        """The rule in words, given `how` it sets the measures."""
        when = "every year" if self.interval == 1 else f"every {self.interval} years"
        held = f"{100 * self.management_buffer:g}% of the allowed catch is held back."
        return [
            f"Anglers' season, size limit and bag limit (the measures) are reviewed {when}.",
            *how,
            *[held] * bool(self.management_buffer),
        ]

    def check_years(self, run: Run) -> None:
        self.abc.check_years(run)

    def needs_for(self, signal: str) -> Sequence[str]:
        return self.abc.needs_for(signal) if signal in self.abc.provides else ()

    @property
    def assumptions(self) -> Sequence[str]:
        return self.abc.assumptions

    @property
    def warnings(self) -> Sequence[str]:
        return (*self.idle_settings(), *self.abc.warnings)

    def idle_settings(self) -> list[str]:
        """Warnings of the parameters that are set, and that this rule's decisions never read."""
        return []

    def _survey_unread(self, names: Sequence[str] = SURVEY_SETTINGS) -> list[str]:
        return set_in_vain(self, names, "whose decisions do not read that part of the survey")

    def due(self, year: int) -> bool | Array:
        return super().due(year) | self.abc.due(year)

    def benchmark_due(self, year: int) -> bool | Array:
        return self.abc.due(year) & self.abc.benchmark_due(year)

    @abstractmethod
    def reset(self, review: Review) -> tuple[Measures, Array]:
        """The new measures, and the decision behind them."""

    def first_measures(self, taking_rhl: Measures) -> Measures:
        """The measures of year 1, given those that would take the first RHL."""
        return taking_rhl

    def as_compared(
        self, reports: Sequence[Report], estimate: Estimate, coming: StockState
    ) -> Sequence[Report]:
        """The survey's reports as they are set against the RHL of the `coming` year."""
        return reports

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        known: KnownFishery = situation.data.latest("known_fishery")
        limits = self._limits(estimate, situation)
        abc = situation.limited(limits["quota"])
        target = abc * (1 - self.management_buffer)
        for_anglers = target * (1 - known.commercial_share)
        stock = _coming_year(estimate, situation, known, target[0])
        alive = biology.harvest(stock.numbers, stock.at_age, stock.f).mean_numbers
        prospects = known.anglers.meet(stock.numbers, stock.at_age, alive)

        decision = np.zeros(1)
        if situation.year == 1:
            taking_rhl = prospects.measures_for(for_anglers[0], known.ladder, with_discards=True)
            measures = self.first_measures(taking_rhl)
        else:
            measures, decision = Measures.of(situation.previous), situation.previous[self.decides]
        rhl = for_anglers * prospects.landed_share(measures)

        resetting = np.asarray(super().due(situation.year))
        if situation.year > 1 and resetting.any():
            review = self._review(estimate, situation, stock, prospects, rhl)
            new, decided = self.reset(review)
            measures = new.where(resetting, measures)
            decision = np.where(resetting, decided, decision)
        return Advice(
            **{**limits, "quota": abc, "abc": abc, self.decides: decision},
            commercial_quota=target * known.commercial_share / (1 + known.commercial_discards),
            rhl=rhl,
            **measures._asdict(),
        )

    def _limits(self, estimate: Estimate, situation: Situation) -> Mapping[str, Array]:
        """The ABC rule's advice as `(year, lane)`: new if it is due, and otherwise what stands."""
        if situation.year > 1 and not np.any(self.abc.due(situation.year)):
            return {
                name: situation.standing[name]
                for name in ("quota", *self.abc.provides)
                if name in situation.standing
            }
        advice = self.abc.advise(estimate, situation)
        return {name: np.array(rows, float, ndmin=2) for name, rows in advice.values.items()}

    def _review(
        self,
        estimate: Estimate,
        situation: Situation,
        stock: StockState,
        prospects: Prospects,
        rhl: Array,
    ) -> Review:
        known: KnownFishery = situation.data.latest("known_fishery")
        measures = Measures.of(situation.previous)
        reports = recent_reports(situation, self.survey_years, known.mrip_lag)
        compared = self.as_compared(reports, estimate, stock)
        harvest = recent_harvest(compared, prospects, measures if self.restate_harvest else None)
        # The last year's limit stands for any years that the ABC does not reach.
        spans = np.clip(self.interval - np.arange(len(rhl))[:, None], 0, None)
        spans[:-1] = np.minimum(spans[:-1], 1)
        coming = np.asarray(sum(rhl * spans) / self.interval)
        return Review(
            estimate=estimate,
            known=known,
            prospects=prospects,
            measures=measures,
            rhl=coming,
            harvest=harvest,
            rhl_place=rhl_place(coming, harvest, known.mrip_cv, len(reports), self.confidence),
            rhl_exceeded=biology.exceeds(
                sum(r.harvest for r in reports), sum(r.rhl for r in reports)
            ),
        )


def _coming_year(
    estimate: Estimate, situation: Situation, known: KnownFishery, catch: Array
) -> StockState:
    """Project the estimate to the coming year at its last F, and take `catch` from it.

    A committed catch takes the place of either.
    """
    stock = estimate.stock.with_catch_weight(known.catch_weight)
    stock = situation.bring_forward(stock, at_last_f=True)
    return situation.project(stock, 1, lambda _, start: start.f_for(catch))[0]

"""The `catch-at-age` assessment."""

from collections.abc import Sequence
from typing import ClassVar

import attrs

from baranov import Assessment, Assessor, OperatingModel, Run, choice, number

_SERIES = ("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "recruits")
_FURTHER = {
    "estimated_spawning_biomass": ("known_fecundity",),
    "estimated_biomass": ("known_stock_weight",),
    "estimated_biomass_age_1_plus": ("known_stock_weight",),
    "estimated_next_biomass": ("known_stock_weight",),
}


@attrs.frozen
class CatchAtAge(Assessment):
    """A statistical catch-at-age model, fitted by maximum likelihood at every assessment.

    It estimates the first year's numbers, each year's recruits and F, the selectivity of the
    fishery, and each survey's selectivity and catchability, from lognormal catches and survey
    totals and from multinomial age samples of both. It is told M, weights and maturity, and
    takes selectivity and catchability to be constant. F_MSY is the model's proxy, such as F40%, and
    SSB_MSY is spawning biomass per recruit at that F x mean recruitment.

    The catch's age samples count for less where they scatter more than chance allows, as they do
    when true selectivity varies, and a leap in the last year's F is penalised if only the latest
    samples call for it. Otherwise one young sample can pass for a stock that has collapsed.

    A fit fails if it does not converge, or if the data cannot tell the stock's size. It is then
    tried again from other starts. If those fail too, the last advice stands. It stands too
    if no F can bring the estimated spawning biomass per recruit down to the proxy's target.
    """

    name: ClassVar[str] = "catch-at-age"
    formerly: ClassVar[Sequence[str]] = ("midatlantic",)
    cost: ClassVar[float] = 150_000.0

    selectivity: str = choice(
        "dome",
        options=("dome", "logistic"),
        help="The fishery's curve; logistic leaves the first age free, as herring needs",
    )
    catchability_prior_sd: float | None = number(
        None,
        ge=0.001,
        le=100,
        assumed=True,
        help="Log sd of a prior centred on the true catchability; needed where F is far below M",
    )
    recruitment_sd: float = number(
        2.0,
        ge=0.01,
        le=100,
        assumed=True,
        help="Log sd of the penalty on recruits' departures from their fitted mean",
    )

    @property
    def needs(self) -> Sequence[str]:
        return (
            *("observed_catch", "catch_ages", "every_survey"),
            *("known_biology", "known_catch_weight", "mortality_by_year"),
        )

    @property
    def provides(self) -> Sequence[str]:
        series = (f"estimated_{name}" for name in _SERIES)
        return ("estimated_stock", "estimated_reference_points", *series)

    def in_words(self) -> Sequence[str]:
        curve = "may fall at older ages" if self.selectivity == "dome" else "rises with age"
        return [
            "At each assessment, a statistical catch-at-age model is fitted to the simulated "
            "catches, surveys and age samples.",
            f"It takes the fishery's selectivity to be one constant curve, which {curve}.",
            "If a fit fails, the last advice stands.",
        ]

    def needs_for(self, signal: str) -> Sequence[str]:
        return _FURTHER.get(signal, ())

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The fit has weak priors on selectivity, first-year numbers and the stock's scale.",
            "It gives less weight to age samples of the catch that it fits badly, and penalises a "
            "leap in the last year's F that only the latest samples call for.",
            "It is told the true selectivity of a survey that has no ages, and of a named one "
            "whose selectivity falls with age.",
            "A stock with no past catch gets a catchability_prior_sd of 0.3, unless one is set.",
        )

    def doubts_about(self, model: OperatingModel, run: Run) -> Sequence[str]:
        from baranov_catchatage.doubts import doubts

        told_scale = self.catchability_prior_sd is not None
        return doubts(model, run, shape=self.selectivity, told_scale=told_scale)

    def start(self, run: Run) -> Assessor:
        from baranov_catchatage.assessor import FittingAssessor

        return FittingAssessor(
            run,
            domed=self.selectivity == "dome",
            recruitment_sd=self.recruitment_sd,
            catchability_sd=self.catchability_prior_sd,
        )

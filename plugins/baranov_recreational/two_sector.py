"""The two-sector operating model: its parameters, and how they set up the anglers."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import (
    Array,
    Preset,
    Run,
    Simulation,
    biology,
    component,
    custom,
    integer,
    number,
    numbers,
)
from baranov.biology import AtAge, sum_over_ages
from baranov.population import AgeStructuredModel, FisheryOnStock
from baranov_recreational import fishery
from baranov_recreational.anglers import Anglers, Prospects, legal_share, lengths, ratio
from baranov_recreational.measures import Ladder, Measures, read_ladder

# The two standard deviations are sized from the council's catches against their limits, 2012-2022.
_FLOUNDER: dict[str, float | None] = {
    "commercial_share": 0.55,
    "release_mortality": 0.10,
    "commercial_sd": 0.12,
    "effort_sd": 0.21,
    "commercial_discards": 0.15,
    "usual_season": 150,
    "usual_size_limit": 45.7,
    "usual_bag_limit": 4,
    "catch_per_trip": 4,
    "condition": 1.0,
}
_SCUP: dict[str, float | None] = {
    "commercial_share": 0.65,
    "release_mortality": 0.15,
    "commercial_sd": 0.18,
    "effort_sd": 0.13,
    "commercial_discards": 0.30,
    "usual_season": 240,
    "usual_size_limit": 25.4,
    "usual_bag_limit": 30,
    "catch_per_trip": 12,
    "condition": 1.6,
}
_BY_STOCK = {"summer-flounder": _FLOUNDER, "scup": _SCUP}
_PUBLISHED = ("commercial_share", "release_mortality")
_COMPLIANCE = 0.98
_SMALL_FISH_DEATHS = 0.1
"""The default angler selectivity takes this share of hooked, undersized fish to die."""


def _by_stock(name: str, help: str, **limits: Any) -> Any:
    values = f"none: {_SCUP[name]:g} for scup, and flounder's {_FLOUNDER[name]:g} otherwise"
    return number(None, help=f"{help}. {values}", **limits)


@attrs.frozen
class TwoSector(FisheryOnStock):
    """Any age-structured stock, fished by a commercial fleet under a quota and by anglers.

    Anglers have no quota. Their trips follow the season and the catch rate, and the size and bag
    limits decide what they keep; some released fish die. Both sectors share one total mortality.
    Managers see anglers' harvest through a late and noisy survey (MRIP).

    The anglers are as many as would take `usual_share` of MSY under the usual measures at SSB_MSY,
    if compliance and release mortality were what managers believe. So another true `compliance` or
    `release_mortality` changes what the same anglers kill, unknown to managers. The stock's own
    implementation error gives way to `commercial_sd` and `effort_sd`.
    """

    name: ClassVar[str] = "two-sector"
    cost: ClassVar[float] = 2500.0

    stock: AgeStructuredModel = component("summer-flounder", kind="model", help="The stock")
    commercial_share: float = _by_stock(
        "commercial_share", "The commercial share of the ABC", ge=0, le=1
    )
    commercial_discards: float = _by_stock(
        "commercial_discards", "Commercial dead discards for each tonne landed", ge=0, le=10
    )
    commercial_sd: float = _by_stock(
        "commercial_sd", "Log sd of commercial landings about the quota", ge=0, le=2
    )
    release_mortality: float = _by_stock(
        "release_mortality", "The share of released fish that truly die", ge=0, le=1
    )
    believed_release_mortality: float | None = number(
        None,
        ge=0,
        le=1,
        help="The release mortality that managers use. none: the rate used in management for "
        "flounder and scup, and release_mortality for another stock",
    )
    effort_sd: float = _by_stock("effort_sd", "Log sd of anglers' yearly effort", ge=0, le=2)
    usual_share: float = number(
        None,
        ge=0,
        le=10,
        assumed=True,
        help="Anglers' share of MSY under the usual measures, which sets how many anglers there "
        "are. none: their allocation, 1 - commercial_share",
    )
    usual_season: float = _by_stock("usual_season", "The usual season", unit="days", ge=1, le=365)
    usual_size_limit: float | None = number(
        None,
        unit="cm",
        ge=0,
        assumed=True,
        help="The usual size limit. none: 45.7 for flounder, 25.4 for scup, and otherwise the mean "
        "length in the catch at MSY",
    )
    usual_bag_limit: float = _by_stock("usual_bag_limit", "The usual bag limit", unit="fish", gt=0)
    ladder: tuple[dict[str, float], ...] | None = custom(
        None,
        read=read_ladder,
        allowed="a list of { season, size_limit, bag_limit }, the strictest first",
        assumed=True,
        help="The measures that managers search along. none: from a closure, through the usual "
        "measures, to all year with a size limit 16% lower and twice the bag",
    )
    catch_per_trip: float = _by_stock(
        "catch_per_trip", "Fish hooked on a trip at SSB_MSY", unit="fish", gt=0, le=1000
    )
    condition: float = _by_stock(
        "condition", "100 x grams / cm^3, which gives length from weight", gt=0, le=100
    )
    length_sd: float = number(0.12, ge=0.01, le=1, assumed=True, help="Log sd of length at age")
    angler_selectivity: tuple[float, ...] | None = numbers(
        None,
        ge=0,
        assumed=True,
        help="The relative chance of being hooked, by age. none: what makes anglers' kill under "
        "the usual size limit follow the stock's selectivity",
    )
    season_response: float = number(
        0.7, gt=0, le=5, assumed=True, help="Trips go as the season's length to this power"
    )
    catch_response: float = number(
        0.3, ge=0, le=5, assumed=True, help="Trips go as the catch rate to this power"
    )
    compliance: float = number(
        _COMPLIANCE,
        ge=0,
        le=1,
        assumed=True,
        help="Of fish that must be released, the share that truly are",
    )
    believed_compliance: float = number(
        _COMPLIANCE, ge=0, le=1, assumed=True, help="The compliance that managers count on"
    )
    response_sd: float = number(
        0.3,
        ge=0,
        le=1,
        assumed=True,
        help="Log sd of the true season_response, length_sd and catch_per_trip about the values "
        "that managers use; drawn once for each replicate",
    )
    mrip_cv: float = number(
        0.1, ge=0, le=10, assumed=True, help="Relative standard error of the harvest survey"
    )
    mrip_lag: int = integer(
        1,
        unit="years",
        ge=0,
        le=50,
        assumed=True,
        help="How much later than other data the survey arrives",
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for name, value in _BY_STOCK.get(self.stock.name, _FLOUNDER).items():
            foreign = name == "usual_size_limit" and self.stock.name not in _BY_STOCK
            if getattr(self, name) is None and not foreign:
                object.__setattr__(self, name, value)
        if self.usual_share is None:
            object.__setattr__(self, "usual_share", round(1 - self.commercial_share, 12))
        if self.angler_selectivity is not None:
            trial = Run(years=1, seed=1, replicates=range(1), past_years=self.past_years)
            ages = self.stock.stock(trial).at_age.ages
            if len(self.angler_selectivity) != ages or not any(self.angler_selectivity):
                raise ValueError(
                    f"angler_selectivity needs a value for each of the stock's {ages} ages, "
                    "and one above 0"
                )

    @property
    def needs(self) -> Sequence[str]:
        return fishery.ADVICE

    @property
    def provides(self) -> Sequence[str]:
        # A stock's further signals come from its own simulation, which this one replaces.
        general = vars(AgeStructuredModel)["provides"].fget(self.stock)
        return (*(s for s in self.stock.provides if s in general), *fishery.TRUTH)

    @property
    def observes(self) -> Sequence[str]:
        return (*self.stock.observes, *fishery.OBSERVATIONS)

    @property
    def assumptions(self) -> Sequence[str]:
        own = ["The review gives no model of anglers. This one is ours, and is fitted to no data."]
        own.append(
            "The usual measures take usual_share of the true MSY, and managers know it. So the "
            "standing measures of a bin are right for the stock even if its assessment is not."
        )
        usual = _BY_STOCK.get(self.stock.name, _FLOUNDER).items()
        ours = [f"{k} = {v:g}" for k, v in usual if getattr(self, k) == v and k not in _PUBLISHED]
        own += [f"Assumed for this stock: {', '.join(ours)}."] * bool(ours)
        for name, believed in self._beliefs.items():
            if getattr(self, name) != believed:
                own.append(
                    f"Managers take {name} to be {believed:g}, whatever it truly is. Set "
                    f"believed_{name} too if they know better."
                )
        if self.believed_release_mortality is None and self.stock.name not in _BY_STOCK:
            own.append(
                "Managers know release_mortality, and the number of anglers allows for it. To vary "
                "it for the same anglers, fix believed_release_mortality."
            )
        return (*own, *self.stock.assumptions)

    @property
    def warnings(self) -> Sequence[str]:
        if type(self.stock).start is AgeStructuredModel.start:
            return self.stock.warnings
        replaced = (
            f"the two sectors replace the fishery of '{self.stock.name}', so any settings of that "
            "fishery, such as a ceiling on catch, have no effect"
        )
        return (*self.stock.warnings, replaced)

    @property
    def _beliefs(self) -> dict[str, Any]:
        """What managers take compliance and release mortality to be."""
        deaths = self.believed_release_mortality
        if deaths is None:
            published = _BY_STOCK.get(self.stock.name, {})
            deaths = published.get("release_mortality", self.release_mortality)
        return {"compliance": self.believed_compliance, "release_mortality": deaths}

    def start(self, run: Run) -> Simulation:
        stock = self.stock.stock_as_set(run)
        means = stock.changes.get(1, stock.at_age)
        points = run.once("two-sector reference points", lambda: stock.reference_points_for(means))
        spread: dict[str, Any] = {name: run.spread(v) for name, v in means.arrays().items()}
        at_age, f_msy = attrs.evolve(means, **spread), run.spread(points.f_msy)
        each = biology.per_recruit(at_age, f_msy)
        at_msy = each.numbers * run.spread(points.ssb_msy) / each.spawning_biomass
        usual = self._usual_measures(at_msy, at_age, f_msy)

        believed = self._anglers(at_msy, at_age, usual)
        responses: dict[str, Any] = {
            name: getattr(self, name) * run.spread(run.lognormal(name, self.response_sd)[0])
            for name in ("season_response", "length_sd", "catch_per_trip")
        }
        true = self._calibrated(attrs.evolve(believed, **responses), at_age, f_msy, usual).anglers
        # After the calibration, which would otherwise offset more cheating with fewer anglers.
        true = attrs.evolve(
            true, compliance=self.compliance, release_mortality=self.release_mortality
        )
        expected = self._calibrated(believed, at_age, f_msy, usual)
        rungs = [Measures.of(rung) for rung in self.ladder or ()]
        known = fishery.KnownFishery(
            anglers=expected.anglers,
            at_msy=expected,
            catch_weight=at_age.catch_weight,
            usual=usual,
            ladder=Ladder(rungs) if rungs else Ladder.around(usual),
            commercial_share=self.commercial_share,
            commercial_discards=self.commercial_discards,
            mrip_cv=self.mrip_cv,
            mrip_lag=self.mrip_lag,
        )
        return fishery.TwoSectors(
            stock,
            run,
            self.stock.max_f,
            known=known,
            anglers=true,
            effort_sd=self.effort_sd,
            commercial_sd=self.commercial_sd,
        )

    def _usual_measures(self, at_msy: Array, at_age: AtAge, f_msy: Array) -> Measures:
        size: float | Array | None = self.usual_size_limit
        if size is None:
            alive = biology.harvest(at_msy, at_age, f_msy).mean_numbers
            total = sum_over_ages(alive, at_age.selectivity * lengths(at_age, self.condition))
            size = ratio(total, sum_over_ages(alive, at_age.selectivity))
        return Measures.of(
            {"season": self.usual_season, "size_limit": size, "bag_limit": self.usual_bag_limit}
        )

    def _anglers(self, at_msy: Array, at_age: AtAge, usual: Measures) -> Anglers:
        if self.angler_selectivity is None:
            legal = legal_share(lengths(at_age, self.condition), usual.size_limit, self.length_sd)
            selectivity = at_age.selectivity / (legal + _SMALL_FISH_DEATHS * (1 - legal))
        else:
            selectivity = np.array(self.angler_selectivity)[:, None]
        return Anglers(
            selectivity=selectivity,
            catchability=np.ones(1),
            usual_numbers=at_msy,
            condition=self.condition,
            length_sd=self.length_sd,
            catch_per_trip=self.catch_per_trip,
            season_response=self.season_response,
            catch_response=self.catch_response,
            **self._beliefs,
        )

    def _calibrated(
        self, anglers: Anglers, at_age: AtAge, f_msy: Array, usual: Measures
    ) -> Prospects:
        """The anglers at SSB_MSY, with the catchability that gives them their usual share."""
        at_msy = anglers.usual_numbers
        msy, _, alive = biology.harvest(at_msy, at_age, f_msy)
        catchability = ratio(
            self.usual_share * msy, anglers.meet(at_msy, at_age, alive).catch(usual)
        )
        return attrs.evolve(anglers, catchability=catchability).meet(at_msy, at_age, alive)


PRESETS = [
    Preset(
        kind="model",
        name=f"two-sector-{stock}",
        of="two-sector",
        summary=f"{stock.replace('-', ' ').capitalize()}, with a commercial fleet and anglers",
        parameters={"stock": stock},
    )
    for stock in _BY_STOCK
]

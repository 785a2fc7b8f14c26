"""The two-sector operating model, and its parameters.

`commercial_sd` and `effort_sd` are sized from catches against their limits in 2012-2022 (MAFMC
staff, through NOAA's ecodata). Each is the root of half the mean squared yearly change in the log
of that ratio. The changes into 2019 and 2020, when the survey was recalibrated, are left out, and
the survey's own variance is taken off the anglers'.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import (
    Preset,
    Run,
    Simulation,
    component,
    custom,
    integer,
    number,
    numbers,
    set_in_vain,
)
from baranov.population import AgeStructuredModel, FisheryOnStock, Lengths
from baranov_recreational import fishery
from baranov_recreational.calibration import Calibration
from baranov_recreational.measures import Ladder, Measures, read_ladder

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
_LENGTH_SD = 0.12
_OF_ANGLERS = (
    *("usual_share", "usual_season", "usual_size_limit", "usual_bag_limit", "length_sd"),
    *("catch_per_trip", "season_response", "catch_response"),
)


def _by_stock(name: str, help: str, **limits: Any) -> Any:
    values = f"none: {_SCUP[name]:g} for scup, and flounder's {_FLOUNDER[name]:g} otherwise"
    return number(None, help=f"{help}. {values}", **limits)


@attrs.frozen
class TwoSector(FisheryOnStock):
    """Any age-structured stock, fished by a commercial fleet under a quota and by anglers.

    Anglers have no quota. Their trips follow the season and the catch rate, and the size and bag
    limits decide what they keep; some released fish die. Both sectors share one total mortality.
    Managers see anglers' harvest through a late and noisy survey (MRIP). Under a rule that sets no
    measures, anglers keep the usual ones and the commercial fleet gets `commercial_share`.

    The anglers are as many as would take `usual_share` of MSY under the usual measures at SSB_MSY,
    if compliance and release mortality were what managers believe. So another true `compliance` or
    `release_mortality` changes what the same anglers kill, unknown to managers. The stock's own
    implementation error gives way to `commercial_sd` and `effort_sd`.
    """

    name: ClassVar[str] = "two-sector"
    cost: ClassVar[float] = 1500.0
    heeds: ClassVar[Sequence[str]] = fishery.ADVICE
    quota_fleet: ClassVar[str | None] = "directed"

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
    condition: float | None = number(
        None,
        gt=0,
        le=100,
        help="100 x grams / cm^3, which gives length from weight. none: the stock's `lengths`, "
        "which are 1 for flounder and 1.6 for scup, or 1 if it has none",
    )
    length_sd: float = number(
        None,
        ge=0.01,
        le=1,
        assumed=True,
        help="Log sd of length at age. none: the cv of the stock's `lengths`, but "
        f"{_LENGTH_SD:g} for lengths from weight with no cv given",
    )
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
    compliance_drop: float = number(
        0.0,
        unit="fraction",
        ge=0,
        le=1,
        assumed=True,
        help="The share of compliance that each change in measures takes away, unknown to managers",
    )
    compliance_half_life: float = number(
        2.0,
        unit="years",
        gt=0,
        le=1000,
        assumed=True,
        help="The time in which half of the lost compliance comes back",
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

    _usual_share_follows: bool = attrs.field(init=False, default=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        usual, lengths = dict(_BY_STOCK.get(self.stock.name, _FLOUNDER)), self.lengths_as_set
        usual["length_sd"] = _LENGTH_SD
        cv_given = isinstance(self.stock.lengths, Mapping) and "cv" in self.stock.lengths
        if lengths is not None and (cv_given or lengths.a is None):
            usual["length_sd"] = max(lengths.cv, 0.01)
        if self.stock.name not in _BY_STOCK:
            del usual["usual_size_limit"]
        if lengths is not None and not _rest_on(lengths, usual["condition"]):
            del usual["condition"]
        for name, value in usual.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, value)
        drawn = self.drawn_parameters
        if self.usual_share is None or (self._usual_share_follows and "usual_share" not in drawn):
            rest = np.round(1 - self.commercial_share, 12)
            object.__setattr__(self, "usual_share", rest if rest.ndim else float(rest))
            object.__setattr__(self, "_usual_share_follows", True)
        if self.angler_selectivity is not None and not drawn:
            trial = Run(years=1, seed=1, replicates=range(1), past_years=self.past_years)
            at_age = self.stock.stock(trial).at_age
            ages = at_age.ages // at_age.sexes
            if len(self.angler_selectivity) != ages or not any(self.angler_selectivity):
                raise ValueError(
                    f"angler_selectivity needs a value for each of the stock's {ages} ages, "
                    "and one above 0"
                )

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
        if self.condition is None:
            own.append(self._lengths.in_words())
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
        own, lengths = [], self.lengths_as_set
        if type(self.stock).start is not AgeStructuredModel.start:
            own.append(
                f"the two sectors replace the fishery of '{self.stock.name}', so any settings of "
                "that fishery, such as a ceiling on catch, have no effect"
            )
        if self.lengths and lengths and self.condition and not _rest_on(lengths, self.condition):
            own.append(
                "condition gives the anglers' fish other lengths than `lengths` gives the rest of "
                "the catch. Leave condition out, and `lengths` serves both"
            )
        if not self.compliance_drop and "compliance_drop" not in str(self.draws):
            own += set_in_vain(self, ["compliance_half_life"], "while compliance_drop is 0")
        return (*self.stock.warnings, *own)

    @property
    def _lengths(self) -> Lengths:
        """Those that the size limit acts on."""
        if self.condition is None and (lengths := self.lengths_as_set) is not None:
            return lengths
        return Lengths(a=(self.condition or 1.0) / 100)

    @property
    def _beliefs(self) -> dict[str, Any]:
        """What managers take compliance and release mortality to be."""
        deaths = self.believed_release_mortality
        if deaths is None:
            published = _BY_STOCK.get(self.stock.name, {})
            deaths = published.get("release_mortality", self.release_mortality)
        return {"compliance": self.believed_compliance, "release_mortality": deaths}

    def in_words(self) -> Sequence[str]:
        return [
            f"A commercial fleet has {100 * self.commercial_share:g}% of the allowed catch.",
            "Anglers have no quota, and are held by a season, a size limit and a bag limit.",
            f"They release {100 * self.compliance:g}% of the fish that they should, and "
            f"{100 * self.release_mortality:g}% of released fish die.",
            f"Managers know their harvest from a survey with an error of {100 * self.mrip_cv:g}%.",
        ]

    def start(self, run: Run) -> Simulation:
        def in_lanes(value: Any) -> Any:
            """A drawn parameter has a value for each replicate."""
            return run.spread(value) if np.ndim(value) else value

        stock = self.stock.stock_as_set(run)
        calibration = Calibration(
            at_msy=self.settled_at_msy(run),
            ages=stock.ages,
            lengths=self._lengths,
            selectivity=self.angler_selectivity,
            **{name: in_lanes(getattr(self, name)) for name in _OF_ANGLERS},
            **{name: in_lanes(value) for name, value in self._beliefs.items()},
        )
        responses: dict[str, Any] = {
            name: run.spread(getattr(self, name) * run.lognormal(name, self.response_sd)[0])
            for name in ("season_response", "length_sd", "catch_per_trip")
        }
        # After the calibration, which would otherwise offset more cheating with fewer anglers.
        true = attrs.evolve(
            calibration.true_anglers(**responses),
            compliance=in_lanes(self.compliance),
            release_mortality=in_lanes(self.release_mortality),
        )
        expected, usual = calibration.as_managers_expect(), calibration.usual_measures
        rungs = [Measures.of(rung) for rung in self.ladder or ()]
        known = fishery.KnownFishery(
            anglers=expected.anglers,
            at_msy=expected,
            catch_weight=calibration.at_msy.at_age.catch_weight,
            usual=usual,
            ladder=Ladder(rungs) if rungs else Ladder.around(usual),
            commercial_share=in_lanes(self.commercial_share),
            commercial_discards=in_lanes(self.commercial_discards),
            mrip_cv=in_lanes(self.mrip_cv),
            mrip_lag=self.mrip_lag,
        )
        errors = fishery.Errors(
            effort=run.lognormal("angler effort", self.effort_sd),
            landings=run.lognormal("commercial landings", self.commercial_sd),
            survey=run.lognormal("harvest survey", np.sqrt(np.log1p(self.mrip_cv**2))),
        )
        lapses = fishery.Lapses(in_lanes(self.compliance_drop), in_lanes(self.compliance_half_life))
        return fishery.TwoSectors(
            stock, run, self.stock.max_f, known=known, anglers=true, errors=errors, lapses=lapses
        )


def _rest_on(lengths: Lengths, condition: float | None) -> bool:
    """Whether these are the lengths that this condition factor gives."""
    return lengths.b == 3 and math.isclose(100 * (lengths.a or math.nan), condition or math.nan)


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

"""From a file's stock and the user's settings to all that the model rests on."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import attrs
import numpy as np

from baranov import PerLane, biology
from baranov.biology import AtAge, ReferencePoints
from baranov.formats import AssessedStock
from baranov.population import Variation
from baranov_stockfile import history, sexes
from baranov_stockfile.preparation import prepared
from baranov_stockfile.productivity import Choices, Productivity, first_given, productivity
from baranov_stockfile.reference import Reference, Start, start_at

P = ParamSpec("P")
T = TypeVar("T")


class Settings(NamedTuple):
    """The model's other parameters that shape the stock. Those that are drawn may be arrays."""

    spawning_time: float | None
    recruitment_lag: int | None
    recent_years: int
    plus_group: bool | None
    natural_mortality: PerLane | None
    recruitment_sd: PerLane | None
    recruitment_autocorrelation: PerLane | None
    reference: str
    spr_target: float
    max_f: float
    depletion: PerLane | None
    """None for a stock whose start follows from its past."""


@attrs.frozen(kw_only=True, eq=False)
class Imported:
    """All that was made of the file."""

    assessed: AssessedStock
    at_age: AtAge
    combined: AtAge
    """The same with any sexes in their recent mix, so that it has a row for each age."""
    productivity: Productivity
    variation: Variation
    reference_points: ReferencePoints
    reference: Reference
    """What stands for F_MSY, and finds the reference points of other values at age."""
    f_msy_is_peak: bool
    start: Start
    """Where a stock with no history starts, or where it stood before its `past_f`."""

    def points_for(self, at_age: AtAge) -> ReferencePoints:
        if at_age is self.at_age:
            return self.reference_points
        return self.reference.solved(at_age, self.productivity.recruitment)[0]


def _remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Cache the results, so that a sweep solves a stock once. Those of arrays are not kept."""
    cached: Any = lru_cache(maxsize=256)(function)

    @wraps(function)
    def call(*given: P.args, **named: P.kwargs) -> T:
        try:
            hash(given)
        except TypeError:
            return function(*given, **named)
        result: T = cached(*given, **named)
        return result

    return call


_productivity = _remembered(productivity)


@_remembered
def imported(
    stock: AssessedStock, settings: Settings, choices: Choices, drawn: frozenset[str]
) -> Imported:
    stock = prepared(stock, settings.spawning_time, settings.recruitment_lag)
    years, plus_group = settings.recent_years, _plus_group(stock, settings)
    share = sexes.female_share(stock, years)
    at_age = own = history.recent(sexes.apart(stock), years, plus_group, share)
    combined = own if share is None else history.recent([stock], years, plus_group)
    per_recruit = biology.per_recruit(own, 0.0).spawning_biomass
    if per_recruit[0] < 1e-30:
        raise ValueError("no fish lives to spawn; check maturity, weights and M")
    if settings.natural_mortality is not None:
        factor = settings.natural_mortality / own.natural_mortality.mean()
        at_age, combined = (
            each.with_rates(natural_mortality=each.natural_mortality * factor)
            for each in (own, combined)
        )
        # A curve that is fitted, or given as a and b, is the same curve under another M.
        given_a = first_given(choices.beverton_holt_a, stock.stated.beverton_holt_a)
        if stock.numbers is None and given_a is None:
            per_recruit = biology.per_recruit(at_age, 0.0).spawning_biomass
    each = per_recruit.item() if per_recruit.size == 1 else per_recruit
    made = _productivity(stock, each, choices, drawn)
    reference = Reference(
        msy=settings.reference == "msy" and made.kind != "resampled",
        spr_target=settings.spr_target,
        max_f=settings.max_f,
    )
    start = Start(np.zeros(1), made.recruitment)
    if settings.depletion is not None:
        start = start_at(settings.depletion, at_age, made.recruitment)
    points, peak = reference.solved(at_age, made.recruitment)
    return Imported(
        assessed=stock,
        at_age=at_age,
        combined=combined,
        productivity=made,
        variation=Variation(
            sd=first_given(settings.recruitment_sd, made.sd),
            autocorrelation=first_given(settings.recruitment_autocorrelation, made.autocorrelation),
            bias_correction=made.bias_correction,
        ),
        reference_points=points,
        reference=reference,
        f_msy_is_peak=bool(peak.all()),
        start=start,
    )


def _plus_group(stock: AssessedStock, settings: Settings) -> bool:
    chosen: bool | None = first_given(settings.plus_group, stock.stated.plus_group)
    if chosen and len(stock.ages) == 1 and (stock.numbers is not None or stock.sexes):
        raise ValueError("its one age holds the recruits, and so cannot be a plus group")
    return len(stock.ages) > 1 if chosen is None else chosen

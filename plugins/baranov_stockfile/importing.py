"""From a file's stock and the user's settings to all that the model rests on."""

from collections.abc import Callable
from functools import cached_property, lru_cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import attrs
import numpy as np

from baranov import Array, PerLane, biology
from baranov.biology import AtAge, ReferencePoints
from baranov.formats import AssessedStock, StatedPoints
from baranov.population import Variation
from baranov_stockfile import own_curve
from baranov_stockfile.future import Future, fleet_tables, future_of
from baranov_stockfile.preparation import prepared
from baranov_stockfile.productivity import Choices, Productivity, first_given, productivity
from baranov_stockfile.reference import Reference, Start, start_at

USUAL_SPR = 0.4

P = ParamSpec("P")
T = TypeVar("T")


class Settings(NamedTuple):
    """The model's other parameters that shape the stock. Those that are drawn may be arrays."""

    spawning_time: float | None
    recruitment_lag: int | None
    productivity: str | None
    sexes: str
    recent_years: int | None
    plus_group: bool | None
    natural_mortality: PerLane | None
    recruitment_sd: PerLane | None
    recruitment_autocorrelation: PerLane | None
    reference: str | None
    spr_target: float | None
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
    future: Future
    """The same before `natural_mortality` is applied, with the file's fleets."""
    productivity: Productivity
    variation: Variation
    reference_points: ReferencePoints
    reference: Reference
    """What stands for F_MSY, and finds the reference points of other values at age."""
    f_msy_is_peak: bool
    start: Start
    """Where a stock with no history starts, or where it stood before its `past_f`."""

    continues: bool
    """Whether the future is the assessment's own, as far as the file says what that is."""

    @cached_property
    def fleets(self) -> tuple[dict[str, Any], ...]:
        """The file's, as tables of the parameter `fleets`."""
        return fleet_tables(self.future, float(self.reference_points.f_msy[0]))

    @property
    def usual_fleets(self) -> tuple[dict[str, Any], ...]:
        """They go on unasked if one has a fixed F, which one fleet under a quota cannot show."""
        fixed = self.continues and any(fleet.fixed for fleet in self.future.fleets)
        return self.fleets if fixed else ()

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


_future_of = _remembered(future_of)
_productivity = _remembered(productivity)
_own_productivity = _remembered(own_curve.productivity)
_start_at = _remembered(start_at)
_solved = _remembered(Reference.solved)


@_remembered
def _as_one_sex(stock: AssessedStock) -> AssessedStock:
    return attrs.evolve(stock, sexes={})


@_remembered
def _with_mortality(future: Future, mean: PerLane | None) -> tuple[AtAge, AtAge, Array]:
    """The values at age, the same with the sexes combined, and their unfished SSB per recruit."""
    both = [future.at_age, future.combined]
    if mean is not None:
        factor = mean / future.at_age.natural_mortality.mean()
        both = [each.with_rates(natural_mortality=each.natural_mortality * factor) for each in both]
    return both[0], both[1], biology.per_recruit(both[0], 0.0).spawning_biomass


@_remembered
def imported(
    stock: AssessedStock,
    settings: Settings,
    choices: Choices,
    drawn: frozenset[str],
    holds_draws: bool,
) -> Imported:
    stock = prepared(stock, settings.spawning_time, settings.recruitment_lag)
    if settings.sexes == "combined":
        stock = _as_one_sex(stock)
    continues = settings.productivity != "refitted"
    future = _future_of(stock, settings.recent_years, continues, _plus_group(stock, settings))
    at_age, combined, per_recruit = _with_mortality(future, None)
    if per_recruit[0] < 1e-30:
        raise ValueError("no fish lives to spawn; check maturity, weights and M")
    if settings.natural_mortality is not None:
        at_age, combined, changed = _with_mortality(future, settings.natural_mortality)
        # A curve that is fitted, or given as a and b, is the same curve under another M.
        given_a = first_given(choices.beverton_holt_a, stock.stated.beverton_holt_a)
        if stock.numbers is None and given_a is None:
            per_recruit = changed
    each = per_recruit.item() if per_recruit.size == 1 else per_recruit
    made = _recruitment(stock, each, settings, choices, drawn)
    theirs = (stock.stated.points if continues else None) or StatedPoints()
    basis = settings.reference or ("spr" if theirs.spr_target else "msy")
    reference = Reference(
        msy=basis == "msy" and made.kind != "resampled",
        spr_target=first_given(settings.spr_target, theirs.spr_target, USUAL_SPR),
        max_f=settings.max_f,
        to_the_ceiling=not theirs.spr_target and bool(theirs.msy or theirs.of_landings),
        landed=future.landed if theirs.of_landings else None,
    )
    start = Start(np.zeros(1), made.recruitment)
    if settings.depletion is not None:
        start = _start_at(settings.depletion, at_age, made.recruitment)
    points, peak = _solved(reference, at_age, made.recruitment, not holds_draws)
    return Imported(
        assessed=stock,
        at_age=at_age,
        combined=combined,
        future=future,
        continues=continues,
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


def _recruitment(
    stock: AssessedStock,
    per_recruit: PerLane,
    settings: Settings,
    choices: Choices,
    drawn: frozenset[str],
) -> Productivity:
    curve = stock.stated.curve
    if stock.numbers is None or settings.productivity == "refitted":
        return _productivity(stock, per_recruit, choices, drawn)
    usable = curve is not None and own_curve.recruitment_of(curve, per_recruit) is not None
    if settings.productivity == "file" and not usable and stock.stated.recruits_to_draw is None:
        raise ValueError(
            "it has no stock-recruit curve of its own that can be used. Leave `productivity` out, "
            "and one is fitted to its history"
        )
    if curve is not None and usable and not own_curve.is_replaced(curve, choices, drawn):
        return _own_productivity(stock, per_recruit, choices)
    made = _productivity(stock, per_recruit, choices, drawn)
    if curve is None or usable:
        return made
    unusable = (
        "The file's own stock-recruit curve cannot be used: its values are out of range, or the "
        "stock dies out on it even with no fishing. One is fitted to the history instead."
    )
    return attrs.evolve(made, warnings=(unusable, *made.warnings))


def _plus_group(stock: AssessedStock, settings: Settings) -> bool:
    chosen: bool | None = first_given(settings.plus_group, stock.stated.plus_group)
    if chosen and len(stock.ages) == 1 and (stock.numbers is not None or stock.sexes):
        raise ValueError("its one age holds the recruits, and so cannot be a plus group")
    return len(stock.ages) > 1 if chosen is None else chosen

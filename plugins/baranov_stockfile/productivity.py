"""Choosing future recruitment from the history, the file's own word and the user's."""

from functools import lru_cache
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, biology
from baranov.formats import AssessedStock
from baranov_stockfile.recruitment import HIGHEST_STEEPNESS, Fit, Pairs, curve

USUAL_STEEPNESS = 0.75
USUAL_SD = 0.6
FEWEST_YEARS = 6
LIGHTLY_FISHED = 0.4
"""A stock never seen below this share of unfished SSB does not show where recruitment fails."""
USUAL_BREAKPOINT = 0.2
"""The share of unfished SSB below which it is then taken to fail."""


class Choices(NamedTuple):
    """What the user has set. None leaves it to the file."""

    kind: str | None
    steepness: float | None
    recruits_unfished: float | None
    years: tuple[float, ...] | None
    breakpoint: float | None = None


@attrs.frozen(kw_only=True, eq=False)
class Productivity:
    """Future recruitment, the data behind it, and what the user should know of it."""

    kind: str
    recruitment: biology.Recruitment
    steepness: float | None = None
    interval: tuple[float, float] | None = None
    """The 95% interval of steepness, if it was fitted."""
    sd: float = 0.0
    autocorrelation: float = 0.0
    last_deviation: float | None = None
    """The last year's recruits over the curve's, if that year was fitted."""
    years: Array = np.empty(0, dtype=int)
    spawners: Array = np.empty(0)
    recruits: Array = np.empty(0)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@lru_cache(maxsize=256)
def productivity(stock: AssessedStock, per_recruit: float, choices: Choices) -> Productivity:
    """`per_recruit` is the unfished spawning biomass of one recruit, with recent biology."""
    kind = choices.kind or stock.stated.recruitment or "beverton-holt"
    if kind == "resampled" and (choices.steepness or choices.recruits_unfished):
        raise ValueError("resampled recruitment has no steepness or recruits_unfished to set")
    if kind != "resampled" and choices.breakpoint is not None:
        raise ValueError('recruitment_breakpoint applies only with recruitment = "resampled"')
    if choices.recruits_unfished and not (choices.steepness or stock.numbers is None):
        raise ValueError("recruits_unfished replaces the whole fitted curve, so set steepness too")
    if stock.numbers is None:
        return _without_history(stock, per_recruit, kind, choices)
    years, spawners, recruits = _pairs(stock, stock.numbers[:, 0], choices.years)
    span = f"{years[0]}-{years[-1]}"
    if kind == "resampled":
        return _resampled(years, spawners, recruits, per_recruit, choices.breakpoint)

    usable = (spawners > 0) & (recruits > 0)
    years, spawners, recruits = years[usable], spawners[usable], recruits[usable]
    pairs = Pairs(spawners, recruits, kind, per_recruit)
    own = stock.stated.steepness if kind == stock.stated.recruitment else None
    fit, interval, warnings = _fit(pairs, choices.steepness, own)
    enough = len(years) >= FEWEST_YEARS
    prior = stock.stated.recruits_unfished or float(recruits.max())
    if choices.recruits_unfished:
        fit = pairs.given(fit.steepness, choices.recruits_unfished)
    elif (restrained := pairs.restrained(fit, prior)) is not fit:
        fit = restrained
        whose = "the assessment's" if stock.stated.recruits_unfished else "the largest year class"
        nearest = "" if fit.recruits_unfished == prior else "the nearest that they allow to "
        warnings.append(
            "The data put no ceiling on unfished recruitment, which scales MSY. We use "
            f"{fit.recruits_unfished:,.0f} thousand, {nearest}{whose}. Set `steepness` and "
            "`recruits_unfished` to choose the curve yourself."
        )
    if not usable.all():
        warnings.append("Years with no recruits or no spawners are left out of the fitted curve.")
    if (beyond := fit.recruits_unfished * per_recruit / stock.spawning_biomass.max()) > 5:
        warnings.append(
            f"Unfished spawning biomass is {beyond:.0f} times the largest assessed, so it and the "
            'reference points lie far beyond the data. Try recruitment = "resampled" too.'
        )
    return Productivity(
        kind=kind,
        recruitment=curve(kind, fit.steepness, fit.recruits_unfished, per_recruit),
        steepness=fit.steepness,
        interval=interval,
        sd=fit.sd if enough else stock.stated.recruitment_sd or USUAL_SD,
        autocorrelation=fit.autocorrelation if enough else 0.0,
        last_deviation=float(np.exp(fit.residuals[-1])) if years[-1] == stock.years[-1] else None,
        years=years,
        spawners=spawners,
        recruits=recruits,
        assumptions=(
            f"Recruitment is {kind.title()}. What is not set is fitted to the recruits of {span}"
            + (", taken as known." if enough else ", but they are too few to show how it varies."),
        ),
        warnings=tuple(warnings),
    )


def _resampled(
    years: Array, spawners: Array, recruits: Array, per_recruit: float, given: float | None
) -> Productivity:
    lowest, unfished = float(spawners.min()), float(recruits.mean()) * per_recruit
    warnings = []
    if given is not None:
        limit, below = given, f"a spawning biomass of {given:,.6g}"
    elif lowest < LIGHTLY_FISHED * unfished:
        limit, below = lowest, f"the lowest spawning biomass behind them, {lowest:,.6g},"
    else:
        limit = USUAL_BREAKPOINT * unfished
        below = f"{USUAL_BREAKPOINT:.0%} of unfished spawning biomass, {limit:,.6g},"
        warnings.append(
            f"The stock was never seen below {lowest / unfished:.0%} of its unfished spawning "
            f"biomass, so it does not show where recruitment fails. We assume "
            f"{USUAL_BREAKPOINT:.0%}. Results at low biomass depend on it: set or sweep "
            "`recruitment_breakpoint`."
        )
    if given is None and limit > 0.75 * LIGHTLY_FISHED * unfished:
        warnings.append(
            f"Recruits fall below {limit / unfished:.0%} of unfished spawning biomass, only "
            "because the stock was never seen lower. It dies out at any F with a lower SPR than "
            "that. Consider setting `recruitment_breakpoint`."
        )
    if not recruits.all():
        warnings.append(
            f"There are no recruits in {', '.join(map(str, years[recruits == 0]))}, and those "
            "zeros are drawn too. If they were not estimated, leave them out with "
            "`recruitment_years`."
        )
    return Productivity(
        kind="resampled",
        recruitment=biology.Resampled(recruits, limit),
        years=years,
        spawners=spawners,
        recruits=recruits,
        assumptions=(
            f"Recruits are drawn from those of {years[0]}-{years[-1]}."
            + (f" Below {below} they fall in a straight line to zero." if limit else ""),
        ),
        warnings=tuple(warnings),
    )


def _pairs(
    stock: AssessedStock, recruits: Array, chosen: tuple[float, ...] | None
) -> tuple[Array, Array, Array]:
    """The years of recruitment to use, their spawners, and their recruits."""
    years, lag = stock.years, stock.recruitment_lag or 0
    parents = np.arange(len(years)) - lag
    # In a history no longer than the lag, its first spawners stand for the earlier ones.
    spawners, known = stock.spawning_biomass[np.maximum(parents, 0)], parents >= min(parents[-1], 0)

    def within(span: tuple[float, ...] | None) -> Array:
        return known if span is None else known & (years >= span[0]) & (years <= span[1])

    used = within(chosen or stock.stated.recruitment_years)
    if chosen is None and used.sum() < FEWEST_YEARS:
        used = known
    if not ((spawners > 0) & (recruits > 0) & used).any():
        where = "recruitment_years holds" if chosen else "it has"
        raise ValueError(
            f"{where} no year with both recruits and spawners; the history is "
            f"{years[0]}-{years[-1]}"
        )
    return years[used], spawners[used], recruits[used]


def _check(kind: str, steepness: float) -> None:
    if steepness > HIGHEST_STEEPNESS[kind]:
        raise ValueError(f"{kind.title()} steepness cannot be above {HIGHEST_STEEPNESS[kind]:g}")


def _fit(
    pairs: Pairs, given: float | None, own: float | None
) -> tuple[Fit, tuple[float, float] | None, list[str]]:
    if given is not None:
        _check(pairs.kind, given)
        return pairs.at(given), None, []
    prior = own or USUAL_STEEPNESS
    whose = f"the assessment's {prior:.2f}" if own else f"our assumption of {prior:.2f}"
    remedy = "Results depend on it: set or sweep `steepness`."
    if len(pairs.recruits) < FEWEST_YEARS:
        doubt = f"Steepness is not identified by so few years. We use {whose}. {remedy}"
        return pairs.at(prior), None, [doubt]
    best, low, high, bounded = pairs.profile()
    if bounded and high < 2 * low:
        return best, (low, high), []
    # A fit at a limit is an artefact: no stock replaces itself at 0.2, or needs no spawners at 1.
    steepness = best.steepness if bounded else min(max(prior, low), high)
    used = whose if steepness == prior else f"{steepness:.2f}, the nearest in it to {whose}"
    used = "the best fit" if bounded else used
    doubt = (
        f"Steepness is not identified: its 95% interval is {low:.2f} to {high:.2f} (best fit "
        f"{best.steepness:.2f}). We use {used}. {remedy}"
    )
    return pairs.at(steepness), (low, high), [doubt]


def _without_history(
    stock: AssessedStock, per_recruit: float, kind: str, choices: Choices
) -> Productivity:
    stated = stock.stated
    if kind == "resampled" or choices.years:
        raise ValueError("it has no history, so there are no recruits to resample or to fit")
    steepness = choices.steepness or stated.steepness
    size = choices.recruits_unfished or stated.recruits_unfished
    size = size or (stated.ssb_unfished or 0.0) / per_recruit
    if steepness is None or not size:
        raise ValueError("with no history to fit, it needs a steepness and an unfished size")
    _check(kind, steepness)
    return Productivity(
        kind=kind,
        recruitment=curve(kind, steepness, size, per_recruit),
        steepness=steepness,
        sd=USUAL_SD if stated.recruitment_sd is None else stated.recruitment_sd,
        autocorrelation=stated.recruitment_autocorrelation or 0.0,
    )

"""Choosing future recruitment from the history, the file's own word and the user's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane, biology
from baranov.formats import AssessedStock
from baranov_stockfile.recruitment import (
    HIGHEST_STEEPNESS,
    HOCKEY_STICK,
    Fit,
    Pairs,
    curve,
    steepness_and_size,
)

USUAL_STEEPNESS = 0.75
USUAL_SD = 0.6
USUAL_RECRUITS = 10_000.0
FEWEST_YEARS = 6
LIGHTLY_FISHED = 0.4
"""A stock never seen below this share of unfished SSB does not show where recruitment fails."""
USUAL_BREAKPOINT = 0.2
"""The share of unfished SSB below which it is then taken to fail."""


class Choices(NamedTuple):
    """What the user has set, by the model's names. None leaves it to the file."""

    recruitment: str | None
    steepness: PerLane | None
    recruits_unfished: PerLane | None
    recruitment_years: tuple[float, ...] | None
    recruitment_breakpoint: PerLane | None
    beverton_holt_a: PerLane | None
    beverton_holt_b: PerLane | None
    bias_correction: bool | None


@attrs.frozen(kw_only=True, eq=False)
class Productivity:
    """Future recruitment, the data behind it, and what the user should know of it."""

    kind: str
    recruitment: biology.Recruitment
    is_own: bool = False
    """Whether it is the assessment's own curve, and not a fit to its history."""
    steepness: PerLane | None = None
    interval: tuple[float, float] | None = None
    """The 95% interval of steepness, if it was fitted."""
    breakpoint: PerLane | None = None
    sd: PerLane = 0.0
    autocorrelation: PerLane = 0.0
    bias_correction: bool = True
    last_deviation: PerLane | None = None
    """The last year's recruits over the curve's, if that year was fitted."""
    years: Array = np.empty(0, dtype=int)
    spawners: Array = np.empty(0)
    recruits: Array = np.empty(0)
    assumptions: tuple[str, ...] = ()
    doubts: Mapping[str, str] = attrs.field(factory=dict)
    """Warnings by the parameter that they ask the user to set, and that a draw settles too."""
    warnings: tuple[str, ...] = ()


def first_given(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def kind_of(stock: AssessedStock, chosen: str | None) -> str:
    return chosen or stock.stated.recruitment or "beverton-holt"


def productivity(
    stock: AssessedStock, per_recruit: PerLane, choices: Choices, drawn: frozenset[str]
) -> Productivity:
    """`per_recruit` is the unfished spawning biomass of one recruit, which steepness refers to.

    `drawn` names the parameters that replicates will draw, so that the file need not give them.
    """
    kind = kind_of(stock, choices.recruitment)
    check_choices(kind, choices)
    corrected = first_given(choices.bias_correction, stock.stated.bias_correction, True)
    a = first_given(choices.beverton_holt_a, stock.stated.beverton_holt_a)
    b = first_given(choices.beverton_holt_b, stock.stated.beverton_holt_b)
    if a is not None and b is not None:
        steepness, size = steepness_and_size(a, b, per_recruit)
        choices = choices._replace(
            steepness=first_given(choices.steepness, steepness),
            recruits_unfished=first_given(choices.recruits_unfished, size),
        )
    elif a is not b and (missing := "beverton_holt_" + ("a" if a is None else "b")) not in drawn:
        raise ValueError(f"R = a S / (b + S) needs {missing} too")
    if stock.numbers is None:
        made = _without_history(stock, per_recruit, kind, choices, drawn)
        return attrs.evolve(made, bias_correction=corrected)
    years, spawners, recruits = spawners_and_recruits(stock, choices.recruitment_years)
    given = None if choices.recruitment_years else stock.stated.recruits_to_draw
    if kind == "resampled" and given is not None:
        limit = first_given(choices.recruitment_breakpoint, stock.stated.recruitment_breakpoint, 0)
        return _as_given(given, limit)
    if kind == "resampled":
        return _resampled(years, spawners, recruits, per_recruit, choices.recruitment_breakpoint)
    usable = (spawners > 0) & (recruits > 0)
    pairs = Pairs(spawners[usable], recruits[usable], kind, per_recruit, corrected)
    return _fitted(stock, years[usable], pairs, choices, drawn, left_out=not usable.all())


def check_choices(kind: str, choices: Choices) -> None:
    given = {name for name, value in choices._asdict().items() if value is not None}
    sized = given & {"steepness", "recruits_unfished"}
    if kind == "resampled" and sized:
        raise ValueError("resampled recruitment has no steepness or recruits_unfished to set")
    if kind == "resampled" and choices.bias_correction is False:
        raise ValueError("resampled recruits are the assessed ones, and have no bias_correction")
    if kind == HOCKEY_STICK and "steepness" in given:
        raise ValueError("a hockey stick has no steepness. Set recruitment_breakpoint instead")
    if kind not in (HOCKEY_STICK, "resampled") and "recruitment_breakpoint" in given:
        raise ValueError(
            'recruitment_breakpoint applies only with recruitment = "hockey-stick" or "resampled"'
        )
    if given & {"beverton_holt_a", "beverton_holt_b"} and (sized or kind != "beverton-holt"):
        raise ValueError(
            "beverton_holt_a and beverton_holt_b give the whole curve, so leave out steepness and "
            'recruits_unfished, and use recruitment = "beverton-holt"'
        )


def _fitted(
    stock: AssessedStock,
    years: Array,
    pairs: Pairs,
    choices: Choices,
    drawn: frozenset[str],
    left_out: bool,
) -> Productivity:
    bends, size = pairs.kind == HOCKEY_STICK, choices.recruits_unfished
    name = "recruitment_breakpoint" if bends else "steepness"
    shape, interval, doubt, warnings = getattr(choices, name), None, None, list[str]()
    if shape is None and size is not None and name not in drawn:
        raise ValueError(f"recruits_unfished replaces the whole fitted curve, so set {name} too")
    if shape is not None:
        _check(pairs.kind, shape)
    elif bends:
        shape, doubt = _breakpoint(pairs)
    else:
        own = stock.stated.steepness if pairs.kind == stock.stated.recruitment else None
        shape, interval, doubt = _steepness(pairs, own)
    fit = pairs.at(shape) if size is None else pairs.given(shape, size)
    if size is None and not bends:
        fit, warnings = _restrained(pairs, fit, stock.stated.recruits_unfished)
    if left_out:
        warnings.append("Years with no recruits or no spawners are left out of the fitted curve.")
    unfished = np.median(fit.recruits_unfished * pairs.spawners_per_recruit)
    if (beyond := unfished / stock.spawning_biomass.max()) > 5:
        warnings.append(
            f"Unfished spawning biomass is {beyond:.0f} times the largest assessed, so it and the "
            "reference points lie far beyond the data. Run it again with recruitment = "
            '"resampled", and trust only what both runs agree on.'
        )
    enough = len(years) >= FEWEST_YEARS
    return Productivity(
        kind=pairs.kind,
        recruitment=curve(pairs.kind, shape, fit.recruits_unfished, pairs.spawners_per_recruit),
        steepness=None if bends else shape,
        interval=interval,
        breakpoint=shape if bends else None,
        sd=fit.sd if enough else stock.stated.recruitment_sd or USUAL_SD,
        autocorrelation=fit.autocorrelation if enough else 0.0,
        bias_correction=pairs.bias_correction,
        last_deviation=np.exp(fit.residuals.T[-1]) if years[-1] == stock.years[-1] else None,
        years=years,
        spawners=pairs.spawners,
        recruits=pairs.recruits,
        assumptions=(
            f"Recruitment is {'a hockey stick' if bends else pairs.kind.title()}. What is not set "
            f"is fitted to the recruits of {years[0]}-{years[-1]}"
            + (", taken as known." if enough else ", but they are too few to show how it varies."),
        ),
        doubts={name: doubt} if doubt else {},
        warnings=tuple(warnings),
    )


def _restrained(pairs: Pairs, fit: Fit, stated: float | None) -> tuple[Fit, list[str]]:
    prior = stated or float(pairs.recruits.max())
    if (restrained := pairs.restrained(fit, prior)) is fit:
        return fit, []
    size = np.median(restrained.recruits_unfished)
    whose = "the assessment's" if stated else "the largest year class"
    nearest = "" if size == prior else "the nearest that they allow to "
    return restrained, [
        "The data put no ceiling on unfished recruitment, which scales MSY. We use "
        f"{size:,.0f} thousand, {nearest}{whose}. Set `steepness` and "
        "`recruits_unfished` to choose the curve yourself."
    ]


def _breakpoint(pairs: Pairs) -> tuple[float, str | None]:
    """A hockey stick's, and any doubt about it."""
    lowest, highest = float(pairs.spawners.min()), float(pairs.spawners.max())
    best = pairs.best_breakpoint() if len(pairs.recruits) >= FEWEST_YEARS else lowest
    if lowest < best < highest:
        return best, None
    unfished = float(pairs.at(best).recruits_unfished * pairs.spawners_per_recruit)
    if best > lowest:
        seen, used = "recruits rise over all the assessed spawning biomasses", "the highest"
    else:
        seen, used = "recruits are not seen to fall", "the lowest assessed spawning biomass"
        if lowest >= LIGHTLY_FISHED * unfished:
            best, used = USUAL_BREAKPOINT * unfished, f"{USUAL_BREAKPOINT:.0%} of unfished"
    return best, (
        f"The breakpoint is not identified: {seen}. We use {used}, {best:,.6g}. Results depend on "
        "it: set or sweep `recruitment_breakpoint`."
    )


def _as_given(recruits: Array, limit: PerLane) -> Productivity:
    falling = f" Below a spawning biomass of {np.median(limit):,.6g} they fall in a line to zero."
    doubt = (
        "In this file recruits do not fall however few the spawners, which understates the risk of "
        "fishing hard. Set `recruitment_breakpoint` to see how much it matters."
    )
    return Productivity(
        kind="resampled",
        recruitment=biology.Resampled(recruits, limit),
        breakpoint=limit,
        assumptions=("Recruits are drawn as the file says." + falling * bool(np.any(limit)),),
        doubts={} if np.any(limit) else {"recruitment_breakpoint": doubt},
    )


def _resampled(
    years: Array, spawners: Array, recruits: Array, per_recruit: PerLane, given: PerLane | None
) -> Productivity:
    lowest, unfished = float(spawners.min()), float(recruits.mean() * per_recruit)
    doubts, warnings = {}, []
    if given is not None:
        limit, below = given, f"a spawning biomass of {np.median(given):,.6g}"
    elif lowest < LIGHTLY_FISHED * unfished:
        limit, below = lowest, f"the lowest spawning biomass behind them, {lowest:,.6g},"
    else:
        limit = USUAL_BREAKPOINT * unfished
        below = f"{USUAL_BREAKPOINT:.0%} of unfished spawning biomass, {limit:,.6g},"
        doubts["recruitment_breakpoint"] = (
            f"The stock was never seen below {lowest / unfished:.0%} of its unfished spawning "
            f"biomass, so it does not show where recruitment fails. We assume "
            f"{USUAL_BREAKPOINT:.0%}. Results at low biomass depend on it: set or sweep "
            "`recruitment_breakpoint`."
        )
    if given is None and limit > 0.75 * LIGHTLY_FISHED * unfished:
        doubts["recruitment_breakpoint"] = (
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
        breakpoint=limit,
        years=years,
        spawners=spawners,
        recruits=recruits,
        assumptions=(
            f"Recruits are drawn from those of {years[0]}-{years[-1]}."
            + (f" Below {below} they fall in a straight line to zero." if np.any(limit) else ""),
        ),
        doubts=doubts,
        warnings=tuple(warnings),
    )


def spawners_and_recruits(
    stock: AssessedStock, chosen: tuple[float, ...] | None
) -> tuple[Array, Array, Array]:
    """The years of recruitment to use, their spawners, and their recruits."""
    assert stock.numbers is not None
    years, lag, recruits = stock.years, stock.recruitment_lag or 0, stock.numbers[:, 0]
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


def _check(kind: str, shape: PerLane) -> None:
    if np.any(shape > HIGHEST_STEEPNESS.get(kind, np.inf)):
        raise ValueError(f"{kind.title()} steepness cannot be above {HIGHEST_STEEPNESS[kind]:g}")


def _steepness(
    pairs: Pairs, own: float | None
) -> tuple[float, tuple[float, float] | None, str | None]:
    """The steepness to use, its interval, and any doubt about it."""
    prior = own or USUAL_STEEPNESS
    whose = f"the assessment's {prior:.2f}" if own else f"our assumption of {prior:.2f}"
    remedy = "Results depend on it: set or sweep `steepness`."
    if len(pairs.recruits) < FEWEST_YEARS:
        return prior, None, f"Steepness is not identified by so few years. We use {whose}. {remedy}"
    best, low, high, bounded = pairs.profile()
    if bounded and high < 2 * low:
        return best.shape, (low, high), None
    # A fit at a limit is an artefact: no stock replaces itself at 0.2, or needs no spawners at 1.
    steepness = best.shape if bounded else min(max(prior, low), high)
    used = whose if steepness == prior else f"{steepness:.2f}, the nearest in it to {whose}"
    used = "the best fit" if bounded else used
    doubt = (
        f"Steepness is not identified: its 95% interval is {low:.2f} to {high:.2f} (best fit "
        f"{best.shape:.2f}). We use {used}. {remedy}"
    )
    return steepness, (low, high), doubt


def _without_history(
    stock: AssessedStock, per_recruit: PerLane, kind: str, choices: Choices, drawn: frozenset[str]
) -> Productivity:
    """From a life history alone, the usual values stand in for what is not given."""
    stated, bends, doubts = stock.stated, kind == HOCKEY_STICK, {}
    if kind == "resampled" or choices.recruitment_years:
        raise ValueError("it has no history, so there are no recruits to resample or to fit")
    name = "recruitment_breakpoint" if bends else "steepness"
    shape = first_given(getattr(choices, name), getattr(stated, name))
    from_biomass = stated.ssb_unfished / per_recruit if stated.ssb_unfished else None
    size = first_given(choices.recruits_unfished, stated.recruits_unfished, from_biomass)
    if size is None:
        size = USUAL_RECRUITS
        doubts["recruits_unfished"] = (
            f"The stock's size is not given, so we assume {size:,.0f} thousand unfished recruits. "
            "Results in tonnes mean nothing until you set `recruits_unfished`; ratios hold."
        )
    if shape is None:
        shape = USUAL_BREAKPOINT * size * per_recruit if bends else USUAL_STEEPNESS
        usual = f"{USUAL_BREAKPOINT:.0%} of unfished spawning biomass" if bends else shape
        doubts[name] = (
            f"`{name}` is not given, so we assume {usual}. Results depend on it: set, sweep or "
            "draw it."
        )
    if {"beverton_holt_a", "beverton_holt_b"} & drawn:
        doubts = {}
    if stated.length is None and (lacking := doubts.keys() - drawn - {"recruitment_breakpoint"}):
        raise ValueError(
            "with no history to fit, it needs "
            + ("a steepness, and " if "steepness" in lacking else "")
            + "one of recruits_unfished (thousands) and, in a TOML file, ssb_unfished (tonnes)"
            + ". Or give beverton_holt_a and beverton_holt_b, of R = a S / (b + S)" * (not bends)
        )
    _check(kind, shape)
    return Productivity(
        kind=kind,
        recruitment=curve(kind, shape, size, per_recruit),
        steepness=None if bends else shape,
        breakpoint=shape if bends else None,
        sd=first_given(stated.recruitment_sd, USUAL_SD),
        autocorrelation=stated.recruitment_autocorrelation or 0.0,
        doubts=doubts,
    )

"""What the user is told of a stock: what was assumed, and what is in doubt."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from baranov.formats import AssessedStock
from baranov_stockfile import comparison, history, plus_group
from baranov_stockfile.future import USUAL_YEARS
from baranov_stockfile.recruitment import HOCKEY_STICK

if TYPE_CHECKING:
    from baranov_stockfile.model import StockFile

_SHAPING = (
    *("recruitment", "steepness", "recruits_unfished", "recruitment_years", "recruitment_lag"),
    *("recruitment_breakpoint", "beverton_holt_a", "beverton_holt_b", "natural_mortality"),
    *("spawning_time", "recent_years", "reference", "spr_target", "plus_group"),
)
"""The parameters that move the reference points away from the file's."""


def assumptions(model: "StockFile") -> list[str]:
    imported, stock = model.imported, model.imported.assessed
    oldest = "is a plus group" if imported.at_age.plus_group else "is the last: its fish die"
    reference = imported.reference.in_words(imported.f_msy_is_peak)
    if model.reference != "spr" and imported.productivity.kind == "resampled":
        reference += ", since resampled recruits define no MSY"
    survey = f", and the survey takes half of the fish at age {model.survey_age:g}"
    survey *= not model.surveys
    return [
        *stock.assumptions,
        f"{_start(model)} Age {stock.ages[-1]} {oldest}.",
        *_sexes(model),
        *_fleets(model),
        *_seasons(model),
        *_mortality(model),
        *imported.productivity.assumptions,
        *_recruitment(model),
        f"True F_MSY is {reference}.",
        f"Data are simulated, past years included{survey}. This matters only to an assessment "
        "that reads data.",
    ]


def description(model: "StockFile") -> list[str]:
    made, stock = model.undrawn, model.undrawn.assessed
    source = f"The stock is that of {model.stock_name or model.path.name}"
    ages = f"ages {stock.ages[0]} to {stock.ages[-1]}{'+' * made.at_age.plus_group}"
    said = [f"{source}, with {ages} and no assessed history.", _start(model)]
    if stock.numbers is not None:
        said = [f"{source}, with {ages}, as assessed for {stock.years[0]} to {stock.years[-1]}."]
    if (kind := made.productivity.kind) == "resampled":
        said.append("Future recruits are drawn from those of the past.")
    else:
        whose = "the assessment's own" if made.productivity.is_own else "a"
        curve = kind if kind == "hockey-stick" else kind.title()
        sd = _value(model, "recruitment_sd", float(np.mean(made.variation.sd)))
        said.append(f"Recruits follow {whose} {curve} curve, and their log sd about it is {sd}.")
    return [*said, *_mortality(model), f"F_MSY is {made.reference.in_words(made.f_msy_is_peak)}."]


def _value(model: "StockFile", name: str, value: object, form: str = ".2f") -> str:
    """A parameter's value, unless the draws decide it."""
    curve = {"steepness", "recruits_unfished", "recruitment_breakpoint"}
    drawn = model.parameters_to_draw
    if name in drawn:
        return "as drawn"
    if name == "steepness" and drawn & {"beverton_holt_a", "beverton_holt_b"}:
        return "that of each drawn curve"
    made = model.imported.productivity
    fitted = len(made.years) and not made.is_own and getattr(model, name) is None
    return "as fitted to each draw" if fitted and curve & drawn else format(value, form)


def _start(model: "StockFile") -> str:
    stock = model.imported.assessed
    if stock.numbers is not None:
        return (
            f"Year 1 is {stock.years[-1] + 1}, and the assessed numbers are taken as true. "
            f"M, maturity, weights and selectivity are {model.imported.future.origin}."
        )
    if model.past_f is not None:
        unused = ", and not at the file's start_depletion" * bool(stock.stated.start_depletion)
        return f"Each replicate starts where the fishing of past_f leaves it{unused}."
    if "start_depletion" in model.parameters_to_draw:
        return "Each replicate starts in equilibrium at its own start_depletion."
    return f"It starts in equilibrium at {model.depletion:g} of unfished spawning biomass."


def _sexes(model: "StockFile") -> list[str]:
    if (share := model.imported.at_age.female_share) is not None:
        return [
            f"The sexes survive on their own, and {100 * share:.3g}% of recruits are female. F is "
            "that of the most fished age of either sex."
        ]
    if model.sexes == "combined":
        return ["Any sexes are combined, and keep their recent mix whatever the harvest."]
    two = len(model.imported.assessed.sexes) == 2
    return ["The sexes are alike, or one has no recruits, so they are taken as one."] * two


def _seasons(model: "StockFile") -> list[str]:
    if (before := model.imported.at_age.spawning_time) == model.imported.assessed.spawning_time:
        return []
    return [f"Fishing is seasonal: from year 1, {before:.0%} of F comes before spawning."]


def _fleets(model: "StockFile") -> list[str]:
    if model.fleets or not (fleets := model.usual_fleets):
        return []
    fixed = ", ".join(f"{fleet['name']} at {fleet['f']:.3g}" for fleet in fleets if "f" in fleet)
    return [
        f"The file's fleets go on, since some have a fixed F outside the quota: {fixed}. To scale "
        'all fishing with the rule, set fleets = { name = "all" }.'
    ]


def _mortality(model: "StockFile") -> list[str]:
    if model.natural_mortality is None and "natural_mortality" not in model.parameters_to_draw:
        return []
    mean = _value(model, "natural_mortality", model.natural_mortality, "g")
    text = f"M keeps the file's pattern at age, and its mean over the ages is {mean}"
    if model.imported.assessed.numbers is None:
        return [f"{text}."]
    return [f"{text} from year 1. The history and the stock-recruit curve keep the assessed M."]


def _recruitment(model: "StockFile") -> list[str]:
    made, variation = model.imported.productivity, model.imported.variation
    if made.kind == "resampled":
        return []
    if made.kind == HOCKEY_STICK:
        bend = _value(model, "recruitment_breakpoint", made.breakpoint, ",.6g")
        shape = f"The spawning biomass below which recruits fall is {bend}"
    else:
        shape = f"Steepness is {_value(model, 'steepness', made.steepness)}"
    sd = _value(model, "recruitment_sd", variation.sd)
    rho = _value(model, "recruitment_autocorrelation", variation.autocorrelation)
    median = (
        "There is no bias correction: the curve gives median recruits, so mean recruits are "
        "exp(sd^2 / 2) times those behind the reference points."
    )
    varies = f"{shape}; log recruitment has sd {sd} and autocorrelation {rho}."
    return [varies] if variation.bias_correction else [varies, median]


@lru_cache(maxsize=64)
def _about_the_history(stock: AssessedStock, has_plus_group: bool) -> tuple[str, ...]:
    exact = stock.stated.survival_sd is None
    doubts = history.doubts(stock, has_plus_group) if exact else []
    return *stock.warnings, *plus_group.mismatch(stock, has_plus_group), *doubts


def _idle(model: "StockFile") -> list[str]:
    imported, found = model.imported, []
    if model.recent_years is not None and imported.assessed.numbers is None:
        found.append("recent_years has no effect, since this stock has no history.")
    reference = imported.reference
    is_proxy = not (reference.msy and (imported.f_msy_is_peak or reference.to_the_ceiling))
    if (model.spr_target is not None or "spr_target" in model.parameters_to_draw) and not is_proxy:
        found.append(
            "spr_target has no effect on the true F_MSY, which is the F of the largest yield, and "
            'only a fitted assessment uses it. For it to stand for F_MSY, set reference = "spr".'
        )
    return found


def warnings(model: "StockFile") -> list[str]:
    imported, stock = model.imported, model.imported.assessed
    made, points, stated = imported.productivity, imported.reference_points, stock.stated
    drawn, has_plus_group = model.parameters_to_draw, imported.at_age.plus_group
    found = [*_about_the_history(stock, has_plus_group), *_idle(model)]
    if stated.survival_sd is not None and not (np.any(model.survival_sd) or "survival_sd" in drawn):
        found.append(
            f"The assessment gives survivors a process error with a log sd of "
            f"{stated.survival_sd:.2f}, and the future has none. To go on with it, set "
            f"survival_sd = {stated.survival_sd:.2f}."
        )
    found += [*(text for name, text in made.doubts.items() if name not in drawn), *made.warnings]
    if imported.at_age.spawning_time == stock.spawning_time:
        found += history.uneven_fishing(stock, model.recent_years or USUAL_YEARS)
    changed = [name for name in _SHAPING if getattr(model, name) is not None]
    found += comparison.gaps(model.undrawn, changed + ["sexes"] * (model.sexes != "apart"))
    sd, smallest = imported.variation.sd, max((stated.recruitment_sd or 0) / 2, 0.05)
    fitted = model.recruitment_sd is None and "recruitment_sd" not in drawn
    if fitted and made.kind != "resampled" and stock.numbers is not None and sd < smallest:
        own = f" (the assessment assumed {stated.recruitment_sd})"
        found.append(
            f"The assessed recruits vary little, with sd {sd:.2f}"
            f"{own if stated.recruitment_sd else ''}, which understates risk if the "
            "assessment smoothed them. Consider setting `recruitment_sd`."
        )
    if imported.reference.msy and imported.reference.to_the_ceiling and not imported.f_msy_is_peak:
        found.append(
            "By the assessment's definition of MSY, yield rises with F all the way to max_f, which "
            'is no F to manage by. Consider reference = "spr".'
        )
    if points.f_msy[0] > model.max_f:
        found.append(
            f"F_MSY is {points.f_msy[0]:.2f}, above max_f, as happens when most fish spawn "
            "before they are fished. Check `spawning_time` and `spr_target`."
        )
    if made.kind == HOCKEY_STICK and np.allclose(points.ssb_msy, made.breakpoint or 0, 1e-3, 0):
        found.append(
            "Yield is largest at the breakpoint, so the stock dies out at any F above F_MSY. "
            'Consider reference = "spr".'
        )
    if (f := imported.start.f[0]) > model.max_f:
        found.append(
            f"Holding the stock at {model.depletion:g} of unfished takes an F of {f:.2f} in "
            "the past, above max_f. Check `start_depletion` and the selectivity."
        )
    refitted = not made.is_own and model.natural_mortality is None
    if stated.ssb_unfished and stated.recruits_unfished and refitted:
        ours = float(points.ssb_unfished[0] / points.recruits_unfished[0])
        gap = ours * stated.recruits_unfished / stated.ssb_unfished - 1
        if abs(gap) > 0.05:
            found.append(
                f"Unfished spawning biomass per recruit differs from the file's by {gap:+.0%}, "
                "as happens when biology has changed."
            )
    return found

"""The experiment that `baranov import --out` writes: a first evaluation, fitted to the stock."""

import json
import textwrap
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from baranov import Array, biology
from baranov_stockfile import history
from baranov_stockfile.model import StockFile
from baranov_stockfile.productivity import Choices
from baranov_stockfile.sexes import apart

OPENING = "# A first evaluation of harvest rules"
YEARS, SHORT_TERM, LONG_TERM = 30, 5, 10
RECENT_YEARS = 3
USUAL_START_CV = 0.2
MOHNS_RHO = 0.3
MOST_SURVIVAL_SD = 0.3
"""A larger yearly error, drawn anew for each age, would swamp the effect of any rule."""
LEAST_SSB_MSY = 0.15
"""As a share of unfished. Below it, half of SSB_MSY is too low to be a limit."""
SPR_TARGETS = (0.4, 0.5, 0.6, 0.7, 0.8)
FLAT_STEEPNESS = 0.99
MOST_BEYOND_THE_DATA = 2.0
"""Of a fitted curve's SSB_MSY, over the largest assessed spawning biomass."""
_OF_A_CURVE = {*Choices._fields, "recruitment_sd", "recruitment_autocorrelation"}

_TEXT = """\
{opening}. Change anything, then: baranov run experiment.toml
# "Ours" marks an assumption of Baranov's, not a value from your file. Replace it with your own.
title = {title}
years = {years}  # {first_year} to {last_year}
replicates = 300
seed = 1

# The short term is {first_year} to {short_end}, and the long term {long_start} to {last_year}.
metrics = [
    {{ use = "mean_yield", label = "catch_long_term", window = {{ last = {long} }} }},
    {{ use = "p_overfished", label = "overfished_long_term", window = {{ last = {long} }} }},
    {{ use = "ssb_over_msy", label = "ssb_long_term", window = {{ last = {long} }} }},
    {{ use = "mean_yield", label = "catch_short_term", window = {{ first = {short} }} }},
    {{ use = "p_overfished", label = "overfished_short_term", window = {{ first = {short} }} }},
    "p_overfishing",
    "p_closed",
    "aav",  # How much the catch changes from year to year.
]

# The report recommends no rule until you say what is wanted, for example:
# objectives = {{ require = ["overfished_long_term<=0.1"], maximize = "catch_long_term" }}

# Scenarios: what may be true of the stock. All but the first are ours.
[[model]]
use = "stock-file"
label = "base"
{base}

[[model]]
like = "base"
label = "poor recruitment"  # 30% fewer recruits, and managers do not know.
changes = {poor_recruitment}

[[model]]
like = "base"
label = "hidden M"  # Natural mortality is 25% higher, and managers do not know.
changes = {hidden_m}

[[model]]
like = "base"
{overestimate}
changes = {unreported}

# What managers see (ours): the stock with an error of about 23%, which persists from year to year.
[[assessment]]
use = "lognormal-error"
variance = 0.05
autocorrelation = 0.7
{lag}

# Rules (ours). Each sets a quota. `baranov list rule` names others, such as your agency's.
[[rule]]
use = "projected-f"
label = "recent F"
{recent_f}
interval = {interval}  # Years between assessments.

[[rule]]
use = "projected-f"
label = "F_MSY"
f = 1  # A multiple of F_MSY.
interval = {interval}

[[rule]]
like = "F_MSY"
label = "75% of F_MSY"
f = 0.75

[[rule]]
like = "75% of F_MSY"
label = "ramp"  # The same, but F falls to 0 as the stock falls from SSB_MSY to a quarter of it.
upper = 1
lower = 0.25

[[rule]]
use = "itarget"  # It needs no assessment, only a yearly survey, which we simulate.
label = "survey index"
target = 1.5  # The quota equals the recent catch when the index is 1.5 times its recent mean.
interval = {interval}
"""


def toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def _line(key: str, value: Any, comment: str = "") -> str:
    """A key and its value. A comment that does not fit beside them goes above."""
    line = f"{key} = {toml(value)}"
    if len(beside := f"{line}  # {comment}") <= 100:
        return beside if comment else line
    return "\n".join([*_comment(comment), line])


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="# ")


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _uncertainty(model: StockFile, given: set[str]) -> list[str]:
    lines, process = [], model.imported.assessed.stated.survival_sd
    if given.isdisjoint({"start_from", "start_cv"}):
        own = model.own_uncertainty
        lines.append(
            _line("start_from", "file", f"Each replicate draws its start from {own.source}.")
            if own
            else _line("start_cv", USUAL_START_CV, "Ours: the file has no error for today's stock.")
        )
    if process and process <= MOST_SURVIVAL_SD and "survival_sd" not in given:
        lines.append(_line("survival_sd", _rounded(process), "The assessment's process error."))
    return lines


def _fault_of_f_msy(model: StockFile) -> str:
    """Why nobody would manage by the stock's own F_MSY; or nothing, if they would."""
    made = model.undrawn
    points, curve = made.reference_points, made.productivity
    left = float((points.ssb_msy / points.ssb_unfished)[0])
    flat = curve.kind == "beverton-holt" and np.all((curve.steepness or 0) >= FLAT_STEEPNESS)
    if flat and made.reference.msy:
        return "supposes that recruits never fall"
    if made.f_msy_is_peak:
        return f"leaves only {left:.0%} of the unfished stock" * (left < LEAST_SSB_MSY)
    return "is too high to manage by" * bool(points.f_msy[0] > model.max_f / 2)


def _proxy(model: StockFile, given: set[str]) -> list[str]:
    """The highest F of SPR_TARGETS that is safer than such an F_MSY, and well within reach."""
    if given & {"reference", "spr_target"} or not (fault := _fault_of_f_msy(model)):
        return []
    made = model.undrawn
    own = made.reference_points.f_msy[0]
    for target in SPR_TARGETS:
        if (f := biology.f_at_spr(made.at_age, target)[0]) <= model.max_f / 2:
            why = f"Ours: F{100 * target:g}% ({f:.2f}) stands for F_MSY ({own:.2f}), which {fault}."
            return [_line("reference", "spr", why), _line("spr_target", target)] * bool(f < own)
    return []


def _beyond_the_data(model: StockFile, given: set[str]) -> list[str]:
    """A stock that was always fished hard does not show where its recruits level off."""
    made = model.undrawn
    fitted = len(made.productivity.years) and not made.productivity.is_own
    if not fitted or given & (_OF_A_CURVE - {"recruitment_years"}):
        return []
    times = made.reference_points.ssb_msy[0] / made.assessed.spawning_biomass.max()
    if times <= MOST_BEYOND_THE_DATA:
        return []
    advice = (
        f"CHECK THIS FIRST. Our fitted stock-recruit curve puts SSB_MSY at {times:.0f} times the "
        "largest assessed spawning biomass, so long-term catches and the risk of being overfished "
        "rest on a stock that has never been seen. Run this file a second time without the # on "
        "the line below, which draws recruits from the assessed ones. Trust only what both runs "
        "agree on."
    )
    return [*_comment(advice), '# recruitment = "resampled"']


def _overestimate(model: StockFile) -> list[str]:
    """An assessment's `bias` would hold in every scenario, so a cause of bias stands in for it."""
    if model.imported.assessed.numbers is None:
        why = f"The catch is {MOHNS_RHO:.0%} above the quota, and managers do not know."
        return [_line("label", "unreported catch", why)]
    why = (
        f"Today's stock is overestimated by {MOHNS_RHO:.0%}, and quotas go on taking "
        f"{MOHNS_RHO:.0%} more than is meant. Unreported catch, a usual suspect, stands for the "
        "cause."
    )
    factor = _rounded(model.start_factor / (1 + MOHNS_RHO))
    return [
        _line("label", "retrospective bias", why),
        _line("start_factor", factor, "1 / (1 + Mohn's rho)"),
    ]


def _offers(model: StockFile) -> list[str]:
    """What else the file holds, as lines that the user can switch on."""
    fleets = len(model.own_fleets) * (not model.fleets and not model.usual_fleets)
    return [f'# fleets = "file"  # Keeps its {fleets} fleets apart, and is slower.'] * (fleets > 1)


def _past_f(model: StockFile) -> Array:
    """By year, as the model counts F: that of fleets outside the quota is added to the rest."""
    stock = model.undrawn.assessed
    fleets = (
        model.own_fleets if model.fleets == "file" else () if model.fleets else model.usual_fleets
    )
    if not (fixed := sum(fleet.get("f", 0) for fleet in fleets)):
        return history.full_f(stock)
    directed = [
        sum(fleet.fishing_mortality for fleet in part.fleets if not fleet.fixed)
        for part in apart(stock)
    ]
    return np.asarray(np.hstack(directed).max(axis=1) + fixed)


def _recent_f(model: StockFile) -> list[str]:
    made = model.undrawn
    if made.assessed.numbers is not None:
        f = _past_f(model)
        fished = np.flatnonzero(f)[-RECENT_YEARS:]
        first, last = made.assessed.years[fished[[0, -1]]]
        years = f"the mean of {first} to {last}" if first < last else f"that of {last}"
        if len(f) == 1 and made.assessed.stated.next_numbers is not None:
            years = "the mean F of its projection"
        rate, why = f[fished].mean(), f"From your file: {years}, at the most fished age."
    elif model.past_f is None:
        rate, why = made.start.f[0], "The F that holds the stock where it starts."
    else:
        _, multiple, *of_crash = model.past_f[-1]
        unit = made.reference_points.f_msy
        unit = biology.f_at_crash(made.at_age, made.productivity.recruitment) if of_crash else unit
        rate, why = multiple * unit[0], "The last F of past_f."
    return [_line("f", _rounded(rate), why), _line("f_unit", "absolute")]


def _is_short_lived(model: StockFile) -> bool:
    """Whether most of the catch at F40% is of the first two ages, which old data cannot show."""
    at_age = model.undrawn.combined
    f = np.minimum(biology.f_at_spr(at_age, 0.4), model.max_f / 2)
    z = at_age.natural_mortality + f * at_age.selectivity
    caught = biology.per_recruit(at_age, f).numbers * at_age.selectivity * -np.expm1(-z) / z
    catch = caught * at_age.catch_weight
    return bool(catch[:2].sum() > catch.sum() / 2)


def _name(model: StockFile) -> str:
    """Every Stock Synthesis report has one name, so its folder tells more."""
    path = model.path
    return model.stock_name or (path.parent.name if path.stem.lower() == "report" else path.stem)


def text_of(model: StockFile, parameters: Mapping[str, Any]) -> str:
    """`parameters` are those of the base scenario. We add none that is among them, or is drawn."""
    given = {*parameters, *model.parameters_to_draw}
    base = [_line(key, value) for key, value in parameters.items()]
    assessed = model.last_assessed_year
    first_year = model.first_year or (assessed + 1 if assessed else date.today().year)
    if not (model.first_year or assessed):
        base.append(_line("first_year", first_year, "Ours: the file has no calendar years."))
    if "status_against" not in given:
        why = "So the reference points do not shrink in a bad scenario."
        base.append(_line("status_against", "initial", why))
    base += [*_uncertainty(model, given), *_proxy(model, given)]
    base += [*_beyond_the_data(model, given), *_offers(model)]
    short_lived = _is_short_lived(model)
    lag = int(model.past_years > 1 and not short_lived)

    def changed(what: str, factor: float) -> str:
        return toml([*model.changes, {"what": what, "factor": factor, "start": first_year}])

    return _TEXT.format(
        opening=OPENING,
        title=toml(f"Harvest rules for {_name(model)}"),
        years=YEARS,
        short=SHORT_TERM,
        long=LONG_TERM,
        first_year=first_year,
        short_end=first_year + SHORT_TERM - 1,
        long_start=first_year + YEARS - LONG_TERM,
        last_year=first_year + YEARS - 1,
        base="\n".join(base),
        poor_recruitment=changed("recruitment", 0.7),
        hidden_m=changed("natural_mortality", 1.25),
        overestimate="\n".join(_overestimate(model)),
        unreported=changed("reporting", _rounded(1 / (1 + MOHNS_RHO))),
        lag=_line(
            "data_lag", lag, f"The quota for {first_year} rests on data to {first_year - 1 - lag}."
        ),
        interval=1 if short_lived else 2,
        recent_f="\n".join(_recent_f(model)),
    )

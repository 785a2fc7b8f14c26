"""What may be said of a stock with no history, and the ways in which biologists spell it."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import attrs

from baranov import choice, flag, integer, number, numbers
from baranov.formats import column_key
from baranov.population import AgeStructuredModel
from baranov_stockfile.recruitment import CURVES, HOCKEY_STICK

_Values = tuple[float, ...]


def _past_f(given: Any) -> Any:
    """Checked as the model's parameter is."""
    field = attrs.fields_dict(AgeStructuredModel)["past_f"]  # type: ignore[type-abstract]
    check: Any = field.converter
    return check.converter(given, field)


@attrs.frozen
class Keys:
    """The keys, checked as a component's parameters are. Lengths are in cm."""

    first_age: int = integer(1, ge=0, le=100, help="The age of recruits")
    max_age: int | None = integer(None, ge=0, le=299, help="The last age")
    natural_mortality: _Values = numbers(ge=0, le=100, help="Per year")
    maturity: _Values | None = numbers(None, ge=0, le=1, help="The share that spawn")
    selectivity: _Values | None = numbers(None, ge=0, help="Scaled to a peak of 1")
    stock_weight_kg: _Values | None = numbers(None, ge=0, help="At the start of the year")
    catch_weight_kg: _Values | None = numbers(None, ge=0, help="In the catch")
    spawning_weight_kg: _Values | None = numbers(None, ge=0, help="At spawning")

    length_cm: _Values | None = numbers(None, ge=0, le=1e4, help="Mean length at age")
    length_cv: float | None = number(None, ge=0, le=1, help="Of length at one age")
    linf: float | None = number(None, gt=0, le=1e4, help="The length that old fish approach")
    k: float | None = number(None, gt=0, le=100, help="How fast they do so, per year")
    t0: float | None = number(None, ge=-100, le=100, help="The age at which length would be 0")
    lw_a: float | None = number(None, gt=0, le=100, help="Of weight = a x length ^ b")
    lw_b: float | None = number(None, ge=1, le=5, help="Of weight = a x length ^ b")
    lw_unit: str | None = choice(None, options=("g", "kg"), help="Of that weight")
    maturity_l50: float | None = number(None, gt=0, le=1e4, help="Length at which half spawn")
    maturity_l95: float | None = number(None, gt=0, le=1e4, help="And 95%")
    selectivity_l50: float | None = number(None, gt=0, le=1e4, help="Length half selected")
    selectivity_l95: float | None = number(None, gt=0, le=1e4, help="And 95%")

    spawning_time: float | None = number(None, ge=0, le=1, help="A fraction of the year")
    recruitment_lag: int | None = integer(None, ge=0, le=100, help="Years from spawning")
    recruitment: str = choice("beverton-holt", options=(*CURVES, HOCKEY_STICK), help="The curve")
    steepness: float | None = number(None, gt=0.2, le=5, help="Of that curve")
    recruitment_breakpoint: float | None = number(None, ge=0, le=1e20, help="Tonnes")
    beverton_holt_a: float | None = number(None, gt=0, le=1e20, help="Of R = a S / (b + S)")
    beverton_holt_b: float | None = number(None, ge=0, le=1e20, help="Of R = a S / (b + S)")
    recruitment_sd: float | None = number(None, ge=0, le=3, help="Of log recruits")
    recruitment_autocorrelation: float | None = number(None, gt=-1, lt=1, help="Of log recruits")
    bias_correction: bool | None = flag(None, help="Whether the curve gives mean recruits")
    recruits_unfished: float | None = number(None, gt=0, le=1e20, help="Thousands")
    ssb_unfished: float | None = number(None, gt=0, le=1e20, help="Tonnes")
    start_depletion: float | None = number(None, ge=0.01, le=1, help="SSB over unfished SSB")
    past_f: Any = attrs.field(default=None, kw_only=True, converter=_past_f)
    plus_group: bool | None = flag(None, help="Whether the oldest fish live on")
    female_share: float | None = number(None, gt=0, lt=1, help="Of the recruits")


LISTS = (
    *("natural_mortality", "maturity", "selectivity"),
    *("stock_weight_kg", "catch_weight_kg", "spawning_weight_kg", "length_cm"),
)
_BY_SEX = (
    *(*LISTS, "linf", "k", "t0", "lw_a", "lw_b", "lw_unit"),
    *("maturity_l50", "maturity_l95", "selectivity_l50", "selectivity_l95"),
)
_OTHER_SPELLINGS = {
    "first_age": "min_age amin recruitment_age",
    "max_age": "amax tmax maximum_age last_age oldest_age plus_age",
    "natural_mortality": "m",
    "stock_weight_kg": "weight_kg",
    "length_cm": "length",
    "length_cv": "cv_length growth_cv",
    "linf": "l_infinity loo l∞ linf_cm vb_linf asymptotic_length",
    "k": "vb_k growth_rate",
    "t0": "t_zero vb_t0",
    "lw_a": "a length_weight_a weight_length_a weight_a wl_a",
    "lw_b": "b length_weight_b weight_length_b weight_b wl_b",
    "lw_unit": "length_weight_unit weight_unit",
    "maturity_l50": "l50 lm lm50 lmat lmat50 l50_mat l50_maturity mat_l50",
    "maturity_l95": "l95 lm95 lmat95 l95_mat l95_maturity mat_l95",
    "selectivity_l50": "sl50 ls50 lc lc50 l50_sel l50_selectivity sel_l50",
    "selectivity_l95": "sl95 ls95 lc95 l95_sel l95_selectivity sel_l95",
    "recruitment": "recruitment_curve",
    "steepness": "h",
    "recruitment_breakpoint": "breakpoint",
    "beverton_holt_a": "bh_a recruitment_a",
    "beverton_holt_b": "bh_b recruitment_b",
    "recruitment_sd": "sigma_r",
    "bias_correction": "recruitment_bias_correction",
    "recruits_unfished": "r0",
    "ssb_unfished": "ssb0",
    "female_share": "frac_female fraction_female prop_female proportion_female",
}
_EXCLUSIVE = [
    ("maturity", "maturity_l50 maturity_l95"),
    ("selectivity", "selectivity_l50 selectivity_l95"),
    ("stock_weight_kg", "lw_a lw_b lw_unit"),
    ("length_cm", "linf k t0"),
    ("recruits_unfished", "ssb_unfished"),
    ("steepness recruits_unfished ssb_unfished", "beverton_holt_a beverton_holt_b"),
    ("start_depletion", "past_f"),
]
"""Two ways to say one thing."""
_RIVALS = {
    (a, b)
    for pair in _EXCLUSIVE
    for one, other in (pair, pair[::-1])
    for a in one.split()
    for b in other.split()
}


def _letters(key: str) -> str:
    return column_key(key.replace("∞", "inf")).replace("_", "")


_NAMES = {
    _letters(spelling): name
    for name in attrs.fields_dict(Keys)
    for spelling in (name, *_OTHER_SPELLINGS.get(name, "").split())
}


def _entries(given: Mapping[str, Any], table: str = "") -> Iterator[tuple[str, str, Any]]:
    """Each key's name, how it was written, and its value. Tables such as [growth] only group."""
    for key, value in given.items():
        if isinstance(value, Mapping) and not table:
            yield from _entries(value, key)
            continue
        name = _NAMES.get(_letters(table + key))
        # Under another heading, l50 might be that of the gear, and k the slope of an ogive.
        doubtful = (_letters(key) in ("l50", "l95") and table[:4] != "life") or (
            _letters(key) in ("a", "b", "k") and table[:3] in ("mat", "sel", "fec")
        )
        if name is None and not doubtful:
            name = _NAMES.get(_letters(key))
        written = f"{table}.{key}" if table else key
        if name is None:
            fields = attrs.fields_dict(Keys)
            near = get_close_matches(key, fields, n=1)
            hint = f"Did you mean '{near[0]}'?" if near else f"The keys are: {', '.join(fields)}."
            raise ValueError(f"unknown key '{written}'. {hint}")
        yield name, written, value


def named(given: Mapping[str, Any]) -> dict[str, Any]:
    """The values under the names of `Keys`."""
    values, spelled = {}, dict[str, str]()
    for name, written, value in _entries(given):
        for earlier in spelled:
            if earlier == name or (earlier, name) in _RIVALS:
                raise ValueError(f"it needs one of {spelled[earlier]} and {written}, and not both")
        values[name], spelled[name] = value, written
    return values


def of_sex(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A sex's own values, and those of the stock that they do not replace."""
    if common := [name for name in own if name not in _BY_SEX]:
        raise ValueError(f"{common[0]} is the same for both sexes, so give it above their tables")
    kept = [name for name in shared if not any((name, other) in _RIVALS for other in own)]
    return {name: shared[name] for name in kept} | dict(own)


def checked(values: Mapping[str, Any]) -> Keys:
    if "natural_mortality" not in values:
        raise ValueError("it needs values for natural_mortality")
    keys = Keys(**values)
    bends = keys.recruitment == HOCKEY_STICK
    if bends and keys.steepness is not None:
        raise ValueError("a hockey stick has no steepness. Give recruitment_breakpoint instead")
    if not bends and keys.recruitment_breakpoint is not None:
        raise ValueError('recruitment_breakpoint applies only with recruitment = "hockey-stick"')
    if keys.recruitment != "beverton-holt" and {"beverton_holt_a", "beverton_holt_b"} & {*values}:
        raise ValueError(
            f"beverton_holt_a and beverton_holt_b are not of a {keys.recruitment} curve"
        )
    return keys

"""Where a stock is not what the fit takes it to be. The limits are our own rules of thumb."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from baranov import Array, InputError, OperatingModel, Run, biology
from baranov.population import AgeStructuredModel, FisheryOnStock, Stock

FEWEST_YEARS = 10
LOWEST_F_OVER_M = 0.25
LARGEST_SELECTIVITY_GAP = 0.25
"""At any age, between two curves whose peaks are 1."""
LARGEST_SELECTIVITY_CHANGE = 0.75
"""Likewise. Most stocks show a smaller change, which the weight on age samples absorbs."""
LARGEST_COHORT_GAP = 0.05
"""The mean log gap between a cohort's numbers and its survivors from the year before."""

_BY_AGE = frozenset(("selectivity", "minimum_length", "maximum_length"))
_BIAS = "Read assessment_bias before you trust a result."


def doubts(model: OperatingModel, run: Run, *, shape: str, told_scale: bool) -> list[str]:
    """Sentences for the user. A stock that cannot be fitted at all is refused."""
    described = model.stock if isinstance(model, FisheryOnStock) else model
    if not isinstance(described, AgeStructuredModel):
        return []
    stock = described.stock_as_set(run)
    if stock.at_age.ages < 2 * stock.at_age.sexes:
        raise InputError(
            "the stock has one age, and catch-at-age needs two or more. "
            "Use another assessment, such as lognormal-error"
        )
    numbers, fishing, mortality = _past(stock, run.past_years)
    found = [*_about_scale(fishing, mortality, told_scale), *_about_proxy(stock)]
    found += _about_selectivity(stock, fishing, shape)
    found += _about_settings(described)
    if len(numbers) > 1 and _cohort_gap(numbers, fishing + mortality) > LARGEST_COHORT_GAP:
        found.append(
            "Its past cohorts gain or lose fish that F and M do not explain, as in a state-space "
            f"assessment, and the fit allows no such error. {_BIAS}"
        )
    return found


def _past(stock: Stock, years: int) -> tuple[Array, Array, Array]:
    """Numbers, F and M in the years that give data, each `(year, age)`, over both sexes."""
    past, rows = stock.past, []
    for numbers, f, at_age in [*zip(past.numbers, past.f, past.at_age, strict=True)][-years:]:
        both = at_age.combined(numbers)
        each = (at_age.over_sexes(numbers), both.selectivity * f, both.natural_mortality)
        rows.append([values[:, 0] for values in each])
    numbers, fishing, mortality = np.array(rows).swapaxes(0, 1)
    return numbers, fishing, mortality


def _about_scale(fishing: Array, mortality: Array, told_scale: bool) -> Iterator[str]:
    if told_scale or not fishing.any():
        return
    remedy = "Fits may fail or be far out. Consider setting catchability_prior_sd."
    most_fished = fishing.sum(axis=0).argmax()
    if len(fishing) < FEWEST_YEARS:
        yield f"Under {FEWEST_YEARS} years of past data barely tell the stock's size. {remedy}"
    elif fishing[:, most_fished].mean() < LOWEST_F_OVER_M * mortality[:, most_fished].mean():
        yield f"Past F is so far below M that the data barely tell the stock's size. {remedy}"


def _about_proxy(stock: Stock) -> Iterator[str]:
    sampling = stock.sampling
    if sampling is None or sampling.f_proxy is not None or sampling.spr_target is None:
        return
    least, unfished = (
        biology.per_recruit(stock.at_age, f).spawning_biomass for f in (biology.HIGHEST_F, 0.0)
    )
    if (least > sampling.spr_target * unfished).any():
        yield (
            "No F brings its spawning biomass per recruit down to spr_target. A fit that finds the "
            "same has no F_MSY, and fails for a rule that needs one. Raise spr_target."
        )


def _about_settings(model: AgeStructuredModel) -> Iterator[str]:
    def tables(key: str) -> list[Mapping[str, Any]]:
        """A model may have a parameter of its own by that name."""
        given = getattr(model, key)
        return [t for t in given if isinstance(t, Mapping)] if isinstance(given, Sequence) else []

    for survey in tables("surveys"):
        if survey.get("power", 1) != 1:
            yield (
                f"The survey '{survey['name']}' has a power of {survey['power']:g}, and the fit "
                f"takes its index to be in proportion to the stock. {_BIAS}"
            )
    if any(_BY_AGE.intersection(fleet) for fleet in tables("fleets")):
        yield (
            "Its fleets may kill other ages than the past fishery did, and the fit has one "
            f"selectivity for all fleets and years. {_BIAS}"
        )


def _about_selectivity(stock: Stock, fishing: Array, shape: str) -> Iterator[str]:
    coming = stock.at_age.combined(stock.past.numbers[-1]).selectivity[:, 0]
    coming = coming / max(coming.max(), 1e-300)
    if _gap_to_nearest(coming, shape) > LARGEST_SELECTIVITY_GAP:
        other = "dome" if shape == "logistic" else "logistic"
        suits = _gap_to_nearest(coming, other) <= LARGEST_SELECTIVITY_GAP
        remedy = f'Try selectivity = "{other}".' if suits else _BIAS
        yield f"No {shape} curve comes near the fishery's selectivity. {remedy}"
    halves = [half.sum(axis=0) for half in np.array_split(fishing, 2) if half.any()]
    if any(abs(half / half.max() - coming).max() > LARGEST_SELECTIVITY_CHANGE for half in halves):
        yield f"The fishery's selectivity has changed greatly, and the fit holds it steady. {_BIAS}"


def _gap_to_nearest(curve: Array, shape: str) -> float:
    """The largest gap, over the ages, to the best of a grid of the fit's curves."""
    ages = len(curve)
    age, middle = np.arange(1.0, ages + 1)[:, None, None, None], np.linspace(0, ages + 1, 40)
    width = np.geomspace(0.2, 4 * ages, 14)[:, None]
    if shape == "dome":
        curves = biology.dome(age, middle, width**2, width[:, None] ** 2)
    else:  # Its first age is free.
        curves = biology.logistic(age, middle, width)
        curves /= curves[-1]
        curves[0] = curve[0]
    curves = curves.reshape(ages, -1)
    return float(abs(curves / (curves.max(axis=0) + 1e-300) - curve[:, None]).max(axis=0).min())


def _cohort_gap(numbers: Array, z: Array) -> float:
    """The oldest age is left out, since it may be a plus group."""
    survivors = (numbers * np.exp(-z))[:-1, :-2]
    gaps = abs(np.log((numbers[1:, 1:-1] + 1e-9) / (survivors + 1e-9)))
    return float(gaps.mean()) if gaps.size else 0.0

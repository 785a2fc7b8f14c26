"""An FLStock, in which the R packages of FLR keep an assessment's results."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedFleet, AssessedStock, RObject, Stated, StatedUncertainty
from baranov_stockfile.readers.pooling import (
    POOLED,
    a_year_older,
    counted,
    dying,
    one_sex,
    ratio,
    values_of,
)
from baranov_stockfile.readers.spawning import at_one_time

_THOUSANDS = {
    **dict.fromkeys(("1", "ones", "individuals", "fish"), 1e-3),
    **dict.fromkeys(("millions", "million", "10^6", "1e6", "1e+06", "1e06", "1000000"), 1e3),
    **dict.fromkeys(("billions", "10^9", "1e9", "1e+09"), 1e6),
    **dict.fromkeys(("thousands", "thousand", "10^3", "1e3", "1e+03", "1000"), 1.0),
}
_KG = {
    **dict.fromkeys(("g", "gr", "grams"), 1e-3),
    **dict.fromkeys(("t", "tonnes", "tons", "mt"), 1e3),
    "kg": 1.0,
}
_LIGHTEST_KG = 0.002
"""No assessed fish stays under this weight, so a unit that says so is wrong."""
_SEXES = {"f": "female", "female": "female", "m": "male", "male": "male"}
_SLOTS = ("stock.n", "harvest", "m", "mat", "stock.wt", "catch.wt", "harvest.spwn", "m.spwn")

Slots = Mapping[str, Array]
"""Arrays by `(unit, area, season, year, age)`."""


def is_stock(found: RObject) -> bool:
    return {"stock.n", "harvest", "mat", "stock.wt"} <= found.attributes.keys()


def _quant(found: RObject, name: str) -> Array:
    """A slot by `(iteration, unit, area, season, year, age)`."""
    values = found.slot(name).numbers()
    if values.ndim != 6 or not values.size:
        raise ValueError(f"its {name} is not an FLQuant of six dimensions")
    return values.transpose(5, 2, 4, 3, 1, 0)


def _median(values: Array) -> Array:
    """Over the iterations that have a value."""
    ordered, count = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0, keepdims=True)
    middle = (np.take_along_axis(ordered, n // 2, 0)[0] for n in (count - 1, count))
    return np.asarray(sum(middle) / 2)


def _unit(found: RObject, name: str) -> str:
    return " ".join(found.slot(name).slot("units").texts()).strip().lower()[:30]


def _assessed_years(slots: Slots) -> slice:
    """The last run of years with both numbers and F. Later ones are room for a forecast."""
    numbers, f = (slots[name] for name in ("stock.n", "harvest"))
    known = (numbers > 0).any(axis=(0, 1, 2)).mean(axis=1) >= 0.5
    known &= np.isfinite(f).any(axis=(0, 1, 2)).mean(axis=1) >= 0.5
    if not known.any():
        raise ValueError(
            "this FLStock has no stock.n and harvest, so it holds an assessment's inputs and not "
            "its results. In R, add the fit to it (stock + fit), and save that"
        )
    end = int(np.flatnonzero(known)[-1]) + 1
    return slice(int(np.flatnonzero(~known[:end]).max(initial=-1)) + 1, end)


def _scales(found: RObject, slots: Slots) -> tuple[dict[str, float], list[str]]:
    """What turns each slot into thousands or kg, and any doubt about that."""
    scales, doubts = {"stock.n": _THOUSANDS.get(_unit(found, "stock.n"), 1.0)}, []
    for name in ("stock.wt", "catch.wt"):
        scales[name] = _KG.get(_unit(found, name), _KG.get(_unit(found, "stock.wt"), 1.0))
        if scales[name] < 1 and np.nan_to_num(slots[name]).max() * scales[name] < _LIGHTEST_KG:
            scales[name] = 1.0
            doubts = ["Its weights are said to be in grams, but are too small. We take them as kg."]
    return scales, doubts


def _missing(slots: Slots, years: slice) -> list[str]:
    """Warnings of the NAs that are taken as 0, or that cut the history short."""
    alive, warnings = slots["stock.n"] > 0, []
    unknown = {name: np.isnan(values) for name, values in slots.items()}
    if (alive & ~unknown["harvest"])[..., : years.start, :].any():
        warnings.append(
            "Its history starts after the last year in which stock.n or harvest is NA at most "
            f"ages, which leaves out {counted(years.start, 'year')}."
        )
    if unknown["stock.n"][..., years, :].all(axis=2).any():
        warnings.append("Some of its numbers at age are NA, and are taken as 0.")
    if (alive & unknown["harvest"])[..., years, :].any():
        warnings.append("Its harvest is NA at some ages that have fish, and is taken as 0 there.")
    if (alive & (unknown["harvest.spwn"] | unknown["m.spwn"]))[..., years, :].any():
        warnings.append("Where its harvest.spwn or m.spwn is NA, it is taken as 0 (1 January).")
    return warnings


def _yearly(seasons: Slots) -> dict[str, Any]:
    """One unit in one area, from its `(season, year, age)` arrays."""
    n, f, m = seasons["stock.n"], seasons["harvest"], seasons["m"]
    # Recruits may arrive after the first season, and nothing kills them before that.
    arrived = (np.cumsum(n, axis=0) > 0) | ~n.any(axis=0)
    f, m, first = f * arrived, m * arrived, arrived.argmax(axis=0)[None]
    spawning = int(seasons["mat"].any(axis=(1, 2)).argmax())
    numbers, weight = (np.take_along_axis(x, first, 0)[0] for x in (n, seasons["stock.wt"]))
    catch = (n * f * dying(f + m) * seasons["catch.wt"]).sum(axis=0)
    total_f, total_m = f.sum(axis=0), m.sum(axis=0)
    values = {
        "numbers": numbers,
        "fishing_mortality": total_f,
        "natural_mortality": total_m,
        "maturity": seasons["mat"][spawning] * arrived[spawning],
        "stock_weight": weight,
        "spawning_weight": seasons["stock.wt"][spawning],
        "catch_weight": ratio(
            catch, numbers * total_f * dying(total_f + total_m), seasons["catch.wt"][0]
        ),
    }
    of_f, of_m = (
        ratio(rate[:spawning].sum(axis=0) + rate[spawning] * share, rate.sum(axis=0), share)
        for rate, share in (
            (f, seasons["harvest.spwn"][spawning]),
            (m, seasons["m.spwn"][spawning]),
        )
    )
    return {"values": values, "of_f": of_f, "of_m": of_m}


def _parts(slots: Slots) -> tuple[list[dict[str, Any]], float]:
    """The values at age of each unit with its areas summed, and their one spawning time."""
    units, areas = slots["stock.n"].shape[:2]
    yearly = [
        [_yearly({name: v[unit, area] for name, v in slots.items()}) for area in range(areas)]
        for unit in range(units)
    ]
    time = at_one_time(**yearly[0][0])["spawning_time"]
    timed = [[at_one_time(**each, time=time) for each in unit] for unit in yearly]
    parts = [one_sex(unit, time) for unit in timed]
    return [{k: v for k, v in part.items() if k != "spawning_time"} for part in parts], time


def stock(found: RObject) -> AssessedStock:
    quants = {name: _quant(found, name) for name in _SLOTS}
    shape = quants["stock.n"].shape[1:]
    if any(values.shape[1:] != shape for values in quants.values()):
        raise ValueError("its slots differ in their ages or years. Check it with validObject in R")
    if _unit(found, "harvest") == "hr":
        quants["harvest"] = -np.log1p(-np.minimum(quants["harvest"], 0.999))
    slots = {name: _median(values) for name, values in quants.items()}
    years = _assessed_years(slots)
    scales, warnings = _scales(found, slots)
    warnings += _missing(slots, years)
    quants, slots = (
        {name: v[..., years, :] * scales.get(name, 1.0) for name, v in each.items()}
        for each in (quants, slots)
    )
    slots = {name: np.nan_to_num(values, posinf=0) for name, values in slots.items()}
    # A weight of 0 is filled in later, and ICES's tables mark a missing one with -1.
    slots |= {name: np.maximum(slots[name], 0) for name in ("stock.wt", "catch.wt")}
    iterations, samples = len(quants["stock.n"]), None
    if iterations > 1:
        slots["stock.n"] = slots["stock.n"] * _to_median_spawners(quants, slots)
    parts, time = _parts(slots)
    ages, labels, units = (found.slot("stock.n").labels(axis) for axis in range(3))
    if not (ages and labels and ages[0].isdecimal() and labels[years.start].isdecimal()):
        raise ValueError("this FLStock is not by age and year, so it has no numbers at age")
    common: dict[str, Any] = {"first_year": int(labels[years.start]), "first_age": int(ages[0])}
    common["spawning_time"] = time
    sexes = [_SEXES.get(unit.lower(), "") for unit in units]
    apart = dict(zip(sexes, parts, strict=True)) if sorted(sexes) == ["female", "male"] else {}
    made = AssessedStock(
        **common,
        **one_sex(parts, time),
        sexes={name: AssessedStock(**common, **part) for name, part in apart.items()},
        source="an FLStock" + f" with {counted(iterations, 'iteration')}" * (iterations > 1),
    )
    limits = dict(
        zip(found.slot("range").slot("names").texts(), found.slot("range").numbers(), strict=False)
    )
    plus_group = bool(np.isfinite(limits.get("plusgroup", 0)))
    if iterations > 1:
        samples = _samples(quants, slots, plus_group)
    return attrs.evolve(
        made,
        stated=Stated(plus_group=None if plus_group else False, uncertainty=samples),
        fleets=_fleet(found, made, years) if shape[:3] == (1, 1, 1) else (),
        assumptions=_assumptions(found, shape, iterations, bool(apart)),
        warnings=warnings + _disagreements(found, made, years),
    )


def _spawners(slots: Slots) -> Array:
    z = slots["harvest"] * slots["harvest.spwn"] + slots["m"] * slots["m.spwn"]
    each = slots["stock.n"] * slots["stock.wt"] * slots["mat"] * np.exp(-z)
    return np.asarray(np.nansum(each, axis=(-5, -4, -3, -1)))


def _to_median_spawners(quants: Slots, medians: Slots) -> Array:
    """By year, the factor on the medians at age that gives the median spawning biomass."""
    spawners = _spawners(quants)
    typical = _median(np.where(spawners > 0, spawners, np.nan))
    return np.nan_to_num(ratio(typical, _spawners(medians), 1.0), nan=1.0)[:, None]


def _samples(quants: Slots, medians: Slots, plus_group: bool) -> StatedUncertainty | None:
    def survivors(slots: Slots) -> Array:
        n, f, m = (slots[name][..., -1, -1, :] for name in ("stock.n", "harvest", "m"))
        return a_year_older(np.nansum(n * np.exp(-f - m), axis=(-3, -2)), plus_group)

    each = survivors(quants)
    samples = ratio(each[each.any(axis=1)], survivors(medians), 1.0)
    if len(samples) < 2 or np.allclose(samples, samples[0]):
        return None
    source = f"the {len(samples):,} iterations of the FLStock"
    return StatedUncertainty(source=source, samples=np.maximum(samples, 1e-6))


def _fleet(found: RObject, made: AssessedStock, years: slice) -> list[AssessedFleet]:
    names = ("landings.n", "landings.wt", "discards.n", "discards.wt")
    if any(
        found.slot(name).numbers().shape[:5] != found.slot("m").numbers().shape[:5]
        for name in names
    ):
        return []
    values = [
        np.maximum(np.nan_to_num(_median(_quant(found, x))[0, 0, 0, years]), 0) for x in names
    ]
    kept, discarded = values[0] * values[1], values[2] * values[3]
    landed = ratio(kept, kept + discarded, 1.0)
    return [AssessedFleet(name="fishery", fishing_mortality=made.fishing_mortality, landed=landed)]


def _assumptions(found: RObject, shape: tuple[int, ...], iterations: int, sexed: bool) -> list[str]:
    said = ["Catch is landings plus discards, and follows from the numbers and F."]
    if _unit(found, "stock.n") not in _THOUSANDS or _unit(found, "stock.wt") not in _KG:
        said.append("Where the FLStock states no known unit, we take thousands of fish and kg.")
    if _unit(found, "harvest") == "hr":
        said.append("Its harvest rates are turned into the F that leaves the same survivors.")
    if iterations > 1:
        said.append(
            "Values at age are medians over the iterations, with each year's numbers scaled to the "
            "median spawning biomass."
        )
    sizes = {"unit": 1 if sexed else shape[0], "area": shape[1], "season": shape[2]}
    if several := [counted(size, noun) for noun, size in sizes.items() if size > 1]:
        said.append(f"Its {' and '.join(several)} are combined. {POOLED}")
    return said


def _disagreements(found: RObject, made: AssessedStock, years: slice) -> list[str]:
    """An FLStock holds no spawning biomass to check against, but it does hold totals."""
    values = values_of(made)
    ours = {"stock": (values["numbers"] * made.stock_weight).sum(axis=1), "catch": made.catch}
    warnings = []
    for name, total in ours.items():
        if found.slot(name).numbers().shape[1:2] != found.slot("m").numbers().shape[1:2]:
            continue
        theirs = _median(_quant(found, name))[:, :, : 1 if name == "stock" else None, years]
        ratios = total / theirs.sum(axis=(0, 1, 2, 4))
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        if len(ratios) and not 0.8 < (typical := np.median(ratios)) < 1.25:
            warnings.append(
                f"Its values at age give {typical:,.4g} times the total in its `{name}` slot. That "
                "slot may be out of date or in another unit; we use the values at age."
            )
    return warnings

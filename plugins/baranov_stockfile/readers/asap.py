"""The output of the Age Structured Assessment Program, version 3."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from baranov import Array, InputError
from baranov.formats import (
    AssessedFleet,
    AssessedStock,
    AssessedSurvey,
    Stated,
    StatedCurve,
    StatedPoints,
    StatedUncertainty,
    StockReader,
    read_text,
)
from baranov_stockfile import gaps
from baranov_stockfile.own_curve import FLAT
from baranov_stockfile.readers.pooling import counted, ratio
from baranov_stockfile.readers.r_source import Vector, items_of, parse

MOST_BYTES = 20_000_000
_INPUT_FILE = re.compile(r"\s*# ASAP VERSION")


class Asap(StockReader):
    name: ClassVar[str] = "ASAP3 output (.rdat)"

    def recognises(self, path: Path, start: str) -> bool:
        r_source = re.search(r"^([\w.]+ *<- *)?(structure\(|list\()", start, re.MULTILINE)
        return bool(r_source or _INPUT_FILE.match(start)) or path.suffix.lower() == ".rdat"

    def companions(self, path: Path) -> Sequence[Path]:
        """The run's .std, if it is there."""
        beside = (path.with_suffix(".std"), path.with_suffix(".STD"))
        return [file for file in beside if file != path and file.is_file()][:1]

    def read(self, path: Path) -> AssessedStock:
        text = read_text(path, MOST_BYTES)
        if _INPUT_FILE.match(text):
            raise ValueError("this is ASAP's input. Give the .rdat file that the run wrote.")
        return _stock(parse(text), self.companions(path))


def _find(value: Any, *names: str) -> Any:
    for name in names:
        value = dict(value.named()).get(name) if isinstance(value, Vector) else None
    return value


def _numbers(value: Any, what: str, size: int) -> Array:
    items = items_of(value)
    if not items:
        raise ValueError(f"it has no '{what}', which ASAP3 writes")
    if len(items) != size or not all(isinstance(x, float) and np.isfinite(x) for x in items):
        where = f"line {value.line}: " if isinstance(value, Vector) else ""
        raise ValueError(f"{where}'{what}' should hold {counted(size, 'finite number')}")
    return np.array(items)


def _number(data: Any, *names: str) -> float:
    return float(_numbers(_find(data, *names), "$".join(names), 1)[0])


def _matrix(value: Any, what: str, shape: tuple[int, int]) -> Array:
    values = _numbers(value, what, shape[0] * shape[1])
    if not isinstance(value, Vector) or tuple(value.attributes.get("dim", ())) != shape:
        raise ValueError(f"'{what}' should have {shape[0]} years by {shape[1]} ages")
    return values.reshape(shape, order="F")


def _catch_weight(data: Any, f: Array) -> tuple[Array, Array, list[AssessedFleet]]:
    """The mean weight of the dead catch, where a fleet's had to be filled, and the fleets."""

    def each(group: str, start: str) -> list[Array]:
        # By order and not by name: with ten fleets or more, every one is called "fleet0".
        found = _find(data, group)
        pairs = found.named() if isinstance(found, Vector) else []
        return [_matrix(value, name, f.shape) for name, value in pairs if name.startswith(start)]

    rates = each("fleet.FAA", "FAA.directed.") + each("fleet.FAA", "FAA.discarded.")
    weights = each("WAA.mats", "WAA.catch.fleet") + each("WAA.mats", "WAA.discard.fleet")
    overall = _matrix(_find(data, "WAA.mats", "WAA.catch.all"), "WAA.catch.all", f.shape)
    unweighed = np.zeros(f.shape, dtype=bool)
    if not rates:
        return overall, unweighed, []
    if len(rates) != len(weights) or not np.allclose(sum(rates), f, rtol=1e-3, atol=1e-9):
        raise ValueError("its fleets' F at age ('fleet.FAA') does not add up to 'F.age'")
    # One fleet's 0 would be hidden in the mean, where it could no longer be told from a value.
    for index, (rate, weight) in enumerate(zip(rates, weights, strict=True)):
        weights[index] = np.nan_to_num(gaps.from_other_years(weight, weight == 0))
        unweighed |= (rate > 0) & (weights[index] != weight)
    caught = np.sum(np.multiply(rates, weights), axis=0)
    return ratio(caught, np.sum(rates, axis=0), overall), unweighed, _fleets(data, rates, weights)


def _fleets(data: Any, rates: list[Array], weights: list[Array]) -> list[AssessedFleet]:
    """The lists have each fleet's landings, and then each one's dead discards."""
    count, fleets = len(rates) // 2, []
    directed = items_of(_find(data, "control.parms", "directed.fleet"))
    for place in range(count):
        (kept, discarded), own = rates[place::count][:2], weights[place::count]
        landed, dead = kept * own[0], kept * own[0] + discarded * own[1]
        fleets.append(
            AssessedFleet(
                name=f"fleet {place + 1}",
                fishing_mortality=kept + discarded,
                landed=ratio(landed, dead, 1.0),
                catch_weight=ratio(dead, kept + discarded),
                fixed=directed[place : place + 1] == [0.0],
            )
        )
    return fleets


def _estimates(std: Path, last_ssb: float) -> dict[str, tuple[float, float]]:
    """The last value and sd of each name in a .std file; none if it is not of this run."""
    found = {}
    try:
        for line in read_text(std, MOST_BYTES).strip().splitlines()[1:]:
            _, name, value, sd = line.split()
            found[name] = float(value), float(sd)
    except (InputError, ValueError):
        return {}
    return found if "SSB" in found and np.isclose(found["SSB"][0], last_ssb, rtol=1e-3) else {}


def _uncertainty(estimates: dict[str, tuple[float, float]], year: int) -> StatedUncertainty | None:
    ssb, sd = estimates.get("SSB", (0.0, 0.0))
    source = f"ASAP's sd of spawning biomass in {year}"
    return StatedUncertainty(source=source, spawning_biomass_cv=sd / ssb) if ssb * sd > 0 else None


def _surveys(data: Any, shape: tuple[int, int]) -> tuple[list[AssessedSurvey], list[str]]:
    """The indices, and the numbers of any that cannot be read, which the history does not need."""

    def listed(*names: str) -> list[Any]:
        return items_of(_find(data, *names))

    def each(name: str) -> list[Any]:
        return listed("control.parms", name)

    count, weights = len(listed("index.obs")), listed("WAA.mats")
    surveys, unread = [], []
    for place in range(count):
        try:
            rows = np.array(items_of(listed("index.year.counter")[place]), dtype=int) - 1
            index, predicted = np.full((2, shape[0]), np.nan)
            index[rows] = items_of(listed("index.obs")[place])
            predicted[rows] = items_of(listed("index.pred")[place])
            selectivity = _matrix(_find(data, "index.sel"), "index.sel", (count, shape[1]))[place]
            month, pointer = float(each("index.month")[place]), each("index.WAA.point")[place]
            # The file holds only those weights that the catch or the stock also uses.
            shared = each("WAA.point.bio")
            own = weights[shared.index(pointer) if pointer in shared else -1]
            weight, ages = _matrix(own, "WAA.mats", shape), None
            if each("index.age.comp.flag")[place]:
                ages = _matrix(listed("index.comp.mats")[2 * place], "index.comp.mats", shape)
                ages = ratio(ages, weight) if each("index.units.proportions")[place] == 1 else ages
            in_biomass = each("index.units.aggregate")[place] == 1
        except (ValueError, TypeError, IndexError):
            unread.append(str(place + 1))
            continue
        survey = AssessedSurvey(
            name=f"index {place + 1}",
            index=index,
            predicted=predicted,
            selectivity=np.maximum(selectivity, 0),
            timing=0.5 if month < 0 else (month - 1) / 12,  # -1 is the mean over the year.
            units="biomass" if in_biomass else "numbers",
            weight=weight if in_biomass else None,
            ages=ages,
        )
        surveys.append(survey)
    return surveys, unread


def _productivity(data: Any, estimates: dict[str, tuple[float, float]]) -> dict[str, Any]:
    """Its curve and reference points. ASAP works them out from the values of its last year."""
    steepness, size, unfished = (
        value if isinstance(value := _find(data, "SR.parms", f"SR.{name}"), float) else None
        for name in ("steepness", "R0", "S0")
    )
    curve = StatedCurve(
        kind="beverton-holt", steepness=steepness, recruits=size, ssb_unfished=unfished
    )
    points = StatedPoints(
        msy=estimates.get("MSY", (None,))[0],
        ssb_msy=estimates.get("SSBmsy_report", (None,))[0],
        ssb_unfished=unfished,
        of_landings=True,
    )
    return {"curve": curve if size else None, "points": points}


def _stock(data: Any, std: Sequence[Path]) -> AssessedStock:
    program = _find(data, "info", "program")
    if not (isinstance(program, str) and program.upper().startswith("ASAP")):
        writer = f"the output of {program[:60]}" if isinstance(program, str) else "R data"
        raise ValueError(
            f"this is {writer}, and R's text form can be read only for ASAP3. Save a WHAM fit, a "
            "SAM fit or an FLStock with saveRDS, and write anything else as a table by year and age"
        )
    shape = int(_number(data, "parms", "nyears")), int(_number(data, "parms", "nages"))
    fleets = int(_number(data, "parms", "nfleets"))

    def matrix(*names: str) -> Array:
        return _matrix(_find(data, *names), names[-1], shape)

    f, maturity = matrix("F.age"), matrix("maturity")
    spawning_weight = matrix("WAA.mats", "WAA.ssb")
    assumptions = [
        "ASAP states no units, and calls its first age 1. We take thousands of fish and kg, and "
        "recruits that come from last year's spawners.",
        "Catch is landings plus dead discards. Fleets are one: F at age is their sum, and catch "
        "weight their mean, weighted by F.",
    ]
    warnings = []
    first_year = int(_number(data, "parms", "styr"))
    catch_weight, unweighed, by_fleet = _catch_weight(data, f)
    if unweighed.any():
        labels = gaps.Labels(first_year + np.arange(shape[0]), 1 + np.arange(shape[1]))
        warnings.append(
            f"A fleet's catch weight is 0 {labels.of(unweighed)}. We fill in {gaps.METHOD}."
        )
    if in_eggs := _number(data, "options", "isfecund"):
        maturity, spawning_weight = np.ones(shape), maturity
        warnings.append("Spawning biomass is the file's fecundity, in its own unit and not tonnes.")
    steepness = _find(data, "SR.parms", "SR.steepness")
    # Steepness at 0.99 or 1 is how ASAP is told to fit no curve, and says nothing of the stock.
    informative = isinstance(steepness, float) and 0.2 < steepness < FLAT
    own, last = _numbers(_find(data, "SSB"), "SSB", shape[0]), first_year + shape[0] - 1
    estimates = _estimates(std[0], own[-1]) if std else {}
    if std and not estimates:
        warnings.append(
            "The .std file beside it is damaged or is of another run, so its MSY and its "
            "uncertainty are not used."
        )
    surveys, unread = _surveys(data, shape)
    if unread:
        assumptions.append(f"These indices cannot be read, and are left out: {', '.join(unread)}.")
    return AssessedStock(
        first_year=first_year,
        first_age=1,
        numbers=matrix("N.age"),
        fishing_mortality=f,
        natural_mortality=matrix("M.age"),
        maturity=maturity,
        stock_weight=matrix("WAA.mats", "WAA.jan1"),
        catch_weight=catch_weight,
        spawning_weight=spawning_weight,
        spawning_time=_number(data, "options", "frac.yr.spawn"),
        recruitment_lag=1,
        stated=Stated(
            spawning_biomass=own,
            recruitment="beverton-holt",
            steepness=steepness if informative else None,
            future_years=(last, last),
            spawning_unit="the file's unit" if in_eggs else None,
            **_productivity(data, estimates),
            surveys=tuple(surveys),
            uncertainty=_uncertainty(estimates, last),
        ),
        fleets=by_fleet,
        source=f"ASAP3 output with {counted(fleets, 'fleet')}",
        assumptions=assumptions,
        warnings=warnings,
    )

"""A stock with no history: its values at age or its life history, in a short TOML file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, Stated, StockReader, read_toml
from baranov_stockfile import sexes
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers import life_history
from baranov_stockfile.readers.keys import LISTS, Keys, checked, named, of_sex

_STATED = attrs.fields_dict(Stated).keys() & attrs.fields_dict(Keys).keys()


class ValuesAtAge(StockReader):
    name: ClassVar[str] = "values at age or a life history (TOML)"

    def recognises(self, path: Path, start: str) -> bool:
        key = re.search(r"^[ \t]*(natural_mortality|l_?inf)[ \t]*=", start, re.M | re.IGNORECASE)
        return bool(key) or path.suffix.lower() == ".toml"

    def read(self, path: Path) -> AssessedStock:
        given = read_toml(path)
        if "model" in given:
            raise ValueError("this is an experiment, and not a stock. `baranov run` runs it.")
        tables = {sex: given.pop(sex, given.pop(f"{sex}s", None)) for sex in sexes.NAMES}
        shared, by_sex = named(given), {}
        for sex, table in tables.items():
            if not isinstance(table, Mapping | None):
                raise ValueError(f"{sex} must be a table of that sex's values, headed [{sex}]")
            by_sex[sex] = of_sex(shared, named(table or {}))
        two = any(tables.values()) or "female_share" in shared
        return stock_of(by_sex if two else {"": shared}, Said([], []))


def stock_of(by_sex: Mapping[str, Mapping[str, Any]], said: Said) -> AssessedStock:
    """The stock of one sex, or of females and males. Their values have the names of `Keys`."""
    keys, parts = dict[str, Keys](), dict[str, AssessedStock]()
    for sex, values in by_sex.items():
        with _about(sex):
            keys[sex] = checked(values)
    ages = _ages(list(keys.values()), said)
    for sex, own in keys.items():
        with _about(sex):
            at_age = _at_age(own, ages, parts.get("female"), said)
        length = at_age.pop("length")
        growth = (own.linf, own.k, own.t0 or 0.0) if own.linf and own.k else None
        stated = {name: getattr(own, name) for name in _STATED}
        parts[sex] = AssessedStock(
            first_age=own.first_age,
            **at_age,
            spawning_time=own.spawning_time,
            recruitment_lag=own.recruitment_lag,
            stated=Stated(**stated, length=length, growth=growth),
        )
    first, *others = parts.values()
    if others:
        if (first.stated.length is None) != (others[0].stated.length is None):
            raise ValueError("give lengths for both sexes, or for neither")
        together = sexes.averaged([first, *others], first.stated.female_share)
        first = attrs.evolve(first, **together, sexes=parts)
        said.assumptions.append(
            "Each sex spawns as its maturity says. To count females alone, give males a maturity "
            "of 0."
        )
    kind = "a life history" if first.stated.growth else "values at age"
    lacking = "assessment" if first.stated.growth else "history"
    source = f"{kind}{' of two sexes' * len(others)}, with no {lacking}"
    return attrs.evolve(first, source=source, assumptions=said.assumptions, warnings=said.warnings)


@contextmanager
def _about(sex: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"for the {sex}s, {error}" if sex else str(error)) from None


def _ages(by_sex: Sequence[Keys], said: Said) -> Array:
    keys = by_sex[0]
    counts = {
        f"the males' {name}" if place else name: len(values)
        for place, own in enumerate(by_sex)
        for name in LISTS
        if (values := getattr(own, name)) is not None
    }
    longest = max(counts, key=counts.__getitem__)
    count = counts[longest]
    if keys.max_age is not None:
        longest, count = "first_age to max_age", keys.max_age - keys.first_age + 1
        if count < 1:
            raise ValueError(f"max_age cannot be below first_age, {keys.first_age}")
    elif count == 1 and keys.linf is not None:
        count = max(life_history.last_age(own, said) for own in by_sex) - keys.first_age + 1
    for name, given in counts.items():
        if given not in (1, count):
            raise ValueError(f"{name} has {given} ages, and {longest} has {count}")
    return keys.first_age + np.arange(count)


def _at_age(keys: Keys, ages: Array, females: AssessedStock | None, said: Said) -> dict[str, Any]:
    """By AssessedStock's names, and `length`."""
    length = life_history.lengths(keys, ages, said)
    maturity = keys.maturity or life_history.ogive(keys, "maturity", length, said)
    selectivity = keys.selectivity or life_history.ogive(keys, "selectivity", length, said)
    weight: Any = keys.stock_weight_kg
    if length is not None and weight is None:
        weight = life_history.weights(keys, length, said)
    if length is not None and selectivity is None:
        selectivity = maturity if females is None else females.maturity[0]
        said.assumptions.append(
            "Selectivity is not given, so we assume that it equals maturity."
            if females is None
            else "Males are selected as females of their age mature."
        )
    needed = {"maturity": maturity, "selectivity": selectivity, "stock_weight_kg": weight}
    if missing := [name for name, values in needed.items() if values is None]:
        remedy = "linf, k and l50" if length is None else "l50"
        raise ValueError(f"it needs values for {', '.join(missing)}, or else {remedy}")
    found: dict[str, Any] = {
        "natural_mortality": keys.natural_mortality,
        "fishing_mortality": selectivity,
        "maturity": maturity,
        "stock_weight": weight,
        "catch_weight": keys.catch_weight_kg or weight,
        "spawning_weight": keys.spawning_weight_kg or weight,
    }
    return {name: np.broadcast_to(v, len(ages)) for name, v in found.items()} | {"length": length}

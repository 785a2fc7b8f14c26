"""A stock with no history: its values at age or its life history, in a short TOML file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, Stated, StockReader, read_toml
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers import life_history
from baranov_stockfile.readers.keys import Keys, checked, named

_LISTS = (
    *("natural_mortality", "maturity", "selectivity"),
    *("stock_weight_kg", "catch_weight_kg", "spawning_weight_kg", "length_cm"),
)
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
        return stock_of(named(given), Said([], []))


def stock_of(values: Mapping[str, Any], said: Said) -> AssessedStock:
    """The stock of these values, which have the names of `Keys`."""
    keys = checked(values)
    at_age = _at_age(keys, _ages(keys, said), said)
    length = at_age.pop("length")
    return AssessedStock(
        first_age=keys.first_age,
        **at_age,
        spawning_time=keys.spawning_time,
        recruitment_lag=keys.recruitment_lag,
        stated=Stated(**{name: getattr(keys, name) for name in _STATED}, length=length),
        source=f"{'a life history' if keys.linf else 'values at age'}, with no history",
        assumptions=said.assumptions,
        warnings=said.warnings,
    )


def _ages(keys: Keys, said: Said) -> Array:
    counts = {name: len(values) for name in _LISTS if (values := getattr(keys, name)) is not None}
    longest = max(counts, key=counts.__getitem__)
    count = counts[longest]
    if keys.max_age is not None:
        longest, count = "first_age to max_age", keys.max_age - keys.first_age + 1
        if count < 1:
            raise ValueError(f"max_age cannot be below first_age, {keys.first_age}")
    elif count == 1 and keys.linf is not None:
        count = life_history.last_age(keys, said) - keys.first_age + 1
    for name, given in counts.items():
        if given not in (1, count):
            raise ValueError(f"{name} has {given} ages, and {longest} has {count}")
    return keys.first_age + np.arange(count)


def _at_age(keys: Keys, ages: Array, said: Said) -> dict[str, Any]:
    """By AssessedStock's names, and `length`."""
    length = life_history.lengths(keys, ages, said)
    maturity = keys.maturity or life_history.ogive(keys, "maturity", length, said)
    selectivity = keys.selectivity or life_history.ogive(keys, "selectivity", length, said)
    weight: Any = keys.stock_weight_kg
    if length is not None and weight is None:
        weight = life_history.weights(keys, length, said)
    if length is not None and selectivity is None:
        selectivity = maturity
        said.assumptions.append("Selectivity is not given, so we assume that it equals maturity.")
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

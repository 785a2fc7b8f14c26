"""A short TOML file of values at age, for a stock with no history."""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import choice, flag, integer, number, numbers
from baranov.formats import AssessedStock, Stated, StockReader, read_toml
from baranov_stockfile.recruitment import CURVES

_Values = tuple[float, ...]


@attrs.frozen
class _Keys:
    """The file's keys, checked as a component's parameters are."""

    first_age: int = integer(1, ge=0, le=100, help="The age of recruits")
    natural_mortality: _Values = numbers(ge=0, le=100, help="Per year")
    maturity: _Values = numbers(ge=0, le=1, help="The share that spawn")
    selectivity: _Values = numbers(ge=0, help="Scaled to a peak of 1")
    stock_weight_kg: _Values = numbers(ge=0, help="At the start of the year")
    catch_weight_kg: _Values | None = numbers(None, ge=0, help="In the catch")
    spawning_weight_kg: _Values | None = numbers(None, ge=0, help="At spawning")
    spawning_time: float | None = number(None, ge=0, le=1, help="A fraction of the year")
    recruitment_lag: int | None = integer(None, ge=0, le=100, help="Years from spawning")
    recruitment: str = choice("beverton-holt", options=tuple(CURVES), help="The curve")
    steepness: float | None = number(None, gt=0.2, le=5, help="Of that curve")
    recruitment_sd: float | None = number(None, ge=0, le=3, help="Of log recruits")
    recruitment_autocorrelation: float | None = number(None, gt=-1, lt=1, help="Of log recruits")
    recruits_unfished: float | None = number(None, gt=0, le=1e20, help="Thousands")
    ssb_unfished: float | None = number(None, gt=0, le=1e20, help="Tonnes")
    start_depletion: float | None = number(None, ge=0.01, le=1, help="SSB over unfished SSB")
    plus_group: bool | None = flag(None, help="Whether the oldest fish live on")


class ValuesAtAge(StockReader):
    name: ClassVar[str] = "values at age (TOML)"

    def recognises(self, path: Path, start: str) -> bool:
        key = re.search(r"^[ \t]*natural_mortality[ \t]*=", start, re.MULTILINE | re.IGNORECASE)
        return bool(key) or path.suffix.lower() == ".toml"

    def read(self, path: Path) -> AssessedStock:
        keys = _checked(read_toml(path))
        lists = {
            "natural_mortality": keys.natural_mortality,
            "maturity": keys.maturity,
            "selectivity": keys.selectivity,
            "stock_weight_kg": keys.stock_weight_kg,
            "catch_weight_kg": keys.catch_weight_kg or keys.stock_weight_kg,
            "spawning_weight_kg": keys.spawning_weight_kg or keys.stock_weight_kg,
        }
        longest = max(lists, key=lambda name: len(lists[name]))
        ages = len(lists[longest])
        for name, values in lists.items():
            if len(values) not in (1, ages):
                raise ValueError(f"{name} has {len(values)} ages, and {longest} has {ages}")
        m, maturity, selectivity, stock, catch, spawning = (
            np.broadcast_to(values, ages) for values in lists.values()
        )
        shared = attrs.fields_dict(Stated).keys() & attrs.fields_dict(_Keys).keys()
        return AssessedStock(
            first_age=keys.first_age,
            fishing_mortality=selectivity,
            natural_mortality=m,
            maturity=maturity,
            stock_weight=stock,
            catch_weight=catch,
            spawning_weight=spawning,
            spawning_time=keys.spawning_time,
            recruitment_lag=keys.recruitment_lag,
            stated=Stated(**{name: getattr(keys, name) for name in shared}),
            source="values at age, with no history",
        )


def _checked(given: dict[str, Any]) -> _Keys:
    fields = attrs.fields_dict(_Keys)
    if "model" in given:
        raise ValueError("this is an experiment, and not a stock. `baranov run` runs it.")
    for key in given:
        if key not in fields:
            near = get_close_matches(key, fields, n=1)
            hint = f"Did you mean '{near[0]}'?" if near else f"The keys are: {', '.join(fields)}."
            raise ValueError(f"unknown key '{key}'. {hint}")
    required = [name for name, field in fields.items() if field.default is attrs.NOTHING]
    if missing := [name for name in required if name not in given]:
        raise ValueError(f"it needs values for {', '.join(missing)}")
    if ("recruits_unfished" in given) == ("ssb_unfished" in given):
        raise ValueError("it needs one of recruits_unfished (thousands) and ssb_unfished (tonnes)")
    return _Keys(**given)

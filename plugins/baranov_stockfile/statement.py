"""What an assessment says beyond a table by year and age, as a file that goes with the table."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov import InputError, formats
from baranov.formats import AssessedStock, read_text
from baranov_stockfile.readers.pooling import values_of

_IN_THE_TABLE = ("first_year", "first_age", "spawning_time", "recruitment_lag", "sexes", "source")


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        fields = attrs.asdict(value, recurse=False)
        given = {name: _plain(each) for name, each in fields.items() if each is not None}
        return {"record": type(value).__name__, **given}
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()}
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_rebuilt, value))
    if not isinstance(value, dict):
        return value
    if value.keys() == {"array"}:
        return np.array(value["array"], dtype=np.float64)
    fields = {name: _rebuilt(each) for name, each in value.items()}
    if "record" not in fields:
        return fields
    record = getattr(formats, name := fields.pop("record"))
    if not attrs.has(record):
        raise ValueError(f"there is no record '{name}'")
    return record(**fields)


def text_of(stock: AssessedStock) -> str:
    """All but the values at age and the file's series, which an edited table would not match."""
    stock = attrs.evolve(stock, stated=attrs.evolve(stock.stated, spawning_biomass=None))
    left_out = {*_IN_THE_TABLE, *values_of(stock)}
    fields = {n: v for n, v in attrs.asdict(stock, recurse=False).items() if n not in left_out}
    fields["fleets_by_sex"] = {name: sex.fleets for name, sex in stock.sexes.items()}
    fields["years"] = stock.years[[0, -1]].tolist()
    lines = (f" {json.dumps(name)}: {json.dumps(_plain(each))}" for name, each in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def with_statement(stock: AssessedStock, path: Path) -> AssessedStock:
    try:
        return _joined(stock, read_text(path))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"'{path}' does not go with this table, or is damaged ({error}). Write it again with "
            "`baranov import --out`, or leave `statement` out to fit a curve to the table."
        ) from None


@lru_cache(maxsize=16)
def _joined(stock: AssessedStock, text: str) -> AssessedStock:
    fields = _rebuilt(json.loads(text))
    if fields.pop("years") != tuple(stock.years[[0, -1]]):
        raise ValueError("their years differ")
    if (ahead := fields["stated"].future) is not None and len(ahead.ages) != len(stock.ages):
        raise ValueError("their ages differ")
    fleets = fields.pop("fleets_by_sex")
    sexes = {n: attrs.evolve(sex, fleets=fleets.get(n, ())) for n, sex in stock.sexes.items()}
    for name in ("assumptions", "warnings"):
        fields[name] = list(dict.fromkeys((*fields[name], *getattr(stock, name))))
    return attrs.evolve(stock, **fields, sexes=sexes)

"""Conditions such as `rule.max_f<=0.5` or `model.productivity=low,high`. None is run as code."""

import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError, unknown
from baranov.results.statistics import STATISTICS

Where: TypeAlias = str | Sequence[str] | Mapping[str, Any] | None
"""Conditions as text, or a dict of the value or list of values that each column must have."""

ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def _path_ends(words: Sequence[str]) -> list[str]:
    """A column of input files has only the end of each path, but a full path picks one too."""
    paths = [re.split(r"[/\\]", word) for word in words if re.match(r"(\w:)?[/\\]", word)]
    return ["/".join(parts[start:]) for parts in paths for start in range(1, len(parts))]


@attrs.frozen
class Condition:
    name: str
    relation: str
    values: Sequence[str]

    def __str__(self) -> str:
        return f"{self.name}{self.relation}{','.join(self.values)}"

    @property
    def number(self) -> float:
        """The one number that the condition compares with."""
        try:
            (text,) = self.values
            value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            value = np.nan
        if not np.isfinite(value):
            raise InputError(f"'{self}' must end in one number, written with a decimal point")
        return value

    def holds(self, column: Any) -> Array:
        """Where it holds in a pandas column."""
        numeric = column.dtype.kind in "if"
        if self.relation in ORDERS:
            if not numeric:
                raise InputError(f"'{self}': {self.name} is not a number; use = or !=")
            return np.asarray(ORDERS[self.relation](column.to_numpy(float), self.number))
        words = [value.lower() for value in self.values]
        equal = column.isna().to_numpy() & ("none" in words)
        if numeric:
            for word in (word for word in words if word != "none"):
                number = Condition(self.name, self.relation, [word]).number
                equal |= np.isclose(column.to_numpy(float), number, rtol=1e-9, atol=0)
        else:
            # A label may itself contain commas.
            text = column.astype(str).str.lower().str.replace(r"\s*,\s*", ",", regex=True)
            equal |= text.isin([*words, ",".join(words), *_path_ends(words)]).to_numpy()
        return np.asarray(equal if self.relation == "=" else ~equal)


def parse(where: Where) -> list[Condition]:
    if isinstance(where, Mapping):
        listed = {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
        where = [f"{key}={','.join(map(str, values))}" for key, values in listed.items()]
    conditions = []
    for text in [where] if isinstance(where, str) else where or ():
        match = re.fullmatch(r"\s*(.+?)\s*(<=|>=|!=|==|=|<|>)\s*(\S.*?)\s*", text)
        if match is None:
            raise InputError(
                f"cannot read the condition '{text}'. Write it as in \"rule.max_f<=0.5\", with the "
                "quotes, so that the shell leaves < and > alone"
            )
        values = [value.strip() for value in match[3].split(",")]
        conditions.append(Condition(match[1], match[2].replace("==", "="), values))
    return conditions


def resolve(what: str, name: str, known: Sequence[str]) -> str:
    """The known name that is meant, in any letter case, and with or without its `kind.`."""
    if name in known:
        return name
    word = name.strip().lower()
    found = [k for k in known if k.lower() == word] or [k for k in known if k.endswith(f".{word}")]
    if len(found) > 1:
        raise InputError(f"'{name}' could be {' or '.join(found)}")
    if not found:
        raise InputError(unknown(what, name, known))
    return found[0]


def statistic_named(name: str) -> str:
    return resolve("statistic", name, STATISTICS)


def matching(cells: Any, conditions: Sequence[Condition]) -> Array:
    """Where all conditions hold in a table of cells. There must be some."""
    chosen = np.ones(len(cells), bool)
    for condition in conditions:
        column = cells[resolve("column", condition.name, list(cells.columns))]
        holds = chosen & condition.holds(column)
        if not holds.any():
            present = [str(value) for value in column[chosen].dropna().unique()]
            listed = ", ".join(present[:20]) + (", ..." if len(present) > 20 else "")
            raise InputError(f"no cell has {condition}. The values there are: {listed or 'none'}")
        chosen = holds
    return chosen

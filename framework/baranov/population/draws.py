"""Parameters that have a value for each replicate: from a distribution, or from a table."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError, unknown
from baranov.formats.layout import read_table
from baranov.formats.table import column_key
from baranov.interfaces.parameters import Parameter, existing_file, make_field
from baranov.interfaces.run import Run

_FORMS = {"uniform": "[lowest, highest]", "normal": "[mean, sd]", "lognormal": "[median, cv]"}
_ALLOWED = ", ".join(f"{{ {name} = {values} }}" for name, values in _FORMS.items())
_LEAST_SHARE = 1e-4
_LABELS = frozenset(
    {"x", "1", "unnamed_0", "row", "draw", "iter", "iteration", "chain", "replicate", "lp"}
    | {"note", "notes", "remarks", "comment", "comments"}
)
"""Columns that R, pandas, samplers and people add to a table of draws."""

Limits = Mapping[str, tuple[float, float]]
"""The least and most of each parameter that can be drawn."""


def _distribution(given: Any) -> dict[str, tuple[float, float]]:
    if not isinstance(given, Mapping) or len(given) != 1:
        raise InputError(f"give one of {_ALLOWED}")
    ((name, values),) = given.items()
    if name not in _FORMS:
        raise InputError(unknown("distribution", name, _FORMS))
    values = values.tolist() if isinstance(values, np.ndarray) else values
    pair = isinstance(values, list | tuple) and len(values) == 2
    if not pair or not all(isinstance(v, int | float) and math.isfinite(v) for v in values):
        raise InputError(f"{name} takes two numbers, {_FORMS[name]}, not {values!r}")
    a, b = map(float, values)
    if (b < a if name == "uniform" else b < 0) or (name == "lognormal" and a <= 0):
        raise InputError(f"{name} = {list(values)} is not a valid {_FORMS[name]}")
    return {name: (a, b)}


def _read(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return existing_file(given)
    checked = {}
    for name, value in given.items():
        try:
            checked[name] = _distribution(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return checked or None


def draws_field() -> Any:
    help = (
        "A value of parameters for each replicate, as in { steepness = { uniform = [0.6, 0.9] } }"
        ". Or a table with a column for each parameter, whose rows the replicates take in turn"
    )
    allowed = f"the path of a table, or for each parameter one of {_ALLOWED}"
    return make_field(None, _read, Parameter(help=help, form="path", allowed=allowed))


def _parameter(given: str, limits: Limits) -> str:
    for name in limits:
        if column_key(name) == column_key(given):
            return name
    raise InputError(unknown("numeric parameter", given, limits))


def read_columns(path: Path, limits: Limits) -> dict[str, Array]:
    """A table of joint draws, in which each column is a parameter or only labels the rows."""
    table = read_table(path, (), optional=limits)
    columns = {}
    kept = [key for key in table.columns if key not in _LABELS or key in map(column_key, limits)]
    for key in kept or table.columns:
        try:
            name = _parameter(key, limits)
        except InputError as error:
            raise table.error(f"{error} Rename the column, or remove it.", column=key) from None
        columns[name] = table.numbers(key, minimum=limits[name][0], maximum=limits[name][1])
    return columns


@attrs.frozen
class _Truncated:
    """A distribution, cut to a parameter's limits."""

    form: str
    a: float
    b: float
    low: float
    high: float

    def _on_normal_scale(self) -> tuple[float, float, float, float]:
        """The mean, the sd, and the shares of the distribution below each limit."""
        mean, sd, limits = self.a, self.b, [self.low, self.high]
        if self.form == "lognormal":
            mean, sd = math.log(self.a), math.sqrt(math.log1p(self.b**2))
            limits = [math.log(limit) if limit > 0 else -math.inf for limit in limits]
        below = [math.erfc((mean - limit) / (sd * math.sqrt(2))) / 2 for limit in limits]
        return mean, sd, below[0], below[1]

    @property
    def share_kept(self) -> float:
        if self.b == (self.a if self.form == "uniform" else 0):
            return float(self.low <= self.a <= self.high)
        if self.form == "uniform":
            return (min(self.b, self.high) - max(self.a, self.low)) / (self.b - self.a)
        _, _, below, up_to = self._on_normal_scale()
        return up_to - below

    def quantile(self, chance: Array) -> Array:
        if self.form == "uniform":
            low, high = max(self.a, self.low), min(self.b, self.high)
            return np.asarray(low + chance * (high - low))
        if not self.b:
            return np.full(chance.shape, self.a)
        from scipy.special import ndtri

        mean, sd, below, up_to = self._on_normal_scale()
        values = mean + sd * ndtri(np.clip(below + chance * (up_to - below), 1e-16, 1 - 1e-16))
        return np.clip(np.exp(values) if self.form == "lognormal" else values, self.low, self.high)


@attrs.frozen(eq=False)
class Draws:
    """A model's checked `draws`. It holds a table's values, since a worker may lack the file."""

    distributions: Mapping[str, _Truncated] = attrs.field(factory=dict)
    columns: Mapping[str, Array] = attrs.field(factory=dict)

    @classmethod
    def of_distributions(cls, given: Mapping[str, Any], limits: Limits) -> "Draws":
        found = {}
        for key, distribution in given.items():
            name, ((form, values),) = _parameter(key, limits), distribution.items()
            found[name] = _Truncated(form, values[0], values[1], *limits[name])
            if found[name].share_kept < _LEAST_SHARE:
                raise InputError(
                    f"{name}: {form} = {list(values)} lies outside the parameter's limits of "
                    f"{limits[name][0]:g} and {limits[name][1]:g}. Move it between them"
                )
        return cls(distributions=found)

    def values(self, run: Run) -> dict[str, Array]:
        """By parameter, a value for each replicate."""
        rows = np.array(run.replicates)
        return {name: column[rows % len(column)] for name, column in self.columns.items()} | {
            name: distribution.quantile(run.draw(f"draws of {name}", lambda rng: rng.random()))
            for name, distribution in self.distributions.items()
        }

    def in_words(self) -> list[str]:
        sentences = [
            f"Each replicate draws its {name} from a {d.form} distribution with "
            f"{_FORMS[d.form]} = [{d.a:g}, {d.b:g}]"
            + (
                f", of which {1 - d.share_kept:.0%} is beyond its limits and left out."
                if d.share_kept < 0.995
                else "."
            )
            for name, d in self.distributions.items()
        ]
        rows, names = max(map(len, self.columns.values()), default=0), ", ".join(self.columns)
        table = f"Replicates take their {names} from the {rows:,} rows of a table, in turn."
        return sentences + [table] * bool(rows)

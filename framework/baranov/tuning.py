"""Finding the value of a parameter at which a metric meets a target."""

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov import api
from baranov.arrays import Array
from baranov.catalog.building import Builder
from baranov.catalog.catalog import current
from baranov.errors import InputError, RunError
from baranov.experiment import nested, overrides
from baranov.experiment.design import design
from baranov.experiment.document import Document, Source, load
from baranov.results import conditions
from baranov.results.grid import Grid

_GRID = 9
_TOLERANCE = 1e-4
"""Of the width of the range."""


@attrs.frozen(kw_only=True)
class Tuned:
    """What `tune` found. Metrics are averaged over the operating models, by any `weights`."""

    parameter: str
    """The one that was varied."""
    metric: str
    """The one that has the target."""
    target: float
    """The value that its mean was to have."""
    reached: bool
    """Whether some value in the range meets the target."""
    value: float | None
    """None if the target is out of reach."""
    nearest: float
    """The value that came closest, which `achieved` and `fresh` are for."""
    achieved: float
    """The metric on the replicates of the search."""
    se: float
    """The standard error of `achieved`."""
    fresh: float
    """The metric on replicates that played no part in the search."""
    fresh_se: float
    """The standard error of `fresh`."""
    tried: list[tuple[float, float]]
    """Each value that was tried, with its metric, from the lowest value up."""


def _one_rule(builder: Builder, content: dict[str, Any], vary: str) -> None:
    """Keep only the rule that `vary` names by its label, if it does."""
    head, parameter = overrides.split_key(content, vary)
    rules = content.get("rule", [])
    named = [t for t in rules if str(t.get("label", t.get("use"))).strip().lower() == head]
    if head != "rule" and named:
        content["rule"] = rules = named
    if len(rules) > 1:
        labels = [str(t.get("label", builder.split("rule", t)[0].name)) for t in rules]
        raise InputError(
            f"tuning needs one rule, and the experiment has {', '.join(labels)}. "
            f"Choose one by its label, as in --vary {labels[0]}.{parameter}"
        )


class _Search:
    """Every value meets the same futures, so the metric is a plain function of it."""

    def __init__(self, document: Document, vary: str, **options: Any) -> None:
        self._document, self._vary, self._options = document, vary, options
        self.tried: dict[float, Array] = {}

    def measure(self, value: float, **changes: Any) -> Array:
        """The metric's mean and standard error."""
        settings = {self._vary: value, "keep": ["replicates"], **changes}
        results = api.run(self._document, set=settings, **self._options)
        if results.manifest["counts"]["failed_cells"]:
            raise RunError(f"the run failed at {self._vary} = {value:g}")
        grid, labels = Grid(results), results.metrics
        return np.array([grid.average("mean", labels).item(), grid.average_errors(labels).item()])

    def __call__(self, value: float) -> float:
        if value not in self.tried:
            self.tried[value] = self.measure(value)
        return float(self.tried[value][0])


def _narrow(search: _Search, target: float, low: float, high: float, whole: bool) -> None:
    """Close in on the target, which lies between the metric's values at `low` and `high`."""
    from scipy.optimize import brentq

    if not whole:
        brentq(
            lambda x: search(x) - target, low, high, xtol=_TOLERANCE * (high - low) * (_GRID - 1)
        )
    while whole and high - low > 1:
        middle = (low + high) // 2
        same_side = (search(middle) > target) == (search(low) > target)
        low, high = (middle, high) if same_side else (low, middle)


def _plateau_edge(search: _Search, target: float, values: list[float], whole: bool) -> float:
    """Where the metric leaves the target, when it sits on it for a stretch, as a risk of 0 does."""
    on = [search(value) == target for value in values]
    logging.getLogger("baranov").warning(
        "more than one value may meet the target; this is at their edge"
    )
    if all(on):
        return values[-1]
    leaves = [i for i in range(len(on) - 1) if on[i] and not on[i + 1]]
    inside, outside = (leaves[0], leaves[0] + 1) if leaves else (on.index(True), on.index(True) - 1)
    kept, lost = values[inside], values[outside]
    while abs(kept - lost) > (1 if whole else _TOLERANCE * (values[-1] - values[0])):
        middle = (kept + lost) // 2 if whole else (kept + lost) / 2
        kept, lost = (middle, lost) if search(middle) == target else (kept, middle)
    return kept


def tune(
    experiment: Source,
    *,
    vary: str,
    between: Sequence[float],
    target: str | Mapping[str, float],
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    set: api.Settings = None,
    workers: int | None = None,
    registry: str | Path | None = None,
) -> Tuned:
    """Find where a metric meets its target, as in target="p_overfished=0.1", vary="rule.max_f".

    It tries nine evenly spaced values, narrows the first pair that brackets the target, and checks
    the answer on the replicates of the next seed.
    """
    goals = conditions.parse(target)
    if len(goals) != 1 or goals[0].relation != "=":
        raise InputError("give one target, as in --target p_overfished=0.1")
    if len(between) != 2:
        raise InputError(f"between needs two different numbers, not {list(between)}")
    label, aim, (low, high) = goals[0].name, goals[0].number, sorted(between)
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"between needs two different numbers, not {low:g} and {high:g}")
    if "." not in vary:
        raise InputError(f"give the parameter with its kind, as in --vary rule.{vary}")
    catalog = current(registry)
    document = load(experiment, catalog)
    builder, content = Builder(catalog, document.folder), document.content
    overrides.apply(
        builder, content, api.changes(set, replicates=replicates, years=years, seed=seed)
    )
    _one_rule(builder, content, vary)
    listed = (t for t in content.get("metrics", []) if t.get("label", t.get("use")) == label)
    content["metrics"] = [next(listed, {"use": label})]
    content.pop("objectives", None)

    made = design(document, {vary: low}, catalog)
    design(document, {vary: high}, catalog)
    if made.shape[2] > 1:
        raise InputError(
            f"tuning needs one rule, and this one is swept into {made.shape[2]:,} settings. "
            "Fix its other parameters with --set"
        )
    name = vary.rpartition(".")[2].lower()
    whole = any(
        (p.form if n.lower() == name else nested.form_at(p.record, [name])) == "integer"
        for e in made.builder.used
        for n, p in e.parameters.items()
        if n.lower() in vary.lower().split(".")
    )

    search = _Search(document, vary, workers=workers)
    with catalog.active():
        grid = np.linspace(low, high, _GRID)
        values = np.unique(grid.round() if whole else grid).tolist()
        sides = np.sign([search(value) - aim for value in values])
        if np.isnan(sides).all():
            raise RunError(f"{label} is undefined at every value of {vary} that was tried")
        crossings = np.flatnonzero(sides[:-1] * sides[1:] < 0)
        if len(crossings) > 1:
            logging.getLogger("baranov").warning(f"{label} meets the target more than once")
        if len(crossings):
            _narrow(search, aim, values[crossings[0]], values[crossings[0] + 1], whole)
        best = min(
            search.tried, key=lambda value: np.nan_to_num(abs(search(value) - aim), nan=np.inf)
        )
        if not len(crossings) and (sides == 0).any():
            best = _plateau_edge(search, aim, values, whole)
        fresh = search.measure(best, seed=made.size.seed + 1)
    reached = bool(len(crossings) or (sides == 0).any())
    return Tuned(
        parameter=vary,
        metric=label,
        target=aim,
        reached=reached,
        value=best if reached else None,
        nearest=best,
        achieved=search(best),
        se=float(search.tried[best][1]),
        fresh=float(fresh[0]),
        fresh_se=float(fresh[1]),
        tried=[(value, search(value)) for value in sorted(search.tried)],
    )

"""Components that differ only in numbers, as one whose parameters are arrays over lanes."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import attrs
import cloudpickle
import numpy as np

from baranov.arrays import read_only
from baranov.frozen import with_fields
from baranov.interfaces.limits import limits_of
from baranov.interfaces.parameters import parameter_of


@lru_cache(maxsize=64)
def _fields(kind: Any) -> list[tuple[str, bool, bool]]:
    return [(f.name, parameter_of(f).per_lane, f.init) for f in attrs.fields(kind)]


def lane_fields(rule: Any) -> list[str]:
    """Its numeric parameters, and the floats that it worked out from them."""
    return [
        name
        for name, per_lane, given in _fields(rule.__class__)
        if (value := getattr(rule, name, None)) is not None
        and not isinstance(value, tuple)
        and (per_lane or (not given and isinstance(value, float)))
    ]


def structure_of(rule: Any) -> Any:
    """All of a rule that cannot differ between the lanes of a pass."""
    limits = sorted(limits_of(rule).items())
    in_arrays = lane_fields(rule) + ["limits"] * bool(limits)
    keys = tuple((key, isinstance(value, float) or value) for key, value in limits)
    rest = tuple(
        getattr(rule, n, None) for n, _, _ in _fields(rule.__class__) if n not in in_arrays
    )
    structure = (tuple(in_arrays), keys, rest, tuple(rule.needs), tuple(rule.provides))
    with suppress(TypeError):
        hash(structure)
        return structure
    with suppress(Exception):
        return cloudpickle.dumps(structure)
    return id(rule)


def in_lanes(rules: Sequence[Any], replicates: int) -> Any:
    """One rule whose numeric parameters are arrays over the lanes of all `rules`."""
    values: dict[str, Any] = {}
    for name in lane_fields(rules[0]):
        values[name] = np.repeat([getattr(rule, name) for rule in rules], replicates)
        values[name].flags.writeable = False
    if limits := limits_of(rules[0]):
        numeric = (key for key, value in limits.items() if isinstance(value, float))
        arrays = {key: np.repeat([r.limits[key] for r in rules], replicates) for key in numeric}
        values["limits"] = {**limits, **arrays}
    return with_fields(rules[0], **values)


def _numbers(assessment: Any) -> list[str]:
    if not vars(type(assessment)).get("takes_arrays"):
        return []
    return [name for name in lane_fields(assessment) if name != "data_lag"]


def assessments_suit(first: Any, second: Any) -> bool:
    """Whether they can share a pass."""
    if first is second:
        return True
    if type(first) is not type(second) or (numbers := _numbers(first)) != _numbers(second):
        return False
    others = (name for name, _, _ in _fields(first.__class__) if name not in numbers)
    return (
        bool(numbers)
        and first.is_exact == second.is_exact
        and all(getattr(first, name) == getattr(second, name) for name in others)
    )


def side_by_side(assessments: Sequence[Any], lanes: int) -> Any:
    """One for assessments that suit each other, each over so many lanes."""
    values = {name: [getattr(a, name) for a in assessments] for name in _numbers(assessments[0])}
    differing = {n: read_only(np.repeat(v, lanes)) for n, v in values.items() if len(set(v)) > 1}
    return with_fields(assessments[0], **differing)

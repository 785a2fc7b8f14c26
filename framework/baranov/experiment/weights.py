"""Weights on operating models, as users write them."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from baranov.errors import InputError, unknown

Weights: TypeAlias = str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None
"""Such as "model=base:3", {"model=base": 3} or [{"where": "model=base", "weight": 3}]."""

_KEYS = ("where", "weight")
_FORMS = 'Write --weight "model=base:3", or in a file [{ where = "model=base", weight = 3 }]'


def _from_text(text: str) -> dict[str, Any]:
    where, _, weight = text.rpartition(":")
    try:
        return {"where": where.strip(), "weight": float(weight)}
    except ValueError:
        raise InputError(
            f"the weight '{text}' must end in a colon and a number with a decimal point. {_FORMS}"
        ) from None


def _conditions(where: Any) -> Any:
    """As text, or a list of texts that must all hold."""
    if isinstance(where, Mapping):
        listed = {k: v if isinstance(v, list | tuple) else [v] for k, v in where.items()}
        where = [f"{key}={','.join(map(str, values))}" for key, values in listed.items()]
    texts = list(where) if isinstance(where, list | tuple) else [where]
    if not texts or not all(isinstance(text, str) and text.strip() for text in texts):
        raise InputError(f"a weight needs a condition that picks its operating models. {_FORMS}")
    return texts if len(texts) > 1 else texts[0]


def _checked(given: Any) -> dict[str, Any]:
    table = _from_text(given) if isinstance(given, str) else given
    if not isinstance(table, Mapping):
        raise InputError(f"cannot read the weight {given!r}. {_FORMS}")
    for key in table:
        if key not in _KEYS:
            raise InputError(f"weights: {unknown('key', key, _KEYS)}")
    where, weight = _conditions(table.get("where")), table.get("weight")
    is_number = isinstance(weight, numbers.Real) and not isinstance(weight, bool)
    if weight is None or not (is_number and 0 <= weight < math.inf):
        raise InputError(f"the weight of {where} must be a number of at least 0, not {weight!r}")
    return {"where": where, "weight": float(weight)}


def read_weights(given: Any) -> list[dict[str, Any]]:
    """Each weight as a table of `where` and `weight`."""
    if isinstance(given, Mapping) and not given.keys() & set(_KEYS):
        given = [{"where": where, "weight": weight} for where, weight in given.items()]
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return [_checked(item) for item in listed]

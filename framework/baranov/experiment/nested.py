"""Values inside a parameter that is a table or a list, each named by a path with dots.

An entry of a list is named by its `name` or `what`, or by its place from 1, as in
`changes.natural_mortality.factor` and `changes.1.factor`.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from baranov.errors import InputError, unknown
from baranov.interfaces.parameters import parameter_of
from baranov.interfaces.tables import item_names

Route = tuple[str | int, ...]
"""The keys and the places from 0 that lead to a value."""


class NoSuchEntry(InputError):
    """A path names an entry that this list does not have."""


def is_sweep(value: Any) -> bool:
    return isinstance(value, Mapping) and bool(value.keys() & {"each", "step"})


def sweeps_within(value: Any, route: Route = ()) -> Iterator[tuple[Route, Any]]:
    if is_sweep(value):
        yield route, value
    elif isinstance(value, Mapping | list | tuple):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from sweeps_within(inner, (*route, key))


def replaced(value: Any, route: Route, new: Any) -> Any:
    """A copy with another value at the end of the route."""
    if not route:
        return new
    changed: Any = dict(value) if isinstance(value, Mapping) else list(value)
    changed[route[0]] = replaced(value[route[0]], route[1:], new)
    return changed


def leaves(value: Any, path: str) -> dict[str, Any]:
    """The innermost values, by path. A list of numbers counts as one value."""
    if isinstance(value, Mapping):
        parts: Any = value.items()
    elif isinstance(value, list | tuple) and all(isinstance(item, Mapping) for item in value):
        parts = zip(item_names(value), value, strict=True)
    else:
        return {path: value}
    return {p: leaf for key, inner in parts for p, leaf in leaves(inner, f"{path}.{key}").items()}


def form_at(record: Any, words: Sequence[str]) -> str:
    """What kind of value a path ends at, where `record` declares the keys of the tables."""
    fields = attrs.fields_dict(record) if record else {}
    if words[-1] in fields:
        return parameter_of(fields[words[-1]]).form
    return "list" if words[-1] in ("uniform", "normal", "lognormal") else "number"


def _place(items: Sequence[Any], word: str) -> int:
    names = item_names(items)
    if word.isdigit() and 1 <= int(word) <= len(items):
        return int(word) - 1
    if word not in names:
        choices = {*names, *map(str, range(1, len(items) + 1))}
        raise NoSuchEntry(unknown("entry", word, choices))
    return names.index(word)


def assigned(value: Any, words: Sequence[str], new: Any, *, adding: str = "") -> Any:
    """A copy with `new` at a path. With `adding`, a list gains the entry, under that key."""
    if not words:
        return copy.deepcopy(new)
    if is_sweep(value) and isinstance(value.get("each"), list | tuple):
        return {"each": [assigned(each, words, new, adding=adding) for each in value["each"]]}
    word, rest = words[0], words[1:]
    if isinstance(value, list | tuple):
        taken = word.isdigit() or any(
            isinstance(v, Mapping) and v.get(adding) == word for v in value
        )
        items = [*value, {adding: word}] if adding and not taken else list(value)
        place = _place(items, word)
        items[place] = assigned(items[place], rest, new)
        return items
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{value!r} is not a table, so it has no '{word}'")
    return {**(value or {}), word: assigned((value or {}).get(word), rest, new)}

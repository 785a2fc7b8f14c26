"""Parameters that are tables, such as a model's `changes`.

An attrs class of ordinary parameters declares the keys. The value stays plain data, with only the
keys that the user gave, so that it can be stored, swept and set key by key.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from baranov.errors import InputError, unknown
from baranov.interfaces.parameters import REQUIRED, Parameter, make_field

_NAMING_KEYS = ("name", "what")


def item_names(items: Sequence[Any]) -> list[str]:
    """What each table of a list is called: its `name` or `what` if that is unique, or its place."""
    own = [
        next((item[key] for key in _NAMING_KEYS if key in item), None)
        if isinstance(item, Mapping)
        else None
        for item in items
    ]
    return [
        name.strip().lower() if isinstance(name, str) and own.count(name) == 1 else str(place)
        for place, name in enumerate(own, 1)
    ]


def called(items: Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """Each table of a list, after what messages call it."""
    for place, (name, item) in enumerate(zip(item_names(items), items, strict=True), 1):
        yield f"entry {place}" + (f" ({name})" if name != str(place) else ""), item


def checked_table(record: Any, given: Any) -> dict[str, Any]:
    """The given keys, each as its field takes it."""
    fields = attrs.fields_dict(record)
    if not isinstance(given, Mapping):
        raise InputError(f"it must be a table with keys among {', '.join(fields)}, not {given!r}")
    given = {str(key).strip().lower(): value for key, value in given.items()}
    for key in given.keys() - fields.keys():
        raise InputError(unknown("key", key, fields))
    if missing := [
        n for n, field in fields.items() if field.default is REQUIRED and n not in given
    ]:
        raise InputError(f"it needs a value for {' and '.join(missing)}")
    made = record(**given)
    return {name: value for name in given if (value := getattr(made, name)) is not None}


def table(record: Any, *, help: str) -> Any:
    """An optional table with the keys of `record`."""
    allowed = f"a table with the keys {', '.join(attrs.fields_dict(record))}"
    described = Parameter(help=help, form="table", allowed=allowed, record=record)
    return make_field(None, lambda given: checked_table(record, given), described)


def tables(record: Any, *, help: str, words: Sequence[str] = ()) -> Any:
    """A list of tables with the keys of `record`, or one of `words`. One table is a list of one."""

    def read(given: Any) -> Any:
        if isinstance(given, str) and given.strip().lower() in (*words, "none"):
            return () if given.strip().lower() == "none" else given.strip().lower()
        items = given if isinstance(given, list | tuple) else [] if given is None else [given]
        checked = []
        for name, item in called(items):
            try:
                checked.append(checked_table(record, item))
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        return tuple(checked)

    allowed = f"a list of tables with the keys {', '.join(attrs.fields_dict(record))}"
    allowed += "".join(f', or "{word}"' for word in words)
    return make_field((), read, Parameter(help=help, form="table", allowed=allowed, record=record))

"""Frozen records that are made without their checks."""

import copy
from typing import Any, TypeVar

T = TypeVar("T")


def with_fields(record: T, /, **values: Any) -> T:
    """A copy with other values. Unlike `attrs.evolve`, it converts and checks nothing.

    That suits values which have been checked already, or are arrays where a number is declared.
    """
    return _filled(copy.copy(record), values)


def with_only(kind: type[T], /, **values: Any) -> T:
    """A record with just these fields, for a class that works out the rest when they are read."""
    return _filled(object.__new__(kind), values)


def _filled(record: T, values: dict[str, Any]) -> T:
    for name, value in values.items():
        object.__setattr__(record, name, value)
    return record

"""Copies of frozen records."""

import copy
from typing import Any, TypeVar

T = TypeVar("T")


def with_fields(record: T, /, **values: Any) -> T:
    """A copy with other values. Unlike `attrs.evolve`, it converts and checks nothing.

    That suits values which have been checked already, or are arrays where a number is declared.
    """
    changed = copy.copy(record)
    for name, value in values.items():
        object.__setattr__(changed, name, value)
    return changed

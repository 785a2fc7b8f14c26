"""Parameters that joined a base class after a release.

A plugin written earlier may use such a name for a parameter, a constant or a method of its own.
Its own use wins, and the framework then acts as if the new parameter were left at its default.
"""

import inspect
from collections import ChainMap
from functools import lru_cache
from typing import Any

import attrs

from baranov.interfaces.parameters import Parameter, parameter_of


def late(field: Any) -> Any:
    """Mark a field, as made by `number` or its like."""
    field.metadata[Parameter] = attrs.evolve(field.metadata[Parameter], inherited_late=True)
    return field


class _OwnMember:
    """A subclass's member, kept in front of the inherited parameter that would replace it."""

    def __init__(self, member: Any) -> None:
        self._member = member

    def __get__(self, instance: Any, owner: type) -> Any:
        bind = getattr(self._member, "__get__", None)
        return self._member if bind is None else bind(instance, owner)

    def __set__(self, instance: Any, value: Any) -> None:
        pass


def keep_own_members(cls: Any) -> None:
    """Call this as a subclass is made. attrs makes it a second time, without these members."""
    if "__attrs_attrs__" not in vars(cls):
        annotated, own = inspect.get_annotations(cls), dict(getattr(cls, "_own_members", {}))
        mixins = [base for base in cls.__mro__ if not attrs.has(base)]
        members = ChainMap(*(dict(vars(each)) for each in (cls, *mixins)))
        inherited = (
            field for base in cls.__bases__ if attrs.has(base) for field in attrs.fields(base)
        )
        for field in inherited:
            if parameter_of(field).inherited_late and field.name in members:
                member, hint = members[field.name], str(annotated.get(field.name, "ClassVar"))
                if "ClassVar" in hint and type(member).__name__ != "_CountingAttr":
                    own[field.name] = _OwnMember(member)
                    # As an annotated attribute it replaces the inherited field, and its checks.
                    cls.__annotations__[field.name] = Any
        cls._own_members = own
    for name, member in cls._own_members.items():
        setattr(cls, name, member)


def is_parameter(cls: Any, name: str) -> bool:
    return name not in getattr(cls, "_own_members", ())


@lru_cache(maxsize=256)
def _late_names(cls: Any) -> frozenset[str]:
    late = (field.name for field in attrs.fields(cls) if parameter_of(field).inherited_late)
    return frozenset(name for name in late if is_parameter(cls, name))


def late_value(component: Any, name: str, default: Any = None) -> Any:
    """The value of a late parameter, or `default` if the component has its own use for the name."""
    return getattr(component, name) if name in _late_names(component.__class__) else default

"""Warning of a setting that can have no effect."""

from collections.abc import Iterable

import attrs

from baranov.interfaces.component import Component


def set_in_vain(component: Component, names: Iterable[str], reason: str) -> list[str]:
    """A warning for each of these parameters that is not at its default."""
    fields = attrs.fields_dict(type(component))
    return [
        f"{name} has no effect on '{component.name}', {reason}"
        for name in names
        if getattr(component, name) != fields[name].default
    ]

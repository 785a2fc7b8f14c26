"""A component as users meet it: a name, a class, and the defaults that a preset gave it."""

import inspect
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import attrs

from baranov.errors import InputError, unknown
from baranov.interfaces.component import KINDS, Component, Preset
from baranov.interfaces.driver import driver
from baranov.interfaces.late_parameters import is_parameter
from baranov.interfaces.limits import check_limits, limits_of
from baranov.interfaces.parameters import REQUIRED, Parameter, parameter_of

RESERVED = ("use", "label", "skip_invalid", "exclude", "window")
"""Keys that an experiment reads itself, and so cannot name a parameter."""


def key_of(name: str) -> str:
    """The form in which names are compared."""
    return name.strip().lower().replace("_", "-")


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Entry:
    """One line of the catalog."""

    name: str
    component: type[Component]
    summary: str
    plugin: str = ""
    citation: str = ""
    preset: Mapping[str, Any] = attrs.field(factory=dict)
    preset_assumes: frozenset[str] = frozenset()
    formerly: tuple[str, ...] = ()
    default_for: tuple[str, ...] = ()
    gives_way: bool = False
    """Bundled since the first release, so that another component of its name is found first."""

    @classmethod
    def of_class(cls, component: Any, plugin: str = "", citation: str = "") -> Self:
        """Check that a class can serve as a component."""
        if not (
            isinstance(component, type)
            and issubclass(component, Component)
            and getattr(component, "kind", None) in KINDS
        ):
            raise InputError(f"{component!r} is not a component; subclass baranov.Rule or its like")
        title = component.__name__
        if missing := sorted(component.__abstractmethods__):
            raise InputError(f"{title} must define {' and '.join(missing)}")
        own = vars(component)
        has_fields = any(type(value).__name__ == "_CountingAttr" for value in own.values())
        if has_fields and "__attrs_attrs__" not in own:
            raise InputError(f"{title} has parameters, so it needs the decorator @attrs.frozen")
        for field in attrs.fields(component):
            if field.alias in RESERVED:
                raise InputError(f"{title} cannot have a parameter named '{field.alias}'")
        return cls(
            name=own.get("name") or title.lower(),
            component=component,
            summary=inspect.cleandoc(component.__doc__ or title).split("\n")[0].rstrip("."),
            plugin=plugin,
            citation=component.citation or citation,
            formerly=tuple(own.get("formerly", ())),
        )

    def with_preset(self, preset: Preset, plugin: str, citation: str) -> Self:
        """This entry under the preset's name and defaults."""
        self.check_keys(preset.parameters)
        return attrs.evolve(
            self,
            name=preset.name,
            summary=preset.summary,
            plugin=plugin,
            citation=preset.citation or citation or self.citation,
            preset={**self.preset, **preset.parameters},
            preset_assumes=self.preset_assumes.difference(preset.parameters).union(preset.assumed),
            formerly=(),
            default_for=tuple(preset.default_for),
        )

    @property
    def names(self) -> list[str]:
        """All that it answers to."""
        return [self.name, *(f"{plugin}:{self.name}" for plugin in (self.plugin, *self.formerly))]

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(key_of, self.names))

    @property
    def kind(self) -> str:
        return self.component.kind

    @cached_property
    def _fields(self) -> "dict[str, attrs.Attribute[Any]]":
        given = (f for f in attrs.fields(self.component) if f.init)
        return {field.alias: field for field in given if is_parameter(self.component, field.name)}

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """By name, with the class's own before those that it inherits."""
        ordered = sorted(
            self._fields.items(),
            key=lambda item: (
                getattr(item[1], "inherited", False),
                parameter_of(item[1]).inherited_late,
            ),
        )
        return {name: parameter_of(field) for name, field in ordered}

    @cached_property
    def _inner_rules(self) -> list[str]:
        return [f.name for f in self._fields.values() if parameter_of(f).kind == "rule"]

    def default(self, name: str) -> Any:
        """A parameter's default, or REQUIRED."""
        default = self.preset.get(name, self._fields[name].default)
        return None if hasattr(default, "takes_self") else default

    @property
    def required(self) -> list[str]:
        return [name for name in self.parameters if self.default(name) is REQUIRED]

    def is_assumed(self, name: str) -> bool:
        """Whether the default is an assumption, and not from the cited source."""
        return name in self.preset_assumes if name in self.preset else self.parameters[name].assumed

    def spelt(self, key: str) -> str:
        """The parameter's own spelling of a key, such as Blim for blim."""
        return (
            key
            if key in self._fields
            else next((n for n in self._fields if n.lower() == key.lower()), key)
        )

    def check_keys(self, keys: Mapping[str, Any]) -> None:
        for key in keys:
            if key not in self.parameters:
                raise InputError(unknown("parameter", key, [*self.parameters, *RESERVED[:2]]))

    def checked(self, name: str, value: Any) -> Any:
        """One value, as that parameter alone would take it."""
        converter = self._fields[name].converter
        if isinstance(converter, attrs.Converter):
            return converter.converter(value, self._fields[name])  # type: ignore[attr-defined]
        return value

    def build(self, values: Mapping[str, Any]) -> Any:
        """Make the component. Components among `values` must already be built."""
        try:
            made = self.component(**{**self.preset, **values})
            if self.kind == "model":
                driver(made).settle()
            elif self.kind == "rule":
                check_limits(made)
                for name in self._inner_rules:
                    if limits_of(getattr(made, name)):
                        raise InputError(f"{name}: put `limits` on the outer rule, not within it")
        except ValueError as error:
            raise InputError(str(error)) from None
        return made

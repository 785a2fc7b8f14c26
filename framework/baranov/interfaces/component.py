"""What the six kinds of component have in common."""

import inspect
from abc import ABC
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs

from baranov.interfaces.late_parameters import keep_own_members

AXES = ("model", "assessment", "rule")
"""A cell has one of each. Cells are numbered from 0, with the rule changing fastest."""

COMPANIONS = ("predator", "economics")
"""A cell has all of these. Their settings lie on the axis of the models."""

KINDS = (*AXES, *COMPANIONS, "metric")


@attrs.frozen
class Component(ABC):
    """A frozen attrs class whose fields are its parameters and whose docstring describes it.

    Check one parameter against another in `__attrs_post_init__`, and raise ValueError. The
    properties below may be replaced by plain class attributes.
    """

    kind: ClassVar[str]
    """Its section in an experiment: model, assessment, rule, predator, economics or metric."""
    name: ClassVar[str] = ""
    """What experiments call it: lower case, with hyphens (underscores for a metric)."""
    citation: ClassVar[str] = ""
    """The paper to cite. `describe` and the report show it."""
    formerly: ClassVar[Sequence[str]] = ()
    """Plugins that it has moved from, whose `plugin:name` still finds it."""
    cost: ClassVar[float] = 20.0
    """Rough nanoseconds of CPU for one lane and year. It sizes tasks and the estimate of time."""

    def __init_subclass__(cls) -> None:
        keep_own_members(cls)
        # attrs would drop such a value in silence, and keep the parent's default.
        annotated = inspect.get_annotations(cls)
        for field in getattr(super(cls, cls), "__attrs_attrs__", ()):
            value = vars(cls).get(field.name)
            if field.name not in annotated and isinstance(value, int | float | str | tuple | list):
                raise TypeError(
                    f"{cls.__name__}.{field.name} is a parameter, so a new default needs its type, "
                    f"as in `{field.name}: {type(value).__name__} = {value!r}`"
                )

    @classmethod
    def earlier_defaults(cls, results_format: int, given: Mapping[str, Any]) -> Mapping[str, Any]:
        """Defaults that have changed since it ran for a results folder of this format.

        The folder's cells are simulated again with them. `given` has the parameters that its
        experiment set, which are kept.
        """
        return {}

    @property
    def needs(self) -> Sequence[str]:
        """The signals it reads."""
        return ()

    @property
    def provides(self) -> Sequence[str]:
        """The signals it can give."""
        return ()

    def needs_for(self, signal: str) -> Sequence[str]:
        """Further signals that it reads only if some component wants `signal` from it."""
        return ()

    @property
    def assumptions(self) -> Sequence[str]:
        """Sentences on what its author assumed, beyond the parameters marked as assumed."""
        return ()

    @property
    def warnings(self) -> Sequence[str]:
        """Doubts about these settings, for the user to see before the run and with its results."""
        return ()

    def in_words(self) -> Sequence[str]:
        """Plain sentences on what it does with these settings, for the readers of a report.

        Leave out what any rule, assessment or model can have, such as `interval`, `limits`,
        `data_lag` and `changes`: those sentences are added. A subclass may do something else, so
        it does not inherit these words. Without its own it is described by the first line of its
        docstring, and by its parameters.
        """
        return ()


@attrs.frozen(kw_only=True)
class Preset:
    """A component under a new name and with other defaults. `of` may be another plugin's."""

    kind: str
    """That of the component, such as "metric"."""
    name: str
    """What experiments call the preset."""
    of: str
    """The name of the component."""
    summary: str
    """One line, for `list` and `describe`."""
    parameters: Mapping[str, Any] = attrs.field(factory=dict)
    """The new defaults."""
    assumed: Sequence[str] = ()
    """Which of `parameters` are assumptions."""
    citation: str = ""
    """The source of those values."""
    default_for: Sequence[str] = ()
    """For a metric in one stock's own figures: the only models that get it without asking."""

"""Fields of components: each has a check, a unit and a line of help.

Every maker takes the default first; leave it out to make the parameter required. A default of None
makes it optional, which an experiment file writes as "none". `assumed=True` marks a default that is
the component author's assumption, not a value from the cited source.
"""

import math
import numbers as number_types
import operator
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from baranov.errors import InputError, unknown

REQUIRED: Any = attrs.NOTHING

Form = Literal["number", "integer", "flag", "text", "list", "path", "component", "table", "other"]


@attrs.frozen(kw_only=True)
class Parameter:
    """What users are told about a parameter, and how experiments treat it."""

    help: str
    form: Form
    allowed: str
    unit: str = ""
    assumed: bool = False
    per_lane: bool = False
    by_year: bool = False
    """Whether a number may be a list instead, with a value for each year."""
    kind: str = ""
    limits: tuple[float, float] = (-math.inf, math.inf)
    """The least and the most that a number may be."""
    record: Any = None
    """For a table or a list of tables, the attrs class whose fields are the keys."""
    inherited_late: bool = False
    """Added to a base class after a release, so that a subclass's own use of the name wins."""


def parameter_of(field: "attrs.Attribute[Any]") -> Parameter:
    """Describe any attrs field, including a plain one such as `limit: float = 0.5`."""
    described = field.metadata.get(Parameter)
    if isinstance(described, Parameter):
        return described
    plain_number = field.type in (float, "float")
    return Parameter(
        help="", form="number" if plain_number else "other", allowed="", per_lane=plain_number
    )


def make_field(default: Any, read: Callable[[Any], Any], parameter: Parameter) -> Any:
    def convert(value: Any, field: "attrs.Attribute[Any]") -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if default is None and (
            value is None or (isinstance(value, str) and _word(value) == "none")
        ):
            return None
        try:
            return read(value)
        except _Refused as refusal:
            unit = f" ({parameter.unit})" if parameter.unit.startswith("x ") else ""
            raise InputError(
                f"{field.name}{unit} must be {parameter.allowed}, not {value!r}{refusal}"
            ) from None
        except ValueError as error:
            raise InputError(f"{field.name}: {error}") from None

    return attrs.field(
        default=default,
        kw_only=True,
        converter=attrs.Converter(convert, takes_field=True),
        metadata={Parameter: parameter},
    )


class _Refused(Exception):
    """The value is not among those allowed."""


def _word(text: str) -> str:
    return text.strip().lower()


_LIMITS = {
    "ge": (operator.ge, "at least"),
    "gt": (operator.gt, "above"),
    "le": (operator.le, "at most"),
    "lt": (operator.lt, "below"),
}


def _bounded(noun: str, **limits: float | None) -> tuple[Callable[[Any], float], str]:
    given = [(*_LIMITS[name], limit) for name, limit in limits.items() if limit is not None]

    def read(value: Any) -> float:
        if isinstance(value, str):
            raise _Refused(". Write numbers without quotes, and with a decimal point")
        if isinstance(value, bool) or not isinstance(value, number_types.Real):
            raise _Refused
        if not math.isfinite(value) or not all(holds(value, limit) for holds, _, limit in given):
            raise _Refused
        return float(value)

    words = " and ".join(f"{word} {limit:,.10g}" for _, word, limit in given)
    return read, f"{noun}, {words}" if words else noun


def number(
    default: float | None = REQUIRED,
    *,
    help: str,
    unit: str = "",
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    assumed: bool = False,
    per_lane: bool = True,
    by_year: bool = False,
) -> Any:
    """A number. In a running rule it is an array over lanes, unless `per_lane` is False.

    With `by_year` it may also be a list of numbers, which is kept as a tuple.
    """
    noun = "a number or a list of them by year" if by_year else "a number"
    one, allowed = _bounded(noun, ge=ge, gt=gt, le=le, lt=lt)

    def read(value: Any) -> float | tuple[float, ...]:
        listed = by_year and isinstance(value, list | tuple) and len(value) > 0
        return tuple(map(one, value)) if listed else one(value)

    lowest = math.nextafter(gt, math.inf) if gt is not None else -math.inf if ge is None else ge
    highest = math.nextafter(lt, -math.inf) if lt is not None else math.inf if le is None else le
    described = Parameter(
        help=help,
        form="number",
        allowed=allowed,
        unit=unit,
        assumed=assumed,
        per_lane=per_lane,
        by_year=by_year,
        limits=(lowest, highest),
    )
    return make_field(default, read, described)


def integer(
    default: int | None = REQUIRED,
    *,
    help: str,
    unit: str = "",
    ge: int | None = None,
    le: int | None = None,
    assumed: bool = False,
    per_lane: bool = True,
) -> Any:
    """A whole number. In a running rule it is an array over lanes, unless `per_lane` is False."""
    bounded, allowed = _bounded("a whole number", ge=ge, le=le)

    def read(value: Any) -> int:
        if not bounded(value).is_integer() or abs(value) >= 2**63:
            raise _Refused
        return int(value)

    described = Parameter(
        help=help, form="integer", allowed=allowed, unit=unit, assumed=assumed, per_lane=per_lane
    )
    return make_field(default, read, described)


def numbers(
    default: Sequence[float] | None = REQUIRED,
    *,
    help: str,
    unit: str = "",
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    assumed: bool = False,
) -> Any:
    """A list of numbers, kept as a tuple. One number is a list of one."""
    each, allowed = _bounded("a list of numbers", ge=ge, gt=gt, le=le)

    def read(value: Any) -> tuple[float, ...]:
        return tuple(map(each, value if isinstance(value, list | tuple) else [value]))

    described = Parameter(help=help, form="list", allowed=allowed, unit=unit, assumed=assumed)
    return make_field(default, read, described)


def choice(
    default: str | None = REQUIRED, *, options: Sequence[str], help: str, assumed: bool = False
) -> Any:
    """One of a few words, in any letter case."""
    by_word = {_word(option): option for option in options}

    def read(value: Any) -> str:
        if not isinstance(value, str) or _word(value) not in by_word:
            raise InputError(unknown("value", value, options))
        return by_word[_word(value)]

    described = Parameter(help=help, form="text", allowed=" or ".join(options), assumed=assumed)
    return make_field(default, read, described)


def _instance_of(*types: type) -> Callable[[Any], Any]:
    def read(value: Any) -> Any:
        if not isinstance(value, types):
            raise _Refused
        return value

    return read


def flag(default: bool | None = REQUIRED, *, help: str, assumed: bool = False) -> Any:
    """True or false."""
    described = Parameter(help=help, form="flag", allowed="true or false", assumed=assumed)
    return make_field(default, _instance_of(bool), described)


def text(default: str | None = REQUIRED, *, help: str) -> Any:
    """Any text, such as the name of a signal."""
    return make_field(default, _instance_of(str), Parameter(help=help, form="text", allowed="text"))


def existing_file(value: Any) -> Path:
    file = Path(_instance_of(str, Path)(value)).expanduser().resolve()
    if not file.is_file():
        raise InputError(f"there is no file '{file}'")
    return file


def path(default: None = REQUIRED, *, help: str) -> Any:
    """A file that must exist. In an experiment file it is relative to that file."""

    return make_field(
        default, existing_file, Parameter(help=help, form="path", allowed="the path of a file")
    )


def component(default: str = REQUIRED, *, kind: str, help: str) -> Any:
    """Another component: a name, or a table with `use` and parameters. Experiments build it."""

    def read(value: Any) -> Any:
        if isinstance(value, str | Mapping):
            raise InputError(f"pass the {kind} itself, as made by baranov.create({value!r})")
        if getattr(value, "kind", None) != kind:
            raise _Refused
        return value

    allowed = f"the name of a {kind}, or a table with `use` and its parameters"
    return make_field(
        default, read, Parameter(help=help, form="component", allowed=allowed, kind=kind)
    )


def custom(
    default: Any = REQUIRED,
    *,
    read: Callable[[Any], Any],
    allowed: str,
    help: str,
    unit: str = "",
    assumed: bool = False,
) -> Any:
    """Anything else, such as a table.

    `read` checks the user's value, raises ValueError if it is wrong, and returns it as plain data
    (numbers, text, tuples, dicts) that it would accept again.
    """
    described = Parameter(help=help, form="other", allowed=allowed, unit=unit, assumed=assumed)
    return make_field(default, read, described)

"""The parameter by which a rule or an assessment names the surveys that it reads."""

from collections.abc import Sequence
from typing import Any

from baranov.interfaces.parameters import custom


def _read(value: Any) -> tuple[str, ...]:
    names = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise ValueError(f'give a name, or a list such as ["spring", "autumn"], not {value!r}')
    if len(set(index_signals(names))) < len(names):
        raise ValueError("a survey is named twice")
    return names


def survey_names(help: str) -> Any:
    """An optional parameter that holds the name of a survey, or several, as a tuple."""
    return custom(
        None,
        read=_read,
        allowed="the name of a survey, or a list of names",
        help=f"{help}. By default the model's first named survey, or else biomass_index",
    )


def index_signals(names: Sequence[str] | None) -> tuple[str, ...]:
    """The signals of these surveys, or of the model's main one.

    >>> index_signals(["spring", "biomass_index"]), index_signals(None)
    (('spring_index', 'biomass_index'), ('main_index',))
    """
    return tuple(f"{name.removesuffix('_index')}_index" for name in names or ["main"])

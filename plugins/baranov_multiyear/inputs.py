"""What users type for CVs, policies and lists of numbers."""

import json
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

from baranov import InputError, biology

Numbers: TypeAlias = float | str | Iterable[float | str]
"""One number or several: a list, or text with commas between them."""

MOST_YEARS = 50
HIGHEST_CV = 3.0


def _items(name: str, given: Any) -> list[Any]:
    if hasattr(given, "tolist"):
        given = given.tolist()
    if isinstance(given, str):
        given = given.split(",")
    items = list(given) if isinstance(given, Iterable) else [given]
    if not items:
        raise InputError(f"{name} needs at least one value")
    return items


def amount(name: str, given: Any) -> float:
    """A finite number that is not negative."""
    try:
        value = float(given) if isinstance(given, str | Real) else math.nan
    except ValueError:
        value = math.nan
    if isinstance(given, bool) or not 0 <= value < math.inf:
        raise InputError(f"{name} must be a number, at least 0, not {given!r}")
    return abs(value)


def amounts(name: str, given: Numbers) -> list[float]:
    """One or more finite numbers that are not negative."""
    return [amount(name, item) for item in _items(name, given)]


def read_years(given: Any) -> int:
    """The number of years in a plan."""
    if isinstance(given, bool) or given not in range(1, MOST_YEARS + 1):
        raise InputError(f"years must be a whole number from 1 to {MOST_YEARS}, not {given!r}")
    return int(given)


def read_cv(given: Any, name: str = "cv") -> float:
    """One CV, as a fraction or as text such as "60%"."""
    text = str(given).strip()
    percent = text.endswith("%")
    try:
        cv = float(text.removesuffix("%")) / (100 if percent else 1)
    except ValueError:
        cv = math.nan
    if 0.001 <= cv <= HIGHEST_CV:
        return cv
    if not percent and HIGHEST_CV < cv <= 100 * HIGHEST_CV:
        raise InputError(
            f"{name} {cv:g} would be a CV of {cv:,.0%}. Did you mean {cv / 100:g}, or {cv:g}%?"
        )
    raise InputError(
        f"{name} must be a number from 0.001 to {HIGHEST_CV:g}, written like 0.6 or 60%, "
        f"not {given!r}"
    )


def read_cvs(given: Numbers, years: int, name: str = "cv") -> list[float]:
    """A CV for each year, from one for all of them or one for each."""
    cvs = [read_cv(item, name) for item in _items(name, given)]
    if len(cvs) not in (1, years):
        each = f", or one for each of the {years} years" if years > 1 else " for the one year"
        raise InputError(f"{name} lists {len(cvs)} values. Give one{each}")
    return cvs * (years // len(cvs))


def read_policy(given: Any) -> biology.Policy:
    """A policy's name, a constant P*, or points of [status, P*]; any of them may be text."""
    if isinstance(given, str) and not given.strip()[:1].isalpha():
        try:
            given = json.loads(given) if "[" in given else float(given)
        except ValueError:
            given = None
    try:
        return biology.read_policy(given)
    except InputError as error:
        raise InputError(f"policy: {error}") from None

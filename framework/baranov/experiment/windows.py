"""The years that metrics read."""

from collections.abc import Mapping, Sequence
from typing import Any

from baranov.errors import InputError
from baranov.interfaces.run import Run


def _counted(year: int, runs: Sequence[Run]) -> int:
    found = {run.counted(year) for run in runs}
    if len(found) > 1:
        firsts = ", ".join(map(str, sorted({run.first_year or 0 for run in runs})))
        raise InputError(
            f"{year} is a calendar year, and the models start in different years ({firsts}). "
            "Count years from 1, or give the models one `first_year`"
        )
    return found.pop()


def window(given: Any, runs: Sequence[Run]) -> tuple[int, int]:
    """The first and last years, counted from 1. `runs` has the calendar of each model."""
    years = runs[0].years
    if isinstance(given, Mapping) and given.keys() == {"last"} and type(given["last"]) is int:
        given = [max(years - given["last"] + 1, 1), years]
    if isinstance(given, Mapping) and given.keys() == {"first"} and type(given["first"]) is int:
        given = [1, min(given["first"], years)]
    if not (isinstance(given, list | tuple) and [type(year) for year in given] == [int, int]):
        raise InputError(
            f"window must be [first year, last year], {{ first = N }} or {{ last = N }}, "
            f"not {given!r}"
        )
    try:
        first, last = (_counted(year, runs) for year in given)
    except InputError as error:
        raise InputError(f"window {list(given)}: {error}") from None
    if not 1 <= first <= last <= years:
        ends = (1, years) if [first, last] == list(given) else map(runs[0]._named, (1, years))
        raise InputError(
            "window {0} must run forwards and lie within years {1} to {2}. Change `years`, or the "
            "window, as in --window {1} {2}".format(list(given), *ends)
        )
    return first, last

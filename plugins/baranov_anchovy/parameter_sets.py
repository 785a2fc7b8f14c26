"""Sets of stock-recruitment parameters: a user's own, or ours in place of the paper's posterior.

At the default spread, the middle 90% of our sets have steepness 0.30 to 0.35, unfished SSB 550,000
to 890,000 t, sigma_r 0.63 to 1.02 and rho -0.04 to 0.42.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from baranov import Array, biology
from baranov.formats import Table, read_table
from baranov_anchovy.life_history import SPAWNERS_PER_RECRUIT

DEFAULT_SETS = 100
MOST_SIGMA_R = 3.0
MOST_SSB = 1e12

_SIZES = {"r0": SPAWNERS_PER_RECRUIT, "ssb_unfished": 1.0}
"""The columns that can give the size of the stock, and the tonnes of spawners for one unit."""
_ALIASES = {
    "h": "steepness",
    **dict.fromkeys(("recruits_unfished", "r0 (thousands)"), "r0"),
    **dict.fromkeys(("ssb0", "ssb0 (t)", "ssb_unfished (t)"), "ssb_unfished"),
    "\N{GREEK SMALL LETTER SIGMA}_r": "sigma_r",
    "\N{GREEK SMALL LETTER RHO}": "rho",
}


class Draw(NamedTuple):
    """One parameter set."""

    steepness: float
    ssb_unfished: float
    sigma_r: float
    rho: float


def beverton_holt(draws: Sequence[Draw]) -> biology.BevertonHolt:
    """The stock-recruitment curves, with one lane for each set."""
    ssb_unfished = np.array([draw.ssb_unfished for draw in draws])
    return biology.BevertonHolt(
        steepness=[draw.steepness for draw in draws],
        ssb_unfished=ssb_unfished,
        recruits_unfished=ssb_unfished / SPAWNERS_PER_RECRUIT,
    )


def spread_around(centre: Draw, spread: float) -> tuple[Draw, ...]:
    """A fixed Latin hypercube, normal with sd `spread` on scales that keep each value in range.

    The scales are logit((steepness - 0.2) / 0.8), log(ssb_unfished), log(sigma_r) and atanh(rho).
    """
    shifts = [spread * NormalDist().inv_cdf((i + 0.5) / DEFAULT_SETS) for i in range(DEFAULT_SETS)]
    draws = []
    for i in range(DEFAULT_SETS):
        # These strides visit every stratum once, and leave no correlation above 0.06.
        a, b, c, d = (shifts[(50 + i * stride) % DEFAULT_SETS] for stride in (29, 31, 67, 73))
        above_least = (centre.steepness - 0.2) * math.exp(a)
        draws.append(
            Draw(
                steepness=0.2 + 0.8 * (above_least / (above_least + (1 - centre.steepness))),
                ssb_unfished=centre.ssb_unfished * math.exp(b),
                sigma_r=centre.sigma_r * math.exp(c),
                rho=math.tanh(math.atanh(centre.rho) + d),
            )
        )
    return tuple(draws)


def has_whole_sets(path: Path) -> bool:
    """Whether a table is meant to give whole sets, and not just a parameter or two."""
    columns = set(read_table(path, optional=(*Draw._fields, *_SIZES), aliases=_ALIASES).columns)
    return "r0" in columns or len(columns.intersection(Draw._fields)) > 2


def read_sets(path: Path) -> tuple[tuple[Draw, ...], list[str]]:
    """The rows of steepness, sigma_r, rho, and r0 or ssb_unfished; and the other columns' names."""
    table = read_table(path, ("steepness", "sigma_r", "rho"), optional=_SIZES, aliases=_ALIASES)
    columns = (
        _between(table, "steepness", 0.2, 1.0, highest_allowed=True),
        _ssb_unfished(table),
        table.numbers("sigma_r", minimum=0, maximum=MOST_SIGMA_R),
        _between(table, "rho", -1.0, 1.0),
    )
    unused = [name for name in table.columns if name not in (*Draw._fields, *_SIZES)]
    return tuple(Draw(*row) for row in np.column_stack(columns).tolist()), unused


def _between(
    table: Table, column: str, lowest: float, highest: float, highest_allowed: bool = False
) -> Array:
    values = table.numbers(column)
    wrong = (values <= lowest) | (values > highest if highest_allowed else values >= highest)
    if wrong.any():
        row, limit = int(wrong.argmax()), "at most" if highest_allowed else "below"
        message = f"it must be above {lowest:g} and {limit} {highest:g}, not {values[row]:.10g}"
        raise table.error(message, row, column)
    return values


def _ssb_unfished(table: Table) -> Array:
    given = {
        column: tonnes * _between(table, column, 0.0, MOST_SSB / tonnes)
        for column, tonnes in _SIZES.items()
        if column in table
    }
    if not given:
        raise table.error(
            "the header has no column 'r0' (unfished recruits, in thousands) "
            "or 'ssb_unfished' (tonnes). The table needs one of them."
        )
    first, *others = given.values()
    if others and (differs := ~np.isclose(first, others[0], rtol=0.01, atol=0)).any():
        row = int(differs.argmax())
        raise table.error(
            f"this many thousand recruits make {first[row]:,.0f} t of unfished spawners, but the "
            f"table says {others[0][row]:,.0f} t. Correct or remove one of the two columns.",
            row,
            "r0",
        )
    return first

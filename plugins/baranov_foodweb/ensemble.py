"""A scenario on many drawn webs, on all cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import attrs
import loky
import numpy as np

from baranov import Array, InputError
from baranov_foodweb.drawing import KEPT_WITHIN, SETTLING_YEARS, Assumptions, draw_rates, settle
from baranov_foodweb.dynamics import Stalled
from baranov_foodweb.scenarios import Scenario
from baranov_foodweb.web import Web

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
MOST_DRAWS, MOST_WORKERS = 1_000_000, 256
_BATCH = 50


@attrs.frozen(kw_only=True, eq=False)
class Ensemble:
    """What a scenario did to the webs that were kept."""

    groups: list[str]
    changes: Array
    """`(web, group)`: the change in production, where 0.1 is a gain of 10%."""
    draws: int
    kept: int
    unfinished: int
    """Draws that are missing from `changes` though they were not rejected."""

    def quantiles(self) -> Array:
        """`(group, quantile)`, in the order of QUANTILES."""
        return np.asarray(np.quantile(self.changes, list(QUANTILES.values()), axis=0).T)


class _Outcome(NamedTuple):
    kept: bool
    rejected: bool
    change: Array | None


def _outcome(
    web: Web, scenario: Scenario, assumptions: Assumptions, seed: int, draw: int
) -> _Outcome:
    member = None
    try:
        member = settle(draw_rates(web, assumptions, seed, draw))
        change = None if member is None else scenario.change(web, member)
    except Stalled:
        return _Outcome(kept=member is not None, rejected=False, change=None)
    return _Outcome(kept=member is not None, rejected=member is None, change=change)


def perturb(
    web: Web,
    scenario: Scenario,
    draws: int = 32_000,
    *,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    workers: int | None = None,
    advance: Callable[[float], None] = lambda draws: None,
) -> Ensemble:
    """Run the scenario on each drawn web that is kept or, with no draws, on the balanced web.

    `advance` is told of draws as they finish. The result does not depend on `workers`.
    """
    assumptions = assumptions or Assumptions()
    workers = min(int(loky.cpu_count()), MOST_WORKERS) if workers is None else workers
    for name, value, least, most in (
        ("draws", draws, 0, MOST_DRAWS),
        ("workers", workers, 1, MOST_WORKERS),
        ("seed", seed, 0, 2**63 - 1),
    ):
        if not least <= value <= most:
            raise InputError(f"{name} must be from {least} to {most:,}, not {value}")
    title = scenario.describe(web)

    def batch(first: int) -> list[_Outcome]:
        numbers = range(first, min(first + _BATCH, draws))
        return [_outcome(web, scenario, assumptions, seed, draw) for draw in numbers]

    outcomes = []
    if draws == 0:
        outcomes = [_Outcome(True, False, scenario.change(web, assumptions.balanced(web)))]
    # Threads will do, as the integrator releases the interpreter's lock.
    with ThreadPoolExecutor(workers) as pool:
        try:
            for finished in pool.map(batch, range(0, draws, _BATCH)):
                outcomes += finished
                advance(len(finished))
        finally:
            pool.shutdown(cancel_futures=True)

    kept = sum(outcome.kept for outcome in outcomes)
    changes = [outcome.change for outcome in outcomes if outcome.change is not None]
    if not kept:
        raise InputError(
            f"none of the {draws:,} drawn webs kept every group within a factor of "
            f"{KEPT_WITHIN:,.0f} for {SETTLING_YEARS} years. Draw more, or narrow the spreads"
        )
    if not changes:
        raise InputError(f"with {title}, the web grows without bound. Try a smaller change")
    return Ensemble(
        groups=web.living_groups,
        changes=np.array(changes),
        draws=draws,
        kept=kept,
        unfinished=sum(not outcome.rejected for outcome in outcomes) - len(changes),
    )

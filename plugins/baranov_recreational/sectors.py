"""One year's commercial fleet and anglers, as fleets that share one total mortality.

The commercial F that lands the quota is solved with the anglers' deaths in that total. Each
sector's F stops at the stock's `max_f`, and the catch that this leaves untaken is a shortfall.
"""

from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane, biology
from baranov.biology import AtAge, Fleets, crossing, sum_over_ages
from baranov_recreational.anglers import Rates, ratio


def _stacked(*rows: Array) -> Array:
    return np.stack(np.broadcast_arrays(*rows))


class Tonnes(NamedTuple):
    """What the two sectors kill."""

    commercial: Array
    harvest: Array
    angler_discards: Array


class Outcome(NamedTuple):
    """How the year went."""

    commercial_f: Array
    effort: Array
    """Multiplies the anglers' mortality at age."""
    tonnes: Tonnes
    shortfall: Array


class Sectors:
    """The commercial fleet has the quota, and anglers a fixed F. Each one's F stops at `max_f`.

    `bycatch` is the stock's own fleets, if it has any, as they fish with no quota. The last of
    them stands for both sectors, and the others have fixed Fs.
    """

    def __init__(
        self,
        numbers: Array,
        at_age: AtAge,
        bycatch: Fleets | None,
        anglers: Rates,
        commercial_discards: PerLane,
        max_f: float,
    ) -> None:
        self._numbers, self._at_age, self._bycatch, self._max_f = numbers, at_age, bycatch, max_f
        self._anglers, self._anglers_kill = anglers, anglers.kept + anglers.discarded
        self._most_effort = ratio(max_f, self._anglers_kill.max(axis=0))
        self._commercial_discards, self._other_deaths = (
            commercial_discards,
            at_age.natural_mortality,
        )
        self._fixed: list[Array] = []
        if bycatch is not None and bycatch.rates is not None:
            self._fixed = list(bycatch.rates[:-1])
            self._other_deaths = self._other_deaths + sum(
                killed * f for killed, f in zip(bycatch.killed[:-1], self._fixed, strict=True)
            )

    def _beside(self, effort: Array) -> AtAge:
        """The stock as the commercial fleet meets it, with all other deaths counted in M."""
        deaths = self._other_deaths + self._anglers_kill * effort
        at_age = self._at_age.with_rates(natural_mortality=deaths)
        return at_age if at_age.fleets is None else at_age.with_fleets(None)

    def _tonnes(self, commercial_f: Array, effort: Array, beside: AtAge | None = None) -> Tonnes:
        fished = biology.harvest(self._numbers, beside or self._beside(effort), commercial_f)
        biomass = fished.mean_numbers * self._at_age.catch_weight
        return Tonnes(
            fished.catch,
            sum_over_ages(biomass, self._anglers.kept) * effort,
            sum_over_ages(biomass, self._anglers.discarded) * effort,
        )

    def taking(self, commercial_catch: Array, effort: Array) -> Outcome:
        """With this commercial catch and this effort, as far as the ceiling on F allows."""
        allowed = np.minimum(effort, self._most_effort)
        beside = self._beside(allowed)
        f, shortfall = biology.f_for_catch(self._numbers, beside, commercial_catch, self._max_f)
        tonnes = self._tonnes(f, allowed, beside)
        if (cut := allowed < effort).any():
            missed = sum(self._tonnes(f, effort)[1:]) - sum(tonnes[1:])
            shortfall = shortfall + np.where(cut, np.maximum(missed, 0.0), 0.0)
        return Outcome(f, allowed, tonnes, shortfall)

    def taking_together(self, catch: Array, effort: Array) -> Outcome:
        """Anglers fish as usual, up to this catch, and the commercial fleet takes the rest."""

        def excess(f: Array, effort: Array) -> Array:
            return np.asarray(sum(self._tonnes(f, effort)) - catch)

        most = np.minimum(effort, self._most_effort)
        effort = crossing(lambda effort: excess(np.zeros(1), effort), 0.0, most, halvings=24)
        f = crossing(lambda f: excess(f, effort), 0.0, self._max_f, halvings=24)
        shortfall = np.where(f < self._max_f, 0.0, np.maximum(-excess(f, effort), 0.0))
        return Outcome(f, effort, self._tonnes(f, effort), shortfall)

    def as_one_fleet(self, year: Outcome) -> tuple[Array, AtAge]:
        """The stock's F, and its values at age with the selectivity that goes with that F.

        The sectors have different selectivities, so theirs is the F that would take their joint
        catch with the stock's own. It is above F_MSY just when that catch is above the true OFL.
        """
        at_age, bycatch, catch = self._at_age, self._bycatch, np.asarray(sum(year.tonnes))

        def joint(commercial: Array, anglers: Array, f: Array) -> Array:
            both = commercial * ratio(year.commercial_f, f) + anglers * ratio(year.effort, f)
            return both if (f > 0).all() else np.where(f > 0, both, commercial)

        if bycatch is None:
            f, _ = biology.f_for_catch(self._numbers, at_age, catch, 2 * self._max_f)
            return f, at_age.with_rates(
                selectivity=joint(at_age.selectivity, self._anglers_kill, f)
            )
        own = attrs.evolve(bycatch, fixed=_stacked(*self._fixed, np.zeros(1)))
        rates = own.for_quotas(
            self._numbers, at_age, own.split(catch), 2 * self._max_f + own.fixed_f
        ).rates
        sold, f = at_age.selectivity / (1 + self._commercial_discards), rates[-1]
        killed = _stacked(*bycatch.killed[:-1], joint(at_age.selectivity, self._anglers_kill, f))
        landed = _stacked(*bycatch.landed[:-1], joint(sold, self._anglers.kept, f))
        shortfalls = _stacked(*np.zeros((len(self._fixed), 1)), year.shortfall)
        return attrs.evolve(bycatch, killed=killed, landed=landed).fished(at_age, rates, shortfalls)

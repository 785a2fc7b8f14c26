"""A stock fished by a commercial fleet under a quota, and by anglers under measures."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane, Run, biology
from baranov.biology import AtAge
from baranov.population import Fishing, Population, Stock, WithSignals
from baranov_recreational.anglers import Anglers, Prospects, ratio
from baranov_recreational.measures import DAYS, Ladder, Measures
from baranov_recreational.sectors import Sectors

ADVICE = ("quota", "commercial_quota", "rhl", *Measures._fields)
TRUTH = (
    *("recreational_harvest", "recreational_dead_discards", "recreational_catch"),
    *("recreational_allocation", "commercial_landings", "commercial_dead_discards"),
    *("angler_trips", "angler_compliance", "measures_change", "measures_reversed"),
)
OBSERVATIONS = ("reported_harvest", "known_fishery")
_NO_CHANGES = {"measures_change": np.zeros(1), "measures_reversed": np.zeros(1)}


@attrs.frozen(kw_only=True, eq=False)
class KnownFishery:
    """What managers take as given: the signal `known_fishery`."""

    anglers: Anglers
    """Their model of the anglers, which is not quite the true one."""
    at_msy: Prospects
    """That model on a stock at SSB_MSY, for which the measures of a bin are drawn up."""
    catch_weight: Array
    """The mean weights at age expected next year, which an assessed year's may be far from."""
    usual: Measures
    ladder: Ladder
    commercial_share: PerLane
    commercial_discards: PerLane
    mrip_cv: PerLane
    mrip_lag: int


class Errors(NamedTuple):
    """Multipliers with mean 1, each `(year, replicate)`."""

    effort: Array
    landings: Array
    survey: Array


class Lapses(NamedTuple):
    """How compliance answers to changes in measures."""

    drop: PerLane
    """The share of it that a change takes away."""
    half_life: PerLane
    """The years in which half of what is lost comes back."""

    def after(self, lost: Array, changed: Array) -> Array:
        """The share of compliance that is lost this year, given last year's."""
        return np.asarray(1 - (1 - lost * 0.5 ** (1 / self.half_life)) * (1 - self.drop * changed))


class TwoSectors(Population):
    """Turns advice into the anglers' effort and the commercial catch, which `Sectors` fishes.

    What the rule does not advise is as usual: the usual measures, and `commercial_share` of its
    quota, or of the catch that its F would take.
    """

    def __init__(
        self,
        stock: Stock,
        run: Run,
        max_f: float,
        *,
        known: KnownFishery,
        anglers: Anglers,
        errors: Errors,
        lapses: Lapses,
    ) -> None:
        super().__init__(stock, run, max_f)
        self._known, self._anglers, self._errors, self._lapses = known, anglers, errors, lapses
        self._reports: list[Array] = []
        self._measures = known.usual
        self._direction = self._lost_compliance = np.zeros(1)
        self._outcome: dict[str, Any] = {}
        self._last_known: tuple[AtAge, Array, KnownFishery] | None = None
        self._known_at_first = self._known_in(1)

    def _known_in(self, year: int) -> KnownFishery:
        """With the changes that managers have been told of."""
        means, anglers = self.means_as_told(year), self._known.anglers
        change = np.atleast_1d(self.change_in("selectivity", year, told=True))
        if (last := self._last_known) and last[0] is means and np.array_equal(last[1], change):
            return last[2]
        catchability = anglers.catchability * change[: len(anglers.selectivity)]
        known = attrs.evolve(
            self._known,
            anglers=attrs.evolve(anglers, catchability=catchability),
            catch_weight=means.combined(self._anglers.usual_numbers).catch_weight,
        )
        self._last_known = means, change, known
        return known

    def past(self, year: int) -> Mapping[str, Any]:
        return WithSignals(super().past(year), {"known_fishery": self._known_at_first})

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        _check(advice)
        measures = Measures.of(self._known.usual._asdict() | dict(advice))
        before, self._measures = self._measures if year > 1 else measures, measures
        changed = measures.differ_from(before)
        if np.any(self._lapses.drop):
            self._lost_compliance = self._lapses.after(self._lost_compliance, changed)

        signals = super().step(year, advice)
        if year == 1:
            self._reports = [self._first_rhl(advice, signals["quota"])] * self._known.mrip_lag
        error = self.run.spread(self._errors.survey[year]) * self.reported_share(year)
        self._reports.append(self._outcome["recreational_harvest"] * error)
        seen = {"reported_harvest": self._reports.pop(0), "known_fishery": self._known_in(year)}
        changes = self._changes(before) if changed.any() else _NO_CHANGES
        return WithSignals(signals, self._outcome | changes | seen)

    def _first_rhl(self, advice: Mapping[str, Array], quota: Array) -> Array:
        if "rhl" in advice:
            return advice["rhl"]
        landed = self._known.at_msy.landed_share(self._measures)
        return np.asarray(quota * (1 - self._known.commercial_share) * landed)

    def try_fishing(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        return self.fish(year, at_age, advice)

    def aim_for_profit(self, at_age: AtAge, advice: Mapping[str, Array]) -> Mapping[str, Array]:
        """Anglers sell nothing, so a market bears on the commercial catch alone."""
        return advice

    def fish(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        numbers, known = self.numbers, self._known
        anglers = attrs.evolve(
            self._anglers,
            catchability=self._anglers.catchability * self.change_in("selectivity", year),
            compliance=self._anglers.compliance * (1 - self._lost_compliance),
        )
        self._prospects = anglers.meet(numbers, at_age, numbers)
        rates = self._prospects.rates(self._measures)
        bycatch = at_age.fleets
        if bycatch is not None:  # With no quota to take, only the fleets with a fixed F fish.
            bycatch = super().fish(year, at_age, {**advice, "quota": np.zeros(1)}).at_age.fleets
        sectors = Sectors(numbers, at_age, bycatch, rates, known.commercial_discards, self.max_f)

        effort, quota = self.run.spread(self._errors.effort[year]), advice.get("quota")
        if quota is None:
            quota = biology.catch_at(numbers, at_age, advice["target_f"])
        sought = self._commercial_catch(year, advice, quota)
        sought = self.worth_taking(at_age, sought, 1 / (1 + known.commercial_discards))
        if "committed" in advice:
            year_fished = sectors.taking_together(quota, effort)
        else:
            year_fished = sectors.taking(sought, effort)

        commercial, harvest, discards = year_fished.tonnes
        landed = commercial / (1 + known.commercial_discards)
        directed = commercial + harvest + discards
        self._outcome = {
            "recreational_harvest": harvest,
            "recreational_dead_discards": discards,
            "recreational_catch": harvest + discards,
            "recreational_allocation": (1 - known.commercial_share) * directed,
            "commercial_landings": landed,
            "commercial_dead_discards": landed * known.commercial_discards,
            "angler_trips": rates.trips * year_fished.effort,
            "angler_compliance": anglers.compliance,
        }
        if bycatch is None:
            self._outcome["landings"] = landed + harvest
            self._outcome["discards"] = self._outcome["commercial_dead_discards"] + discards
        return Fishing(*sectors.as_one_fleet(year_fished), year_fished.shortfall, quota)

    def _commercial_catch(self, year: int, advice: Mapping[str, Array], quota: Array) -> Array:
        """The landings and dead discards that the commercial fleet sets out to take."""
        known, error = self._known, self.run.spread(self._errors.landings[year])
        if "commercial_quota" not in advice:
            return np.asarray(quota * known.commercial_share * error)
        landings = advice["commercial_quota"] * advice.get("overage", 1.0) * error
        return np.asarray(landings * (1 + known.commercial_discards))

    def _changes(self, before: Measures) -> dict[str, Array]:
        """How far new measures move harvest, over the larger so that a closure stays finite."""
        new, old = self._prospects.harvest(self._measures), self._prospects.harvest(before)
        direction = np.sign(new - old)
        reversal = direction * self._direction < 0
        self._direction = np.where(direction != 0, direction, self._direction)
        return {
            "measures_change": ratio(np.abs(new - old), np.maximum(new, old)),
            "measures_reversed": reversal.astype(np.float64),
        }


def _check(advice: Mapping[str, Array]) -> None:
    for name in (name for name in ADVICE if name in advice):
        values, most = advice[name], DAYS if name == "season" else np.finfo(float).max
        if not (values.min() >= 0 and values.max() <= most):
            wrong = values[~((values >= 0) & (values <= most))]
            raise ValueError(f"the rule advised {name} = {wrong[0]:g}")

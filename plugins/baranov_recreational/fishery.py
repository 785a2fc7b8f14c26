"""A stock fished by a commercial fleet under a quota, and by anglers under measures."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from baranov import Array, Run, biology
from baranov.biology import AtAge, crossing, sum_over_ages
from baranov.population import Fishing, Population, Stock, WithSignals
from baranov_recreational.anglers import Anglers, Prospects, ratio
from baranov_recreational.measures import DAYS, Ladder, Measures

ADVICE = ("quota", "commercial_quota", "rhl", *Measures._fields)
TRUTH = (
    *("recreational_harvest", "recreational_dead_discards", "recreational_catch"),
    *("recreational_allocation", "commercial_landings", "commercial_dead_discards"),
    *("angler_trips", "measures_change", "measures_reversed"),
)
OBSERVATIONS = ("reported_harvest", "known_fishery")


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
    commercial_share: float
    commercial_discards: float
    mrip_cv: float
    mrip_lag: int


class TwoSectors(Population):
    """Anglers' F follows from their measures. Commercial F is then solved with theirs in Z.

    The two have different selectivities, so the year's `f` is the F that would take their total
    catch with the stock's own selectivity. It is above F_MSY just when catch is above the true OFL.
    """

    def __init__(
        self,
        stock: Stock,
        run: Run,
        max_f: float,
        *,
        known: KnownFishery,
        anglers: Anglers,
        effort_sd: float,
        commercial_sd: float,
    ) -> None:
        super().__init__(stock, run, max_f)
        self._known, self._anglers = known, anglers
        self._effort_error = run.lognormal("angler effort", effort_sd)
        self._landings_error = run.lognormal("commercial landings", commercial_sd)
        self._survey_error = run.lognormal("harvest survey", np.sqrt(np.log1p(known.mrip_cv**2)))
        self._reports: list[Array] = []
        self._measures: Measures | None = None
        self._direction = np.zeros(1)
        self._extras: dict[str, Any] = {}

    def past(self, year: int) -> Mapping[str, Any]:
        return WithSignals(super().past(year), {"known_fishery": self._known})

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        signals = super().step(year, advice)
        self._extras |= self._changes(self._prospects, Measures.of(advice))
        if year == 1:
            self._reports = [advice["rhl"]] * self._known.mrip_lag
        error = self.run.spread(self._survey_error[year])
        self._reports.append(
            self._extras["recreational_harvest"] * error * self.reported_share(year)
        )
        known = attrs.evolve(self._known, catch_weight=signals["known_catch_weight"])
        seen = {"reported_harvest": self._reports.pop(0), "known_fishery": known}
        return WithSignals(signals, self._extras | seen)

    def fish(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        numbers, known, spread = self.numbers, self._known, self.run.spread
        measures = _checked(advice)
        self._prospects = self._anglers.meet(numbers, at_age, numbers)
        rates = self._prospects.rates(measures)
        killed = rates.kept + rates.discarded
        effort = np.minimum(spread(self._effort_error[year]), ratio(self.max_f, killed.max(axis=0)))

        if "committed" in advice:
            effort = self._within(advice["quota"], at_age, killed, effort)
            f, shortfall = self._commercial_rest(advice["quota"], at_age, killed * effort)
        else:
            landings = (
                advice["commercial_quota"]
                * advice.get("overage", 1.0)
                * spread(self._landings_error[year])
            )
            beside = at_age.with_rates(natural_mortality=at_age.natural_mortality + killed * effort)
            wanted = landings * (1 + known.commercial_discards)
            f, shortfall = biology.f_for_catch(numbers, beside, wanted, self.max_f)

        commercial = at_age.selectivity * f
        total = commercial + killed * effort
        both = biology.harvest(numbers, at_age.with_rates(selectivity=total), 1.0)
        biomass = both.mean_numbers * at_age.catch_weight
        harvest = sum_over_ages(biomass, rates.kept) * effort
        discards = sum_over_ages(biomass, rates.discarded) * effort
        landed = sum_over_ages(biomass, commercial) / (1 + known.commercial_discards)
        self._extras = {
            "recreational_harvest": harvest,
            "recreational_dead_discards": discards,
            "recreational_catch": harvest + discards,
            "recreational_allocation": (1 - known.commercial_share) * both.catch,
            "commercial_landings": landed,
            "commercial_dead_discards": landed * known.commercial_discards,
            "angler_trips": rates.trips * effort,
        }

        overall, _ = biology.f_for_catch(numbers, at_age, both.catch, 2 * self.max_f)
        selectivity = np.where(overall > 0, ratio(total, overall), at_age.selectivity)
        return Fishing(
            overall, at_age.with_rates(selectivity=selectivity), shortfall, advice["quota"]
        )

    def _within(self, catch: Array, at_age: AtAge, killed: Array, effort: Array) -> Array:
        """Anglers' effort, cut back if they alone would take more than a committed catch."""
        peak = killed.max(axis=0)
        alone = at_age.with_rates(selectivity=ratio(killed, peak))
        most, _ = biology.f_for_catch(self.numbers, alone, catch, self.max_f)
        return np.asarray(np.minimum(effort, ratio(most, peak)))

    def _commercial_rest(self, catch: Array, at_age: AtAge, killed: Array) -> tuple[Array, Array]:
        """The commercial F that brings the catch of both sectors to `catch`, and any shortfall."""

        def excess(f: Array) -> Array:
            both = at_age.with_rates(selectivity=at_age.selectivity * f + killed)
            return np.asarray(biology.catch_at(self.numbers, both, 1.0) - catch)

        f = crossing(excess, 0.0, self.max_f, halvings=24)
        return f, np.where(f < self.max_f, 0.0, np.maximum(-excess(f), 0.0))

    def _changes(self, prospects: Prospects, measures: Measures) -> dict[str, Array]:
        """How far new measures move harvest, over the larger so that a closure stays finite."""
        new, old = prospects.harvest(measures), prospects.harvest(self._measures or measures)
        direction = np.sign(new - old)
        reversal = direction * self._direction < 0
        self._measures = measures
        self._direction = np.where(direction != 0, direction, self._direction)
        return {
            "measures_change": ratio(np.abs(new - old), np.maximum(new, old)),
            "measures_reversed": reversal.astype(np.float64),
        }


def _checked(advice: Mapping[str, Array]) -> Measures:
    for name in ADVICE:
        values, most = advice[name], DAYS if name == "season" else np.finfo(float).max
        wrong = values[~((values >= 0) & (values <= most))]
        if wrong.size:
            raise ValueError(f"the rule advised {name} = {wrong[0]:g}")
    return Measures.of(advice)

"""The dynamics of an age-structured stock."""

from collections import deque
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import biology
from baranov.arrays import Array, PerLane
from baranov.biology import AtAge
from baranov.interfaces.model import Simulation
from baranov.interfaces.run import Run
from baranov.population import noise
from baranov.population.change import Effect
from baranov.population.collapse import Collapse
from baranov.population.past import stacked
from baranov.population.predation import PREDATION, Predation, with_factor
from baranov.population.sampling import observers
from baranov.population.selling import SELLING, Selling, selected_biomass
from baranov.population.stock import Scenario, Stock, Variation
from baranov.population.timeline import Timeline, in_lanes
from baranov.population.year import Surroundings, Year

_ZERO = np.zeros(1)
_SETTLING_ROUNDS = 6
"""Recruits are a small part of the catch, so each round gains two or three digits."""
_MOST_KEPT = 8_000_000
"""The most values of yearly selectivity that are kept for the passes of other rules."""


class Fishing(NamedTuple):
    """What the fishery does in one year."""

    f: Array
    """Fully selected F, for each lane."""
    at_age: AtAge
    """The year's values, with the selectivity of all fleets together."""
    shortfall: Array
    """Tonnes that the ceiling on F left uncaught."""
    quota: Array | None = None
    """None where there was no quota; the catch then stands for it."""


class Population(Simulation):
    """Steps a `Stock` through the years. Override `fish` for another kind of fishery.

    Each year: apply changes and noise, find F, take deaths, spawn, age, and add the recruits.
    """

    def __init__(self, stock: Stock, run: Run, max_f: float) -> None:
        if stock._scenario is None and run._prepare is not None:
            stock = run._prepare(stock, run)
        if len(stock.past.f) < run.past_years:
            raise ValueError(f"the model promises {run.past_years} past years, and has fewer")
        self.stock, self.run, self.max_f = stock, run, max_f
        scenario, self._timeline = stock._scenario or Scenario(), Timeline(stock, run)
        self._hides_changes = any(not change.known for change in scenario.changes)
        self._own_fleets = fishery = scenario.fishery
        readers = observers(stock, self._timeline, run) | (fishery.readers() if fishery else {})
        self._around = Surroundings(self._timeline, readers, _NeverFished(stock, run))
        self._recruitment_luck, self._survival_luck = run.once(
            ("luck", id(stock)),
            lambda: (noise.recruitment_luck(stock, run), noise.survival_luck(stock, run)),
        )
        self._mortality_noise = noise.multipliers(
            run, "natural mortality", stock.mortality_variation
        )
        self._selectivity_noise = noise.multipliers(run, "selectivity", stock.selectivity_variation)
        self._implementation = noise.multipliers(
            run, "implementation", Variation(sd=stock.implementation_sd)
        )
        if fishery is not None:
            errors = partial(fishery.errors, run, self._implementation)
            self._implementation = run.once(("errors of fleets", id(stock)), errors)
        self._newcomers: Array | None = None
        self._selling: Selling | None = None
        self._recent_past: dict[int, Year] = {}
        self._collapse: Collapse | None = None
        if np.any(scenario.collapse_below):
            unfished = self._timeline.at(0).unchanged.points.ssb_unfished
            self._collapse = Collapse(run.spread(scenario.collapse_below * unfished))

        # A past shorter than the lag repeats its first year.
        lag = max(stock.recruitment_lag, 1)
        years = [max(year, 1 - len(stock.past.f)) for year in range(1 - lag, 1)]
        self._spawners = deque((self._past(y).spawners_on_curve for y in years), maxlen=lag)
        first = self._starting_numbers(scenario)
        self._first_numbers = np.broadcast_to(first, (len(first), run.lanes)).copy()
        self.numbers = self._first_numbers
        """Numbers at age at the start of the coming year."""
        self._provisional = self._recruits_of(1, self.numbers, run.spread(stock.past.f[-1]))

    def _starting_numbers(self, scenario: Scenario) -> Array:
        past, effect = self.stock.past, self._timeline.at(1).effect
        if past.first_numbers is None:
            return self._next_numbers(self._past(0))
        first = past.first_numbers
        if "recruitment" in effect and not scenario.first_recruits_final:
            first = self.stock.at_age.with_recruits(
                first, past._recruits()[-1] * (effect.on("recruitment") - 1)
            )
        return self.run.spread(first)

    def _times(self, values: Array, by_replicate: Array) -> Array:
        if len(values) < self.run.lanes:
            return np.asarray(values * self.run.spread(by_replicate))
        return np.asarray(values.reshape(self.run.settings, -1) * by_replicate).ravel()

    def _past(self, year: int) -> Year:
        past, run = self.stock.past, self.run
        fishing = Fishing(run.spread(past.f[year - 1]), in_lanes(past.at_age[year - 1], run), _ZERO)
        told = past._told_at_age or past.at_age
        return Year(
            year,
            run.spread(past.numbers[year - 1]),
            *fishing,
            self._around,
            (lambda: in_lanes(told[year - 1], run)) if self._hides_changes else None,
        )

    def past(self, year: int) -> Mapping[str, Any]:
        signals = self._recent_past.pop(year, None)
        signals = self._past(year) if signals is None else signals
        if year == 0:
            signals.next_numbers = self._first_numbers
        else:
            following = self._recent_past[year + 1] = self._past(year + 1)
            signals.next_numbers, signals.next_at_age = following.numbers, following.at_age
        return signals

    def reported_share(self, year: int) -> float:
        """The share of a year's catch that managers hear of."""
        return float(self._timeline.hidden(year).on("reporting"))

    def change_in(self, what: str, year: int, *, told: bool = False) -> PerLane:
        """What `changes` multiply `what` by in a year; with `told`, only those that are known."""
        return self._timeline.at(year, told).effect.on(what)

    def means_as_told(self, year: int) -> AtAge:
        """The year's mean values at age, without the changes that managers are not told of."""
        return self._timeline.at(year, told=True).now.at_age

    def try_fishing(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        """As `fish`, but it may be asked many times a year, while recruits of age 0 are found.

        A subclass whose `fish` can be repeated should call it here.
        """
        return Population.fish(self, year, at_age, advice)

    def fish(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        """Solve F from the quota, or take the advised F; then apply the implementation error.

        Where changes make the fleet take more or less than was advised, `quota` is already what it
        aims at, and `overage` holds the ratio.
        """
        if self._own_fleets is not None and at_age.fleets is not None:
            error = (
                None
                if self._implementation is None
                else self.run.spread(self._implementation[year])
            )
            return Fishing(*self._own_fleets.fish(self.numbers, at_age, advice, error, self.max_f))
        quota = advice.get("quota")
        if quota is not None:
            f, shortfall = biology.f_for_catch(self.numbers, at_age, quota, self.max_f)
        else:
            f, shortfall = self._under_ceiling(advice["target_f"], at_age, _ZERO)
        if self._implementation is not None and "committed" not in advice:
            f = self._times(f, self._implementation[year])
            f, shortfall = self._under_ceiling(f, at_age, shortfall)
        return Fishing(f, at_age, shortfall, quota)

    def aim_for_profit(self, at_age: AtAge, advice: Mapping[str, Array]) -> Mapping[str, Array]:
        """The advice, less any catch that a market that acts would not pay for.

        A fishery that sells only part of its catch returns the advice, and asks `worth_taking`.
        """
        if self._selling is None:
            return advice
        return self._selling.aim(self.numbers, at_age, self._own_fleets, advice)

    def worth_taking(self, at_age: AtAge, catch: Array, landed: PerLane = 1.0) -> Array:
        """What pays of a catch of which the share `landed` is sold: all, unless a market acts."""
        if self._selling is None:
            return catch
        return self._selling.worth_taking(selected_biomass(self.numbers, at_age), catch, landed)

    def _under_ceiling(self, f: Array, at_age: AtAge, shortfall: Array) -> tuple[Array, Array]:
        """F cut to `max_f`, and the shortfall with the catch that this leaves untaken."""
        if f.max() <= self.max_f:
            return f, shortfall
        allowed, untaken = np.minimum(f, self.max_f), np.zeros(self.numbers.shape[1])
        over: Array | slice = slice(None)
        numbers = self.numbers
        if at_age._shares_rates and at_age.fleets is None and f.shape == untaken.shape:
            over = (f > self.max_f).nonzero()[0]
            numbers = numbers.take(over, axis=1)
        asked, taken = (biology.catch_at(numbers, at_age, each[over]) for each in (f, allowed))
        untaken[over] = np.maximum(asked - taken, 0.0)
        return allowed, shortfall + untaken

    def _settle_recruits(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> None:
        """Find recruits that are spawned after 1 January of the year in which they are fished.

        Their number follows from the year's F, and F from the numbers, so the two are iterated.
        """
        expected, means = self._timeline.recruitment.expected, self._timeline.at(year).now
        older = np.where(self._timeline.ages > self.stock.first_age, self.numbers, 0.0)
        luck = (self.numbers - older) / np.maximum(self._provisional, 1e-300)
        for _ in range(_SETTLING_ROUNDS):
            f, fished, *_ = self.try_fishing(year, at_age, advice)
            self.numbers = older + luck * expected(
                means.on_curve(biology.spawning_biomass(self.numbers, fished, f))
            )

    def _fish_as_aimed(self, year: int, at_age: AtAge, advice: Mapping[str, Array]) -> Fishing:
        """Fish for what the fleet really aims at, which changes and a market may alter."""
        aim = _real_aim(self.numbers, at_age, advice, self._timeline.at(year).effect)
        if self._selling is not None:
            aim = self.aim_for_profit(at_age, aim)
        if self.stock.recruitment_lag == 0 and at_age.spawning_time:
            self._settle_recruits(year, at_age, aim)
        fishing = self.fish(year, at_age, aim)
        if (fleets := fishing.at_age.fleets) is not None and fleets.rates is None:
            # Another fishery has chosen the stock's F, and the fleets share it.
            f, fished = fleets.fished(
                fishing.at_age, fleets.at_f(self.numbers, fishing.at_age, fishing.f).rates
            )
            fishing = fishing._replace(f=f, at_age=fished)
        if aim is advice:
            return fishing
        asked = advice.get("quota")
        if asked is None:
            asked = biology.catch_at(self.numbers, at_age, advice["target_f"])
        return fishing._replace(quota=asked)

    def step(self, year: int, advice: Mapping[str, Any]) -> Mapping[str, Any]:
        at_age, hidden, known = self._varied(year), self._hides_changes, None
        predation: Predation | None = advice.get(PREDATION)
        self._selling = advice.get(SELLING)
        if predation or self._selling:
            advice = {k: v for k, v in advice.items() if k not in (PREDATION, SELLING)}
        if predation:
            last_f = self.run.spread(self.stock.past.f[-1])
            at_age = predation.onto(year, self.numbers, at_age, self._timeline.ages, last_f)
            hidden, known = hidden or predation.is_hidden, predation.known_factor
        if self._collapse is not None:
            advice = self._collapse.closed(advice)
        fishing = self._fish_as_aimed(year, at_age, advice)
        told = partial(self._as_told, year, at_age, fishing.at_age, known) if hidden else None
        signals = Year(year, self.numbers, *fishing, self._around, told)
        signals.newcomers, signals.known_predation = self._newcomers, known
        if predation:
            predation.share_out(signals)
        numbers = self._next_numbers(signals)
        if self._collapse is not None:
            alive = self._collapse.alive_after(signals.spawning_biomass)
            assert self._newcomers is not None
            numbers, self._newcomers = numbers * alive, self._newcomers * alive
        self.numbers = signals.next_numbers = numbers
        return signals

    def _varied(self, year: int, told: bool = False) -> AtAge:
        """The year's values at age: its means, with that year's noise."""
        means, spread = self._timeline.at(year, told).now, self.run.spread
        at_age, varied = means.at_age, {}
        if self._mortality_noise is not None:
            factor = spread(self._mortality_noise[year])
            varied["natural_mortality"] = at_age.natural_mortality * factor
        if self._selectivity_noise is not None and self.stock.selectivity_curve is not None:
            curve = partial(self.stock.selectivity_curve, self._selectivity_noise[year])
            kept = self.run.settings > 1 and self._selectivity_noise.size * at_age.ages < _MOST_KEPT
            own = self.run.once(("selectivity", id(self.stock), year), curve) if kept else curve()
            varied["selectivity"] = spread(own * means.effect.on("selectivity"))
            return means.fished(at_age._holding(**varied))
        return at_age._holding(**varied) if varied else at_age

    def _as_told(self, year: int, true: AtAge, fished: AtAge, on_m: Array | None) -> AtAge:
        """The year's values without the hidden changes, but with a fishery's own selectivity."""
        told = with_factor(self._varied(year, told=True), on_m)
        if true.fleets is None or told.fleets is None or fished.fleets is None:
            if fished.selectivity is true.selectivity:
                return told
            return told.with_rates(
                selectivity=_unchanged(fished.selectivity, true.selectivity, told.selectivity)
            )
        each = (fished.fleets, true.fleets, told.fleets)
        if fished.fleets.killed is true.fleets.killed or len({len(f.shares) for f in each}) > 1:
            return told
        killed, landed = (_unchanged(*(getattr(f, n) for f in each)) for n in ("killed", "landed"))
        return told.with_fleets(attrs.evolve(told.fleets, killed=killed, landed=landed))

    def _recruits_of(
        self, year: int, numbers: Array, last_f: Array, last: Year | None = None
    ) -> Array:
        """Those spawned in their own first year. Until its F is known, last year's stands in."""
        means = self._timeline.at(year).now
        spawners = None
        if last is not None and numbers is last.year_on.numbers and last.at_age is means.at_age:
            spawners = last.surviving_spawners
        if spawners is None:
            spawners = biology.spawning_biomass(numbers, means.at_age, last_f)
        return self._timeline.recruitment.expected(means.on_curve(spawners))

    def _next_numbers(self, ending: Year) -> Array:
        numbers, coming = ending.year_on.numbers, ending.year + 1
        if numbers.shape[1] < self.run.lanes:
            numbers = np.repeat(numbers, self.run.lanes, axis=1)
        if self._survival_luck is not None and ending.year > 0:
            numbers = numbers * self.run.spread(self._survival_luck[ending.year - 1])
        if self.stock.recruitment_lag == 1:
            expected = ending.expected_recruits
        elif self.stock.recruitment_lag:
            if ending.year > 0:
                self._spawners.append(ending.spawners_on_curve)
            expected = self._timeline.recruitment.expected(self._spawners[0])
        else:
            expected = self._provisional = self._recruits_of(coming, numbers, ending.f, ending)
        luck = self._recruitment_luck[coming] * self._timeline.at(coming).effect.on("recruitment")
        self._newcomers = self._times(expected, luck)
        self.stock.at_age._recruit(numbers, self._newcomers)
        return numbers


def _unchanged(values: Array, true: Array, told: Array) -> Array:
    """Undo in `values` the change that turned `told` into `true`."""
    return np.where(true > 0, values * (told / np.maximum(true, 1e-300)), np.maximum(values, told))


def _real_aim(
    numbers: Array, at_age: AtAge, advice: Mapping[str, Array], effect: Effect
) -> Mapping[str, Array]:
    """The quota counts reported catch. A committed catch is taken whatever the uptake."""
    over = (1.0 if "committed" in advice else effect.on("uptake")) / effect.on("reporting")
    if not isinstance(over, np.ndarray) and over == 1:
        return advice
    quota = advice.get("quota")
    if quota is None:
        quota = biology.catch_at(numbers, at_age, advice["target_f"])
    return {name: v for name, v in advice.items() if name != "target_f"} | {
        "quota": quota * over,
        "overage": np.atleast_1d(over),
    }


@attrs.frozen(eq=False)
class _NeverFished:
    """The spawning biomass of the same replicates with no fishing from year 1, found when asked."""

    _stock: Stock
    _run: Run

    def _series(self) -> Array:
        run = attrs.evolve(self._run, settings=1, prepare=None)
        idle = self._stock._scenario and attrs.evolve(self._stock._scenario, fishery=None)
        unfished, none = (
            Population(attrs.evolve(self._stock, scenario=idle), run, 1.0),
            {"target_f": np.zeros(1)},
        )
        return stacked(
            [unfished.step(y, none)["spawning_biomass"] for y in range(1, run.years + 1)]
        )

    def __call__(self, year: int) -> Array:
        series = self._run.once(("never fished", id(self._stock)), self._series)
        return self._run.spread(series[year - 1])

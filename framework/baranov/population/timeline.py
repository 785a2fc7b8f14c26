"""A stock's mean values through the years: as they are, and as managers are told they are."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from baranov import biology
from baranov.arrays import Array
from baranov.biology import AtAge, ReferencePoints, sum_over_ages
from baranov.interfaces.run import Run
from baranov.population.change import BIOLOGY, WEIGHTS, Change, Effect
from baranov.population.stock import Scenario, Stock

T = TypeVar("T")

STEADY = (*attrs.fields_dict(ReferencePoints), "abundance_unfished", "e_msy")
"""The signals that depend on mean values alone."""


def spread_fields(record: T, run: Run) -> T:
    """Lay the arrays of an attrs record over the lanes."""
    kind: Any = type(record)
    if run.settings == 1 or not hasattr(kind, "__attrs_attrs__"):
        return record
    values = {f.alias: getattr(record, f.name) for f in attrs.fields(kind) if f.init}
    arrays = {name: v for name, v in values.items() if isinstance(v, np.ndarray)}
    if all(array.shape[-1] == 1 for array in arrays.values()):
        return record
    if isinstance(record, AtAge) and record.fleets is not None:
        values["fleets"] = spread_fields(record.fleets, run)
    spread: T = kind(**values | {name: run.spread(v) for name, v in arrays.items()})
    return spread


def in_lanes(at_age: AtAge, run: Run) -> AtAge:
    """Values that will serve many passes. The cache holds `at_age`, so its id is not reused."""
    _, lasting = run.once(("at age", id(at_age)), lambda: (at_age, at_age._lasting()))
    spread = spread_fields(lasting, run)
    object.__setattr__(spread, "_polynomials", lasting._polynomials)
    return spread


def changed_points(stock: Stock, at_age: AtAge, effect: Effect) -> ReferencePoints:
    """Reference points for changed values at age, on the stock's own stock-recruit curve.

    In equilibrium, k times the recruits are the same as the same recruits at k times the weight.
    So a model's own reference points follow a change in recruitment without knowing of it.
    """
    if "recruitment" not in effect:
        return stock.reference_points_for(at_age)
    k = effect.on("recruitment")
    points = stock.reference_points_for(
        at_age._with(**{n: getattr(at_age, n) * k for n in WEIGHTS})
    )
    return attrs.evolve(points, recruits_unfished=points.recruits_unfished * k)


def _on_moved_curve(stock: Stock, at_age: AtAge, effect: Effect, k: Array) -> ReferencePoints:
    """As `changed_points`, where each tonne of spawners counts as k tonnes on the curve."""
    points = changed_points(stock, at_age._with(spawning_weight=at_age.spawning_weight * k), effect)
    return attrs.evolve(points, ssb_msy=points.ssb_msy / k, ssb_unfished=points.ssb_unfished / k)


class MeanValues:
    """Mean values at age under some changes, and what follows from them, laid over the lanes.

    `since` is 0 for the stock's first values, or the year of one of its own `changes`.
    """

    def __init__(self, stock: Stock, since: int, effect: Effect, run: Run) -> None:
        self._stock, self._run, self.effect = stock, run, effect
        self._key = (id(stock), since, effect.key)
        own = stock.changes[since] if since else stock.at_age
        self._assumed = stock.assumed_at_age or own
        self.by_replicate = run.once(("means", self._key), lambda: self.fished(effect.applied(own)))
        self._steady: dict[str, Array] = {}
        self._worth: Array | None = None
        if effect.key and stock._scenario and stock._scenario.keep_steepness:
            self._worth = run.once(("worth", self._key), lambda: effect.spawner_worth(own))

    def on_curve(self, spawning_biomass: Array) -> Array:
        """What this spawning biomass counts as on the stock's own stock-recruit curve."""
        if self._worth is None:
            return spawning_biomass
        return np.asarray(spawning_biomass * self._run.spread(self._worth))

    def fished(self, at_age: AtAge) -> AtAge:
        """Values that show these changes, with the stock's fleets if it has any."""
        fishery = self._stock._scenario and self._stock._scenario.fishery
        return fishery.onto(at_age, self.effect.on("selectivity")) if fishery else at_age

    @cached_property
    def at_age(self) -> AtAge:
        return in_lanes(self.by_replicate, self._run)

    @cached_property
    def assumed(self) -> AtAge:
        return spread_fields(self.effect.applied(self._assumed), self._run)

    @cached_property
    def points(self) -> ReferencePoints:
        """By replicate."""
        return self._run.once(("points", self._key), self._solved)

    def _solved(self) -> ReferencePoints:
        if self._stock._points_of_members is not None:
            return self._stock._points_of_members(self._key[1], self.effect)
        given, k = (self._stock, self.by_replicate, self.effect), self._worth
        return changed_points(*given) if k is None else _on_moved_curve(*given, k)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        return spread_fields(self.points, self._run)

    @cached_property
    def status_points(self) -> ReferencePoints:
        """As `points`, but MSY is all the dead catch, and not only what the quota counts."""
        points, at_age = self.points, self.by_replicate
        if at_age.fleets is None:
            return points
        settled = at_age.fleets.in_equilibrium(at_age, points.f_msy)
        f, together = at_age.fleets.fished(at_age, settled.rates)
        dead = biology.per_recruit(together.with_fleets(None), f).catch
        return attrs.evolve(points, msy=points.msy * dead / np.maximum(settled.quota, 1e-300))

    def _computed(self, name: str) -> Array:
        at_age, ages = self.by_replicate, self._stock.ages
        if name == "abundance_unfished":
            total = sum_over_ages(biology.per_recruit(at_age, 0.0).numbers, np.ones(ages.shape))
            return np.asarray(total * self.points.recruits_unfished)
        if name == "e_msy":
            each = biology.per_recruit(at_age, self.points.f_msy)
            weight = at_age.stock_weight * _from_age(1, ages)
            return np.asarray(each.catch / sum_over_ages(each.numbers, weight))
        return np.asarray(getattr(self.status_points, name))

    def steady(self, name: str) -> Array:
        """A signal as the same read-only array each year, which lets the loop keep it only once."""
        if name not in self._steady:
            values = self._run.once(("steady", name, self._key), lambda: self._computed(name))
            self._steady[name] = np.array(self._run.spread(values), np.float64)
            self._steady[name].flags.writeable = False
        return self._steady[name]


def _from_age(age: int, ages: Array) -> Array:
    """A column of 1 for this age and older, and 0 for younger. The oldest age always counts."""
    return np.where(ages >= min(age, ages[-1, 0]), 1.0, 0.0)


class View(NamedTuple):
    """One year's means, as they are or as managers are told they are."""

    now: MeanValues
    lasting: MeanValues
    """Without the changes that have an end. Reference points rest on these."""
    yardstick: MeanValues
    """What status is measured against."""
    unchanged: MeanValues
    effect: Effect
    """Of changes of every kind."""


class Timeline:
    """Gives each year's views. Years that have the same means share one `MeanValues`."""

    def __init__(self, stock: Stock, run: Run) -> None:
        # The cache holds the stock, so that its id is not reused.
        self._stock, self._run = run.once(("held", id(stock)), lambda: stock), run
        self._scenario = stock._scenario or Scenario()
        self._known = [change for change in self._scenario.changes if change.known]
        self._means: dict[Any, MeanValues] = {}
        self._views: dict[tuple[int, bool], View] = {}
        self._distinct: dict[Any, View] = {}
        self._moving = bool(self._scenario.changes or stock.changes)
        self.ages = stock.ages
        self.every_age = np.ones(self.ages.shape)
        self.from_age_1, self.from_age_3 = _from_age(1, self.ages), _from_age(3, self.ages)
        self.recruitment = spread_fields(stock.recruitment, run)

    def _since(self, year: int) -> int:
        return max((first for first in self._stock.changes if 1 <= first <= year), default=0)

    def _under(self, changes: Sequence[Change], year: int) -> MeanValues:
        since = self._since(year)
        effect = Effect((change for change in changes if change.what in BIOLOGY), year, self.ages)
        if (since, effect.key) not in self._means:
            self._means[since, effect.key] = MeanValues(self._stock, since, effect, self._run)
        return self._means[since, effect.key]

    def at(self, year: int, told: bool = False) -> View:
        key = (year, told) if self._moving else (0, False)
        if key not in self._views:
            steps = (change._steps_made(year) for change in self._scenario.changes)
            stage = (told, min(year, 0), self._since(year), *steps)
            if stage not in self._distinct:
                self._distinct[stage] = self._view(year, told)
            self._views[key] = self._distinct[stage]
        return self._views[key]

    def _view(self, year: int, told: bool) -> View:
        changes = self._known if told else self._scenario.changes
        lasting = [change for change in changes if change.end is None]
        initial = self._scenario.status_against == "initial" and not told
        return View(
            now=self._under(changes, year),
            lasting=self._under(lasting, year),
            yardstick=self._under(lasting, min(year, 0) if initial else year),
            unchanged=self._under((), year),
            effect=Effect(changes, year, self.ages),
        )

    def counted_in_past(self, year: int) -> float:
        """The share of a past year's catch that the quota would have counted."""
        fishery = self._scenario.fishery
        return fishery.counted_of(self._stock.past.fleet_shares, year) if fishery else 1.0

    def hidden(self, year: int) -> Effect:
        """The effect of the changes that managers are not told of."""
        if not self._moving:
            return self.at(year).effect
        return Effect((c for c in self._scenario.changes if not c.known), year, self.ages)

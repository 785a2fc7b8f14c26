"""Laying the stocks of several models side by side, so that one pass can simulate them all.

Each model describes its stock alone, with plain numbers. Stocks that then differ in nothing but
numbers become one, whose replicates are those of the first, then those of the second, and so on.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar, overload

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology import AtAge, Recruitment, ReferencePoints, Resampled
from baranov.biology.recruitment import is_plain_curve
from baranov.frozen import with_fields
from baranov.interfaces.model import OperatingModel, Simulation
from baranov.interfaces.run import Run
from baranov.population.change import Change, Effect
from baranov.population.past import Past
from baranov.population.simulation import Population
from baranov.population.stock import Scenario, Stock, Variation
from baranov.population.timeline import MeanValues, Timeline

T = TypeVar("T")

_VARIATIONS = ("recruitment_variation", "mortality_variation", "selectivity_variation")


def _same(a: Any, b: Any) -> bool:
    """Whether two records hold the same values throughout."""
    if a is b:
        return True
    if type(a) is not type(b):
        return False
    if isinstance(a, np.ndarray):
        return bool(a.shape == b.shape and a.tobytes() == b.tobytes())
    if attrs.has(type(a)):
        names = (field.name for field in attrs.fields(type(a)) if field.init)
        return all(_same(getattr(a, name), getattr(b, name)) for name in names)
    if isinstance(a, Mapping):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, tuple | list):
        return len(a) == len(b) and all(map(_same, a, b))
    return bool(a == b)


def _form_at_age(at_age: AtAge) -> tuple[Any, ...]:
    fleets = at_age.fleets and id(at_age.fleets)
    plain = (at_age.spawning_time, at_age.plus_group, at_age.female_share)
    return at_age.ages, *plain, fleets, at_age._shares_rates


def _form_of_recruitment(curve: Recruitment) -> Any:
    if type(curve) is Resampled and not np.ndim(curve.breakpoint):
        return curve.recruits.tobytes(), curve.breakpoint
    return type(curve) if is_plain_curve(curve) else id(curve)


def _form_of(stock: Stock) -> tuple[Any, ...]:
    """All of a stock that cannot differ between the lanes of a pass.

    That includes whether an error or a change is there at all, since a stock without it takes a
    shorter way, which rounds differently.
    """
    scenario, past = stock._scenario or Scenario(), stock.past
    variations: list[Variation] = [getattr(stock, name) for name in _VARIATIONS]
    sizes = (scenario.collapse_below, scenario.survival_sd, stock.implementation_sd)
    return (
        (stock.first_age, stock.recruitment_lag, _form_of_recruitment(stock.recruitment)),
        [(year, _form_at_age(own)) for year, own in [(0, stock.at_age), *stock.changes.items()]],
        (len(past.f), past.first_numbers is None, past._told_at_age is None, past.fleet_shares),
        [_form_at_age(past.at_age[-1]), stock.assumed_at_age is None, stock.selectivity_curve],
        [(v.bias_correction, _is_there(v.sd)) for v in variations] + [*map(_is_there, sizes)],
        [(with_fields(change, factor=None), change.factor == 1) for change in scenario.changes],
        (scenario.status_against, scenario.keep_steepness, scenario.median_errors),
        (scenario.first_recruits_final, scenario.frame and scenario.frame.lengths),
        (stock.sampling, scenario.lengths, scenario.fishery, scenario.surveys),
    )


def _is_there(size: PerLane) -> bool:
    return bool(size.any() if isinstance(size, np.ndarray) else size)


class _Years(Sequence[T]):
    """The years of a past, each joined when it is first read. Most rules read only the last."""

    def __init__(self, join: Callable[[list[Any]], T], members: Sequence[Any]) -> None:
        self._join, self._members, self._joined = join, members, dict[int, T]()

    def __len__(self) -> int:
        return len(self._members[0])

    @overload
    def __getitem__(self, year: int) -> T: ...
    @overload
    def __getitem__(self, year: slice) -> Sequence[T]: ...
    def __getitem__(self, year: int | slice) -> T | Sequence[T]:
        if isinstance(year, slice):
            return [self[each] for each in range(len(self))[year]]
        if (place := range(len(self))[year]) not in self._joined:
            self._joined[place] = self._join([own[place] for own in self._members])
        return self._joined[place]


@attrs.frozen
class _Joiner:
    """Joins values of which each member has one column, or one for each of its replicates."""

    replicates: int
    copies: int
    """How many times each member's replicates are repeated."""
    _known: dict[tuple[int, ...], tuple[AtAge, Any]] = attrs.field(factory=dict, init=False)

    def array(self, members: Sequence[PerLane]) -> Array:
        arrays = [own if getattr(own, "ndim", 0) else np.full(1, own) for own in members]
        first, shapes = np.asarray(arrays[0]), {np.shape(own) for own in arrays}
        if first.shape[-1] == 1 and all(own is first for own in arrays):
            return read_only(first)
        if len(shapes) > 1:
            arrays = [*np.broadcast_arrays(*arrays)]
        each = np.moveaxis(np.array(arrays, np.float64), 0, -2)
        if each.shape[-1] == 1 and (each == each[..., :1, :]).all():
            return read_only(each[..., 0, :].copy())
        joined = np.empty((*each.shape[:-1], self.copies, self.replicates))
        joined[...] = each[..., None, :]
        return read_only(joined.reshape(*each.shape[:-2], -1))

    def number(self, members: Sequence[PerLane]) -> PerLane:
        plain = not any(isinstance(own, np.ndarray) for own in members)
        return members[0] if plain and len(set(members)) == 1 else self.array(members)

    def fields(self, members: Sequence[T]) -> T:
        """A record that holds only arrays."""
        kind: Any = type(members[0])
        names = (field.name for field in attrs.fields(kind) if field.init)
        joined: T = kind(**{n: self.array([getattr(own, n) for own in members]) for n in names})
        return joined

    def at_age(self, members: Sequence[AtAge]) -> AtAge:
        key = tuple(map(id, members))
        if key not in self._known:
            self._known[key] = self._at_age(members), members  # Holding them keeps their ids.
        return self._known[key][0]

    def _at_age(self, members: Sequence[AtAge]) -> AtAge:
        arrays = {n: self.array([getattr(own, n) for own in members]) for n in members[0].arrays()}
        groups = len(members) if all(own._shares_rates for own in members) else 1
        return with_fields(members[0]._holding(**arrays), fleets=members[0].fleets, _groups=groups)

    def past(self, members: Sequence[Past]) -> Past:
        def each(name: str) -> list[Any]:
            return [getattr(own, name) for own in members]

        first = members[0]
        return with_fields(
            first,
            numbers=_Years(self.array, each("numbers")),
            f=_Years(self.array, each("f")),
            at_age=_Years(self.at_age, each("at_age")),
            first_numbers=None
            if first.first_numbers is None
            else self.array(each("first_numbers")),
            _told_at_age=first._told_at_age and _Years(self.at_age, each("_told_at_age")),
        )

    def numbers_of(self, members: Sequence[T], *names: str) -> T:
        return with_fields(
            members[0], **{n: self.number([getattr(own, n) for own in members]) for n in names}
        )

    def scenario(self, members: Sequence[Scenario]) -> Scenario:
        each_change = zip(*(own.changes for own in members), strict=True)
        changes: tuple[Change, ...] = tuple(self.numbers_of(own, "factor") for own in each_change)
        return with_fields(
            self.numbers_of(members, "collapse_below", "survival_sd"), changes=changes
        )

    def stock(self, members: Sequence[Stock]) -> Stock:
        def each(name: str) -> list[Any]:
            return [getattr(own, name) for own in members]

        first, regimes = members[0], each("recruitment_multiplier")
        curve = first.recruitment
        return with_fields(
            self.numbers_of(members, "implementation_sd"),
            at_age=self.at_age(each("at_age")),
            recruitment=self.fields(each("recruitment")) if is_plain_curve(curve) else curve,
            past=self.past(each("past")),
            changes={y: self.at_age([own[y] for own in each("changes")]) for y in first.changes},
            assumed_at_age=first.assumed_at_age and self.at_age(each("assumed_at_age")),
            recruitment_multiplier=self.array([1.0 if own is None else own for own in regimes])
            if any(own is not None for own in regimes)
            else None,
            _scenario=self.scenario([own or Scenario() for own in each("_scenario")]),
            **{n: self.numbers_of(each(n), "sd", "autocorrelation") for n in _VARIATIONS},
        )


class _Points:
    """Reference points for the joined stock: those that each member would have alone."""

    def __init__(self, members: Sequence[tuple[Stock, Run]], joiner: _Joiner) -> None:
        self._members, self._joiner = members, joiner
        stocks = [stock for stock, _ in members]
        # MSY is the same function for every stock, and takes hardly longer for many than for one.
        self._narrow = None
        if all(s.reference_points is None and _is_narrow(s) for s in stocks):
            self._narrow = _Joiner(1, 1).stock(
                [with_fields(s, recruitment_multiplier=None) for s in stocks]
            )

    def __call__(self, since: int, effect: Effect) -> ReferencePoints:
        step = self._joiner.replicates * self._joiner.copies
        if self._narrow is None:
            own = (
                MeanValues(stock, since, effect.of_lanes(place * step), run).points
                for place, (stock, run) in enumerate(self._members)
            )
            return self._joiner.fields(list(own))
        run = attrs.evolve(self._members[0][1], shared={})
        points = MeanValues(
            self._narrow, since, effect.of_lanes(slice(None, None, step)), run
        ).points
        arrays = attrs.asdict(points, recurse=False).items()
        return ReferencePoints(**{n: np.repeat(v, step if len(v) > 1 else 1) for n, v in arrays})


def _is_narrow(stock: Stock) -> bool:
    """Whether all its replicates have the same means."""
    scenario = stock._scenario or Scenario()
    sizes = [getattr(getattr(stock, n), f) for n in _VARIATIONS for f in ("sd", "autocorrelation")]
    sizes += [stock.implementation_sd, scenario.collapse_below, scenario.survival_sd]
    means = [stock.at_age, stock.assumed_at_age or stock.at_age, *stock.changes.values()]
    sizes += [values[0] for own in means for values in own.arrays().values()]
    sizes += [] if stock.past.first_numbers is None else [stock.past.first_numbers[0]]
    if is_plain_curve(stock.recruitment):
        sizes += attrs.astuple(stock.recruitment, recurse=False)  # type: ignore[arg-type]
    return all(np.size(own) == 1 for own in sizes)


@attrs.frozen(kw_only=True, eq=False)
class JoinedModel(OperatingModel):
    """Stands in the loop for several models."""

    stock: Stock
    max_f: float

    def reference_points(self, run: Run) -> ReferencePoints:
        return Timeline(self.stock, run).at(1).yardstick.status_points

    def start(self, run: Run) -> Simulation:
        return Population(self.stock, run, self.max_f)


class StockMember:
    """A stock, with the run that it was described for."""

    def __init__(self, model: Any, stock: Stock, run: Run) -> None:
        self._model, self._stock, self._run = model, stock, run
        self._form = (model.max_f, model.committed_catch, _form_of(stock))

    def suits(self, other: Any) -> bool:
        return isinstance(other, StockMember) and _same(self._form, other._form)

    def joined(self, members: Sequence["StockMember"], copies: int) -> JoinedModel:
        joiner = _Joiner(len(self._run.replicates), copies)
        points = _Points([(own._stock, own._run) for own in members], joiner)
        stock = with_fields(
            joiner.stock([own._stock for own in members]), _points_of_members=points
        )
        model = self._model
        return JoinedModel(stock=stock, max_f=model.max_f, committed_catch=model.committed_catch)

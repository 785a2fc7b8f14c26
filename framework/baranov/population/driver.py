"""Applying the general settings to a model: its draws first, and then its scenario."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.frozen import with_fields
from baranov.interfaces.driver import APPLIED, Driver, Note, driver
from baranov.interfaces.late_parameters import late_value
from baranov.interfaces.parameters import parameter_of
from baranov.interfaces.run import Run
from baranov.population import declared, scenario
from baranov.population.draws import Draws
from baranov.population.fleet import Fleet, shares_of
from baranov.population.joining import StockMember
from baranov.population.lengths import Lengths
from baranov.population.sampling import IN_QUOTA, OF_LENGTHS
from baranov.population.settings import StockSettings
from baranov.population.start import OwnUncertainty
from baranov.population.stock import Stock
from baranov.population.survey import OwnSurvey
from baranov.population.timeline import Timeline
from baranov.population.year import LATER_SIGNALS

_DEFAULTS = {
    name: field.default
    for name, field in attrs.fields_dict(StockSettings).items()  # type: ignore[type-abstract]
    if parameter_of(field).inherited_late and name != "first_year"
}
_TRIAL_REPLICATES, _TRIAL_YEARS = 3, 2
_RUN_ALONE = (
    "This model cannot take these draws as arrays, so each replicate is run alone. The results "
    "are the same, and take far longer."
)


def with_values(model: Any, values: Mapping[str, Any], drawn: Collection[str]) -> Any:
    """A copy with other values, which skips their checks since they may be arrays."""
    return with_fields(model, **values, _baranov_drawn=model._baranov_drawn.union(drawn))


def _key(value: Any) -> Hashable:
    """The same for copies of a model. Printing drawn values would be slow, and would skip some."""
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if not getattr(value, "_baranov_drawn", None):
        return repr(value)
    shown = (field.name for field in attrs.fields(type(value)) if field.repr)
    return type(value), *(_key(getattr(value, name, None)) for name in shown)


class StockDriver(Driver):
    """For an `AgeStructuredModel`."""

    asks_market = True

    @property
    def settings(self) -> dict[str, Any]:
        return {name: late_value(self.model, name, usual) for name, usual in _DEFAULTS.items()}

    @property
    def _of_stock(self) -> Any:
        """The model that describes the stock, and holds the settings."""
        return self.model

    @property
    def _fleets(self) -> Sequence[Mapping[str, Any]]:
        given = late_value(self._of_stock, "fleets", ())
        if given and given != "file":
            return tuple(given)
        own = self._of_stock.own_fleets if given else self._of_stock.usual_fleets
        if isinstance(own, Sequence) and own and isinstance(own[0], Mapping):
            return own
        if given:
            raise InputError(
                'fleets = "file" needs an assessment\'s file that tells its fleets apart, and this '
                'model has none. List them, as in fleets = [{ name = "trawl", share = 0.7 }, ...]'
            )
        return ()

    def _tables(self, key: str) -> Any:
        if key == "fleets":
            return self._fleets
        if key == "surveys" and (real := self._real_surveys):
            return tuple(survey.settings for survey in real)
        return late_value(self._of_stock, key, ())

    @property
    def _real_surveys(self) -> Sequence[OwnSurvey]:
        if late_value(self._of_stock, "surveys") != "file":
            return ()
        own = self._of_stock.own_surveys
        if not (isinstance(own, Sequence) and own and isinstance(own[0], OwnSurvey)):
            raise InputError(
                'surveys = "file" needs an assessment\'s file that holds surveys, and this model '
                'has none. List the surveys, as in surveys = [{ name = "spring", sd = 0.3 }]'
            )
        return own

    @property
    def _uncertainty(self) -> OwnUncertainty | None:
        if late_value(self._of_stock, "start_from") != "file":
            return None
        if not isinstance(own := self._of_stock.own_uncertainty, OwnUncertainty):
            raise InputError(
                'start_from = "file" needs an assessment\'s file that holds its uncertainty, and '
                "this model has none. Give the start an error of your own with start_cv"
            )
        return own

    @property
    def spawning_unit(self) -> str:
        unit = self._of_stock.spawning_unit
        return unit if isinstance(unit, str) else "t"

    @property
    def lengths(self) -> Lengths | None:
        own, given = self._of_stock.usual_lengths, late_value(self._of_stock, "lengths")
        if given is None:
            return own if isinstance(own, Lengths) else None
        with scenario.about("lengths"):
            found = (own if isinstance(own, Lengths) else Lengths()).overlaid(given)
            if not found.are_known:
                raise InputError("give at_age, or linf and k, or `a` to find length from weight")
        return found

    @property
    def resolved(self) -> dict[str, Any]:
        """The settings, with what they take from the model, such as its lengths and surveys."""
        return self.settings | {
            "lengths": self.lengths,
            "fleets": self._fleets,
            "surveys": self._tables("surveys"),
            "real_surveys": self._real_surveys,
            "uncertainty": self._uncertainty,
        }

    @property
    def provides(self) -> Sequence[str]:
        return (*self.model.provides, *declared.signals_of("fleets", self._tables("fleets")))

    @property
    def observes(self) -> Sequence[str]:
        measured = OF_LENGTHS if self.lengths is not None else ()
        own = self.model.observes
        counted = [IN_QUOTA] if self._quota_counts_less and "observed_catch" in own else []
        return tuple(dict.fromkeys((*own, *self.lags, *measured, *counted)))

    @property
    def lags(self) -> Mapping[str, int]:
        measured = {"catch_mean_length": 0} if self.lengths is not None else {}
        return declared.lags(self._tables("surveys")) | measured

    @property
    def aliases(self) -> Mapping[str, Sequence[str]]:
        found, surveys = dict(super().aliases), self._tables("surveys")
        if surveys:
            found["main_index"] = [f"{surveys[0]['name']}_index"]
            found["every_survey"] = [*declared.signals_of("surveys", surveys), "known_stock_weight"]
        found |= {"quota_catch": [IN_QUOTA]} if self._quota_counts_less else {}
        return found | ({"landed_catch": ["landings"]} if self._tables("fleets") else {})

    @property
    def _quota_counts_less(self) -> bool:
        """Whether managers may know of catch that the quota does not count."""
        changes = self._tables("changes")
        corrected = any(c["what"] == "reporting" and c.get("known") for c in changes)
        return corrected or bool(self._tables("fleets"))

    @property
    def given(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.settings.items()
            if name != "draws" and (isinstance(value, np.ndarray) or value != _DEFAULTS[name])
        }

    @property
    def hides_changes(self) -> bool:
        return any(not change.get("known") for change in self._tables("changes"))

    @property
    def yielding(self) -> frozenset[str]:
        return frozenset(LATER_SIGNALS + OF_LENGTHS)

    @property
    def draws(self) -> Draws:
        model = self.model
        if model._baranov_draws is None:
            given, found = late_value(model, "draws"), Draws()
            with scenario.about("draws"):
                if isinstance(given, Mapping):
                    found = Draws.of_distributions(given, model.limits_of_draws())
                elif given is not None:
                    found = Draws(columns=model.columns_of_draws(Path(given)))
            object.__setattr__(model, "_baranov_draws", found)
        draws: Draws = model._baranov_draws
        return draws

    def settle(self) -> None:
        drawn, settings = {*self.draws.columns, *self.draws.distributions}, self.settings
        aimless = settings["start_status"] is None and "start_status" not in drawn
        if settings["start_by"] == "fishing" and aimless:
            raise InputError('start_by = "fishing" needs a start_status to fish the stock to')
        named = {key: self._tables(key) for key in ("fleets", "surveys")}
        declared.check_names(
            named, {*self.model.provides, *self.model.observes, *Driver(self.model).aliases}
        )
        if named["fleets"]:
            with scenario.about("fleets"):
                shares_of([Fleet(**table) for table in named["fleets"]])
        elif late_value(self._of_stock, "quota_on", "catch") != "catch":
            raise InputError("quota_on needs `fleets`, since only they discard")
        _ = self.lengths, self._uncertainty

    def drawn_values(self, run: Run) -> Mapping[str, Array]:
        return self.draws.values(run)

    def assigned(self, values: Mapping[str, Any]) -> Any:
        """A copy that holds drawn values, and has worked out again what follows from them."""
        drawn = with_values(self.model, {**values, "_baranov_draws": Draws()}, values)
        getattr(drawn, "__attrs_post_init__", lambda: None)()
        return drawn

    def as_drawn(self, run: Run) -> Iterator[tuple[Any, Run]]:
        key = _key(self.model)
        values = run.once(("drawn values", key), lambda: self.drawn_values(run))
        if not values:
            yield self.model, run
        elif self._takes_arrays:
            yield run.once(("drawn model", key), lambda: self.assigned(values)), run
        else:
            yield from (self._alone(values, place, run) for place in range(len(run.replicates)))

    def _alone(self, values: Mapping[str, Array], place: int, run: Run) -> tuple[Any, Run]:
        drawn = self.assigned({name: float(each[place]) for name, each in values.items()})
        return drawn, attrs.evolve(run, replicates=run.replicates[place : place + 1], shared={})

    @property
    def _takes_arrays(self) -> bool:
        """The model keeps the answer, and takes it to the workers."""
        if self.model._baranov_on_arrays is None:
            object.__setattr__(self.model, "_baranov_on_arrays", self._works_on_arrays())
        return bool(self.model._baranov_on_arrays)

    def _works_on_arrays(self) -> bool:
        """Whether the replicates of a short trial are the same together as alone.

        Most models work unchanged when a parameter is an array over replicates, and then all is
        solved together, reference points included. The trial spares a model from saying so.
        """
        run = self.run(_TRIAL_YEARS, 1, range(_TRIAL_REPLICATES), settings=2)
        values = self.drawn_values(run)
        try:
            with np.errstate(all="ignore"):
                together = _outcome(self.assigned(values), run)
                pairs = (
                    (together[:, at::_TRIAL_REPLICATES], _outcome(*self._alone(values, at, run)))
                    for at in (0, _TRIAL_REPLICATES - 1)
                )
                return all(np.allclose(*pair, 1e-7, 0, equal_nan=True) for pair in pairs)
        except Exception:  # Whatever it was, running each replicate alone avoids or reports it.
            return False

    def prepared(self, stock: Stock, run: Run) -> Stock:
        def prepare() -> tuple[Stock, Stock]:
            run._shared[APPLIED] = True
            return stock, scenario.prepared(stock, self.resolved, run, self.model.max_f)

        return run.once(("prepared", id(stock)), prepare)[1]

    def stock(self, run: Run) -> Stock:
        """The model's stock as set, even for a caller that made the run and drew nothing."""
        if run.first_year is None:
            run = attrs.evolve(run, first_year=self.first_year)
        (model, own), *others = islice(self.as_drawn(run), 2)
        if others:
            raise InputError("draws: this model can take them only one replicate at a time")
        key = ("stock", _key(self.model))
        return run.once(key, lambda: type(self)(model).prepared(model.stock(own), own))

    @property
    def _only_describes(self) -> bool:
        return getattr(self.model.start, "only_describes", False)

    def member(self, run: Run) -> StockMember | None:
        if self.model.needs or not self._only_describes:
            return None
        (model, own), *others = islice(self.as_drawn(run), 2)
        if others or np.ndim(model.max_f):
            return None
        return StockMember(model, model.stock_as_set(own), own)

    def start(self, run: Run) -> Any:
        # A model may make a `Population` of its own, which then finds the settings in the run.
        return self.model.start(attrs.evolve(run, prepare=self.prepared))

    def points(self, run: Run, year: int) -> Any:
        if year == 1:
            return super().points(run, year)
        return Timeline(self.stock(run), run).at(year).yardstick.status_points

    def examine(self, run: Run) -> list[Note]:
        notes = self.calendar_notes()
        notes += [("assumption", sentence) for sentence in self.draws.in_words()]
        drawn = self.drawn_values(run)
        notes += [
            ("warning", f"{name} = {value:g} has no effect, since `draws` gives it its values.")
            for name, value in self._given_values(drawn).items()
        ]
        run = run if drawn else attrs.evolve(run, replicates=run.replicates[:1])
        (model, own), *others = islice(self.as_drawn(run), 2)
        notes += [("warning", _RUN_ALONE)] if others else []
        notes += type(self)(model).scenario_notes(own)
        if drawn:
            points = type(self)(model).points(own, 1)
            faults = {
                "cannot replace itself, so its SSB_MSY is 0": ~(points.ssb_msy > 0),
                "has an F_MSY above max_f": points.f_msy > type(self)(model)._of_stock.max_f,
            }
            notes += [
                ("warning", f"With {where.mean():.0%} of its first draws the stock {fault}.")
                for fault, where in faults.items()
                if where.any()
            ]
        return notes

    def _given_values(self, names: Collection[str]) -> dict[str, float]:
        """Those of these parameters that the user has also set to a number."""
        fields = (f for f in attrs.fields(type(self.model)) if f.name in names)
        optional = (f for f in fields if isinstance(f.default, int | float | None))
        given = ((f, getattr(self.model, f.name)) for f in optional)
        return {f.name: v for f, v in given if isinstance(v, int | float) and v != self._unset(f)}

    def _unset(self, field: Any) -> Any:
        """A parameter's value if it is left out. A model may fill in a default of None."""
        if field.default is not None:
            return field.default
        try:
            return getattr(attrs.evolve(self.model, **{field.alias: None}), field.name)
        except (ValueError, InputError):
            return None

    def scenario_notes(self, run: Run) -> list[Note]:
        if not self.given:
            return []
        (self.stock if self._only_describes else self.start)(run)
        if APPLIED not in run._shared:
            raise InputError(
                f"{', '.join(self.given)} cannot apply: this model runs a simulation of its own, "
                "and not a `Population`"
            )
        return scenario.examined(self.stock(run), self.resolved, run, self.model.max_f)


def _outcome(model: Any, run: Run) -> Array:
    """Rows of its own signals that are arrays, from year 0, with a fifth of the stock as quota."""
    simulation = driver(model).start(run)
    names, found = (*model.provides, *model.observes), list[Array]()
    signals = simulation.past(0)
    for year in range(1, run.years + 2):
        arrays = (v for name in names if isinstance(v := signals.get(name), np.ndarray))
        found += [np.broadcast_to(v, (*v.shape[:-1], run.lanes)).flatten() for v in arrays]
        if year <= run.years:
            quota = np.full(run.lanes, 0.2) * signals["spawning_biomass"]
            signals = simulation.step(year, {"quota": quota})
    return np.concatenate(found).reshape(-1, run.lanes)

"""Dividing a task into passes of the loop, each with as many cells as can share one."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from baranov.engine.lanes import assessments_suit, in_lanes, side_by_side, structure_of
from baranov.engine.tasks import Task, even_share, pass_lanes
from baranov.experiment.wiring import Wiring, wire
from baranov.interfaces.driver import Member, driver
from baranov.interfaces.run import Run
from baranov.interfaces.streams import Kept, Repeated

T = TypeVar("T")

_GROUPS_TRIED = 8


class Part(NamedTuple):
    """What the loop is given. Its lanes are these of the task's replicates, for each cell."""

    model: Any
    assessment: Any
    rule: Any
    wiring: Wiring
    run: Run
    replicates: slice


def _evenly(items: Sequence[T], most: int) -> Iterator[Sequence[T]]:
    size = even_share(len(items), max(most, 1))
    return (items[start : start + size] for start in range(0, len(items), size))


class Pass(NamedTuple):
    """Each of some scenarios under each of some rules, by their places in the task."""

    scenarios: Sequence[int]
    rules: Sequence[int]

    def halves(self) -> list["Pass"]:
        """To find the cell that failed; none if it is a single cell."""
        scenarios, rules = self
        if half := len(scenarios) // 2:
            return [Pass(scenarios[:half], rules), Pass(scenarios[half:], rules)]
        if half := len(rules) // 2:
            return [Pass(scenarios, rules[:half]), Pass(scenarios, rules[half:])]
        return []


class Passes:
    """Those of one task. `shared` and `drawn` may outlast it."""

    def __init__(self, task: Task, shared: dict[Hashable, Any], drawn: Kept) -> None:
        self._task, self._shared, self._drawn = task, shared, drawn
        self._rules: list[Any] = []
        self._members: dict[int, Member | None] = {}
        self._wirings: dict[tuple[int, int], Wiring] = {}

    def rows(self, one: Pass) -> list[int]:
        """Its cells' places in the task."""
        return [place * len(self._rules) + rule for place in one.scenarios for rule in one.rules]

    def _run(self, place: int, key: Hashable, **more: Any) -> Run:
        task, shared = self._task, self._shared.setdefault(key, {})
        replicates = more.pop("replicates", task.replicates)
        driving, size = driver(task.scenarios[place].model), task.size
        return driving.run(
            size.years, size.seed, replicates, shared=shared, drawn=self._drawn, **more
        )

    def _wiring(self, place: int, rule: int) -> Wiring:
        if (place, rule) not in self._wirings:
            model, assessment, followers = self._task.scenarios[place]
            readers = attrs.evolve(self._task.readers, followers=followers)
            self._wirings[place, rule] = wire(model, assessment, self._rules[rule], readers)
        return self._wirings[place, rule]

    def _member(self, place: int) -> Member | None:
        model = self._task.scenarios[place].model
        if id(model) not in self._members:
            self._members[id(model)] = None
            # A model that fails here fails again when it is run alone, which says why.
            with suppress(Exception), np.errstate(all="ignore"):
                self._members[id(model)] = driver(model).member(self._run(place, place))
        return self._members[id(model)]

    def _suit(self, first: int, second: int) -> bool:
        a, b, member = (
            self._task.scenarios[first],
            self._task.scenarios[second],
            self._member(first),
        )
        return (
            member is not None
            and type(a.model) is type(b.model)
            and list(map(id, a.followers)) == list(map(id, b.followers))
            and assessments_suit(a.assessment, b.assessment)
            and (a.model is b.model or member.suits(self._member(second)))
            and self._outlines[first] == self._outlines[second]
        )

    @cached_property
    def _outlines(self) -> list[Any]:
        """All of each model that the wiring and the calendar rest on."""
        found: dict[int, Any] = {}
        for model, _, _ in self._task.scenarios:
            if id(model) not in found:
                own = driver(model)
                signals = (own.provides, own.observes, own.lags, own.aliases, own.hides_changes)
                found[id(model)] = (own.first_year, model.past_years, signals)
        return [found[id(scenario.model)] for scenario in self._task.scenarios]

    def _scenario_groups(self) -> list[list[int]]:
        groups: list[list[int]] = []
        for place in range(len(self._task.scenarios)):
            suitable = (own for own in groups[-_GROUPS_TRIED:] if self._suit(own[0], place))
            if (group := next(suitable, None)) is None:
                groups.append([place])
            else:
                group.append(place)
        return groups

    def _rule_groups(self) -> Iterator[list[int]]:
        for settings in self._task.rules:
            groups: dict[Any, list[int]] = {}
            for rule in settings.components():
                groups.setdefault(structure_of(rule), []).append(len(self._rules))
                self._rules.append(rule)
            # Rules with the same intervals go together, so that a pass can skip their idle years.
            whole = [n for n in settings.axes if settings.entry.parameters[n].form == "integer"]
            for group in groups.values():
                yield sorted(group, key=lambda i: [getattr(self._rules[i], n) or 0 for n in whole])

    def planned(self) -> Iterator[Pass]:
        """Cells share a pass if they differ in nothing but numbers."""
        task, rule_groups = self._task, list(self._rule_groups())
        for scenarios in self._scenario_groups():
            for rules in rule_groups:
                wiring = self._wiring(scenarios[0], rules[0])
                cells = pass_lanes(task.size.years, wiring) // len(task.replicates)
                for some in _evenly(rules, cells):
                    yield from (Pass(own, some) for own in _evenly(scenarios, cells // len(some)))

    def parts(self, one: Pass) -> Iterator[Part]:
        """One, unless the model takes its draws a replicate at a time."""
        task, first = self._task, one.scenarios[0]
        rules, wiring = (
            [self._rules[place] for place in one.rules],
            self._wiring(first, one.rules[0]),
        )
        if len(one.scenarios) > 1:
            yield self._joined(one.scenarios, rules, wiring)
            return
        model, assessment, _ = task.scenarios[first]
        for drawn, run in driver(model).as_drawn(self._run(first, first, settings=len(rules))):
            start, count = run.replicates.start - task.replicates.start, len(run.replicates)
            rule = in_lanes(rules, count)
            yield Part(drawn, assessment, rule, wiring, run, slice(start, start + count))

    def _joined(self, places: Sequence[int], rules: list[Any], wiring: Wiring) -> Part:
        """Every lane is here a replicate of its own, so nothing is taken to be the same for all."""
        task, count = self._task, len(self._task.replicates)
        repeated = Repeated(task.replicates, len(places) * len(rules))
        run = self._run(places[0], (tuple(places), len(rules)), replicates=repeated)
        members: list[Any] = [self._member(place) for place in places]
        model = run.once("joined models", lambda: members[0].joined(members, len(rules)))
        assessments = [task.scenarios[place].assessment for place in places]
        assessment = side_by_side(assessments, count * len(rules))
        return Part(
            model, assessment, in_lanes(rules * len(places), count), wiring, run, slice(None)
        )

"""Cutting a design into tasks. The plan depends on the design alone, and never on the workers."""

import io
import math
import re
import uuid
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import cloudpickle
import numpy as np

from baranov.experiment.design import Design, Size
from baranov.experiment.sweep import Settings
from baranov.experiment.wiring import MOST_PEELS, RETROSPECTIVES, SignalReaders, Wiring
from baranov.interfaces.component import AXES

_TASK_NANOSECONDS = 2e9
_PASS_LANES = 25_600
_MOST_REPLICATES = 8192
_FEW_SCENARIOS, _MOST_SCENARIOS = 8, 128
"""Few have tasks of their own, which spreads them over workers. No task has more than the most."""
_ROWS_BY_AGE = 20
"""Allowed for a signal that has a row for each age or length."""
_BY_AGE = re.compile("^known_|_ages$|_lengths$")
_PASS_VALUES = 50_000_000
_MOST_VALUES = 8_000_000
"""Of metrics or trajectories held for one task or block, which bounds memory."""


def _local_path(text: str) -> Path:
    return Path(text)


class _PortablePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A path travels as text, since Linux cannot make a WindowsPath, nor Windows a PosixPath."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Path):
            return _local_path, (value.as_posix(),)
        return super().reducer_override(value)


class TaskScenario(NamedTuple):
    """All of a cell but its rule."""

    model: Any
    assessment: Any
    followers: Sequence[Any]


@attrs.frozen(kw_only=True, eq=False)
class Task:
    """Some scenarios, each under the same rules, for some of the replicates."""

    scenarios: Sequence[TaskScenario]
    rules: Sequence[Settings]
    replicates: range
    size: Size
    readers: SignalReaders
    keep_values: bool
    share: tuple[Any, ...]
    """Tasks with the same `share` may reuse each other's stock; with the same first item, draws."""

    @property
    def cells(self) -> int:
        return len(self.scenarios) * sum(map(len, self.rules))

    def pickled(self) -> bytes:
        """For a worker on any system, with the code of any class that it could not import."""
        data = io.BytesIO()
        _PortablePickler(data).dump(self)
        return data.getvalue()


def pass_lanes(years: int, wiring: Wiring | None = None) -> int:
    """Enough lanes to hide Python's own time, and few enough to keep memory small.

    Without the wiring, it allows for a run that keeps many signals in every year.
    """
    usual = min(_MOST_REPLICATES, _PASS_VALUES // (40 * years))
    if wiring is None:
        return usual
    firsts = [*wiring.from_model.values(), *wiring.from_rule.values(), *wiring.from_loop.values()]
    firsts += MOST_PEELS * [y for name, y in wiring.from_loop.items() if name in RETROSPECTIVES]
    firsts += _ROWS_BY_AGE * [y for name, y in wiring.from_model.items() if _BY_AGE.search(name)]
    for _, _, wanted in (*wiring.followers, *wiring.actors):
        firsts += 2 * list(wanted.values())
    values = sum(years + 1 - first for first in firsts) + years
    return max(min(_PASS_LANES, _PASS_VALUES // 2 // values), usual)


def even_share(count: int, most: int) -> int:
    """The size of the fewest even parts, of at most `most` each, that hold `count`."""
    return math.ceil(count / math.ceil(count / most))


@attrs.frozen(eq=False, slots=False)
class TaskPlan:
    """A block is a range of cells: some rules of one scenario, or all the rules of several.

    Its tasks split its replicates.
    """

    design: Design
    _token: str = attrs.field(factory=lambda: uuid.uuid4().hex, init=False)

    @cached_property
    def cost(self) -> float:
        """Rough nanoseconds of CPU for one stock-year."""
        sweeps = self.design.sweeps
        in_turn = sum(max(s.cost for s in sweeps[kind]) for kind in AXES)
        riders = [sweep for kind in ("predator", "economics", "metrics") for sweep in sweeps[kind]]
        return in_turn + sum(sweep.cost for sweep in riders)

    @cached_property
    def _extent(self) -> tuple[int, int]:
        """The cells and the replicates of a full task."""
        size, readers, rules = self.design.size, self.design.readers, self.design.shape[2]
        lanes = _TASK_NANOSECONDS / (self.cost * size.years)
        lanes = min(lanes, _MOST_VALUES / max(size.years * len(readers.trajectories), 1))
        # Rules in one task share the past and the first fit, so split replicates before rules.
        most = min(max(int(lanes / min(rules, 8)), 16), pass_lanes(size.years))
        replicates = even_share(size.replicates, most)
        held = _MOST_VALUES // (size.replicates * (len(readers.scores) + readers.values_to_pool))
        cells, scenarios = min(int(lanes / replicates), held), self.design.cells // rules
        together = min(cells // rules, _PASS_LANES // replicates, _MOST_SCENARIOS)
        if together > 1 and scenarios > _FEW_SCENARIOS and replicates == size.replicates:
            return rules * even_share(scenarios, together), replicates
        return even_share(rules, max(cells, min(8, held), 1)), replicates

    @cached_property
    def _stretch(self) -> int:
        """No block crosses a multiple of so many cells."""
        return max(self._extent[0], self.design.shape[2])

    @property
    def _blocks_per_stretch(self) -> int:
        return math.ceil(self._stretch / self._extent[0])

    @property
    def tasks_per_block(self) -> int:
        return math.ceil(self.design.size.replicates / self._extent[1])

    def __len__(self) -> int:
        stretches = math.ceil(self.design.cells / self._stretch)
        return stretches * self._blocks_per_stretch * self.tasks_per_block

    def cells(self, index: int) -> range:
        """The cells of a task."""
        length, step = self._stretch, self._extent[0]
        stretch, chunk = divmod(index // self.tasks_per_block, self._blocks_per_stretch)
        cells = range(self.design.cells)[stretch * length : (stretch + 1) * length]
        return cells[chunk * step : (chunk + 1) * step]

    def replicates(self, index: int) -> range:
        """The replicates of a task."""
        start = index % self.tasks_per_block * self._extent[1]
        return range(self.design.size.replicates)[start : start + self._extent[1]]

    def lanes(self, index: int) -> int:
        return len(self.cells(index)) * len(self.replicates(index))

    def blocks(self) -> Iterator[range]:
        """The tasks of each block."""
        step = self.tasks_per_block
        return (range(start, start + step) for start in range(0, len(self), step))

    def block_of(self, cell: int) -> range:
        """The tasks that run a cell."""
        stretch, place = divmod(cell, self._stretch)
        block = stretch * self._blocks_per_stretch + place // self._extent[0]
        return range(block * self.tasks_per_block, (block + 1) * self.tasks_per_block)

    def _shares(self, kind: str, places: Sequence[int]) -> Iterator[tuple[int, Settings]]:
        """For sorted places on an axis: each entry that has some, and those settings of it."""
        own = np.asarray(places)
        for number, sweep in enumerate(self.design.sweeps[kind]):
            if len(inside := own[(own >= 0) & (own < len(sweep.settings))]):
                yield number, sweep.settings.only(inside)
            own = own - len(sweep.settings)

    def _places(self, cells: Sequence[int]) -> dict[str, list[int]]:
        models, *others = np.unravel_index(np.asarray(cells), self.design.shape)
        found = (models // len(self.design.companions), *others)
        return {kind: np.unique(places).tolist() for kind, places in zip(AXES, found, strict=True)}

    def entries(self, index: int) -> frozenset[tuple[str, int]]:
        """The kind and number of each entry of the experiment that a task uses."""
        places = self._places(self.cells(index))
        return frozenset((k, n) for k in AXES for n, _ in self._shares(k, places[k]))

    def task_for(self, cells: Sequence[int], replicates: range) -> Task:
        """A task for sorted cells that are some scenarios, each under the same rules."""
        design, places = self.design, self._places(cells)
        with design.builder.catalog.active():
            rules = [some.portable() for _, some in self._shares("rule", places["rule"])]
        design.builder.files.check()
        numbers = np.unique(np.asarray(cells) // design.shape[2]).tolist()
        pairs = (divmod(number, design.shape[1]) for number in numbers)
        return Task(
            scenarios=[
                TaskScenario(design.models[m], design.assessments[a], design.followers_at(m))
                for m, a in pairs
            ],
            rules=rules,
            replicates=replicates,
            size=design.size,
            readers=design.readers,
            keep_values=design.keep_replicates or len(replicates) < design.size.replicates,
            share=(self._token, tuple(numbers), replicates),
        )

    def task(self, index: int) -> Task:
        return self.task_for(self.cells(index), self.replicates(index))

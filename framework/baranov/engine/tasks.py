"""Cutting a design into tasks. The plan depends on the design alone, and never on the workers."""

import io
import math
import uuid
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import cloudpickle
import numpy as np

from baranov.experiment.design import Design, Size
from baranov.experiment.sweep import Settings
from baranov.experiment.wiring import MOST_PEELS, RETROSPECTIVES, SignalReaders, Wiring
from baranov.interfaces.component import AXES

_TASK_NANOSECONDS = 2e9
_PASS_LANES = 8192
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


@attrs.frozen(kw_only=True, eq=False)
class Task:
    """One model and assessment, some rules, and some of the replicates."""

    model: Any
    assessment: Any
    rules: Sequence[Settings]
    replicates: range
    size: Size
    readers: SignalReaders
    keep_values: bool
    share: tuple[Any, ...]
    """Tasks that have the same `share` may reuse each other's random draws and past."""

    @property
    def settings(self) -> int:
        return sum(map(len, self.rules))

    def pickled(self) -> bytes:
        """For a worker on any system, with the code of any class that it could not import."""
        data = io.BytesIO()
        _PortablePickler(data).dump(self)
        return data.getvalue()


def pass_lanes(years: int, wiring: Wiring | None = None) -> int:
    """Enough lanes to hide Python's own time, and few enough to keep memory small.

    Without the wiring, it allows for a run that keeps many signals in every year.
    """
    values = 40 * years
    if wiring is not None:
        firsts = [
            *wiring.from_model.values(),
            *wiring.from_rule.values(),
            *wiring.from_loop.values(),
        ]
        firsts += MOST_PEELS * [y for name, y in wiring.from_loop.items() if name in RETROSPECTIVES]
        for _, _, wanted in (*wiring.followers, *wiring.actors):
            firsts += 2 * list(wanted.values())
        values = min(sum(years + 1 - first for first in firsts) + years, values)
    return min(_PASS_LANES, _PASS_VALUES // values)


@attrs.frozen(eq=False, slots=False)
class TaskPlan:
    """A block is a range of cells that differ only in the rule. Its tasks split its replicates."""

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
        """The rules and the replicates of a full task."""
        size, readers, rules = self.design.size, self.design.readers, self.design.shape[2]
        lanes = _TASK_NANOSECONDS / (self.cost * size.years)
        lanes = min(lanes, _MOST_VALUES / max(size.years * len(readers.trajectories), 1))
        # Rules in one task share the past and the first fit, so split replicates before rules.
        most = min(max(int(lanes / min(rules, 8)), 16), pass_lanes(size.years))
        replicates = math.ceil(size.replicates / math.ceil(size.replicates / most))
        held = _MOST_VALUES // (size.replicates * (len(readers.scores) + readers.values_to_pool))
        most = max(min(max(int(lanes / replicates), 8), held), 1)
        return math.ceil(rules / math.ceil(rules / most)), replicates

    @property
    def tasks_per_block(self) -> int:
        return math.ceil(self.design.size.replicates / self._extent[1])

    def __len__(self) -> int:
        models, assessments, rules = self.design.shape
        return models * assessments * math.ceil(rules / self._extent[0]) * self.tasks_per_block

    def cells(self, index: int) -> range:
        """The cells of a task."""
        rules, step = self.design.shape[2], self._extent[0]
        pair, chunk = divmod(index // self.tasks_per_block, math.ceil(rules / step))
        return range(pair * rules, (pair + 1) * rules)[chunk * step : (chunk + 1) * step]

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
        rules, step = self.design.shape[2], self._extent[0]
        block = cell // rules * math.ceil(rules / step) + cell % rules // step
        return range(block * self.tasks_per_block, (block + 1) * self.tasks_per_block)

    def _shares(self, kind: str, places: Sequence[int]) -> Iterator[tuple[int, Settings]]:
        """For sorted places on an axis: each entry that has some, and those settings of it."""
        own = np.asarray(places)
        for number, sweep in enumerate(self.design.sweeps[kind]):
            if len(inside := own[(own >= 0) & (own < len(sweep.settings))]):
                yield number, sweep.settings.only(inside)
            own = own - len(sweep.settings)

    def _places(self, cells: Sequence[int]) -> dict[str, list[int]]:
        pair, rules = divmod(np.asarray(cells), self.design.shape[2])
        model, assessment = divmod(int(pair[0]), self.design.shape[1])
        model //= len(self.design.companions)
        return {"model": [model], "assessment": [assessment], "rule": rules.tolist()}

    def entries(self, index: int) -> frozenset[tuple[str, int]]:
        """The kind and number of each entry of the experiment that a task uses."""
        places = self._places(self.cells(index))
        return frozenset((k, n) for k in AXES for n, _ in self._shares(k, places[k]))

    @cached_property
    def _built(self) -> dict[str, tuple[int, Any]]:
        return {}

    def _component(self, kind: str, index: int) -> Any:
        if self._built.get(kind, (None,))[0] != index:
            self._built[kind] = index, next(self._shares(kind, [index]))[1].components()[0]
        return self._built[kind][1]

    def task_for(self, cells: Sequence[int], replicates: range) -> Task:
        """A task for sorted cells that differ only in the rule."""
        design, places = self.design, self._places(cells)
        with design.builder.catalog.active():
            made = [self._component(kind, places[kind][0]) for kind in ("model", "assessment")]
            rules = [some.portable() for _, some in self._shares("rule", places["rule"])]
        design.builder.files.check()
        return Task(
            model=made[0],
            assessment=made[1],
            rules=rules,
            replicates=replicates,
            size=design.size,
            readers=design.readers_at(cells[0] * design.shape[0] // design.cells),
            keep_values=design.keep_replicates or len(replicates) < design.size.replicates,
            share=(self._token, cells[0] // design.shape[2], replicates),
        )

    def task(self, index: int) -> Task:
        return self.task_for(self.cells(index), self.replicates(index))

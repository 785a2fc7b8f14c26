"""One entry of an experiment: a component, and the settings of it that are to be run."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.catalog.building import Builder, plain
from baranov.catalog.entry import Entry
from baranov.errors import InputError, unknown
from baranov.experiment import nested
from baranov.experiment.document import SETTINGS
from baranov.interfaces.acting import Acting, ActingPredator
from baranov.interfaces.component import COMPANIONS
from baranov.interfaces.limits import needs_with_limits

MOST_CELLS = 2_000_000
"""The largest design, counted before invalid and excluded settings are dropped."""

Examiner = Callable[[Any], Iterable[tuple[str, str]]]

_RANGE = ("from", "to", "step")


@attrs.frozen
class _Steps(Sequence[float]):
    """An inclusive range in decimal arithmetic, so that 0.1 to 0.3 by 0.1 ends at 0.3."""

    start: Decimal
    step: Decimal
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: Any) -> Any:
        return float(self.start + range(self.size)[index] * self.step)


def _swept_values(given: Mapping[str, Any]) -> Sequence[Any]:
    for key in given:
        if key not in ("each", *_RANGE):
            raise InputError(unknown("key", key, ("each", *_RANGE)))
    if given.keys() == {"each"}:
        values = given["each"].tolist() if isinstance(given["each"], np.ndarray) else given["each"]
        if not isinstance(values, list | tuple | range) or not values:
            raise InputError("`each` must be a list of at least one value")
        return values
    numeric = all(type(v) in (int, float) and math.isfinite(v) for v in plain(given).values())
    if given.keys() != set(_RANGE) or not numeric:
        raise InputError("write { each = [...] } or { from = 0.1, to = 1, step = 0.1 }")
    start, stop, step = (Decimal(str(given[key])) for key in _RANGE)
    if step == 0 or (stop - start) / step < 0:
        raise InputError(f"a step of {step} does not lead from {start} to {stop}")
    size = int((stop - start) / step) + 1
    if size > MOST_CELLS:
        raise InputError(f"the range has more values than the limit of {MOST_CELLS:,} cells")
    return _Steps(start, step, size)


def _within(value: Any) -> Sequence[Any]:
    """The value with each combination of the sweeps inside it; the last changes fastest."""
    found = [(route, _swept_values(sweep)) for route, sweep in nested.sweeps_within(value)]
    if math.prod(len(values) for _, values in found) > MOST_CELLS:
        raise InputError(f"its sweeps have more settings than the limit of {MOST_CELLS:,} cells")
    settings = []
    for chosen in itertools.product(*(values for _, values in found)):
        settings.append(value)
        for (route, _), each in zip(found, chosen, strict=True):
            settings[-1] = nested.replaced(settings[-1], route, each)
    return settings


def _axis_values(name: str, value: Any, inside: bool) -> Sequence[Any]:
    try:
        return _within(value) if inside else _swept_values(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


@attrs.frozen(kw_only=True, eq=False)
class Outline:
    """An entry whose keys are checked and whose size is known, not yet expanded."""

    entry: Entry
    label: str
    place: str
    """Where messages say that it is."""
    fixed: dict[str, Any]
    axes: dict[str, Sequence[Any]]
    options: dict[str, Any]
    given: frozenset[str]
    swept_within: frozenset[str]
    """The axes that come from sweeps inside a table or a list."""

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))


def outline(builder: Builder, kind: str, position: int, table: Mapping[str, Any]) -> Outline:
    """Read one table of the experiment."""
    place = f"{kind} {position}"
    try:
        entry, values = builder.split(kind, table)
        label = values.pop("label", entry.name)
        if not isinstance(label, str) or not label.strip():
            raise InputError(f"`label` must be text, not {label!r}")
        label = label.strip()
        place = f"{place} ({label})"
        keys = ("window",) if kind == "metric" else ("skip_invalid", "exclude")
        options = {key: values.pop(key) for key in keys if key in values}
        for key in values.keys() & {*SETTINGS, "metrics"} - entry.parameters.keys():
            raise InputError(f"`{key}` belongs at the top of the file, above the first section")
        fixed, axes, within = {}, {}, set()
        nesting = ("component", "table", "list", *["other"] * (kind in COMPANIONS))
        for name, value in builder.complete(entry, values).items():
            parameter = entry.parameters[name]
            form = (
                "table"
                if parameter.inherited_late and parameter.form in ("path", "other")
                else parameter.form
            )
            is_table = isinstance(value, Mapping)
            if nested.is_sweep(value) or (is_table and form not in ("component", "table", "other")):
                axes[name] = _axis_values(name, value, inside=False)
            elif form in nesting and any(nested.sweeps_within(value)):
                axes[name] = _axis_values(name, value, inside=True)
                within.add(name)
            elif isinstance(value, list) and not (
                form in ("list", "table", "other") or parameter.by_year
            ):
                raise InputError(
                    f"{name} takes one value. To try several, write {{ each = {value} }}"
                )
            else:
                fixed[name] = value
        if axes and kind == "metric":
            raise InputError(
                f"{next(iter(axes))} cannot be swept, as every cell has the same {kind}. "
                "List one entry for each value instead"
            )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return Outline(
        entry=entry,
        label=label,
        place=place,
        fixed=fixed,
        axes=axes,
        options=options,
        given=frozenset(values),
        swept_within=frozenset(within),
    )


@attrs.frozen(kw_only=True, eq=False)
class Settings:
    """Some points of the product of `axes`, in which the last axis changes fastest."""

    entry: Entry
    fixed: dict[str, Any]
    axes: dict[str, list[Any]]
    points: Array
    built: list[Any] | None = None
    """The component at each point, if it is kept. Rules are too many, and quick to make."""

    def __len__(self) -> int:
        return len(self.points)

    def positions(self) -> dict[str, Array]:
        """For each axis, the place on it of every point."""
        shape = tuple(map(len, self.axes.values()))
        found = np.unravel_index(self.points, shape) if shape else ()
        return dict(zip(self.axes, found, strict=True))

    def values(self) -> Iterator[dict[str, Any]]:
        positions = {name: places.tolist() for name, places in self.positions().items()}
        for i in range(len(self)):
            yield self.fixed | {name: self.axes[name][at[i]] for name, at in positions.items()}

    def components(self) -> list[Any]:
        return self.built or [self.entry.build(values) for values in self.values()]

    def portable(self) -> "Settings":
        """For a worker, which may lack the files that the components read as they are made."""
        reads = any(parameter.form == "path" for parameter in self.entry.parameters.values())
        return attrs.evolve(self, built=self.components()) if reads else self

    def only(self, which: Any) -> "Settings":
        built = self.built and [self.built[place] for place in np.arange(len(self))[which]]
        return attrs.evolve(self, points=self.points[which], built=built)


@attrs.frozen(kw_only=True, eq=False)
class Sweep:
    """An expanded entry, of which every setting is valid."""

    outline: Outline
    settings: Settings
    written: dict[str, Any]
    """The entry as a table that would give the same settings again."""
    examples: list[Any]
    """One component for each distinct set of signals that its settings declare."""
    notes: dict[tuple[str, str], None]
    """Its distinct ("assumption" or "warning", sentence) pairs."""
    cost: float
    skipped: int
    excluded: int

    def shown(self, name: str) -> list[Any]:
        """A parameter's values, as written: one for each place on its axis, or a single one."""
        if name in self.settings.axes:
            return list(self.written[name]["each"])
        return [
            self.written[name] if name in self.written else plain(self.settings.entry.default(name))
        ]


def _exclusions(builder: Builder, draft: Outline) -> list[dict[str, Any]]:
    given = draft.options.get("exclude", [])
    rows = [given] if isinstance(given, Mapping) else given
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) and row for row in rows):
        raise InputError("`exclude` must be a list of tables, as in [{ lower = 0.5, upper = 1 }]")
    try:
        rows = [{draft.entry.spelt(key): value for key, value in row.items()} for row in rows]
        for row in rows:
            draft.entry.check_keys(row)
        return [{k: builder.written(draft.entry, k, v) for k, v in row.items()} for row in rows]
    except InputError as error:
        raise InputError(f"exclude: {error}") from None


def _axis(builder: Builder, draft: Outline, name: str, skip: bool) -> list[tuple[Any, Any]]:
    """The values that the parameter takes, each as built and as written."""
    accepted, refusal = [], None
    for given in draft.axes[name]:
        try:
            built = builder.value(draft.entry, name, given)
            accepted.append((built, builder.written(draft.entry, name, given)))
        except InputError as error:
            # A misspelt name or file is a mistake, and not a corner of the grid.
            numeric = draft.entry.parameters[name].form in ("number", "integer")
            if not (skip and (numeric or name in draft.swept_within)):
                raise
            refusal = error
    if refusal and not accepted:
        raise refusal
    return accepted


def _warnings(draft: Outline, made: Any) -> Sequence[str]:
    """Where `acts` is swept, the settings that only follow are meant to ignore the others."""
    if not isinstance(made, Acting) or made.acts:
        return list(made.warnings)
    if "acts" in draft.axes:
        return ()
    idle = sorted(draft.given & {"predation_share", "known"}) * isinstance(made, ActingPredator)
    return [*made.warnings, *(f"{name} has no effect without acts = true" for name in idle)]


def _expand(builder: Builder, draft: Outline, examine: Examiner) -> Sweep:
    entry, skip = draft.entry, draft.options.get("skip_invalid", False)
    if not isinstance(skip, bool):
        raise InputError(f"`skip_invalid` must be true or false, not {skip!r}")
    fixed = {name: builder.value(entry, name, value) for name, value in draft.fixed.items()}
    axes = {name: _axis(builder, draft, name, skip) for name in draft.axes}
    written: dict[str, Any] = {"use": builder.name_of(entry), "label": draft.label}
    written |= {k: builder.written(entry, k, v) for k, v in draft.fixed.items() if k in draft.given}
    written |= {name: {"each": [w for _, w in pairs]} for name, pairs in axes.items()}
    written |= {"skip_invalid": True} if skip else {}
    grid = Settings(
        entry=entry,
        fixed=fixed,
        axes={name: [built for built, _ in pairs] for name, pairs in axes.items()},
        points=np.arange(math.prod(map(len, axes.values()))),
    )
    notes: dict[tuple[str, str], None] = {}

    excluded, positions = np.zeros(len(grid), bool), grid.positions()
    for row in _exclusions(builder, draft):
        written.setdefault("exclude", []).append(row)
        match = np.ones(len(grid), bool)
        for name, value in row.items():
            if name in axes:
                match &= np.array([w == value for _, w in axes[name]])[positions[name]]
            else:
                match &= written.get(name, plain(entry.default(name))) == value
        if not match.any():
            notes["warning", f"the exclusion {row} matches no setting"] = None
        excluded |= match
    grid = grid.only(~excluded)

    examples: dict[Any, Any] = {}
    built = []
    valid, cost, refusal = np.ones(len(grid), bool), 0.0, "all are excluded"
    for index, values in enumerate(grid.values()):
        try:
            made = entry.build(values)
            notes |= dict.fromkeys(examine(made))
        except InputError as error:
            if not skip:
                hint = ". To drop such settings, add skip_invalid = true" if len(grid) > 1 else ""
                raise InputError(f"{str(error).rstrip('.')}{hint}") from None
            valid[index], refusal = False, str(error)
            continue
        built += [made] if entry.kind == "model" else []
        examples.setdefault((needs_with_limits(made), tuple(made.provides)), made)
        notes |= {("assumption", sentence): None for sentence in made.assumptions}
        notes |= {("warning", sentence): None for sentence in _warnings(draft, made)}
        cost = max(cost, made.cost)
    if not valid.any():
        raise InputError(f"no setting is left: {refusal}")
    return Sweep(
        outline=draft,
        settings=attrs.evolve(grid.only(valid), built=built or None),
        written=written,
        examples=list(examples.values()),
        notes=notes,
        cost=cost,
        skipped=draft.size - int(excluded.sum()) - int(valid.sum()),
        excluded=int(excluded.sum()),
    )


def expand(builder: Builder, draft: Outline, examine: Examiner = lambda made: ()) -> Sweep:
    """Check every setting of the entry. `examine` may refuse one, or give notes on it."""
    try:
        return _expand(builder, draft, examine)
    except InputError as error:
        raise InputError(f"{draft.place}: {error}") from None

"""A checked experiment: every cell of it can run."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from baranov.catalog.building import Builder
from baranov.catalog.catalog import Catalog
from baranov.errors import InputError, unknown
from baranov.experiment import overrides
from baranov.experiment.combinations import Combinations, Named
from baranov.experiment.companions import Companions
from baranov.experiment.document import Source, load
from baranov.experiment.doubts import idle_assessments, note_doubts_about_models
from baranov.experiment.objectives import read_objectives
from baranov.experiment.sweep import MOST_CELLS, Sweep, expand, outline
from baranov.experiment.weights import read_weights
from baranov.experiment.windows import window
from baranov.experiment.wiring import Score, SignalReaders
from baranov.formats.readers import each_stock_once
from baranov.interfaces.component import AXES, COMPANIONS
from baranov.interfaces.driver import driver
from baranov.interfaces.limits import doubts_about_limits
from baranov.interfaces.parameters import integer
from baranov.interfaces.run import Run
from baranov.population.catch_parts import parts_of_catch
from baranov.population.sampling import OF_LENGTHS

MOST_STOCK_YEARS = 10**12
SMALL = {"replicates": 5_000_000, "trajectories": 1_000_000}
"""Without `keep`, these are kept up to so many values (replicates) or rows (trajectories)."""

_EXAMINED = 200
"""The most replicates whose draws are looked at before the run."""
_USUAL_SIGNALS = ("spawning_biomass", "biomass", "catch", "quota", "f", "ssb_msy", "f_msy")


@attrs.frozen
class Size:
    """The numbers at the top of an experiment."""

    years: int = integer(50, ge=1, le=10_000, help="Years to simulate")
    replicates: int = integer(100, ge=1, le=1_000_000, help="Futures for each cell")
    seed: int = integer(1, ge=0, help="Seed of all random streams")


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Design:
    """The product of models, assessments and rules, and what rides along."""

    size: Size
    sweeps: Mapping[str, Sequence[Sweep]]
    """By section of the experiment."""
    models: Sequence[Any]
    """For each place on the model axis: each setting of each model, once with each of `companions`.
    """
    companions: Companions
    assessments: Sequence[Any]
    """Each setting of each assessment."""
    readers: SignalReaders
    """With the first of `companions`. See `followers_at`."""
    keep_replicates: bool
    check_signals: Callable[[Sequence[str]], None]
    """Refuses signals that some cell cannot give."""
    written: dict[str, Any]
    """An experiment that gives this design again."""
    builder: Builder
    notes: Sequence[str]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        others = (sum(len(sweep.settings) for sweep in self.sweeps[kind]) for kind in AXES[1:])
        return (len(self.models), *others)

    def followers_at(self, place: int) -> Sequence[Any]:
        """The predators and economics of a place on the model axis."""
        return self.companions[place % len(self.companions)]

    @cached_property
    def first_years(self) -> list[int | None]:
        """For each of `models`, the calendar year of year 1."""
        return [driver(model).first_year for model in self.models]

    @property
    def spawning_unit(self) -> str:
        """That of its models' spawning biomass."""
        units = {driver(model).spawning_unit for model in self.models}
        return units.pop() if len(units) == 1 else "each model's unit"

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def stock_years(self) -> int:
        return self.cells * self.size.replicates * self.size.years


def _score(sweep: Sweep, usual: tuple[int, int], runs: Sequence[Run]) -> Score:
    metric, options = sweep.examples[0], sweep.outline.options
    try:
        first, last = window(options.get("window", metric.own_window(runs[0].years) or usual), runs)
    except InputError as error:
        raise InputError(f"{sweep.outline.place}: {error}") from None
    if "window" in options:
        sweep.written["window"] = [first, last]
    return Score(sweep.outline.label, metric, first, last)


def _names(content: Mapping[str, Any], key: str) -> list[str]:
    given = content.get(key, [])
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f"`{key}` must be a list of names, not {given!r}")
    return list(dict.fromkeys(name.strip() for name in names))


def _examine_rule(rule: Any, runs: Iterable[Run]) -> list[tuple[str, str]]:
    try:
        for run in runs:
            rule.check_years(run)
    except ValueError as error:
        raise InputError(str(error)) from None
    return [("warning", doubt) for doubt in doubts_about_limits(rule)]


def _sections(builder: Builder, content: Mapping[str, Any], size: Size) -> dict[str, list[Sweep]]:
    for kind in ("model", "rule"):
        if not content.get(kind):
            raise InputError(
                f"there is no {kind}. Add a [[{kind}]] table or --{kind} NAME; "
                f"`baranov list {kind}` shows the names"
            )
    outlines = {
        kind: [outline(builder, kind, i, table) for i, table in enumerate(content.get(kind, []), 1)]
        for kind in (*AXES, *COMPANIONS)
    }
    cells = math.prod(sum(draft.size for draft in outlines[kind]) for kind in AXES)
    cells *= math.prod(draft.size for kind in COMPANIONS for draft in outlines[kind])
    if cells > MOST_CELLS:
        raise InputError(
            f"the design has {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Sweep fewer values, or split the experiment"
        )
    if cells * size.replicates * size.years > MOST_STOCK_YEARS:
        raise InputError(
            f"{cells:,} cells x {size.replicates:,} replicates x {size.years:,} years is past the "
            f"limit of {MOST_STOCK_YEARS:,} stock-years. Lower one, or split the experiment"
        )

    calendars: dict[int | None, Run] = {}

    def examine(made: Any) -> Sequence[tuple[str, str]]:
        if made.kind == "rule":
            return _examine_rule(made, calendars.values())
        if made.kind != "model":
            return ()
        run = driver(made).run(size.years, size.seed, range(min(size.replicates, _EXAMINED)))
        calendars[run.first_year] = run
        return driver(made).examine(run)

    return {
        kind: [expand(builder, draft, examine) for draft in drafts]
        for kind, drafts in outlines.items()
    }


def _possible_metrics(
    builder: Builder,
    models: Sequence[Sweep],
    combinations: Combinations,
    followers: Any,
    years: int,
) -> list[dict[str, Any]]:
    """Every metric that needs no parameter, and whose signals all cells have.

    General ones that the first release lacked must be named, so that its tables keep their rows.
    """
    catalog, used = builder.catalog, {sweep.outline.entry.name for sweep in models}
    trial, possible = Builder(catalog, builder.folder), []
    for entry in catalog.entries:
        if entry.kind == "metric" and not entry.required:
            foreign = entry.default_for and not used <= set(entry.default_for)
            newer = entry.gives_way and not entry.default_for
            if foreign or newer or catalog.name_of(entry) != entry.name:
                continue
            metric = trial.create("metric", entry.name)
            first, last = metric.own_window(years) or (1, years)
            readers = SignalReaders(followers=followers, scores=[Score("", metric, first, last)])
            if 1 <= first <= last <= years and combinations.allow(readers):
                possible.append({"use": entry.name})
    return possible


def _design(
    builder: Builder, content: dict[str, Any], title: str, assessment_given: bool
) -> Design:
    catalog = builder.catalog
    size = Size(**{key: content[key] for key in attrs.fields_dict(Size) if key in content})
    sweeps = _sections(builder, content, size)

    def named(kind: str) -> list[Named]:
        return [(s.outline.label, made) for s in sweeps[kind] for made in s.examples]

    def every(kind: str) -> list[Named]:
        return [(s.outline.label, made) for s in sweeps[kind] for made in s.settings.components()]

    models, assessments = every("model"), every("assessment")
    runs = [driver(model).run(size.years, size.seed, range(1)) for _, model in models]
    usual_window = window(content.get("window", [1, size.years]), runs)
    companions = Companions([sweep for kind in COMPANIONS for sweep in sweeps[kind]])
    companions.check(models, runs)
    combinations = Combinations(models, assessments, named("rule"), companions.distinct())
    followers = companions[0]
    combinations.check(SignalReaders(), catalog)

    tables = content.get("metrics")
    if tables is None:
        tables = _possible_metrics(builder, sweeps["model"], combinations, followers, size.years)
    if not tables:
        raise InputError("there is no metric. `baranov list metric` shows the names")
    drafts = [outline(builder, "metric", i, table) for i, table in enumerate(tables, 1)]
    sweeps["metrics"] = [expand(builder, draft) for draft in drafts]
    scores = [_score(sweep, usual_window, runs) for sweep in sweeps["metrics"]]
    labels = [score.label for score in scores]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"the metric '{label}' is listed twice; give one of them a `label`")

    wanted = (*_USUAL_SIGNALS, *parts_of_catch(models[0][1]))
    usual = (s for s in wanted if combinations.allow(SignalReaders(trajectories=[s])))
    signals = _names(content, "signals") or list(usual)
    readers = SignalReaders(followers=followers, scores=scores, trajectories=signals)
    combinations.check(readers, catalog)

    if any(set(OF_LENGTHS) & set(rule.needs) for _, rule in named("rule")):
        for sweep in sweeps["model"]:
            known = (getattr(driver(made), "lengths", None) for made in sweep.examples)
            sweep.notes.update({("assumption", each.in_words()): None for each in known if each})
    note_doubts_about_models(sweeps["assessment"], models, runs)
    notes = idle_assessments(sweeps["assessment"], sweeps["rule"], assessment_given)
    notes = [*notes, *filter(None, (score.caution(size.replicates) for score in scores))]

    cells = math.prod(sum(len(sweep.settings) for sweep in sweeps[kind]) for kind in AXES)
    lanes = cells * len(companions) * size.replicates
    keep = {name.lower() for name in _names(content, "keep")}
    for name in keep - SMALL.keys():
        raise InputError(f"keep: {unknown('value', name, SMALL)}")
    amounts = {"replicates": lanes * len(scores), "trajectories": lanes * size.years}
    kept = keep | {name for name, amount in amounts.items() if amount <= SMALL[name]}

    written = {"title": title, **attrs.asdict(size), "window": list(usual_window)}
    written |= {"keep": sorted(keep), "signals": signals}
    if weights := read_weights(content.get("weights")):
        written["weights"] = weights
    if objectives := read_objectives(content.get("objectives")):
        written["objectives"] = objectives
    written |= {key: [sweep.written for sweep in found] for key, found in sweeps.items()}
    return Design(
        size=size,
        sweeps=sweeps,
        models=[model for _, model in models for _ in range(len(companions))],
        companions=companions,
        assessments=[assessment for _, assessment in assessments],
        readers=readers if "trajectories" in kept else attrs.evolve(readers, trajectories=()),
        keep_replicates="replicates" in kept,
        check_signals=lambda names: combinations.check(
            attrs.evolve(readers, trajectories=names), catalog
        ),
        written=written,
        builder=builder,
        notes=notes,
    )


def design(source: Source, settings: Mapping[str, Any], catalog: Catalog) -> Design:
    """Read an experiment, apply `settings` to it, and check all that can be checked beforehand."""
    document = load(source, catalog)
    content = document.content
    builder = Builder(catalog, document.folder)
    try:
        with catalog.active(), each_stock_once() as also_read:
            given = bool(content.get("assessment") or settings.get("assessment"))
            if not given:
                content["assessment"] = [{"use": "perfect"}]
            overrides.apply(builder, content, settings)
            title = content.get("title", document.name or "Experiment")
            if not isinstance(title, str):
                raise InputError(f"`title` must be text, not {title!r}")
            made = _design(builder, content, title, given)
            for file in also_read:
                builder.files.add(file.resolve())
            return made
    except InputError as error:
        raise InputError(f"{document.origin}: {error}" if document.origin else str(error)) from None

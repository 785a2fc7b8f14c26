"""The library's functions. Each does what the command of its name does."""

import gc
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from baranov.catalog import describing
from baranov.catalog.building import Builder
from baranov.catalog.catalog import current
from baranov.engine.advising import Advised, advised
from baranov.engine.forecast import Forecast, forecast
from baranov.engine.resimulate import Results, opened
from baranov.engine.running import Options, run_design
from baranov.engine.tasks import TaskPlan
from baranov.errors import InputError, unknown
from baranov.experiment import overrides
from baranov.experiment.copying import write_copy
from baranov.experiment.design import Design, design
from baranov.experiment.document import Source, tables
from baranov.experiment.weights import Weights
from baranov.files import at_home
from baranov.formats.observations import read_observations
from baranov.formats.text import read_text
from baranov.interfaces.driver import driver
from baranov.results import objectives, selection
from baranov.results.conditions import Where

if TYPE_CHECKING:
    import pandas as pd

Registry = str | Path | None
Settings = Mapping[str, Any] | str | Sequence[str] | None


def changes(settings: Settings, **size: Any) -> dict[str, Any]:
    """`set`, as a dict or as the text that --set takes, with the arguments that were given."""
    if not isinstance(settings, Mapping):
        texts = [settings] if isinstance(settings, str) else list(settings or ())
        settings = overrides.parse_settings(texts)
    return {**settings, **{key: value for key, value in size.items() if value is not None}}


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Importing numba and pandas makes many lasting objects, which there is no use in scanning."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 500_000))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _design(experiment: Source, settings: Settings, registry: Registry, **size: Any) -> Design:
    made = design(experiment, changes(settings, **size), current(registry))
    if "weights" in made.written:
        from baranov.results.tables import check_weights

        check_weights(made)
    objectives.of_design(made)
    return made


@_collecting_seldom()
def run(
    experiment: Source,
    out: str | Path | None = None,
    *,
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    set: Settings = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    registry: Registry = None,
    progress: bool = False,
) -> Results:
    """Run an experiment: a file, the name of a bundled one, or a dict with a file's keys.

    `set` changes it, as in {"rule.max_f": 0.8, "window": [1, 10]}.
    Without `out`, the results last only as long as the object returned. An unfinished run in `out`
    is resumed, unless `overwrite` starts it afresh. Cells that fail are named in a warning, and
    have their `error` in `Results.cells()`.

    >>> experiment = {"model": "herring", "assessment": "perfect", "rule": "hockey-stick"}
    >>> results = run(experiment, years=5, replicates=10, set={"rule.max_f": {"each": [0.5, 1]}})
    >>> results.summary("yield")["rule.max_f"].tolist()
    [0.5, 1.0]
    """
    made = _design(experiment, set, registry, replicates=replicates, years=years, seed=seed)
    try:
        folder = at_home(tempfile.mkdtemp(prefix="baranov-") if out is None else out)
    except OSError as error:
        raise InputError(f"cannot make a temporary folder ({error.strerror}); give --out") from None
    options = Options(
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        progress=progress,
        temporary=out is None,
    )
    try:
        run_design(made, folder, options)
        results = Results(folder, made.builder.catalog, made)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    results._warn_of_failures()
    return results


@_collecting_seldom()
def check(
    experiment: Source,
    *,
    replicates: int | None = None,
    years: int | None = None,
    seed: int | None = None,
    set: Settings = None,
    registry: Registry = None,
) -> Forecast:
    """Check an experiment, and estimate its size and time from a trial of a few replicates."""
    made = _design(experiment, set, registry, replicates=replicates, years=years, seed=seed)
    return forecast(TaskPlan(made), timed=True)


def select(
    results: Results | str | Path,
    require: str | Sequence[str] = (),
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    across: str | None = None,
    where: Where = None,
    weights: Weights = None,
) -> "pd.DataFrame":
    """The rules whose means meet objectives such as "p_overfished<=0.1", best first.

    Objectives must hold `across` "every" operating model (the default) or on "average". An argument
    that is left out is taken from the experiment's `objectives`. The column of each objective gives
    the value that was judged. Rules are ranked by their average over operating models. `borderline`
    marks a verdict within Monte Carlo error of a limit, and `tied_with_best` a rule that cannot be
    told from the first. If none qualifies, the nearest are given, with `meets` false.
    `weights` on operating models, as in "model=base:3", replace those of the experiment.
    """
    weighted = opened(results)._weighted(weights, where)
    wanted = weighted._objectives(require, maximize, minimize, across)
    return selection.select(weighted, wanted, where)


def create(name: str, kind: str | None = None, /, **parameters: Any) -> Any:
    """Make a component by name, as in create("hockey-stick", max_f=0.8)."""
    return Builder(current(), Path.cwd()).create(kind, {"use": name, **parameters})


def _apply(builder: Builder, content: dict[str, Any], kind: str, settings: Settings) -> None:
    """Apply settings whose keys may leave out their kind."""
    heads = {*content, *(str(t.get("label", t.get("use"))).lower() for t in content[kind])}
    whole = {
        key if "." in key and key.partition(".")[0].lower() in heads else f"{kind}.{key}": value
        for key, value in changes(settings).items()
    }
    overrides.apply(builder, content, whole)


def create_model(model: Any, settings: Settings = None, registry: Registry = None) -> Any:
    """Make a model from a name, a table or a class, and settings such as {"growth": "fast"}."""
    builder, content = Builder(current(registry), Path.cwd()), {"model": tables(model)}
    _apply(builder, content, "model", settings)
    return builder.create("model", content["model"][0])


def reference_points(
    model: Any, *, set: Settings = None, registry: Registry = None
) -> dict[str, float]:
    """A model's f_msy, ssb_msy, msy, ssb_unfished and recruits_unfished in year 1.

    Where they differ by replicate, these are their medians over the first 100.

    >>> round(reference_points("herring")["f_msy"], 2)
    0.31
    """
    driving = driver(create_model(model, set, registry))
    return driving.median_points(driving.run(1, 1, range(100)))


def advise(
    rule: Any,
    data: str | Path,
    *,
    set: Settings = None,
    year: int | None = None,
    lengths: str | Path | None = None,
    assessment: Any = None,
    registry: Registry = None,
) -> Advised:
    """A rule's advice from a table of real catches and indices, with each step on the way.

    `set` changes the rule, as in {"multiplier": 0.95}. `lengths` is a table of the catch by length.
    """
    builder = Builder(current(registry), Path.cwd())
    observed = read_observations(at_home(data), None if lengths is None else at_home(lengths))
    content = {"rule": tables(rule), "assessment": tables(assessment or "standard:perfect")}
    _apply(builder, content, "rule", set)
    entry, values = builder.split("rule", content["rule"][0])
    if (
        "length_data" in entry.parameters
        and lengths is None
        and "catch_mean_length" in observed.series
    ):
        content["rule"][0]["length_data"] = values.get("length_data", "mean")
    rule, assessment = (builder.create(kind, content[kind][0]) for kind in ("rule", "assessment"))
    return advised(rule, assessment, observed, year)


def list_components(kind: str | None = None, *, registry: Registry = None) -> list[dict[str, str]]:
    """The kind, name and summary of components, bundled experiments and plugins."""
    return describing.listing(current(registry), kind)


def describe(name: str, kind: str | None = None, *, registry: Registry = None) -> dict[str, Any]:
    """A component's parameters, signals, assumptions and source."""
    catalog = current(registry)
    return describing.description(catalog, catalog.find(name, kind))


def _bundled(name: str, registry: Registry) -> Path:
    experiments = current(registry).experiments
    if name.lower() not in experiments:
        raise InputError(unknown("experiment", name, experiments))
    return experiments[name.lower()]


def experiment_text(name: str, *, registry: Registry = None) -> str:
    """The file of a bundled experiment, to copy and change."""
    return read_text(_bundled(name, registry))


def copy_experiment(name: str, out: str | Path, *, registry: Registry = None) -> list[Path]:
    """Write a bundled experiment and its tables in a folder, and list them, the experiment first.

    No file is replaced. This is `baranov init NAME --out FOLDER`.
    """
    return write_copy(_bundled(name, registry), Path(out))

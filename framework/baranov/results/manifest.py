"""The manifest of a results folder. docs/results-folder.md describes the format."""

import json
import platform
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from baranov.errors import InputError
from baranov.files import patiently, whole
from baranov.results import inputs
from baranov.results.naming import value_text

if TYPE_CHECKING:
    from baranov.experiment.design import Design
    from baranov.experiment.sweep import Sweep

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
PARTS = "parts"

_SPAWNING = {"spawning_biomass", "ssb_msy", "ssb_unfished", "dynamic_ssb_unfished"}
_IDENTITY = ("experiment", "swept", "defaults", "files", "versions", "tasks")


def _title(sweep: "Sweep") -> str:
    """A metric's plain name. That of a general metric would not say what it measures."""
    given = {k: v for k, v in sweep.written.items() if k not in ("use", "label", "unit", "better")}
    if "signal" in given:
        return sweep.outline.label
    changes = ", ".join(f"{name} = {value_text(value)}" for name, value in given.items())
    return sweep.outline.entry.summary + (f" ({changes})" if changes else "")


def _unit(metric: Any, design: "Design") -> str:
    """A metric in tonnes that reads only spawning biomass is in whatever unit that has."""
    of_spawners = metric.needs and set(metric.needs) <= _SPAWNING
    return design.spawning_unit if of_spawners and metric.unit == "t" else str(metric.unit)


@cache
def _installed_version(package: str) -> str:
    return metadata.version(package)


def _level(metric: Any) -> dict[str, Any] | None:
    """The spawning biomass that it compares with, in its unit or as a multiple `of` SSB_MSY."""
    signal, threshold, over = (getattr(metric, n, None) for n in ("signal", "threshold", "over"))
    plain = over in (None, "ssb_msy") and getattr(metric, "over_year", "same") == "same"
    if signal == "spawning_biomass" and isinstance(threshold, float) and plain:
        return {"threshold": threshold, "of": over}
    return None


def describe(design: "Design", tasks: int, folder: Path) -> dict[str, Any]:
    """The manifest of a run that has not yet finished. It holds no absolute path."""
    from baranov.experiment import provenance

    metrics = [
        {
            "label": score.label,
            "title": _title(sweep),
            "unit": _unit(score.metric, design),
            "better": score.metric.better,
            "window": [score.first, score.last],
            "status": "ssb_msy" in score.metric.needs,
            "reads": list(score.metric.needs),
            "level": _level(score.metric),
            "pooled": score.is_pooled,
            "caution": score.caution(design.size.replicates),
        }
        for score, sweep in zip(design.readers.scores, design.sweeps["metrics"], strict=True)
    ]
    manifest = {
        "format_version": FORMAT_VERSION,
        "complete": False,
        "experiment": design.written,
        "swept": {
            f"{kind}.{place}": list(sweep.settings.axes)
            for kind, sweeps in design.sweeps.items()
            for place, sweep in enumerate(sweeps, 1)
            if sweep.settings.axes
        },
        "seed": design.size.seed,
        "files": design.builder.files.digests,
        "versions": provenance.versions(design),
        "packages": {name: _installed_version(name) for name in ("numpy", "numba", "scipy")}
        | {"python": platform.python_version()},
        "tasks": tasks,
        "shape": design.shape,
        "first_years": design.first_years,
        "spawning_unit": design.spawning_unit,
        "dropped": provenance.dropped(design),
        "metrics": metrics,
        "defaults": provenance.defaults(design),
        "warnings": provenance.warnings(design),
        "assumptions": provenance.assumptions(design),
        "citations": provenance.citations(design),
        "excerpt": {"tables": [], "cells": []},
    }
    files = design.builder.files.digests
    paths, shortened = inputs.relative_paths(files, folder), inputs.shortener(files)
    return dict(inputs.renamed(json.loads(json.dumps(manifest)), paths, shortened))


def in_words(design: "Design", rules: Sequence[int]) -> dict[str, Any]:
    """Its `descriptions`, which have these rules at least, and no absolute path."""
    from baranov.experiment.descriptions import descriptions

    shortened = inputs.shortener(design.builder.files.digests)
    return descriptions(design, rules, lambda table: inputs.renamed(table, {}, shortened))


def save(file: Path, manifest: dict[str, Any]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with whole(file) as partial:
        partial.write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def is_ours(start: bytes) -> bool:
    """Whether a file that starts so is a manifest of Baranov's, however damaged or new."""
    return bool(re.match(rb'\{\s*"format_version":\s*\d+,\s*"complete":', start))


def excerpt(manifest: dict[str, Any]) -> dict[str, Any]:
    """The tables and cells of the excerpt. Format 1 has none."""
    return dict(manifest.get("excerpt", {"tables": [], "cells": []}))


def tables(manifest: dict[str, Any]) -> list[str]:
    """Every table of the folder, as its path there without `.parquet`."""
    return [*manifest.get("tables", ()), *(f"excerpt/{t}" for t in excerpt(manifest)["tables"])]


def read(folder: Path) -> dict[str, Any]:
    """The manifest in `folder`, if this release can read it."""
    file = folder / MANIFEST
    if not file.is_file():
        problem = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"'{folder}' does not hold results: {problem}")
    return load(file)


def load(file: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(patiently(file.read_bytes))
        newer = manifest["format_version"] > FORMAT_VERSION
        if not newer and not manifest.keys() >= {"complete", *_IDENTITY}:
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"'{file}' is damaged, or was not written by Baranov") from None
    if newer:
        raise InputError(
            f"'{file.parent}' has results format {manifest['format_version']}, and this "
            f"release reads up to {FORMAT_VERSION}. Upgrade Baranov"
        )
    return dict(manifest)


def _differences(path: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _differences(f"{path}.{key}", old.get(key), new.get(key))
    elif old and new and all(isinstance(v, list) and isinstance(v[0], dict) for v in (old, new)):
        yield from _differences(path, dict(enumerate(old, 1)), dict(enumerate(new, 1)))
    elif old != new:
        was, now = ("absent" if v is None else json.dumps(v)[:70] for v in (old, new))
        yield f"{path.removeprefix('experiment.')} was {was}, and is now {now}"


def _by_content(manifest: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """With input files named by their digests wherever they lie, or by name if they changed."""
    theirs = set(other["files"].values())
    names = {
        path: digest if digest in theirs else inputs.file_name(path)
        for path, digest in manifest["files"].items()
    }
    return dict(inputs.renamed(manifest, names))


def restated(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """The old manifest with the new one's title and objectives, on which no result depends."""
    kept = {key: value for key, value in old["experiment"].items() if key != "objectives"}
    stated = {k: v for k, v in new["experiment"].items() if k in ("title", "objectives")}
    return old | {"experiment": kept | stated}


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """How two runs differ in anything that their results depend on."""
    old, new = _by_content(old, new), _by_content(new, old)
    old = restated(old, new)
    found = [line for key in _IDENTITY for line in _differences(key, old[key], new[key])]
    # A changed experiment changes these too, which is not worth saying.
    return [line for line in found if not line.startswith(("tasks", "swept", "defaults"))] or found

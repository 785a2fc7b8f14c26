"""What a design rests on: code, files, assumptions and sources."""

import hashlib
import importlib.util
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from baranov import __version__
from baranov.catalog.building import plain
from baranov.catalog.digests import code_digest
from baranov.experiment.design import Design
from baranov.experiment.sweep import Sweep


@cache
def _module_digest(module: str) -> str:
    """A digest of a package's code and data, which can change while its version does not."""
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        return "missing"
    start = Path(spec.origin)
    files = sorted(start.parent.rglob("*")) if spec.submodule_search_locations else [start]
    digest = hashlib.sha256()
    for file in files:
        if file.suffix in (".py", ".csv"):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def installed_digests(modules: list[str]) -> dict[str, str]:
    """The digest of each module where this is called, or "missing"."""
    return {module: _module_digest(module) for module in modules}


def installed_modules(design: Design) -> dict[str, str]:
    """The top-level modules that a worker must have installed, by plugin."""
    plugins = design.builder.catalog.plugins
    modules = {"baranov": "baranov"}
    for entry in design.builder.used:
        homes = {base.__module__.partition(".")[0] for base in entry.component.__mro__}
        for plugin in plugins.values():
            module = plugin.module.partition(":")[0].partition(".")[0]
            if plugin.file is None and (plugin.name == entry.plugin or module in homes):
                modules[plugin.name] = module
    return modules


def versions(design: Design) -> dict[str, str]:
    """The version of Baranov, of each plugin in use, and of each class from a script."""
    plugins = design.builder.catalog.plugins
    numbers = {name: plugin.version for name, plugin in plugins.items()}
    found = {
        name: f"{numbers.get(name, __version__)}+{_module_digest(module)}"
        for name, module in installed_modules(design).items()
    }
    for entry in design.builder.used:
        if entry.plugin:
            found.setdefault(entry.plugin, plugins[entry.plugin].version)
        else:
            found[f"{entry.kind} {entry.name}"] = code_digest(entry.component)
    return dict(sorted(found.items()))


def _sweeps(design: Design) -> Iterator[Sweep]:
    for sweeps in design.sweeps.values():
        yield from sweeps


def _notes(design: Design, wanted: str) -> list[str]:
    """Each sentence once, after the entries that it is about."""
    about: dict[tuple[str, str], dict[str, None]] = {}
    for sweep in _sweeps(design):
        for what, sentence in sweep.notes:
            if what == wanted:
                about.setdefault((sweep.outline.entry.kind, sentence), {})[sweep.outline.label] = (
                    None
                )
    return [f"{kind} {', '.join(labels)}: {text}" for (kind, text), labels in about.items()]


def _brief(value: Any) -> str:
    text = json.dumps(plain(value)).strip('"').replace("null", "none")
    return text if len(text) <= 40 else "(a table)"


def warnings(design: Design) -> list[str]:
    """Doubts to show before the run, and with its results."""
    return list(dict.fromkeys([*design.notes, *_notes(design, "warning")]))


def assumptions(design: Design) -> list[str]:
    """What was assumed by components' authors, and not taken from their sources."""
    found = _notes(design, "assumption")
    for entry, left in design.builder.used.items():
        assumed = [
            f"{name} = {_brief(entry.default(name))}"
            for name in entry.parameters
            if name in left and entry.is_assumed(name)
        ]
        if assumed:
            found.append(f"{entry.kind} {entry.name}: assumed defaults {', '.join(assumed)}")
    return list(dict.fromkeys(found))


def citations(design: Design) -> list[str]:
    return list(dict.fromkeys(entry.citation for entry in design.builder.used if entry.citation))


def defaults(design: Design) -> dict[str, Any]:
    """The value of every parameter that was left at its default."""
    return {
        f"{entry.kind} {entry.name}": {
            name: plain(entry.default(name)) for name in entry.parameters if name in left
        }
        for entry, left in design.builder.used.items()
    }


def dropped(design: Design) -> dict[str, int]:
    """How many settings were left out, and why."""
    return {
        "skipped": sum(sweep.skipped for sweep in _sweeps(design)),
        "excluded": sum(sweep.excluded for sweep in _sweeps(design)),
    }

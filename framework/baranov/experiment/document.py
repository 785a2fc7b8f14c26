"""An experiment as the user wrote it: found, read, and put in one shape."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from baranov.catalog.catalog import Catalog
from baranov.errors import InputError, unknown
from baranov.files import at_home
from baranov.formats.text import lower_keys, read_toml

Source: TypeAlias = "str | Path | Mapping[str, Any] | Document"
"""A file, the name of a bundled experiment, or the contents of a file as a dict."""

LISTS = ("model", "assessment", "rule", "predator", "economics", "metrics")
SETTINGS = (
    *("title", "years", "replicates", "seed", "window", "keep", "signals"),
    *("weights", "objectives"),
)


@attrs.frozen
class Document:
    """In `content`, each key of LISTS that is present holds a list of tables."""

    content: dict[str, Any]
    origin: str
    """What messages call it; empty if it has no file."""
    folder: Path

    @property
    def name(self) -> str:
        return Path(self.origin).stem


def tables(given: Any) -> list[dict[str, Any]]:
    """One component or several, each a name, a class, an instance or a table."""
    items = given if isinstance(given, list | tuple) else [given]
    return [
        lower_keys(dict(item)) if isinstance(item, Mapping) else {"use": item} for item in items
    ]


def _filled_in(entries: list[dict[str, Any]], section: str) -> list[dict[str, Any]]:
    """An entry with `like` in place of `use` takes its other keys from the one of that label."""
    earlier: dict[str, dict[str, Any]] = {}
    filled = []
    for entry in entries:
        if "like" in entry and "use" not in entry:
            own = dict(entry)
            label = str(own.pop("like"))
            if label.lower() not in earlier:
                raise InputError(
                    f"{section}: `like` must be the label of an earlier entry, and '{label}' is "
                    f"not. The earlier ones are: {', '.join(earlier) or 'none'}"
                )
            if "label" not in own:
                raise InputError(f"{section}: the entry like '{label}' needs a `label` of its own")
            entry = earlier[label.lower()] | own
        if isinstance(name := entry.get("label", entry.get("use")), str):
            earlier[name.lower()] = entry
        filled.append(entry)
    return filled


def find_file(source: str | Path, catalog: Catalog) -> Path:
    """The file of that path or, if there is none, the bundled experiment of that name."""
    file, name = at_home(source), str(source).lower()
    if file.is_file():
        return file
    if name in catalog.experiments:
        return catalog.experiments[name]
    if file.is_dir():
        raise InputError(f"'{file}' is a folder, not an experiment. `baranov show` opens results")
    if file.suffix or len(file.parts) > 1:
        raise InputError(f"there is no experiment file '{file}'")
    raise InputError(
        f"there is no file '{file}'; {unknown('experiment', name, catalog.experiments)}"
    )


def load(source: Source, catalog: Catalog) -> Document:
    """Read an experiment, and check its top-level keys."""
    if isinstance(source, Document):
        return attrs.evolve(source, content=lower_keys(source.content))
    if isinstance(source, Mapping):
        content, origin, folder = lower_keys(dict(source)), "", Path.cwd()
    else:
        file = find_file(source, catalog)
        content, origin, folder = read_toml(file), str(source), file.resolve().parent
    for key in content:
        if key not in LISTS + SETTINGS:
            problem = unknown("key", key, LISTS + SETTINGS)
            raise InputError(f"{origin}: {problem}" if origin else problem)
    content |= {key: _filled_in(tables(content[key]), key) for key in LISTS if key in content}
    return Document(content, origin, folder)

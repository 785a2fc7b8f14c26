"""From names and values, as a user gives them, to components."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov.catalog.catalog import Catalog
from baranov.catalog.digests import InputFiles
from baranov.catalog.entry import Entry
from baranov.errors import InputError
from baranov.files import at_home
from baranov.interfaces.component import Component


class Builder:
    """Builds components, and notes every entry and file that went into them."""

    def __init__(self, catalog: Catalog, folder: Path) -> None:
        self.catalog, self.folder = catalog, folder
        self.used: dict[Entry, set[str]] = {}
        """Each entry, with the parameters that were left at their defaults somewhere."""
        self.files = InputFiles()

    def split(self, kind: str | None, given: Any) -> tuple[Entry, dict[str, Any]]:
        """The entry and the other keys of a name, a class, a component, or a table with `use`."""
        values = dict(given) if isinstance(given, Mapping) else {"use": given}
        if "use" not in values:
            raise InputError(f'it needs `use = "name"`; `baranov list {kind}` shows the names')
        use = values.pop("use")
        if isinstance(use, str):
            entry = self.catalog.find(use, kind)
            return entry, {entry.spelt(key): value for key, value in values.items()}
        if not isinstance(use, type | Component):
            raise InputError(f"`use` must be the name of one {kind}, not {use!r}")
        made = use if isinstance(use, type) else type(use)
        known = (e for e in self.catalog.entries if e.component is made and not e.preset)
        entry = next(known, None) or Entry.of_class(made)
        if kind not in (None, entry.kind):
            raise InputError(f"'{entry.name}' is of the kind '{entry.kind}', not '{kind}'")
        values = {entry.spelt(key): value for key, value in values.items()}
        if isinstance(use, Component):
            fields = [field for field in attrs.fields(made) if field.alias in entry.parameters]
            held = {field.alias: getattr(use, field.name, None) for field in fields}
            values = {
                name: value
                for name, value in held.items()
                if value is not None or not entry.parameters[name].inherited_late
            } | values
        return entry, values

    def complete(self, entry: Entry, values: Mapping[str, Any]) -> dict[str, Any]:
        """Check the keys, and add the defaults that name other components or files."""
        entry.check_keys(values)
        if missing := [name for name in entry.required if name not in values]:
            raise InputError(
                f"it needs a value for {', '.join(missing)}, "
                f"as in --set {entry.kind}.{missing[0]}=..."
            )
        left = entry.parameters.keys() - values.keys()
        self.used.setdefault(entry, set()).update(left)
        linked = (name for name in left if entry.parameters[name].form in ("component", "path"))
        return {name: entry.default(name) for name in sorted(linked)} | dict(values)

    def value(self, entry: Entry, name: str, value: Any) -> Any:
        """Check one value; find it if it is a file, and build it if it is a component."""
        parameter = entry.parameters[name]
        if isinstance(value, Mapping) and value.keys() & {"each", "step"}:
            raise InputError(f"{name} takes one value here, and cannot be swept")
        if _is_none(value):
            return entry.checked(name, value)
        if parameter.form == "component":
            try:
                return self.create(parameter.kind, value)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        if parameter.form == "path" and isinstance(value, str | Path):
            file = entry.checked(name, self.path(value))
            self.files.add(file)
            return file
        return entry.checked(name, value)

    def path(self, value: str | Path, folder: Path | None = None) -> Path:
        """A file's name, as written on any system, within the experiment's folder or another."""
        return (folder or self.folder) / at_home(str(value).replace("\\", "/"))

    def create(self, kind: str | None, given: Any) -> Any:
        """Build one component, with no sweeps."""
        entry, values = self.split(kind, given)
        values = {k: self.value(entry, k, v) for k, v in self.complete(entry, values).items()}
        with self.catalog.active():
            return entry.build(values)

    def name_of(self, entry: Entry) -> str:
        """Its name, with its plugin's if another plugin has claimed the name too."""
        return self.catalog.name_of(entry)

    def written(self, entry: Entry, name: str, value: Any) -> Any:
        """A value as an experiment file could hold it, with any file's full path."""
        parameter = entry.parameters[name]
        if _is_none(value):
            return "none"
        if parameter.form == "component" and not isinstance(value, str):
            inner, values = self.split(parameter.kind, value)
            return {"use": self.name_of(inner)} | {
                k: self.written(inner, k, v) for k, v in values.items()
            }
        if parameter.form == "path" and not isinstance(value, Mapping):
            return str(self.path(value).resolve())
        return plain(value if parameter.form == "component" else entry.checked(name, value))


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() == "none")


def plain(value: Any) -> Any:
    """Numbers, text, lists and tables alone."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, bool | int | float | str | None) else str(value)

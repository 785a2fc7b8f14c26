"""Finding plugins: the bundled registry, installed entry points, and the user's own registry."""

import hashlib
import importlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from baranov import __version__
from baranov.errors import InputError, unknown
from baranov.formats.text import read_bytes, read_toml

_KEYS = {
    "name": str,
    "module": str,
    "path": str,
    "summary": str,
    "citation": str,
    "enabled": bool,
}
_BUNDLED_ONLY = "newer_names"
"""Passed over in a user's registry, which may have begun as a copy of the bundled one."""


@attrs.frozen(kw_only=True)
class Plugin:
    """A plugin that has been found, and not yet imported."""

    name: str
    module: str
    version: str
    summary: str = ""
    citation: str = ""
    file: Path | None = None
    """Where a local plugin lies. Its version is a digest of its code."""
    bundled: bool = False
    newer_names: bool | tuple[str, ...] = False
    """A bundled plugin's names that the first release lacked, or True for all, its own included."""

    def gives_way(self, name: str) -> bool:
        """Whether a user may have had this name first, so that the user's use of it wins."""
        names = self.newer_names
        return names if isinstance(names, bool) else name in names

    def load(self) -> Any:
        """Import it, and return the object that holds its hooks."""
        if self.file is not None:
            return _import_file(self.file, f"baranov_local_{self.version}")
        module, _, attribute = self.module.partition(":")
        imported = importlib.import_module(module)
        return getattr(imported, attribute) if attribute else imported


def _import_file(file: Path, name: str) -> ModuleType:
    import cloudpickle

    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None or spec.loader is None:
        raise ImportError(f"'{file}' is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    # Workers cannot import it, so its classes travel with their code.
    cloudpickle.register_pickle_by_value(module)
    return module


def _local(name: str, file: Path, **described: Any) -> Plugin:
    files = sorted(file.rglob("*.py")) if file.is_dir() else [file]
    code = b"".join(map(read_bytes, files)).replace(b"\r\n", b"\n")
    digest = hashlib.sha256(code).hexdigest()[:12]
    start = file / "__init__.py" if file.is_dir() else file
    return Plugin(name=name, module=str(file), version=digest, file=start, **described)


def _rows(registry: Path) -> list[dict[str, Any]]:
    document = read_toml(registry)
    for key in document.keys() - {"plugin"}:
        raise InputError(f"{registry}: {unknown('key', key, ['plugin'])}")
    rows = document.get("plugin", [])
    rows = rows if isinstance(rows, list) else [rows]
    for row in rows:
        if not isinstance(row, dict) or "name" not in row:
            raise InputError(f"{registry}: each [[plugin]] needs a `name`")
        row.pop(_BUNDLED_ONLY, None)
        for key, value in row.items():
            if key not in _KEYS:
                raise InputError(f"{registry}: {unknown('key', key, _KEYS)}")
            if not isinstance(value, _KEYS[key]):
                form = "true or false" if _KEYS[key] is bool else "text"
                raise InputError(f"{registry}: `{key}` must be {form}, not {value!r}")
    return list(rows)


def _make_room(name: str, plugins: dict[str, Plugin]) -> bool:
    """Free a name for a user's plugin if a newer bundled one has it, and say whether it is free."""
    if name in plugins and plugins[name].gives_way(name):
        plugins[f"baranov.{name}"] = attrs.evolve(plugins.pop(name), name=f"baranov.{name}")
    return name not in plugins


def _apply(registry: Path, plugins: dict[str, Plugin]) -> None:
    for row in _rows(registry):
        name, source = row["name"], row.get("path", row.get("module"))
        if source is None and name not in plugins:
            raise InputError(
                f"{registry}: {unknown('plugin', name, plugins)} A new one needs a `module`."
            )
        if not row.get("enabled", True):
            plugins.pop(name, None)
        elif source is not None:
            described = {key: row.get(key, "") for key in ("summary", "citation")}
            beside = registry.parent / source
            if name in plugins and plugins[name].module != source:
                _make_room(name, plugins)
            if "path" in row or source.endswith(".py") or (beside / "__init__.py").is_file():
                plugins[name] = _local(name, beside, **described)
            elif (file := registry.parent / f"{source}.py").is_file():
                plugins[name] = _local(name, file, **described)
            else:
                plugins[name] = Plugin(name=name, module=source, version="unknown", **described)


def _bundled() -> Iterator[Plugin]:
    package = Path(__file__).parents[1]
    installed = package / "registry.toml"
    registry = installed if installed.is_file() else package.parents[1] / "registry.toml"
    for row in read_toml(registry)["plugin"]:
        newer = row.pop(_BUNDLED_ONLY, False)
        if row.pop("enabled", True):
            newer = newer if isinstance(newer, bool) else tuple(newer)
            yield Plugin(**row, version=__version__, bundled=True, newer_names=newer)


def discover(registry: Path | None) -> list[Plugin]:
    """Bundled plugins, then installed ones, as changed by `registry`: a TOML or a Python file."""
    plugins = {plugin.name: plugin for plugin in _bundled()}
    for point in sorted(importlib.metadata.entry_points(group="baranov")):
        package, version = (point.dist.name, point.dist.version) if point.dist else ("", "unknown")
        name = point.name if _make_room(point.name, plugins) else f"{package}.{point.name}"
        summary = point.dist.metadata.json.get("summary", "") if point.dist else ""
        plugins[name] = Plugin(name=name, module=point.value, version=version, summary=str(summary))
    if registry is not None and registry.suffix.lower() == ".py":
        name = registry.stem if _make_room(registry.stem, plugins) else f"local.{registry.stem}"
        plugins[name] = _local(name, registry)
    elif registry is not None:
        _apply(registry, plugins)
    return list(plugins.values())

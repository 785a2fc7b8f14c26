"""Everything that the plugins give, by name."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import pluggy

from baranov.catalog import hooks
from baranov.catalog.discovery import Plugin, discover
from baranov.errors import InputError, unknown

if TYPE_CHECKING:
    from baranov.catalog.entry import Entry

_ACTIVE: "ContextVar[Catalog | None]" = ContextVar("catalog", default=None)
_GENERAL = "standard"


class Catalog:
    """A set of plugins. One that fails is named in a warning, and the rest work."""

    def __init__(self, registry: Path | None = None) -> None:
        self.plugins: dict[str, Plugin] = {}
        self.warnings: list[str] = []
        self._components: dict[str, list[Any]] = {}
        self._entries: dict[tuple[str, int], Entry] = {}
        self._is_changed = registry is not None
        self._manager = pluggy.PluginManager("baranov")
        self._manager.add_hookspecs(hooks)
        for plugin in discover(registry and registry.expanduser()):
            with self._guard(plugin):
                loaded = plugin.load()
                if not self._manager.is_registered(loaded):
                    self._register(plugin, loaded)

    def _register(self, plugin: Plugin, loaded: Any) -> None:
        try:
            self._manager.register(loaded, plugin.name)
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            self._manager.unregister(name=plugin.name)
            raise
        self.plugins[plugin.name] = plugin

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        logging.getLogger("baranov").warning(message)

    @contextmanager
    def _guard(self, plugin: Plugin) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            self.warn(f"plugin '{plugin.name}' ({plugin.module}) failed to load: {cause}")

    def _gather(self, hook: str, only: str | None = None) -> list[tuple[Plugin, Any]]:
        """Call each plugin's hook by itself, so that a failure has a name and stops no other."""
        found = []
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            plugin = self.plugins[implementation.plugin_name]
            if only not in (None, plugin.name):
                continue
            with self._guard(plugin):
                given = implementation.function()
                items = given.items() if isinstance(given, Mapping) else given
                found += [(plugin, item) for item in items]
        return found

    def _by_name(self, what: str, items: list[tuple[Plugin, tuple[str, Any]]]) -> dict[str, Any]:
        first: dict[str, tuple[Plugin, Any]] = {}
        older = {name for plugin, (name, _) in items if not plugin.gives_way(name)}
        for plugin, (name, item) in items:
            if plugin.gives_way(name) and name in older:
                name = f"{plugin.name}:{name}"
            owner, _ = first.setdefault(name, (plugin, item))
            if owner is not plugin:
                self.warn(
                    f"plugins '{owner.name}' and '{plugin.name}' both give the {what} '{name}'; "
                    "the first is used"
                )
        return {name: item for name, (_, item) in first.items()}

    @cached_property
    def experiments(self) -> dict[str, Path]:
        files = self._gather("register_experiments")
        return self._by_name("experiment", [(p, (Path(f).stem, Path(f))) for p, f in files])

    @cached_property
    def commands(self) -> dict[str, Callable[..., Any]]:
        return self._by_name("command", self._gather("register_commands"))

    @cached_property
    def readers(self) -> list[Any]:
        return [reader for _, reader in self._gather("register_readers")]

    def _unhooked(self) -> list[tuple[Plugin, Any]]:
        """A local file with no hooks gives the named components and presets that it defines."""
        from baranov.interfaces.component import Component, Preset

        found = []
        for plugin in self.plugins.values():
            module: Any = self._manager.get_plugin(plugin.name)
            if plugin.file is None or self._manager.get_hookcallers(module):
                continue
            for value in vars(module).values():
                is_class = isinstance(value, type) and issubclass(value, Component)
                named = is_class and value.__module__ == module.__name__ and "name" in vars(value)
                if named or isinstance(value, Preset):
                    found.append((plugin, value))
            if not any(owner is plugin for owner, _ in found):
                self.warn(f"plugin '{plugin.name}' has no hooks, and no component with a `name`")
        return found

    @cached_property
    def entries(self) -> "list[Entry]":
        return self._entries_of(self.plugins)

    def _entries_of(self, plugins: Iterable[str]) -> "list[Entry]":
        """Each plugin is asked once, and each of its components has one entry."""
        from baranov.catalog.entry import Entry, key_of
        from baranov.interfaces.component import Preset

        given = []
        for name in plugins:
            if name not in self._components:
                self._components[name] = self._gather("register_components", only=name)
            given += self._components[name]
        given += self._unhooked()
        entries: list[Entry] = []
        for plugin, item in sorted(given, key=lambda pair: isinstance(pair[1], Preset)):
            if (key := (plugin.name, id(item))) in self._entries:
                entries.append(self._entries[key])
                continue
            with self._guard(plugin):
                if isinstance(item, Preset):
                    bases = _matching(entries, item.of, item.kind)
                    ours = [e for e in bases if plugin.bundled and self.plugins[e.plugin].bundled]
                    base = (ours or _preferred(bases))[0]
                    entry = base.with_preset(item, plugin.name, plugin.citation)
                else:
                    entry = Entry.of_class(item, plugin.name, plugin.citation)
                entry = attrs.evolve(entry, gives_way=plugin.gives_way(entry.name))
                claim = (entry.kind, entry.gives_way, key_of(entry.name))
                for other in _named(entries, entry.name):
                    if (other.kind, other.gives_way, key_of(other.name)) == claim:
                        self.warn(_claimed_twice(other, entry))
                entries.append(entry)
                self._entries[key] = entry
        return entries

    def matching(self, name: str, kind: str | None = None) -> "list[Entry]":
        """The entries called `name` or `plugin:name`: at least one."""
        return _preferred(self._near_at_hand(name, kind) or _matching(self.entries, name, kind))

    def _near_at_hand(self, name: str, kind: str | None) -> "list[Entry]":
        """Look first in the general plugin, and in any that the name starts with.

        Importing all the others would take much of a small run. Bundled plugins never share a name
        of one kind, so while there are no others the first match is the only one.
        """
        bundled = not self._is_changed and all(each.bundled for each in self.plugins.values())
        if not bundled or "entries" in vars(self):
            return []
        start = "".join(filter(str.isalnum, name.lower()))
        likely = [each for each in self.plugins if each == _GENERAL or start.startswith(each)]
        return [entry for entry in _named(self._entries_of(likely), name) if entry.kind == kind]

    def name_of(self, entry: "Entry") -> str:
        """Its name, with its plugin's if the name alone would not find it."""
        alone = not entry.plugin or self.matching(entry.name, entry.kind) == [entry]
        return entry.name if alone else f"{entry.plugin}:{entry.name}"

    def find(self, name: str, kind: str | None = None) -> "Entry":
        """The one entry called `name`."""
        first, *others = self.matching(name, kind)
        if others and others[0].kind != first.kind:
            raise InputError(f"'{name}' is a {first.kind} and a {others[0].kind}; give its kind")
        if others:
            raise InputError(_claimed_twice(first, others[0]))
        return first

    @contextmanager
    def active(self) -> "Iterator[Catalog]":
        """Make this the catalog that `current` returns, for a command or a library call."""
        token = _ACTIVE.set(self)
        try:
            yield self
        finally:
            _ACTIVE.reset(token)


def _claimed_twice(first: "Entry", second: "Entry") -> str:
    return (
        f"plugins '{first.plugin}' and '{second.plugin}' both give the {first.kind} "
        f"'{first.name}'. Write '{first.plugin}:{first.name}' or '{second.plugin}:{second.name}', "
        "or disable one with --registry"
    )


def _preferred(found: "list[Entry]") -> "list[Entry]":
    return [entry for entry in found if not entry.gives_way] or found


def _named(entries: "list[Entry]", name: str) -> "list[Entry]":
    from baranov.catalog.entry import key_of

    key = key_of(name)
    return [entry for entry in entries if key in entry.keys]


def _matching(entries: "list[Entry]", name: str, kind: str | None) -> "list[Entry]":
    named = _named(entries, name)
    found = [entry for entry in named if kind in (None, entry.kind)]
    if found:
        return found
    if named:
        raise InputError(f"'{name}' is of the kind '{named[0].kind}', not '{kind}'")
    known = [entry.name for entry in entries if kind in (None, entry.kind)]
    raise InputError(unknown(kind or "component", name, known))


@cache
def _installed() -> Catalog:
    return Catalog()


def current(registry: str | Path | None = None) -> Catalog:
    """The catalog of `registry`; without one, that of the running command or the installed one."""
    if registry is not None:
        return Catalog(Path(registry))
    return _ACTIVE.get() or _installed()

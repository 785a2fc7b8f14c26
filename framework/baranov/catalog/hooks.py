"""The hooks through which every plugin, bundled or not, adds to Baranov.

Import a plugin's components inside its hooks, so that `baranov --help` stays quick.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from baranov.interfaces.component import Component, Preset

hookimpl = pluggy.HookimplMarker("baranov")
"""Marks a plugin's function as one of the hooks below."""

_hookspec = pluggy.HookspecMarker("baranov")


@_hookspec
def register_components() -> "Iterable[type[Component] | Preset]":
    """Component classes, and presets of them."""
    return ()


@_hookspec
def register_experiments() -> Iterable[Path]:
    """Experiment files. Each is known by its name without `.toml`; its first comment sums it up."""
    return ()


@_hookspec
def register_commands() -> Mapping[str, Callable[..., Any]]:
    """Commands by name: each a function with Typer's annotations, or a `typer.Typer` group."""
    return {}


@_hookspec
def register_readers() -> Iterable[Any]:
    """Readers of stock files: each a `baranov.formats.StockReader`."""
    return ()

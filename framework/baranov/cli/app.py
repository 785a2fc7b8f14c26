"""Gathering the commands, and turning errors into messages and exit statuses."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from baranov import __version__
from baranov.catalog.catalog import Catalog
from baranov.cli import (
    advise,
    check,
    check_plugin,
    describe,
    init,
    listing,
    new_plugin,
    plot,
    refpoints,
    report,
    run,
    select,
    show,
    tune,
)
from baranov.cli.streams import guarded_notes, guarded_results
from baranov.console import note
from baranov.errors import InputError, RunError
from baranov.faults import machine_fault

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "check": check.check,
    "show": show.show,
    "report": report.report,
    "plot": plot.plot,
    "select": select.select,
    "tune": tune.tune,
    "list": listing.list_names,
    "describe": describe.describe,
    "init": init.init,
    "refpoints": refpoints.refpoints,
    "new-plugin": new_plugin.new_plugin,
    "check-plugin": check_plugin.check_plugin,
}
NEWER_COMMANDS: dict[str, Callable[..., None]] = {"advise": advise.advise}
"""Added since the first release, so that a plugin's command of the same name wins."""


class _Notes(logging.Handler):
    """Says each thing once, however many runs a command makes."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = f"{'Warning: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}"
        if message not in self._said:
            self._said.add(message)
            note(message)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"baranov {__version__}")
        raise typer.Exit


def _root(
    registry: Annotated[
        Path | None,
        typer.Option(help="A TOML file that adds or disables plugins, or one plugin's .py file."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Test fishery harvest rules by closed-loop simulation. Try: baranov run demo"""


def _take_registry(arguments: list[str]) -> Path | None:
    """Remove --registry from any place in the line: plugins load before commands are known."""
    found = []
    while places := [i for i, word in enumerate(arguments) if word.split("=")[0] == "--registry"]:
        _, joined, value = arguments.pop(places[0]).partition("=")
        if not joined and places[0] < len(arguments):
            value = arguments.pop(places[0])
        found.append(value)
    if len(found) > 1 or found == [""]:
        raise InputError("--registry takes one file, which may list several plugins")
    return Path(found[0]) if found else None


def _application(catalog: Catalog, arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    if arguments[0] in COMMANDS:  # Setting up the others would slow every start.
        app.command(arguments[0])(COMMANDS[arguments[0]])
        return app
    for name, command in COMMANDS.items():
        app.command(name)(command)
    for name, added in (NEWER_COMMANDS | catalog.commands).items():
        if name in COMMANDS:
            catalog.warn(f"a plugin's command '{name}' is ignored: Baranov has one of that name")
        elif isinstance(added, typer.Typer):
            app.add_typer(added, name=name)
        else:
            app.command(name)(added)
    return app


@guarded_notes()
def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 on success, 2 for a user's mistake, 1 for a failure, and 130 if interrupted."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # Importing numba and pandas makes many lasting objects, which there is no use in scanning.
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
        # NumPy would start a thread for each core, to spin idly. Workers have one thread too.
        if "OMP_NUM_THREADS" not in os.environ:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log, handler = logging.getLogger("baranov"), _Notes()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        catalog = Catalog(_take_registry(words))
        words = words or ["--help"]
        with catalog.active(), guarded_results():
            _application(catalog, words)(words, prog_name="baranov")
    except (InputError, RunError) as error:
        note(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except (Exception, KeyboardInterrupt) as error:
        fault = machine_fault(error)
        if fault is None:
            raise
        if isinstance(fault, KeyboardInterrupt):
            sys.exit(130)
        note(f"Error: {'out of memory' if isinstance(fault, MemoryError) else fault}")
        sys.exit(1)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)

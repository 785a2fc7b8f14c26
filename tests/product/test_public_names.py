"""The public names are a promise: a line may join public_names.txt, and none may leave it.

`python -m tests.product.test_public_names` writes the list again.
"""

import importlib
import inspect
from pathlib import Path

import attrs
import typer

import baranov
from baranov.catalog import hooks
from baranov.catalog.catalog import current
from baranov.cli.app import _application
from baranov.experiment.document import LISTS, SETTINGS

LIST = Path(__file__).with_name("public_names.txt")
MODULES = (
    "",
    ".biology",
    ".population",
    ".formats",
    ".console",
    ".compiled",
    ".testing",
    ".testing.strategies",
)


def arguments(function):
    return (
        f"({', '.join(name for name in inspect.signature(function).parameters if name != 'self')})"
    )


def members(name, value):
    if not inspect.isclass(value):
        yield name + (arguments(value) if inspect.isfunction(value) else "")
        return
    yield name
    fields = [field.name for field in attrs.fields(value)] if attrs.has(value) else []
    for member in sorted({*vars(value), *fields, *getattr(value, "_fields", ())}):
        if not member.startswith("_"):
            found = getattr(value, member, None)
            yield f"{name}.{member}{arguments(found) if inspect.isroutine(found) else ''}"


def commands(line, command):
    yield from (f"{line} {name}" for p in command.params for name in p.opts if name.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield f"{line} {name}"
        yield from commands(f"{line} {name}", inner)


def public_names():
    for suffix in MODULES:
        module = importlib.import_module(f"baranov{suffix}")
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("register_"))
    yield from (f"key {name}" for name in LISTS + SETTINGS)
    yield from commands("$ baranov", typer.main.get_command(_application(current(), ["--help"])))
    yield from (f"experiment {row['name']}" for row in baranov.list_components("experiment"))
    for entry in current().entries:
        yield f"{entry.kind} {entry.name}"
        if not entry.preset:
            yield from (f"{entry.kind} {entry.name}: {name}" for name in entry.parameters)


def test_the_public_names_are_those_listed():
    listed, found = set(LIST.read_text().splitlines()), set(public_names())
    assert sorted(listed - found) == [], "programs written against a release may use these"
    assert sorted(found - listed) == [], "list these if they are meant to be public"


if __name__ == "__main__":
    LIST.write_text("".join(f"{name}\n" for name in sorted(set(public_names()))))

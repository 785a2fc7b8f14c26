"""The page of commands, from the help that they print."""

import enum
import inspect

import typer

from baranov.catalog.catalog import current
from baranov.cli.app import _application
from reference_source.markdown import code, link, page, table


def commands(line, command):
    """Each command that can be run, with the words that run it."""
    inner = getattr(command, "commands", None)
    if inner is None:
        yield line, command
    for name, each in (inner or {}).items():
        yield from commands(f"{line} {name}", each)


def is_option(parameter):
    return parameter.opts[0].startswith("-")


def row(parameter):
    words = parameter.opts if is_option(parameter) else [parameter.name.upper()]
    default = getattr(parameter.default, "value", parameter.default)
    unsaid = default is None or default is False or default in ("", (), [])
    choices = type(parameter.default) if isinstance(parameter.default, enum.Enum) else ()
    meaning = (parameter.help or "") + (f" One of {code(choices)}." if choices else "")
    return [
        code(words),
        "required" if parameter.required else "" if unsaid else f"`{default}`",
        meaning,
    ]


def options(command):
    rows = [row(p) for p in command.params if not getattr(p, "hidden", False)]
    return table(["Argument or option", "Default", "Meaning"], rows) if rows else ""


def pages():
    root = typer.main.get_command(_application(current(), ["--help"]))
    found = {line: (inspect.cleandoc(c.help), c) for line, c in commands("baranov", root)}
    parts = [
        "`baranov COMMAND --help` prints the same as this page. A command writes its results to "
        "standard output, and its progress and warnings to standard error. The exit status is 0 "
        "for success, 2 for a mistake in the input, 1 for a failure while running, and 130 after "
        "Ctrl-C.",
        table(
            ["Command", "Use it to"],
            [[link(line), text.partition("\n")[0]] for line, (text, _) in found.items()],
        ),
        "## Options of `baranov` itself",
        options(root),
    ]
    for line, (text, command) in found.items():
        parts += [f"## `{line}`", text, options(command)]
    return {"commands.md": page("Commands", *parts)}

"""A page for each public module of Python, from the docstrings."""

import ast
import importlib
import inspect
import itertools
import re
import sys
import textwrap
from functools import cache
from pathlib import Path
from typing import NamedTuple

import attrs

import baranov
from baranov.catalog import hooks
from reference_source.markdown import code, link, page, table

MODULES = (
    "baranov",
    "baranov.biology",
    "baranov.population",
    "baranov.formats",
    "baranov.console",
    "baranov.compiled",
    "baranov.testing",
    "baranov.testing.strategies",
)


class Named(NamedTuple):
    name: str
    arguments: str
    text: str


def assigned_texts(body):
    """The strings that follow assignments, which Python itself does not keep."""
    for statement, following in itertools.pairwise(body):
        target = getattr(statement, "target", None) or getattr(statement, "targets", [None])[0]
        text = getattr(following.value, "value", None) if isinstance(following, ast.Expr) else None
        if isinstance(target, ast.Name) and isinstance(text, str):
            yield target.id, inspect.cleandoc(text)


@cache
def syntax(file):
    return ast.parse(Path(file).read_text(encoding="utf-8"))


def constant_text(name, value):
    for module in [module for key, module in sys.modules.items() if key.startswith("baranov.")]:
        if vars(module).get(name) is value:
            texts = dict(assigned_texts(syntax(module.__file__).body))
            if name in texts:
                return texts[name]
    return ""


def own_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith("baranov.")]


def member_text(cls, name):
    """Its docstring, or that of the member which it overrides."""
    for base in own_bases(cls):
        tree = syntax(inspect.getfile(base))
        body = next(n for n in tree.body if getattr(n, "name", "") == base.__name__).body
        texts = dict(assigned_texts(body))
        texts |= {n.name: ast.get_docstring(n) for n in body if isinstance(n, ast.FunctionDef)}
        if texts.get(name):
            return texts[name]
    field = attrs.fields_dict(cls).get(name) if attrs.has(cls) else None
    helps = [about.help for about in field.metadata.values()] if field else []
    return f"A parameter. {helps[0]}." if helps else ""


def arguments(function):
    """Its signature with no annotations, which each version of Python prints in its own way."""

    def shown(parameter):
        plain = isinstance(parameter.default, bool | int | float | str | tuple | None)
        default = parameter.default if plain or parameter.default is parameter.empty else ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    kept = [shown(p) for p in parameters if p.name not in ("self", "cls")]
    return str(inspect.Signature(kept)).replace("Ellipsis", "...")


def is_public(cls):
    return any(
        getattr(importlib.import_module(module), cls.__name__, None) is cls for module in MODULES
    )


def members(cls):
    """The fields and then the methods of a class, but for those that a public base documents."""
    names = []
    for base in itertools.takewhile(lambda b: b is cls or not is_public(b), own_bases(cls)):
        names += [*inspect.get_annotations(base), *vars(base)]
    for name in dict.fromkeys(name for name in names if not name.startswith("_")):
        found = getattr(cls, name, None)
        is_method = inspect.isfunction(found) or inspect.ismethod(found)
        yield Named(name, arguments(found) if is_method else "", member_text(cls, name))


def named(name, value):
    function = getattr(value, "py_func", value)
    if inspect.isfunction(function):
        return Named(name, arguments(function), inspect.cleandoc(function.__doc__ or ""))
    if is_class(value) or inspect.ismodule(value):
        return Named(name, "", inspect.cleandoc(vars(value).get("__doc__") or ""))
    return Named(name, "", constant_text(name, value))


def is_class(value):
    return inspect.isclass(value) and value.__module__.startswith("baranov.")


def prose(text):
    """A docstring as Markdown: indented or prompted lines become blocks of code."""
    paragraphs = []
    for part in text.split("\n\n"):
        if re.match(r" {4}|>>> ", part):
            part = f"```text\n{textwrap.dedent(part)}\n```"
        paragraphs.append(part)
    return "\n\n".join(paragraphs)


def section(module, name, value):
    about = named(name, value)
    parts = [f"## {'class ' * is_class(value)}`{name}`"]
    if about.arguments:
        call = textwrap.fill(f"{module}{name}{about.arguments}", 96, subsequent_indent="    ")
        parts.append(f"```text\n{call}\n```")
    parts.append(prose(about.text))
    if is_class(value):
        if bases := [base.__name__ for base in own_bases(value)[1:] if is_public(base)]:
            parts.append(f"It also has the members of {code(bases)}.")
        if rows := [[f"`{m.name}{m.arguments}`", m.text] for m in members(value)]:
            parts.append(table(["Member", "Meaning"], rows))
    return "\n\n".join(filter(None, parts))


def public(module):
    found = importlib.import_module(module)
    return {name: getattr(found, name) for name in sorted(found.__all__, key=str.lower)}


def module_page(module):
    text = inspect.getdoc(importlib.import_module(module))
    return page(
        f"`{module}`",
        text.partition("\n")[0] if module == baranov.__name__ else text,
        " · ".join(link(name, "class " * is_class(v)) for name, v in public(module).items()),
        *(section(f"{module}.", name, value) for name, value in public(module).items()),
    )


def hooks_page():
    found = {name: value for name, value in vars(hooks).items() if name.startswith("register_")}
    return page(
        "Hooks",
        inspect.getdoc(hooks),
        "Mark each with `@baranov.hookimpl`. [Plugins](../plugins.md) has an example.",
        *(section("", name, value) for name, value in found.items()),
    )


def pages():
    return {f"{module}.md": module_page(module) for module in MODULES} | {"hooks.md": hooks_page()}

"""Writing a new plugin from the templates."""

import re
from pathlib import Path
from string import Template

from baranov.catalog.catalog import current
from baranov.errors import InputError
from baranov.files import at_home
from baranov.interfaces.component import COMPANIONS, KINDS
from baranov.results.conditions import resolve

_TEMPLATES = Path(__file__).parent / "templates"
_PARTNERS = {"model": "herring", "assessment": "lognormal-error", "rule": "hockey-stick"}


def _refuse_taken(name: str, kind: str, package: str) -> None:
    catalog = current()
    modules = {plugin.module for plugin in catalog.plugins.values()}
    names = {
        e.name.replace("_", "-") for e in catalog.entries if e.kind == kind and not e.gives_way
    }
    taken = name in catalog.plugins and not catalog.plugins[name].gives_way(name)
    if taken or package in modules or name.lower().replace("_", "-") in names:
        raise InputError(
            f"an installed plugin or {kind} is already called '{name}'; choose another name"
        )


def new_plugin(folder: str | Path, kind: str = "rule", *, acts: bool = False) -> Path:
    """Write an installable plugin into a new folder, whose name its component takes too.

    With `acts`, a predator or an economic model acts on the stock, and does not only follow it.
    """
    folder, kind = at_home(folder), resolve("kind", kind, KINDS)
    if acts and kind not in COMPANIONS:
        raise InputError(f"--acts is for a predator or economics, and the kind is {kind}")
    name = folder.name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(
            f"'{name}' cannot be a name: use letters, digits and hyphens, as in my-rule"
        )
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"'{folder}' already exists; choose another name, or remove it")
    words = re.split("[-_]", name.lower())
    package = f"baranov_{'_'.join(words)}"
    _refuse_taken(name, kind, package)
    values = {
        "name": name,
        "kind": kind,
        "package": package,
        "distribution": package.replace("_", "-"),
        "title": "".join(map(str.capitalize, words)) + kind.capitalize() * (words[-1] != kind),
        "flags": " ".join(f"--{key} {value}" for key, value in (_PARTNERS | {kind: name}).items()),
    }
    if values["title"] in ("Model", "Assessment", "Rule", "Metric"):
        values["title"] = f"My{values['title']}"
    files = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"{package}/__init__.py": "hooks",
        f"{package}/{kind}.py": f"acting_{kind}" if acts else kind,
        f"tests/test_{'_'.join(words)}.py": "test",
    }
    try:
        for path, template in files.items():
            text = Template((_TEMPLATES / f"{template}.txt").read_text("utf-8")).substitute(values)
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write '{folder}': {error.strerror}") from None
    return folder

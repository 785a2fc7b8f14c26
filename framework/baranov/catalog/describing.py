"""What `list` and `describe` say about components."""

import inspect
import logging
from pathlib import Path
from typing import Any

import attrs

from baranov.catalog.building import Builder, plain
from baranov.catalog.catalog import Catalog
from baranov.catalog.entry import Entry
from baranov.errors import InputError, unknown
from baranov.formats.text import read_text
from baranov.interfaces.component import AXES, KINDS
from baranov.interfaces.driver import driver
from baranov.interfaces.parameters import REQUIRED, parameter_of

LISTED = (*KINDS, "experiment", "plugin")


def listing(catalog: Catalog, kind: str | None) -> list[dict[str, str]]:
    """The kind, name and summary of all that the plugins give, or of one kind."""
    rows = [
        (entry.kind, catalog.name_of(entry) if entry.gives_way else entry.name, entry.summary)
        for entry in catalog.entries
    ]
    rows += [("experiment", name, _first_comment(f)) for name, f in catalog.experiments.items()]
    rows += [("plugin", plugin.name, plugin.summary) for plugin in catalog.plugins.values()]
    if kind is not None:
        word = kind.lower() if kind.lower() in LISTED else kind.lower().removesuffix("s")
        if word not in LISTED:
            raise InputError(unknown("kind", kind, LISTED))
        rows = [row for row in rows if row[0] == word]
    rows.sort(key=lambda row: LISTED.index(row[0]))
    return [dict(zip(("kind", "name", "summary"), row, strict=True)) for row in rows]


RULE_GROUPS = (
    "Rules that need no data",
    "Rules that need survey or catch data, and no assessment",
    "Rules that need lengths as well",
    "Rules that need an assessment",
    "Rules that need an assessment, and data of their own",
    "Rules whose needs depend on their parameters",
)


def _rule_group(catalog: Catalog, entry: Entry) -> str:
    made: Any = object.__new__(entry.component)  # Most rules' needs ask for no parameter.
    try:
        if not entry.required:
            made = Builder(catalog, Path.cwd()).create("rule", f"{entry.plugin}:{entry.name}")
        needs = set(made.needs) - set(made.provides)
    except Exception:  # One broken rule must not hide the list.
        return RULE_GROUPS[5]
    data = {name for name in needs if not name.startswith("estimated_")}
    if data != needs:
        return RULE_GROUPS[4 if data else 3]
    return RULE_GROUPS[2 if any("length" in name for name in data) else 1 if data else 0]


def rules_by_need(catalog: Catalog) -> dict[str, list[dict[str, str]]]:
    """The rules' lines of `listing`, under a title that says what they need by default."""
    groups: dict[str, list[dict[str, str]]] = {title: [] for title in RULE_GROUPS}
    rules = (entry for entry in catalog.entries if entry.kind == "rule")
    for entry, row in zip(rules, listing(catalog, "rule"), strict=True):
        groups[_rule_group(catalog, entry)].append(row)
    return {title: rows for title, rows in groups.items() if rows}


def _first_comment(file: Path) -> str:
    line = read_text(file).partition("\n")[0]
    return line.lstrip("# ").rstrip(".") if line.startswith("#") else ""


def _keys(record: Any) -> str:
    """What the keys of a parameter's tables mean."""
    fields = attrs.fields(record) if record else ()
    about = ((field.name, parameter_of(field)) for field in fields)
    return "".join(
        f". `{name}`: {key.help[0].lower()}{key.help[1:]}"
        + f" ({key.allowed})" * (" or " in key.allowed and key.form == "text")
        for name, key in about
    )


def own_words(made: Any) -> list[str]:
    """What a component says of itself, if its very class has words and they can be had."""
    if not callable(vars(type(made)).get("in_words")):
        return []
    try:
        said = made.in_words()
        said = [said] if isinstance(said, str) else list(said)
    except Exception as error:  # A fault in its words must not cost the user a finished run.
        logging.getLogger("baranov").warning(f"{type(made).__name__}.in_words failed: {error!r}")
        return []
    return [sentence for sentence in said if sentence and isinstance(sentence, str)]


def description(catalog: Catalog, entry: Entry) -> dict[str, Any]:
    """All that is known of a component, as plain data."""
    summary, _, details = inspect.cleandoc(entry.component.__doc__ or "").partition("\n")
    is_preset = entry.name != entry.component.name and bool(entry.component.name)
    described: dict[str, Any] = {
        "kind": entry.kind,
        "name": entry.name,
        "plugin": entry.plugin,
        "summary": entry.summary,
        "preset_of": entry.component.name if is_preset else None,
        "details": (f"{summary}\n{details}" if is_preset else details).strip(),
        "citation": entry.citation,
        "parameters": [
            {
                "name": name,
                "required": entry.default(name) is REQUIRED,
                "default": None if entry.default(name) is REQUIRED else plain(entry.default(name)),
                "assumed": entry.is_assumed(name),
                "unit": parameter.unit,
                "allowed": parameter.allowed,
                "help": parameter.help + _keys(parameter.record),
            }
            for name, parameter in entry.parameters.items()
        ],
    }
    if not entry.required:
        made = Builder(catalog, Path.cwd()).create(entry.kind, f"{entry.plugin}:{entry.name}")
        for name in ("needs", "provides", "observes", "assumptions"):
            described[name] = list(getattr(made, name, ()))
        if entry.kind in AXES:
            described["in_words"] = own_words(made)
        if entry.kind == "model":
            described["observes"] = list(driver(made).observes)
        if entry.kind == "metric":
            described |= {"unit": made.unit, "better": made.better}
    return described

"""Changes to an experiment from outside its file, as `--set` makes them."""

import logging
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from baranov.catalog.building import Builder
from baranov.catalog.entry import RESERVED, Entry
from baranov.errors import InputError, unknown
from baranov.experiment import nested
from baranov.experiment.document import LISTS, SETTINGS, tables
from baranov.experiment.objectives import with_changes
from baranov.formats.text import lower_keys
from baranov.interfaces.component import COMPANIONS, KINDS
from baranov.interfaces.parameters import Parameter


class Typed(str):
    """A value as typed on the command line. What it means depends on the parameter it is for."""


def parse_settings(settings: list[str]) -> dict[str, Typed]:
    """Split each KEY=VALUE."""
    parsed = {}
    for setting in settings:
        key, _, value = (part.strip() for part in setting.partition("="))
        if not key or not value:
            raise InputError(f"--set {setting}: write KEY=VALUE, as in --set rule.max_f=0.8")
        parsed[key] = Typed(value)
    return parsed


def _literal(text: str) -> Any:
    text = text.strip()
    try:
        return lower_keys(tomllib.loads(f"value = {text}")["value"])
    except (tomllib.TOMLDecodeError, RecursionError):
        if text.startswith(("[", "{")):
            raise InputError(f"{text} is not a valid TOML list or table") from None
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)


def _check_commas(text: str, form: str) -> None:
    """Commas separate values, but people also type them inside numbers."""
    remedy = "Write a number with a decimal point and no thousands separator"
    if re.search(r",0\d", text):
        raise InputError(f"cannot read '{text}'. {remedy}")
    decimal = form == "number" and re.fullmatch(r"-?\d+,\d+", text)
    if decimal or re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", text):
        logging.getLogger("baranov").warning(f"'{text}' is read as several values. {remedy}")


def _meaning(value: Any, form: str) -> Any:
    if not isinstance(value, Typed):
        return value
    text = str(value)
    if text.startswith(("[", "{", '"', "'")):
        return _literal(text)
    if form == "path":
        return text
    if form in ("number", "integer") and text.count(":") == 2:
        return dict(zip(("from", "to", "step"), map(_literal, text.split(":")), strict=True))
    if form in ("number", "integer", "list"):
        _check_commas(text, form)
    items = [word.strip() if form == "text" else _literal(word) for word in text.split(",")]
    if len(items) == 1 or form == "list":
        return items[0] if len(items) == 1 else items
    return {"each": items}


def _working_file(builder: Builder, name: str | Path) -> Path:
    """A file in the working folder or, if it is only there, in the experiment's."""
    here, beside = (builder.path(name, folder).resolve() for folder in (Path.cwd(), None))
    if here != beside and here.is_file() and beside.is_file():
        logging.getLogger("baranov").warning(
            f"'{name}' is in the working folder and also beside the experiment; '{here}' is read"
        )
    return beside if beside.is_file() and not here.is_file() else here


def _with_files(builder: Builder, parameter: Parameter, value: Any) -> Any:
    """The value, with the full path of each file that it names."""
    if isinstance(value, Mapping) and isinstance(value.get("each"), list | tuple):
        return {**value, "each": [_with_files(builder, parameter, v) for v in value["each"]]}
    if parameter.form == "path" and isinstance(value, str | Path) and str(value).lower() != "none":
        return _working_file(builder, value)
    if parameter.form == "component" and isinstance(value, Mapping):
        return _table_with_files(builder, parameter.kind, value)
    return value


def _table_with_files(builder: Builder, kind: str, table: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(table)
    with suppress(InputError):  # It is reported when the experiment is read.
        entry = builder.split(kind, table)[0]
        for key, value in table.items():
            if parameter := entry.parameters.get(entry.spelt(key)):
                found[key] = _with_files(builder, parameter, value)
    return found


def _set_parameter(
    builder: Builder, entry: Entry, table: dict[str, Any], key: str, value: Any, adding: bool
) -> None:
    word, _, inner_key = key.partition(".")
    name = entry.spelt(word)
    if not inner_key:
        form = entry.parameters[name].form if name in entry.parameters else ""
        table[word] = _meaning(value, form or {"label": "text", "window": "list"}.get(name, ""))
        if form:
            table[word] = _with_files(builder, entry.parameters[name], table[word])
        return
    entry.check_keys({name: None})
    given, parameter = table.get(word, entry.default(name)), entry.parameters[name]
    if parameter.form != "component":
        if parameter.form not in ("table", "list", "other") and not parameter.inherited_late:
            raise InputError(f"'{name}' is not a component or a table, so it has no '{inner_key}'")
        words = inner_key.split(".")
        if isinstance(given, Mapping) and entry.default(name) == () and not nested.is_sweep(given):
            given = [given]
        new = _meaning(value, nested.form_at(parameter.record, words))
        key = "what" if adding and hasattr(parameter.record, "what") else ""
        table[word] = nested.assigned(given, words, new, adding=key)
        return
    swept = isinstance(given, Mapping) and "each" in given
    inner = tables(given["each"] if swept else given)
    for inner_table in inner:
        inner_entry, _ = builder.split(entry.parameters[name].kind, inner_table)
        _set_parameter(builder, inner_entry, inner_table, inner_key, value, adding)
    table[word] = {"each": inner} if swept else inner[0]


def _listed(content: Mapping[str, Any]) -> list[tuple[str, str, dict[str, Any]]]:
    """The kind, the label in lower case, and the table of each entry."""
    return [
        (section.replace("metrics", "metric"), str(t.get("label", t.get("use"))).strip().lower(), t)
        for section in LISTS
        for t in content.get(section, [])
    ]


def split_key(content: Mapping[str, Any], key: str) -> tuple[str, str]:
    """The kind or label that a key starts with, and the rest. A label may hold dots itself."""
    key = key.strip().lower()
    for kind, label, _ in _listed(content):  # Results call these columns predator.tern.acts.
        if kind in COMPANIONS and key.startswith(f"{kind}.{label}."):
            key = key.removeprefix(f"{kind}.")
    labels = [label for _, label, _ in _listed(content) if key.startswith(f"{label}.")]
    head = max(labels, key=len, default=key.partition(".")[0])
    return head, key[len(head) + 1 :]


def _set_on_components(builder: Builder, content: dict[str, Any], key: str, value: Any) -> None:
    """`key` starts with a kind or a label. It is set on each such entry that has the parameter."""
    (head, parameter), listed = split_key(content, key), _listed(content)
    heads = {*KINDS, *(label for _, label, _ in listed)}
    chosen = [(builder.split(kind, t)[0], t) for kind, label, t in listed if head in (kind, label)]
    if not chosen:
        raise InputError(
            f"the experiment has no {head}"
            if head in heads
            else unknown("kind or label", head, heads)
        )
    name = parameter.partition(".")[0]
    having = [
        (entry, table)
        for entry, table in chosen
        if entry.spelt(name) in (*entry.parameters, *RESERVED)
    ]
    if not having:
        raise InputError(unknown("parameter", name, {p for e, _ in chosen for p in e.parameters}))
    # An entry of a list is set wherever it is found. A change that none has is added to all.
    lacking = 0
    for entry, table in having:
        try:
            _set_parameter(builder, entry, table, parameter, value, adding=False)
        except nested.NoSuchEntry:
            lacking += 1
    for entry, table in having if lacking == len(having) else ():
        _set_parameter(builder, entry, table, parameter, value, adding=True)


def _without_kind(builder: Builder, content: Mapping[str, Any], key: str) -> str:
    entries = [builder.split(kind, table)[0] for kind, _, table in _listed(content)]
    meant = dict.fromkeys(f"{e.kind}.{key}" for e in entries if e.spelt(key) in e.parameters)
    if meant:
        return f"a parameter needs its kind, as in {' or '.join(meant)}"
    return unknown("key", key, LISTS + SETTINGS)


def _is_of_objectives(content: Mapping[str, Any], key: str) -> bool:
    labels = [label for _, label, _ in _listed(content)]
    return key.startswith("objectives.") and split_key(content, key)[0] not in labels


def apply(builder: Builder, content: dict[str, Any], settings: Mapping[str, Any]) -> None:
    """Change `content` in place. Whole sections are replaced first, then single parameters."""
    for given, value in sorted(settings.items(), key=lambda item: item[0].lower() not in LISTS):
        key = given.strip().lower()
        try:
            if _is_of_objectives(content, key):
                part = {key.partition(".")[2]: _meaning(value, "list")}
                content["objectives"] = with_changes(content.get("objectives"), part)
            elif "." in key:
                _set_on_components(builder, content, key, value)
            elif key in LISTS:
                kind, listed = key.replace("metrics", "metric"), tables(_meaning(value, "list"))
                content[key] = [_table_with_files(builder, kind, table) for table in listed]
            elif key == "weights":
                content[key] = _meaning(value, "") if str(value)[:1] in "[{" else value
            elif key in SETTINGS:
                content[key] = str(value) if key == "title" else _meaning(value, "list")
            else:
                raise InputError(_without_kind(builder, content, key))
        except InputError as error:
            raise InputError(f"--set {given}: {error}") from None

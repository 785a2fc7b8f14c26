"""The rules, scenarios and assessments in plain words."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from baranov.errors import InputError
from baranov.experiment.descriptions import settings_of
from baranov.interfaces.component import AXES
from baranov.report.briefing import Briefing
from baranov.report.markup import Html, joined, tag
from baranov.results import inputs
from baranov.results import manifest as manifests
from baranov.results.naming import cell_name, varying, with_none

Entries = Sequence[Mapping[str, Any]]


def _descriptions(briefing: Briefing, rules: Sequence[int]) -> Mapping[str, Entries]:
    """Those that were stored, unless the components are here and can say more."""
    results = briefing.results
    stored = results.manifest.get("descriptions", {})
    described = {int(at) for entry in stored.get("rule", ()) for at in entry["described"]}
    if not (stored and described >= set(rules)):
        with suppress(InputError):
            stored = manifests.in_words(results._design, rules)
    return dict(stored)


def _names(briefing: Briefing, kind: str, count: int) -> list[str]:
    """Of the kind's settings."""
    manifest, axis = briefing.results.manifest, AXES.index(kind)
    stride = math.prod(manifest["shape"][axis:]) // count
    columns = [name for name in manifest["columns"] if name.partition(".")[0] == kind]
    rows = briefing.results._cells[columns].iloc[: stride * count : stride]
    columns = list(dict.fromkeys([kind, *varying(rows, columns)]))
    return [cell_name(row, columns) for row in with_none(rows).to_dict("records")]


def _item(name: str, words: Sequence[str], settings: Sequence[str]) -> Html:
    return tag(
        "div", tag("dt", name), tag("dd", " ".join(words), tag("small", "; ".join(settings)))
    )


def _shared(lists: Sequence[Sequence[str]]) -> list[str]:
    return [item for item in lists[0] if all(item in other for other in lists)]


def _of_kind(briefing: Briefing, kind: str, entries: Entries, shown: Sequence[int]) -> Html:
    """What all scenarios share is said once. A large sweep is told by example."""
    count, written = sum(entry["count"] for entry in entries), _written(briefing, kind)
    names = briefing.rules if kind == "rule" else _names(briefing, kind, count)
    each = {
        int(at): (one["words"], [f"use = {table['use']}", *one["settings"]])
        for entry, table in zip(entries, written, strict=True)
        for at, one in entry["described"].items()
    }
    common: list[list[str]] = [[], []]
    if kind != "rule" and len(each) == count > 1:
        common = [_shared(lists) for lists in zip(*each.values(), strict=True)]
    items, first = [_item("In all of them", *common)] if any(common) else [], 0
    for entry, table in zip(entries, written, strict=True):
        places = [at for at in each if first <= at < first + entry["count"]]
        first += entry["count"]
        if len(places) < entry["count"]:
            summary = f"{entry['count']:,} settings of {table['use']}. {entry['summary']}."
            items.append(_item(entry["label"], [summary], settings_of(table)))
            places = [at for at in places if at in shown or kind != "rule"]
        for at in places:
            words, settings = (
                [item for item in own if item not in said]
                for own, said in zip(each[at], common, strict=True)
            )
            bare = f"It has {'; '.join(settings)}." if settings else "Nothing more is changed."
            items.append(_item(names[at], words or [bare], settings if words else ()))
    return tag("dl", *items)


def _written(briefing: Briefing, kind: str) -> Any:
    results = briefing.results
    return inputs.renamed(results.manifest["experiment"].get(kind, []), {}, results._shortened)


def _as_written(briefing: Briefing, kind: str) -> Html:
    """For results that have no words, and whose components are not here to give any."""
    items = (
        _item(table["label"], [f"It uses {table['use']}."], settings_of(table))
        for table in _written(briefing, kind)
    )
    return tag("dl", *items)


def _companions(briefing: Briefing, found: Mapping[str, Entries]) -> Html:
    items = [
        _item(entry["label"], [f"{entry['summary']}."], settings_of(table))
        for kind in ("predator", "economics")
        for entry, table in zip(found.get(kind, ()), _written(briefing, kind), strict=False)
    ]
    return joined([tag("h3", "Predators and markets"), tag("dl", *items)] if items else [])


def described(briefing: Briefing, rules: Sequence[int]) -> dict[str, Html]:
    """By kind. `rules` are those that the page draws."""
    found = _descriptions(briefing, rules)
    return {
        kind: _of_kind(briefing, kind, found[kind], rules) if found else _as_written(briefing, kind)
        for kind in AXES
    } | {"companions": _companions(briefing, found)}

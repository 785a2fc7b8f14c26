"""A page for each kind of component."""

import json
from functools import cache
from pathlib import Path

import attrs

import baranov
from baranov.population import AgeStructuredModel
from reference_source.markdown import code, link, page, table

PLUGINS = Path(__file__).parents[2] / "plugins"
TITLES = {
    "model": "Models",
    "assessment": "Assessments",
    "rule": "Rules",
    "predator": "Predators",
    "economics": "Economics",
}
INTRODUCTIONS = {
    "model": "A model is the true stock and its fishery.",
    "assessment": "An assessment turns the data into the estimate that a rule sees.",
    "rule": "A rule turns an estimate, or the data themselves, into advice.",
    "predator": "A predator is a population that feeds on the stock.",
    "economics": "An economic model turns landings into prices and revenue.",
}
KEY = (
    "`baranov describe NAME` prints the same for any one of them. "
    "† marks a default that is our assumption, and not a paper's or an agency's. "
    "What a component needs and provides are [signals](signals.md)."
)


@cache
def bundled(kind):
    found = (baranov.describe(row["name"], kind) for row in baranov.list_components(kind))
    return [about for about in found if (PLUGINS / f"baranov_{about['plugin']}").is_dir()]


def value(parameter):
    if parameter["required"]:
        return "required"
    text = "none" if parameter["default"] is None else json.dumps(parameter["default"])
    return (f"`{text}`" if len(text) < 50 else "see `describe`") + " †" * parameter["assumed"]


def parameter_table(parameters):
    rows = [
        [f"`{p['name']}`", value(p), p["unit"], f"{p['help']}. ({p['allowed']})"]
        for p in parameters
    ]
    return table(["Parameter", "Default", "Unit", "Meaning"], rows) if rows else ""


def shared(kind):
    """A heading, and the parameters that the page gives once for many components."""
    if kind == "model":
        example, names = "herring", attrs.fields_dict(AgeStructuredModel)
        heading = "Parameters of every age-structured model"
    elif kind == "rule":
        example, names, heading = "hockey-stick", ["limits"], "Parameters of every rule"
    else:
        return "", []
    return heading, [p for p in baranov.describe(example, kind)["parameters"] if p["name"] in names]


def section(about, given_once=()):
    parts = [f"## `{about['name']}`", f"{about['summary']}. From the plugin `{about['plugin']}`."]
    parameters = about["parameters"]
    if about["preset_of"]:
        usual = baranov.describe(about["preset_of"], about["kind"])["parameters"]
        own = ", ".join(f"`{p['name']}` = {value(p)}" for p in parameters if p not in usual)
        return "\n\n".join([*parts, f"It is {link(about['preset_of'])} with {own}."])
    if about["details"]:
        parts.append(f"```text\n{about['details']}\n```")
    parts.append(parameter_table([p for p in parameters if p not in given_once]))
    for key in ("needs", "provides"):
        if about.get(key) and about["kind"] != "model":
            parts.append(f"{key.capitalize()}: {code(about[key])}.")
    parts += [f"Assumed: {line}" for line in about.get("assumptions", ())]
    parts.append(about["citation"] and f"Source: {about['citation']}")
    return "\n\n".join(filter(None, parts))


def contents(components):
    return table(["Name", "Is"], [[link(about["name"]), about["summary"]] for about in components])


def kind_page(kind):
    heading, parameters = shared(kind)
    return page(
        TITLES[kind],
        f"{INTRODUCTIONS[kind]} Name one in an experiment under `[[{kind}]]`, with `use`. {KEY}",
        contents(bundled(kind)),
        heading and f"## {heading}",
        parameter_table(parameters),
        *(
            section(about, () if about["name"] == "mass-balance" else parameters)
            for about in bundled(kind)
        ),
    )


def metrics_page():
    ready = [about for about in bundled("metric") if "unit" in about]
    general = [about for about in bundled("metric") if about not in ready]
    rows = [
        [f"`{m['name']}`", m["summary"], m["preset_of"] or "", m["unit"], m["better"], m["plugin"]]
        for m in ready
    ]
    return page(
        "Metrics",
        "A metric scores a rule with one number. List those that you want in an experiment's "
        "`metrics`. The ones in this first table need parameters, such as the "
        "[signal](signals.md) to read, and let you make a metric of your own.",
        contents(general),
        "## Metrics that are ready to use",
        '"Over years" says which of the metrics above sums up a replicate\'s years. '
        "`baranov describe NAME` gives the rest.",
        table(["Name", "Meaning", "Over years", "Unit", "Better", "Plugin"], rows),
        *map(section, general),
    )


def pages():
    names = {kind: f"{title.lower()}.md" for kind, title in TITLES.items()}
    return {name: kind_page(kind) for kind, name in names.items()} | {"metrics.md": metrics_page()}

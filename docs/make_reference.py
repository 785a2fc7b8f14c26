"""Writes reference.md from the bundled components: python docs/make_reference.py"""

import json
from pathlib import Path

import attrs

import baranov
from baranov.population import AgeStructuredModel

HEADINGS = {
    "model": "Models",
    "assessment": "Assessments",
    "rule": "Rules",
    "predator": "Predators",
    "economics": "Economics",
}
PLUGINS = Path(__file__).parents[1] / "plugins"


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', '/') for cell in line)} |" for line in lines)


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
    return table(["Parameter", "Default", "Unit", "Meaning"], rows)


def general():
    """The parameters that all age-structured models share."""
    inherited = attrs.fields_dict(AgeStructuredModel)
    return [p for p in baranov.describe("herring")["parameters"] if p["name"] in inherited]


def limits():
    """The parameter that all rules share."""
    return [p for p in baranov.describe("hockey-stick")["parameters"] if p["name"] == "limits"]


def section(about):
    parts = [f"### `{about['name']}`", f"{about['summary']}. From the plugin `{about['plugin']}`."]
    parameters = about["parameters"]
    if about["preset_of"]:
        usual = baranov.describe(about["preset_of"], about["kind"])["parameters"]
        own = (f"`{p['name']}` = {value(p)}" for p in parameters if p not in usual)
        return "\n\n".join([*parts, f"A preset of `{about['preset_of']}`: {', '.join(own)}."])
    if about["details"]:
        parts.append(f"```text\n{about['details']}\n```")
    shared = general() if about["kind"] == "model" and about["name"] != "mass-balance" else []
    shared += limits() if about["kind"] == "rule" else []
    parts.append(parameter_table([p for p in parameters if p not in shared]))
    for key in ("needs", "provides"):
        if about.get(key) and about["kind"] != "model":
            parts.append(f"{key.capitalize()}: {', '.join(f'`{name}`' for name in about[key])}.")
    return "\n\n".join(parts + [f"Assumed: {line}" for line in about.get("assumptions", ())])


def bundled(kind):
    found = (baranov.describe(row["name"], kind) for row in baranov.list_components(kind))
    return [about for about in found if (PLUGINS / f"baranov_{about['plugin']}").is_dir()]


def reference():
    parts = [
        "# Component reference",
        "Generated from the code by `python docs/make_reference.py`. `baranov describe NAME`\n"
        "shows the same, with a model's signals. † marks a default that is our assumption.",
    ]
    for kind, heading in HEADINGS.items():
        parts.append(f"## {heading}")
        if kind == "model":
            parts += ["### Parameters of every age-structured model", parameter_table(general())]
        if kind == "rule":
            parts += ["### Parameters of every rule", parameter_table(limits())]
        parts += map(section, bundled(kind))
    named = [about for about in bundled("metric") if "unit" in about]
    rows = [
        [f"`{m['name']}`", m["summary"], m["preset_of"] or "", m["unit"], m["better"], m["plugin"]]
        for m in named
    ]
    parts += [
        "## Metrics",
        table(["Name", "Meaning", "Over years", "Unit", "Better", "Plugin"], rows),
    ]
    parts += [
        "## Metrics with parameters",
        *(section(m) for m in bundled("metric") if m not in named),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")

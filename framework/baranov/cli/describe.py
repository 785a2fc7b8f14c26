"""`baranov describe`"""

import json
import textwrap
from typing import Annotated, Any

from typer import Argument

from baranov.catalog.catalog import current
from baranov.console import Format, FormatOption, print_json, print_rows


def _paragraph(text: str, indent: str = "") -> None:
    print(textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent or "  "))


def _print(described: dict[str, Any]) -> None:
    print("{name} ({kind}, from the plugin {plugin})\n{summary}.\n".format(**described))
    if described["preset_of"]:
        print(f"A preset of {described['preset_of']}.")
    if described["details"]:
        print(f"{described['details']}\n")
    if described.get("in_words"):
        print(
            textwrap.fill(f"With its defaults: {' '.join(described['in_words'])}", 100), end="\n\n"
        )
    print("Parameters")
    for parameter in described["parameters"]:
        default = "none" if parameter["default"] is None else parameter["default"]
        value = "(required)" if parameter["required"] else f"= {json.dumps(default)}"
        unit = f" [{parameter['unit']}]" if parameter["unit"] else ""
        assumed = "  (our assumption)" if parameter["assumed"] else ""
        print(f"  {parameter['name']} {textwrap.shorten(value, 300)}{unit}{assumed}")
        _paragraph("; ".join(filter(None, (parameter["help"], parameter["allowed"]))), " " * 6)
    print()
    for key in ("needs", "provides", "observes"):
        if described.get(key):
            _paragraph(f"{key.capitalize()}: {', '.join(described[key])}")
    for assumption in described.get("assumptions", ()):
        _paragraph(f"Assumption: {assumption}")
    if described["citation"]:
        _paragraph(f"Cite: {described['citation']}")


def describe(
    name: Annotated[str, Argument(help="The name of a component or of a bundled experiment.")],
    format: FormatOption = Format.table,
) -> None:
    """Describe a component: its parameters, signals, assumptions and source."""
    from baranov.catalog.describing import description
    from baranov.cli.check import check

    catalog = current()
    if name in catalog.experiments and all(entry.name != name for entry in catalog.entries):
        check(name, format=format)
        return
    found = [description(catalog, entry) for entry in catalog.matching(name)]
    if format is Format.json:
        print_json(found[0] if len(found) == 1 else found)
    elif format is Format.csv:
        rows = [list(row.values()) for described in found for row in described["parameters"]]
        print_rows(
            ["name", "required", "default", "assumed", "unit", "allowed", "help"], rows, format
        )
    else:
        for described in found:
            _print(described)

"""The page of signals, from signals.toml."""

import tomllib
from pathlib import Path

from reference_source.markdown import code, page, table


def groups():
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))["group"]


def pages():
    parts = [
        "A signal is a named value, one for each year and replicate, that passes between "
        "components. A metric can read any of them, and those that are numbers can be kept in an "
        "experiment's `signals` and plotted. Only the signals that something reads are computed. "
        "`baranov describe NAME` lists those of one component. A word in capitals stands for a "
        "name, as `FLEET_catch` does for `trawl_catch`."
    ]
    for group in groups():
        rows = [[code(names.split()), *about] for names, about in group["signals"].items()]
        parts += [f"## {group['title']}", group["text"], table(["Signal", "Unit", "Meaning"], rows)]
    return {"signals.md": page("Signals", *parts)}

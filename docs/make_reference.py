"""Writes reference.md and the folder `reference` from the code: python docs/make_reference.py"""

from pathlib import Path

from reference_source import commands, components, library, signals
from reference_source.markdown import page, table

CONTENTS = {
    "commands.md": ("Commands", "Every command, with its options"),
    "models.md": ("Models", "The true stocks and their parameters"),
    "assessments.md": ("Assessments", "Fitted assessments, and shortcuts for them"),
    "rules.md": ("Rules", "Every harvest rule, with its equation and source"),
    "predators.md": ("Predators", "Populations that feed on the stock"),
    "economics.md": ("Economics", "Prices and revenue"),
    "metrics.md": ("Metrics", "The scores, with their units"),
    "signals.md": ("Signals", "The yearly values that metrics and plots can read"),
    "baranov.md": ("`baranov`", "Python: running experiments, and the classes of components"),
    "baranov.biology.md": ("`baranov.biology`", "The catch equation, recruitment and MSY"),
    "baranov.population.md": ("`baranov.population`", "The stock that models build on"),
    "baranov.formats.md": ("`baranov.formats`", "Readers of tables, text and stock files"),
    "baranov.console.md": ("`baranov.console`", "Output, for a plugin's commands"),
    "baranov.compiled.md": ("`baranov.compiled`", "Tools for code that numba compiles"),
    "baranov.testing.md": ("`baranov.testing`", "The checks that every component must pass"),
    "baranov.testing.strategies.md": ("`baranov.testing.strategies`", "Stocks for hypothesis"),
    "hooks.md": ("Hooks", "How a plugin adds to Baranov"),
}


def reference():
    """The text of each page, by its path from this folder."""
    made = commands.pages() | components.pages() | signals.pages() | library.pages()
    rows = [[f"[{title}](reference/{name})", holds] for name, (title, holds) in CONTENTS.items()]
    index = page(
        "Reference",
        "These pages list every public name, for looking things up. The names on them keep "
        "working in later releases. Other modules, and names that start with `_`, may change.",
        table(["Page", "Holds"], rows),
    )
    return {"reference.md": index} | {f"reference/{name}": made[name] for name in CONTENTS}


if __name__ == "__main__":
    for name, text in reference().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")

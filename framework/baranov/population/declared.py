"""The signals that fleets, surveys and lengths add to a model's own."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from baranov.errors import InputError
from baranov.population.fleet import KINDS

Tables = Sequence[Mapping[str, Any]]
_ENDINGS = {"fleets": KINDS, "surveys": ("index", "ages")}


def signals_of(key: str, tables: Tables) -> list[str]:
    return [f"{table['name']}_{ending}" for table in tables for ending in _ENDINGS[key]]


def check_names(named: Mapping[str, Tables], taken: Collection[str]) -> None:
    """Refuse a name that could not be told from another, or from a signal."""
    for key, tables in named.items():
        names = [table["name"].lower() for table in tables]
        for name, table in zip(names, tables, strict=True):
            clash = [s for s in (name, *signals_of(key, [table])) if s.lower() in taken]
            if not name or name != name.strip() or name.isdigit() or set(name) & set(".,="):
                fault = "cannot be a name, which is a word with no dot, comma or equals sign"
            elif names.count(name) > 1:
                fault = "is the name of more than one"
            elif clash:
                fault = f"collides with the signal '{clash[0]}'"
            else:
                continue
            raise InputError(f"{key}: '{table['name']}' {fault}. Give it another name")


def lags(surveys: Tables) -> dict[str, int]:
    """The further years by which each signal of the surveys arrives. All of them may have gaps."""
    found = {name: t.get("lag", 0) for t in surveys for name in signals_of("surveys", [t])}
    return found | {
        name: t.get("lag", 0) for t in surveys[:1] for name in ("survey_index", "survey_ages")
    }

"""A council's objectives, as users write them: the arguments of `select`, kept in the file."""

from collections.abc import Mapping
from typing import Any

from baranov.errors import InputError, unknown

ACROSS = ("every", "average")
GOALS = ("maximize", "minimize")
_KEYS = ("require", *GOALS, "across")
_SPELLINGS = {"maximise": "maximize", "minimise": "minimize"}
_FORMS = (
    'Write objectives = ["p_overfished<=0.1"], or '
    'objectives = { require = ["p_overfished<=0.1"], maximize = "yield" }'
)


def _text(key: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"objectives: cannot read {value!r} as `{key}`. {_FORMS}")
    return value.strip()


def read_objectives(given: Any) -> dict[str, Any]:
    """A table with any of `require`, `maximize` or `minimize`, and `across`. It may be empty."""
    if given is None or (isinstance(given, str) and given.strip().lower() == "none"):
        return {}
    table = given if isinstance(given, Mapping) else {"require": given}
    found: dict[str, Any] = {}
    for spelt, value in table.items():
        key = _SPELLINGS.get(spelt.lower(), spelt.lower())
        if key not in _KEYS:
            raise InputError(f"objectives: {unknown('key', spelt, _KEYS).rstrip('.')}. {_FORMS}")
        if key == "require":
            listed = value if isinstance(value, list | tuple) else [value]
            found |= {key: [_text(key, text) for text in listed]} if listed else {}
        else:
            found[key] = _text(key, value)
    if all(goal in found for goal in GOALS):
        raise InputError("give maximize or minimize, not both")
    if "across" in found:
        if found["across"].lower() not in ACROSS:
            raise InputError(unknown("value for `across`", found["across"], ACROSS))
        found["across"] = found["across"].lower()
    return found


def with_changes(objectives: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Each key that has a value replaces its own, and a new goal replaces the old one."""
    new = read_objectives({key: value for key, value in changes.items() if value})
    replaced = GOALS if new.keys() & set(GOALS) else ()
    return {k: v for k, v in read_objectives(objectives).items() if k not in replaced} | new

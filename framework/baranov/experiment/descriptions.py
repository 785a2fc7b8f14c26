"""An experiment's models, assessments and rules in plain words, to be stored with its results."""

import inspect
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import attrs

from baranov.catalog.building import plain
from baranov.catalog.describing import own_words
from baranov.experiment.design import Design
from baranov.experiment.general_words import general_words
from baranov.experiment.sweep import Sweep
from baranov.interfaces.component import AXES, Component
from baranov.interfaces.parameters import parameter_of

MOST = 60
"""Of more settings of one kind, only the first of each entry and those asked for are described."""
_OPTIONS = ("use", "label", "skip_invalid", "exclude")
_LONGEST_VALUE = 120
_MOST_LISTED = 6


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_text(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, float):
        return f"{value:.10f}".rstrip("0").rstrip(".") if abs(value) > 1e-7 else f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value).replace("null", "none")


def _brief(value: Any) -> str:
    text = _text(plain(value))
    return text if len(text) <= _LONGEST_VALUE else "(see the experiment)"


def settings_of(written: Mapping[str, Any], places: Mapping[str, int] | None = None) -> list[str]:
    """The parameters of a stored entry: of one setting, given its place on each axis, or of all."""

    def shown(name: str, value: Any) -> str:
        if not (isinstance(value, Mapping) and value.keys() == {"each"}):
            return f"= {_brief(value)}"
        if places is not None and name in places:
            return f"= {_brief(value['each'][places[name]])}"
        each = [_brief(one) for one in value["each"]]
        if len(each) > _MOST_LISTED:
            return f"takes {len(each):,} values from {each[0]} to {each[-1]}"
        return f"is {' or '.join(each)}"

    given = ((name, value) for name, value in written.items() if name not in _OPTIONS)
    return [f"{name} {shown(name, value)}" for name, value in given]


def _from_parameters(made: Any) -> Iterator[str]:
    """The first line of its docstring, and each of its own parameters that has a plain value."""
    summary = inspect.cleandoc(vars(type(made)).get("__doc__") or type(made).__name__)
    yield f"{summary.splitlines()[0].rstrip('.')}."
    for field in attrs.fields(type(made)):
        about, value = parameter_of(field), getattr(made, field.name, None)
        general = about.inherited_late or field.name in ("interval", "data_lag", "committed_catch")
        if field.init and not general and isinstance(value, int | float | str):
            name = f"{about.help.rstrip('.')} ({field.alias})" if about.help else field.alias
            yield f"{name}: {f'{_brief(value)} {about.unit}'.strip()}."


def _own(made: Any) -> Iterator[str]:
    """Its words, with those of any model or rule that it holds."""
    fields = (field for field in attrs.fields(type(made)) if field.init)
    held = [value for f in fields if isinstance(value := getattr(made, f.name, None), Component)]
    yield from (sentence for inner in held if inner.kind == "model" for sentence in _own(inner))
    yield from own_words(made) or _from_parameters(made)
    yield from (sentence for inner in held if inner.kind != "model" for sentence in _own(inner))


def in_words(made: Any, years: int) -> list[str]:
    """All that there is to say of one setting of a component, in a run of so many years."""
    return list(dict.fromkeys([*_own(made), *general_words(made, years)]))


def _setting(design: Design, sweep: Sweep, index: int, place: int, written: Any) -> dict[str, Any]:
    """One of a sweep's settings, which has that `place` among all those of its kind."""
    one = sweep.settings.only([index])
    # Making a model again could mean reading its file again.
    made = (
        design.models[place * len(design.companions)]
        if one.entry.kind == "model"
        else one.components()[0]
    )
    places = {name: int(at[0]) for name, at in one.positions().items()}
    return {"words": in_words(made, design.size.years), "settings": settings_of(written, places)}


def _entries(
    design: Design, kind: str, wanted: Collection[int], tidied: Callable[[Any], Any]
) -> Iterator[dict[str, Any]]:
    first, few = 0, sum(len(sweep.settings) for sweep in design.sweeps[kind]) <= MOST
    for sweep in design.sweeps[kind]:
        count, written = len(sweep.settings), tidied(sweep.written)
        own = {0, *(place - first for place in wanted if 0 <= place - first < count)}
        indices = (range(count) if few else sorted(own)) if kind in AXES else ()
        yield {
            "label": sweep.outline.label,
            "summary": sweep.outline.entry.summary,
            "count": count,
            "described": {
                str(first + index): tidied(_setting(design, sweep, index, first + index, written))
                for index in indices
            },
        }
        first += count


def descriptions(
    design: Design, rules: Collection[int], tidied: Callable[[Any], Any]
) -> dict[str, list[dict[str, Any]]]:
    """By kind, each entry with its `described` settings, which are numbered through the kind.

    `rules` are those that must be described, however many there are. `tidied` takes the paths of
    this computer out of a table.
    """
    with design.builder.catalog.active():
        return {
            kind: list(_entries(design, kind, rules if kind == "rule" else (), tidied))
            for kind in (*AXES, "predator", "economics")
        }

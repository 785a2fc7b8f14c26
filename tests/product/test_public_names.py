"""The public names are a promise: a line may join public_names.txt, and none may leave it.

`python -m tests.product.test_public_names` adds the new names to the list. A function that gains
an optional argument gains a line, and keeps its old one.
"""

import importlib
import inspect
from pathlib import Path
from unittest import mock

import attrs
import pyarrow.parquet as pq
import pytest
import typer

import baranov
from baranov.catalog import hooks
from baranov.catalog.catalog import current
from baranov.cli.app import _application
from baranov.experiment.document import LISTS, SETTINGS
from baranov.interfaces import streams
from baranov.results.reading import StoredResults
from tests.product.test_bundled import STOCK, filled
from tests.support import run, small

LIST = Path(__file__).with_name("public_names.txt")
MODULES = (
    "",
    ".biology",
    ".population",
    ".formats",
    ".console",
    ".compiled",
    ".testing",
    ".testing.strategies",
)
DRAWING = [
    {"model": "summer-flounder", "assessment": "catch-at-age"},
    {"assessment": {"use": "lognormal-error", "reference_point_cv": 0.1}},
    {"model": "anchovy", "assessment": {"use": "survey", "emsy_cv": 0.1}, "rule": "flowchart"},
    {"model": {"use": "two-sector-scup", "response_sd": 0.1}, "rule": "rec-status-quo"},
    {"model": {"use": "constant-recruitment", "recruitment": {"each": ["annual", "held"]}}},
    {"model": {"use": "stock-file", "path": STOCK, "recruitment_sd": 0.5}},
    {"model": {"use": "herring", "start_cv": 0.1, "survival_sd": 0.1}},
    {"model": {"use": "herring", "draws": {"steepness": {"uniform": [0.5, 0.6]}}}},
    {"predator": {"use": "tern", "recruitment_sd": 0.1}, "metrics": ["tern_abundance"]},
    {"predator": {"use": "food-web", "uncertain": True}, "metrics": ["squid_production"]},
]
"""Changes to a small experiment that, between them, draw from every random stream."""


def parameters(function):
    return [p for name, p in inspect.signature(function).parameters.items() if name != "self"]


def arguments(function):
    return f"({', '.join(p.name for p in parameters(function))})"


def members(name, value):
    if not inspect.isclass(value):
        yield name + (arguments(value) if inspect.isfunction(value) else "")
        return
    yield name
    fields = [field.name for field in attrs.fields(value)] if attrs.has(value) else []
    inherited = vars(StoredResults) if value is baranov.Results else ()
    for member in sorted({*vars(value), *inherited, *fields, *getattr(value, "_fields", ())}):
        if not member.startswith("_"):
            found = getattr(value, member, None)
            yield f"{name}.{member}{arguments(found) if inspect.isroutine(found) else ''}"


def commands(line, command):
    yield from (f"{line} {name}" for p in command.params for name in p.opts if name.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield f"{line} {name}"
        yield from commands(f"{line} {name}", inner)


def components():
    for entry in current().entries:
        yield f"{entry.kind} {entry.name}"
        for plugin in current().plugins:
            try:
                if current().find(f"{plugin}:{entry.name}", entry.kind) is entry:
                    yield f"{entry.kind} {plugin}:{entry.name}"
            except baranov.InputError:
                continue
        if not entry.preset:
            yield from (f"{entry.kind} {entry.name}: {name}" for name in entry.parameters)
        made = baranov.create(entry.name, entry.kind, **filled(entry.kind, entry.name))
        for signal in (*made.provides, *getattr(made, "observes", ())):
            yield f"signal {signal} of {entry.kind} {entry.name}"


def stream_names():
    with mock.patch.object(streams, "_generators", wraps=streams._generators) as draw:
        for changes in DRAWING:
            run(small(years=2, replicates=1, **changes))
    return {f"stream {call.args[1]}" for call in draw.call_args_list}


def results():
    swept = {"use": "hockey-stick", "max_f": {"each": [0.5, 1]}}
    model = {"use": "scup", "draws": {"steepness": {"uniform": [0.8, 0.9]}}}
    found = run(small(model=model, rule=swept, metrics=["assessment_bias", "p_fit_failed"]))
    for table in found.manifest["tables"]:
        names = pq.read_schema(found.folder / f"{table}.parquet").names
        yield from (f"column {name} of {table}" for name in names)
    yield from (f"manifest {key}" for key in found.manifest)
    for signal in found.trajectories(["assessment_ratio", "fit_failed"]).data_vars:
        yield f"signal {signal} of the loop"


def public_names():
    for suffix in MODULES:
        module = importlib.import_module(f"baranov{suffix}")
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("register_"))
    yield from (f"key {name}" for name in LISTS + SETTINGS)
    yield from commands("$ baranov", typer.main.get_command(_application(current(), ["--help"])))
    yield from (f"experiment {row['name']}" for row in baranov.list_components("experiment"))
    yield from components()
    yield from stream_names()
    yield from results()


def takes(function, names):
    """Whether every call that suited these arguments, in this order, suits the function."""
    now = parameters(function)
    kept = [p for p in now if p.name in names]
    by_place = [p.name for p in now if p.kind is not p.KEYWORD_ONLY]
    kept_by_place = [name for name in by_place if name in names]
    optional = all(p.default is not p.empty for p in now if p not in kept)
    in_order = by_place[: len(kept_by_place)] == kept_by_place == names[: len(kept_by_place)]
    return len(kept) == len(names) and optional and in_order


def still_works(line):
    """Whether a Python name holds though it has moved to a base class, or gained arguments."""
    name, bracket, listed = line.partition("(")
    if not name.startswith("baranov."):
        return False
    found = baranov
    for part in name.split(".")[1:]:
        if not hasattr(found, part):
            return False
        found = getattr(found, part)
    return not bracket or takes(found, [word for word in listed[:-1].split(", ") if word])


def test_the_public_names_are_those_listed():
    listed, found = set(LIST.read_text().splitlines()), set(public_names())
    lost = [line for line in sorted(listed - found) if not still_works(line)]
    assert lost == [], "programs written against a release may use these"
    assert sorted(found - listed) == [], "list these if they are meant to be public"


@pytest.mark.parametrize(
    ("function", "accepted"),
    [
        (lambda a, b, c=1: None, True),
        (lambda a, b, *, c=1: None, True),
        (lambda a, b, c: None, False),
        (lambda a, c=1, b=1: None, False),
        (lambda b, a: None, False),
        (lambda a: None, False),
    ],
)
def test_only_an_added_optional_argument_is_accepted(function, accepted):
    assert takes(function, ["a", "b"]) is accepted


if __name__ == "__main__":
    names = {*LIST.read_text().splitlines(), *public_names()}
    LIST.write_text("".join(f"{name}\n" for name in sorted(names)))

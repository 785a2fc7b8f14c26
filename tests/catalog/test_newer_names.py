"""A name that Baranov took after its first release stays with the user who had it first."""

from pathlib import Path

import attrs
import pytest

import baranov
from baranov.catalog.catalog import Catalog, current
from baranov.experiment.design import design
from tests.catalog.test_plugins import RULE, RUN, registry
from tests.support import command

FIRST = set(Path(__file__).with_name("first_release_names.txt").read_text().splitlines())
MINE = RULE.format(name="fixed-catch", quota=1000)


def test_exactly_the_names_that_the_first_release_lacked_are_declared_newer():
    catalog = current()
    names = [(catalog.plugins[e.plugin], e.kind, e.name) for e in catalog.entries]
    names += [(plugin, "plugin", name) for name, plugin in catalog.plugins.items()]
    names += [(p, "experiment", Path(f).stem) for p, f in catalog._gather("register_experiments")]
    names += [(p, "command", name) for p, (name, _) in catalog._gather("register_commands")]
    wrong = [
        f"{kind} {name} of {plugin.name}"
        for plugin, kind, name in names
        if plugin.bundled and plugin.gives_way(name) == (f"{kind} {name}" in FIRST)
    ]
    assert wrong == [], "see `newer_names` in registry.toml"


def test_the_users_rule_wins_quietly_and_the_bundled_one_keeps_a_name(tmp_path):
    flags = registry(tmp_path, mine=MINE)
    both = ["--rule", "fixed-catch,agencies:fixed-catch", "--set", "rule.catch=2000"]
    reply = command(*RUN, *both, *flags, "--out", tmp_path / "out")
    assert [row["mean"] for row in reply.json()] == pytest.approx([1000, 2000], rel=0.02)
    assert "both give" not in reply.err
    again = baranov.open_results(tmp_path / "out", registry=flags[1]).trajectories("shortfall")
    assert again["shortfall"].shape == (2, 100, 2)
    assert command("describe", "fixed-catch", "--format=json", *flags).json()["plugin"] == "mine"
    listed = [row["name"] for row in command("list", "rule", "--format=json", *flags).json()]
    assert (listed.count("fixed-catch"), listed.count("agencies:fixed-catch")) == (1, 1)


def test_a_name_of_the_first_release_is_still_ambiguous(tmp_path):
    catalog = Catalog(registry(tmp_path, mine=RULE.format(name="hockey-stick", quota=1))[1])
    with pytest.raises(baranov.InputError, match="both give the rule"):
        catalog.find("hockey-stick")


def test_a_bundled_preset_is_still_of_the_bundled_rule(tmp_path):
    catalog = Catalog(registry(tmp_path, mine=RULE.format(name="projected-f", quota=1))[1])
    assert catalog.find("dfo-ramp").component is catalog.find("agencies:projected-f").component
    assert catalog.warnings == []


def test_a_users_metric_is_among_the_default_ones_once(tmp_path):
    source = (
        "import baranov\nmine = baranov.Preset(kind='metric', name='level', of='mean', "
        "summary='Mine', parameters={'signal': 'catch'})"
    )
    catalog = Catalog(registry(tmp_path, mine=source)[1])
    catalog.entries.append(attrs.evolve(catalog.find("ssb"), name="level", gives_way=True))
    made = design({"model": "herring", "rule": "constant-f"}, {}, catalog)
    levels = [score.metric for score in made.readers.scores if score.label == "level"]
    assert [metric.signal for metric in levels] == ["catch"]


def test_a_users_preset_is_of_the_users_rule(tmp_path):
    preset = "p = baranov.Preset(kind='rule', name='other', of='fixed-catch', summary='Other')"
    catalog = Catalog(registry(tmp_path, mine=MINE + preset)[1])
    assert catalog.find("other").component.__name__ == "Flat"


@pytest.mark.parametrize("file", ["registry.toml", "agencies.py"])
def test_a_users_plugin_keeps_its_name_and_displaces_nothing(tmp_path, file):
    registry(tmp_path, agencies=RULE.format(name="flat", quota=1))
    catalog = Catalog(tmp_path / file)
    assert catalog.find("agencies:flat").name == "flat"
    assert catalog.find("fixed-catch").plugin == "baranov.agencies"


def test_a_users_command_or_experiment_wins():
    catalog = Catalog()
    newer, older = catalog.plugins["agencies"], catalog.plugins["herring"]
    found = catalog._by_name("experiment", [(newer, ("trial", 1)), (older, ("trial", 2))])
    assert (found, catalog.warnings) == ({"agencies:trial": 1, "trial": 2}, [])


def test_a_new_plugin_may_take_a_newer_name(tmp_path):
    assert command("new-plugin", tmp_path / "fixed-catch").status == 0

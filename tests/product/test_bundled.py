"""Every bundled component, alone and in every combination."""

import itertools
from pathlib import Path

import pytest

import baranov
from baranov import testing
from tests.support import ROOT, command, run

STOCK = str(Path(__file__).with_name("stock.toml"))
PREDATOR = {"unfished_stock": 1e4, "steepness": 0.8, "mortality": 0.2, "growth_intercept": 0.01}
PREDATOR |= {"initial_abundance": 1e5, "initial_biomass": 5e3, "recruitment_link": 1.2}
VALUES = {
    "path": STOCK,
    "signal": "catch",
    "threshold": 2e4,
    "base_price": 9,
    "base_catch": 1e4,
    "catch": 1e3,
} | PREDATOR


def names(kind):
    return [row["name"] for row in baranov.list_components(kind)]


def filled(kind, name):
    """The component, with values for the parameters that have no default."""
    parameters = baranov.describe(name, kind)["parameters"]
    return {p["name"]: VALUES[p["name"]] for p in parameters if p["required"]}


COMPONENTS = [(row["kind"], row["name"]) for row in baranov.list_components()]
COMPONENTS = [pair for pair in COMPONENTS if pair[0] not in ("experiment", "plugin")]


@pytest.mark.parametrize(("kind", "name"), COMPONENTS)
def test_it_keeps_the_contract_and_is_described(kind, name):
    testing.check_component(name, kind, **filled(kind, name))
    assert all(parameter["help"] for parameter in baranov.describe(name, kind)["parameters"])
    assert name in command("describe", name).out


def declared(part):
    return {*part.provides, *getattr(part, "observes", ())}


@pytest.mark.parametrize("model", names("model"))
def test_every_combination_works_or_is_refused_with_a_true_reason(model):
    worked = 0
    for assessment, rule in itertools.product(names("assessment"), names("rule")):
        chosen = {"model": model, "assessment": assessment, "rule": rule}
        tables = {kind: {"use": name, **filled(kind, name)} for kind, name in chosen.items()}
        experiment = tables | {"years": 4, "replicates": 2, "metrics": ["yield", "p_overfished"]}
        try:
            results = run(experiment)
        except baranov.InputError as refusal:
            if "estimates only biomass" in str(refusal):
                assert (assessment, rule[:4]) == ("surplus-production", "rec-")
                continue
            reader, _, rest = str(refusal).partition(" ")
            signal = rest.split("needs the signal '")[1].split("'")[0]
            made = {k: baranov.create(chosen[k], k, **filled(k, chosen[k])) for k in chosen}
            sources = {
                "model": set(made["rule"].provides),
                "assessment": declared(made["model"]),
                "rule": {*made["assessment"].provides, *made["model"].observes},
                "metric": declared(made["model"]),
            }
            assert signal not in sources[reader], chosen
        else:
            assert list(results.summary()["n"]) == [2, 2], chosen
            worked += 1
    assert worked


@pytest.mark.parametrize("name", names("experiment"))
def test_each_experiment_is_valid_and_has_a_summary(name):
    assert baranov.check(name).cells > 1
    assert baranov.experiment_text(name).startswith("# ")


def test_no_plugin_fails_to_load_and_each_is_in_the_import_rules():
    reply = command("list", "plugin", "--format", "json")
    assert reply.err == ""
    packages = {f"baranov_{row['name']}" for row in reply.json()}
    assert packages >= {path.parent.name for path in ROOT.glob("plugins/*/__init__.py")}
    settings = (ROOT / "pyproject.toml").read_text()
    assert all(settings.count(path.parent.name) == 3 for path in ROOT.glob("plugins/*/__init__.py"))

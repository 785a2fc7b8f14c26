"""Every bundled component, alone and in every combination."""

from functools import cache
from pathlib import Path

import pytest

import baranov
from baranov import testing
from baranov.catalog.catalog import current
from baranov.experiment.design import design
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
LISTED = [(row["kind"], row["name"]) for row in baranov.list_components()]


def names(kind):
    return [name for its_kind, name in LISTED if its_kind == kind]


@cache
def filled(kind, name):
    """The component, with values for the parameters that have no default."""
    parameters = baranov.describe(name, kind)["parameters"]
    return {p["name"]: VALUES[p["name"]] for p in parameters if p["required"]}


@cache
def made_from(kind, name):
    return baranov.create(name, kind, **filled(kind, name))


COMPONENTS = [pair for pair in LISTED if pair[0] not in ("experiment", "plugin")]
MODELS, ASSESSMENTS, RULES = map(names, ("model", "assessment", "rule"))


@pytest.mark.parametrize(("kind", "name"), COMPONENTS)
def test_it_keeps_the_contract_and_is_described(kind, name):
    testing.check_component(name, kind, **filled(kind, name))
    assert all(parameter["help"] for parameter in baranov.describe(name, kind)["parameters"])
    assert name in command("describe", name).out


def declared(part):
    return {*part.provides, *getattr(part, "observes", ())}


def experiment_of(model, assessment, rules):
    def table(kind, name):
        return {"use": name, **filled(kind, name)}

    return {
        "model": table("model", model),
        "assessment": table("assessment", assessment),
        "rule": [table("rule", rule) for rule in rules],
        "years": 4,
        "replicates": 2,
        "metrics": ["yield", "p_overfished"],
    }


def assert_true_reason(refusal, chosen):
    if "estimates only biomass" in refusal:
        assert (chosen["assessment"], chosen["rule"][:4]) == ("surplus-production", "rec-")
        return
    reader, _, rest = refusal.partition(" ")
    signal = rest.split("needs the signal '")[1].split("'")[0]
    made = {kind: made_from(kind, name) for kind, name in chosen.items()}
    sources = {
        "model": set(made["rule"].provides),
        "assessment": declared(made["model"]),
        "rule": {*made["assessment"].provides, *made["model"].observes},
        "metric": declared(made["model"]),
    }
    assert signal not in sources[reader], chosen


def works(model, assessment, rule):
    """Whether the three are accepted. If they are not, the reason must be true."""
    try:
        design(experiment_of(model, assessment, [rule]), {}, current())
    except baranov.InputError as refusal:
        assert_true_reason(str(refusal), {"model": model, "assessment": assessment, "rule": rule})
        return False
    return True


def assert_they_run(model, rules_by_assessment):
    assert any(rules_by_assessment.values())
    for assessment, rules in rules_by_assessment.items():
        if rules:
            summary = run(experiment_of(model, assessment, rules)).summary()
            assert list(summary["n"]) == [2, 2] * len(rules), assessment


@pytest.mark.parametrize("model", MODELS)
def test_every_pair_works_or_is_refused_with_a_true_reason(model):
    """Each rule takes the next assessment that suits it, and each model starts one further on."""
    chosen = {assessment: [] for assessment in ASSESSMENTS}
    for turn, rule in enumerate(RULES, MODELS.index(model)):
        first = turn % len(ASSESSMENTS)
        for assessment in ASSESSMENTS[first:] + ASSESSMENTS[:first]:
            if works(model, assessment, rule):
                chosen[assessment].append(rule)
                break
    assert_they_run(model, chosen)


@pytest.mark.full
@pytest.mark.parametrize("model", MODELS)
def test_every_combination_works_or_is_refused_with_a_true_reason(model):
    assert_they_run(model, {a: [r for r in RULES if works(model, a, r)] for a in ASSESSMENTS})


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

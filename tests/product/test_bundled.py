"""Every bundled component, alone and in every combination."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov import testing
from baranov.catalog.catalog import current
from baranov.experiment.design import design
from baranov.testing import contract
from baranov.testing.partners import trial_for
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


def _metrics_like_an_earlier_one():
    """Presets that give the code of an earlier metric another signal or threshold."""
    seen = set()
    for name in names("metric"):
        code = current().find(name, "metric").component
        if code in seen:
            yield name
        seen.add(code)


LIKE_ANOTHER = list(_metrics_like_an_earlier_one())


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        pytest.param(k, n, marks=[pytest.mark.full] * (k == "metric" and n in LIKE_ANOTHER))
        for k, n in COMPONENTS
    ],
)
def test_it_keeps_the_contract(kind, name):
    testing.check_component(name, kind, **filled(kind, name))


@pytest.mark.parametrize("name", LIKE_ANOTHER)
def test_a_preset_metric_finds_partners_and_scores_each_lane(name):
    metric = made_from("metric", name)
    years = contract._years_for(metric)
    trial = trial_for(metric, current(), years)
    with np.errstate(all="ignore"):
        values = contract._outputs(trial, [trial.rule], range(3), years)["value"]
    assert values.shape[-1] == 3


@pytest.mark.parametrize(("kind", "name"), COMPONENTS)
def test_it_is_described(kind, name):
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
    assert design(name, {}, current()).cells > 1
    assert baranov.experiment_text(name).startswith("# ")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.full] * (n != "demo")) for n in names("experiment")]
)
def test_each_experiment_can_be_timed(name):
    assert baranov.check(name).cpu_seconds > 0


def test_no_plugin_fails_to_load_and_each_is_in_the_import_rules():
    reply = command("list", "plugin", "--format", "json")
    assert reply.err == ""
    packages = {f"baranov_{row['name']}" for row in reply.json()}
    assert packages >= {path.parent.name for path in ROOT.glob("plugins/*/__init__.py")}
    settings = (ROOT / "pyproject.toml").read_text()
    assert all(settings.count(path.parent.name) == 3 for path in ROOT.glob("plugins/*/__init__.py"))

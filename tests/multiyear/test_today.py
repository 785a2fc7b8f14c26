"""A plan for a model that has fleets, sexes, a moved start or changes."""

import pytest

from tests.population.models import STOCKS
from tests.support import command, refusal

PLAN = ("abc", "plan", "--cv", "0.6", "--format", "csv", "--model")
MODELS = [("summer-flounder",), ("stock-file", "--set", f"path={STOCKS / 'stock.toml'}")]
models = pytest.mark.parametrize("model", MODELS, ids=lambda words: words[0])


def ofls(model, *settings):
    words = [word for setting in settings for word in ("--set", setting)]
    return [float(row["ofl"]) for row in command(*PLAN, *model, *words).rows()]


@models
def test_a_fixed_f_takes_its_part_of_the_ofl(model):
    points = command("refpoints", *model, "--format", "json").json()
    half = f'fleets=[{{name="a"}},{{name="b",f={points["f_msy"] / 2}}}]'
    assert ofls(model, 'fleets=[{name="a",share=0.3},{name="b"}]') == pytest.approx(
        ofls(model), rel=1e-4
    )
    if model[0] == "summer-flounder":  # Its F_MSY is a proxy, which the fleets do not move.
        assert ofls(model, half)[0] == pytest.approx(ofls(model)[0] / 2, rel=1e-4)


@models
def test_the_plan_has_the_males_own_values(model):
    assert ofls(model, "female_share=0.3") == pytest.approx(ofls(model), rel=1e-4)
    spared = ofls(model, "male_factors={selectivity=0}", "female_share=0.01")
    assert spared[0] < 0.05 * ofls(model)[0]


@models
def test_start_factor_scales_the_first_ofl(model):
    assert ofls(model, "start_factor=0.5")[0] == pytest.approx(ofls(model)[0] / 2)


@pytest.mark.parametrize("model", ["summer-flounder", "two-sector-scup"])
def test_changes_are_refused(model):
    changes = 'changes=[{what="natural_mortality",factor=1.5}]'
    assert "changes cannot apply" in refusal(*PLAN, model, "--set", changes)

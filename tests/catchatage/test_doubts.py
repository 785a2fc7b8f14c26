"""What the user is told, before the run, of a stock that the fit does not suit."""

from pathlib import Path

import attrs
import numpy as np
import pytest

import baranov
from baranov import Run
from baranov.catalog.catalog import current
from baranov.experiment import provenance
from baranov.experiment.design import design
from baranov_catchatage.fit import caution
from tests.catchatage.helpers import OWN_MODEL, ratios
from tests.catchatage.test_recovery import assess_exact_data
from tests.midatlantic.helpers import experiment
from tests.support import run, shared

SELECTIVITY = "[0.076, 0.378, 0.818, 0.971, 0.996, 0.999, 1, 1]"


def doubts(model, **parameters):
    made = design(experiment(model, {"use": "catch-at-age", **parameters}), {}, current())
    return " ".join(w for w in provenance.warnings(made) if w.startswith("assessment"))


def peer(*parts):
    return {"use": "stock-file", "path": str(shared("peer-files", *parts))}


@pytest.mark.parametrize("model", [OWN_MODEL, "herring", "anchovy", "two-sector-scup"])
def test_a_stock_that_suits_it_raises_no_doubt(model):
    assert doubts(model) == ""


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"history_years": 5}, "Under 10 years"),
        ({"past_f": [[-29, 0.1], [0, 0.1]]}, "far below M"),
    ],
)
def test_data_that_barely_tell_the_size_call_for_a_prior(settings, words):
    assert words in doubts(OWN_MODEL | settings)
    assert doubts(OWN_MODEL | settings, catchability_prior_sd=0.2) == ""


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"spr_target": 0.0001}, "Raise spr_target"),
        ({"surveys": [{"name": "cpue", "power": 0.5}]}, "'cpue' has a power of 0.5"),
        ({"fleets": [{"name": "all", "selectivity": {"a50": 5, "a95": 6}}]}, "Its fleets"),
    ],
)
def test_settings_that_it_cannot_follow_are_named(settings, words):
    assert words in doubts(OWN_MODEL | settings)


def test_the_other_curve_is_suggested_where_it_suits(tmp_path):
    text = Path(OWN_MODEL["path"]).read_text()
    path = tmp_path / "stock.toml"
    path.write_text(text.replace(SELECTIVITY, "[0.1, 0.6, 1, 0.9, 0.6, 0.3, 0.1, 0.05]"))
    model = OWN_MODEL | {"path": str(path)}
    assert 'Try selectivity = "dome"' in doubts(model, selectivity="logistic")
    assert doubts(model) == ""


def test_the_two_kinds_of_real_stock_on_which_it_runs_low_are_named():
    assert "changed greatly" in doubts(peer("ss3", "sardine", "Report.sso"))
    assert "state-space" in doubts(peer("wham", "mack_m30.rds"))


def test_a_stock_of_one_age_is_refused_before_the_run(tmp_path):
    path = tmp_path / "stock.toml"
    one_age = "maturity = [1]\nselectivity = [1]\nstock_weight_kg = [1]\nnatural_mortality = 1\n"
    path.write_text(
        f"first_age = 1\n{one_age}spawning_time = 1\nsteepness = 0.8\nssb_unfished = 1000\n"
    )
    with pytest.raises(baranov.InputError, match=r"model 'stock-file'.*needs two or more"):
        doubts(OWN_MODEL | {"path": str(path)})


def test_hake_runs_high_only_if_its_changing_selectivity_is_taken_at_face_value(monkeypatch):
    hake = peer("ss3", "hake2020", "Report.sso")
    short = experiment(hake, years=5, replicates=12)
    weighted = np.nanmedian(ratios(run(short)))
    assert weighted == pytest.approx(1, abs=0.1)

    monkeypatch.setattr(caution, "weighted", lambda data, weight: data)
    assert np.nanmedian(ratios(run(short))) > weighted + 0.1
    model = baranov.create_model("stock-file", {"path": hake["path"]})
    stock = model.stock(Run(years=1, seed=1, replicates=range(1), past_years=40))
    usual = stock.past.at_age[0].selectivity
    steady = [own.with_rates(selectivity=usual) for own in stock.past.at_age]
    estimate, truth = assess_exact_data(
        attrs.evolve(stock, past=stock.past.replayed(at_age=steady))
    )
    found = estimate["estimated_spawning_biomass"][-1] / truth[-1].spawning_biomass
    assert found == pytest.approx(1, abs=0.1)

"""Drawn parameters, uncertain starts, process error and simulated pasts."""

import attrs
import numpy as np
import pytest
from scipy import stats

import baranov
from baranov.interfaces.driver import driver
from tests.population.models import MODELS, PLAIN, on
from tests.support import run, series

STEEPNESS = {"steepness": {"uniform": [0.6, 0.9]}}
every_model = pytest.mark.parametrize("model", MODELS)


def drawn(results):
    return results.draws().pivot(index="replicate", columns="parameter", values="value")


@every_model
def test_a_drawn_replicate_is_the_model_with_that_value(model):
    same = {"spread": 0} if model == "anchovy" else {}
    results = run(on(model, draws=STEEPNESS, **same))
    last = drawn(results)["steepness"].iloc[-1]
    key = "model.stock.steepness" if model == "two-sector" else "model.steepness"
    fixed = run(on(model, **same), set={key: last})
    for name, values in results.trajectories().items():
        np.testing.assert_allclose(
            values[0, -1], fixed.trajectories()[name][0, -1], 1e-6, err_msg=name
        )


@every_model
def test_fishing_at_f_msy_is_f_msy_whatever_was_drawn(model):
    exact = {"implementation_variance": 0} if model == "herring" else {"max_f": 10}
    if model == "two-sector":  # Anglers have no quota, so no rule can set their F.
        exact = {"commercial_share": 1, "commercial_sd": 0}
    f, f_msy, ssb_msy = series(
        on(model, "constant-f", draws=STEEPNESS, **exact), "f", "f_msy", "ssb_msy"
    )
    np.testing.assert_allclose(f, f_msy)
    assert len(np.unique(ssb_msy)) == 3


@pytest.mark.parametrize(
    "model",
    [
        "herring",
        "summer-flounder",
        "anchovy",
        "two-sector",
        "no-history",
        "table",
        "outsider",
        "awkward",
    ],
)
def test_draws_are_solved_together_unless_the_model_cannot(model):
    warnings = " ".join(baranov.check(on(model, draws=STEEPNESS)).warnings)
    assert ("run alone" in warnings) is (model == "awkward")


@pytest.mark.parametrize(
    "name", ["max_f", "survey_sd", "start_cv", "recruitment_variance", "start_status"]
)
def test_any_number_can_be_drawn(name):
    rules = {"use": "constant-catch", "catch": {"each": [1, 3]}}
    results = run(on("herring", rules, draws={name: {"uniform": [0.2, 0.6]}}))
    fixed = run(on("herring", rules, **{name: drawn(results)[name].iloc[1]}))
    found = [
        each.trajectories(["catch", "biomass_index"]).isel(replicate=1) for each in (results, fixed)
    ]
    np.testing.assert_allclose(found[0].to_array(), found[1].to_array(), 1e-6)


def test_a_fit_is_told_each_replicates_own_m():
    varied = {"natural_mortality": {"lognormal": [0.25, 0.3]}}
    experiment = on(
        "summer-flounder", "p-star", "catch-at-age", 6, 30, draws=varied, history="replayed"
    )
    results = run(experiment | {"metrics": ["assessment_bias"]})
    bias = results.replicates()["assessment_bias"][0]
    assert abs(stats.pearsonr(drawn(results)["natural_mortality"], bias).statistic) < 0.5


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"uniform": [0.1, 0.6]}, stats.uniform(0.2, 0.4)),
        ({"normal": [0.8, 0.2]}, stats.truncnorm(-3, 1, 0.8, 0.2)),
        ({"lognormal": [0.5, 0.1]}, stats.lognorm(np.sqrt(np.log(1.01)), scale=0.5)),
    ],
)
def test_distributions_are_scipys_cut_to_the_limits(given, expected):
    driving = driver(baranov.create("herring", draws={"steepness": given}))
    values = driving.drawn_values(driving.run(1, 1, range(3000)))["steepness"]
    assert stats.kstest(values, expected.cdf).pvalue > 0.01
    assert 0.2 < values.min() < values.max() <= 1


def test_draws_do_not_depend_on_other_draws_or_on_the_workers(tmp_path):
    both = STEEPNESS | {"start_factor": {"normal": [1, 0.1]}}
    few, many = (
        run(on("herring", draws=STEEPNESS)),
        run(on("herring", replicates=9, draws=both), workers=2),
    )
    assert list(drawn(few)["steepness"]) == list(drawn(many)["steepness"][:3])


@pytest.mark.parametrize(
    "text",
    [
        "steepness,natural_mortality\n0.5,0.6\n0.7,0.9\n",
        '"","Steepness","Natural mortality"\n"1",0.5,0.6\n"2",0.7,0.9\n',
        "X,steepness,natural_mortality,.chain,.draw,Notes\n1,0.5,0.6,1,1,\n2,0.7,0.9,1,2,best\n",
        "Posterior draws\n\nsteepness;natural_mortality\n0,5;0,6\n;\n0,7;0,9\n",
    ],
)
def test_replicates_take_a_tables_rows_in_turn(tmp_path, text):
    (tmp_path / "posterior.csv").write_text(text)
    table = drawn(run(on("herring", draws=tmp_path / "posterior.csv")))
    assert table[["steepness", "natural_mortality"]].values.tolist() == [
        [0.5, 0.6],
        [0.7, 0.9],
        [0.5, 0.6],
    ]


@every_model
def test_start_factor_scales_year_1(model):
    (biomass,) = series(on(model, start_factor={"each": [1, 1 / 1.4]}), "biomass")
    np.testing.assert_allclose(biomass[1, :, 0], biomass[0, :, 0] / 1.4)


@pytest.mark.parametrize("name", ["herring", "summer-flounder", "anchovy"])
def test_the_past_keeps_its_catches_and_leads_to_the_new_numbers(name):
    def past(**settings):
        model = baranov.create(name, **settings)
        simulation = model.start(
            baranov.Run(years=1, seed=1, replicates=range(4), past_years=model.past_years)
        )
        years = [simulation.past(year) for year in range(1 - model.past_years, 1)]
        return (
            np.array([y["catch"] * np.ones(4) for y in years]),
            years[-1]["true_stock"],
            simulation.numbers,
        )

    usual, _, _ = past()
    catch, last, first = past(start_factor=0.7, start_cv=0.3)
    np.testing.assert_allclose(catch, usual, 1e-8)
    np.testing.assert_allclose(last.next_year().numbers[1:], first[1:], 1e-8)


def test_start_cv_has_mean_1_and_that_cv():
    (biomass,) = series(
        on("plain", years=1, replicates=4000, start_cv={"each": [0, 0.4]}), "biomass"
    )
    ratio = (biomass[1] / biomass[0]).ravel()
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.4), abs=0.02)


@pytest.mark.parametrize("how", ["scaling", "fishing"])
@pytest.mark.parametrize("model", ["herring", "no-history", "outsider"])
def test_any_stock_starts_at_a_chosen_status(model, how):
    ssb, ssb_msy = series(on(model, start_status=0.6, start_by=how), "spawning_biomass", "ssb_msy")
    np.testing.assert_allclose((ssb / ssb_msy)[..., 0], 0.6, 1e-6)


def test_survival_error_has_mean_1_and_leaves_the_recruits_of_its_year():
    closed = {"committed_catch": [0, 0], "survival_sd": {"each": [0, 0.3]}}
    biomass, recruits = series(
        on("plain", years=2, replicates=4000, **closed), "biomass", "recruits"
    )
    ratio = (biomass[1] / biomass[0])[:, 1]
    assert ratio.mean() == pytest.approx(1, abs=0.01)
    assert 0.1 < ratio.std() < 0.3
    np.testing.assert_array_equal(*recruits)


@attrs.frozen
class LooksBack(baranov.Rule):
    needs = ("observed_catch",)
    provides = ("quota", "catch_before")

    def advise(self, estimate, situation):
        return baranov.Advice(quota=0, catch_before=situation.data["observed_catch"][-16])


def test_a_past_at_f_msy_ends_at_ssb_msy():
    for settings in ({"past_f": [[-200, 1]]}, {"past_f": [[-3, 1]], "past_start": "equilibrium"}):
        ssb, ssb_msy = series(on("plain", **settings), "spawning_biomass", "ssb_msy")
        np.testing.assert_allclose((ssb / ssb_msy)[..., 0], 1, 1e-6)


def test_the_stock_is_unfished_before_its_first_point():
    (before,) = series(
        on("outsider", LooksBack, years=2, past_f=[[-14, 2], [0, 2]]), "catch_before"
    )
    assert list(before[0, 0] > 0) == [False, True]


@pytest.mark.parametrize("model", ["herring", "anchovy", "no-history", "outsider", "awkward"])
def test_each_replicate_has_its_own_past_and_harder_fishing_leaves_less(model):
    pasts = {"each": [[[-24, f], [0, f]] for f in (0.5, 2)]}
    (ssb,) = series(on(model, past_f=pasts), "spawning_biomass")
    assert (ssb[1, :, 0] < ssb[0, :, 0]).all()
    assert len(np.unique(ssb[0, :, 0])) == 3


def test_a_past_may_be_given_in_calendar_years():
    counted = series(on("herring", past_f=[[-9, 0.5], [0, 2]]), "catch")
    dated = series(on("herring", past_f=[[2015, 0.5], [2024, 2]], first_year=2025), "catch")
    np.testing.assert_array_equal(counted, dated)


def test_reference_points_are_medians_over_the_draws():
    found = baranov.reference_points(PLAIN | {"draws": {"steepness": {"normal": [0.7, 0.01]}}})
    assert found["f_msy"] == pytest.approx(0.2004, abs=0.003)


@pytest.mark.parametrize(
    ("model", "drawn", "words"),
    [
        ("anchovy", STEEPNESS, "F_MSY above max_f"),
        ("butterfish", {"natural_mortality": {"uniform": [1, 5]}}, "cannot replace itself"),
    ],
)
def test_draws_that_make_no_sensible_stock_bring_a_warning(model, drawn, words):
    assert words in " ".join(baranov.check(on(model, replicates=20, draws=drawn)).warnings)


@pytest.mark.parametrize("model", ["no-history", "summer-flounder", "anchovy", "outsider"])
def test_a_value_that_draws_replace_brings_a_warning(model):
    def said(**given):
        return " ".join(baranov.check(on(model, draws=STEEPNESS, **given)).warnings)

    assert "steepness = 0.55 has no effect" in said(steepness={"each": [0.55, 0.95]})
    assert "no effect" not in said()

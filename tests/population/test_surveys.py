"""Named surveys, and the lengths of the catch."""

import attrs
import numpy as np
import pytest

import baranov
from tests.population import year_twin
from tests.population.models import MODELS, on
from tests.support import run, series

SPRING = {"name": "spring", "timing": 0.25, "sd": 0.3, "missing": [2]}
AUTUMN = {"name": "autumn", "timing": 0.75, "sd": 0.4, "every": 2, "lag": 1}


def test_an_index_is_the_selected_fish_alive_at_its_time():
    selectivity = np.array([0, 0.5, 1, 1, 1])
    survey = {"name": "a", "timing": 0.4, "selectivity": list(selectivity), "catchability": 0.01}
    experiment = on(
        "plain", "constant-f", years=1, surveys=[survey, survey | {"name": "b", "power": 0.5}]
    )
    f, biomass, numbers, stable = (
        s.ravel()[0] for s in series(experiment, "f", "a_index", "survey_index", "b_index")
    )
    b = year_twin.BIOLOGY
    past = baranov.create("stock-file", path=MODELS["no-history"]["path"])
    start = past.start(baranov.Run(years=1, seed=1, replicates=range(1))).numbers[:, 0]
    alive = start * selectivity * np.exp(-0.4 * year_twin.total_mortality(b, f))
    assert (biomass, numbers) == pytest.approx((0.01 * alive @ b["weight"], 0.01 * alive.sum()))
    assert stable == pytest.approx(0.01 * np.sqrt(alive @ b["weight"]))


def test_errors_have_their_sd_autocorrelation_and_mean_1():
    surveys = [{"name": "true", "sd": 0}, {"name": "a", "sd": 0.4, "autocorrelation": 0.6}]
    true, seen = series(
        on("plain", years=40, replicates=200, surveys=surveys), "true_index", "a_index"
    )
    errors = np.log(seen / true)[0]
    lagged = np.corrcoef(errors[:, 1:].ravel(), errors[:, :-1].ravel())[0, 1]
    assert (np.exp(errors).mean(), errors.std(), lagged) == pytest.approx((1, 0.4, 0.6), abs=0.025)


@pytest.mark.parametrize("model", MODELS)
def test_adding_a_survey_changes_no_other_draw(model):
    names = ("spawning_biomass", "observed_catch", "biomass_index", "spring_index", "survey_index")
    one, two = (series(on(model, surveys=each), *names) for each in ([SPRING], [SPRING, AUTUMN]))
    np.testing.assert_array_equal(one, two)
    np.testing.assert_array_equal(one[:3], series(on(model), *names[:3]))


@attrs.frozen
class Watches(baranov.Rule):
    needs = ("main_index", "autumn_index", "autumn_ages")
    provides = ("quota", "main_last", "autumn_last", "autumn_before", "aged")

    def advise(self, estimate, situation):
        data = situation.data
        return baranov.Advice(
            quota=100,
            main_last=data.latest("main_index"),
            autumn_last=data.latest("autumn_index"),
            autumn_before=data["autumn_index"][-2],
            aged=data["autumn_ages"][-2].sum(axis=0),
        )


def test_gaps_and_lags_are_nan_to_managers():
    names = ("spring_index", "autumn_index", *Watches.provides[1:])
    experiment = on("herring", Watches, surveys=[SPRING, AUTUMN | {"sample_size": 30}])
    spring, autumn, main, last, before, aged = (s[0, 0] for s in series(experiment, *names))
    assert list(np.isnan(spring)) == [False, True, False, False, False, False]
    assert list(np.isnan(autumn)) == [False, True] * 3
    np.testing.assert_array_equal(main[1:], spring[:-1])
    assert np.isnan(last).all()
    np.testing.assert_array_equal(before[2:], autumn[:-2])
    np.testing.assert_array_equal(aged, [30, 30, 30, np.nan, 30, np.nan])


def test_catchability_changes_for_one_survey_or_for_all():
    changes = [
        {"what": "catchability", "factor": 2},
        {"what": "catchability", "factor": 3, "survey": "Autumn"},
    ]
    experiment = on("plain", years=2, surveys=[SPRING, AUTUMN], changes={"each": [[], changes]})
    for (usual, changed), factor in zip(
        series(experiment, "spring_index", "autumn_index"), (2, 6), strict=True
    ):
        np.testing.assert_allclose(changed, factor * usual)


def test_a_survey_every_other_year_makes_a_rule_slower_and_never_stops_it():
    surveys = [{"name": "acoustic", "sd": 0.2, "every": {"each": [1, 4]}}]
    rule = {"use": "flowchart", "buffer": 0.9, "ofl_interval": 1, "abc_interval": 1}
    experiment = on("anchovy", rule, "survey", years=40, replicates=200, surveys=surveys)
    yearly, seldom = run(experiment | {"metrics": ["p_abc_above_true_ofl"]}).summary()["mean"]
    assert seldom > yearly + 0.02


def test_mean_length_is_that_of_the_catch_at_age():
    exact = {"linf": 80, "k": 0.3, "sample_size": 0, "class_width": 0.2}
    f, mean = series(
        on("plain", "constant-f", years=200, replicates=1, lengths=exact), "f", "catch_mean_length"
    )
    b, f = year_twin.BIOLOGY, f[0, 0, -1]
    z = year_twin.total_mortality(b, f)
    caught = year_twin.per_recruit(b, f) * b["selectivity"] / z * (1 - np.exp(-z))
    by_age = 80 * (1 - np.exp(-0.3 * year_twin.AGES))
    assert mean[0, 0, -1] == pytest.approx(caught @ by_age / caught.sum(), abs=0.02)


@attrs.frozen
class Measures(baranov.Rule):
    needs = ("catch_lengths", "known_lengths")
    provides = ("quota", "shortest", "measured")

    def advise(self, estimate, situation):
        counts, known = map(situation.data.latest, self.needs)
        shortest = known.edges[(counts > 0).argmax(axis=0)]
        return baranov.Advice(quota=3000, shortest=shortest, measured=counts.sum(axis=0))


def test_fish_that_are_released_alive_are_not_measured():
    fleet = {"name": "a", "minimum_length": 44, "discard_mortality": 0}
    experiment = on("plain", Measures, lengths={"linf": 80, "k": 0.3}, fleets=[fleet])
    shortest, measured = series(experiment, "shortest", "measured")
    assert shortest[..., 0].max() < 30 < 44 == shortest[..., 1:].min()
    assert (measured == 100).all()
    with pytest.raises(baranov.InputError, match="Give the model `lengths`"):
        baranov.check(on("herring", Measures))


@pytest.mark.parametrize("units", ["biomass", "numbers"])
@pytest.mark.parametrize("model", ["anchovy", "no-history"])
def test_a_survey_of_numbers_that_is_taken_for_biomass_brings_a_warning(model, units):
    experiment = on(model, "flowchart", "survey", surveys=[{"name": "eggs", "units": units}])
    assert ("counts numbers" in " ".join(baranov.check(experiment).warnings)) == (
        units == "numbers"
    )

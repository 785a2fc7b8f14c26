"""Changes to a stock, its fishery and its data, and who knows of them."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baranov
from tests.population import year_twin
from tests.population.models import MODELS, Outsider, OwnNames, on
from tests.support import command, run, series

WHAT = (
    *("natural_mortality", "weight", "maturity", "selectivity"),
    *("recruitment", "catchability", "reporting", "uptake"),
)
SIGNALS = ("spawning_biomass", "catch", "recruits", "f", "quota", "survey_index", "observed_catch")
every_model = pytest.mark.parametrize("model", MODELS)


@st.composite
def changes(draw):
    what = draw(st.sampled_from(WHAT))
    start = draw(st.integers(1 if what == "uptake" else -3, 4))
    change = {"what": what, "factor": draw(st.floats(0.7, 1.4)), "start": start}
    change |= draw(st.sampled_from([{}, {"full": start + 2}, {"end": start + 1}, {"known": True}]))
    return change | ({"ages": [2, 3]} if what in WHAT[:4] and draw(st.booleans()) else {})


@attrs.frozen
class Tonnes(baranov.Rule):
    needs = ()

    def advise(self, estimate, situation):
        return baranov.Advice(quota=2000 + 100 * situation.year)


@settings(max_examples=25)
@given(st.lists(changes(), min_size=1, max_size=4))
def test_the_year_is_that_of_a_plain_twin(chosen):
    expected = year_twin.simulate(chosen, 2000 + 100 * np.arange(1, 7), past_years=5)
    found = series(on("plain", Tonnes, replicates=1, changes=chosen), *expected)
    for (name, values), ours in zip(expected.items(), found, strict=True):
        np.testing.assert_allclose(ours[0, 0], values, 1e-6, err_msg=name)


@every_model
def test_a_factor_of_1_changes_no_bit(model):
    idle = {"changes": [{"what": what, "factor": 1} for what in WHAT], "start_factor": 1}
    for plain, changed in zip(
        series(on(model), *SIGNALS), series(on(model, **idle), *SIGNALS), strict=True
    ):
        np.testing.assert_array_equal(plain, changed)


@every_model
def test_each_change_acts_and_moves_no_earlier_year(model):
    swept = {"each": [[], *([{"what": what, "factor": 0.7, "start": 4}] for what in WHAT)]}
    values = np.array(series(on(model, changes=swept), *SIGNALS))
    assert (values[:, 1:, :, :3] == values[:, :1, :, :3]).all()
    moved = ~np.isclose(values[:, 1:, :, 3:], values[:, :1, :, 3:], rtol=1e-3)
    assert moved.any(axis=(0, 3)).all()


@pytest.mark.parametrize("model", ["herring", "summer-flounder", "anchovy"])
def test_a_change_moves_no_draw(model):
    swept = [{"what": "natural_mortality", "factor": {"each": [1, 1.05]}}]
    observed, catch = series(on(model, changes=swept), "observed_catch", "catch")
    np.testing.assert_allclose(*(observed / catch))


@every_model
@pytest.mark.parametrize("start", [1, 3])
def test_a_failure_of_recruitment_is_of_just_those_years(model, start):
    failure = [{"what": "recruitment", "factor": {"each": [1, 0.1]}, "start": start, "end": start}]
    recruits, ssb_msy = series(on(model, changes=failure), "recruits", "ssb_msy")
    np.testing.assert_allclose(recruits[1, :, start - 1], 0.1 * recruits[0, :, start - 1])
    np.testing.assert_array_equal(*ssb_msy)


@attrs.frozen
class Beliefs(baranov.Rule):
    """Advises an F, and shows what it was told."""

    needs = ("estimated_stock", "estimated_reference_points", "known_biology", "known_fecundity")
    provides = ("target_f", "told_m", "told_f_msy", "told_fecundity", "known_m", "told_catch")

    def advise(self, estimate, situation):
        stock, known = estimate.stock, situation.data.latest("known_biology").at_age
        return baranov.Advice(
            target_f=0.1,
            told_m=stock.at_age.natural_mortality[-1],
            told_f_msy=estimate.reference_points.f_msy,
            told_fecundity=situation.data.latest("known_fecundity")[-1],
            known_m=known.natural_mortality[-1],
            told_catch=stock.catch_at(stock.f),
        )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("assessment", ["lognormal-error", "perfect"])
def test_what_managers_are_not_told_does_not_reach_them(model, assessment):
    cases = [
        [{"what": what, "factor": 1.2, "known": known} for what in ("natural_mortality", "weight")]
        for known in (False, True)
    ]
    experiment = on(model, Beliefs, assessment, changes={"each": [[], *cases]})
    names = ("told_m", "told_f_msy", "told_fecundity", "known_m")
    for name, (none, hidden, known) in zip(names, series(experiment, *names), strict=True):
        sees_all = assessment == "perfect" and name in names[:2]
        np.testing.assert_array_equal(hidden, known if sees_all else none, name)
        assert (known != none)[:, 1:].all(), name


def test_an_estimate_has_the_f_of_the_reported_catch():
    hidden = [{"what": "reporting", "factor": 0.7}, {"what": "natural_mortality", "factor": 1.5}]
    experiment = on("herring", Beliefs, {"use": "lognormal-error", "bias": 0.3}, changes=hidden)
    told, catch = series(experiment, "told_catch", "catch")
    np.testing.assert_allclose(told[..., 1:], 0.7 * catch[..., :-1], 1e-7)


def test_unreported_catch_is_above_the_quota_and_a_committed_catch_too():
    both = [{"what": "reporting", "factor": 0.7}, {"what": "uptake", "factor": 1.2}]
    catch, quota = series(on("plain", changes=both, committed_catch=[700]), "catch", "quota")
    np.testing.assert_allclose((catch / quota)[0, 0], [1 / 0.7] + [1.2 / 0.7] * 5)


@pytest.mark.parametrize("what", ["natural_mortality", "weight", "selectivity", "recruitment"])
@pytest.mark.parametrize("model", ["herring", "summer-flounder", "table", "outsider"])
def test_fishing_at_the_new_f_msy_reaches_the_new_ssb_msy(model, what):
    quiet = {"herring": {"recruitment_variance": 0, "implementation_variance": 0}}
    quiet |= {"table": {"recruitment_sd": 0}}
    change = {"what": what, "factor": 0.8} | ({"ages": [1, 2]} if what == "selectivity" else {})
    experiment = on(
        model, "constant-f", years=150, replicates=200, changes=[change], **quiet.get(model, {})
    )
    ssb, ssb_msy, f, f_msy = series(experiment, "spawning_biomass", "ssb_msy", "f", "f_msy")
    assert (ssb / ssb_msy)[..., 100:].mean() == pytest.approx(
        1, abs=1e-4 if model in quiet else 0.06
    )
    np.testing.assert_allclose(f[..., 1:], f_msy[..., 1:])


def test_the_yardstick_changes_the_status_and_not_the_stock():
    poorer = [{"what": "recruitment", "factor": 0.5}]
    yardsticks = {"each": ["current", "initial"]}
    experiment = on("herring", years=40, replicates=30, changes=poorer, status_against=yardsticks)
    catch, ssb_msy = series(experiment, "catch", "ssb_msy")
    np.testing.assert_array_equal(*catch)
    assert ssb_msy[1] == pytest.approx(324_994, abs=1)
    current, initial = run(experiment).summary("p_overfished")["mean"]
    assert initial > current + 0.5


@every_model
def test_the_dynamic_unfished_stock_is_the_same_replicate_never_fished(model):
    changed = {"changes": [{"what": "natural_mortality", "factor": 1.3, "start": 2}]}
    (dynamic,) = series(on(model, **changed), "dynamic_ssb_unfished")
    closed = on(model, committed_catch=[0] * 6, **changed)
    np.testing.assert_allclose(dynamic, series(closed, "spawning_biomass")[0], 1e-9)


@pytest.mark.parametrize(
    "worse",
    [
        {"what": "reporting", "factor": 0.6},
        {"what": "uptake", "factor": 1.5},
        {"what": "natural_mortality", "factor": 1.5},
        {"what": "recruitment", "factor": 0.1, "start": 2, "end": 6},
    ],
)
@pytest.mark.parametrize("assessment", ["lognormal-error", "catch-at-age"])
def test_a_worse_future_raises_the_risk(worse, assessment):
    swept = {"changes": {"each": [[], [worse]]}, "status_against": "initial"}
    experiment = on("summer-flounder", "p-star", assessment, 12, 25, **swept)
    usual, changed = run(experiment).summary("p_overfished")["mean"]
    assert changed > usual + 0.05


def test_a_drifting_survey_misleads_a_fit():
    drift = [{"what": "catchability", "factor": {"each": [1, 2]}, "full": 10}]
    experiment = on("summer-flounder", "p-star", "catch-at-age", 12, 20, changes=drift)
    steady, drifting = run(experiment | {"metrics": ["assessment_bias"]}).summary()["mean"]
    assert drifting > steady + 0.15


def test_a_models_own_names_win():
    model = OwnNames(mortality=0.25)
    own = (model.changes, model.first_year, model.start_cv, model.draws(), model.past_f)
    assert own == (2.0, 1970, "its own", "its own", 0.25)
    assert attrs.evolve(model, mortality=0.4).past_f == 0.4
    experiment = on("outsider") | {"model": [model, Outsider(mortality=0.25)]}
    results = run(experiment, workers=2)
    np.testing.assert_array_equal(*results.trajectories()["catch"])
    assert results.manifest["first_years"] == [None, None]


@attrs.frozen
class Market(baranov.EconomicModel):
    needs = ("catch",)
    provides = ("dynamic_ssb_unfished",)

    def respond(self, signals, wanted, run):
        return {"dynamic_ssb_unfished": signals["catch"]}


def test_a_plugins_signal_wins_over_a_newer_one_of_the_stock():
    np.testing.assert_array_equal(
        *series(on("herring") | {"economics": Market}, *Market.provides, "catch")
    )


def test_refpoints_says_that_it_leaves_out_later_changes():
    later = 'changes=[{what="natural_mortality",factor=1.5,start=5}]'
    usual, changed = command("refpoints", "scup"), command("refpoints", "scup", "--set", later)
    assert (changed.out, usual.err) == (usual.out, "")
    assert "points of year 1" in changed.err


@pytest.mark.parametrize("known", [False, True])
def test_unreported_catch_is_not_added_to_the_next_quota(known):
    changes = [{"what": "reporting", "factor": 0.7, "known": known}]
    quota, scaled = series(on("no-history", "iratio", changes=changes), "quota", "scaled_catch")
    np.testing.assert_allclose(scaled[..., 1:], quota[..., :-1], 1e-6)

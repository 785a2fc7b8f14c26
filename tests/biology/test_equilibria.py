import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.stats import lognorm

from baranov import InputError, biology
from baranov.biology import f_at_crash
from baranov.testing.strategies import at_age

curves = st.sampled_from([biology.BevertonHolt, biology.Ricker])


def curve_for(values, kind, steepness):
    each = biology.per_recruit(values, 0.0).spawning_biomass
    return kind(steepness=steepness, recruits_unfished=1000, ssb_unfished=1000 * each)


@given(at_age(), st.floats(0, 2))
def test_the_plus_group_equals_thousands_of_ages(values, f):
    ages = np.minimum(np.arange(3000), values.ages - 1)
    long = {name: array[ages, 0] for name, array in values.arrays().items()}
    z = long["natural_mortality"] + long["selectivity"] * f
    numbers = np.exp(z - np.cumsum(z))
    spawners = numbers * np.exp(-values.spawning_time * z) * long["maturity"] * long["stock_weight"]
    catch = numbers * long["catch_weight"] * long["selectivity"] * f / z * (1 - np.exp(-z))
    each = biology.per_recruit(values, f)
    assert_allclose(
        [each.spawning_biomass[0], each.catch[0]], [spawners.sum(), catch.sum()], atol=1e-300
    )


@given(at_age(), curves, st.floats(0.25, 1))
def test_steepness_is_the_share_of_recruits_at_a_fifth_of_the_spawners(values, kind, steepness):
    curve = curve_for(values, kind, steepness)
    assert_allclose(curve.expected(curve.ssb_unfished * [0, 0.2, 1]), [0, 1000 * steepness, 1000])


@given(at_age(), curves, st.floats(0.3, 0.95))
def test_no_f_gives_more_than_msy(values, kind, steepness):
    curve = curve_for(values, kind, steepness)
    f_msy = biology.f_at_msy(values, curve)
    msy = biology.reference_points(values, curve, f_msy).msy[0]
    bounds = (f_msy[0] / 2, min(f_msy[0] * 1.5, 10))
    best = minimize_scalar(lambda f: -biology.equilibrium(values, curve, f).catch[0], bounds=bounds)
    assert -best.fun <= msy * (1 + 1e-9)
    assert biology.equilibrium(values, curve, np.linspace(0, 10, 500)).catch.max() <= msy * 1.001


@given(at_age(), st.floats(0.2, 0.9))
def test_f_at_spr_leaves_that_share(values, target):
    f = biology.f_at_spr(values, target)
    left, unfished = (biology.per_recruit(values, x).spawning_biomass[0] for x in (f, 0.0))
    if f[0] < 9.99:
        assert left / unfished == pytest.approx(target)
    else:
        assert left / unfished >= target * (1 - 1e-3)


@given(st.floats(0.01, 0.5), st.floats(0.05, 2))
def test_the_abc_is_scipys_lognormal_quantile(p, cv):
    abc = biology.abc_from_ofl(100.0, p, cv)
    assert abc == pytest.approx(lognorm.ppf(p, np.log1p(cv**2) ** 0.5, scale=100))
    assert biology.realised_p_star(abc, 100.0, cv) == pytest.approx(p)


def test_policies_step_at_the_later_point():
    assert list(biology.p_star("alt-5", np.array([0, 0.74, 0.75, 0.99, 1, 9]))) == [
        0.35,
        0.35,
        0.4,
        0.4,
        0.45,
        0.45,
    ]


@pytest.mark.parametrize(
    "policy", ["alt-9", [], [[1, 0.6]], [[1, 0.4], [0.5, 0.2]], [[1, "a"]], 40]
)
def test_a_bad_policy_is_refused(policy):
    with pytest.raises(InputError):
        biology.read_policy(policy)


@given(at_age(), curves, st.floats(0.25, 1), st.floats(0.05, 0.95), st.sampled_from([2, 101]))
@settings(max_examples=12)
def test_a_lane_has_the_same_reference_fs_alone_as_among_others(values, kind, steepness, aim, many):
    def found(lanes):
        curve, aims = curve_for(values, kind, np.full(lanes, steepness)), np.full(lanes, aim)
        fs = biology.f_at_msy(values, curve), biology.f_at_depletion(values, curve, aims)
        return [f[-1] for f in (*fs, biology.f_at_spr(values, aims), f_at_crash(values, curve))]

    assert found(1) == found(many)


@pytest.mark.parametrize("sexes", [1, 2])
def test_many_stocks_at_once_get_the_fs_that_each_gets_alone(sexes):
    """Many lanes take the compiled way, and one takes NumPy's."""
    rng, ages = np.random.default_rng(1), np.arange(1.0, 10)[:, None]
    mortality, steepness = rng.uniform(0.1, 0.6, 300), rng.uniform(0.3, 0.95, 300)

    def fs(lanes):
        at_age = biology.AtAge(
            natural_mortality=np.ones((9, 1)) * mortality[lanes],
            selectivity=biology.logistic(ages, 3, 0.5),
            maturity=biology.logistic(ages, 3, 1),
            stock_weight=ages**1.5,
            spawning_time=0.3 * (sexes - 1),
            plus_group=sexes == 1,
        )
        at_age = biology.AtAge.of_sexes(at_age, at_age, 0.4) if sexes == 2 else at_age
        unfished = biology.per_recruit(at_age, 0.0).spawning_biomass
        curve = biology.BevertonHolt(
            steepness=steepness[lanes], recruits_unfished=1, ssb_unfished=unfished
        )
        found = biology.f_at_spr(at_age, 0.4), biology.f_at_depletion(at_age, curve, 0.3)
        return np.stack([*found, biology.f_at_msy(at_age, curve)])

    together = fs(slice(None))
    for lane in range(0, 300, 29):
        np.testing.assert_array_equal(fs([lane]), together[:, [lane]])

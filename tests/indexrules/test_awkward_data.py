"""Gaps, zeros, short histories, several surveys, and what is frozen."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import baranov
from tests.indexrules.helpers import RULES, TABULAR, Adviser

NAN = np.nan
PAST = [20.0] * 4 + [100.0] * 16


def quotas(name, *indices, **parameters):
    """The last of a rule's quotas, when it is given each index in turn and a steady catch."""
    adviser = Adviser(name, **TABULAR.get(name, {}), **parameters)
    for index in indices:
        catch = np.nan_to_num(index) * 0 + 500
        quota = adviser(500, index, catch, catch_mean_length=catch / 15).quota
    return quota


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(
    "later", [[100, NAN], [100, 0], [0, 100], [0, 0, 100], [NAN, 100, NAN, NAN, NAN, NAN, NAN, NAN]]
)
def test_a_gap_or_a_passing_zero_changes_nothing_for_a_steady_stock(name, later):
    past = PAST[4:] if name == "aim" else PAST  # Its regression would weigh the early rise anew.
    steady = quotas(name, past, past + [100] * len(later))
    assert quotas(name, past, past + later) == approx(steady)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("later", [[0, 0], [0, NAN, 0], [0] * 12, [10, 1, 0.1, 0.01, 0]])
def test_a_collapse_cuts_the_quota_as_far_as_the_rule_allows(name, later):
    most = {"two-over-three": 0.8, "index-steps": 0.5}.get(name, 0.3 if later[0] else 0.0)
    steady = quotas(name, PAST, PAST + [100] * len(later))
    assert quotas(name, PAST, PAST + later) <= most * steady + 1e-9


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("every", [2, 3, 6])
def test_a_decline_is_seen_by_a_survey_that_is_not_yearly(name, every):
    years = np.arange(37)
    flat = np.where(years % every, NAN, 100.0)
    falling = flat * 0.9 ** np.maximum(years - 24, 0)
    assert quotas(name, flat[:25], falling) < 0.97 * quotas(name, flat[:25], flat)


@pytest.mark.parametrize("name", RULES)
def test_with_no_index_the_quota_stands_and_one_value_is_enough_for_advice(name):
    assert quotas(name, [NAN] * 3) == quotas(name, [0.0]) == 500
    assert all(100 < quotas(name, [7.0] * years) <= 500.001 for years in range(1, 8))


@pytest.mark.parametrize("name", RULES)
@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 40), st.sampled_from([0.05, 0.3, 0.9]))
def test_any_lane_gets_by_itself_the_same_finite_quota(name, seed, years, share):
    rng = np.random.default_rng(seed)
    data = rng.lognormal(3, 1, (3, years + 6, 4))
    data[rng.random(data.shape) < share] = 0
    data[rng.random(data.shape) < share] = NAN

    def advised(lanes):
        adviser, quota = Adviser(name, **TABULAR.get(name, {})), 20.0
        for last in (years, years + 1, years + 6):
            index, catch, length = data[:, :last, lanes]
            quota = adviser(quota, index, catch, catch_mean_length=length).quota
        return quota

    together = advised(slice(None))
    assert (np.isfinite(together) & (together >= 0)).all()
    assert list(together) == [advised([lane]) for lane in range(4)]


@pytest.mark.parametrize("name", RULES)
def test_the_unit_of_the_index_does_not_matter(name):
    index = np.random.default_rng(1).lognormal(0, 0.3, 25)
    assert quotas(name, index[:20], index) == approx(quotas(name, 1e-9 * index[:20], 1e-9 * index))


def test_a_trend_is_not_applied_twice():
    adviser, index = Adviser("one-over-two", trigger=1), [100, 100, 50]
    assert adviser(1000, index).quota == 500
    assert adviser(500, [*index, NAN]).quota == 500
    assert adviser(500, [*index, NAN, 25]).quota == 250


def test_a_closure_is_neither_averaged_in_nor_for_ever():
    assert Adviser("ismooth")(0, [5] * 10, [90, 0, 110, 0]).quota == approx(100)
    adviser = Adviser("one-over-two", trigger=1)
    assert adviser(1000, [100, 100, 0, 0]).quota == 0
    assert adviser(0, [100, 100, 0, 0, 30]).quota == approx(300)
    assert Adviser("two-over-three", previous_advice=70)(0, [5] * 5).quota == 70


def test_the_trigger_is_frozen_once_its_years_have_passed():
    first, named = Adviser("rb"), Adviser("rb", trigger_years=[2002, 2004])
    index = [1, 10, 8, 5, 0.5]
    assert [first(1, index[:n]).index_trigger for n in (3, 5)] == approx([1.4, 1.4])
    assert [named(1, index[:n]).index_trigger for n in (3, 4, 5)] == approx([11.2, 7, 7])
    with pytest.raises(baranov.InputError, match="before the data start"):
        Adviser("rb", trigger_years=[1990, 1999])(1, index)


def test_the_buffer_waits_for_its_interval_and_for_a_low_index():
    timed = Adviser("two-over-three", buffer=0.2)
    assert [timed(1, [5] * n).quota for n in range(5, 12)] == [0.8, 1, 1, 0.8, 1, 1, 0.8]
    low = Adviser("two-over-three", buffer=0.2, buffer_below=4)
    assert [low(1, [x] * n).quota for n, x in ((5, 5), (6, 3))] == [1, 0.8]


def test_aim_remembers_what_it_would_work_out_afresh_even_with_a_late_survey():
    a, b, catch = np.random.default_rng(2).lognormal(0, 0.3, (3, 30))
    adviser = Adviser("aim", index=["a", "b"])
    for n in range(10, 31):
        late = np.r_[b[: n - 3], [NAN] * 3] if n < 30 else b
        advice = adviser(1, catch=catch[:n], a_index=a[:n], b_index=late)
    assert advice.quota == approx(Adviser("aim")(1, (a + b) / 2, catch).quota)


def test_this_springs_survey_is_averaged_with_last_autumns():
    spring, autumn = np.random.default_rng(3).lognormal(0, 0.3, (2, 40))
    both = Adviser("ismooth", index=["spring", "autumn"], index_shift=[0, 1], index_lag=2)
    advice = both(1, catch=[1], spring_index=spring, autumn_index=autumn)
    assert advice.quota == approx(
        Adviser("ismooth")(1, (spring[1:-2] + autumn[:-3]) / 2, [1]).quota
    )


@pytest.mark.parametrize("standardise", [False, True])
@pytest.mark.parametrize("gap", [NAN, 0])
def test_a_gap_in_the_larger_of_two_surveys_is_no_decline(standardise, gap):
    small = np.array([4.0, 4, 2, 2, 2, 1, 1])
    large = np.array([gap, gap, 200, 200, 200, gap, gap])
    rule = Adviser("iratio", index=["large", "small"], standardise=standardise)
    assert rule(1, catch=[1], large_index=large, small_index=small).quota == approx(0.5)


def test_standardised_surveys_count_equally():
    data = {"catch": [1], "large_index": [100] * 5, "small_index": [1, 1, 1, 3.5, 3.5]}
    ratios = [
        Adviser("iratio", index=["large", "small"], standardise=each)(1, **data).quota
        for each in (False, True)
    ]
    assert ratios == approx([103.5 / 101, (1 + 1.75) / (1 + 0.5)])


def test_rfb_with_exponents_lags_and_no_limit_scales_the_catch():
    tuned = {"ratio_exponent": 0.9, "length_exponent": 0.4, "safeguard_exponent": 0.5}
    tuned |= {"multiplier": 1.03, "earlier_years": 2, "capped": False}
    lags = {"index_lag": 1, "catch_lag": 1, "length_lag": 1}
    rule = Adviser("rfb", scales="catch", length_data="both", lc=20, linf=80, **tuned, **lags)
    caught = np.array([[2, 1, 1], [9, 9, 1]])[..., None]
    lengths = {"catch_lengths": caught, "catch_mean_length": [1.1 * 22.5, 99]}
    advice = rule(1, [10, 8, 6, 4, 99], [300, 99], np.array([10.0, 20, 30]), **lengths)
    r, f, b = 5 / 9, 1.1 * 25 / 35, 1 / 1.4
    assert advice.quota == approx(300 * r**0.9 * f**0.4 * b**0.5 * 1.03)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("rb", {"index": []}, "give a name"),
        ("rb", {"index": ["a", "a_index"]}, "named twice"),
        ("rb", {"index": ["a", "b"], "index_shift": [1]}, "each of the 2"),
        ("rb", {"trigger_years": [2019, 2017]}, "first and the last year"),
        ("itarget", {"target": 0.5}, "above threshold"),
        ("index-steps", {"thresholds": [1]}, "need 2 factors"),
    ],
)
def test_bad_settings_are_refused(name, parameters, message):
    with pytest.raises(baranov.InputError, match=message):
        baranov.create(name, "rule", **parameters)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from baranov.interfaces.signals import History, Signals
from baranov.numerics.medians import median


@given(st.integers(1, 210), st.sampled_from([3, 1029]))
def test_medians_equal_numpys(years, lanes):
    values = np.random.default_rng(years).lognormal(size=(years, lanes)).round(1)
    values[years // 2 + 1 :, 1] = np.nan
    values[0, 2] = np.inf
    assert_array_equal(median(values), np.nanmedian(values, axis=0))


def test_a_steady_signal_may_change_and_a_shared_one_may_widen():
    steady = np.array([1.0])
    steady.flags.writeable = False
    history = History(4, 2)
    for year, value in enumerate([steady, steady, np.array([2.0, 3.0]), steady], 1):
        history.record(year, "x", value)
    assert Signals(history, ["x"], 1, 4)["x"].tolist() == [[1, 1], [1, 1], [2, 3], [1, 1]]


def test_an_array_that_a_model_changes_in_place_is_copied_each_year():
    state, history = np.zeros(2), History(3, 2)
    view = np.broadcast_to(state, (2,))
    for year in (1, 2, 3):
        state += 1
        history.record(year, "x", view)
    assert Signals(history, ["x"], 1, 3)["x"][:, 0].tolist() == [1, 2, 3]


def test_signals_are_read_only_and_only_those_declared():
    history = History(2, 2)
    history.record_series("x", np.ones((2, 2)))
    with pytest.raises(ValueError, match="read-only"):
        Signals(history, ["x"], 1, 2)["x"][0] = 5
    with pytest.raises(LookupError, match="not declared"):
        Signals(history, [], 1, 2)["x"]

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from baranov_stockfile.searches import lowest_point, zero

places = st.floats(-3, 8)
tolerances = st.sampled_from([1e-4, 1e-5, 1e-8])
BOWLS = [lambda x: math.exp(x) - x, abs, lambda x: x**4, lambda x: math.sin(5 * x) + x * x / 9]
SLOPES = [math.expm1, math.atan, lambda x: x**3 + x / 1000, lambda x: min(x, x / 50)]


@given(st.sampled_from([*BOWLS, lambda x: 1.0]), places, tolerances)
def test_the_lowest_point_is_scipys(bowl, place, tolerance):
    def function(x):
        return bowl(x - place)

    theirs = minimize_scalar(function, bounds=(-1, 6), options={"xatol": tolerance}).x
    assert lowest_point(function, -1, 6, tolerance) == pytest.approx(theirs, rel=1e-12, abs=1e-12)


@given(st.sampled_from(SLOPES), places, tolerances, st.permutations([-3, 8]))
def test_the_zero_is_scipys(slope, place, tolerance, ends):
    def function(x):
        return slope(x - place)

    theirs = brentq(function, *ends, xtol=tolerance)
    assert zero(function, *ends, tolerance) == pytest.approx(theirs, rel=1e-12, abs=1e-12)


def test_ends_of_one_sign_are_refused():
    with pytest.raises(ValueError, match="no change of sign"):
        zero(math.exp, 0, 1, 1e-4)

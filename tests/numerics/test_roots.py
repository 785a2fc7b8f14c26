import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from baranov.numerics.roots import batched_crossing, crossing

SHAPES = {
    "straight": lambda x: x,
    "steep": lambda x: np.expm1(np.clip(40 * x, -500, 500)),
    "flat at the root": lambda x: x * x * x,
    "kinked": lambda x: np.where(x < 0, x, 50 * x),
    "a step": np.sign,
}


@pytest.mark.parametrize("shape", SHAPES)
@given(st.floats(-1, 11), st.integers(1, 40))
def test_one_lane_gets_the_bits_that_plain_halving_gives(shape, root, halvings):
    def rising(x):
        return SHAPES[shape](x - root)

    assert batched_crossing(rising, 0, 10, halvings, 1) == crossing(rising, 0, 10, halvings)


def test_a_smooth_function_is_solved_as_scipy_does_in_few_calls():
    calls = []

    def rising(x):
        calls.append(x)
        return x - np.exp(-x)

    found = batched_crossing(rising, 0, 10, 32, 1)
    assert len(calls) <= 4
    assert found[0] == pytest.approx(brentq(rising, 0, 10, xtol=1e-15), rel=1e-14)

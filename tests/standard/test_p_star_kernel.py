"""The compiled buffer against its plain twin, which is NumPy's lines and SciPy's quantile."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from baranov import biology
from baranov_standard.p_star_kernel import buffered


def compare(policy, statuses, cv):
    statuses = np.array([statuses, statuses[::-1]])
    ofl, abc = np.full(statuses.shape, 7.0), np.empty(statuses.shape)
    buffered(np.array(policy), 4 * statuses, np.full(1, 4.0), ofl, np.full(1, cv), abc)
    expected = biology.abc_from_ofl(ofl, biology.p_star(policy, statuses), cv)
    assert_allclose(abc, expected, rtol=1e-12)


@given(st.floats(1e-300, 0.5), st.floats(0, 10))
def test_any_chance_and_cv(p, cv):
    compare([(0.0, 0.0), (1.0, 1.0)], [p, 0.3, 1e-5, 1e-20, 0.075, 0.5, 0.0], cv)


@given(st.lists(st.floats(-1, 4).map(lambda status: round(status, 3)), max_size=70))
def test_a_policy_with_slopes_and_a_step(statuses):
    policy = [(0.1, 0.0), (0.5, 0.2), (0.5, 0.3), (1.5, 0.49)]
    compare(policy, [*statuses, 0.1, 0.5, 1.5, np.inf, np.nan], 1.0)

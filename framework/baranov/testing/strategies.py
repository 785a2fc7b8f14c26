"""Hypothesis strategies for stocks. This module needs the package `hypothesis`."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from baranov.arrays import Array
from baranov.biology import AtAge, StockState

__all__ = ["at_age", "stock_states"]


def _between(shape: tuple[int, ...], low: float, high: float) -> st.SearchStrategy[Array]:
    # Rounding keeps out values too small to mean anything, and leaves exact zeros in.
    return arrays(np.float64, shape, elements=st.floats(low, high).map(lambda x: round(x, 6)))


@st.composite
def at_age(draw: st.DrawFn, lanes: int = 1) -> AtAge:
    """Values for 2 to 15 ages. The last age is always mature, and some age is fully selected."""
    ages = draw(st.integers(2, 15))
    selectivity = draw(_between((ages, lanes), 0, 1))
    selectivity[draw(st.integers(0, ages - 1))] = 1
    maturity = np.sort(draw(_between((ages, 1), 0, 1)), axis=0)
    maturity[-1] = 1
    return AtAge(
        natural_mortality=draw(_between((ages, lanes), 0.02, 1.5)),
        selectivity=selectivity,
        maturity=maturity,
        stock_weight=np.sort(draw(_between((ages, 1), 0.001, 50)), axis=0),
        spawning_time=draw(st.sampled_from([0.0, 0.25, 0.83])),
    )


@st.composite
def stock_states(draw: st.DrawFn) -> StockState:
    """A stock in 1 to 6 lanes, which may have empty ages and may share its values at age."""
    lanes = draw(st.integers(1, 6))
    values = draw(at_age(draw(st.sampled_from([1, lanes]))))
    numbers = draw(_between((values.ages, lanes), 0, 1e7))
    f = draw(_between((lanes,), 0, 5))
    return StockState(numbers=numbers, at_age=values, f=f, mean_recruitment=numbers[0].copy())

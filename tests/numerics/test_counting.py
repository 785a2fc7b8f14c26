"""The kernels behind samples of fish, against plain NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from baranov.numerics.counting_kernel import count_into, share_out

sizes = st.integers(1, 40)


@given(sizes, sizes, st.sampled_from([1, 3, 32, 300]), st.sampled_from([1, 2, 9]), st.booleans())
def test_each_fish_is_counted_in_its_class(classes, size, replicates, settings, shared):
    rng, lanes = np.random.default_rng(classes + size), replicates * settings
    fish = np.sort(rng.random((replicates, size)))
    amounts = rng.random((classes, 1 if shared else lanes))
    amounts[amounts < 0.4] = 0
    counts = np.full((classes, lanes), np.nan)
    count_into(fish, amounts, counts)
    edges = np.cumsum(amounts, axis=0)
    shares = edges / np.maximum(edges[-1], 1e-300)
    below = (np.tile(fish, (settings, 1)) < shares[..., None]).sum(axis=-1)
    assert_array_equal(counts, np.diff(below, axis=0, prepend=0))


@given(sizes, sizes, st.integers(1, 99))
def test_sharing_out_is_a_matrix_product(classes, rows, lanes):
    rng = np.random.default_rng(lanes)
    keys, amounts = rng.random((classes, rows)), rng.random((rows, lanes))
    share_out(amounts, keys, totals := np.full((classes, lanes), np.nan))
    assert_allclose(totals, keys @ amounts, 1e-13)

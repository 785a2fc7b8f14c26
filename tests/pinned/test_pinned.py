"""Released results stay as they are. A number changes only when a wrong result is corrected."""

import sys

import numpy as np
import pytest

from tests.pinned import runs

ROUNDING = pytest.mark.xfail(
    sys.platform != "linux",
    reason="a boom-and-bust cell grows another library's last digit of exp to about 5e-7",
)
NAMES = [
    pytest.param(n, marks=[ROUNDING] * (n == "herring")) for n in (*runs.BUNDLED, *runs.OTHERS)
]


@pytest.mark.parametrize("name", NAMES)
def test_the_summary_is_as_pinned(name):
    pinned, found = runs.pinned(name), runs.summary(name)
    assert found[["cell", "metric"]].values.tolist() == pinned[["cell", "metric"]].values.tolist()
    for metric, rows in pinned.groupby("metric"):
        expected = rows[runs.STATISTICS].to_numpy(float)
        actual = found.loc[rows.index, runs.STATISTICS].to_numpy(float)
        np.testing.assert_allclose(actual, expected, rtol=1e-7, atol=1e-10, err_msg=metric)

import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from baranov.compiled import decay


@given(st.floats(-700, 700) | st.floats(0, 1e-3))
def test_decay_matches_numpy(z):
    assert_allclose(decay(z), [np.exp(-z), -np.expm1(-z)], rtol=2e-15, atol=1e-300)


def test_a_cached_kernel_follows_a_change_to_a_kernel_that_it_calls(tmp_path):
    start = "from baranov.compiled import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{start}from inner import inner\n@kernel\ndef outer(): return inner()\n"
    )
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"{start}@kernel\ndef inner(): return {value}\n")
        script = [sys.executable, "-c", "import outer; print(outer.outer())"]
        assert subprocess.check_output(script, cwd=tmp_path, text=True).strip() == value
        assert list(tmp_path.rglob("outer*.nbi"))

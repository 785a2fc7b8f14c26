import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core import caching
from numpy.testing import assert_allclose
from scipy.special import ndtr

from baranov.compiled import _NEWEST_NUMBA_TRIED, decay, kernel, logarithm, normal_below


@given(st.floats(-700, 700) | st.floats(0, 1e-3))
def test_decay_matches_numpy(z):
    assert_allclose(decay(z), [np.exp(-z), -np.expm1(-z)], rtol=2e-15, atol=1e-300)


@given(st.floats(1e-300, 1e300) | st.floats(0.5, 2))
def test_logarithm_matches_numpy(x):
    assert_allclose(logarithm(x), np.log(x), rtol=1e-15)


@given(st.floats() | st.floats(-40, 10))
def test_normal_below_matches_scipy(z):
    assert_allclose(normal_below(z), ndtr(z), rtol=1e-12, atol=1e-299)


def test_a_cached_kernel_follows_a_change_to_a_kernel_that_it_calls(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    start = "from baranov.compiled import kernel\n"
    (tmp_path / "outer.py").write_text(
        f"{start}from inner import inner\n@kernel\ndef outer(): return inner()\n"
    )
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"{start}@kernel\ndef inner(): return {value}\n")
        script = [sys.executable, "-c", "import outer; print(outer.outer())"]
        assert subprocess.check_output(script, cwd=tmp_path, text=True).strip() == value
        assert list(tmp_path.rglob("outer*.nbi"))


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes a kernel as a new process would: with nothing but what is on disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "twice.py").write_text("def twice(x): return 2 * x\n")
    return lambda: kernel(runpy.run_path(str(tmp_path / "twice.py"), run_name=__name__)["twice"])


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda old: old[:-20], lambda old: bytes(99)])
def test_a_damaged_cache_is_made_again(tmp_path, fresh, suffix, damage):
    assert fresh()(2) == 4
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert fresh()(3) == 6
    mended = fresh()
    assert (mended(4), sum(mended.stats.cache_hits.values())) == (8, 1)


def test_a_kernel_runs_though_the_caches_disk_is_full(tmp_path, fresh, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert fresh()(2) == 4
    assert not list(tmp_path.rglob("*.nb?"))


def test_an_installation_that_cannot_be_written_is_tried_once(tmp_path, fresh, monkeypatch):
    real, tries = os.open, []

    def refusing(path, *arguments, **keywords):
        if Path(path).is_relative_to(tmp_path / "__pycache__"):
            tries.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, *arguments, **keywords)

    monkeypatch.setattr(os, "open", refusing)
    monkeypatch.setattr(caching, "AppDirs", lambda **_: Mock(user_cache_dir=str(tmp_path / "user")))
    assert fresh()(2) == 4
    assert len(tries) == 1
    assert list((tmp_path / "user").rglob("*.nbi"))


def test_a_cached_kernel_loads_without_numbas_compiler(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "own.py").write_text(
        "import numpy as np\n"
        "from baranov.compiled import kernel\n"
        "@kernel\n"
        "def own(word): return np.full(2, hash(word))\n"
    )
    code = "import own, sys; print(own.own('cod')[1] == hash('cod'), 'scipy.linalg' in sys.modules)"
    for _ in ("compiled", "loaded"):
        said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    slowly = numba.version_info.short > _NEWEST_NUMBA_TRIED
    assert said.split() == ["True", str(slowly)]

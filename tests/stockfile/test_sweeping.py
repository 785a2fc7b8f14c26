"""A sweep does once whatever its settings share."""

import shutil
from unittest.mock import Mock

import pytest

import baranov
from baranov import biology
from baranov.formats import read_stock, text
from baranov.formats.readers import each_stock_once
from tests.support import ROOT, run


@pytest.fixture
def path(tmp_path):
    return shutil.copy(ROOT / "tests" / "pinned" / "stocks" / "cod.csv", tmp_path / "cod.csv")


def spy(monkeypatch, module, name):
    monkeypatch.setattr(module, name, Mock(wraps=getattr(module, name)))
    return getattr(module, name)


def sweep(path, **parameters):
    model = {"use": "stock-file", "path": str(path), **parameters}
    return {"years": 2, "replicates": 2, "metrics": ["ssb"], "model": model, "rule": "constant-f"}


def test_f_msy_is_solved_once_for_each_curve(path, monkeypatch):
    solver = spy(monkeypatch, biology, "f_at_msy")
    run(sweep(path, steepness={"each": [0.6123, 0.7123]}, recruitment_sd={"each": [0.2, 0.4, 0.6]}))
    assert solver.call_count == 2


def test_the_file_is_opened_once_for_all_settings(path, monkeypatch):
    reads = spy(monkeypatch, text, "read_bytes")
    baranov.check(sweep(path, steepness=0.8))
    reads.reset_mock()
    baranov.check(sweep(path, steepness=0.8, recruitment_sd={"each": [0.2, 0.4, 0.6]}))
    assert reads.call_count == 1


def test_a_file_that_changes_meanwhile_is_read_again(path):
    with each_stock_once():
        years = read_stock(path).years
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        kept = (line for line in lines if not line.startswith(str(years[-1])))
        path.write_text("".join(kept), encoding="utf-8")
        assert list(read_stock(path).years) == list(years[:-1])

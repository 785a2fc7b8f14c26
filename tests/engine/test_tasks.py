import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from baranov.catalog.catalog import current
from baranov.engine.tasks import TaskPlan
from baranov.experiment.design import design
from baranov.results.statistics import summarise
from tests.support import small


def plan(rules, replicates, years):
    rule = {"use": "constant-f", "f": {"from": 1, "to": rules, "step": 1}}
    model = {"use": "herring", "growth": {"each": ["slow", "fast"]}}
    return TaskPlan(
        design(small(model=model, rule=rule, replicates=replicates, years=years), {}, current())
    )


@given(st.integers(1, 200), st.integers(1, 20_000), st.integers(1, 3000))
def test_tasks_cover_every_lane_once(rules, replicates, years):
    tasks = plan(rules, replicates, years)
    covered = np.zeros((2 * rules, replicates), np.int8)
    for index in range(len(tasks)):
        cells, some = tasks.cells(index), tasks.replicates(index)
        covered[cells.start : cells.stop, some.start : some.stop] += 1
        assert tasks.lanes(index) > 0
    assert (covered == 1).all()


def test_a_task_stays_small_however_large_the_run():
    tasks = plan(1000, 200_000, 1000)
    assert tasks.lanes(0) * 1000 < 50_000_000
    assert len(tasks.cells(0)) * 200_000 * 3 <= 8_000_000


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=50), st.integers(0, 3))
def test_statistics_agree_with_numpy_and_scipy_and_leave_out_nan(values, undefined):
    quantiles = np.quantile(values, [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])
    expected = [np.mean(values), stats.sem(values), *quantiles, len(values)]
    assert_allclose(summarise(np.array([np.nan] * undefined + values)), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("values", "mean", "n"), [([np.nan] * 2, np.nan, 0), ([0.1, np.nan], 0.1, 1)]
)
def test_too_few_values_give_no_standard_error(values, mean, n):
    assert_allclose(summarise(np.array(values))[[0, 1, -1]], [mean, np.nan, n])

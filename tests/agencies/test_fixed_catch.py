import numpy as np
import pytest

import baranov
from tests.support import command, refusal, series, small

RUN = ["run", "--model", "herring", "--rule", "fixed-catch", "--years", 2, "--workers", 1]


def test_a_list_runs_by_year_and_its_last_value_holds():
    rule = {"use": "fixed-catch", "catch": {"each": [500, [300, 0, 200], 700]}}
    (quota,) = series(small(rule=rule, years=5, replicates=2), "quota")
    assert np.array_equal(quota[:, 0], [[500] * 5, [300, 0, 200, 200, 200], [700] * 5])


def test_it_is_swept_from_the_command_line_and_asks_for_no_assessment():
    reply = command(*RUN, "--set", "rule.catch=1000:3000:1000", "--metric=yield", "--format=json")
    assert [row["mean"] for row in reply.json()] == pytest.approx([1000, 2000, 3000], rel=0.02)
    assert "assessment" not in reply.err


@pytest.mark.parametrize("catch", [-1, [], [1, -1], [[1]], "much"])
def test_a_catch_that_is_no_tonnage_is_refused(catch):
    with pytest.raises(baranov.InputError, match="catch must be a number or a list"):
        baranov.create("fixed-catch", catch=catch)


def test_it_has_no_default():
    assert "--set rule.catch=" in refusal(*RUN)

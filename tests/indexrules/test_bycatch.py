"""A rule that sets its level from catches leaves out those that the quota does not count."""

import numpy as np
import pytest

from tests.indexrules.helpers import Adviser
from tests.support import series

RULES = {"aim": {}, "itarget": {}, "index-steps": {}, "chr": {"rate_years": [2003, 2010]}}


@pytest.mark.parametrize("name", RULES)
def test_bycatch_does_not_raise_the_quota(name):
    index, catch = np.random.default_rng(1).uniform(80, 120, (2, 12))
    alone, beside = (
        Adviser(name, **RULES[name])(50, index, catch, observed_catch=catch + bycatch).quota
        for bycatch in (0, 40)
    )
    assert beside == alone > 0


def test_a_target_catch_is_that_of_the_fleet_under_the_quota():
    fleets = [{"name": "trawl"}, {"name": "shrimp", "f": 0.1}]
    experiment = {
        "model": {"use": "scup", "fleets": fleets, "catch_sd": 0},
        "rule": {"use": "itarget", "reference_years": [0, 2], "recent_years": 2},
        "metrics": ["yield"],
    }
    trawl, target = series(experiment, "trawl_catch", "target_catch", years=4, replicates=1)
    assert target[0, 0, -1] == pytest.approx(trawl[0, 0, :2].mean())

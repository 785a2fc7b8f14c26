"""The food web that eats the stock."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from baranov_foodweb.dynamics import rates_of
from baranov_foodweb.predator import FoodWeb
from baranov_foodweb.tables import HERRING, read_folder
from baranov_foodweb.web import balance
from tests.foodweb import twin
from tests.support import series, small

WEB = {"use": "food-web", "acts": True}
CALM = {"use": "herring", "recruitment_variance": 0, "implementation_variance": 0}


@pytest.mark.parametrize("own", [{"baseline": 5e5}, {"uncertain": True}])
def test_with_no_share_it_gives_what_it_gives_when_it_follows(own):
    web = WEB | own | {"acts": {"each": [False, True]}, "predation_share": 0}
    for follows, acts in series(small(predator=web, replicates=2), "catch", "squid_production"):
        assert_allclose(acts, follows, rtol=1e-7)


def test_the_stock_gets_the_predation_mortality_of_a_web_that_lsoda_solves():
    names = ("biomass", "predation_deaths", "natural_deaths")
    biomass, eaten, died = (x[0, 0] for x in series(small(predator=WEB, replicates=1), *names))
    web = read_folder()
    herring, flows = web.find(HERRING), balance(web)
    forcing = herring, biomass / biomass[0]
    y = twin.lsoda(rates_of(web), np.arange(12.0), forcing=forcing, tolerance=1e-7)[0]
    rate = (2 * y / (1 + y)) @ flows.eaten[:, herring] * 1000 / (999 + y[:, herring])
    assert eaten[0] / died[0] == pytest.approx(FoodWeb().predation_share)
    assert_allclose(eaten / (died - eaten), rate / flows.surplus[herring], rtol=1e-3)


def test_it_settles_and_damps_the_effect_of_fishing():
    experiment = small(
        model=CALM,
        assessment="perfect",
        rule={"use": "constant-f", "f": {"each": [0, 2]}},
        predator=WEB | {"acts": {"each": [False, True]}},
        years=80,
        replicates=1,
    )
    (biomass,) = series(experiment, "biomass")
    unfished, fished, eaten_unfished, eaten_fished = biomass[:, 0, -1]
    assert fished < eaten_fished < biomass[0, 0, 0] < eaten_unfished < unfished
    assert_allclose(biomass[2:, 0, -1], biomass[2:, 0, -2], rtol=1e-3)

"""The anglers' compiled equations, against the same in plain NumPy."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr

from baranov import biology
from baranov_recreational.anglers import HALVINGS, Anglers
from baranov_recreational.measures import Ladder, Measures

AGES, LANES = 5, 70


def made(seed, own, chosen=slice(None)):
    """Prospects and measures. With `own`, every parameter differs by lane."""
    rng = np.random.default_rng(seed)

    def drawn(low, high, *rows, by_lane=own):
        values = rng.uniform(low, high, (*rows, LANES))
        return values[..., chosen] if by_lane else values[..., :1]

    length, numbers = np.sort(drawn(10, 70, AGES), axis=0), drawn(0, 900, AGES, by_lane=True)
    ones = np.ones(AGES)
    at_age = biology.AtAge(
        natural_mortality=ones, selectivity=ones, maturity=ones, stock_weight=length**3 / 1e5
    )
    anglers = Anglers(
        selectivity=drawn(0, 2, AGES),
        catchability=drawn(0.1, 1),
        usual_numbers=drawn(100, 900, AGES),
        length_in=lambda _: length,
        **{"length_sd": drawn(0.01, 0.4), "catch_per_trip": drawn(1, 20)},
        **{"season_response": drawn(0.2, 2), "catch_response": drawn(0, 1)},
        **{"compliance": drawn(0.5, 1), "release_mortality": drawn(0, 0.5)},
    )
    measures = Measures(drawn(1, 365), drawn(20, 60), drawn(0.5, 30))
    return anglers.meet(numbers, at_age, 0.8 * numbers), measures


def plain_rates(prospects, measures):
    anglers, (season, size, bag) = prospects.anglers, measures
    trips = (season / 365) ** anglers.season_response * prospects.keenness
    hooked = anglers.catchability * trips * anglers.selectivity
    legal = ndtr(np.log(prospects.length / np.maximum(size, 1e-9)) / anglers.length_sd)
    keepers = (prospects.per_trip * legal).sum(axis=0)
    allowed = legal * (1 - (keepers / (1 + keepers)) ** bag)
    kept = hooked * (allowed + (1 - anglers.compliance) * (1 - allowed))
    return kept, (hooked - kept) * anglers.release_mortality, trips


def plain_tonnes(prospects, measures, with_discards):
    kept, discarded, _ = plain_rates(prospects, measures)
    return (prospects.biomass * (kept + discarded * with_discards)).sum(axis=0)


seeds, quick = st.integers(0, 10_000), settings(max_examples=20)


@quick
@given(seeds, st.booleans(), st.sampled_from([None, *Measures._fields]))
def test_rates_and_tonnes(seed, own, zero):
    prospects, measures = made(seed, own)
    measures = measures._replace(**{zero: np.zeros(1)} if zero else {})
    for ours, theirs in zip(
        prospects.rates(measures), plain_rates(prospects, measures), strict=True
    ):
        assert_allclose(ours, theirs, 1e-11, 1e-14)
    assert_allclose(prospects.harvest(measures), plain_tonnes(prospects, measures, False), 1e-11)
    assert_allclose(prospects.catch(measures), plain_tonnes(prospects, measures, True), 1e-11)


@quick
@given(seeds, st.booleans(), st.booleans())
def test_the_search_is_crossing_along_the_ladder(seed, own, with_discards):
    prospects, usual = made(seed, own)
    ladder = Ladder.around(usual)
    target = np.linspace(0, 4, LANES) * plain_tonnes(prospects, usual, with_discards)

    def at(height):
        shares = np.maximum(1 - abs(height - np.arange(5)[:, None]), 0)
        return Measures(*((shares * rungs).sum(axis=0) for rungs in ladder.by_measure))

    def excess(height):
        return plain_tonnes(prospects, at(height), with_discards) - target

    expected = at(np.where(target > 0, biology.crossing(excess, 0, 4, HALVINGS), 0))
    assert_allclose(prospects.measures_for(target, ladder, with_discards), expected, 1e-9)


def test_no_lane_affects_another():
    def found(chosen):
        prospects, usual = made(1, True, chosen)
        return prospects.measures_for(np.linspace(0, 900, LANES)[chosen], Ladder.around(usual))

    assert_array_equal(np.array(found(slice(None)))[:, 3::33], found(slice(3, None, 33)))


def test_arrays_that_do_not_fit_are_refused():
    prospects, measures = made(1, True)
    with pytest.raises(ValueError, match="3 and 70 lanes"):
        prospects.harvest(measures._replace(season=np.ones(3)))
    with pytest.raises(ValueError, match="same ages"):
        attrs.evolve(prospects, length=prospects.length[1:]).harvest(measures)

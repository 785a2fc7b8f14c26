"""Two sexes, seen as one."""

import copy
import pickle

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from baranov import biology
from baranov.biology.sexes import summed
from tests import twins
from tests.support import run, small

BY_SEX = biology.AtAge(
    natural_mortality=[0.2, 0.2, 0.4, 0.4],
    selectivity=[0.5, 1, 0.1, 0.6],
    maturity=[0.5, 1, 0, 0],
    stock_weight=[1, 3, 1, 2],
    female_share=0.5,
)
NUMBERS = np.array([[30.0, 10], [20, 10], [10, 10], [5, 10]])
F = np.array([0.3, 0.5])


def both():
    return summed(biology.StockState(numbers=NUMBERS, at_age=BY_SEX, f=F, mean_recruitment=F))


@pytest.mark.parametrize(
    "remade",
    [lambda same: same, copy.copy, attrs.evolve, lambda one: pickle.loads(pickle.dumps(one))],
    ids=["as it is", "copied", "evolved", "pickled"],
)
def test_the_sum_has_the_totals_of_the_sexes_and_their_mean_values(remade):
    stock, at_age = remade(both()), remade(both().at_age)
    assert_array_equal(stock.numbers, [[40, 20], [25, 20]])
    assert_allclose([stock.biomass, stock.spawning_biomass], [[110, 70], [75, 35]])
    assert_allclose(at_age.natural_mortality, [[0.25, 0.3], [0.24, 0.3]])
    assert_allclose(at_age.catch_weight[1], [66 / 23, 42 / 16])
    assert_allclose((stock.numbers * at_age.fecundity).sum(axis=0), [75, 35])
    assert (at_age.ages, at_age.sexes) == (2, 1)
    assert_allclose(stock.catch_at(F), twins.harvest(NUMBERS, *BY_SEX._rates[:3], F)[0])


def test_other_numbers_are_shared_between_the_sexes_as_before():
    stock = attrs.evolve(both(), numbers=both().numbers * [[2], [1]])
    assert_allclose([stock.biomass, stock.spawning_biomass], [[150, 90], [90, 40]])


def test_combined_values_are_those_of_the_numbers_as_they_were_given():
    numbers = NUMBERS.copy()
    at_age = BY_SEX.combined(numbers)
    numbers[2:] = 0
    assert_allclose(at_age.stock_weight[1], [2.8, 2.5])


def test_a_rule_that_reads_no_values_at_age_does_not_pay_for_mixing_them(monkeypatch):
    mixed, combined = [], biology.AtAge.combined
    monkeypatch.setitem(biology.sexes._SUMS, "at_age", lambda *a: mixed.append(1) or combined(*a))
    model = {"use": "herring", "male_factors": {"natural_mortality": 1.2}}
    for rule, reads in (("p-star", False), ("tier-3", True)):
        run(small(model=model, rule=rule, assessment="lognormal-error"))
        assert bool(mixed) is reads

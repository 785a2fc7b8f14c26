import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import lognorm

from baranov import biology
from baranov_multiyear.calculator import plan, single
from baranov_multiyear.mass_balance import MassBalance

cvs = st.floats(0.05, 3)
chances = st.floats(0.001, 0.5)
policies = st.sampled_from(list(biology.POLICIES)) | chances
stocks = st.builds(
    MassBalance,
    biomass=st.floats(1, 1000),
    bmsy=st.just(250),
    m=st.floats(0, 0.6),
    fmsy=st.floats(0.01, 0.8),
    growth=st.floats(0.8, 2.5),
)


def true_ofl(ofl, cv):
    return lognorm(math.sqrt(math.log(1 + cv**2)), scale=ofl)


def balance(stock, catches):
    """The paper's equations 4, 7 and 8: biomass and OFL, year by year."""
    z = stock.m + stock.fmsy
    dying, biomass = 1 - math.exp(-z), [stock.biomass]
    for catch in catches:
        now = biomass[-1]
        biomass.append(max(stock.growth * now - catch - stock.m / z * dying * now, 0))
    return biomass, [stock.fmsy / z * dying * each for each in biomass[:-1]]


@given(st.floats(0.01, 1e6), cvs, chances, chances)
def test_the_abc_rises_with_p_star_and_never_passes_the_ofl(ofl, cv, one, other):
    low, high = (single(ofl, 1, cv, policy=p).abc for p in sorted([one, other]))
    assert 0 < low <= high <= ofl
    assert low < high or one == pytest.approx(other)


@given(st.floats(0.01, 1e6), st.floats(0.11, 3), cvs)
def test_realised_p_star_inverts_the_abc(ofl, status, cv):
    answer = single(ofl, status, cv)
    assert biology.realised_p_star(answer.abc, ofl, cv) == pytest.approx(answer.p_star)
    assert true_ofl(ofl, cv).cdf(answer.abc) == pytest.approx(answer.p_star)


@given(stocks, cvs, cvs, st.integers(1, 8), policies)
def test_every_schedule_follows_the_papers_equations(stock, cv, risk_cv, years, policy):
    made = plan(stock, cv=cv, risk_cv=risk_cv, years=years, policy=policy)
    for name, schedule in made.schedules.items():
        biomass, ofl = balance(stock, schedule.abc)
        assert schedule.biomass == pytest.approx(biomass, rel=1e-9, abs=1e-9)
        assert schedule.ofl == pytest.approx(ofl, rel=1e-9, abs=1e-9)
        for limit, abc, p_star in zip(ofl, schedule.abc, schedule.p_star, strict=True):
            spread = cv if name == "varying" else risk_cv
            assert p_star == pytest.approx(
                true_ofl(limit, spread).cdf(abc) if limit else 1, abs=1e-9
            )
    assert made.average.abc == pytest.approx([np.mean(made.varying.abc)] * years)
    assert made.varying.violations == made.varying.exhausted_year == 0


@given(stocks, cvs, st.integers(1, 12), policies)
@example(MassBalance(growth=0.5), 0.6, 50, "mafmc-2020")
@example(MassBalance(growth=10), 0.6, 50, "mafmc-2020")
@example(MassBalance(growth=0.464), 0.6, 50, 0.5)
def test_the_optimal_is_lawful_and_is_the_average_or_cannot_be_raised(stock, cv, years, policy):
    made = plan(stock, cv=cv, years=years, policy=policy)
    best, average = made.optimal.abc[0], made.average.abc[0]
    assert made.optimal.abc == [best] * years
    assert max(made.optimal.p_star) <= 0.5
    assert made.optimal.violations == made.optimal.exhausted_year == 0
    assert best <= average
    raised = best * (1 + 1e-8)
    assert best == average or raised > min(balance(stock, [raised] * years)[1])


@given(stocks, st.floats(1e-3, 1e6))
def test_the_unit_of_biomass_does_not_matter(stock, unit):
    values = {"m": stock.m, "fmsy": stock.fmsy, "growth": stock.growth}
    other = MassBalance(biomass=stock.biomass * unit, bmsy=stock.bmsy * unit, **values)
    expected = np.multiply(plan(stock, cv=0.6).optimal.abc, unit)
    assert plan(other, cv=0.6).optimal.abc == pytest.approx(expected, rel=1e-6, abs=0)


@given(st.floats(0.05, 0.6), st.floats(0.05, 0.8), st.integers(1, 10))
def test_a_steady_stock_fished_at_its_ofl_has_no_violation_through_rounding(m, fmsy, years):
    steady = MassBalance(m=m, fmsy=fmsy, growth=2 - math.exp(-m - fmsy))
    made = plan(steady, cv=0.6, years=years, policy=0.5)
    assert made.average.biomass == pytest.approx([500] * (years + 1))
    assert made.average.violations == 0
    assert made.share_given_up == pytest.approx(0, abs=1e-9)

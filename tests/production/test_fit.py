"""The fit, against published optima and SciPy."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.indexrules.helpers import vector
from tests.production.helpers import biomass, misfit, our_fit, scipy_fit, simulated_past


def test_it_finds_the_optima_of_polachecks_three_stocks():
    cases = vector("polacheck_out").query("basis != 'unchecked'")
    assert len(cases) == 4
    for case in cases.itertuples():
        data = vector("polacheck_in").query("stock == @case.stock")
        fits = our_fit(data.catch, data["index"], estimate_depletion=bool(case.b1_free))
        errors = np.log(data["index"] / fits.biomass[0, :-1] / fits.unit)
        found = (fits.r[0], fits.k[0], np.exp(errors.mean()), np.std(errors))
        assert fits.usable[0]
        expected = (case.r, case.k, case.q, case.sigma)
        assert found == approx(expected, rel=5e-4 if case.b1_free else 2e-5), case
        if case.b1_free:  # The stored fit stopped just short: no B_1 makes it as good as ours.
            starts = np.linspace(0.8, 1.4, 60_001)
            stored = misfit(data.catch, [data["index"].to_numpy()], case.r, case.k, 1, starts)
            assert 0 < stored.min() - fits.misfit[0] < 1e-4


@pytest.mark.parametrize("parameters", [{}, {"shape": 0.2}, {"r_prior": 0.2, "r_prior_sd": 0.3}])
def test_scipy_finds_the_same_optimum_with_two_surveys_gaps_and_zeros(parameters):
    catch, index, true = simulated_past(2)
    other = 1e-3 * true * np.random.default_rng(1).lognormal(0, 0.4, true.shape)
    index[[3, 29]], index[7], other[::2] = np.nan, 0, np.nan
    fits, shape = our_fit(catch, index, other, **parameters), parameters.get("shape", 1)

    def prior(r):
        return (np.log(r / 0.2) / 0.3) ** 2 / 2 if "r_prior" in parameters else 0

    for lane in range(2):
        best = scipy_fit(catch[:, lane], [index[:, lane], other[:, lane]], shape, prior)
        assert (fits.misfit[lane], fits.r[lane], fits.k[lane]) == approx(best, rel=1e-4)


@pytest.mark.parametrize("truth", [{}, {"shape": 3, "r": 0.9}, {"initial_depletion": 0.4}])
def test_exact_data_give_the_true_stock(truth):
    catch, index, true = simulated_past(1, process_sd=0, survey_sd=0, **truth)
    free = "initial_depletion" in truth
    fits = our_fit(catch, index, shape=truth.get("shape", 1), estimate_depletion=free)
    assert fits.usable[0]
    assert (fits.r[0], fits.k[0]) == approx((truth.get("r", 0.4), 1e5), rel=1e-5)
    assert fits.biomass[0, :-1] * fits.unit == approx(true[:, 0], rel=1e-5)


def test_a_warm_start_reaches_the_same_optimum_and_lanes_do_not_mix():
    catch, index, _ = simulated_past(30)
    afresh = our_fit(catch, index)
    warm = our_fit(catch, index, starts=our_fit(catch[:-3], index[:-3]).points)
    assert afresh.usable.all()
    assert warm.misfit == approx(afresh.misfit, abs=1e-5)
    assert our_fit(catch[:, 7], index[:, 7]).points[0].tolist() == afresh.points[7].tolist()
    assert misfit(catch[:, 7], [index[:, 7]], afresh.r[7], afresh.k[7]) == approx(afresh.misfit[7])


def test_its_standard_errors_are_the_spread_of_its_estimates():
    catch, index, _ = simulated_past(400, process_sd=0, survey_sd=0.1)
    fits = our_fit(catch, index)
    end = fits.biomass[:, -1] * fits.unit
    assert fits.ofl_sd.mean() == approx(np.log(fits.r * end).std(), rel=0.15)
    assert fits.status_sd.mean() == approx(np.log(end / fits.k).std(), rel=0.15)


def test_data_that_cannot_tell_the_stock_fail():
    catch = np.full(20, 100.0)
    falling = biomass(catch, 0.0, 3000.0)[:-1]
    few = np.where(np.arange(20) % 5, np.nan, falling)
    for caught, index in ((catch, catch), (0 * catch, falling), (catch, few), (catch, falling)):
        assert not our_fit(caught, index).usable[0]
    noisy = falling * np.random.default_rng(1).lognormal(0, 0.1, 20)
    assert our_fit(catch, noisy, r_prior=0.1).usable[0]

"""The compiled integrator, against SciPy's LSODA on the plain equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from baranov_foodweb.drawing import Assumptions, draw_rates, settle
from baranov_foodweb.dynamics import rates_of, simulate, with_fewer_deaths, with_mortality_scaled
from baranov_foodweb.tables import HERRING, read_folder
from tests.foodweb import twin
from tests.foodweb.webs import DIETS, GROUPS, write

WEB = read_folder()
FORCED = WEB.find(HERRING)


def test_the_unperturbed_web_stays_put_for_100_years():
    run = simulate(rates_of(WEB), np.arange(101))
    np.testing.assert_allclose(run.relative_biomass, 1, rtol=1e-9)
    np.testing.assert_allclose(
        run.produced[1:], np.tile(WEB.biomass * WEB.production_per_biomass, (100, 1)), rtol=1e-9
    )


@given(st.floats(1.01, 100), st.floats(1.01, 1e6))
def test_balance_is_an_equilibrium_for_any_vulnerability_and_handling(vulnerability, handling):
    change, _ = twin.equations(rates_of(WEB, vulnerability, handling))(np.ones(31))
    np.testing.assert_allclose(change, 0, atol=1e-10)


def test_a_small_web_follows_the_equations_as_written(tmp_path):
    rates = rates_of(read_folder(write(tmp_path)), vulnerability=3, handling=5)
    algae, sprats, seals, mud = y = np.array([2.0, 0.5, 4.0, 3.0])
    grazed = 90 * 3 * sprats / (2 + sprats) * 5 * algae / (4 + algae)
    sifted = 10 * 3 * sprats / (2 + sprats) * 5 * mud / (4 + mud)
    hunted = 4 * 3 * seals / (2 + seals) * 5 * sprats / (4 + sprats)
    waste = 110 * algae + 5 * sprats + 0.05 * seals + 0.2 * (grazed + sifted + hunted)
    expected = [
        (200 * 3 * algae / (2 + algae) - grazed - 110 * algae) / 10,
        (0.1 * (grazed + sifted) - hunted - 6 * sprats) / 5,
        (hunted * 0.1 / 8 - 0.05 * seals) / 0.5,
        (waste - sifted - 125.85 * mud) / 50,
    ]
    later = simulate(rates, [0, 1e-8], y).relative_biomass[1]
    np.testing.assert_allclose((later - y) / 1e-8, expected, rtol=1e-5)


def test_scaled_mortality_spares_the_group_and_takes_nothing_from_the_others(tmp_path):
    rates = with_mortality_scaled(rates_of(read_folder(write(tmp_path))), 1, 0.9)
    later = simulate(rates, [0, 1e-8]).relative_biomass[1]
    # Of 5 t of sprats, seals eat 4 a year and 4.5 die otherwise. The catch is not scaled.
    np.testing.assert_allclose((later - 1) / 1e-8, [0, 0.1 * (4 + 4.5) / 5, 0, 0], atol=1e-6)


@pytest.mark.parametrize("draw", range(14))
def test_drawn_webs_agree_with_lsoda(draw):
    rates = draw_rates(WEB, Assumptions(), seed=1, draw=draw)
    member, theirs = settle(rates), twin.lsoda(rates, [0, 50], within=1000)
    assert (member is None) == (theirs is None)
    if member is None:
        return
    np.testing.assert_allclose(member.start, theirs[0][-1], rtol=1e-3)
    times = np.array([0, 10, *np.linspace(90, 100, 41)])
    forcing = FORCED, member.start[FORCED] * np.interp(times, [0, 10], [1, 0.5 + draw % 2])
    ours = simulate(rates, times, member.start, forcing)
    y, production, produced = twin.lsoda(rates, times, member.start, forcing)
    np.testing.assert_allclose(ours.relative_biomass, y, rtol=1e-3)
    np.testing.assert_allclose(ours.production, production, rtol=1e-3)
    np.testing.assert_allclose(ours.produced[3:], produced[3:], rtol=0.01)


def test_a_web_whose_plankton_cycle_agrees_with_lsoda():
    rates, start = settle(draw_rates(WEB, Assumptions(), seed=1, draw=819))
    times = np.linspace(0, 0.5, 51)
    ours, theirs = simulate(rates, times, start), twin.lsoda(rates, times, start)
    assert (np.ptp(theirs[0], axis=0) / theirs[0].mean(axis=0)).max() > 0.5
    np.testing.assert_allclose(ours.relative_biomass, theirs[0], rtol=0.01)


def test_the_method_is_of_fourth_order():
    # A wrong term in the Jacobian would lower the order, and adaptive steps would hide it.
    rates = draw_rates(WEB, Assumptions(handling=3, vulnerability_spread=1), seed=1, draw=0)
    rates = with_mortality_scaled(rates, WEB.find("small copepods"), 0.5)
    start = np.random.default_rng(0).uniform(0.5, 2, 31)
    change = twin.equations(rates)

    def derivative(time, y):
        return np.where(np.arange(31) == FORCED, 100, change(y)[0])

    def error(step):
        forcing = FORCED, start[FORCED] + np.array([0, 100 * step])
        ours = simulate(rates, [0, step], start, forcing, tolerance=1).relative_biomass[1]
        exact = solve_ivp(derivative, (0, step), start, "DOP853", max_step=step / 8).y[:, -1]
        return abs(ours / exact - 1).max()

    assert error(1e-3) / error(5e-4) == pytest.approx(2**5, rel=0.2)


def test_a_web_without_detritus_agrees_with_lsoda(tmp_path):
    groups = GROUPS.replace("Mud,detritus,50,,,,,\n", "")
    diets = DIETS.replace("0.9\nSprats,Mud,0.1", "1")
    rates = with_fewer_deaths(rates_of(read_folder(write(tmp_path, groups, diets))), 1, 5.0)
    times = np.arange(20.0)
    ours = simulate(rates, times).relative_biomass
    np.testing.assert_allclose(ours, twin.lsoda(rates, times)[0], rtol=1e-3)
    assert ours[-1, 1] > 1.5


def test_a_forcing_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="one for each time"):
        simulate(rates_of(WEB), [0, 1, 2], forcing=(FORCED, [1, 1]))

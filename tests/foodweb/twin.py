"""The dynamics in plain NumPy, as matrices and in plain biomass, and SciPy's LSODA on them."""

import numpy as np
from scipy.integrate import solve_ivp


def equations(rates):
    """A function from y to dy/dt and production."""
    n, d = len(rates.biomass), rates.handling
    predator = np.repeat(np.arange(n), np.diff(rates.first_link.astype(int)))
    balanced, v = np.zeros((n, n)), np.full((n, n), 2.0)
    balanced[predator, rates.prey], v[predator, rates.prey] = rates.eaten, rates.vulnerability
    general, discards = rates.pools

    def change(y):
        eaten = balanced * (v * y[:, None] / (v - 1 + y[:, None])) * (d * y / (d - 1 + y))
        food, w = eaten.sum(axis=1), rates.producer_vulnerability
        production = rates.efficiency * food + rates.primary * w * y / (w - 1 + y)
        net = production - eaten.sum(axis=0) * rates.predation_scale - rates.losses * y
        if general >= 0:
            net[general] += rates.other_deaths @ y + rates.unassimilated @ food
        if discards >= 0:
            net[discards] += rates.discards @ y
        return net / rates.biomass, production

    return change


def lsoda(rates, times, start=None, forcing=None, within=None, tolerance=1e-8):
    """As `dynamics.simulate`: y, production, and what was produced since the time before."""
    n, change = len(rates.biomass), equations(rates)

    def full(t, state):
        y = state[:n].copy()
        if forcing:
            y[forcing[0]] = np.interp(t, times, forcing[1])
        return y

    def derivative(t, state):
        net, production = change(full(t, state))
        if forcing:
            net[forcing[0]] = 0
        return np.concatenate([net, production / rates.biomass])

    def strays(t, state):
        return min(state[:n].min() * within - 1, 1 - state[:n].max() / within)

    strays.terminal = True
    solved = solve_ivp(
        derivative,
        (times[0], times[-1]),
        np.concatenate([np.ones(n) if start is None else start, np.zeros(n)]),
        method="LSODA",
        t_eval=times,
        rtol=tolerance,
        atol=np.repeat([1e-40, 1e-6], n),
        events=strays if within else None,
    )
    assert solved.success, solved.message
    if solved.status == 1:
        return None
    y = np.array([full(t, state) for t, state in zip(times, solved.y.T, strict=True)])
    produced = np.diff(solved.y[n:].T, axis=0, prepend=0) * rates.biomass
    return y, np.array([change(row)[1] for row in y]), produced

"""Plain NumPy twins of the compiled code, written straight from the equations."""

import numpy as np


def harvest(numbers, mortality, selectivity, weight, f):
    """Catch, survivors and mean numbers."""
    z = mortality + selectivity * f
    mean = numbers * -np.expm1(-z) / z
    return (weight * selectivity * f * mean).sum(axis=0), numbers * np.exp(-z), mean


def f_for_catch(numbers, mortality, selectivity, weight, catch, max_f):
    """Newton's method from 0. Catch is concave in F, so it climbs to the root."""
    f = np.zeros(numbers.shape[1])
    for _ in range(200):
        u = selectivity * f
        z = mortality + u
        alive = np.exp(-z)
        gap = catch - (weight * numbers * u / z * (1 - alive)).sum(axis=0)
        slope = weight * numbers * selectivity * (mortality * (1 - alive) / z + u * alive) / z
        if np.all((gap <= 1e-11 * catch) | (f >= max_f)):
            break
        f = np.minimum(f + gap / np.maximum(slope.sum(axis=0), 1e-200), max_f)
    return f, np.where(f >= max_f, gap, 0.0)


def hockey_stick_loop(stock, points, run, max_f, lower, upper, interval, bias=0.0):
    """Herring under the hockey stick, on the run's own random numbers: (year, lane) series."""
    at_age, curve = stock.at_age, stock.recruitment
    rates = (at_age.natural_mortality, at_age.selectivity, at_age.catch_weight)
    h, r0, s0 = curve.steepness, curve.recruits_unfished, curve.ssb_unfished
    recruitment = run.spread(np.exp(0.6 * run.normal("recruitment", 0.1) - 0.18))
    error = run.spread(np.exp(0.05**0.5 * run.normal("assessment error", 0.7) - 0.025))
    aim = run.spread(np.exp(0.001**0.5 * run.normal("implementation") - 0.0005))
    numbers = last = stock.past.first_numbers * np.ones(run.lanes)
    series = {name: [] for name in ("spawning_biomass", "catch", "f")}
    for year in range(1, run.years + 1):
        if (year - 1) % interval == 0:
            estimate = last * (1 + bias) * error[year - 1]
            status = (estimate * at_age.fecundity).sum(axis=0) / points.ssb_msy
            share = np.clip((status - lower) / (upper - lower), 0, 1)
            quota = harvest(estimate, *rates, share * max_f * points.f_msy)[0]
        f = np.minimum(f_for_catch(numbers, *rates, quota, 3.0)[0] * aim[year], 3.0)
        catch, survivors, _ = harvest(numbers, *rates, f)
        ssb = (numbers * at_age.fecundity).sum(axis=0)
        recruits = 4 * h * r0 * ssb / ((1 - h) * s0 + (5 * h - 1) * ssb) * recruitment[year + 1]
        last, numbers = numbers, np.vstack([recruits, survivors[:-1]])
        numbers[-1] += survivors[-1]
        for name, value in zip(series, (ssb, catch, f), strict=True):
            series[name].append(value)
    return {name: np.array(values) for name, values in series.items()}


def delay_difference(p, prey, years):
    """Numbers, biomass and recruits of the predator `p`, from (year, lane) prey series."""
    v, u, lanes = p.mortality, p.exploitation, prey["biomass"].shape[1]

    def k(s):
        return (
            1 - s
            if p.measure == "numbers"
            else (1 - s) * (1 - p.growth_slope * s) / p.growth_intercept
        )

    h, r0 = p.steepness, p.unfished_stock * k(1 - v)
    alpha = 4 * h * r0 / (5 * h - 1)
    beta = (p.unfished_stock / r0) * ((1 - h) / (4 * h)) / ((5 * h - 1) / (4 * h * r0))
    s = (1 - v) * (1 - u)
    n, b = (
        np.full((years + 1, lanes), p.initial_abundance),
        np.full((years + 1, lanes), p.initial_biomass),
    )
    r = np.full((years + p.delay, lanes), k(s) * (alpha / k(s) - beta / (1 - u)))
    for y in range(years):
        spawners = (n[y] if p.measure == "numbers" else b[y]) * (1 - u)
        x, g = prey["biomass"][y] / p.prey_threshold, p.recruitment_link
        r[y + p.delay] = alpha * spawners / (beta + spawners) * g * x / (g - 1 + x)
        relative = prey["abundance"][y] / prey["abundance_unfished"][y]
        s = (1 - v * np.exp(-relative * p.mortality_link)) * (1 - u)
        anomaly = 100 * (prey["selected_mean_weight"][y] - p.prey_weight) / p.prey_weight
        a = p.growth_intercept * (0.9 + 0.2 / (1 + np.exp((1 - p.growth_link) * anomaly)))
        n[y + 1] = s * n[y] + r[y + 1]
        b[y + 1] = s * (a * n[y] + p.growth_slope * b[y]) + a * r[y + 1]
    return n[:years], b[:years], r[:years]

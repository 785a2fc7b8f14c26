"""A whole year of the general stock in plain NumPy, one replicate at a time, with no noise.

It is written from docs/scenarios.md, and shares no code with the framework.
"""

import numpy as np
from scipy.optimize import brentq, minimize_scalar

AGES = np.arange(1, 6)
BIOLOGY = {
    "natural_mortality": np.full(5, 0.2),
    "maturity": np.array([0, 0.3, 0.8, 1, 1]),
    "selectivity": np.array([0.1, 0.5, 1, 1, 1]),
    "weight": np.array([0.1, 0.4, 0.9, 1.5, 2.8]),
}
STEEPNESS, SSB_UNFISHED, DEPLETION = 0.7, 100_000, 0.3


def multiplier(changes, what, year):
    total = np.ones(5)
    for change in changes:
        start = change.get("start", 1)
        if change["what"] == what and start <= year <= change.get("end", year):
            by = np.interp(year, [start - 1, change.get("full", start)], [1, change["factor"]])
            low, high = change.get("ages", (1, 5))
            total *= np.where((low <= AGES) & (high >= AGES), by, 1)
    return total


def biology(changes, year):
    values = {name: usual * multiplier(changes, name, year) for name, usual in BIOLOGY.items()}
    return values | {"maturity": np.minimum(values["maturity"], 1)}


def total_mortality(b, f):
    return b["natural_mortality"] + b["selectivity"] * f


def catch(n, b, f):
    z = total_mortality(b, f)
    return (n * b["weight"] * b["selectivity"] * f / z * (1 - np.exp(-z))).sum()


def spawners(n, b):
    return (n * b["maturity"] * b["weight"]).sum()


def per_recruit(b, f):
    survival = np.exp(-total_mortality(b, f))
    n = np.cumprod([1, *survival[:-1]])
    n[-1] /= 1 - survival[-1]
    return n


R0 = SSB_UNFISHED / spawners(per_recruit(BIOLOGY, 0), BIOLOGY)
ALPHA = 4 * STEEPNESS * R0 / (5 * STEEPNESS - 1)
BETA = SSB_UNFISHED * (1 - STEEPNESS) / (5 * STEEPNESS - 1)


def settled(b, f, on_recruits=1):
    n = per_recruit(b, f)
    return n * max(on_recruits * ALPHA - BETA / spawners(n, b), 0)


def msy_points(changes, year):
    lasting = [change for change in changes if "end" not in change]
    b, k = biology(lasting, year), multiplier(lasting, "recruitment", year)[0]
    grid = np.linspace(0, 3, 301)
    near = grid[np.argmax([catch(settled(b, f, k), b, f) for f in grid])]
    f = minimize_scalar(
        lambda f: -catch(settled(b, f, k), b, f),
        bounds=(max(near - 0.01, 0), near + 0.01),
        options={"xatol": 1e-10},
    ).x
    return f, spawners(settled(b, f, k), b)


def simulate(changes, quotas, past_years):
    """Each year's signals, after a past at the F that held the unchanged stock at 30%."""
    past_f = brentq(
        lambda f: spawners(settled(BIOLOGY, f), BIOLOGY) - DEPLETION * SSB_UNFISHED, 0, 1
    )
    n, rows = settled(BIOLOGY, past_f), []
    for year in range(1 - past_years, len(quotas) + 1):
        b, f = biology(changes, year), past_f
        n[0] *= multiplier(changes, "recruitment", year)[0]
        hidden = [change for change in changes if not change.get("known")]
        if year > 0:
            real = quotas[year - 1] * multiplier(changes, "uptake", year)[0]
            real /= multiplier(changes, "reporting", year)[0]
            f = brentq(lambda f, n=n, b=b, real=real: catch(n, b, f) - real, 0, 3, xtol=1e-13)
            f_msy, ssb_msy = msy_points(changes, year)
            seen = (n * b["weight"] * multiplier(hidden, "catchability", year)).sum()
            rows.append(
                {"f": f, "catch": real, "recruits": n[0], "spawning_biomass": spawners(n, b)}
                | {"observed_catch": real * multiplier(hidden, "reporting", year)[0]}
                | {"biomass_index": seen, "f_msy": f_msy, "ssb_msy": ssb_msy}
            )
        left, ssb = n * np.exp(-total_mortality(b, f)), spawners(n, b)
        n = np.array([ALPHA * ssb / (BETA + ssb), *left[:-2], left[-2] + left[-1]])
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}

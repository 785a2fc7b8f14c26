"""Our projections beside AGEPRO's, FLBRP's and EqSim's, as in docs/assessment-formats.md."""

import numpy as np
import pytest

import baranov
from baranov import biology
from baranov.formats import read_r, read_stock
from tests.support import series, shared

PERCENTILES = [5, 10, 25, 50, 75, 90, 95]


def at_f(model, f, years, replicates):
    """Spawning biomass and catch by (F, replicate, year), at these Fs of the most fished age."""
    multiples = np.atleast_1d(f) / baranov.reference_points(model)["f_msy"]
    rule = {"use": "constant-f", "f": {"each": multiples.tolist()}}
    experiment = {"years": years, "replicates": replicates, "model": model, "rule": rule}
    experiment |= {"assessment": "perfect", "metrics": ["mean_yield"]}
    return [each[..., -years:] for each in series(experiment, "spawning_biomass", "catch")]


def agepro(example, **settings):
    path = shared("peer-files", "agepro", f"Example{example}.INP")
    return {"use": "stock-file", "path": path, "start_from": "file", **settings}


def published(example, title):
    text = shared("peer-files", "agepro", f"Example{example}.out").read_text()
    table = text.split(f"{title} Distribution")[1].strip().split("\n\n")[0]
    return 1000 * np.array([line.split()[2:9] for line in table.splitlines()[1:]], float)


@pytest.mark.parametrize(
    ("example", "committed", "f", "years", "most"),
    [(1, [680.4, 700], 0.03, 6, 0.002), (2, [500], 0.2, 4, 0.015), (3, [500], 0.0445, 7, 0.015)],
)
def test_agepros_percentiles(example, committed, f, years, most):
    [spawners], [catch] = at_f(agepro(example, committed_catch=committed), f, years, 4000)
    theirs = published(example, "Spawning Stock Biomass")[:years]
    np.testing.assert_allclose(np.percentile(spawners, PERCENTILES, axis=0).T, theirs, most)
    theirs = published(example, "Combined Catch")[:years]
    np.testing.assert_allclose(np.median(catch, axis=0), theirs[:, 3], 0.015)


def test_agepros_p_star_catches():
    """They are percentiles of the catch at F = 0.35 in 2018, after years at F = 0.2."""
    harder = {"what": "selectivity", "factor": 0.35 / 0.2, "start": 2018, "end": 2018}
    _, [catch] = at_f(agepro(2, committed_catch=[500], changes=[harder]), 0.2, 5, 4000)
    ours = np.percentile(catch[:, -1], [10, 20, 30, 40, 50])
    np.testing.assert_allclose(ours, [1780, 1998, 2176, 2332, 2497], 0.025)


def spawners_per_recruit(model):
    at_age = baranov.create_model(model).imported.at_age
    return float(biology.per_recruit(at_age, 0.0).spawning_biomass[0])


def ricker(a, b, per_recruit):
    """Steepness and unfished recruits, for R = a S exp(-b S)."""
    return 0.2 * (a * per_recruit) ** 0.8, float(np.log(a * per_recruit) / b / per_recruit)


def test_flbrps_reference_points():
    path = shared("peer-files", "flr", "ple4_2008.RData")
    model = {"use": "stock-file", "path": path, "recent_years": 3, "recruitment": "ricker"}
    curve = ricker(9.162574, 3.545870e-6, spawners_per_recruit(model))
    model |= dict(zip(("steepness", "recruits_unfished"), curve, strict=True))
    slots = read_r(path)[0]["ple4"].attributes
    f, kept, discarded, kept_weight, weight = (
        slots[name].numbers().squeeze()[:, -3:]
        for name in ("harvest", "landings.n", "discards.n", "landings.wt", "catch.wt")
    )
    landed = (
        (kept / (kept + discarded)).mean(axis=1) * kept_weight.mean(axis=1) / weight.mean(axis=1)
    )
    # Selectivity averages 1 over ages 2-6, so that our F is FLBRP's mean F.
    selectivity = (f / f[1:6].mean(axis=0)).mean(axis=1)
    fleet = {
        "name": "trawl",
        "selectivity": selectivity.tolist(),
        "retention": landed.clip(0, 1).tolist(),
    }
    model |= {"fleets": [fleet], "quota_on": "landings"}
    points = baranov.reference_points(model)
    experiment = {"years": 150, "replicates": 1, "assessment": "perfect", "rule": "constant-f"}
    experiment |= {"model": model | {"recruitment_sd": 0}, "metrics": ["mean_yield"]}
    landings = series(experiment, "landings")[0][0, 0, -1]
    proxy = baranov.reference_points(model | {"reference": "spr", "spr_target": 0.3})["f_msy"]
    found = (points["f_msy"], points["ssb_msy"], landings, proxy)
    assert found == pytest.approx((0.29073, 449300, 94691, 0.13157), 1e-4)


def bootstrapped_curves(stock, per_recruit, count):
    """As in EqSim, each resample of the years keeps the better of a Ricker and a hockey stick."""
    rng, found = np.random.default_rng(1), {"ricker": [], "hockey-stick": []}
    for years in rng.integers(len(stock.years) - 3, size=(count, len(stock.years) - 3)):
        s, r = stock.spawning_biomass[years], np.log(stock.numbers[years + 3, 0])
        slope, level = np.polyfit(s, r - np.log(s), 1)
        sd = (r - np.log(s) - slope * s).std()
        bends = np.linspace(s.min(), s.max(), 400)
        plateaus = r - np.log(np.minimum(s / bends[:, None], 1))
        best = plateaus.std(axis=1).argmin()
        if sd < plateaus[best].std():
            found["ricker"].append((*ricker(np.exp(level), -slope, per_recruit), sd))
        else:
            found["hockey-stick"].append(
                (bends[best], np.exp(plateaus[best].mean()), plateaus[best].std())
            )
    return found


def test_eqsims_f_msy_and_risks(tmp_path):
    path, error = shared("peer-files", "flr", "icesStocks.rda"), 0.24 / np.sqrt(1 - 0.42**2)
    model = {"use": "stock-file", "path": path, "stock_name": "saiNS", "recent_years": 10}
    model |= {"bias_correction": False, "implementation_sd": error, "reference": "spr"}
    stock, grid = read_stock(path, "saiNS"), np.arange(8, 19) * 1.2 / 39
    at_age = stock.fishing_mortality[-10:].mean(axis=0)
    # EqSim's F is the mean over ages 3-6, and the median of its errors where ours is their mean.
    full_f, runs = grid * at_age.max() / at_age[:4].mean() * np.exp(error**2 / 2), []
    for kind, rows in bootstrapped_curves(stock, spawners_per_recruit(model), 400).items():
        shape = "steepness" if kind == "ricker" else "recruitment_breakpoint"
        header, draws = f"{shape},recruits_unfished,recruitment_sd", tmp_path / f"{kind}.csv"
        np.savetxt(draws, rows, delimiter=",", header=header, comments="")
        runs.append(at_f(model | {"recruitment": kind, "draws": draws}, full_f, 120, len(rows)))
    spawners, catch = np.concatenate(runs, axis=2)[..., -50:]
    fp05, fp50 = np.interp([0.05, 0.5], (spawners < 106_000).mean(axis=(1, 2)), grid)
    assert grid[np.median(catch, axis=(1, 2)).argmax()] == pytest.approx(0.3077, 1e-3)
    assert (np.median(spawners[2]), fp50) == pytest.approx((268_597, 0.5045), 0.03)
    # Our error in F has no autocorrelation and our biology does not vary, so the risk is lower.
    assert 1 < fp05 / 0.3746 < 1.06

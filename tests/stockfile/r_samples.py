"""One small made-up stock, as SAM, WHAM, FLR and AGEPRO would store it."""

import numpy as np

from tests.formats.r_files import With

YEARS, AGES = np.arange(2001, 2021), np.arange(1, 5)
ONES = np.ones((len(YEARS), len(AGES)))
M, MATURITY, WEIGHT = 0.2 * ONES, ONES * [0, 0.5, 1, 1], ONES * [0.1, 0.4, 0.9, 1.6]
F = np.linspace(0.2, 0.5, len(YEARS))[:, None] * [0.1, 0.6, 1, 1]
N = 1000 * np.exp(np.random.default_rng(1).normal(0, 0.4, ONES.shape)) / AGES
for year in range(1, len(YEARS)):
    left = N[year - 1] * np.exp(-M[0] - F[year - 1])
    N[year, 1:] = [*left[:2], left[2:].sum()]
SURVEY_Q = np.array([0, 0.002, 0.004, 0.004])
SURVEY_FIT = SURVEY_Q * N * np.exp(-0.5 * (M + F))
SURVEY = SURVEY_FIT * np.exp(0.3 * (-1.0) ** YEARS)[:, None]
SURVEY_GAP = 2015


def spawners(of_f, of_m):
    return (N * MATURITY * WEIGHT * np.exp(-of_f * F - of_m * M)).sum(axis=1)


def named(name, values):
    return With(values, {"names": (name,) * len(values)})


def sam(code=0, pars=(), converged=True, log_sd=0.2):
    """The last numbers at all ages share one error."""
    cells = [(y, a) for y in range(len(YEARS)) for a in (1, 2, 3) if YEARS[y] != SURVEY_GAP]
    covariance = np.zeros((7, 7))
    covariance[:4, :4] = log_sd**2
    data = {
        "years": YEARS,
        "fleetTypes": np.array([0, 2]),
        "sampleTimes": np.array([0, 0.5]),
        "aux": np.array([(YEARS[y], 2, AGES[a]) for y, a in cells]),
        "logobs": np.log([SURVEY[cell] for cell in cells]),
        **{"natMor": M, "propMat": MATURITY, "stockMeanWeight": WEIGHT},
        **{"catchMeanWeight": WEIGHT[:-1], "propF": 0.1 * ONES, "propM": 0.4 * ONES},
    }
    fit = {
        "data": With(data, {"fleetNames": ("Catch", "IBTS Q3")}),
        "conf": {
            "minAge": 1,
            "keyLogFsta": np.array([[0, 1, 2, 2], [-1] * 4]),
            "keyVarLogN": np.array([0, 1, 1, 1]),
            "stockRecruitmentModelCode": code,
        },
        "pl": {
            "logN": np.log(N.T),
            "logF": np.log(F.T[:3]),
            "logSdLogN": np.log([0.4, 0.05]),
            "rec_pars": np.log(np.array(pars, float)),
        },
        "rep": {"predObs": np.log([SURVEY_FIT[cell] for cell in cells])},
        "sdrep": {"value": named("logssb", np.log(spawners(0.1, 0.4))), "covY": covariance},
        "opt": {"convergence": int(not converged)},
    }
    return With(fit, {"class": "sam"})


def wham(**sdrep):
    """The old layout, with two projected years after the history."""

    def projected(values):
        return np.concatenate([values, 9 * values[-2:]])

    data = {
        "waa": WEIGHT[None],
        **dict.fromkeys(("waa_pointer_ssb", "waa_pointer_fleets"), 1),
        **{"mature": MATURITY, "fracyr_SSB": 0.25 * ONES[:, 0], "recruit_model": 2},
    }
    rep = {"NAA": N, "MAA": M, "FAA": F[:, None], "SSB": spawners(0.25, 0.25)}
    rep = {name: projected(values) for name, values in rep.items()}
    return {"years": YEARS, "input": {"data": data}, "rep": rep, "sdrep": sdrep}


def flstock(scales=(1.0,), numbers_unit="thousands", seasons=1, areas=1):
    """An iteration for each scale. Spawning is a quarter of the way through the first season."""

    def quant(values, unit="", scales=(1.0,)):
        by_season = np.broadcast_to(values, (seasons, *ONES.shape)).T[:, :, None, :, None, None]
        axes = [tuple(map(str, AGES)), tuple(map(str, YEARS)), "unique"]
        whole = by_season * np.ones((areas, 1)) * scales
        return With(whole, {"units": unit, "dimnames": axes})

    starts = np.arange(seasons)[:, None, None] / seasons
    slots = {
        "stock.n": quant(N * np.exp(-starts * (M + F)) / areas, numbers_unit, scales),
        **{"harvest": quant(F / seasons, "f"), "m": quant(M / seasons), "mat": quant(MATURITY)},
        **dict.fromkeys(("stock.wt", "catch.wt"), quant(WEIGHT, "kg")),
        **dict.fromkeys(("harvest.spwn", "m.spwn"), quant(0.25)),
    }
    return With(None, {**slots, "class": "FLStock"})


BOOTSTRAPS = "900 500 300 400\n1100 700 500 600\n"
AGEPRO = """\
AGEPRO VERSION 4.25
[GENERAL]
2021 2022 1 4 10 1 1 1 99
[BOOTSTRAP]
2 1000
C:\\Projections\\boot.bsn
[STOCK_WEIGHT]
0 0
0.1 0.4 0.9 1.6
0 0 0 0
[SSB_WEIGHT]
-1 0
[MEAN_WEIGHT]
-2 0
[CATCH_WEIGHT]
-3 0
[DISC_WEIGHT]
-4 0
[NATMORT]
0 0
0.2 0.2 0.2 0.2
0 0 0 0
[BIOLOGICAL]
0
0.1
0.4
[MATURITY]
0 0
0 0.5 1 1
0 0 0 0
[FISHERY]
0 0
0.1 0.6 1 1
0 0 0 0
[DISCARD]
0 0
1 0.5 0 0
0 0 0 0
[RECRUIT]
1000000 1000 50
{model}
1
1
{recruits}
[HARVEST]
0 0
0.3 0.3
[RETROADJUST]
1 1 0.5 0.5
"""

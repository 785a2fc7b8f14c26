"""A small population simulated season by season, and written in the layout of a Report.sso.

It has the features that the real reports beside this repository lack.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

AGES, YEARS = 6, range(2001, 2009)


class Truth(NamedTuple):
    text: str
    ssb: list
    recruits: list
    catch: list


def _row(*cells):
    return " ".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in cells)


def report(
    durations=(1.0,),
    sexes=2,
    spawn=0.0,
    settle=0.0,
    first_age=0,
    female_share=1.0,
    pope=False,
    predator=False,
    dated=True,
):
    """`spawn` and `settle` are fractions of the year. Fleet 2 may be a predator."""
    age, starts = np.arange(AGES), np.cumsum(durations) - durations
    spawn_season, settle_season = (int((starts <= t).sum()) - 1 for t in (spawn, settle))
    wait, delay = spawn - starts[spawn_season], settle - starts[settle_season]
    m = np.array([[0.2], [0.35]])[:sexes] * (1 + 1 / (1 + age))
    weight = np.array([[1.0], [0.7]])[:sexes] * 0.2 * (age + 0.5) ** 1.5
    fecundity = weight[0] * np.minimum(age / 3, 1)
    selectivity = [np.minimum(age / 4, 1), np.exp(-((age - 1.0) ** 2) / 4)]
    numbers = np.tile(500 * np.exp(-0.5 * age) * (age > first_age), (sexes, 1))
    rng, tables, truth = np.random.default_rng(1), defaultdict(list), Truth("", [], [], [])
    for year in YEARS:
        truth.recruits.append(1000 * rng.lognormal(0, 0.5))
        truth.catch.append(0.0)
        for season, length in enumerate(durations):
            printed = numbers.copy()
            if season == settle_season:
                numbers[:, first_age] = truth.recruits[-1] / sexes * np.exp(m[:, first_age] * delay)
                if not (season == spawn_season and 0 < wait <= delay):
                    printed = numbers.copy()
            f = [rng.uniform(0.05, 0.4) * s * (printed > 0) for s in selectivity]
            if pope:
                caught = [numbers * np.exp(-m * length / 2) * each * length for each in f]
                z = m - np.log(1 - sum(f) * length) / length
            else:
                z = m + sum(f)
                caught = [numbers * each / z * -np.expm1(-z * length) for each in f]
            ssb = "_"
            if season == spawn_season:
                ssb = float(female_share * (printed * np.exp(-z * wait))[0] @ fecundity)
                truth.ssb.append(ssb)
                tables["selex"].append(_row("Fecund NA", year, season + 1, "1 1 x", *fecundity))
            totals = [x for c in caught for x in ((c * weight * 1.1).sum(), c.sum())]
            truth.catch[-1] += totals[0] + (0 if predator else totals[2])
            tables["series"].append(_row(1, year, "TIME", season + 1, ssb, *totals))
            for sex in range(sexes):
                when = (sex + 1, sex + 1, year, season + 1)
                for moment, alive in (("B", printed), ("M", numbers * np.exp(-z * length / 2))):
                    tables["numbers"].append(_row(1, 1, *when, moment, "TIME", *alive[sex]))
                    mass = (alive * weight)[sex]
                    tables["biomass"].append(_row(1, 1, *when, moment, "TIME", *mass))
                for fleet, dead in enumerate(caught, 1):
                    tables["catch"].append(_row(fleet, "dead", *when, "TIME", *dead[sex]))
                    unfished_age = "-nan(ind)"
                    cells = (fleet, year, season + 1, sex + 1, sex + 1, "x", unfished_age)
                    tables["selex"].append(_row("bodywt", *cells, *weight[sex, 1:]))
            numbers = numbers * np.exp(-z * length)
        numbers[:, -2] += numbers[:, -1]
        numbers = np.column_stack([np.zeros(sexes), numbers[:, :-1]])

    ages = _row(*age)
    by_morph = f"Area Settlement Sex Morph Yr Seas Beg/Mid Era {ages}"
    timing = [f"Spawn_month: {1 + 12 * spawn:g}", f"Spawn_timing_in_season: {wait:g}"]
    sections = [
        ["#V3.30.21.00;_safe"],
        [
            *("DEFINITIONS", _row("Season_Durations:", *durations), *(timing if dated else [])),
            *("Fleet fleet_type Fleet_name", "1 1 trawl", f"2 {4 if predator else 1} other"),
        ],
        ["PARAMETERS", "Num Label Value", "1 FracFemale_GP_1 0.4", "2 SR_BH_steep 0.7"],
        [
            "RECRUITMENT_DIST",
            "Settle# settle_timing# Settle_Month Seas Age Time_w/in_seas",
            _row(1, 1, 1 + 12 * settle, settle_season + 1, first_age, delay),
        ],
        [
            "TIME_SERIES BioSmry_age:_1 " + ("Pope's_approx" if pope else "Continuous_F"),
            "Area Yr Era Seas SpawnBio dead(B):_1 dead(N):_1 dead(B):_2 dead(N):_2",
            *tables["series"],
        ],
        ["AGE_SELEX", f"Factor Fleet Yr Seas Sex Morph Label {ages}", *tables["selex"]],
        ["NUMBERS_AT_AGE", by_morph, *tables["numbers"]],
        ["BIOMASS_AT_AGE", by_morph, *tables["biomass"]],
        ["CATCH_AT_AGE", f"Fleet Type Sex Morph Yr Seas Era {ages}", *tables["catch"]],
    ]
    return truth._replace(text="\n\n".join("\n".join(lines) for lines in sections) + "\n")

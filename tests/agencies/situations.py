"""Estimates made by hand, and the advice that a rule gives on them."""

import csv

import attrs
import numpy as np

import baranov
from baranov import biology
from baranov.engine.lanes import in_lanes
from baranov.interfaces.signals import History, Signals
from tests.support import shared


def vector(name):
    with shared("peer-files", "rule-vectors", f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def cases(rule):
    """The inputs and the expected value of each of a rule's scalar cases."""
    rows = [row for row in vector("scalar_cases") if row["rule"] == rule]
    assert rows
    return [([*map(float, row["inputs"].split())], float(row["expected"])) for row in rows]


@attrs.frozen(kw_only=True, eq=False)
class Toy(biology.StockState):
    """A stock whose catch is F x biomass, and which grows by exp(growth - F) a year."""

    growth: float = 0.0

    def catch_at(self, f):
        return f * self.biomass

    def f_for(self, catch):
        return catch / self.biomass

    def next_year(self):
        return attrs.evolve(self, numbers=self.numbers * np.exp(self.growth - self.f))


def toy(biomass, growth=0.0, m=0.0):
    """It has this biomass in the first advised year."""
    at_age = biology.AtAge(natural_mortality=[m], selectivity=[1], maturity=[1], stock_weight=[1])
    return Toy(
        numbers=np.full((1, 1), float(biomass)),
        at_age=at_age,
        f=np.full(1, growth),
        mean_recruitment=np.zeros(1),
        growth=growth,
    )


def points(f_msy=0.2, ssb_msy=1.0, ssb_unfished=2.0, recruits=np.nan):
    values = {"f_msy": f_msy, "ssb_msy": ssb_msy, "ssb_unfished": ssb_unfished}
    values |= {"msy": 1.0, "recruits_unfished": recruits}
    return biology.ReferencePoints(**{name: np.full(1, value) for name, value in values.items()})


def situation(year=1, lag=0, last_quota=0.0, **more):
    return baranov.Situation(
        year=year,
        previous={"quota": np.full(1, last_quota)},
        data=Signals(History(50, 1), (), -9, year - 1 - lag),
        record=Signals(History(50, 1), (), 1, year - 1),
        run=baranov.Run(years=50, seed=1, replicates=range(1), first_year=2030),
        **more,
    )


def advice(name, stock, known, when=None, values=(), **parameters):
    """Each signal, by year."""
    estimate = baranov.Estimate(stock=stock, reference_points=known, values=dict(values))
    rule = in_lanes([baranov.create(name, "rule", **parameters)], 1)
    given = rule.advise(estimate, when or situation()).values
    return {signal: np.ravel(rows) for signal, rows in given.items()}

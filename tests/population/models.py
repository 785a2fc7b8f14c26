"""Models to try the general settings on: the bundled ones, and some of an outsider's."""

import math
from typing import ClassVar

import attrs
import numpy as np

import baranov
from baranov import biology, population
from tests.support import ROOT, small

STOCKS = ROOT / "tests" / "pinned" / "stocks"
PLAIN = {"use": "stock-file", "path": str(STOCKS / "stock.toml"), "survey_sd": 0, "catch_sd": 0}


@attrs.frozen
class Outsider(population.AgeStructuredModel):
    """Written with the first release's names alone."""

    past_years = 20
    mortality: float = baranov.number(0.3, gt=0, le=3, help="M")
    steepness: float = baranov.number(0.7, gt=0.2, le=1, help="Steepness")

    def stock(self, run):
        at_age = biology.AtAge(
            natural_mortality=[self.mortality] * 6,
            selectivity=[0.1, 0.5, 1, 1, 1, 1],
            maturity=[0, 0.5, 1, 1, 1, 1],
            stock_weight=[0.1, 0.3, 0.6, 0.9, 1.1, 1.3],
        )
        recruitment = biology.BevertonHolt(
            steepness=self.steepness,
            ssb_unfished=100_000,
            recruits_unfished=100_000 / biology.per_recruit(at_age, 0.0).spawning_biomass,
        )
        first_f = biology.f_at_depletion(at_age, recruitment, 0.4)
        return population.Stock(
            at_age=at_age,
            recruitment=recruitment,
            past=population.Past.in_equilibrium(at_age, recruitment, first_f, self.past_years),
            recruitment_variation=population.Variation(sd=0.5),
            sampling=population.Sampling(
                survey_selectivity=np.ones((6, 1)),
                survey_sd=0.3,
                catch_sd=0.1,
                survey_sample_size=100,
                catch_sample_size=100,
            ),
        )


class _OwnFleet(population.Population):
    def step(self, year, advice):
        return dict(super().step(year, advice))


@attrs.frozen
class Awkward(Outsider):
    """It starts its own population, and cannot take arrays."""

    def stock(self, run):
        return Outsider.stock(
            Outsider(mortality=self.mortality, steepness=math.fabs(self.steepness)), run
        )

    def start(self, run):
        return _OwnFleet(self.stock(run), run, self.max_f)


@attrs.frozen
class OwnNames(Outsider):
    """It had these names before the framework did."""

    changes: float = baranov.number(2.0, help="Its own")
    first_year = 1970
    start_cv: ClassVar[str] = "its own"

    def draws(self):
        return "its own"

    @property
    def past_f(self):
        return self.mortality


MODELS = {
    "herring": {"use": "herring"},
    "summer-flounder": {"use": "summer-flounder"},
    "butterfish": {"use": "butterfish"},
    "anchovy": {"use": "anchovy"},
    "two-sector": {"use": "two-sector-scup"},
    "no-history": PLAIN | {"recruitment_sd": 0.4},
    "table": {"use": "stock-file", "path": str(STOCKS / "cod.csv"), "steepness": 0.8},
    "outsider": {"use": Outsider},
    "awkward": {"use": Awkward},
}


def on(name, rule="hockey-stick", assessment="perfect", years=6, replicates=3, **settings):
    """A short experiment. The two sectors get measures too, if the rule gives a quota to split."""
    if name == "two-sector" and rule != "constant-f" and not isinstance(rule, type):
        rule = {"use": "rec-status-quo", "abc": rule}
    model = MODELS.get(name, PLAIN) | settings
    return small(model=model, rule=rule, assessment=assessment, years=years, replicates=replicates)

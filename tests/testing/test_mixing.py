"""Each kind of component is caught mixing lanes, even past a threshold that usual runs never reach.

Every one has an honest twin, which must pass.
"""

import attrs
import numpy as np
import pytest

import baranov
from baranov import testing
from baranov_herring.model import Herring
from baranov_standard.assessments import Perfect
from tests.support import command


def among(mixes, holds):
    """Where the condition holds or, wrongly, everywhere if it holds in any lane."""
    return np.broadcast_to(holds.any(axis=-1, keepdims=True), holds.shape) if mixes else holds


@attrs.frozen
class Below(baranov.Metric):
    mixes: bool = False
    signal: str = "spawning_biomass"
    limit: float = 17000.0
    last_year: int = 0

    @property
    def needs(self):
        return (self.signal,)

    def own_window(self, years):
        return (1, self.last_year) if self.last_year else None

    def compute(self, signals):
        return among(self.mixes, signals[self.signal] < self.limit).mean(axis=0)


@attrs.frozen
class Closing(baranov.Rule):
    mixes: bool = False
    tonnes: float = 0.0
    share: float = 0.0

    def advise(self, estimate, situation):
        ssb, points = estimate.stock.spawning_biomass, estimate.reference_points
        low = ssb < self.tonnes + self.share * points.ssb_msy
        return baranov.Advice(quota=np.where(among(self.mixes, low), 0, 0.1 * ssb))


@attrs.frozen
class Greedy(baranov.Rule):
    mixes: bool = False
    share: float = 0.1

    def advise(self, estimate, situation):
        share = np.max(self.share) if self.mixes else self.share
        return baranov.Advice(quota=share * estimate.stock.spawning_biomass)


@attrs.frozen
class Gloomy(Perfect):
    mixes: bool = False

    def start(self, run):
        assess = super().start(run)

        def gloomy(request):
            estimate = assess(request)
            low = among(self.mixes, estimate.stock.spawning_biomass < 500)
            return attrs.evolve(estimate, stock=estimate.stock.scaled(np.where(low, 0.5, 1)))

        return gloomy


@attrs.frozen
class Learning(Perfect):
    """Its bias fades with each estimate that a lane has had."""

    mixes: bool = False

    def start(self, run):
        assess, fits = super().start(run), np.zeros(run.lanes)

        def learning(request):
            fits[:] += among(self.mixes, request.due)
            estimate = assess(request)
            return attrs.evolve(estimate, stock=estimate.stock.scaled(1 + 1 / fits))

        return learning


@attrs.frozen
class Limited(Herring):
    """Its fleet stays in port after a year of very hard fishing."""

    mixes: bool = False

    def start(self, run):
        real, mixes = super().start(run), self.mixes

        class Resting(baranov.Simulation):
            f = np.zeros(run.lanes)

            def past(self, year):
                return real.past(year)

            def step(self, year, advice):
                quota = np.where(among(mixes, self.f > 1), 0, advice["quota"])
                signals = real.step(year, {**advice, "quota": quota})
                self.f = signals["f"]
                return signals

        return Resting()


@attrs.frozen
class Hungry(baranov.PredatorModel):
    needs, provides = ("biomass",), ("predator_abundance",)
    mixes: bool = False

    def respond(self, signals, wanted, run):
        return {"predator_abundance": 2.0 - among(self.mixes, signals["biomass"] < 900)}


@attrs.frozen
class Glutted(baranov.EconomicModel):
    needs, provides = ("catch",), ("price",)
    mixes: bool = False

    def respond(self, signals, wanted, run):
        return {"price": 2.0 - among(self.mixes, signals["catch"] > 5e6)}


@pytest.mark.parametrize(
    ("component", "parameters"),
    [
        (Below, {}),
        (Below, {"limit": 3.0}),
        (Below, {"limit": 1e8}),
        (Below, {"last_year": 30}),
        (Below, {"signal": "assessment_ratio", "limit": 0.2}),
        (Closing, {"tonnes": 17000.0}),
        (Closing, {"share": 0.1}),
        (Greedy, {}),
        (Gloomy, {}),
        (Learning, {}),
        (Limited, {}),
        (Hungry, {}),
        (Glutted, {}),
    ],
)
def test_mixing_fails_and_its_honest_twin_passes(component, parameters):
    testing.check_component(component, **parameters)
    with pytest.raises(testing.ContractError, match="No lane may affect another"):
        testing.check_component(component, mixes=True, **parameters)


def test_a_rule_may_refuse_stocks_unlike_its_own():
    @attrs.frozen
    class Particular(Greedy):
        def advise(self, estimate, situation):
            if (estimate.stock.spawning_biomass < 1000).any():
                raise ValueError("outside the table")
            return super().advise(estimate, situation)

    testing.check_component(Particular)


def test_the_command_fails_a_metric_that_gives_all_lanes_one_value(tmp_path):
    (tmp_path / "worst.py").write_text(
        "import attrs, baranov, numpy as np\n"
        "@attrs.frozen\n"
        "class WorstYear(baranov.Metric):\n"
        "    name, needs = 'worst_year', ('spawning_biomass',)\n"
        "    def compute(self, signals):\n"
        "        below = signals['spawning_biomass'] < 17000\n"
        "        return np.full(below.shape[1], below.mean(axis=1).max())\n"
    )
    reply = command("check-plugin", "worst", "--registry", tmp_path / "worst.py", "--format", "csv")
    assert reply.status == 1
    assert "failed,\"'value' depends on the other lanes" in reply.out

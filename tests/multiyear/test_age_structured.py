"""`abc plan --model`, against a projection written out with SciPy."""

import attrs
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import lognorm

import baranov
from baranov import InputError, biology
from baranov.population import AgeStructuredModel, Past, Stock
from baranov_multiyear.calculator import plan
from tests.support import command, shared

M, SPAWNING_TIME, RECRUITS, F_MSY = 0.25, 0.5, 1000.0, 0.35
WEIGHT = np.array([0.1, 0.4, 0.9, 1.4, 2.0])
SELECTIVITY = np.array([0.05, 0.5, 1, 1, 0.8])
MATURITY = np.array([0, 0.4, 0.9, 1, 1])
ONE_STRONG_COHORT = np.array([600.0, 400, 3000, 200, 150])


@attrs.frozen
class Cohort(AgeStructuredModel):
    """A stock whose numbers in year 1 are known, and whose last year had another selectivity."""

    name = "cohort"
    observes = ()
    scale: float = baranov.number(1.0, help="Multiplies the numbers in year 1")

    def stock(self, run):
        at_age = biology.AtAge(
            natural_mortality=[M] * 5,
            selectivity=SELECTIVITY,
            maturity=MATURITY,
            stock_weight=WEIGHT,
            spawning_time=SPAWNING_TIME,
        )
        recruitment = biology.Resampled([RECRUITS / 2, RECRUITS * 1.5])
        return Stock(
            at_age=at_age,
            recruitment=recruitment,
            reference_points=lambda means: biology.reference_points(means, recruitment, F_MSY),
            past=Past(
                numbers=np.ones((1, 5, 1)),
                f=np.ones((1, 1)),
                at_age=[at_age.with_rates(selectivity=np.ones(5))],
                first_numbers=self.scale * ONE_STRONG_COHORT[:, None],
            ),
        )


def caught(numbers, f):
    z = M + f * SELECTIVITY
    return np.sum(numbers * WEIGHT * f * SELECTIVITY / z * (1 - np.exp(-z)))


def spawners(numbers):
    return np.sum(numbers * WEIGHT * MATURITY * np.exp(-SPAWNING_TIME * (M + F_MSY * SELECTIVITY)))


def older(numbers, f):
    left = numbers * np.exp(-M - f * SELECTIVITY)
    return np.array([RECRUITS, *left[:-2], left[-2] + left[-1]])


def after(numbers, catch):
    return older(numbers, brentq(lambda f: caught(numbers, f) - catch, 0, 10, xtol=1e-14))


def test_the_plan_is_that_of_a_projection_written_out():
    settled = ONE_STRONG_COHORT
    for _ in range(200):
        settled = older(settled, F_MSY)
    numbers, abcs, biomass = ONE_STRONG_COHORT, [], []
    for cv in (0.6, 0.8, 1, 1):
        biomass.append(spawners(numbers))
        p_star = np.interp(biomass[-1] / spawners(settled), [0.1, 1, 1.5], [0, 0.45, 0.49])
        abcs.append(lognorm.ppf(p_star, np.sqrt(np.log(1 + cv**2)), scale=caught(numbers, F_MSY)))
        numbers = after(numbers, abcs[-1])

    def ofls(constant):
        states = [ONE_STRONG_COHORT]
        for _ in range(3):
            states.append(after(states[-1], constant))
        return [caught(state, F_MSY) for state in states]

    made = plan(Cohort(), cv=[0.6, 0.8, 1, 1], years=4)
    assert made.varying.abc == pytest.approx(abcs, rel=1e-7)
    assert made.varying.biomass == pytest.approx([*biomass, spawners(numbers)], rel=1e-7)
    assert made.average.ofl == pytest.approx(ofls(np.mean(abcs)), rel=1e-7)
    over = [year for year, ofl in enumerate(ofls(np.mean(abcs)), 1) if ofl < np.mean(abcs)]
    assert made.average.violation_years == over == [4]
    best = brentq(lambda constant: min(ofls(constant)) - constant, 0, np.mean(abcs))
    assert made.optimal.abc == pytest.approx([best] * 4, rel=1e-7)
    assert made.recruits == RECRUITS


def test_the_plan_starts_after_the_committed_catches():
    made = plan(Cohort(committed_catch=[900, 100]), cv=1)
    assert made.varying.ofl[0] == pytest.approx(
        caught(after(after(ONE_STRONG_COHORT, 900), 100), F_MSY)
    )
    with pytest.raises(InputError, match="year 2's committed catch"):
        plan(Cohort(committed_catch=[900, 1e5]), cv=1)


def test_an_average_beyond_any_f_exhausts_the_stock():
    made = plan(Cohort(scale=0.01), cv=0.6, years=10)
    assert made.average.abc[0] > np.sum(0.01 * ONE_STRONG_COHORT * WEIGHT)
    assert made.average.exhausted_year == 1
    assert made.optimal.exhausted_year == 0
    assert made.optimal.abc[0] == made.varying.ofl[0]


@pytest.mark.parametrize("model", ["summer-flounder", "scup", "butterfish", "herring"])
def test_bundled_stocks_have_a_lawful_optimal_constant(model):
    words = ("abc", "plan", "--model", model, "--cv", 0.6, "--years", 4, "--format", "json")
    made = command(*words).json()
    assert made["bmsy"] == pytest.approx(baranov.reference_points(model)["ssb_msy"])
    assert made["varying"]["violations"] == made["optimal"]["violations"] == 0
    highest = max(made["optimal"]["p_star"])
    assert highest <= 0.5
    assert made["optimal"] == made["average"] or highest == pytest.approx(0.5, abs=1e-8)


def test_set_reaches_the_model():
    words = ("abc", "plan", "--model", "herring", "--cv", 1, "--format", "json")
    made = command(*words, "--set", "start_depletion=0.25").json()
    assert made["varying"]["biomass"][0] == pytest.approx(0.25 * 845_176)


def test_a_depleted_stock_is_given_the_recruits_of_its_own_spawners():
    made = plan("herring", cv=1, set={"start_depletion": 0.05})
    h, unfished = 0.44, baranov.reference_points("herring")["recruits_unfished"]
    assert made.recruits == pytest.approx(unfished * 4 * h * 0.05 / (1 - h + (5 * h - 1) * 0.05))


def test_a_stock_from_a_file():
    file = shared("peer-files", "asap3", "BASE_3.RDAT")
    words = ("abc", "plan", "--model", "stock-file", "--set", f"path={file}", "--cv", 0.6)
    made = command(*words, "--format", "json").json()
    # Georges Bank haddock is fishing down one huge year class.
    assert made["average"]["violation_years"] == [3]
    assert made["optimal"]["abc"][0] == pytest.approx(made["optimal"]["ofl"][2])


def test_a_stock_with_a_random_past_is_refused():
    reply = command("abc", "plan", "--model", "anchovy", "--cv", 1)
    assert reply.status == 2
    assert "no one current state" in reply.err

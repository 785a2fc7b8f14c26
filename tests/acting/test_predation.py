"""Predators that eat the stock."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import population
from baranov_herring.model import RELATIVE_MORTALITY, SELECTIVITY, WEIGHT, Herring
from tests.support import ROOT, refusal, run, series, small

CALM = {"use": "herring", "recruitment_variance": 0, "implementation_variance": 0}
STOCK = ("spawning_biomass", "catch", "natural_deaths")
SEALS = {
    "use": "delay-difference",
    "acts": True,
    "measure": "numbers",
    "unfished_stock": 1000,
    "steepness": 1,
    "mortality": 0.2,
    "growth_intercept": 0.1,
    "initial_abundance": 1000,
    "initial_biomass": 100,
}
"""These start at their equilibrium."""
few = settings(max_examples=6)
responses = st.sampled_from(["I", "II", "III"])
age_ranges = st.sampled_from(["none", [1, 2], [3, 20], [4]])


def acting(name, **values):
    return {"use": name, "acts": True, **values}


@few
@given(st.sampled_from(["tuna", "tern", "dogfish"]), st.integers(1, 5), age_ranges)
def test_with_no_share_the_stock_and_the_predator_are_as_if_it_followed(name, delay, ages):
    links = {"recruitment_link": 1.3, "mortality_link": 0.4, "growth_link": 1.05}
    predator = {"use": name, "delay": delay, "recruitment_sd": 0.3, **links}
    predator |= {"acts": {"each": [False, True]}, "predation_share": 0, "prey_ages": ages}
    own = [f"{name}_{s}" for s in ("abundance", "biomass", "recruitment", "weight", "productivity")]
    found = series(small(predator=predator), *STOCK, *own, "predation_deaths")
    for follows, acts in found[: len(STOCK)]:
        assert_array_equal(acts, follows)
    for follows, acts in found[len(STOCK) :]:
        assert_allclose(acts, follows, rtol=1e-12)


@few
@given(st.floats(0.05, 1), responses, age_ranges, st.floats(0, 1))
def test_a_steady_system_stays_steady(share, response, ages, other_food):
    predator = SEALS | {"predation_share": share, "functional_response": response}
    predator |= {"prey_ages": ages, "other_food": other_food}
    predator |= {f"ration_on_{name}": 0.5 for name in ("recruitment", "survival", "growth")}
    stock = Herring().stock(baranov.Run(years=1, seed=1, replicates=range(1), past_years=30))

    @attrs.frozen
    class AsBefore(baranov.Rule):
        provides = ("target_f",)

        def advise(self, estimate, situation):
            return baranov.Advice(target_f=stock.past.f[-1])

    experiment = small(model=CALM, rule=AsBefore, predator=predator, replicates=1)
    for values in series(experiment, *STOCK, "predator_biomass", "predator_consumption"):
        assert_allclose(values, values[0, 0, 0], rtol=1e-7)


@few
@given(responses, age_ranges, age_ranges, st.floats(0.01, 0.5), st.floats(0.01, 0.5))
def test_the_biomass_eaten_is_the_predation_deaths_of_a_plain_model(response, a, b, first, second):
    eating = {"dogfish": (first, a), "tuna": (second, b)}
    predators = [
        acting(name, predation_share=share, prey_ages=ages, functional_response=response)
        for name, (share, ages) in eating.items()
    ]
    names = ["f", "recruits", "natural_deaths", "predation_deaths", "biomass"]
    names += [f"{name}_{signal}" for name in eating for signal in ("biomass", "consumption")]
    found = series(small(predator=predators, replicates=1), *names)
    ours = {name: values[0, 0] for name, values in zip(names, found, strict=True)}

    usual, weight, age = 0.81 * RELATIVE_MORTALITY, np.array(WEIGHT["slow"]), np.arange(1, 9)
    stock = Herring().stock(baranov.Run(years=1, seed=1, replicates=range(1), past_years=30))
    n = np.append(ours["recruits"][0], stock.past.numbers[-1][1:, 0])
    start = n.copy()
    for year in range(12):
        rates, other = {}, usual
        for name, (share, ages) in eating.items():
            eats = (age > 0) if ages == "none" else (age >= ages[0]) & (age <= ages[-1])
            x, power = (n * eats) @ weight / ((start * eats) @ weight), 1 + (response == "III")
            # Holling's disc equation, with attack rates that give the stated diet and satiation.
            food = 0.2 * x**power + 0.8
            intake = x**power / (1 if response == "I" else 0.5 + 0.5 * food)
            size = ours[f"{name}_biomass"][year] / ours[f"{name}_biomass"][0]
            rates[name] = usual * share * eats * size * intake / x
            other = other - usual * share * eats
        z = other + sum(rates.values()) + ours["f"][year] * np.array(SELECTIVITY)
        alive = n * weight * -np.expm1(-z) / z
        eaten = {name: alive @ rate for name, rate in rates.items()}
        assert ours["biomass"][year] == pytest.approx(n @ weight)
        assert [ours[f"{name}_consumption"][year] for name in eating] == pytest.approx(
            list(eaten.values())
        )
        assert ours["predation_deaths"][year] == pytest.approx(sum(eaten.values()))
        assert ours["natural_deaths"][year] == pytest.approx(alive @ other + sum(eaten.values()))
        left = n * np.exp(-z)
        n = np.array([ours["recruits"][(year + 1) % 12], *left[:-2], left[-2:].sum()])


@settings(max_examples=12)
@given(st.floats(0, 1), st.floats(0, 1))
def test_two_predators_cannot_cause_more_than_all_of_m(first, second):
    predators = [acting("tuna", predation_share=first), acting("tern", predation_share=second)]
    if first + second > 1 + 1e-9:
        with pytest.raises(baranov.InputError, match="more than all of natural mortality"):
            run(small(predator=predators))
    else:
        eaten, died = series(small(predator=predators), "predation_deaths", "natural_deaths")
        assert (eaten <= died * (1 + 1e-9)).all()
        assert_allclose(eaten[..., 0], (first + second) * died[..., 0], atol=1e-6)


def test_shares_are_added_age_by_age_and_over_every_setting():
    young = acting("tern", predation_share=0.7, prey_ages=[1, 2])
    run(small(predator=[young, acting("tuna", predation_share=0.7, prey_ages=[3, 8])]))
    tuna = acting("tuna", predation_share={"each": [0.1, 0.7]}, prey_ages=[2, 8])
    with pytest.raises(baranov.InputError, match=r"age 2 .* 1\.4 \(tern 0\.7, tuna 0\.7\)"):
        run(small(predator=[young, tuna]))


def test_predator_and_prey_settle_at_their_closed_form():
    """The pool's mean biomass is R / Z, and the predator's numbers go as its ration, Z0 / Z.

    So Z = F + M (1 - s) + M s Z0 / Z, a quadratic in Z.
    """
    m, share, recruits = 0.2, 0.6, 100
    f_msy = -np.log(2 * np.exp(-m) - 1) - m
    z0, rest = m + f_msy, 2 * f_msy + m * (1 - share)
    z = (rest + np.sqrt(rest**2 + 4 * m * share * z0)) / 2
    predator = SEALS | {"predation_share": share, "functional_response": "I", "other_food": 0}
    experiment = small(
        model={"use": "constant-recruitment", "start_biomass": recruits / -np.expm1(-z0)},
        assessment="perfect",
        rule={"use": "constant-f", "f": 2},
        predator=predator | {"ration_on_recruitment": 1},
        years=150,
        replicates=1,
    )
    found = series(experiment, "biomass", "predator_abundance", "predator_consumption")
    expected = [recruits / -np.expm1(-z), 1000 * z0 / z, recruits / z * (z - rest)]
    assert [values[0, 0, -1] for values in found] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("what", ["recruitment", "survival", "growth"])
def test_a_predator_that_lives_on_the_stock_suffers_from_its_fishery(what):
    predator = SEALS | {f"ration_on_{what}": 1, "other_food": 0.3}
    rule = {"use": "constant-f", "f": {"each": [0, 3]}}
    (biomass,) = series(small(model=CALM, rule=rule, predator=predator), "predator_biomass")
    assert biomass[0, 0, -1] > 105 > 95 > biomass[1, 0, -1]


@attrs.frozen
class Spy(baranov.Rule):
    """Fishes lightly, and reports the M at age 1 that it is given."""

    needs = ("estimated_stock", "estimated_reference_points", "known_natural_mortality")
    provides = ("quota", "estimated_m", "told_m", "estimated_f_msy")

    def advise(self, estimate, situation):
        return baranov.Advice(
            quota=1000,
            estimated_m=estimate.stock.at_age.natural_mortality[0],
            told_m=situation.data.latest("known_natural_mortality")[0],
            estimated_f_msy=estimate.reference_points.f_msy,
        )


def test_an_assessment_knows_of_predation_only_if_told():
    terns = acting("tern", predation_share=0.2, functional_response="I")
    experiment = small(
        assessment=["lognormal-error", "perfect"],
        rule=Spy,
        predator=terns | {"known": {"each": [False, True]}},
    )
    estimated, told, f_msy, pairs = series(experiment, *Spy.provides[1:], "tern_abundance")
    true = 0.81 * (0.8 + 0.2 * pairs[..., :-1] / 3000)
    assert true.max() > 1
    assert_allclose(estimated[0], 0.81)
    assert_allclose(estimated[1:, :, 1:], true[1:])
    assert_allclose(told[:2], 0.81)
    assert_allclose(told[2:, :, 1:], true[2:])
    assert_allclose(f_msy, 0.3061, atol=1e-4)


def test_a_fitted_assessment_errs_less_when_it_is_told():
    terns = acting("tern", predation_share=0.4, known={"each": [False, True]})
    experiment = small(
        model={"use": "herring", "survey_sd": 0.05, "catch_sd": 0.01, "sample_size": 2000},
        assessment="catch-at-age",
        rule={"use": "hockey-stick", "interval": 12},
        years=13,
        predator=terns,
        replicates=2,
    )
    (ratio,) = series(experiment, "assessment_ratio")
    hidden, told = np.abs(np.log(ratio[..., -1])).mean(axis=1)
    assert told < 0.1 < hidden / 2


class Relabelled(population.Population):
    def past(self, year):
        return dict(super().past(year))

    def step(self, year, advice):
        return dict(super().step(year, advice))


@attrs.frozen
class Outsider(Herring):
    def start(self, run):
        return Relabelled(self.stock_as_set(run), run, self.max_f)


FLEETS = [{"name": "trawl", "share": 1, "retention": 0.8}, {"name": "shrimp", "f": 0.05}]
COD = str(ROOT / "tests/pinned/stocks/cod.csv")


@pytest.mark.parametrize(
    "model",
    [
        "anchovy",
        "summer-flounder",
        "two-sector-scup",
        Outsider,
        {"use": "stock-file", "path": COD, "steepness": 0.8},
        {"use": "herring", "fleets": FLEETS, "male_factors": {"natural_mortality": 1.2}},
        {"use": "herring", "draws": {"natural_mortality": {"uniform": [0.6, 0.9]}}},
        {"use": "herring", "changes": [{"what": "natural_mortality", "factor": 1.3}]},
    ],
    ids=str,
)
def test_predators_and_a_market_act_on_every_kind_of_age_structured_stock(model):
    experiment = small(
        model=model,
        predator=acting("tern", predation_share={"each": [0.01, 0.3]}),
        economics=acting("herring-bait-market", cost_per_tonne={"each": [0, 1000]}),
        replicates=2,
    )
    eaten, died, biomass, left = series(
        experiment, "tern_consumption", "natural_deaths", "biomass", "unprofitable_quota"
    )
    assert_allclose(eaten[2, :, 0], 0.3 * died[2, :, 0])
    assert (biomass[2, :, -1] < biomass[0, :, -1]).all()
    assert (left[1].sum(axis=1) > left[0].sum(axis=1)).all()


def test_a_model_without_ages_is_refused_before_the_run():
    words = ["--model", "mass-balance", "--rule", "constant-catch", "--predator", "tern"]
    message = " ".join(refusal("run", *words, "--set", "predator.acts=true").split())
    assert "predator 'tern' cannot act on model 'mass-balance'" in message


def test_a_share_without_acts_is_warned_of_unless_acts_is_swept():
    tern = {"use": "tern", "predation_share": 0.2, "satiation": 0.1}
    warnings = " ".join(baranov.check(small(predator=tern)).warnings)
    assert "predation_share has no effect" in warnings
    assert "satiation has no effect" in warnings
    assert baranov.check(small(predator=tern | {"acts": {"each": [False, True]}})).warnings == []


@pytest.mark.parametrize("ages", [[3, 1], [1, 2, 3], [1.5], []])
def test_bad_ages_are_refused(ages):
    with pytest.raises(baranov.InputError, match="prey_ages"):
        baranov.create("tern", prey_ages=ages)

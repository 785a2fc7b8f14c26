"""Reference points that follow the values at age, and targets that cannot be reached."""

import attrs
import numpy as np
import pytest

import baranov
from baranov import InputError, biology
from tests.stockfile.samples import TABLES, VALUES, changed, model, rows_of, saved, table_of

LATE = TABLES / "late-selectivity.toml"
LIGHT = TABLES / "lightly-fished.csv"


def stock_of(made):
    return made.stock(baranov.Run(years=3, seed=1, replicates=range(2), past_years=made.past_years))


def with_m(at_age, factors):
    return attrs.evolve(at_age, natural_mortality=at_age.natural_mortality * factors)


def test_reference_points_follow_the_values_that_they_are_asked_about(tmp_path):
    stock = stock_of(model(saved(tmp_path, VALUES, "cod.toml")))
    doubled = with_m(stock.at_age, 2)
    before, after = (stock.reference_points(each).f_msy for each in (stock.at_age, doubled))
    assert after == pytest.approx(biology.f_at_msy(doubled, stock.recruitment))
    assert after != pytest.approx(before, rel=0.05)


def test_each_replicate_has_its_own_peak_or_proxy(tmp_path):
    stock = stock_of(model(saved(tmp_path, VALUES, "cod.toml"), max_f=0.25))
    factors = np.array([0.5, 1.5])
    together = stock.reference_points(with_m(stock.at_age, factors))
    low, high = (with_m(stock.at_age, factor) for factor in factors)
    assert together.f_msy[0] == biology.f_at_msy(low, stock.recruitment)[0]
    assert together.f_msy[1] == biology.f_at_spr(high, 0.4)[0]
    assert together.msy[1] == stock.reference_points(high).msy[0]


@pytest.mark.parametrize("reference", ["msy", "spr"])
def test_a_replicate_that_dies_out_has_reference_points_of_0(tmp_path, reference):
    stock = stock_of(model(saved(tmp_path, VALUES, "cod.toml"), reference=reference))
    found = stock.reference_points(with_m(stock.at_age, np.array([1, 10])))
    assert list(found.ssb_msy > 0) == list(found.msy > 0) == [True, False]


def test_a_start_that_cannot_be_reached_is_refused_with_one_that_can():
    with pytest.raises(InputError, match=r"lowest start_depletion .* is 0\.070") as refusal:
        model(LATE)
    lowest = float(str(refusal.value).split("reached is ")[1].split(",")[0])
    made = model(LATE, start_depletion=lowest)
    stock = stock_of(made)
    start = biology.spawning_biomass(stock.past.numbers[-1], stock.at_age, stock.past.f[-1])
    assert start == pytest.approx(100_000 * lowest)
    assert "above max_f" in made.warnings[-1]


def test_an_spr_that_cannot_be_reached_is_refused():
    with pytest.raises(InputError, match=r"no F10% .* lowest SPR that can be reached is 0\.1"):
        model(LATE, start_depletion=0.5, reference="spr", spr_target=0.1)


def test_a_lightly_fished_stock_can_be_resampled():
    made = model(LIGHT, recruitment="resampled")
    found = made.imported.reference_points
    assert found.ssb_msy == pytest.approx(0.4 * found.ssb_unfished)
    assert stock_of(made).recruitment.breakpoint == pytest.approx(0.2 * found.ssb_unfished[0])
    assert "recruitment_breakpoint" in made.warnings[0]


def test_the_breakpoint_can_be_set():
    made = model(LIGHT, recruitment="resampled", recruitment_breakpoint=5000)
    curve = stock_of(made).recruitment
    assert curve.expected(np.array([2500])) == pytest.approx(curve.recruits.mean() / 2)
    assert made.warnings == []
    with pytest.raises(InputError, match="lower recruitment_breakpoint"):
        model(LIGHT, recruitment="resampled", recruitment_breakpoint=1e6)
    with pytest.raises(InputError, match="applies only with"):
        model(LIGHT, recruitment_breakpoint=5000)


def test_a_zero_among_resampled_recruits_is_named(tmp_path):
    file = table_of(tmp_path, changed(rows_of("lightly-fished"), [2023], [1], numbers_thousands=0))
    assert "no recruits in 2023" in model(file, recruitment="resampled").warnings[-1]

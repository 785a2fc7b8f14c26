"""Stocks whose sexes differ."""

import pytest

from baranov.formats import read_stock
from baranov_stockfile.sexes import Apart
from tests.stockfile.samples import TABLES, changed, model, points, rows_of, table_of, with_curve
from tests.support import shared


def test_a_spawning_time_that_is_set_applies_before_the_sexes_are_combined(tmp_path):
    made = with_curve(TABLES / "sexes.csv", spawning_time=0.5)
    assert made.imported.assessed.spawning_biomass[-1] == pytest.approx(17_438.5, abs=0.05)
    for column, setting in ((0.5, None), (0.9, 0.5)):
        file = table_of(tmp_path, changed(rows_of("sexes"), spawning_time=column))
        other = with_curve(file, spawning_time=setting)
        assert points(other) == pytest.approx(points(made))
        assert other.imported.assessed.spawning_biomass[-1] == pytest.approx(17_438.5, abs=0.05)
        assert not any("seasonal" in warning for warning in other.warnings)


def test_stock_synthesis_spawns_its_own_females_at_the_time_that_is_set():
    made = model(shared("peer-files", "ss3", "simple_small", "Report.sso"), spawning_time=0.5)
    stock = made.imported.assessed
    assert stock.spawning_biomass == pytest.approx(stock.sexes["female"].spawning_biomass)


@pytest.mark.parametrize("name", ["t_discard", "dogfish"])
def test_the_sexes_apart_give_the_assessments_own_unfished_spawners_per_recruit(name):
    stock = read_stock(shared("peer-files", "ss3", name, "Report.sso"))
    own = stock.stated.ssb_unfished / stock.stated.recruits_unfished
    assert Apart(stock, 5, True).per_recruit(0.0)[0] == pytest.approx(own, rel=5e-5)


def test_unequal_fishing_is_warned_of_with_both_values():
    (warning,) = with_curve(TABLES / "unequal.csv").warnings
    assert "31,755 and an SSB_MSY of 9,716" in warning
    assert "49,591 and 13,186" in warning


@pytest.mark.parametrize("reference", ["msy", "spr"])
def test_sexes_that_die_alike_need_no_warning(tmp_path, reference):
    females = [row for row in rows_of("unequal") if row["sex"] == "female"]
    males = changed(females, sex="male", maturity=0, stock_weight_kg=1)
    assert with_curve(table_of(tmp_path, females + males), reference=reference).warnings == []

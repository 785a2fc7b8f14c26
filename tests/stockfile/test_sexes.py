"""Stocks whose sexes differ."""

import numpy as np
import pytest

from baranov import InputError, biology
from baranov.formats import read_stock
from tests.stockfile.samples import (
    TABLES,
    VALUES,
    changed,
    model,
    points,
    rows_of,
    said,
    saved,
    table_of,
    with_curve,
)
from tests.support import command, series, shared, small

GROWING = "linf = 80\nk = 0.2\nl50 = 40\nm = 0.3\nmax_age = 9\nh = 0.7\nr0 = 1000\n"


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
    file = shared("peer-files", "ss3", name, "Report.sso")
    stated, at_age = read_stock(file).stated, with_curve(file).imported.at_age
    own = stated.ssb_unfished / stated.recruits_unfished
    assert biology.per_recruit(at_age, 0.0).spawning_biomass == pytest.approx(own, rel=5e-5)


def test_the_sexes_apart_give_stock_synthesis_own_msy():
    file = shared("peer-files", "ss3", "simple_small", "Report.sso")
    stated = read_stock(file).stated
    made = model(file, steepness=stated.steepness, recruits_unfished=stated.recruits_unfished)
    found = made.imported.reference_points
    assert (found.ssb_msy[0], found.msy[0]) == pytest.approx((13_787.7, 4962.01), rel=1e-5)


def paths(file, years=3, **parameters):
    stock = {"use": "stock-file", "path": str(file), **parameters}
    design = small(model=stock, rule="constant-f", assessment="perfect", years=years, replicates=1)
    return np.array(series(design, "spawning_biomass", "catch"))


@pytest.mark.parametrize("labels", [("female", "male"), ("F", "M"), ("2", "1")])
def test_sexes_that_are_fished_unequally_survive_on_their_own(tmp_path, labels):
    rows = [row | {"sex": labels[row["sex"] == "male"]} for row in rows_of("unequal")]
    made = with_curve(table_of(tmp_path, rows))
    found = made.imported.reference_points
    assert (found.ssb_unfished[0], found.ssb_msy[0]) == pytest.approx((49_591, 13_186), abs=0.5)
    assert made.imported.at_age.fecundity[:4].any()
    assert made.warnings == []


def test_fishing_two_sexes_at_f_msy_settles_at_their_ssb_msy():
    curve = {"steepness": 0.75, "recruits_unfished": 10_000, "recruitment_sd": 0}
    assert paths(TABLES / "unequal.csv", 120, **curve)[0, 0, 0, -1] == pytest.approx(13_186, abs=1)


def test_two_like_sexes_are_one_sex(tmp_path):
    females = [row for row in rows_of("unequal") if row["sex"] == "female"]
    both = [row | {"numbers_thousands": 2 * float(row["numbers_thousands"])} for row in females]
    two = table_of(tmp_path, females + changed(females, sex="male"), "two.csv")
    assert model(two).imported.at_age.sexes == 1
    np.testing.assert_allclose(paths(two), paths(table_of(tmp_path, both)), 1e-6)
    alike = saved(tmp_path, VALUES + "female_share = 0.3\n[male]\nm = 0.2", "two.toml")
    np.testing.assert_array_equal(paths(alike), paths(saved(tmp_path, VALUES, "one.toml")))


def test_import_shows_and_writes_both_sexes(tmp_path):
    reply = command("import", TABLES / "unequal.csv", "--out", tmp_path)
    assert "From year 1, males" in reply.out
    found = with_curve(tmp_path / "stock.csv").imported.reference_points
    assert found.ssb_msy[0] == pytest.approx(13_186, abs=0.5)


def test_each_sex_of_a_toml_stock_has_its_own_life_history(tmp_path):
    def stock(text):
        return model(saved(tmp_path, text, "sole.toml"))

    def per_recruit(made):
        return biology.per_recruit(made.imported.at_age, 0.0).spawning_biomass

    made = stock(GROWING + "female_share = 0.6\n[males]\nlinf = 50\nm = 0.4\nmaturity = 0")
    assert per_recruit(made) == pytest.approx(0.6 * per_recruit(stock(GROWING)))
    assert made.imported.at_age.natural_mortality[[0, -1], 0].tolist() == [0.3, 0.4]
    assert made.imported.at_age.selectivity[-1] == 1
    assert made.usual_lengths.at_age[-1] == pytest.approx(50 * (1 - np.exp(-1.8)))
    assert "60% of recruits are female" in said(made)
    fleets = [{"name": "trawl", "minimum_length": 45}]
    assert paths(made.path, fleets=fleets, past_f=[[-9, 1]]).min() > 0


def test_a_table_by_age_may_have_two_sexes(tmp_path):
    text = "age,sex,m,maturity,weight_kg,selectivity\n1,M,.4,0,1,.2\n2,M,.4,0,2,.5\n"
    table = saved(tmp_path, text + "1,F,.2,0,1,.4\n2,F,.2,1,3,1\n")
    toml = (
        "m = 0.2\nmaturity = [0, 1]\nweight_kg = [1, 3]\nselectivity = [0.4, 1]\n"
        "[male]\nm = 0.4\nmaturity = 0\nweight_kg = [1, 2]\nselectivity = [0.2, 0.5]\n"
    )
    assert points(with_curve(table)) == points(with_curve(saved(tmp_path, toml, "sole.toml")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[male]\nsteepness = 0.5", "steepness is the same for both sexes"),
        ("[male]\nmaturity = [0, 1]", "the males' maturity has 2 ages"),
        ("[male]\nm = -1", "for the males, natural_mortality must be"),
        ("[male]\nlinf = 50\nk = 0.2", "lengths for both sexes"),
        ("male = 0.5", "male must be a table"),
    ],
)
def test_a_faulty_sex_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        model(saved(tmp_path, VALUES + text, "sole.toml"))

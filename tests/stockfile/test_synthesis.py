"""Stock Synthesis reports: real ones, and simulated ones with the features that those lack."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import read_stock
from baranov_stockfile.history import doubts
from tests.stockfile.samples import SYNTHESIS, assert_read_or_refused, damaged, model, saved
from tests.stockfile.synthesis_twin import report
from tests.support import command, shared


def real(name):
    return shared("peer-files", "ss3", name, "Report.sso")


def quantity(text, label):
    return float(re.search(rf"^ ?{label} (\S+)", text, re.MULTILINE)[1])


@pytest.mark.parametrize("name", SYNTHESIS)
def test_real_reports_give_their_own_series(name):
    text = real(name).read_text()
    found = command("import", real(name), "--format", "json").json()
    header, *rows = (
        line.split() for line in re.findall(r"(?m)^(?:Area Yr Era|1 \d+ TIME) .*", text)
    )
    dead = [index for index, column in enumerate(header) if column.startswith("dead(B)")]
    assert found["years"] == sorted({int(row[1]) for row in rows})
    for index, year in enumerate(found["years"]):
        catch = sum(float(row[i]) for row in rows if row[1] == str(year) for i in dead)
        assert found["ssb"][index] == pytest.approx(quantity(text, f"SSB_{year}"), rel=2e-5)
        assert found["catch"][index] == pytest.approx(catch, rel=1e-4)
        # Sardine recruits are listed by the year of their spawning, which is the year before.
        spawned = year - found["recruitment"]["lag"]
        if spawned in found["years"]:
            recruits = quantity(text, f"Recr_{spawned}")
            assert found["recruits"][index] == pytest.approx(recruits, rel=2e-5)
    assert doubts(read_stock(real(name))) == []


@pytest.mark.parametrize(
    ("name", "m"), [("simple_small", 0.1), ("chhake", 0.303668), ("sardine", 0.585)]
)
def test_natural_mortality_is_recovered(name, m):
    np.testing.assert_allclose(read_stock(real(name)).natural_mortality, m, rtol=5e-4)


@pytest.mark.parametrize(("name", "seasonal"), [("simple_small", False), ("sardine", True)])
def test_the_assessments_own_curve_gives_its_reference_points(name, seasonal):
    """Sardine are fished after they spawn, which one F a year cannot follow. A warning says so."""
    text, stated = real(name).read_text(), read_stock(real(name)).stated
    curve = {"steepness": stated.steepness, "recruits_unfished": stated.recruits_unfished}
    made = model(real(name), **curve)
    points = made.imported.reference_points
    assert points.ssb_unfished[0] == pytest.approx(quantity(text, "SSB_unfished"), rel=1e-4)
    assert points.ssb_msy[0] == pytest.approx(quantity(text, "SSB_MSY"), rel=0.01)
    assert any("evenly through the year" in warning for warning in made.warnings) == seasonal
    if not seasonal:
        assert points.msy[0] == pytest.approx(quantity(text, "Dead_Catch_MSY"), rel=1e-3)


@pytest.mark.parametrize(
    ("features", "lag"),
    [
        ({}, 0),
        ({"spawn": 0.5}, 1),
        ({"spawn": 0.5, "dated": False}, 1),
        ({"spawn": 0.25, "first_age": 1}, 1),
        ({"settle": 0.5}, 0),
        ({"spawn": 0.25, "settle": 0.5}, 0),
        ({"sexes": 1, "female_share": 0.4}, 0),
        ({"sexes": 1, "female_share": 0.4, "spawn": 0.25, "dated": False}, 1),
        ({"durations": (0.25, 0.75), "spawn": 0.5}, 1),
        ({"durations": (0.25,) * 4, "spawn": 0.25, "settle": 0.625}, 0),
        ({"pope": True, "spawn": 0.5}, 1),
        ({"predator": True}, 0),
    ],
    ids=str,
)
def test_sexes_seasons_and_timing_are_combined_without_loss(tmp_path, features, lag):
    truth = report(**features)
    stock = read_stock(saved(tmp_path, truth.text, "Report.sso"))
    np.testing.assert_allclose(stock.spawning_biomass, truth.ssb, rtol=1e-4)
    np.testing.assert_allclose(stock.numbers[:, 0], truth.recruits, rtol=1e-4)
    np.testing.assert_allclose(stock.catch, truth.catch, rtol=1e-4)
    survivors = stock.numbers * np.exp(-stock.natural_mortality - stock.fishing_mortality)
    np.testing.assert_allclose(stock.numbers[1:, 1:-1], survivors[:-1, :-2], rtol=1e-4)
    assert stock.spawning_time == pytest.approx(features.get("spawn", 0), abs=1e-3)
    assert (stock.first_age, stock.recruitment_lag) == (features.get("first_age", 0), lag)
    assert model(tmp_path / "Report.sso").imported.reference_points.msy[0] > 0


@pytest.mark.parametrize(
    "features", [{}, {"pope": True}, {"durations": (0.25, 0.75), "spawn": 0.5}]
)
def test_the_timing_of_fishing_leaves_the_biology_alone(tmp_path, features):
    stock = read_stock(saved(tmp_path, report(sexes=1, **features).text, "Report.sso"))
    age = np.arange(6)
    assert stock.natural_mortality[-1] == pytest.approx(0.2 + 0.2 / (1 + age), rel=2e-4)
    fecundity = 0.2 * (age + 0.5) ** 1.5 * np.minimum(age / 3, 1)
    assert stock.spawning_weight[-1] == pytest.approx(fecundity, rel=2e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DEFINITIONS", "DEFINITIONS\nN_areas: 2", "2 areas"),
        ("\n1 1 2 2 2008", "\n3 1 2 2 2008", "3 areas"),
        ("1 FracFemale_GP_1", "1 Herm_Infl_age", "hermaphroditism"),
        ("Season_Durations: 1", "Season_Durations: 0.25", "time step is 3 months"),
        ("V3.30.21.00", "V3.24Z", "Stock Synthesis 3.24"),
        ("NUMBERS_AT_AGE", "OTHER", "no table NUMBERS_AT_AGE"),
        ("Spawn_timing_in_season: 0", "Spawn_timing_in_season: 0.5", "differs from its own by -"),
    ],
)
def test_what_cannot_be_represented_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_stock(saved(tmp_path, report().text.replace(old, new), "Report.sso"))


REPORT = report(durations=(0.5, 0.5)).text


@given(st.integers(200, len(REPORT) - 12))
def test_a_report_cut_anywhere_is_refused_with_a_line(tmp_path, length):
    with pytest.raises(InputError, match=r"line \d+"):
        read_stock(saved(tmp_path, REPORT[:length], "Report.sso"))


@settings(max_examples=120)
@given(damaged(REPORT))
def test_a_damaged_report_is_read_or_refused(tmp_path, text):
    assert_read_or_refused(saved(tmp_path, text, "Report.sso"))

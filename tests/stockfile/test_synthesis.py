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
        ("Season_Durations: 1", "Season_Durations: 0.25", "time step is 3 months"),
        ("V3.30.21.00", "V3.11c", "Stock Synthesis 3.11, .* later release"),
        ("NUMBERS_AT_AGE", "OTHER", "no table NUMBERS_AT_AGE"),
        ("Spawn_timing_in_season: 0", "Spawn_timing_in_season: 0.5", "differs from its own by -"),
    ],
)
def test_what_cannot_be_represented_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_stock(saved(tmp_path, report().text.replace(old, new), "Report.sso"))


@pytest.mark.parametrize("males", [0.0, 0.5])
def test_fish_that_change_sex_are_summed_whatever_share_of_males_counts(tmp_path, males):
    truth = report()
    apart = read_stock(saved(tmp_path, truth.text, "Report.sso")).sexes["male"]
    ssb = truth.ssb + males * (apart.numbers * apart.stock_weight)[:, 1:].sum(axis=1)
    text = truth.text.replace("1 FracFemale_GP_1", "1 Herm_Infl_age")
    for old, new in zip(truth.ssb, ssb, strict=True):
        text = text.replace(f" {old:.6g} ", f" {new:.6g} ")
    stock = read_stock(saved(tmp_path, text, "Report.sso"))
    np.testing.assert_allclose(stock.spawning_biomass, ssb, rtol=1e-4)
    assert not stock.sexes
    assert "change sex" in " ".join(stock.warnings)


@pytest.mark.parametrize(
    ("name", "message"),
    [("merluza", "negative, so the run did not converge"), ("ssdl", "no history at age. Ask for")],
)
def test_a_real_report_that_cannot_be_used_has_a_cause_and_a_remedy(name, message):
    reply = command("import", real(name))
    assert (reply.status, message in " ".join(reply.err.split())) == (2, True)


@pytest.mark.parametrize(
    ("name", "lag"), [("v_settle_age1", 1), ("v_settle_age2", 2), ("v_settle_age1_mature", 1)]
)
def test_recruits_that_settle_later_come_from_earlier_spawners(name, lag):
    stock, text = read_stock(real(name)), real(name).read_text()
    assert stock.recruitment_lag == lag
    assert stock.numbers[-1, 0] == pytest.approx(quantity(text, f"Recr_{2001 - lag}"), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "warning"),
    [("t_two_morph", "2 areas are summed"), ("sardine1981", "In 2019 alone")],
)
def test_what_was_simplified_or_does_not_add_up_is_said(name, warning):
    assert warning in " ".join(read_stock(real(name)).warnings)


def test_a_large_gradient_is_a_warning(tmp_path):
    for gradient, warnings in ((0.0002, 0), (3.5, 1)):
        text = report().text.replace("DEFINITIONS", f"Convergence_Level: {gradient}\nDEFINITIONS")
        said = read_stock(saved(tmp_path, text, "Report.sso")).warnings
        assert sum("may not have converged" in warning for warning in said) == warnings


REPORT = report(durations=(0.5, 0.5)).text


@given(st.integers(200, len(REPORT) - 12))
def test_a_report_cut_anywhere_is_refused_with_a_line(tmp_path, length):
    with pytest.raises(InputError, match=r"line \d+"):
        read_stock(saved(tmp_path, REPORT[:length], "Report.sso"))


@settings(max_examples=120)
@given(damaged(REPORT))
def test_a_damaged_report_is_read_or_refused(tmp_path, text):
    assert_read_or_refused(saved(tmp_path, text, "Report.sso"))

"""The future continues the assessment: its curve, forecast, reference points, fleets and unit."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov import InputError, biology
from baranov.formats import StatedCurve, read_stock
from baranov_stockfile import comparison, own_curve
from baranov_stockfile.model import StockFile
from tests.stockfile.samples import (
    VALUES,
    assert_read_or_refused,
    damaged,
    model,
    said,
    saved,
    simulated,
)
from tests.stockfile.test_asap import SMALL, matrix
from tests.stockfile.test_synthesis import quantity, real
from tests.support import command, shared

FIRST_RELEASE = Path(__file__).with_name("first_release")
CURVE = "SR.parms = list(SR.steepness = 0.7, SR.R0 = 100, SR.S0 = 900), SSB ="
WITH_BYCATCH = (
    SMALL.replace("SSB =", f"control.parms = list(directed.fleet = c(1, 0)), {CURVE}")
    .replace(matrix(0.1, 0.1, 0.4, 0.4), matrix(0.15, 0.15, 0.4, 0.4))
    .replace(
        "FAA.discarded.fleet1",
        f"FAA.directed.fleet2 = {matrix(0.05, 0.05, 0, 0)}, "
        f"FAA.discarded.fleet1 = {matrix(0.1, 0.1, 0, 0)}, FAA.discarded.fleet2",
    )
    .replace(f"fleet2 = {matrix(0.1, 0.1, 0, 0)}", f"fleet2 = {matrix(0, 0, 0, 0)}")
    .replace("WAA.ssb", f"WAA.catch.fleet2 = {matrix(1, 1, 3, 3)}, WAA.ssb")
    .replace("WAA.catch.all", f"WAA.discard.fleet2 = {matrix(1, 1, 3, 3)}, WAA.catch.all")
)


def series(stock, rule, *signals, years=3):
    experiment = {
        "years": years,
        "replicates": 2,
        "metrics": ["ssb"],
        "signals": list(signals),
        "model": {"use": "stock-file", **stock},
        "rule": rule,
    }
    return experiment


def gaps(made):
    return {row.quantity: row.gap for row in comparison.rows(made.imported)}


@pytest.mark.parametrize(
    ("name", "within"),
    [
        *((name, 1e-3) for name in ("simple_small", "donax", "t_lorenzen", "ai_pcod", "dogfish")),
        *((name, 1e-3) for name in ("chhake", "v_ricker", "v_settle_age1_mature", "hake_old")),
        *((name, 1e-3) for name in ("t_simple_324", "t_simple_33001", "t_discard")),
        *((name, 0.02) for name in ("sablefish2011", "sardine", "vermilion")),
        *((name, 0.06) for name in ("hake2020", "sttj_yellowtail", "t_two_morph", "anchoveta_B")),
    ],
)
def test_msy_is_stock_synthesiss_own(name, within):
    theirs = quantity(real(name).read_text(), "(?:Dead_Catch|TotYield)_MSY")
    ours = baranov.reference_points({"use": "stock-file", "path": real(name)})
    assert ours["msy"] == pytest.approx(theirs, rel=within)


@pytest.mark.parametrize("name", ["ai_pcod", "ssmse_envblock", "dogfish", "t_simple_324"])
def test_a_run_with_the_forecasts_catches_gives_the_forecast(name):
    theirs = read_stock(real(name)).stated.forecast
    stock = {"path": real(name), "recruitment_sd": 0, "committed_catch": list(theirs.catch[:5])}
    experiment = series(stock, {"use": "constant-f", "f": 0.1}, "spawning_biomass", years=6)
    ours = baranov.run(experiment, workers=1).trajectories()["spawning_biomass"]
    np.testing.assert_allclose(np.ravel(ours)[:5], theirs.spawning_biomass[:5], rtol=0.01)
    assert max(abs(gap) for what, gap in gaps(model(real(name))).items() if "ssb in" in what) < 0.01


@pytest.mark.parametrize(
    ("name", "unfished"), [("redfish", 671_831), ("snema_yt", 8_437.6), ("gb_cod", 156_336)]
)
def test_unfished_biomass_is_asaps_own(name, unfished):
    made = model(shared("peer-files", "asap3", f"{name}.rdat"))
    assert made.imported.reference_points.ssb_unfished[0] == pytest.approx(unfished, rel=1e-4)


def test_asaps_msy_is_its_own_even_where_yield_has_no_peak():
    made = model(shared("peer-files", "asap3", "BASE_3.RDAT"))
    assert max(map(abs, gaps(made).values())) < 1e-3
    assert {"msy", "ssb_msy"} <= gaps(made).keys()
    assert "no F to manage by" in said(made)


def test_the_refit_is_there_to_be_asked_for_and_its_gap_is_a_warning():
    made = model(real("t_lorenzen"), productivity="refitted")
    assert made.imported.productivity.steepness == pytest.approx(0.66, abs=0.01)
    assert re.search(r"ssb_msy is .* \(\+1\d\d%\).* fitted to the history", said(made))
    assert not model(real("t_lorenzen")).warnings


def test_a_table_has_no_curve_or_fleets_of_its_own(tmp_path):
    file = saved(tmp_path, simulated())
    with pytest.raises(InputError, match="no stock-recruit curve of its own"):
        model(file, productivity="file")
    with pytest.raises(InputError, match="tells its fleets apart"):
        baranov.reference_points({"use": "stock-file", "path": file, "fleets": "file"})


def test_a_steepness_that_is_set_keeps_the_files_unfished_stock(tmp_path):
    file = saved(tmp_path, SMALL.replace("SSB =", CURVE), "a.rdat")
    curve = model(file, steepness=0.5).imported.productivity.recruitment
    assert curve.expected(np.array([900, 180])) == pytest.approx([100, 50])


def test_draws_of_steepness_on_the_files_curve_are_solved_together():
    stock = {"path": FIRST_RELEASE / "Report.sso", "draws": {"steepness": {"uniform": [0.4, 0.9]}}}
    run = baranov.run(series(stock, {"use": "constant-f"}, "msy", "ssb_unfished"), workers=1)
    assert "run alone" not in " ".join(run.manifest["warnings"])
    assert np.ptp(run.trajectories()["msy"].values) > 0


@given(damaged((FIRST_RELEASE / "Report.sso").read_text()))
def test_a_damaged_report_with_a_curve_is_read_or_refused(tmp_path, text):
    assert_read_or_refused(saved(tmp_path, text, "Report.sso"))


def test_a_curve_that_cannot_be_used_is_refitted_with_a_warning(tmp_path):
    made = model(saved(tmp_path, SMALL.replace("SSB =", CURVE.replace("0.7", "2.1")), "a.rdat"))
    assert "own stock-recruit curve cannot be used" in said(made)


@pytest.mark.parametrize(
    ("curve", "formula"),
    [
        ({"kind": "beverton-holt", "a": 2.0, "b": 0.01}, lambda s: 2 * s / (1 + 0.01 * s)),
        ({"kind": "ricker", "a": 2.0, "b": 0.01}, lambda s: 2 * s * np.exp(-0.01 * s)),
        ({"kind": "mean", "recruits": 70.0, "regime": 0.5}, lambda s: 35 + 0 * s),
        (
            {"kind": "hockey-stick", "recruits": 70.0, "breakpoint": 50.0},
            lambda s: (s * 1.4).clip(0, 70),
        ),
        (
            {"kind": "survival", "recruits": 100.0, "ssb_unfished": 300.0, "a": 0.4, "power": 2.0},
            lambda s: s * np.exp(-np.log(3) * (1 - 0.4 * (1 - (s / 300) ** 2))),
        ),
    ],
)
def test_each_form_of_curve_is_the_one_that_is_stated(curve, formula):
    spawners = np.array([10.0, 100, 400])
    made = own_curve.recruitment_of(StatedCurve(**curve), 3.0)
    np.testing.assert_allclose(made.expected(spawners), formula(spawners))


@given(
    st.sampled_from([biology.Shepherd, biology.RickerPower, biology.SurvivalBased]),
    st.floats(0.25, 0.95),
    st.floats(1, 3),
    st.floats(0.05, 1.5),
)
def test_a_curve_with_a_power_has_its_steepness_and_replaces_itself(kind, steepness, power, spr):
    curve = kind(steepness=steepness, recruits_unfished=10, ssb_unfished=50, power=power)
    assert curve.expected(np.array([10, 50])) == pytest.approx([10 * steepness, 10])
    recruits = curve.equilibrium(np.array([5 * spr]))
    assert curve.expected(recruits * 5 * spr) == pytest.approx(recruits)
    assert recruits > 0 or curve.expected(np.array([1e-9])) * 5 * spr <= 1.0001e-9


def test_a_fleet_that_is_not_directed_keeps_its_f_whatever_the_rule(tmp_path):
    stock = {"path": saved(tmp_path, WITH_BYCATCH, "a.rdat")}
    signals = ("fleet_2_f", "fleet_1_landings", "fleet_1_discards")
    for f in (1, 1.5):
        run = baranov.run(series(stock, {"use": "constant-f", "f": f}, *signals), workers=1)
        found = run.trajectories()
        np.testing.assert_allclose(found["fleet_2_f"], 0.05)
        assert (found["fleet_1_landings"] > found["fleet_1_discards"]).all()
        assert (found["fleet_1_discards"] > 0).all()
    assert not model(stock["path"], productivity="refitted").usual_fleets


def test_the_files_fleets_land_what_stock_synthesiss_do():
    text = real("t_discard").read_text()
    stock = {"use": "stock-file", "path": real("t_discard"), "fleets": "file", "recruitment_sd": 0}
    rule = {"use": "constant-f", "f": 1}
    run = baranov.run(series(stock, rule, "landings", "catch", years=200), workers=1)
    for signal, label in (("landings", "Ret_Catch_MSY"), ("catch", "Dead_Catch_MSY")):
        ours = np.ravel(run.trajectories()[signal])[-1]
        assert ours == pytest.approx(quantity(text, label), rel=0.005)


@pytest.mark.parametrize(
    ("name", "unit"),
    [("v_age_fecundity", "the file's unit"), ("hake2020", "t"), ("t_simple_324", "t")],
)
def test_spawning_output_is_in_tonnes_only_if_it_is_weight(name, unit):
    assert model(real(name)).spawning_unit == unit


def test_past_bycatch_is_not_taken_for_catch_under_the_quota():
    def first_year(**settings):
        stock, rule = {"path": real("vermilion"), **settings}, "two-over-three"
        stock |= {"catch_sd": 0, "survey_sd": 0}
        return baranov.run(series(stock, rule, "quota", years=1), workers=1).trajectories()["quota"]

    # The file's own table of catches has the shrimp trawlers kill 359.383 of 2,492.586 t in 2017.
    with_bycatch, as_one_fleet = first_year(), first_year(fleets={"name": "all"})
    np.testing.assert_allclose(with_bycatch / as_one_fleet, 1 - 359.383 / 2492.586, rtol=1e-5)


@pytest.mark.parametrize("name", ["vermilion", "ssmse_envblock"])
def test_the_stock_and_its_warnings_follow_it_through_out(tmp_path, name):
    before = command("import", real(name), "--out", tmp_path, "--format", "json").json()
    kept = ("--set", f"statement={tmp_path / 'statement.json'}")
    after = command("import", tmp_path / "stock.csv", *kept, "--format", "json").json()
    assert after["reference_points"] == pytest.approx(before["reference_points"], rel=1e-6)
    starts = [[warning[:100] for warning in each["warnings"]] for each in (before, after)]
    assert starts[0] == starts[1] != []
    small = {"replicates": 2, "years": 3, "metrics": ["ssb"]}
    manifest = baranov.run(tmp_path / "experiment.toml", set=small, workers=1).manifest
    assert all(warning in " ".join(manifest["warnings"]) for warning in after["warnings"])
    assert manifest["metrics"][0]["unit"] == before["ssb_unit"]


@pytest.mark.parametrize(
    "text", ["{", "[]", '{"years": [1, 2]}', '{"stated": {"record": "read_text"}}']
)
def test_a_damaged_statement_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="Write it again"):
        model(saved(tmp_path, simulated()), statement=saved(tmp_path, text, "statement.json"))


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ({"fleets": [{"name": "old", "selectivity": [0, 0, 0, 0, 0.01]}]}, "With its fleets no F"),
        ({"changes": [{"what": "selectivity", "start": 2, "factor": 0.001}]}, "changes no F"),
        ({"draws": {"natural_mortality": {"uniform": [15, 19]}}}, "F_MSY above max_f"),
    ],
)
def test_a_proxy_that_only_a_scenario_puts_out_of_reach_is_a_warning(tmp_path, setting, warning):
    values = VALUES.replace("maturity = [0,", "maturity = [0.5,")
    stock = {"path": saved(tmp_path, values, "a.toml"), "reference": "spr", **setting}
    if "draws" in setting:
        stock |= {"start_depletion": 1, "spawning_time": 0.3}
    run = baranov.run(series(stock, {"use": "constant-f", "f": 0.1}, "catch"), workers=1)
    assert warning in " ".join(run.manifest["warnings"])


@pytest.mark.parametrize(
    ("name", "count", "cv"),
    [
        ("ss3/simple_small/Report.sso", 2, 1814.99 / 9552.99),
        ("ss3/t_simple_324/Report.sso", 1, None),
        ("asap3/BASE_3.RDAT", 3, 43032 / 575640),
    ],
)
def test_the_files_surveys_and_uncertainty_are_read(name, count, cv):
    """The assessment's fitted index is in proportion to the fish that we say its survey meets."""
    stock = read_stock(shared("peer-files", name))
    assert len(stock.stated.surveys) >= count
    for survey in stock.stated.surveys:
        z = stock.natural_mortality + stock.fishing_mortality
        met = stock.numbers * np.exp(-survey.timing * z) * survey.selectivity
        q = survey.predicted / (met * (1 if survey.weight is None else survey.weight)).sum(axis=1)
        assert np.nanstd(np.log(q)) < 0.01
    if cv:
        assert stock.stated.uncertainty.spawning_biomass_cv == pytest.approx(cv, rel=1e-4)


def test_the_first_release_overlooked_the_age_of_settlement():
    earlier = StockFile.earlier_defaults(1, {"path": real("v_settle_age2")})
    assert (earlier["recruitment_lag"], earlier["recruitment_years"]) == (0, [1971, 2001])
    assert StockFile.earlier_defaults(2, {"path": real("v_settle_age2")}) == {}


def test_a_folder_of_the_first_release_is_simulated_again_as_it_was_run(tmp_path, monkeypatch):
    """The report has a curve and two sexes, whose defaults have both changed."""
    folder = shutil.copytree(FIRST_RELEASE, tmp_path / "old")
    file = folder / "results" / "manifest.json"
    moved = json.dumps(str(folder / "Report.sso"))
    file.write_text(file.read_text().replace('"Report.sso"', moved))
    found = baranov.open_results(folder / "results").trajectories("recruits")
    assert (found["recruits"] > 0).all()

    earlier = StockFile.earlier_defaults(1, {"path": folder / "Report.sso"})
    for name in ("productivity", "sexes"):
        rest = {key: value for key, value in earlier.items() if key != name}
        monkeypatch.setattr(StockFile, "earlier_defaults", lambda *_, rest=rest: rest)
        with pytest.raises(InputError, match="does not give the stored results"):
            baranov.open_results(folder / "results").trajectories("recruits")

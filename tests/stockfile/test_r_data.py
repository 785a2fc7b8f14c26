"""WHAM fits, SAM fits and FLStocks."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baranov
from baranov.formats import read_stock
from baranov_stockfile import editable
from tests.formats import r_files as r
from tests.stockfile import r_samples as made
from tests.support import command, refusal, shared


def saved(folder, value):
    return r.saved(folder / "fit.rds", r.rds(value))


@pytest.mark.parametrize(
    ("file", "name", "year", "spawners", "catch"),
    [
        ("wham/snemayt_old.RData", None, 2016, 1851.183, 153.020),
        ("wham/gbyt_fitted.rds", None, 2022, 720.0076, 14.9997),
        ("wham/bsb_mod.RDS", "1/stock_2", 2021, 10032.17, None),
        ("sam/nscod.Rdata", None, 2015, 147242.92, 45918.62),
        ("sam/mack.Rdata", None, 2016, 4160411.6, 1179780),
        ("sam/wbss2026.RData", None, 2025, 109390.78, 2291.455),
        ("flr/ple4.RData", None, 2017, 913289.6, None),
        ("flr/icesStocks.rda", "saiNS", 2013, 186305.9, None),
        ("flr/ple4om.rda", None, 2017, 1125597.8, None),
    ],
)
def test_real_assessments_have_their_own_history(file, name, year, spawners, catch):
    stock = read_stock(shared("peer-files", file), name)
    assert (stock.years[-1], stock.spawning_biomass[-1]) == pytest.approx((year, spawners), 1e-6)
    assert catch is None or np.isclose(stock.catch[-2:], catch, 1e-5).any()


def test_a_curve_that_follows_the_environment_is_averaged_as_wham_does():
    """WHAM reports 2,263.809 thousand recruits at its SSB_MSY."""
    stated = read_stock(shared("peer-files", "wham/snemayt_m13.rds")).stated
    curve, spawners = stated.curve, stated.points.ssb_msy
    assert curve.a * spawners / (1 + curve.b * spawners) == pytest.approx(2263.809, 1e-6)


def test_wham_does_not_hide_that_it_failed():
    stock = read_stock(shared("peer-files", "wham/gbyt_fitted.rds"))
    assert "did not converge: its Hessian is not positive definite" in stock.warnings[0]


@pytest.mark.parametrize(
    ("value", "of_f", "of_m"),
    [
        (made.sam(), 0.1, 0.4),
        (made.wham(), 0.25, 0.25),
        (made.flstock(), 0.25, 0.25),
        (made.flstock(seasons=4, areas=2), 1 / 16, 1 / 16),
        (made.flstock(scales=[1e-3], numbers_unit="10^6"), 0.25, 0.25),
        (made.flstock(scales=[0.5, 1, 3]), 0.25, 0.25),
    ],
)
def test_every_format_gives_the_same_stock(tmp_path, value, of_f, of_m):
    stock = read_stock(saved(tmp_path, value))
    assert (list(stock.years), list(stock.ages)) == (list(made.YEARS), list(made.AGES))
    np.testing.assert_allclose(stock.numbers, made.N)
    np.testing.assert_allclose(stock.fishing_mortality, made.F)
    np.testing.assert_allclose(stock.catch_weight, made.WEIGHT)
    np.testing.assert_allclose(stock.spawning_biomass, made.spawners(of_f, of_m))
    assert stock.spawning_time == pytest.approx(of_f)


def with_slot(stock, name, change):
    """The FLStock with a slot changed. `change` gets its values by age and year, to write in."""
    old = stock.attributes[name]
    values = old.value.copy()
    change(values)
    return r.With(None, stock.attributes | {name: r.With(values, old.attributes)})


def test_a_plus_group_that_changes_takes_the_fleet_and_the_iterations_with_it(tmp_path):
    def lowered(numbers):
        numbers[2, 5:9] += numbers[3, 5:9]
        numbers[3, 5:9] = np.nan

    stock = with_slot(made.flstock(scales=[0.5, 1, 3]), "stock.n", lowered)
    for name in ("landings.n", "landings.wt", "discards.n", "discards.wt"):
        stock.attributes[name] = stock.attributes["mat" if name == "landings.n" else "stock.wt"]
    model = baranov.create("stock-file", path=saved(tmp_path, stock), fleets="file")
    assessed = model.imported.assessed
    [fleet] = assessed.fleets
    np.testing.assert_allclose(fleet.fishing_mortality, made.F[:, :3])
    assert fleet.landed[6] == pytest.approx([0, 0.5 / 0.9, 1 / 1.9])
    assert 1 / 2.6 < fleet.landed[-1, 2] < 1 / 1.9
    np.testing.assert_allclose(assessed.stated.uncertainty.samples[:, 1:].T, [[0.5, 1, 3]] * 2)


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("harvest", np.s_[0, 3], "harvest is NA at some ages"),
        ("harvest", np.s_[:, 3], "leaves out 4 years"),
        ("m.spwn", np.s_[:, -1], "m.spwn is NA"),
    ],
)
def test_an_flstock_loses_no_value_in_silence(tmp_path, name, cells, message):
    stock = with_slot(made.flstock(), name, lambda values: values.__setitem__(cells, np.nan))
    [warning] = read_stock(saved(tmp_path, stock)).warnings
    assert message in warning


def test_the_discards_of_an_flstock_go_with_its_table(tmp_path):
    stock = made.flstock()
    for name in ("landings.n", "landings.wt", "discards.n", "discards.wt"):
        stock.attributes[name] = stock.attributes["stock.wt"]
    model = baranov.create("stock-file", path=saved(tmp_path, stock))
    table, statement, _ = editable.write(model, tmp_path / "out", overwrite=False)
    [fleet] = baranov.create("stock-file", path=table, statement=statement).own_fleets
    assert fleet["retention"] == pytest.approx([0.5] * 4)


def test_sam_states_its_curve_its_process_error_and_a_failure(tmp_path):
    file = saved(tmp_path, made.sam(61, [900, 300], converged=False))
    stated = read_stock(file).stated
    assert (stated.curve.kind, stated.bias_correction) == ("hockey-stick", False)
    found = (stated.curve.recruits, stated.curve.breakpoint, stated.recruitment_sd)
    assert found == pytest.approx((900, 300, 0.4))
    warned = command("import", file).err
    assert "did not converge: its optimiser reports failure" in warned
    assert "set survival_sd = 0.05" in warned
    assert "process error" not in command("import", file, "--set", "survival_sd=0.05").err


def test_the_user_chooses_among_several_stocks(tmp_path):
    stocks = {"cod": made.flstock(), "haddock": made.flstock(scales=[2.0])}
    file = r.saved(tmp_path / "all.RData", r.rdata(stocks=stocks, fit=made.sam()))
    assert "several stocks: fit, stocks/cod, stocks/haddock. Choose" in refusal("import", file)
    assert "'ling' is not the name of one" in refusal("import", file, "--stock", "ling")
    assert "SAM fit" in command("import", file, "--stock", "fit").out
    cod, haddock = (
        baranov.reference_points({"use": "stock-file", "path": file, "stock_name": name})["msy"]
        for name in ("stocks/cod", "Haddock")
    )
    assert haddock == pytest.approx(2 * cod, 1e-3)
    out = tmp_path / "out"
    assert command("import", file, "--stock", "cod", "--out", out).status == 0
    assert "holds one stock" in refusal("import", out / "stock.csv", "--stock", "cod")
    assert "stock_name" not in (out / "experiment.toml").read_text()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"catch": 1.0}, "no WHAM fit, SAM fit or FLStock. It holds catch."),
        (made.flstock(scales=[np.nan]), "holds an assessment's inputs and not its results"),
        (r.With({"data": 1}, {"class": "sam"}), "no usable pl$logN. Save it whole"),
    ],
)
def test_what_is_not_a_result_is_refused(tmp_path, value, message):
    assert message in refusal("import", saved(tmp_path, value))


def _changed(value, path, new):
    if isinstance(value, r.With):
        if value.value is None:
            return r.With(None, _changed(value.attributes, path, new))
        return r.With(_changed(value.value, path, new), value.attributes)
    if not isinstance(value, dict) or not value:
        return new(np.asarray(value))
    key = list(value)[path[0] % len(value)]
    return value | {key: _changed(value[key], path[1:], new)}


DAMAGE = [
    *(lambda _, value=value: value for value in (None, "text", [], -1, 1e300, np.nan, 99)),
    lambda old: np.atleast_1d(old)[1:] if old.dtype.kind in "if" else None,
    lambda old: old.T[..., None] if old.dtype.kind in "if" else None,
    lambda old: old * np.nan if old.dtype.kind in "if" else None,
]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.sampled_from([made.sam(2, [5, 0.004]), made.wham(), made.flstock(scales=[1, 2.0])]),
    st.lists(st.integers(0, 11), min_size=4, max_size=4),
    st.sampled_from(DAMAGE),
)
def test_an_altered_fit_is_read_or_refused(tmp_path_factory, value, path, damage):
    file = saved(tmp_path_factory.getbasetemp(), _changed(value, path, damage))
    with contextlib.suppress(baranov.InputError):
        assert np.isfinite(read_stock(file).spawning_biomass).all()

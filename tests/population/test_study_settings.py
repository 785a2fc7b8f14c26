"""A moving curve, a collapse, a shaped past, and the forms of errors, curves and lengths."""

import numpy as np
import pytest

import baranov
from baranov import biology
from baranov.interfaces.driver import driver
from tests.population.models import MODELS, Outsider, on
from tests.support import run, series

every_model = pytest.mark.parametrize("model", MODELS)
TABLE = "age,m,maturity,selectivity,weight_kg,{}\n1,0.4,0,0.5,0.08,{}\n2,0.3,1,1,0.64,{}\n"


def stock_of(model, years=2):
    size = baranov.Run(years=years, seed=1, replicates=range(1), past_years=model.past_years)
    return driver(model).stock(size)


@pytest.mark.parametrize("start", [1, -15])
def test_keeping_steepness_gives_the_stock_that_always_had_the_new_m(start, tmp_path):
    (file := tmp_path / "stock.csv").write_text(TABLE.format("steepness", 0.7, ""))
    stock = {"use": "stock-file", "path": str(file), "recruitment_sd": 0, "recruits_unfished": 900}
    change = {"what": "natural_mortality", "factor": 1.4, "start": start}
    moved = stock | {"changes": [change], "keep_steepness": True}
    names = ("ssb_msy", "f_msy", "msy", "ssb_unfished", "spawning_biomass", "recruits")
    ours, always = (
        series(on("plain", "constant-f", years=120, replicates=1) | {"model": model}, *names)
        for model in (moved, stock | {"natural_mortality": 0.35 * 1.4})
    )
    np.testing.assert_allclose(np.array(ours)[..., -1], np.array(always)[..., -1], 1e-5)


def test_past_recruits_follow_the_moved_curve():
    change = {"what": "natural_mortality", "factor": 1.5, "start": -10}
    same, moved = (
        stock_of(Outsider(changes=[change], keep_steepness=keep)) for keep in (False, True)
    )
    past = moved.past
    parents = biology.spawning_biomass(past.numbers[-2], past.at_age[-2], past.f[-2])
    per_recruit = biology.per_recruit(past.at_age[-2], 0.0).spawning_biomass
    unfished = moved.recruitment.recruits_unfished
    curve = biology.BevertonHolt(
        steepness=0.7, recruits_unfished=unfished, ssb_unfished=unfished * per_recruit
    )
    assert past.numbers[-1, 0] == pytest.approx(curve.expected(parents))
    assert same.past.numbers[-1, 0] < 0.9 * past.numbers[-1, 0]


@every_model
def test_keeping_steepness_keeps_unfished_recruits(model):
    changes = [{"what": "natural_mortality", "factor": 1.1, "start": 3}]
    experiment = on(model, changes=changes, keep_steepness=True)
    (recruits,) = series(experiment, "recruits_unfished")
    np.testing.assert_allclose(recruits[..., -1], recruits[..., 0], 1e-6)


@every_model
def test_a_collapsed_stock_has_no_fish_and_no_fishing(model):
    experiment = on(model, collapse_below=0.5, start_status=0.2, years=5)
    ssb, catch, f = series(experiment, "spawning_biomass", "catch", "f")
    assert ssb[..., 0].all()
    assert not np.any([ssb[..., 1:], catch[..., 1:], f[..., 1:]])


@pytest.mark.parametrize("assessment", ["lognormal-error", "catch-at-age", "surplus-production"])
def test_assessments_outlast_a_collapse(assessment):
    experiment = on("no-history", "hockey-stick", assessment, collapse_below=0.5, start_status=0.2)
    assert run(experiment).summary()["mean"].notna().all()


def test_a_collapse_spares_the_replicates_that_stay_above_it():
    usual, unfished = series(
        on("no-history", years=20, replicates=20), "spawning_biomass", "ssb_unfished"
    )
    level = np.median((usual / unfished).min(axis=-1))
    (ours,) = series(
        on("no-history", years=20, replicates=20, collapse_below=level), "spawning_biomass"
    )
    lost = np.maximum.accumulate(usual < level * unfished, axis=-1)[..., :-1]
    np.testing.assert_allclose(ours[..., 1:], np.where(lost, 0, usual[..., 1:]), 1e-9)


def test_a_geometric_past_rises_by_one_factor_to_a_share_of_f_crash():
    stock = stock_of(Outsider(past_f=[[-4, 0.5], [0, 0.8, "F_crash"]], past_shape="geometric"))
    f, f_msy = stock.past.f[:, 0], stock.reference_points_for(stock.at_age).f_msy[0]
    crash = biology.f_at_spr(stock.at_age, (1 - 0.7) / (4 * 0.7))[0]
    np.testing.assert_allclose(f[-6:], [0, *np.geomspace(0.5 * f_msy, 0.8 * crash, 5)], 1e-6)


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"past_f": [[-4, 0], [0, 1]], "past_shape": "geometric"}, "above 0"),
        ({"past_shape": "geometric"}, "needs a past_f"),
        ({"past_f": [[0, 1, "f_lim"]]}, "may end in"),
        ({"past_f": [[0, 1, "f_crash"]], "steepness": 1}, "no F_crash"),
        ({"surveys": [{"name": "a", "selectivity": {"a50": 2, "scale": 0}}]}, "above 0"),
    ],
)
def test_a_mistake_is_named(settings, problem):
    with pytest.raises(baranov.InputError, match=problem):
        baranov.check(on("outsider", **settings))


def test_errors_with_a_median_of_1_lack_the_bias_correction():
    data = {"surveys": [{"name": "a", "sd": 0.4}], "lengths": {"linf": 50, "k": 0.3, "sd": 0.2}}
    names = ("a_index", "catch_mean_length", "observed_catch", "catch")
    mean, median = (
        np.array(series(on("outsider", data_errors=kind, **data), *names))
        for kind in ("mean-1", "median-1")
    )
    expected = np.exp(np.square([0.4, 0.2, 0.1, 0]) / 2)
    np.testing.assert_allclose((median / mean).T / expected, 1)


def test_the_forms_of_a_logistic_curve_agree():
    forms = [{"a50": 3, "a95": 3 + np.log(19) / 2}, {"a50": 3, "scale": 0.5}]
    forms.append({"a50_of_oldest": 0.5, "scale": 0.5})
    surveys = [
        {"name": name, "selectivity": form, "sd": 0}
        for name, form in zip("abc", forms, strict=True)
    ]
    first, *others = series(on("outsider", surveys=surveys), "a_index", "b_index", "c_index")
    np.testing.assert_allclose(others, [first, first])


def test_a_table_gives_lengths_and_with_no_spread_only_their_classes(tmp_path):
    (file := tmp_path / "stock.csv").write_text(TABLE.format("lw_a,lw_b,Linf", "0.01,3,55", ",,"))
    model = baranov.create("stock-file", path=file, lengths={"cv": 0, "class_width": 0.01})
    known = stock_of(model)._scenario.frame.lengths
    assert (known.linf, list(known.edges)) == (55, pytest.approx([20, 40]))


@pytest.mark.parametrize(
    ("columns", "values", "problem"),
    [
        ("linf,notes", "55,", "needs length_cm"),
        ("lw_a,notes", "0.01,", "lw_b"),
        ("steepness,bh_a", "0.7,100", "not both"),
    ],
)
def test_a_tables_constants_are_checked(columns, values, problem, tmp_path):
    (file := tmp_path / "stock.csv").write_text(TABLE.format(columns, values, ","))
    with pytest.raises(baranov.InputError, match=problem):
        baranov.create("stock-file", path=file)

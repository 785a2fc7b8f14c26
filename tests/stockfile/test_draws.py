"""The general settings on a stock from a file: its calendar, its draws and its changes."""

import numpy as np
import pytest

import baranov
from baranov import InputError, biology
from baranov.interfaces.driver import driver
from tests.stockfile.samples import (
    TABLES,
    VALUES,
    changed,
    model,
    rows_of,
    said,
    saved,
    simulated,
    table_of,
)
from tests.support import command, run, series, shared, small

HOCKEY = {"recruitment": "hockey-stick"}
NO_CURVE = VALUES.replace("steepness = 0.8\n", "")
RANGES = {
    "steepness": [0.3, 1],
    "recruits_unfished": [500, 2000],
    "recruitment_sd": [0.1, 0.8],
    "recruitment_autocorrelation": [-0.5, 0.8],
    "natural_mortality": [0.1, 0.5],
    "start_depletion": [0.1, 0.9],
    "recruitment_breakpoint": [100, 900],
    "beverton_holt_b": [50, 500],
}


def experiment(file, **parameters):
    stock = {"use": "stock-file", "path": str(file), **parameters}
    return small(model=stock, rule="hockey-stick", assessment="perfect", years=4, replicates=3)


def uniform(*names):
    return {name: {"uniform": RANGES[name]} for name in names}


@pytest.mark.parametrize(
    ("content", "names", "others"),
    [
        (simulated(), ["steepness"], {}),
        (simulated(), ["steepness"], {"recruitment": "ricker", "bias_correction": False}),
        (simulated(), ["natural_mortality", "recruitment_sd", "recruitment_autocorrelation"], {}),
        (simulated(), ["steepness", "recruits_unfished"], {"reference": "spr", "spr_target": 0.7}),
        (simulated(), ["recruitment_breakpoint"], HOCKEY),
        (NO_CURVE, ["steepness", "natural_mortality", "start_depletion"], {}),
        (NO_CURVE, ["natural_mortality", "start_depletion"], HOCKEY),
        ((TABLES / "sexes.csv").read_text(), ["steepness", "natural_mortality"], {}),
        (NO_CURVE, ["beverton_holt_b"], {"beverton_holt_a": 1000}),
        (VALUES, ["natural_mortality", "recruitment_sd"], {"past_f": [[-9, 0.5], [0, 2]]}),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_draws_are_solved_together_and_equal_the_values_set(tmp_path, content, names, others):
    file = saved(tmp_path, content, "stock")
    design = experiment(file, draws=uniform(*names), **others)
    results = run(design)
    assert "run alone" not in " ".join(results.manifest["warnings"])
    last = results.draws().query("replicate == replicate.max()")
    values = dict(zip(last["parameter"], last["value"], strict=True))
    fixed = run(experiment(file, **others, **values)).trajectories()
    for name, paths in results.trajectories().items():
        np.testing.assert_allclose(paths[0, -1], fixed[name][0, -1], 1e-6, err_msg=name)


@pytest.mark.parametrize("parts", [("ss3", "sardine", "Report.sso"), ("asap3", "GBYT_000.rdat")])
def test_the_refit_of_many_draws_is_scipys_of_each(parts):
    file, steepness = shared("peer-files", *parts), np.array([0.22, 0.3, 0.5, 0.8, 1])
    drawn = driver(model(file, steepness=0.7)).assigned({"steepness": steepness})
    each = [model(file, steepness=h).imported.reference_points.msy[0] for h in steepness]
    np.testing.assert_allclose(drawn.imported.reference_points.msy, each, 1e-6)


def test_draws_need_no_file_and_stay_within_the_curves_limits(tmp_path):
    file, wide = saved(tmp_path, simulated()), {"steepness": {"uniform": [0.5, 3]}}
    made = [driver(model(file, draws=wide, recruitment=c)) for c in ("beverton-holt", "ricker")]
    file.unlink()
    found = [each.stock(each.run(1, 1, range(50))).recruitment.steepness.max() for each in made]
    assert 0.9 < found[0] <= 1 < 2 < found[1]


def test_what_is_drawn_is_not_said_to_be_fitted(tmp_path):
    text = said(model(saved(tmp_path, simulated(steepness=1.0)), draws=uniform("steepness")))
    assert "Steepness is as drawn" in text
    assert "not identified" not in text


def test_m_is_set_from_year_1_and_the_fitted_curve_stays(tmp_path):
    file = saved(tmp_path, simulated())
    doubled = [{"what": "natural_mortality", "factor": 2, "known": True}]
    paths = [
        series(experiment(file, committed_catch=[100] * 4, **way), "spawning_biomass", "ssb_msy")
        for way in ({"natural_mortality": 0.8}, {"changes": doubled})
    ]
    np.testing.assert_allclose(*paths, 1e-9)


def test_m_of_a_stock_with_no_history_is_as_if_the_file_gave_it(tmp_path):
    def stock(m, **parameters):
        file = saved(tmp_path, VALUES.replace("= 0.2\n", f"= {m}\n"), "cod.toml")
        return run(experiment(file, **parameters)).trajectories().to_array()

    pattern = np.array([0.4, 0.3, 0.1, 0.1, 0.1])
    given = stock(pattern.tolist(), natural_mortality=0.3)
    np.testing.assert_allclose(given, stock((1.5 * pattern).tolist()), 1e-7)


def test_a_change_or_a_draw_may_leave_a_stock_that_cannot_replace_itself(tmp_path):
    file = saved(tmp_path, simulated())
    fatal = experiment(file, changes=[{"what": "natural_mortality", "factor": 8}])
    assert "cannot replace itself" in " ".join(baranov.check(fatal).warnings)
    drawn = driver(model(file)).assigned({"natural_mortality": np.array([0.4, 3.2])})
    assert list(drawn.imported.reference_points.ssb_msy > 0) == [True, False]
    with pytest.raises(InputError, match="dies out even with no fishing"):
        model(file, natural_mortality=3.2)


def test_a_sweep_of_changes_solves_the_stock_once(tmp_path, monkeypatch):
    file = saved(tmp_path, simulated())
    first = model(file)
    monkeypatch.delattr(biology, "f_at_msy")
    again = model(file, changes=[{"what": "recruitment", "factor": 0.5}])
    assert (again.imported, said(again)) == (first.imported, said(first))


def test_a_table_has_a_calendar_unless_its_years_are_counted(tmp_path):
    assert driver(model(saved(tmp_path, simulated()))).first_year == 2020
    rows = rows_of("lightly-fished")
    counted = [changed([row], year=int(row["year"]) - int(rows[0]["year"]) + 1)[0] for row in rows]
    assert driver(model(table_of(tmp_path, counted))).first_year is None
    assert driver(model(saved(tmp_path, VALUES, "cod.toml"))).first_year is None


def test_import_writes_nested_settings_that_run(tmp_path):
    settings = ["draws={steepness={uniform=[0.6,0.9]}}", 'changes=[{what="weight",factor=0.9}]']
    options = [word for setting in settings for word in ("--set", setting)]
    file = saved(tmp_path, VALUES, "cod.toml")
    assert command("import", file, "--out", tmp_path / "out", *options).status == 0
    draws = run(tmp_path / "out" / "experiment.toml", years=2, replicates=3).draws()
    assert draws.groupby("model").size().tolist() == [3] * 4

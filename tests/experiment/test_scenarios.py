"""Saying a scenario in a file: calendar years, nested values, and mistakes."""

import pandas as pd
import pytest

import baranov
from tests.population.models import on
from tests.support import command, refusal, run

FILE = """
years = 10
replicates = 4
window = [2020, 2027]
metrics = ["mean_yield", "p_overfished"]
assessment = "lognormal-error"
rule = "p-star"

[[model]]
use = "summer-flounder"
label = "base"

[[model]]
use = "summer-flounder"
label = "hidden M"
draws = { steepness = { uniform = [0.6, 0.9] } }
changes = [
  { what = "natural_mortality", factor = { each = [1.2, 2] }, start = 2019, full = 2022 },
  { what = "recruitment", factor = 0.1, start = 2020, end = 2022 },
]
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.toml").write_text(FILE)
    return tmp_path / "study.toml"


def test_a_swept_value_has_a_column_of_its_own(study):
    cells = run(study).cells()
    assert [name for name in cells if "." in name] == ["model.changes.natural_mortality.factor"]
    assert list(cells["model.changes.natural_mortality.factor"].fillna(0)) == [0, 1.2, 2]


def test_calendar_years_are_read_stored_and_shown(study, tmp_path):
    reply = command("run", study, "--out", tmp_path / "out", "--workers", 1)
    assert "years 2020-2027" in reply.err
    assert "SSB_MSY differs" in reply.err
    assert "SSB_MSY differs" not in command("show", tmp_path / "out", "--where", "model=base").err
    assert "SSB_MSY differs" not in command("show", tmp_path / "out", "--metric", "mean_yield").err
    results = baranov.open_results(tmp_path / "out")
    assert results.manifest["metrics"][0]["window"] == [3, 10]
    assert list(results.trajectories()["calendar_year"]) == list(range(2018, 2028))
    stored = pd.read_parquet(tmp_path / "out" / "trajectories.parquet")
    assert set(stored["calendar_year"] - stored["year"]) == {2017}
    page = baranov.write_report(results).read_text(encoding="utf-8")
    for words in ("2020 to 2027", "From 2020 to 2022, recruitment is multiplied by 0.1", "uniform"):
        assert words in page
    assert results.trajectories("recruits")["recruits"].shape == (3, 4, 10)


def test_models_may_have_different_calendars_or_none():
    years = run(on("herring") | {"model": ["scup", "summer-flounder", "herring"]}).trajectories()
    assert years["calendar_year"][:, 0].fillna(0).values.tolist() == [2015, 2018, 0]


@pytest.mark.parametrize(
    ("setting", "column", "values"),
    [
        ("model.changes.recruitment.factor=0.2,0.5", "changes.recruitment.factor", {0.2, 0.5}),
        ("hidden m.changes.2.end=2021:2023:2", "changes.recruitment.end", {2021, 2023}),
        ("model.changes.reporting.factor=0.7,1", "changes.reporting.factor", {0.7, 1}),
        (
            "hidden m.draws.steepness.uniform.2=0.7,0.8",
            "draws.steepness.uniform",
            {"[0.6, 0.7]", "[0.6, 0.8]"},
        ),
    ],
)
def test_nested_values_can_be_set(study, setting, column, values):
    cells = run(study, set=setting, replicates=1).cells()
    assert set(cells[f"model.{column}"].dropna()) == values
    assert (cells["model"] == "base").sum() == (2 if "reporting" in setting else 1)


def test_a_sweep_inside_a_component_has_a_column_too():
    experiment = on("two-sector", {"use": "p-star", "cv": {"each": [0.6, 1]}}, years=2)
    assert list(run(experiment).cells()["rule.abc.cv"]) == [0.6, 1]


def test_a_nested_value_can_be_tuned():
    experiment = on("plain", "constant-catch", years=1, changes=[{"what": "uptake", "factor": 1}])
    found = baranov.tune(
        experiment,
        vary="model.changes.uptake.factor",
        between=(0.5, 2),
        target="yield_over_msy=1.3",
    )
    assert found.value == pytest.approx(1.3, abs=0.01)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (
            "model.changes.1.start=2010",
            ["hidden M", "entry 1 (natural_mortality)", "2018 or later", "assessed"],
        ),
        ("model.changes.2.end=2040", ["entry 2 (recruitment)", "2027", "raise `years`"]),
        ("model.changes.2.end=2019", ["entry 2 (recruitment)", "before `start`"]),
        ("model.changes.2.factor=-1", ["entry 2 (recruitment)", "at least 0"]),
        ("model.changes.2.ages=1,2", ["entry 2 (recruitment)", "remove `ages`"]),
        ("model.changes.1.ages=1,20", ["entry 1", "0 to 7"]),
        ("model.changes.1.strat=3", ["entry 1", "Did you mean 'start'"]),
        ("model.changes.recruitmnet.factor=2", ["Did you mean 'recruitment'"]),
        ("model.changes.7.factor=2", ["unknown entry '7'"]),
        (
            "model.changes.catchability={what='catchability', factor=2, survey='x'}",
            ["no survey 'x'"],
        ),
        ("model.draws.stepness.uniform=0.5,0.6", ["draws", "Did you mean 'steepness'"]),
        ("model.draws.steepness.uniform=1.5,2", ["steepness", "limits"]),
        ("model.draws.steepness.uniform=0.9,0.6", ["steepness", "[lowest, highest]"]),
        ("model.draws.sample_size.uniform=10,20", ["numeric parameter 'sample_size'"]),
        ("model.past_f=[[-9, 1], [0, 2]]", ["past_f", "not simulated"]),
        ("window=[2017, 2027]", ["window", "2018 to 2027"]),
        ("base.first_year=2000", ["start in different years"]),
        ("model=herring", ["window", "`first_year`"]),
    ],
)
def test_a_mistake_names_the_entry_and_the_remedy(study, setting, words):
    message = refusal("check", study, "--set", setting)
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("steepness,depth\n0.7,1\n", ["column 'depth'", "remove it"]),
        ("steepness\n0.7\n1.2\n", ["line 3", "above"]),
    ],
)
def test_a_wrong_table_of_draws_is_refused(study, tmp_path, text, words):
    (tmp_path / "draws.csv").write_text(text)
    message = refusal("check", study, "--set", f"model.draws={tmp_path / 'draws.csv'}")
    assert [word for word in words if word not in message] == []


def test_a_change_may_start_in_a_simulated_past_but_not_before_it():
    early = [{"what": "natural_mortality", "factor": 1.5, "start": -30}]
    with pytest.raises(baranov.InputError, match="-29 or later"):
        baranov.check(on("herring", changes=early))


@pytest.mark.parametrize("name", ["changes", "draws", "start_cv"])
def test_a_model_without_ages_refuses_them_by_name(name):
    assert f"'{name}'" in refusal(
        "check", "--model", "mass-balance", "--rule", "p-star", "--set", f"model.{name}=1"
    )

"""The experiment that `import --out` writes."""

import re
import tomllib

import pytest

import baranov
from baranov.interfaces.driver import driver
from baranov_stockfile import editable
from tests.support import ROOT, command, run, series, shared

VALUES = ROOT / "tests/product/stock.toml"


def written(folder, file, **settings):
    model = baranov.create_model({"use": "stock-file", "path": file, **settings})
    return editable.write(model, folder, overwrite=False)[-1]


def content(file):
    return tomllib.loads(file.read_text(encoding="utf-8"))


def rule(file, label):
    return next(each for each in content(file)["rule"] if each["label"] == label)


@pytest.fixture(scope="module")
def flounder(tmp_path_factory):
    table = shared("data", "stocks", "summer_flounder.csv")
    file = written(tmp_path_factory.mktemp("flounder"), table)
    results = run(file, replicates=40)
    return file, results, results.summary().pivot(index=["model", "rule"], columns="metric")["mean"]


def test_it_is_short_and_recommends_nothing(flounder):
    file, results, means = flounder
    lines = file.read_text(encoding="utf-8").splitlines()
    assert len(lines) < 100
    assert max(map(len, lines)) <= 100
    assert "objectives" not in content(file)
    assert means.shape == (4 * 5, 8)
    assert results.manifest["first_years"] == [2018] * 4
    assert {tuple(m["window"]) for m in results.manifest["metrics"]} == {(1, 5), (21, 30), (1, 30)}
    assert all("teepness" in warning for warning in results.manifest["warnings"])


@pytest.mark.parametrize("scenario", ["poor recruitment", "hidden M", "retrospective bias"])
def test_each_bad_scenario_hurts_under_every_rule(flounder, scenario):
    base, bad = (flounder[2].loc[name] for name in ("base", scenario))
    assert (bad["ssb_long_term"] < 0.9 * base["ssb_long_term"]).all()
    assert bad["overfished_long_term"].mean() > base["overfished_long_term"].mean() + 0.05


def test_the_rules_do_what_their_labels_say(flounder):
    base = flounder[2].loc["base"]
    assert base.loc["F_MSY", "ssb_long_term"] == pytest.approx(1, abs=0.1)
    assert base.loc["F_MSY", "p_overfishing"] == pytest.approx(0.5, abs=0.1)
    assert base.loc[["ramp", "75% of F_MSY", "F_MSY"], "p_overfishing"].is_monotonic_increasing
    assert base.loc["survey index", "overfished_long_term"] < 0.1
    # The 66th SAW's F of 2015 to 2017, at the most fished age.
    assert rule(flounder[0], "recent F")["f"] == pytest.approx(0.39, abs=0.005)


@pytest.mark.parametrize(
    ("name", "offered"), [("asap3/fluke.rdat", "fleets"), ("sam/nscod.Rdata", "recruitment")]
)
def test_the_lines_that_are_switched_off_work(tmp_path, name, offered):
    file = written(tmp_path, shared("peer-files", name))
    text, off = file.read_text(encoding="utf-8"), re.compile(r"^# (\w+) = ", re.M)
    assert off.findall(text) == ["objectives", offered]
    assert ("SSB_MSY at 12 times the largest" in text) == (offered == "recruitment")
    file.write_text(off.sub(r"\1 = ", text), encoding="utf-8")
    assert command("check", file).status == 0


@pytest.mark.parametrize(
    ("parts", "base", "lag"),
    [
        (("asap3", "fluke.rdat"), {"start_cv": 0.2, "spr_target": 0.4}, 1),
        (("asap3", "butterfish.rdat"), {"start_cv": 0.2, "spr_target": 0.5}, 0),
        (("ss3", "simple_small", "Report.sso"), {"start_from": "file"}, 1),
        (("sam", "nscod.Rdata"), {"start_from": "file", "survival_sd": 0.11}, 1),
        (("wham", "snemayt_old.RData"), {"start_cv": 0.2}, 1),
        (("flr", "ple4.RData"), {"start_cv": 0.2}, 1),
        (("agepro", "Example3.INP"), {"start_from": "file"}, 0),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_it_is_fitted_to_each_kind_of_file(tmp_path, parts, base, lag):
    file = written(tmp_path, shared("peer-files", *parts))
    keys = {"start_cv", "start_from", "spr_target", "survival_sd"}
    found = {key: value for key, value in content(file)["model"][0].items() if key in keys}
    assert found == pytest.approx(base, abs=0.005)
    assert content(file)["assessment"][0]["data_lag"] == lag
    assert (run(file, years=2, replicates=2).summary("ssb_long_term")["mean"] > 0).all()


def test_a_shorter_run_shortens_the_short_term(tmp_path):
    results = run(written(tmp_path, VALUES), years=3, replicates=2)
    assert {tuple(metric["window"]) for metric in results.manifest["metrics"]} == {(1, 3)}


def test_the_recent_f_counts_fleets_outside_the_quota_as_the_model_does(tmp_path):
    report = shared("peer-files", "ss3", "vermilion", "Report.sso")
    model = baranov.create_model({"use": "stock-file", "path": report})
    recent = rule(written(tmp_path, report), "recent F")
    experiment = {"model": model, "assessment": "perfect", "rule": recent, "metrics": ["yield"]}
    (anglers,) = series(experiment, "rec_f", years=1, replicates=1)
    assert anglers.item() == pytest.approx(0.102, rel=0.1)  # The file's mean of 2015 to 2017.


def test_what_the_user_set_holds_in_every_scenario(tmp_path):
    own = {"what": "weight", "factor": 0.9}
    settings = {"changes": [own], "start_cv": 0.4, "first_year": 2031}
    base, *others = content(written(tmp_path, VALUES, **settings))["model"]
    assert (base["start_cv"], base["first_year"]) == (0.4, 2031)
    assert [(each["changes"][0], each["changes"][1]["start"]) for each in others] == [
        (own, 2031)
    ] * 3


@pytest.mark.parametrize("past_f", [None, [[-9, 1.5]], [[-9, 0.5, "f_crash"]]])
def test_with_no_history_the_recent_f_is_that_of_the_simulated_past(tmp_path, past_f):
    stock = tmp_path / "hake.toml"
    stock.write_text("M = 0.3\nlinf = 80\nk = 0.2\nl50 = 40\nsl50 = 25\nh = 0.6", encoding="utf-8")
    file = written(tmp_path / "out", stock, past_f=past_f)
    driving = driver(baranov.create_model({"use": "stock-file", "path": stock, "past_f": past_f}))
    last = driving.start(driving.run(1, 1, range(1))).past(0)["f"]
    assert rule(file, "recent F")["f"] == pytest.approx(last.item(), rel=0.005)


def test_a_folder_from_the_first_release_can_be_overwritten(tmp_path):
    old = "# Two harvest rules on an imported stock. Change anything, then: ...\nyears = 30\n"
    (tmp_path / "experiment.toml").write_text(old, encoding="utf-8")
    assert command("import", VALUES, "--out", tmp_path, "--overwrite").status == 0
    assert len(content(tmp_path / "experiment.toml")["rule"]) == 5

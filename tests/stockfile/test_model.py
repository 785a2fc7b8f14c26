"""The imported stock in the closed loop, and the command that shows it."""

import pickle
import tomllib

import numpy as np
import pytest

import baranov
from baranov.formats import read_stock
from baranov.testing import check_component
from tests.stockfile.samples import ASAP, SYNTHESIS, VALUES, model, saved, simulated
from tests.support import ROOT, command, run, shared

REAL = [("asap3", name) for name in ASAP] + [("ss3", name, "Report.sso") for name in SYNTHESIS]


def experiment(file, rule, years=10, replicates=4, assessment="perfect", **parameters):
    return {
        "years": years,
        "replicates": replicates,
        "metrics": ["yield"],
        "model": {"use": "stock-file", "path": str(file), **parameters},
        "assessment": assessment,
        "rule": rule,
    }


def started(made, years=3, replicates=2):
    size = baranov.Run(
        years=years, seed=1, replicates=range(replicates), past_years=made.past_years
    )
    return made.start(size)


@pytest.mark.parametrize("parts", REAL, ids=lambda parts: parts[1])
def test_real_stocks_run_on_from_their_last_year(parts):
    file = shared("peer-files", *parts)
    results = run(experiment(file, ["p-star", "hockey-stick"], assessment="lognormal-error"))
    summary = results.summary()
    assert list(summary["n"]) == [4, 4]
    assert summary["min"].iloc[1] > 0  # P* may close a stock that is below a tenth of SSB_MSY.
    stock, simulation = read_stock(file), started(model(file))
    for year in (-5, 0):
        past = simulation.past(year)
        assert past["spawning_biomass"] == pytest.approx(
            stock.stated.spawning_biomass[year - 1], 2e-5
        )
        assert past["catch"] == pytest.approx(stock.catch[year - 1])
    left = stock.numbers[-1] * np.exp(-stock.natural_mortality[-1] - stock.fishing_mortality[-1])
    numbers = simulation.stock.at_age.over_sexes(simulation.numbers)
    assert numbers[1:, 0] == pytest.approx([*left[:-2], left[-2:].sum()])


@pytest.mark.parametrize("curve", ["beverton-holt", "ricker"])
@pytest.mark.parametrize("content", [simulated(), VALUES], ids=["table", "values"])
def test_fishing_at_f_msy_settles_at_msy(tmp_path, content, curve):
    file, settings = saved(tmp_path, content, "stock"), {"recruitment": curve, "recruitment_sd": 0}
    paths = run(experiment(file, "constant-f", years=150, **settings)).trajectories()
    points = baranov.reference_points("stock-file", set={"path": file, **settings})
    assert paths["catch"].values[0, 0, -1] == pytest.approx(points["msy"], rel=1e-4)
    assert paths["spawning_biomass"].values[0, 0, -1] == pytest.approx(points["ssb_msy"], rel=1e-4)


@pytest.mark.parametrize("content", [simulated(), VALUES], ids=["table", "values"])
def test_it_keeps_the_contract(tmp_path, content):
    check_component("stock-file", path=saved(tmp_path, content, "stock"))


def test_a_stock_with_no_history_starts_where_it_is_told(tmp_path):
    file = saved(tmp_path, VALUES + "start_depletion = 0.25", "cod.toml")
    for parameters, expected in (({}, 30_000), ({"start_depletion": 0.5}, 60_000)):
        past = started(model(file, **parameters)).past(0)
        assert past["spawning_biomass"] == pytest.approx(expected)


def test_recruitment_goes_on_from_the_last_deviation(tmp_path):
    made = model(saved(tmp_path, simulated()), recruitment_sd=0.5, recruitment_autocorrelation=0.8)
    stock, curve = made.imported.assessed, made.imported.productivity.recruitment
    last = np.log(stock.numbers[-1, 0] / curve.expected(stock.spawning_biomass[-2]))[0]
    recruits = started(made, replicates=3000).numbers[0]
    first = np.log(recruits / curve.expected(stock.spawning_biomass[-1]))
    assert first.mean() == pytest.approx(0.8 * (last + 0.125) - 0.125, abs=0.02)
    assert first.std() == pytest.approx(0.5 * np.sqrt(1 - 0.8**2), abs=0.02)


def test_resampled_recruits_are_those_of_the_chosen_years(tmp_path):
    file = saved(tmp_path, simulated())
    made = model(file, recruitment="resampled", recruitment_years=[2005, 2008])
    drawn = np.unique(started(made, replicates=100).numbers[0])
    assert drawn == pytest.approx(sorted(read_stock(file).numbers[15:19, 0]))
    assert "F40%, since resampled" in " ".join(made.assumptions)


def test_catch_at_age_finds_the_stock_from_good_data(tmp_path):
    good = {"survey_sd": 0.02, "catch_sd": 0.02, "sample_size": 5000}
    design = experiment(saved(tmp_path, simulated()), "p-star", 4, 4, "catch-at-age", **good)
    bias, failed = run(design | {"metrics": ["assessment_bias", "p_fit_failed"]}).summary()["mean"]
    assert (abs(bias) < 0.1, failed) == (True, 0)


@pytest.mark.parametrize("years", [1, 2, 3])
def test_a_short_history_is_enough(tmp_path, years):
    file = saved(tmp_path, simulated(years))
    assert (run(experiment(file, "p-star", years=2)).summary()["min"] > 0).all()
    assert "so few years" in model(file).warnings[0]
    assert model(file).imported.variation.sd == 0.6


def test_a_model_carries_its_data_and_sees_a_changed_file(tmp_path):
    file = saved(tmp_path, simulated())
    made = model(file)
    assert read_stock(file) is read_stock(file)
    assert model(saved(tmp_path, simulated(years=20))).past_years == 20
    file.unlink()
    copy = pickle.loads(pickle.dumps(made))
    assert (started(copy).numbers == started(made).numbers).all()


@pytest.mark.parametrize("parts", [REAL[2], REAL[4], REAL[6]], ids=lambda parts: parts[1])
def test_the_editable_files_give_the_same_stock(tmp_path, parts):
    file = shared("peer-files", *parts)
    first = command("import", file, "--out", tmp_path, "--format", "json").json()
    again = command("import", tmp_path / "stock.csv", "--format", "json").json()
    for key in ("years", "ssb", "recruits", "catch"):
        assert again[key] == pytest.approx(first[key], rel=1e-6)
    size = {"years": 5, "replicates": 3, "set": {"metrics": ["yield"]}}
    written = tomllib.loads((tmp_path / "experiment.toml").read_text(encoding="utf-8"))
    base = {key: value for key, value in written["model"][0].items() if key != "statement"}
    edited = run(tmp_path / "experiment.toml", **size).summary(where="model=base")
    direct = run(written | {"model": base | {"path": file}}, **size).summary()
    assert list(edited["mean"]) == pytest.approx(list(direct["mean"]), rel=1e-4)
    assert (tmp_path / "diagnostics.png").read_bytes().startswith(b"\x89PNG")


def test_import_tells_what_it_assumed_and_keeps_edits(tmp_path):
    file = saved(tmp_path, simulated(steepness=1.0), "cod.csv")
    reply = command("import", file)
    assert "years 1990-2019, ages 1-4+" in reply.out
    assert "Spawning is on 1 January" in reply.out
    assert "Steepness is not identified" in reply.err
    assert len(command("import", file, "--format", "csv").rows()) == 30
    edited = saved(tmp_path, "my edits")
    reply = command("import", file, "--out", tmp_path)
    assert (reply.status, "--overwrite" in reply.err, edited.read_text()) == (2, True, "my edits")


def test_overwrite_replaces_an_earlier_import_and_nothing_else(tmp_path):
    line = ["import", ROOT / "tests/product/stock.toml", "--out", tmp_path, "--overwrite"]
    assert [command(*line).status for _ in range(2)] == [0, 0]
    (tmp_path / "experiment.toml").write_text("years = 3")
    assert "not from an earlier import" in command(*line).err
    assert (tmp_path / "experiment.toml").read_text() == "years = 3"


def test_an_unknown_kind_of_file_is_told_the_known_ones(tmp_path):
    reply = command("import", saved(tmp_path, b"\x89PNG\r\n\x1a\n\x00\x00", "fit.png"))
    assert (reply.status, "ASAP3 output (.rdat)" in reply.err) == (2, True)

"""Sweeping the parameters of predators and markets."""

import pytest
from numpy.testing import assert_array_equal

import baranov
from tests.support import command, run, series, small, stored

METRICS = ["yield", "tern_abundance", "predation_deaths", "net_revenue"]
TERN = {"use": "tern", "acts": True, "recruitment_sd": 0.2}
SWEPT = small(
    model={"use": "herring", "growth": {"each": ["slow", "fast"]}},
    rule={"use": "hockey-stick", "max_f": {"each": [0.5, 1]}},
    predator=["tuna", TERN | {"predation_share": {"each": [0.01, 0.1]}}],
    economics={"use": "herring-bait-market", "acts": {"each": [False, True]}, "capacity": 30_000},
    metrics=METRICS,
)


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept") / "results"
    return run(SWEPT, folder), folder


def test_each_cell_is_what_its_settings_give_alone(swept):
    cells, summary = swept[0].cells(), swept[0].summary()
    columns = ["model.growth", "predator.tern.predation_share", "economics.acts", "rule.max_f"]
    assert swept[0].manifest["columns"][3:] == columns
    assert len(cells.drop_duplicates(columns)) == len(cells) == 16
    for cell in (3, 6, 13):
        values = {name: cells[name].tolist()[cell] for name in columns}
        alone = run(SWEPT, set=values).summary()
        assert_array_equal(alone["mean"], summary["mean"][4 * cell : 4 * cell + 4])


def test_a_folder_compares_and_simulates_again_by_these_columns(swept):
    rows = command("show", swept[1], "--baseline", "economics.acts=false", "--format", "csv").rows()
    yields = [row for row in rows if row["metric"] == "yield"]
    assert [float(row["mean"]) < 0 for row in yields] == [False, False, True, True] * 4
    again = baranov.open_results(swept[1])
    eaten = again.trajectories(signals=["tern_consumption"], where="tern.predation_share=0.1")
    assert eaten["tern_consumption"].min() > 10_000
    assert command("report", swept[1]).status == 0


def test_one_predators_column_needs_no_label_and_set_sweeps_it():
    results = run(
        small(predator="tern", metrics=METRICS[:3]), set={"predator.delay": {"each": [1, 2]}}
    )
    assert results.cells()["predator.delay"].tolist() == [1, 2]


def test_the_results_are_the_same_bits_on_two_workers(swept, tmp_path):
    run(SWEPT, tmp_path / "two", workers=2)
    assert stored(tmp_path / "two") == stored(swept[1])


def test_a_setting_that_needs_a_missing_signal_is_refused():
    tuna = {"use": "tuna", "growth_link": {"each": [1, 1.1]}}
    with pytest.raises(baranov.InputError, match="predator 'tuna' needs the signal"):
        run(small(model="mass-balance", rule="constant-catch", predator=tuna))


def test_a_number_inside_the_fleets_of_a_market_is_swept():
    words = ["--model", "herring", "--rule", "constant-catch", "--economics", "herring-bait-market"]
    words += ["--set", "economics.fleets.trawl.cost_per_day=2900,5800", "--metric", "net_revenue"]
    words += ["--years", 1, "--replicates", 1, "--workers", 1, "--format", "csv"]
    cheap, dear = command("run", *words).rows()
    assert dear["economics.fleets.trawl.cost_per_day"] == "5800"
    catch = baranov.create("constant-catch").catch * 66_061
    assert float(cheap["mean"]) - float(dear["mean"]) == pytest.approx(35 * catch, rel=0.1)


@pytest.mark.parametrize(
    "predator", [TERN | {"prey_ages": [1, 2]}, {"use": "food-web", "acts": True}], ids=str
)
def test_models_that_share_a_pass_do_not_share_their_predators_or_markets(predator):
    experiment = small(
        model={"use": "herring", "natural_mortality": {"each": [0.7, 0.8, 0.9]}},
        assessment={"use": "lognormal-error", "bias": {"each": [0, 0.5]}},
        rule={"use": "hockey-stick", "max_f": {"each": [0.5, 1]}},
        predator=predator,
        economics={"use": "herring-bait-market", "acts": True, "cost_per_tonne": 200},
        replicates=3,
    )
    signals = ("catch", "predation_deaths", "unprofitable_quota", "net_revenue")
    last = {"model.natural_mortality": 0.9, "assessment.bias": 0.5, "rule.max_f": 1}
    together, alone = series(experiment, *signals), series(experiment, *signals, set=last)
    assert_array_equal([each[-1] for each in together], [each[0] for each in alone])

import tomllib

import attrs
import pytest
import tomli_w

import baranov
from tests.support import command, refusal, run, small

FILE = """\
# Año
years = 12
replicates = 4
window = [5, 12]
metrics = ["yield_over_msy", { use = "ssb", label = "early", window = [1, 1] }]

[[model]]
use = "herring"
productivity = { each = ["low", "high"] }

[[assessment]]
use = "lognormal-error"

[[rule]]
use = "hockey-stick"
label = "três"
max_f = { from = 0.1, to = 0.3, step = 0.1 }
lower = { each = [0, 0.1, 0.5] }
upper = { each = [0.3, 0.5, 1] }
interval = 3
skip_invalid = true
exclude = [{ lower = 0.5, upper = 1 }]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "mine.toml").write_text(FILE, encoding="utf-8")
    return tmp_path / "mine.toml"


def test_sweeps_multiply_and_dropped_settings_are_counted(file):
    forecast = baranov.check(file)
    assert (forecast.cells, forecast.skipped, forecast.excluded) == (2 * 3 * 7, 3, 3)
    summary = run(file).summary()
    assert list(summary.columns) == [
        *(
            "model",
            "assessment",
            "rule",
            "model.productivity",
            "rule.max_f",
            "rule.lower",
            "rule.upper",
        ),
        *("metric", "mean", "se", "min", "q05", "q25", "median", "q75", "q95", "max", "n"),
    ]
    assert list(summary["rule.max_f"].unique()) == [0.1, 0.2, 0.3]
    assert summary[summary["metric"] == "early"]["mean"].iloc[0] == pytest.approx(0.4 * 845_176)


def test_each_swept_cell_equals_that_setting_run_alone():
    sweep = {
        "max_f": {"each": [0.5, 1]},
        "interval": {"each": [3, 1]},
        "max_change": {"each": ["none", 0.1]},
    }
    results = run(small(rule={"use": "hockey-stick", **sweep}))
    for cell in results.cells().to_dict("records"):
        alone = {name: cell[f"rule.{name}"] for name in sweep}
        alone["max_change"] = 0.1 if alone["max_change"] == 0.1 else None
        expected = run(small(rule={"use": "hockey-stick", **alone})).summary()["mean"]
        assert list(results.summary(where={"cell": cell["cell"]})["mean"]) == list(expected)


def test_flags_alone_give_the_same_as_a_file(tmp_path):
    rule = {"use": "hockey-stick", "max_f": {"from": 0.4, "to": 0.8, "step": 0.2}}
    model = {"use": "herring", "growth": {"each": ["slow", "fast"]}, "committed_catch": [5, 6]}
    (tmp_path / "e.toml").write_text(tomli_w.dumps(small(rule=rule, model=model, window=[3, 9])))
    flags = (
        "--model herring --assessment lognormal-error --rule hockey-stick --years 12 --replicates 6"
    )
    flags += " --metric yield,ssb --metric p_overfished --set rule.max_f=0.4:0.8:0.2 --window 3 9"
    flags += " --set model.growth=slow,fast --set model.committed_catch=5,6"
    rows = command("run", *flags.split(), "--format", "csv").rows()
    assert len(rows) == 18
    assert rows == command("run", tmp_path / "e.toml", "--format", "csv").rows()


def test_set_reaches_one_rule_by_its_label_or_all_that_have_the_parameter():
    def max_f(key):
        cells = run("demo", years=2, set={key: 0.3, "conditional.max_f": 9}).cells()
        return list(cells["rule.max_f"].fillna(-1))

    assert max_f("forage-first.max_f") == [0.9, 0.8, 0.3, -1, 9]
    assert max_f("rule.max_f") == [0.3, 0.3, 0.3, -1, 9]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: (
            text.replace("[[model]]", "[Model]")
            .replace("max_f", "Max_F")
            .replace('"low"', '"LOW"')
            .encode()
        ),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(file, save):
    clean = run(file, years=12).summary()
    file.write_bytes(save(FILE))
    assert run(file).summary().equals(clean)


def test_the_stored_experiment_gives_the_same_results_again(file):
    first = run(file)
    assert run(first.manifest["experiment"]).summary().equals(first.summary())


def test_with_no_metrics_all_that_fit_are_computed():
    experiment = small(predator="tern")
    del experiment["metrics"]
    metrics = baranov.check(experiment).metrics
    assert {"yield", "tern_status"} <= set(metrics)
    assert "tuna_weight" not in metrics


def test_init_prints_a_file_that_runs(tmp_path):
    text = command("init", "demo").out
    (tmp_path / "copy.toml").write_text(text)
    assert baranov.check(tmp_path / "copy.toml").cells == len(tomllib.loads(text)["rule"])


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("replicates", "replicate", "unknown key 'replicate'. Did you mean 'replicates'?"),
        ("max_f", "maxf", "rule 1 (três): unknown parameter 'maxf'. Did you mean 'max_f'?"),
        ('"herring"', '"hering"', "Did you mean 'herring'?"),
        ('"herring"', '"tuna"', "is of the kind 'predator'"),
        ('"high"', '"hihg"', "Did you mean 'high'?"),
        ("yield_over_msy", "yeild_over_msy", "Did you mean 'yield_over_msy'?"),
        ("interval = 3", "years = 20", "belongs at the top of the file"),
        ("interval = 3", "interval = 0", "interval must be a whole number, at least 1, not 0"),
        ("interval = 3", "interval = 2.5", "must be a whole number"),
        ("interval = 3", "interval = true", "must be a whole number"),
        ("interval = 3", 'interval = "3"', "without quotes"),
        ("interval = 3", "interval = [1, 3]", "write { each = [1, 3] }"),
        ("interval = 3", "max_change = nan", "must be a number"),
        ("interval = 3", "max_change = 0,15", "line 20"),
        ("skip_invalid = true", "", "cannot be above upper (0.3). To drop such settings"),
        ("step = 0.1", "step = -0.1", "does not lead from"),
        ("step = 0.1", "step = 1e-12", "the limit of 2,000,000 cells"),
        ("step = 0.1", "step = 1e-6", "3,600,018 cells, and the limit is 2,000,000"),
        ("step = 0.1", "by = 0.1", "unknown key 'by'"),
        ("[0, 0.1, 0.5]", "[]", "at least one value"),
        ("{ lower = 0.5", "{ lowr = 0.5", "exclude: unknown parameter 'lowr'"),
        ("[5, 12]", "[5, 13]", "must run forwards and lie within years 1 to 12"),
        ("[5, 12]", "[0, 12]", "within years 1 to 12"),
        ("[1, 1]", "[7, 6]", "metric 2 (early): window"),
        ("years = 12", "years = 0", "years must be a whole number"),
        ('label = "early"', 'label = "yield_over_msy"', "listed twice"),
        ('"ssb"', '"tern_status"', "It is provided by predator 'tern'"),
        ('"ssb"', '"median"', "needs a value for signal"),
        ('"lognormal-error"', '"perfect"\ndata_lag = 30', "leaves no data for the first advice"),
        (
            "[[rule]]",
            '[[predator]]\nuse = "tern"\n[[predator]]\nuse = "tern"\n[[rule]]',
            "both provide",
        ),
    ],
)
def test_a_mistake_gets_one_message_before_anything_runs(file, old, new, expected):
    assert old in FILE
    file.write_text(FILE.replace(old, new), encoding="utf-8")
    message = refusal("run", file, "--out", file.parent / "out")
    assert expected in message
    assert "mine.toml" in message
    assert not (file.parent / "out").exists()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("run missing.toml", "there is no experiment file 'missing.toml'"),
        ("run dmeo", "Did you mean 'demo'?"),
        ("run", "name an experiment"),
        ("run --model herring", "there is no rule"),
        ("run demo --set max_f=1", "as in model.max_f or rule.max_f"),
        ("run demo --set rule.catch=50000", "catch (x MSY) must be"),
        ("refpoints herring --set model.growth=fast,slow", "cannot be swept"),
        ("run demo --set rule.max_f", "write KEY=VALUE"),
        ("run demo --set rule.maxf=1", "Did you mean 'max_f'?"),
        ("run demo --set rul.max_f=1", "Did you mean 'rule'?"),
        ("run demo --set rule.max_f=__import__('os')", "max_f (x F_MSY) must be a number"),
        ("run demo --workers 0", "at least 1"),
        ("run demo --registry missing.toml", "there is no file"),
        ("run herring --years 50", "--window 1 50"),
        ("check herring --replicates 1000000", "past the limit"),
        ("describe hockystick", "Did you mean 'hockey-stick'?"),
        ("list ruls", "Did you mean 'rule'?"),
        ("refpoints herring --set model.growth=quick", "Choose from: fast, slow"),
        ("show nowhere", "there is no such folder"),
    ],
)
def test_a_mistake_on_the_command_line_gets_one_message(words, expected):
    assert expected in refusal(*words.split())


def test_a_rule_cannot_ask_for_the_truth():
    @attrs.frozen
    class Cheat(baranov.Rule):
        needs = ("spawning_biomass",)

        def advise(self, estimate, situation):
            raise AssertionError

    with pytest.raises(baranov.InputError, match="the truth, which a rule never sees"):
        baranov.check(small(rule=Cheat))


def test_a_label_may_hold_a_dot_and_set_may_be_text():
    rules = [{"use": "hockey-stick", "label": label} for label in ("F 0.75", "F 0")]
    cells = run(small(rule=rules), set="F 0.75.max_f=0.2").cells()
    assert list(cells["rule.max_f"]) == [0.2, 1]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"rule": {"use": "hockey-stick", "max_change": 15}}, "15% is 0.15"),
        ({"rule": "constant-f", "assessment": ["perfect", "lognormal-error"]}, "change nothing"),
    ],
)
def test_a_likely_slip_gets_a_warning(changes, expected):
    assert expected in baranov.check(small(**changes)).warnings[0]
    assert baranov.check(small()).warnings == []

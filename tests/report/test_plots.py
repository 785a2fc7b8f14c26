import warnings

import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import baranov
from baranov import figures
from baranov.report.plots import KINDS
from tests.support import Broken, command, refusal, run, small

LABELS = ["$x^$ <b>", "_second"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rules = [
        {"use": "hockey-stick", "label": name, "max_f": f}
        for name, f in zip(LABELS, (0.5, 1), strict=True)
    ]
    model = {"use": "herring", "growth": {"each": ["slow", "fast"]}}
    return run(small(rule=rules, model=model), tmp_path_factory.mktemp("plots"))


@pytest.mark.parametrize("kind", KINDS)
def test_each_plot_is_drawn_and_labels_stay_text(results, kind, tmp_path):
    assert command("plot", results.folder, kind, "--out", tmp_path / "p.svg").status == 0
    drawn = (tmp_path / "p.svg").read_text()
    assert "$x^$ &lt;b&gt;" in drawn
    assert "_second" in drawn


@pytest.mark.parametrize(("name", "start"), [("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF")])
def test_the_format_follows_the_files_name(results, tmp_path, name, start):
    assert command("plot", results.folder, "tradeoff", "--out", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert ".png, .svg or .pdf" in refusal(
        "plot", results.folder, "fan", "--out", tmp_path / "p.doc"
    )


def test_the_tradeoff_plot_places_each_rule_at_its_means(results):
    figure = baranov.plot(results, "tradeoff", metrics=["ssb", "yield"], where="growth=fast")
    assert isinstance(figure, Figure)
    drawn = [points.get_offsets()[0] for points in figure.axes[0].collections[:2]]
    assert_allclose(
        drawn, results.summary(["ssb", "yield"], "growth=fast")["mean"].to_numpy().reshape(2, 2)
    )


def test_the_fan_chart_draws_the_median_of_the_chosen_model(results):
    figure = baranov.plot(results, "fan", signals="recruits", where="growth=fast")
    expected = results.trajectories("recruits", "cell=3")["recruits"].median("replicate")[0]
    assert_allclose(figure.axes[1].lines[3].get_ydata(), expected)


def test_the_kobe_plots_shares_are_the_metrics(results):
    texts = [text.get_text() for text in baranov.plot(results, "kobe").axes[1].texts]
    low_over, low, over, _ = (float(text.rstrip("%")) / 100 for text in texts)
    metrics = ["p_below_ssb_msy", "p_overfishing"]
    expected = run(results.manifest["experiment"], set={"metrics": metrics}).summary(where="cell=1")
    assert_allclose([low_over + low, low_over + over], expected["mean"], atol=0.011)


@pytest.mark.parametrize("rules", [60, 600])
def test_many_rules_with_long_names_are_drawn_with_a_key(rules):
    rule = {"use": "hockey-stick", "label": "a long label " * 4}
    results = run(
        small(
            rule=[rule | {"max_f": {"from": 0.002, "to": rules / 500, "step": 0.002}}, "constant-f"]
        )
    )
    assert len(baranov.plot(results, "tradeoff").axes[0].collections[0].get_offsets()) == rules
    for kind in ("fan", "kobe", "rules", "quartiles", "differences"):
        assert "Rule A: a long label" in baranov.plot(results, kind).texts[-1].get_text()


def test_a_folder_will_do_and_a_wrong_signal_is_named(results):
    with pytest.raises(baranov.InputError, match="a metric; its signal is 'spawning_biomass'"):
        baranov.plot(results.folder, "fan", signals="ssb")


def test_letters_that_the_usual_font_lacks_come_from_another(caplog, tmp_path):
    """matplotlib brings STIX, which has this hiragana."""
    results = run(small(rule={"use": "constant-f", "label": "\N{HIRAGANA LETTER NO}"}))
    with warnings.catch_warnings(action="error", category=UserWarning):
        for kind in ("fan", "box", "tradeoff"):
            baranov.plot(results, kind, by="rule" * (kind == "box")).savefig(tmp_path / "p.png")
    assert caplog.text == ""


def test_letters_in_no_font_get_one_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "_fonts", list)
    run(small(rule={"use": "constant-f", "label": "鱈"}), tmp_path)
    with warnings.catch_warnings(action="error", category=UserWarning):
        said = command("plot", tmp_path, "fan").err
    assert said.count("No font on this computer has the letters 鱈") == 1


def test_a_metrics_window_is_in_calendar_years():
    metrics = [{"use": "mean_yield", "window": [2, 3]}, "p_overfished"]
    results = run(small(years=3, model={"use": "herring", "first_year": 2025}, metrics=metrics))
    for kind in ("tradeoff", "box", "histogram"):
        axes = baranov.plot(results, kind).axes[0]
        said = " ".join(f"{axes.get_title()} {axes.get_xlabel()}".split())
        assert "Yield (mean of the years), 2026 to 2027" in said


def test_a_rule_that_failed_is_not_in_the_safe_quadrant():
    results = baranov.run(small(years=2, rule=[Broken, "constant-f"]), workers=1)
    axes = baranov.plot(results, "kobe").axes[0]
    assert axes.get_title() == "broken (failed)"
    assert not any(text.get_text() for text in axes.texts)

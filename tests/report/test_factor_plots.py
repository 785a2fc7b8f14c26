"""Histograms, and lines in panels."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import baranov
from tests.support import command, refusal, run, small


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rule = {
        "use": "hockey-stick",
        "max_f": {"each": [0.9, 0.3, 0.5, 0.7, 1.1]},
        "upper": {"each": [0.5, 0.7, 1, 1.2]},
        "interval": {"each": [1, 3]},
    }
    model = {"use": "herring", "growth": {"each": ["slow", "fast"]}}
    return run(small(rule=rule, model=model, years=6), tmp_path_factory.mktemp("factors"))


def bars(axes):
    edges = [*(bar.get_x() for bar in axes.patches), axes.patches[-1].get_bbox().x1]
    return np.array(edges), [bar.get_height() for bar in axes.patches]


def test_a_histogram_counts_each_cells_difference_from_its_baseline(results):
    baseline = ["interval=1", "growth=slow"]
    figure = baranov.plot(results, "histogram", metrics="yield", baseline=baseline)
    names = [axes.get_ylabel().split() for axes in figure.axes]
    assert [(name[2], name[5]) for name in names] == [("1", "fast"), ("3", "slow"), ("3", "fast")]
    gaps = results.summary("yield", ["interval=3", "growth=fast"], baseline=baseline)["mean"]
    edges, heights = bars(figure.axes[2])
    assert_allclose(heights, np.histogram(gaps, edges)[0] / 20)
    assert np.abs((edges[1:] + edges[:-1]) / 2).min() == pytest.approx(0, abs=1e-6)


def test_a_histogram_of_few_cells_counts_their_replicates_by_weight(results):
    where = ["interval=1", "upper=1", "max_f=0.5"]
    figure = baranov.plot(results, "histogram", metrics="ssb", where=where, weights="growth=fast:3")
    slow, fast = results.replicates("ssb", where)["ssb"].to_numpy()
    edges, heights = bars(figure.axes[0])
    assert_allclose(heights, (np.histogram(slow, edges)[0] + 3 * np.histogram(fast, edges)[0]) / 24)


def test_lines_are_sorted_means_averaged_over_what_is_not_shown(results):
    options = {"by": "max_f", "lines": "upper", "panels": "interval", "baseline": "max_f=0.5"}
    figure = baranov.plot(results, "lines", metrics="yield", **options)
    means = results.summary("yield", ["interval=3", "upper=0.7"]).groupby("rule.max_f")["mean"]
    line, dot = figure.axes[1].lines[2:4]
    assert_allclose(line.get_xydata(), means.mean().reset_index())
    assert dot.get_ydata() == pytest.approx(means.mean()[0.5])
    assert "averaged over model.growth\n" in figure.get_suptitle()
    assert [text.get_text() for text in figure.legends[0].texts] == ["0.5", "0.7", "1", "1.2"]


def test_the_x_axis_may_combine_columns(results):
    figure = baranov.plot(results, "lines", by="interval,growth", lines=["max_f"])
    ticks = [text.get_text() for text in figure.axes[0].get_xticklabels()]
    assert ticks == ["1, slow", "1, fast", "3, slow", "3, fast"]


def test_one_cell_can_be_drawn(results, tmp_path):
    for kind in ("lines", "histogram"):
        line = ["plot", results.folder, kind, "--where", "cell=0", "--out", tmp_path / "p.svg"]
        assert command(*line).status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("lines --by max_f --lines max_f", "different columns"),
        ("lines --panels max_f,upper", "20 rows of panels"),
        ("lines --lines uper", "upper"),
        ("box --lines upper", "is for the plot 'lines'"),
        ("histogram --baseline interval=1 --where interval=1", "only the baseline"),
    ],
)
def test_what_cannot_be_drawn_is_refused(results, words, message):
    assert message in refusal("plot", results.folder, *words.split())

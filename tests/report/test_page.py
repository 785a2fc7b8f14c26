"""The report in a real browser, with no network."""

import os
import shutil

import numpy as np
import pytest

import baranov
from baranov.results.grid import pareto_front
from tests.support import run, small

HOSTILE = "</script><script>window.ran=1</script><img src=x onerror=window.ran=1> =1+1 $title"


def open_in_chromium(playwright, file):
    """The page, and a list that gathers its errors and its requests."""
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("Chromium is not on the PATH; install it, or set CHROMIUM to the program")
    browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
    page, faults = browser.new_page(offline=True, viewport={"width": 1200, "height": 900}), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda r: r.url.startswith(("data:", file.as_uri())) or faults.append(r.url))
    page.goto(file.as_uri(), timeout=120_000)
    return page, faults


@pytest.fixture(scope="module")
def results():
    swept = {
        "use": "hockey-stick",
        "max_f": {"from": 0.2, "to": 2, "step": 0.2},
        "lower": {"each": [0, 0.4]},
    }
    experiment = small(
        title=HOSTILE,
        years=30,
        assessment={"use": "lognormal-error", "label": HOSTILE, "bias": {"each": [0, 0.6]}},
        rule=[swept, {"use": "constant-catch", "label": HOSTILE}],
        metrics=["yield", "p_overfished", {"use": "ssb", "label": HOSTILE}],
    )
    return run(experiment)


@pytest.fixture(scope="module")
def opened(results):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield open_in_chromium(playwright, baranov.write_report(results))


@pytest.fixture
def page(opened):
    page, faults = opened
    page.reload()
    yield page
    assert faults == []


@pytest.fixture
def means(results):
    """(scenario, rule, metric)"""
    return results.summary()["mean"].to_numpy().reshape(2, 21, 3)


def column(page, table, place):
    return page.locator(f"#{table} tbody td:nth-child({place})").all_inner_texts()


def test_it_loads_with_its_pictures_and_labels_stay_text(page):
    assert (
        page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True] * 3
    )
    assert page.inner_text("h1") == page.title() == HOSTILE
    assert HOSTILE in page.inner_text("#legend")
    assert any(text.startswith(HOSTILE) for text in column(page, "by-metric", 1))
    assert page.evaluate("window.ran") is None


def test_axes_and_the_operating_model_change_the_plot_and_its_front(page, means):
    before = page.locator("#chart").screenshot()
    front = pareto_front(*(means.mean(axis=0)[:, :2] * [1, -1]).T)
    assert sorted(page.evaluate("shown.front")) == list(np.flatnonzero(front))
    page.select_option("#y", "2")
    page.select_option("#scenario", "1")
    front = pareto_front(means[1, :, 0], means[1, :, 2])
    assert sorted(page.evaluate("shown.front")) == list(np.flatnonzero(front))
    assert page.locator("#chart").screenshot() != before


def test_a_limit_filters_the_rules_as_select_does(page, results):
    page.click("#add-limit")
    page.fill(".limit-value", "0.1")
    for across, choice in (("every", "every"), ("average", "shown")):
        page.select_option("#across", choice)
        count = len(baranov.select(results, "p_overfished<=0.1", across=across))
        assert page.inner_text("#count").startswith(f"{count} of 21 rules")
        assert len(column(page, "by-scenario", 1)) == count < 21
    page.click(".limit button")
    assert len(column(page, "by-scenario", 1)) == 21


def test_the_decision_table_sorts_by_its_worst_case(page, means):
    page.click("#by-scenario th:has-text('Worst case') button")
    expected = [f"{value:,.0f}" for value in np.sort(means[..., 0].min(axis=0))[::-1]]
    assert column(page, "by-scenario", 5) == expected
    page.click("#by-scenario th:has-text('Worst case') button")
    assert column(page, "by-scenario", 5) == expected[::-1]


def test_pointing_at_a_rule_shows_its_settings(page):
    x, y = page.evaluate("chart.place(2)")
    page.hover("#chart", position={"x": x, "y": y})
    assert "max_f = 0.4" in page.inner_text("#tip")


def test_averages_are_weighted_and_years_have_no_comma(opened, tmp_path):
    experiment = small(
        model={"use": "herring", "first_year": 2025},
        assessment={"use": "lognormal-error", "bias": {"each": [0, 0.6, 2]}},
        metrics=[{"use": "rebuilding_year", "threshold": 0.01}, "yield"],
    )
    results = run(experiment)
    file = baranov.write_report(results, tmp_path / "r.html", weights=["bias=0:3", "bias=2:0"])
    page = opened[0].context.browser.new_page()
    page.goto(file.as_uri())
    values = np.average(results.replicates()["yield"], axis=0, weights=[3, 1, 0])
    assert page.evaluate("values(1, 'average')[0]") == pytest.approx(values.mean())
    assert page.evaluate("errors(1, 'average')[0]") == pytest.approx(values.std(ddof=1) / 6**0.5)
    assert "Weights on operating models: bias=0:3, bias=2:0" in page.inner_text("header")
    assert page.locator("#by-scenario td.key").first.inner_text() == "2025"

"""The report in a real browser, with no network."""

import os
import shutil

import numpy as np
import pytest
from scipy import stats

import baranov
from baranov.report.phrases import number
from baranov.results.grid import pareto_front
from tests.support import run, small

HOSTILE = "</script><script>window.ran=1</script><img src=x onerror=window.ran=1> =1+1 $title"
FLEETS = [{"name": "<b>trawl", "share": 0.7}, {"name": "line"}]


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
        objectives={"require": "yield>0", "maximize": HOSTILE},
        model={"use": "herring", "first_year": 2025, "fleets": FLEETS},
        assessment={"use": "lognormal-error", "label": HOSTILE, "bias": {"each": [0, 0.6]}},
        rule=[swept, {"use": "constant-catch", "label": HOSTILE}],
        metrics=["yield", "p_overfished", {"use": "ssb", "label": HOSTILE}],
    )
    return run(experiment)


@pytest.fixture(scope="module")
def opened(results):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield open_in_chromium(playwright, baranov.write_report(results))


@pytest.fixture
def page(opened):
    page, faults = opened
    page.set_viewport_size({"width": 1200, "height": 900})
    page.reload()
    yield page
    assert faults == []


@pytest.fixture
def means(results):
    """(scenario, rule, metric)"""
    return results.summary()["mean"].to_numpy().reshape(2, 21, 3)


def column(page, table, place):
    return page.locator(f"#{table} tbody tr > :nth-child({place})").all_inner_texts()


def test_it_loads_with_its_pictures_and_labels_stay_text(page):
    for picture in ("shapes", "chart", "medians", "ranges", "kobe", "catch-bars", "running"):
        assert page.locator(f"#{picture} svg svg path").count(), picture
    assert (
        page.evaluate(
            "[...document.querySelectorAll('path')].some(p => /NaN|Inf/.test(p.outerHTML))"
        )
        is False
    )
    assert page.inner_text("h1") == page.title() == HOSTILE
    for part in ("summary", "rules", "scenarios", "legend", "by-metric", "by-scenario", "glossary"):
        assert HOSTILE in page.inner_text(f"#{part}"), part
    assert "<b>trawl" in page.inner_text("#catch-key")
    assert page.evaluate("window.ran") is None


def test_axes_and_the_scenario_change_the_plot_and_its_front(page, means):
    before = page.inner_html("#chart")
    front = pareto_front(*(means.mean(axis=0)[:, :2] * [1, -1]).T)
    assert sorted(page.evaluate("shown.front")) == list(np.flatnonzero(front))
    page.select_option("#y", "2")
    page.select_option("#scenario", "1")
    front = pareto_front(means[1, :, 0], means[1, :, 2])
    assert sorted(page.evaluate("shown.front")) == list(np.flatnonzero(front))
    assert page.inner_html("#chart") != before


def test_the_table_has_each_view_and_statistic_with_the_best_darkest(page, results, means):
    medians = results.summary()["median"].to_numpy().reshape(2, 21, 3)
    for statistic, values in (("median", medians), ("mean", means)):
        page.select_option("#statistic", statistic)
        risks = {"1": values[1], "average": values.mean(axis=0), "worst": values.max(axis=0)}
        for view, risk in risks.items():
            page.select_option("#scenario", view)
            assert column(page, "by-metric", 3) == [number(v, "percent") for v in risk[:, 1]]
    cells = page.locator("#by-metric td:nth-child(3)")
    reds = cells.evaluate_all("all => all.map(cell => +cell.style.background.match(/\\d+/))")
    assert np.corrcoef(reds, risk[:, 1])[0, 1] > 0.999


def test_the_script_writes_numbers_as_the_summary_does(page):
    values = [0, 1, 0.125, 0.9996, *(10 ** np.linspace(-6, 13, 300)), *-np.geomspace(1e-5, 9, 20)]
    for form in ("amount", "ratio", "percent"):
        some = [float(v) for v in values if form != "percent" or v < 1e4]
        written = page.evaluate("([some, form]) => some.map(v => number(v, form))", [some, form])
        assert written == [number(value, form) for value in some]


def test_a_limit_filters_the_rules_as_select_does(page, results):
    page.click("#add-limit")
    page.fill(".limit-value", "10")
    for across in ("every", "average"):
        page.select_option("#across", across)
        count = len(baranov.select(results, "p_overfished<=0.1", across=across))
        assert page.inner_text("#count").startswith(f"{count} of 21 rules")
        assert len(column(page, "by-scenario", 1)) == count < 21
    page.click(".limit button")
    assert len(column(page, "by-scenario", 1)) == 21


def test_the_table_of_scenarios_sorts_by_its_worst_case(page, means):
    page.select_option("#metric", "0")
    page.click("#by-scenario th:has-text('Worst case') button")
    expected = [number(value) for value in np.sort(means[..., 0].min(axis=0))[::-1]]
    assert column(page, "by-scenario", 3) == expected
    page.click("#by-scenario th:has-text('Worst case') button")
    assert column(page, "by-scenario", 3) == expected[::-1]


def test_pointing_at_a_rule_shows_its_settings(page):
    x, y = page.evaluate("tradeoffChart.places[2]")
    page.locator("#chart svg.chart").scroll_into_view_if_needed()
    page.hover("#chart svg.chart", position={"x": x, "y": y})
    assert "max_f=0.4" in page.inner_text("#tip")


def test_any_scenario_and_rule_is_drawn_in_calendar_years(page, results):
    page.select_option("#year-scenario", "1")
    page.select_option("#year-rule", "7")
    signals = results.trajectories(["catch", "line_catch"], {"cell": 21 + 7}).mean("replicate")
    assert page.locator("#catch-table thead th").nth(2).inner_text() == "2026"
    total, _, line = column(page, "catch-table", 3)
    assert [total, line] == [number(float(signals[name][0, 1])) for name in signals]
    assert "History, not by fleet" in page.inner_text("#catch-key")
    assert page.is_visible("#past-fleets")
    said = page.text_content("#ranges")
    assert all(word in said for word in ("2000", "2050", "History", "50% of SSB_MSY", "F_MSY"))


@pytest.mark.parametrize("medium", ["phone", "paper"])
def test_nothing_is_hidden_or_cut_off(page, medium):
    cells = page.locator("#tables td").count()
    if medium == "phone":
        page.set_viewport_size({"width": 340, "height": 700})
        page.wait_for_function("document.querySelectorAll('#by-scenario table').length > 1")
    else:
        page.evaluate("window.onbeforeprint()")
    beyond = """[...document.querySelectorAll('td, th, figure, select, p, dd')].filter(part =>
        part.getBoundingClientRect().right > document.body.getBoundingClientRect().right + 1
        || (part.tagName === 'TD' && part.scrollWidth > part.clientWidth + 1)
    ).map(part => part.outerHTML)"""
    assert page.evaluate(beyond) == []
    assert page.locator("#tables td").count() == cells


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
    margin = stats.sem(values) * stats.t.ppf(0.975, 5)
    assert page.evaluate("margins(1, 'average')[0]") == pytest.approx(margin)
    assert "Weights on operating models: bias=0:3, bias=2:0" in page.inner_text("#summary")
    assert column(page, "by-metric", 2) == ["2025"]

"""Every cell of every decision table, with its edges, and tables that users write."""

import itertools
import tomllib
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baranov
from baranov import Estimate, InputError
from baranov_recreational import indicators
from baranov_recreational.measures import Measures
from baranov_recreational.review import RHL_PLACES, rhl_place
from tests.support import ROOT, command, run

E = 1e-6
# Both ends of each range of B / B_MSY, from very high down to overfished.
STATUS = [(1.5, 9), (1, 1.5 - E), (0.5, 1 - E), (0, 0.5 - E)]
TREND = {"rising": (0.04, 0.3), "stable": (E - 0.04, 0, 0.04 - E), "falling": (-0.04, -0.3)}
REACH = 1.2815515655446004 * 0.1 / np.sqrt(2)
RHL = {
    "above": (1 + REACH + E, 1.15, 1.3, 3),
    "inside": (1 - REACH, 1, 1 + REACH),
    "below": (1 - REACH - E, 0.85, 0.7, 0.1, 0),
}


def one(value):
    return np.array([float(value)])


def review(b=1.0, f=0.5, rate=0.0, recruits=(1,), rhl=1.0, exceeded=False):
    """A review of a fishery whose recent harvest is 1, by two estimates with a CV of 10%."""
    estimate = Estimate(
        stock=SimpleNamespace(spawning_biomass=one(70 * b), f=one(0.3 * f)),
        reference_points=SimpleNamespace(ssb_msy=one(70), f_msy=one(0.3)),
        values={
            "estimated_spawning_biomass": np.c_[[999, *(7 * (1 + rate) ** np.arange(4))]],
            "estimated_recruits": np.c_[list(map(float, recruits))],
        },
    )
    return SimpleNamespace(
        estimate=estimate,
        harvest=one(1),
        rhl=one(rhl),
        rhl_place=rhl_place(one(rhl), one(1), 0.1, 2, 0.8),
        rhl_exceeded=np.array([exceeded]),
        changed_by=lambda change: None,
    )


def bin_of(rule, **facts):
    places = [rule.bins.index(row["bin"]) for row in rule.table]
    return rule.bins[rule.layout.look_up(rule.table, places, **rule.case(review(**facts)))[0]]


@pytest.mark.parametrize("place", RHL)
def test_the_ends_of_the_interval_are_inside_it(place):
    assert {RHL_PLACES[review(rhl=rhl).rhl_place[0]] for rhl in RHL[place]} == {place}


@pytest.mark.parametrize("changes", ["capped", "fixed", "uncapped"])
@pytest.mark.parametrize("place", RHL)
@pytest.mark.parametrize("band", range(4))
def test_percent_change(band, place, changes):
    rule = baranov.create("rec-percent-change", changes=changes)
    for b, rhl in itertools.product(STATUS[band], RHL[place]):

        def up_to(cap, d=abs(rhl - 1)):  # noqa: B008
            return {"capped": min(d, cap), "fixed": cap, "uncapped": d}[changes]

        adopted = {
            "above": [up_to(0.4), up_to(0.2), 0.1],
            "inside": [0.1, 0, -0.1],
            "below": [-0.1, -up_to(0.2), -up_to(0.4)],
        }
        assert rule.reset(review(b, rhl=rhl))[1] == pytest.approx(adopted[place][min(band, 2)])


@pytest.mark.parametrize("rhl", [0, 0.5, 1, 1.03, 4])
def test_status_quo(rhl):
    assert baranov.create("rec-status-quo").reset(review(rhl=rhl))[1] == pytest.approx(rhl - 1)


@pytest.mark.parametrize("trend", TREND)
@pytest.mark.parametrize(("band", "bins"), [(0, "11"), (1, "12"), (2, "34"), (3, "56")])
def test_biomass_matrix(band, bins, trend):
    rule = baranov.create("rec-biomass-matrix")
    for b, rate in itertools.product(STATUS[band], TREND[trend]):
        assert bin_of(rule, b=b, rate=rate) == bins[trend != "rising"]


@pytest.mark.parametrize("trend", TREND)
@pytest.mark.parametrize("overfishing", [False, True])
@pytest.mark.parametrize("band", range(4))
def test_reference_point(band, overfishing, trend):
    rule = baranov.create("rec-reference-point")
    number = 7 if band == 3 else band + 1 + 3 * overfishing
    fs = (1.00001, 3) if overfishing else (0, 1, 1 + 1e-12)
    cases = itertools.product(STATUS[band], fs, TREND[trend], (5 - E, 5, 8), (False, True))
    for b, f, rate, recent, exceeded in cases:
        liberal = trend != "falling" and (number <= 2 or recent >= 5)
        liberal = liberal and not (number >= 4 and exceeded)
        expected = "7" if number == 7 else f"{number}-{'liberal' if liberal else 'restrictive'}"
        recruits = [1, 9, 9, 5, 5, 5, 5, 5, *[recent] * 3]
        assert bin_of(rule, b=b, f=f, rate=rate, recruits=recruits, exceeded=exceeded) == expected


def test_reference_point_has_thirteen_outcomes():
    assert len({row["bin"] for row in baranov.create("rec-reference-point").table}) == 13


@pytest.mark.parametrize(
    ("f_points", "fs"), [(5, (0, 0.95 - E)), (3, (0.95, 1.05 - E)), (1, (1.05, 4))]
)
@pytest.mark.parametrize(("band", "b_points"), [(0, 5), (1, 4), (2, 3), (3, 1)])
def test_fishery_score(band, b_points, f_points, fs):
    rule = baranov.create("rec-fishery-score")
    for (place, rhl_points), quintile in itertools.product(
        zip(RHL, (5, 3, 1), strict=True), range(5)
    ):
        score = Fraction(2 * b_points + f_points + quintile + 1 + rhl_points, 5)
        expected = "1" if score >= 4 else "2" if score >= 3 else "3" if score >= 2 else "4"
        # Of 30 years, the last three are tied. That puts them in the middle of a quintile.
        recruits = [*range(27), *[6 * quintile + 1.5] * 3]
        for b, f in itertools.product(STATUS[band], fs):
            facts = {"b": b, "f": f, "recruits": recruits, "rhl": RHL[place][0]}
            assert rule.case(review(**facts))["score"] == pytest.approx(float(score))
            assert bin_of(rule, **facts) == expected


@pytest.mark.parametrize("lower", range(10))
def test_a_quintile_includes_its_lower_edge(lower):
    rule = baranov.create("rec-fishery-score", weights=[0, 0, 1, 0], recruitment_years=2)
    recruits = [*range(8), *[min(lower, 8) - 0.5] * 2]
    rank = Fraction(min(lower, 8) + 1, 10)
    assert rule.case(review(recruits=recruits))["score"] == int(rank * 5) + 1


def test_short_or_flat_series_give_neutral_signs():
    flat = np.full((7, 1), 0.1)
    assert indicators.recruitment_rank(flat, 3) == 0.5
    assert indicators.recruitment_is_high(flat, 3)
    assert indicators.TRENDS[indicators.trend(flat[:1], 3, 0.04)[0]] == "stable"
    assert indicators.TRENDS[indicators.trend(np.c_[[1, 1.04]], 3, 0.04)[0]] == "rising"


FILE = """
years = 5
replicates = 20
signals = ["season", "size_limit", "bag_limit", "measures_bin"]
[[model]]
use = "two-sector-scup"
start_status = {{ each = [0.4, 1.75] }}
[[rule]]
use = "rec-biomass-matrix"
table = [
    {{ status_below = {0}, bin = "Closed" }},
    {{ status_from = {1}, trend = ["stable", "Rising"], bin = "open" }},
    {{ status_from = {1}, trend = "falling", bin = "open" }},
]
measures = {{ Closed = 0, open = {{ season = 200, size_limit = 24, bag_limit = 20 }} }}
"""


def test_a_users_table_and_measures_are_followed(tmp_path):
    file = tmp_path / "own.toml"
    file.write_text(FILE.format(1.1, 1.1))
    assert command("run", file, "--out", tmp_path / "out", "--workers", 1).status == 0
    results = baranov.open_results(tmp_path / "out")
    third = results.trajectories([*Measures._fields, "measures_bin", "catch"]).sel(year=3)
    found = [
        [set(third[name].values[cell]) for name in third if name != "catch"] for cell in (0, 1)
    ]
    assert (found[0][0], found[0][3]) == ({0}, {1})
    assert found[1] == [{200}, {24}, {20}, {2}]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ((0.8, 1), 'there is a gap: no row covers status from 0.8 to below 1, trend = "falling"'),
        (
            (1, 0.8),
            'rows 1 and 3 overlap: both cover status from 0.8 to below 1, trend = "falling"',
        ),
    ],
)
def test_a_gap_or_overlap_in_a_file_is_refused_with_its_place(tmp_path, edges, message):
    file = tmp_path / "own.toml"
    file.write_text(FILE.format(*edges))
    reply = command("check", file)
    assert reply.status == 2
    assert f"rule 1 (rec-biomass-matrix): table: {message}" in " ".join(reply.err.split())


TABLES = [
    *((name, "table") for name in ("percent-change", "reference-point", "biomass-matrix")),
    *(("fishery-score", key) for key in ("table", "status_points", "f_points", "rhl_points")),
    ("fishery-score", "recruitment_points"),
]


@pytest.mark.parametrize(("name", "key"), TABLES)
def test_no_row_can_be_dropped_or_repeated(name, key):
    rows = getattr(baranov.create(f"rec-{name}"), key)
    for place, row in enumerate(rows):
        with pytest.raises(InputError, match=f"{key}: there is a gap"):
            baranov.create(f"rec-{name}", **{key: rows[:place] + rows[place + 1 :]})
        with pytest.raises(InputError, match=f"rows {place + 1} and {len(rows) + 1} overlap"):
            baranov.create(f"rec-{name}", **{key: [*rows, row]})


@settings(max_examples=30, deadline=None, derandomize=True)
@given(edges=st.sets(st.integers(1, 300), max_size=5), b=st.integers(0, 300), order=st.randoms())
def test_any_partition_in_any_order_is_read_rightly(edges, b, order):
    limits = itertools.pairwise([0, *sorted(edges)])
    rows = [{"status_from": low / 100, "status_below": high / 100} for low, high in limits]
    rows += [{"status_from": max(edges, default=0) / 100}]
    rows = [row | {"bin": place + 1} for place, row in enumerate(rows)]
    order.shuffle(rows)
    rule = baranov.create("rec-biomass-matrix", table=rows)
    assert bin_of(rule, b=b / 100) == str(1 + sum(edge <= b for edge in edges))


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("percent-change", {"table": []}, "must be a list of rows"),
        ("percent-change", {"table": [0.1]}, "row 1: it must be written as"),
        ("percent-change", {"table": [{"chang": 0}]}, "row 1: unknown key 'chang'. Did you mean"),
        ("percent-change", {"table": [{"change": 20}]}, "row 1: change must be a fraction"),
        ("percent-change", {"table": [{"change": "10%"}]}, "change must be a number"),
        ("percent-change", {"table": [{"change": 0, "up_to": 1}]}, "needs one outcome"),
        ("percent-change", {"table": [{"rhl": "over", "change": 0}]}, 'rhl must be "below" or'),
        ("percent-change", {"table": [{"status_below": 9, "change": 0}]}, "status from 9 up"),
        ("percent-change", {"table": [{"status_below": 0, "change": 0}]}, "cannot run from 0"),
        ("percent-change", {"table": [{"status_from": np.nan, "change": 0}]}, "must be a number"),
        ("reference-point", {"table": [{"overfishing": 1, "bin": 7}]}, "must be false or true"),
        (
            "biomass-matrix",
            {"table": [{"bin": 9}]},
            "row 1 leads to bin 9, which has no `measures`",
        ),
        ("biomass-matrix", {"measures": [1, 0.5]}, "write it by bin"),
        ("biomass-matrix", {"measures": {"1": -1}}, "bin 1: give a level of at least 0"),
        ("fishery-score", {"weights": [1, 1]}, "weights must be four numbers"),
        ("fishery-score", {"f_points": [{"points": -1}]}, "points cannot be below 0"),
    ],
)
def test_mistakes_are_named(name, values, message):
    with pytest.raises(InputError, match=message):
        baranov.create(f"rec-{name}", **values)


def test_the_example_in_the_docs_runs():
    page = (ROOT / "docs" / "anglers.md").read_text(encoding="utf-8")
    example = tomllib.loads(page.split("```toml")[-1].split("```")[0])
    summary = run(example, years=5, replicates=3).summary("measures_change_rate")
    assert list(summary["max"] > 0) == [True, True]

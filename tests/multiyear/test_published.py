"""Figures that others printed. rago_2021_table_1.csv holds those of Table 1 in Rago (2021)."""

import csv
from pathlib import Path

import pytest

from tests.support import command

AS_PRINTED = ("--cv", "0.6,1,1", "--risk-cv", 0.6)


def plan(growth, *options):
    stock = ("--biomass", 500, "--bmsy", 250, "--m", 0.2, "--fmsy", 0.422, "--growth", growth)
    return command("abc", "plan", *stock, "--years", 3, *options, "--format", "json").json()


def printed(*values, decimals):
    return pytest.approx(list(values), abs=0.5 * 10**-decimals)


def test_the_declining_stock():
    made = plan(1.25, *AS_PRINTED)
    varying, average, optimal = made["varying"], made["average"], made["optimal"]
    assert varying["abc"] == printed(154.94, 121.74, 92.71, decimals=2)
    assert varying["biomass"] == printed(500, 395.60, 313.86, 252.87, decimals=2)
    assert varying["p_star"] == printed(0.490, 0.490, 0.470, decimals=3)
    assert average["abc"] == printed(*[123.129] * 3, decimals=3)
    assert average["biomass"] == printed(500, 427.41, 347.49, 259.49, decimals=2)
    assert average["p_star"] == printed(0.330, 0.438, 0.586, decimals=3)
    assert optimal["abc"] == printed(*[114.730] * 3, decimals=3)
    assert optimal["biomass"] == printed(500, 435.81, 365.13, 287.31, decimals=2)
    assert optimal["p_star"] == printed(0.285, 0.375, 0.500, decimals=3)
    scores = [(s["violations"], s["last_violation_year"]) for s in (varying, average, optimal)]
    assert scores == [(0, 0), (1, 3), (0, 0)]
    assert [made["share_given_up"]] == printed(0.068, decimals=3)


def test_the_steady_stock():
    # The paper's own digits. With 1.46313, the last biomass under the average is 508.51.
    made = plan(1.46313038, *AS_PRINTED)
    varying, average = made["varying"], made["average"]
    assert varying["abc"] == printed(154.94, 154.53, 155.53, decimals=2)
    assert varying["biomass"] == printed(500, 502.17, 505.43, 508.71, decimals=2)
    assert average["abc"] == printed(*[155.000] * 3, decimals=3)
    assert average["biomass"] == printed(500, 502.11, 504.88, 508.52, decimals=2)
    assert average["p_star"] == printed(0.490, 0.487, 0.483, decimals=3)
    assert made["optimal"] == average
    assert made["catch_given_up"] == average["violations"] == 0


def test_the_cv_that_the_paper_states():
    made = plan(1.25, "--cv", 0.6)
    assert made["varying"]["abc"] == printed(154.94, 122.59, 94.35, decimals=2)
    assert made["varying"]["biomass"][1:] == printed(395.60, 313.00, 250.29, decimals=2)
    assert made["average"]["abc"] == printed(*[123.959] * 3, decimals=3)
    assert made["average"]["p_star"] == printed(0.335, 0.444, 0.594, decimals=3)


@pytest.mark.parametrize(("options", "differing"), [(AS_PRINTED, 0), (("--cv", 0.6), 7)])
def test_table_1(options, differing):
    with Path(__file__).with_name("rago_2021_table_1.csv").open() as file:
        paper = list(csv.DictReader(file))
    rows = command("abc", "grid", *options, "--format", "csv").rows()
    ours = [{name: row[name] for name in paper[0]} for row in rows]
    assert len(paper) == 144
    assert sum(a != b for a, b in zip(ours, paper, strict=True)) == differing


@pytest.mark.parametrize(("ofl", "abc"), [(44.74, 43.82), (40.58, 39.74), (17.01, 16.66)])
def test_noaas_2024_specifications_for_scup_and_black_sea_bass(ofl, abc):
    answer = command("abc", "single", "--ofl", ofl, "--status", 2, "--cv", 1, "--format", "json")
    assert answer.json() == {
        "p_star": 0.49,
        "abc": pytest.approx(abc, abs=0.005),
        "buffer": pytest.approx(1 - abc / ofl, abs=0.005 / ofl),
    }

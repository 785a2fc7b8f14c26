"""Advice from real tables, against advice that was really given."""

import pytest

import baranov
from tests.support import command, refusal, shared

TABLE = "year,catch,index,advice\n" + "".join(
    f"{2014 + i},{100 + i},{value},{110 * (i == 6) or ''}\n"
    for i, value in enumerate([4, 4, 5, 5, 5, 5.5, 5.5])
)


@pytest.fixture
def table(tmp_path):
    (tmp_path / "data.csv").write_text(TABLE)
    return tmp_path / "data.csv"


def test_channel_plaice_for_2023(table):
    data, lengths = (
        shared("peer-files", "rule-vectors", f"plaice_{n}.csv") for n in ("in", "lengths_in")
    )
    table.write_text(data.read_text().rstrip() + "\n2022,,,1742\n")
    given = ("--set", "reference_length=344.25", "--set", "multiplier=0.95")
    found = command("advise", "rfb", table, "--lengths", lengths, *given, "--format", "json").json()
    assert (found["year"], found["last_year_of_data"]) == (2023, 2021)
    assert found["quota"] == pytest.approx(1219.4)
    steps = [
        found["steps"][n] for n in ("last_advice", "index_ratio", "length_ratio", "uncapped_quota")
    ]
    assert steps == pytest.approx([1742, 0.7387, 0.9272, 1134], rel=5e-4)
    assert "1,219.4 t" in command("advise", "rfb", table, "--lengths", lengths, *given).out


def test_north_atlantic_swordfish():
    data = shared("peer-files", "rule-vectors", "swordfish_in.csv")
    given = {"base_catch": 9528.4, "reference_years": [2017, 2019]}
    assert round(baranov.advise("index-steps", data, set=given, year=2025).quota) == 14_769


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Survey data\n\n"
        + TABLE.replace(",", ";").replace(".", ",").replace("advice", "TAC").upper(),
        TABLE.replace("index", "spring") + "2013,NA,NA,\n",
    ],
)
def test_a_table_as_people_save_it(table, text):
    table.write_text(text)
    found = baranov.advise("two-over-three", table)
    assert (found.year, found.quota) == (2021, pytest.approx(110 * 5.5 / 5))


def test_limits_apply_and_show(table):
    found = baranov.advise("two-over-three", table, set="limits.max_increase=0.05")
    assert (found.steps["quota_before_limits"], found.quota) == pytest.approx((121, 115.5))


def test_an_earlier_year_sees_no_later_data_and_says_what_it_starts_from(table):
    found = baranov.advise("two-over-three", table, year=2019)
    assert found.quota == pytest.approx(104 * 5 / (13 / 3))
    assert "2018's catch" in found.notes[0]


@pytest.mark.parametrize(
    ("rule", "old", "new", "words"),
    [
        ("rfb", "", "", "--lengths"),
        ("hockey-stick", "", "", "needs no assessment"),
        ("constant-f", "", "", "advises an F"),
        ("iratio", "catch", "landings", "a column `catch`"),
        ("two-over-three", "catch,index,advice", "landings,index,notes", "a column `advice`"),
        ("two-over-three", "2015", "2014", "line 3"),
        ("two-over-three", "5.5", "-5.5", "column 'index'"),
    ],
)
def test_what_is_missing_is_named(table, rule, old, new, words):
    table.write_text(TABLE.replace(old, new))
    assert words in refusal("advise", rule, table)


def test_a_plugins_command_of_that_name_wins(tmp_path):
    code = "import baranov\n@baranov.hookimpl\ndef register_commands():\n"
    (tmp_path / "mine.py").write_text(code + "    return {'advise': lambda: print('mine')}\n")
    assert command("advise", "--registry", tmp_path / "mine.py").out == "mine\n"


def test_it_says_which_of_several_columns_is_the_index(table):
    rows = "".join(f"{2014 + i},100,{900 - i},{4 + i}\n" for i in range(7))
    table.write_text(f"year,catch,ssb,spring\n{rows}")
    assert "the column 'ssb'" in " ".join(baranov.advise("two-over-three", table).notes)
    chosen = baranov.advise("two-over-three", table, set={"index": "spring"})
    assert "the column" not in " ".join(chosen.notes)

"""Experiment files read the same however they were saved, or are refused with the line."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import read_toml

TEXT = 'title = "Stratégie\u00a0A" # [0,5, 1]\n[[rule]]\nmax_f = { each = [0.5, 1,2] }\n'


def read(tmp_path, content):
    file = tmp_path / "experiment.toml"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_toml(file)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("max_f", "Max_F").replace("rule", "RULE"),
        TEXT.replace(" = ", "\u00a0=\u00a0"),
    ],
)
def test_each_way_of_saving_reads_the_same(tmp_path, content):
    expected = {"title": "Stratégie\u00a0A", "rule": [{"max_f": {"each": [0.5, 1, 2]}}]}
    assert read(tmp_path, content) == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("max_f = 0,8", "Line 2 .* decimal point"),
        ("max_f = [0,5; 0,8]", "Line 2 .* Separate numbers by commas"),
        ("max_f = { each = [0,5, 0,8] }", "line 2: the list .* may have decimal commas"),
        ("max_f = [0.5, 0.", "Line 2"),
        ('path = "C:\\Users\\cod.csv"', "Line 2 .* Windows path"),
        ("YEARS = 3", "'years' is given twice"),
        ("x = " + "[" * 5000, "more than 20 levels"),
        ("x" + ".x" * 200_000 + " = 1", "more than 20 levels"),
        ("#" * 2_000_000, "limit of 2 MB"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_named(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"years = 2\n{line}")


def test_lists_without_spaces_are_not_taken_for_decimal_commas(tmp_path):
    assert read(tmp_path, "a = [1,2,3]\nb = [[0,1], [2,3]]") == {
        "a": [1, 2, 3],
        "b": [[0, 1], [2, 3]],
    }


@settings(max_examples=200)
@given(st.binary(max_size=30) | st.text("aA=[]{}\"'\\,.01 \n#\u00a0", max_size=30))
def test_any_content_is_read_or_refused(tmp_path, content):
    with contextlib.suppress(InputError):
        assert all(key == key.lower() for key in read(tmp_path, content))

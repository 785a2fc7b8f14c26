"""Experiment files read the same however they were saved, or are refused with the line."""

import contextlib
import re
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import read_text, read_toml
from baranov.formats.text import read_bytes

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


@pytest.mark.parametrize(
    ("title", "code_page"),
    [
        ("Сиба Сунима", 1251),
        ("鳶敢表ェクオガ", 932),  # The second byte of one of these is a backslash.
        ("マサバ太平洋系群", 932),
        ("东海小黄鱼资源评估", 936),
        ("명태 자원 평가", 949),
        ("台灣鯖魚資源評估", 950),
        ("Dorsz bałtycki", 1250),
        ("Σαρδέλα Αιγαίου", 1253),
        ("ปลาทู", 874),
    ],
    ids=ascii,
)
def test_another_code_page_is_read_and_named(tmp_path, caplog, title, code_page):
    assert read(tmp_path, f'title = "{title}"\n'.encode(f"cp{code_page}")) == {"title": title}
    assert f"code page {code_page}" in caplog.text
    assert f"If '{title}' is not what you wrote, save the file as UTF-8" in caplog.text


@pytest.mark.parametrize(
    "title",
    [
        "Þorskur við Ísland, þýðing",
        "¿Año?",
        "µ ± 2 °C",
        "Größe",
        "Avaliação",
        "Règle “à seuil”",
        "t/km², €/t",
    ],
    ids=ascii,
)
def test_western_text_needs_no_warning(tmp_path, caplog, title):
    assert read(tmp_path, f'title = "{title}"\n'.encode("cp1252")) == {"title": title}
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("鱸", "cp932"),
        ("Treska obecná, řízení", "cp1250"),
        ("Größe", "cp850"),
        ("Reņģe Rīgas līcī", "cp1257"),
    ],
    ids=ascii,
)
def test_text_too_short_or_ambiguous_to_tell_is_warned_of(tmp_path, caplog, title, encoding):
    assert read(tmp_path, f'title = "{title}"\nyears = 3'.encode(encoding))["years"] == 3
    assert "save the file as UTF-8" in caplog.text


@given(st.binary(min_size=1, max_size=12).map(lambda name: bytes(b | 0x80 for b in name)))
def test_no_guess_changes_a_number_or_a_separator(tmp_path, name):
    (tmp_path / "table.csv").write_bytes(b"1;" + name + b"25;0,5\n" + name + b"\t7")
    assert re.sub(r"[^0-9;,\t\n]", "", read_text(tmp_path / "table.csv")) == "1;25;0,5\n\t7"


def test_reading_takes_memory_for_the_file_and_not_for_the_limit(tmp_path):
    content = bytes(range(256)) * 1000
    (file := tmp_path / "a.bin").write_bytes(content)
    tracemalloc.start()
    try:
        assert read_bytes(file) == content
        assert tracemalloc.get_traced_memory()[1] < 4 * len(content)
    finally:
        tracemalloc.stop()
    assert read_bytes(file, len(content)) == content
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(file, len(content) - 1)

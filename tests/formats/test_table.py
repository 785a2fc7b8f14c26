"""Tables read the same however they were saved, or are refused with the line."""

import contextlib
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import grids, read_table

PLAIN = "group,biomass,catch_share\nCôte cod,1234.5,0.25\nHerring,20.125,0.5\nSeals,3,0\n"
COMMAS = PLAIN.replace(",", ";").replace(".", ",")
NAMES = ["group", "biomass", "catch_share"]


def read(tmp_path, content, required=NAMES, **options):
    file = tmp_path / "table.csv"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(file, required, **options)


def assert_plain(table):
    assert table.text("group") == ["Côte cod", "Herring", "Seals"]
    assert list(table.numbers("biomass")) == [1234.5, 20.125, 3]
    assert list(table.numbers("catch_share")) == [0.25, 0.5, 0]


SAME = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "Windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": COMMAS,
    "decimal commas and tabs": COMMAS.replace(";", "\t"),
    "quoted decimal commas": '"' + COMMAS.rstrip().replace(";", '","').replace("\n", '"\n"') + '"',
    "sep line": "sep=;\n" + COMMAS,
    "thousands commas": PLAIN.replace("1234.5", '"1,234.5"'),
    "thousands points": COMMAS.replace("1234,5", "1.234,5"),
    "thousands spaces": COMMAS.replace("1234,5", "1\u00a0234,5"),
    "percent": PLAIN.replace("0.25", "25%"),
    "header in words": PLAIN.replace("group,biomass,catch_share", "GROUP , Biomass,Catch share"),
    "header from R": PLAIN.replace("catch_share", "catch.share"),
    "title": "Table 3, the groups; by biomass\n\n" + PLAIN,
    "padded title": "Table 3;;\n;;\n" + COMMAS,
    "empty rows": PLAIN.replace("\n", "\n,,\n \n"),
    "empty columns": "," + PLAIN.replace(",", ",,").replace("\n", ",\n,"),
    "notes": PLAIN + "\nFrom the spring survey\nPreliminary\n",
    "source": PLAIN + "Source: NOAA, 2020\n",
    "comments": "# exported\n" + PLAIN.replace("Seals", "# Whales,1,0\nSeals"),
    "repeated header": PLAIN.replace("Seals", "group,biomass,catch_share\nSeals"),
    "write.csv": '"",' + PLAIN.rstrip().replace("\n", "\n9,"),
}


@pytest.mark.parametrize("required", [NAMES, []], ids=["named", "unnamed"])
@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_reads_the_same(tmp_path, form, required):
    assert_plain(read(tmp_path, SAME[form], required))


def test_r_writes_spaces_and_row_names_with_no_header(tmp_path):
    rows = ['"1" "Côte cod" 1234.5 0.25', '"2" "Herring" 20.125 0.5', '"3" "Seals" 3 0']
    assert_plain(read(tmp_path, "\n".join(['"group" "biomass" "catch_share"', *rows])))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN[:-5], "line 4: the header has 3 cells, and this has 1. Is the file cut off"),
        (PLAIN + "\nWha", "line 6: the header has 3 cells"),
        (PLAIN.replace("0.5", "0,5"), "line 3: .* decimal comma"),
        (PLAIN.replace("Herring", '"Herring'), "line 3: a quotation mark is never closed"),
        (PLAIN.replace("0.5", "#DIV/0!"), "line 3, column 'catch_share': '#DIV/0!' is not a"),
        (PLAIN.replace("0.5", "inf"), "line 3, column 'catch_share': 'inf' is not a number"),
        (PLAIN.replace("0.5", "NA"), "line 3, column 'catch_share': a number is missing"),
        (PLAIN.replace("Herring", ""), "line 3, column 'group': the cell is empty"),
        (PLAIN.replace("biomass", "biomas"), "line 1: .* Is 'biomas' meant for 'biomass'"),
        (PLAIN.replace("share\n", "share,Biomass\n"), "line 1: two columns are called 'biomass'"),
        (PLAIN.replace("Seals", "\nMammals\nSeals"), "line 5: this line of words lies among"),
        (PLAIN.encode("utf-16")[:-9], "line 4: the text is damaged or cut off"),
        ("group,biomass,catch_share\n", "line 1: no rows follow"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0 and so on", "Save it as .xlsx"),
        (b"PK\x03\x04 and no more", "damaged or cut off"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        assert_plain(read(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("a,b\n1.234,2\n", 1.234),
        ('a,b\n"1,234",0.5\n', 1234),
        ("a;b\n1,234;2\n", 1.234),
        ("a;b\n1.234;0,5\n", 1234),
        ("a;b\n1.234;0.5\n", 1.234),
        ('a,b\n"1,234",2\n', None),
        ("a\tb\n1,234\t2\n", None),
        ("a;b\n1.234;2\n", None),
        ("a;b;c\n1.234;0,5;0.5\n", None),
    ],
)
def test_three_digits_after_a_mark_are_read_by_the_evidence_or_refused(tmp_path, content, value):
    table = read(tmp_path, content, ["a"])
    if value is None:
        with pytest.raises(InputError, match=r"line 2, column 'a': '1.234' could be"):
            table.numbers("a")
    else:
        assert list(table.numbers("a")) == [value]


def test_limits_aliases_and_stand_ins(tmp_path):
    table = read(
        tmp_path, "Title\nB (t),Rate\n1,\n2.5,3\n", ["biomass"], aliases={"b_t": "biomass"}
    )
    assert (table.headers, table.columns) == (("B (t)", "Rate"), ("biomass", "rate"))
    assert (len(table), table.lines, "RATE" in table) == (2, (3, 4), True)
    assert list(table.numbers(1, empty=9)) == [9, 3]
    for limits, words in [
        ({"minimum": 2}, "line 3, column 'B .t.': 1 is below"),
        ({"maximum": 2}, "line 4, .*: 2.5 is above"),
        ({"whole": True}, "line 4, .*: 2.5 is not a whole"),
    ]:
        with pytest.raises(InputError, match=words):
            table.numbers("biomass", **limits)


def workbook(file, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


def test_a_workbook_is_searched_for_the_one_sheet_with_the_table(tmp_path):
    rows = [["Groups"], [], NAMES, ["Côte cod", 1234.5, "0,25"], ["Herring", 20.125, 0.5]]
    rows.append(["Seals", 3, 0, None, "a remark at the side"])
    file = workbook(tmp_path / "web.xlsx", Notes=[["group", "means a guild"]], Data=rows)
    assert_plain(read_table(file, NAMES))
    with pytest.raises(InputError, match="sheet 'Data', row 4, column 'biomass'"):
        read_table(file, NAMES).numbers("biomass", maximum=100)
    with pytest.raises(InputError, match="sheets 'Old' and 'New'"):
        read_table(workbook(file, Old=rows, New=rows), NAMES)


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 20 MB"):
        read(tmp_path, b"1" * 20_000_001)
    with pytest.raises(InputError, match="limit of 2,000 columns"):
        read(tmp_path, PLAIN.replace("share\n", "share" + ",x" * 2000 + "\n"))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_001)
    with pytest.raises(InputError, match="unpacks to more than the limit of 20 MB"):
        read_table(tmp_path / "big.xlsx")
    monkeypatch.setattr(grids, "MOST_CELLS", 1000)
    with pytest.raises(InputError, match="limit of 1,000 cells"):
        read(tmp_path, PLAIN + "Cod,1,1\n" * 400)


FINITE = st.floats(-1e15, 1e15, allow_subnormal=False)


@given(
    st.lists(st.tuples(FINITE, FINITE), max_size=6),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_numbers_come_back_exactly(tmp_path, rows, marks, encoding):
    rows = [*rows, (0.5, 0.5)]
    lines = [f"{a!r}|{b!r}".replace(".", marks[1]) for a, b in rows]
    table = read(
        tmp_path, "\r\n".join(["a|b", *lines]).replace("|", marks[0]).encode(encoding), "ab"
    )
    assert list(zip(table.numbers("a"), table.numbers("b"), strict=True)) == rows


@settings(max_examples=300)
@given(st.binary(max_size=40) | st.text('ab,;\t "\n\r01.-e#%', max_size=40), st.booleans())
def test_any_content_is_read_or_refused(tmp_path, content, named):
    head = b"a,b\n" if isinstance(content, bytes) else "a,b\n"
    with contextlib.suppress(InputError):
        table = read(tmp_path, head + content if named else content, ["a"] if named else [])
        for column in table.columns:
            assert len(table.numbers(column)) == len(table) > 0


@pytest.mark.parametrize("table", [PLAIN, COMMAS])
@pytest.mark.parametrize("titles", [99, 100, 101, 5000])
def test_a_header_is_found_however_far_down(tmp_path, table, titles):
    assert_plain(read(tmp_path, "title\n" * titles + table))
    with pytest.raises(InputError, match=f"line {titles + 1}: .* no column 'biomass'"):
        read(tmp_path, "title\n" * titles + table.replace("biomass", "mass"))


def test_a_row_of_units_is_set_aside_and_a_faulty_row_is_not(tmp_path):
    table = read(tmp_path, PLAIN.replace("share\n", "share\nname,t/km²,-\n"))
    assert_plain(table)
    assert table.unit("biomass") == "t/km²"
    for row in ("Hake,12 t,NA", "Hake,t,0.2", "Hake,many,few"):
        with pytest.raises(InputError, match=r"line 2, .* is not a number"):
            read(tmp_path, PLAIN.replace("share\n", f"share\n{row}\n")).numbers("biomass")

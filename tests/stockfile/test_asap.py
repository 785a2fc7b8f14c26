"""ASAP3 output, and the parser of R source under it."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import read_stock
from baranov_stockfile.readers.r_source import parse
from tests.stockfile.samples import ASAP, assert_read_or_refused, damaged, saved
from tests.support import command, shared


def matrix(*values):
    return f"structure(c({', '.join(map(str, values))}), dim = c(2L, 2L))"


# As R's dput writes it. The one fleet lands age 2, and discards age 1.
SMALL = f"""list(info = list(program = "ASAP3"),
parms = list(styr = 2001, nyears = 2, nages = 2, nfleets = 1),
options = list(isfecund = 0, frac.yr.spawn = 0),
N.age = {matrix(100, 80, 50, 90)}, M.age = {matrix(0.2, 0.2, 0.2, 0.2)},
F.age = {matrix(0.1, 0.1, 0.4, 0.4)}, maturity = {matrix(0, 0, 1, 1)},
fleet.FAA = list(FAA.directed.fleet1 = {matrix(0, 0, 0.4, 0.4)},
FAA.discarded.fleet1 = {matrix(0.1, 0.1, 0, 0)}),
WAA.mats = list(WAA.catch.fleet1 = {matrix(1, 1, 3, 3)}, WAA.ssb = {matrix(1, 1, 2, 2)},
WAA.discard.fleet1 = {matrix(0.5, 0.5, 1, 1)}, WAA.catch.all = {matrix(9, 9, 9, 9)},
WAA.jan1 = {matrix(1, 1, 2, 2)}),
SSB = c(100, 180))
"""


def vector(text, name):
    found = re.search(rf"\b{re.escape(name)} = (?:structure\()?c\(([^)]*)\)", text)
    return np.array(found[1].split(","), dtype=float)


@pytest.mark.parametrize("name", ASAP)
def test_real_files_give_their_own_series(name):
    file = shared("peer-files", "asap3", name)
    text, found = file.read_text(), command("import", file, "--format", "json").json()
    assert found["years"] == list(vector(text, "year"))
    np.testing.assert_allclose(found["ssb"], vector(text, "SSB"), rtol=1e-6)
    np.testing.assert_allclose(found["recruits"], vector(text, "recruits"), rtol=1e-6)
    dead = vector(text, "catch.pred") + vector(text, "discard.pred")
    np.testing.assert_allclose(found["catch"], dead.reshape(len(found["years"]), -1).sum(1), 1e-5)


def test_discards_count_at_their_own_weight(tmp_path):
    stock = read_stock(saved(tmp_path, SMALL, "no suffix"))
    np.testing.assert_allclose(stock.catch_weight, [[0.5, 3], [0.5, 3]])


def test_a_std_file_counts_whenever_it_is_beside_the_run(tmp_path):
    file, std = saved(tmp_path, SMALL, "a.rdat"), "index name value std.dev\n1 SSB {} 18\n\n"
    assert read_stock(file).stated.uncertainty is None
    saved(tmp_path, std.format(180), "a.std")
    assert read_stock(file).stated.uncertainty.spawning_biomass_cv == 0.1
    saved(tmp_path, std.format(300), "a.std")
    assert read_stock(file).stated.uncertainty is None
    assert "is of another run" in read_stock(file).warnings[0]


def test_an_index_that_cannot_be_read_is_named(tmp_path):
    text = SMALL.replace("SSB = c(", "index.obs = list(c(1, 2)), SSB = c(")
    assert "left out: 1." in read_stock(saved(tmp_path, text, "a.rdat")).assumptions[-1]


def test_fecundity_may_stand_for_spawning_biomass(tmp_path):
    text = SMALL.replace("isfecund = 0", "isfecund = 1").replace("c(100, 180)", "c(50, 90)")
    stock = read_stock(saved(tmp_path, text, "a.rdat"))
    assert list(stock.spawning_biomass) == [50, 90]
    assert "not tonnes" in stock.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL.replace("ASAP3", "BAM"), "output of BAM"),
        ("# ASAP VERSION 3.0\n", "ASAP's input"),
        (SMALL.replace("M.age", "other"), "no 'M.age'"),
        (SMALL.replace("100, 80", "-nan(ind), 80"), "line 4: 'N.age' should hold 4 finite"),
        (SMALL.replace("100, 80", "-99999, 80"), "numbers is negative .* age 1 in 2001"),
        (SMALL.replace("c(100, 180)", "c(100, 200)"), "differs from its own by -10.0% in 2002"),
        (SMALL.replace("2001", 'file.remove("x")'), "line 2: 'file.remove' is not data"),
        (SMALL.replace("2001", "9" * 30), "the first year must be 0 to 9999"),
        (SMALL[:300], "line 5: .* cut off"),
        ("list(" * 100_000, "limit of 40 levels"),
        ("list(1:999999999)", "limit of 1,000,000 numbers"),
        ("list(" + " " * 20_000_000, "limit of 20 MB"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_stock(saved(tmp_path, text, "a.rdat"))


def test_the_forms_of_r_source():
    text = """x <- structure(list(`a b` = 3:1, c(1.5e+003, -2L, .5), 'it\\'s', NULL, numeric(0),
    c(NA, -1.#IND00e+000, Inf, NA_real_)), # a comment)
    .Names = c("a", "b", "c", "d", "e", "f"))"""
    found = dict(parse(text).named())
    assert (found["a"].items, found["b"].items) == ([3, 2, 1], [1500, -2, 0.5])
    assert (found["d"], found["e"].items) == (None, [])
    assert [math.isnan(x) for x in found["f"].items] == [True] * 4


NESTED = st.recursive(st.floats(allow_nan=False, allow_infinity=False), st.lists, max_leaves=12)


@given(NESTED)
def test_nested_lists_come_back_exactly(value):
    def plain(found):
        return found if isinstance(found, float) else [plain(item) for item in found.items]

    assert plain(parse(repr(value).replace("[", "list(").replace("]", ")"))) == value


@settings(max_examples=300)
@given(damaged(SMALL))
def test_a_damaged_file_is_read_or_refused(tmp_path, text):
    assert_read_or_refused(saved(tmp_path, text, "a.rdat"))

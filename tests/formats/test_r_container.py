"""R's own files."""

import bz2
import contextlib
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov.formats import is_r_data, r_container, read_r
from tests.formats import r_files as r

MIXED = {
    "matrix": np.array([[1.0, 2, 3], [4, 5, np.nan]]),
    "code": r.function(r.bytecode(), hidden=1.0),
    "call": r.call("system", "anything"),
    "counts": np.array([7, -(2**31)]),
    "years": r.compact("compact_intseq", np.array([3.0, 1990, 1])),
    "labels": r.compact("deferred_string", r.pairs({"": np.array([1, 10])})),
    "wrapped": r.compact("wrap_real", [2.5, np.array([0, 0])]),
    "object": r.With(None, {"name": "Süßwasser", "class": "FLStock"}),
}


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_values_are_read_and_code_is_dropped(tmp_path, pack, version):
    file = tmp_path / "no extension"
    file.write_bytes(pack(r.rdata(version, fit=MIXED)))
    assert is_r_data(file)
    found, whole = read_r(file)
    fit = found["fit"]
    assert whole
    np.testing.assert_array_equal(fit["matrix"].numbers(), MIXED["matrix"])
    np.testing.assert_array_equal(fit["counts"].numbers(), [7, np.nan])
    assert list(fit["years"].numbers()) == [1990, 1991, 1992]
    assert (fit["labels"].texts(), fit["wrapped"].number()) == (["1", "10"], 2.5)
    assert not any([fit["code"], fit["call"], fit["absent"]["deeper"]])
    [(path, stock)] = found.search(lambda each: each.inherits("FLStock"))
    assert (path, stock.slot("name").texts()) == ("fit/object", ["Süßwasser"])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (r.rds(r.integers(14, 2**31 - 1)), "expands to more than the limit of 800 MB"),
        (r.rds(r.integers(24, -1, 2**20, 0)), "expands to more"),
        (r.rds(r.compact("compact_intseq", np.array([1e12, 1, 1]))), "expands to more"),
        (r.rds(r.integers(19, 2**30)), "more than the limit of 3,000,000 objects"),
        (r.rds(r.integers(19, 1) * 5000), "deeper than the limit"),
        (r.rds(r.integers(2) * 5000), "deeper than the limit"),
        (r.rds(r.integers(2 | 1 << 9) * 5000), "deeper than the limit"),
        (r.rds(r.integers(14 | 1 << 9, 0) * 5000), "deeper than the limit"),
        (r.rds(r.integers(255 | 3 << 8)), "damaged or cut off"),
        (r.rds(MIXED)[:-9], "damaged or cut off"),
        (r.rds(1.0, version=4), "version 4"),
        (b"RDA3\nA\n3\n", "not in R's usual binary format"),
        (b"year,age\n", "not a file that R"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_gives_the_cause_and_a_remedy(tmp_path, contents, message):
    with pytest.raises(ValueError, match=f"{message}.*saveRDS"):
        read_r(r.saved(tmp_path / "fit.rds", contents))


def test_a_wrong_checksum_is_noticed(tmp_path):
    packed = bytearray(gzip.compress(r.rds(np.arange(9.0)), 0))
    packed[-12] ^= 1
    (tmp_path / "fit.rds").write_bytes(packed)
    with pytest.raises(ValueError, match="damaged"):
        read_r(tmp_path / "fit.rds")


def test_reading_stops_in_a_mass_of_code_once_it_has_what_is_wanted(tmp_path, monkeypatch):
    monkeypatch.setattr(r_container, "MOST_CODE_AFTER", 50)
    session = r.function(**{f"v{n}": r.function(r.bytecode()) for n in range(99)})
    file = r.saved(tmp_path / "om.RData", r.rdata(first=MIXED["object"], code=session, last=1.0))
    found, whole = read_r(file, lambda each: each.inherits("FLStock"))
    assert (whole, bool(found["first"]), bool(found["last"])) == (False, True, False)
    assert read_r(file)[0]["last"].number() == 1


WORDS = st.sampled_from([-(2**31), -2, -1, *range(26), *range(238, 256), 511, 2**9 + 2, 2**31 - 1])


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 1200), WORDS, st.integers(0, 8)), min_size=1, max_size=3))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, edits):
    contents = bytearray(r.rdata(fit=MIXED))
    for place, word, replaced in edits:
        contents[place : place + replaced] = r.integers(word)
    file = r.saved(tmp_path_factory.getbasetemp() / "damaged.RData", contents)
    try:
        found, _ = read_r(file)
    except ValueError as error:
        message = str(error)
    else:
        with contextlib.suppress(ValueError):
            list(found.search(lambda each: each.numbers().size > 99))
        return
    assert "saveRDS" in message

"""Stocks to read, and ways to read them."""

import csv
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import baranov
from baranov.formats import read_stock

TABLES = Path(__file__).with_name("tables")
ASAP = ["GBYT_000.rdat", "BASE_3.RDAT", "RUN2.rdat", "NEFSC_YT_SIMPLIFIED.RDAT"]
SYNTHESIS = ["simple_small", "chhake", "sardine"]

VALUES = """\
natural_mortality = 0.2
maturity = [0, 0.3, 0.8, 1, 1]
selectivity = [0.05, 0.3, 0.8, 1, 1]
stock_weight_kg = [0.3, 0.9, 1.8, 2.8, 4.5]
steepness = 0.8
ssb_unfished = 120000
"""
HEADER = "year,age,numbers_thousands,fishing_mortality,natural_mortality,maturity,stock_weight_kg"


def simulated(years=30, sd=0.3, steepness=0.6):
    """The table of a stock that is fished down and recovers, with 1,000 unfished recruits."""
    weight, maturity = np.array([0.5, 1, 2, 3]), np.array([0, 0.5, 1, 1])
    numbers = 1000 * np.exp(-0.4 * np.arange(4))
    numbers[-1] /= 1 - np.exp(-0.4)
    unfished, rng, lines = numbers @ (weight * maturity), np.random.default_rng(3), [HEADER]
    for year in range(years):
        f = np.array([0.2, 0.7, 1, 1]) * (0.05 + 1.2 * np.sin(np.pi * year / 30) ** 2)
        for age, row in enumerate(zip(numbers, f, [0.4] * 4, maturity, weight, strict=True), 1):
            lines.append(",".join(f"{x:.9g}" for x in (1990 + year, age, *row)))
        share = numbers @ (weight * maturity) / unfished
        mean = 4000 * steepness * share / (1 - steepness + (5 * steepness - 1) * share)
        left = numbers * np.exp(-0.4 - f)
        numbers = np.array([mean * rng.lognormal(-(sd**2) / 2, sd), *left[:2], left[2:].sum()])
    return "\n".join(lines) + "\n"


def saved(folder, content, name="stock.csv"):
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def model(file, **parameters):
    return baranov.create("stock-file", path=file, **parameters)


@st.composite
def damaged(draw, text):
    """`text` with a few stretches replaced, and perhaps cut off."""
    junk = st.sampled_from(["", "0", "-1", "1e99", "9" * 30, "nan", "x", "\n", " ", *',()="#:'])
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.randoms(use_true_random=False)).randrange(len(text) + 1)
        text = text[:start] + draw(junk) + text[start + draw(st.sampled_from([0, 1, 5, 60])) :]
    return text[: draw(st.none() | st.integers(0, len(text)))]


def assert_read_or_refused(file):
    """A reader's own faults would be ValueErrors too, so NumPy's wording is looked for."""
    try:
        msy = model(file).imported.reference_points.msy
    except baranov.InputError as error:
        message = str(error)
    else:
        assert np.isfinite([*read_stock(file).spawning_biomass, *msy]).all()
        return
    assert file.name in message
    assert not any(word in message for word in ("broadcast", "reshape", "unpack"))


def rows_of(name):
    """The rows of a table in `tables/`, as dictionaries of text."""
    return list(csv.DictReader((TABLES / f"{name}.csv").read_text().splitlines()))


def table_of(folder, rows, name="stock.csv"):
    lines = [rows[0], *(row.values() for row in rows)]
    return saved(folder, "".join(",".join(map(str, line)) + "\n" for line in lines), name)


def changed(rows, years=None, ages=None, **cells):
    """The rows, with these cells written in the given years and ages."""

    def within(row):
        year, age = int(row["year"]), int(str(row["age"]).rstrip("+"))
        return (years is None or year in years) and (ages is None or age in ages)

    return [row | cells if within(row) else row for row in rows]


def with_curve(file, **parameters):
    return model(file, steepness=0.75, recruits_unfished=10_000, **parameters)


def points(made):
    """F_MSY, MSY and unfished spawning biomass."""
    found = made.imported.reference_points
    return found.f_msy[0], found.msy[0], found.ssb_unfished[0]


def said(made):
    return " ".join([*made.assumptions, *made.warnings])

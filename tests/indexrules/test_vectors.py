"""Each rule against advice that was given, or against its maintainers' code."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.indexrules.helpers import Adviser, vector


def stock(name):
    return vector("polacheck_in").query("stock == @name")


def single(case):
    return vector("single_values").set_index("case").expected[case]


def worked(rule):
    cases = vector("scalar_cases").query("rule == @rule")
    assert len(cases)
    return [([float(x) for x in row.inputs.split()], row.expected) for row in cases.itertuples()]


def test_ismooth_gives_the_multipliers_of_planbsmooth():
    series, cases = vector("ismooth_in"), vector("ismooth_out")
    assert len(cases) == 37
    for case in cases.itertuples():
        index = series.query("series == @case.series and year <= @case.last_year")["index"]
        advice = Adviser("ismooth")(1, index, [1000, 10, 20, 60])
        assert advice.quota == approx(30 * case.multiplier, rel=1e-10), case


@pytest.mark.parametrize(
    ("column", "rule", "parameters"),
    [
        ("Islope1", "islope", {}),
        ("Islope4", "islope", {"gain": 0.2, "catch_cut": 0.4}),
        ("Itarget1", "itarget", {}),
        ("Itarget4", "itarget", {"target": 2.5, "catch_cut": 0.3}),
        ("Iratio", "iratio", {}),
    ],
)
def test_islope_itarget_and_iratio_agree_with_dlmtool(column, rule, parameters):
    for case in vector("dlmtool_out").itertuples():
        data, adviser = stock(case.stock), Adviser(rule, **parameters)
        past = data[data.year <= case.last_historical_year]
        advice = adviser(1, past["index"], past.catch)
        if len(past) < len(data):
            advice = adviser(case.previous, data["index"], data.catch)
        assert advice.quota == approx(getattr(case, column), rel=1e-10), case


def test_aim_and_the_other_islope_agree_with_the_nefsc_study():
    for case in vector("aim_out").itertuples():
        data = stock(case.stock)
        aim = Adviser("aim")(1, data["index"], data.catch)
        assert (aim.index_harvest_rate, aim.quota) == approx((case.aim_rel_f, case.aim_catch), 1e-6)
        islope = Adviser("islope", scales="catch", trend="ratio")(1, data["index"], data.catch)
        assert islope.quota == approx(case.islope_nefsc, rel=1e-10)


def test_two_over_three_agrees_with_icesadvice_on_spotted_ray():
    series = vector("two_over_three_in")
    for case in vector("two_over_three_out").itertuples():
        rule = Adviser("two-over-three", earlier_years=case.n_old, buffer=0.2 * case.buffer)
        index = series.query("year <= @case.last_year")["index"]
        assert rule(case.previous, index).quota == approx(case.advice, rel=1e-10), case


def plaice(last_year):
    data = vector("plaice_in").query("year <= @last_year")
    caught = vector("plaice_lengths_in").pivot_table("numbers", "year", "length", "sum", 0)
    return {
        "index": data["index"],
        "catch": data.catch,
        "edges": caught.columns.to_numpy(float),
        "catch_lengths": caught.loc[:last_year].to_numpy()[..., None],
    }


PLAICE = {
    "rb": {},
    "rfb": {"reference_length": 0.75 * 264 + 0.25 * 585},
    "chr": {"harvest_rate": 2212.27020813614},
}


@pytest.mark.parametrize("rule", PLAICE)
def test_rfb_rb_and_chr_agree_with_cat3advice_on_plaice(rule):
    for case in vector("plaice_out").itertuples():
        trigger = {"trigger": 1.1} if case.trigger == 1.1 else {}
        lc = {"lc": 260} if rule == "rfb" and case.last_year < 2021 else {}  # From 2017 to 2021.
        advice = Adviser(rule, **PLAICE[rule], **trigger, **lc)(
            case.previous, **plaice(case.last_year)
        )
        assert advice.index_trigger == approx(case.trigger, rel=1e-6)
        assert advice.quota == approx(getattr(case, rule), rel=1e-7), case


def test_the_steps_of_the_plaice_advice_for_2023():
    advice = Adviser("rfb", **PLAICE["rfb"])(1742, **plaice(2021))
    assert (advice.index_ratio, advice.length_ratio) == approx(
        (single("plaice_r"), single("plaice_f"))
    )
    assert (round(advice.uncapped_quota), advice.quota) == approx((1134, 1219.4))
    chr_ = Adviser("chr", reference_length=330)(1742, **plaice(2021))
    assert chr_.index_harvest_rate == approx(single("plaice_chr_rate"))


def test_the_length_at_first_capture_and_the_mean_above_it():
    for case in vector("plaice_lengths_out").itertuples():
        data, one_year = plaice(case.year), [case.year, case.year]
        pooled = Adviser("rfb", 2003, linf=585, lc=case.lc_pooled)(1, **data)
        assert pooled.mean_length == approx(case.mean_length, rel=1e-10)
        alone = Adviser("rfb", 2003, linf=585, lc_years=one_year)(1, **data)
        assert alone.mean_length / alone.length_ratio == approx(0.75 * case.lc_year + 0.25 * 585)


def test_the_tuned_chr_gives_the_plaice_advice_for_2025():
    data = vector("plaice_2024_in").dropna(subset="index")
    recent = data.query("year >= 2012")
    dying = 1 - 0.5 * (recent.discards / recent.catch).mean()
    tuned = {"level_years": 2, "trigger_factor": 3.7, "multiplier": 0.66 / dying}
    rule = Adviser("chr", 2003, rate_years=[2003, 2023], **tuned)
    advice = rule(1219, data["index"], data.landings + 0.5 * data.discards)
    assert 0.66 * advice.index_harvest_rate == approx(single("plaice_2025_rate"))
    assert advice.safeguard == approx(single("plaice_2025_b"))
    assert advice.quota == approx(single("plaice_2025_advice"))


def test_one_over_two():
    for (previous, *index, trigger), expected in worked("one_over_two"):
        assert Adviser("one-over-two", trigger=trigger)(previous, index).quota == approx(expected)
    for index, expected in worked("i_stat"):
        assert Adviser("one-over-two")(1, index).index_trigger == approx(expected, abs=0.005)


def test_index_steps_gives_the_swordfish_tac():
    settings = {"base_catch": 9528.4, "reference_years": [2017, 2019]}
    advice = Adviser("index-steps", 2017, **settings)(1, vector("swordfish_in")["index"])
    assert round(advice.quota) == single("swordfish_tac_2025")
    for (u,), expected in worked("swordfish_step"):
        advice = Adviser("index-steps", 2017, **settings)(1, np.repeat([0.7, 0.7 * u], 3))
        assert advice.quota == approx(expected)


def test_index_rate():
    for (previous, u, e), expected in worked("index_rate"):
        index, catch = np.repeat([2, 2 * u], [5, 3]), np.repeat([50, 50 * u * e], [5, 3])
        rule = Adviser("index-rate", reference_years=[2001, 2005])
        assert rule(previous, index, catch).quota == approx(expected)

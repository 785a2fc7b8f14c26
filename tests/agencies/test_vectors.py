"""Each rule against advice that was given, or a case worked by hand."""

import attrs
import numpy as np
import pytest

import baranov
from baranov import biology
from tests.agencies.situations import advice, cases, column, points, situation, toy, vector


def f_of(name, biomass, known, growth=0.0, **more):
    return advice(name, toy(biomass, growth), known, **more)["quota"][0] / biomass


def test_the_ramps_of_canada_and_australia():
    for (f, biomass, lower, upper), expected in cases("ramp"):
        if (lower, upper) == (0.4, 0.8):
            found = f_of("dfo-ramp", biomass, points(f_msy=f))
        else:
            found = f_of("sessf-tier-1", biomass, points(f, ssb_msy=0.48, ssb_unfished=1.0))
        assert found == pytest.approx(expected)


def test_the_ices_line_in_real_units():
    for (f, ssb, trigger), expected in cases("ices_f"):
        real = {"f": f, "f_unit": "absolute", "upper": trigger, "biomass_unit": "tonnes"}
        assert f_of("ices-msy", ssb, points(), **real) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("below_b_lim", "ssb", "growth", "expected"),
    [
        ("rebuild", 50, 0.25, 0.25 - np.log(60 / 50)),
        ("rebuild", 50, 0.9, 0.2),
        ("rebuild", 50, 0.1, 0),
        ("rebuild", 61, -0.5, 0.244),
        ("line", 10, 0, 0.04),
        ("quarter", 50, 0, 0.1),
        ("larger", 50, 0, 0.2),
        ("larger", 10, 0, 0.1),
    ],
)
def test_ices_under_b_lim(below_b_lim, ssb, growth, expected):
    stated = {"upper": 100, "b_lim": 60, "biomass_unit": "tonnes", "below_b_lim": below_b_lim}
    assert f_of("ices-msy", ssb, points(0.4), growth, **stated) == pytest.approx(expected)


def test_sandeel_in_area_4():
    """It is fished in the first half-year. The second half's deaths are put into the maturity."""
    rows = vector("sandeel_in")

    def ages(name):
        values = column(rows, name)
        return np.append(values, values[-1])

    survival = np.exp(-np.roll(ages("m_second_half"), 1))
    at_age = biology.AtAge(
        natural_mortality=ages("m_first_half"),
        selectivity=ages("selectivity_first_half"),
        maturity=ages("maturity") * survival,
        stock_weight=ages("weight"),
    )
    numbers = np.append(column(rows, "numbers"), 0)[:, None]
    stock = biology.StockState(
        numbers=numbers, at_age=at_age, f=np.zeros(1), mean_recruitment=np.zeros(1)
    )

    class AlreadyThere(baranov.Situation):
        def bring_forward(self, stock, **_):
            return stock

    when = AlreadyThere(year=1, previous={}, data=None, record=None, run=situation().run)
    for row in vector("sandeel_out"):
        stated = {"f": float(row["f_cap"]), "escapement": float(row["b_escape"])}
        stated |= {"f_unit": "absolute", "biomass_unit": "tonnes"}
        (quota,) = advice("escapement", stock, points(), when, **stated)["quota"]
        left = stock.fished_at(stock.f_for(quota)).next_year().spawning_biomass
        assert quota == pytest.approx(float(row["catch"]), rel=1e-5)
        assert left == pytest.approx(float(row["ssb_after"]), rel=1e-6)


def test_the_pacific_councils_buffers():
    for row in vector("pfmc_buffer"):
        stated = {"sigma": float(row["sigma0"]), "p_star": float(row["pstar"]), "interval": 10}
        stock, when = toy(5, m=float(row["m"])), situation(lag=2)
        given = advice("forty-ten", stock, points(), when, **stated)
        buffers = dict(enumerate(given["abc"] / given["ofl"], 2))
        assert buffers[int(row["years_since"])] == pytest.approx(float(row["buffer"]))


def test_canary_rockfish():
    for row in vector("pfmc_canary"):
        year, ofl, ssb, unfished, _, abc, acl = map(float, row.values())
        stated = {"f": ofl / ssb, "f_unit": "absolute", "intermediate_year": "last-f"}
        when = situation(lag=int(year) - 2023)
        given = advice("forty-ten", toy(ssb, m=0.1), points(ssb_unfished=unfished), when, **stated)
        assert given["abc"] == pytest.approx(abc, abs=0.006)
        assert given["quota"] == pytest.approx(acl, rel=0.0017)


def test_tier_3_against_the_alaska_projection_program():
    rows = vector("tier3_in")
    expected = {row["quantity"]: float(row["value"]) for row in vector("tier3_out")}
    at_age = biology.AtAge(
        natural_mortality=column(rows, "m"),
        selectivity=column(rows, "selectivity"),
        maturity=np.ones(len(rows)),
        spawning_weight=column(rows, "spawning_weight_x_maturity"),
        stock_weight=column(rows, "catch_weight"),
        spawning_time=2 / 12,
        female_share=0.5,
    )
    recruits = np.full(1, 2 * 31_777.8)
    first = biology.StockState(
        numbers=column(rows, "numbers")[:, None],
        at_age=at_age,
        f=np.zeros(1),
        mean_recruitment=recruits,
    )
    first = first.fished_at(first.f_for(663.2162))
    unfished = recruits * biology.per_recruit(at_age, 0.0).spawning_biomass
    given = advice("tier-3", first, points(ssb_unfished=unfished, recruits=recruits))
    f_abc, f_ofl = (first.next_year().f_for(given[name]) for name in ("abc", "ofl"))
    assert given["quota"] == pytest.approx(expected["abc_year2"], rel=1e-4)
    assert f_abc == pytest.approx(expected["f_abc_year2"], rel=1e-4)
    assert f_ofl / f_abc == pytest.approx(expected["f35"] / expected["f40"], rel=1e-4)
    assert given["over_trigger"] == pytest.approx(expected["ssb_year2"] / expected["b40"], rel=1e-4)


def test_the_prey_of_sea_lions_are_spared():
    known = points(ssb_unfished=100.0)
    assert f_of("tier-3", 19, known, close_below=0.2) == 0
    assert f_of("tier-3", 21, known, close_below=0.2) == f_of("tier-3", 21, known) > 0


@pytest.mark.parametrize("plan", [{}, {"rebuild_by": 11}, {"rebuild_by": 2040}])
def test_new_englands_f(plan):
    for (status, growth, years, f_msy), expected in cases("nefmc_f"):
        length = {"rebuilding_years": 3 if plan else int(years)}
        found = f_of("nefmc-groundfish", status, points(f_msy), growth, **plan, **length)
        assert found == pytest.approx(expected, abs=5e-6)


def test_a_plan_shorter_than_the_least_time_leaves_only_bycatch():
    for (status, growth), least in cases("t_min"):
        short, enough = (
            advice(
                "nefmc-groundfish", toy(status, growth), points(), rebuilding_years=n, bycatch=0.01
            )
            for n in (int(least) - 1, int(least))
        )
        assert short["quota"] == 0.01
        assert enough["quota"] == pytest.approx(status * (growth + np.log(status) / least))


def test_a_plan_keeps_its_target_year_until_the_stock_is_rebuilt():
    first = situation()

    def f_in(year, status):
        when = attrs.evolve(situation(year), memory=first.memory)
        return f_of("nefmc-groundfish", status, points(), 0.2, when=when)

    assert f_in(1, 0.25) == pytest.approx(0.2 + np.log(0.25) / 10)
    assert f_in(7, 0.6) == pytest.approx(0.2 + np.log(0.6) / 4)
    assert [f_in(8, 1.0), f_in(9, 0.7)] == pytest.approx([0.15, 0.15])


def test_the_sardine_guideline():
    for (biomass, fraction), expected in cases("sardine"):
        given = advice("harvest-guideline", toy(biomass), points(), fraction=fraction)
        assert given["quota"] == pytest.approx(expected, abs=0.5)
    assert advice("harvest-guideline", toy(9e6), points())["quota"] == 200_000
    given = advice("harvest-guideline", toy(1e6), points(), fraction=0.2)
    assert given["quota"] == given["abc"] == pytest.approx(1e6 * 0.18 * 0.87 * 0.9)

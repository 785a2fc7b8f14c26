"""The mechanics of the anglers, and the two sectors fishing one stock."""

import csv
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq

import baranov
from baranov import InputError, Run, biology
from baranov_recreational.measures import Measures
from tests.recreational.helpers import NO_NOISE, STEADY_HERRING, experiment, paths
from tests.support import run, shared

STOCKS = ("summer-flounder", "scup")
quick = settings(max_examples=40, deadline=None, derandomize=True)
model = cache(lambda stock, **values: baranov.create("two-sector", stock=stock, **values))
_shared = cache(lambda made: {})


def started(made):
    size = {"years": 1, "seed": 1, "replicates": range(4), "past_years": made.past_years}
    return made.start(Run(**size, shared=_shared(made)))


def one_year(made, season, size, bag, quota=5000.0, scale=1.0):
    """The signals of year 1. Size and bag limits are multiples of the usual ones."""
    simulation = started(made)
    simulation.numbers = simulation.numbers * scale
    advice = {"quota": 2 * quota, "commercial_quota": quota, "rhl": quota, "season": season}
    advice |= {"size_limit": size * made.usual_size_limit, "bag_limit": bag * made.usual_bag_limit}
    return simulation.step(1, {name: np.full(4, value) for name, value in advice.items()})


situations = given(
    stock=st.sampled_from(STOCKS),
    season=st.floats(10, 300),
    size=st.floats(0.84, 1.16),
    bag=st.floats(0.25, 2),
    scale=st.floats(0.2, 2),
    step=st.floats(1.02, 1.2),
)


def directions(before, after):
    names = ("recreational_harvest", "recreational_dead_discards")
    return [set(np.sign(after[name] - before[name])) for name in names]


@quick
@situations
def test_a_longer_season_raises_harvest_and_discards(stock, season, size, bag, scale, step):
    years = (one_year(model(stock), s, size, bag, scale=scale) for s in (season, season * step))
    assert directions(*years) == [{1}, {1}]


@quick
@situations
def test_a_larger_bag_turns_discards_into_harvest(stock, season, size, bag, scale, step):
    bag *= 4 / model(stock).usual_bag_limit  # One to eight fish: a bag of 60 is never filled.
    years = (one_year(model(stock), season, size, b, scale=scale) for b in (bag, bag * step))
    assert directions(*years) == [{1}, {-1}]


@quick
@situations
def test_a_higher_size_limit_turns_harvest_into_discards(stock, season, size, bag, scale, step):
    # Where most trips fill the bag this need not hold by weight: see the next test.
    made, bag = model(stock), max(bag, scale)
    years = (one_year(made, season, s, bag, scale=scale) for s in (size, size * step))
    assert directions(*years) == [{-1}, {1}]


def test_with_full_bags_a_higher_size_limit_lands_fewer_but_heavier_fish():
    known = started(model("scup")).past(0)["known_fishery"]
    numbers, weights = [], []
    for size in (15.0, 20.0, 25.0):
        measures = Measures.of({"season": 200, "size_limit": size, "bag_limit": 1})
        numbers.append((known.at_msy.rates(measures).kept * known.anglers.usual_numbers).sum())
        weights.append(known.at_msy.harvest(measures)[0])
    assert numbers[0] > numbers[1] > numbers[2]
    assert weights[0] < weights[1] < weights[2]


@quick
@situations
def test_harvest_rises_with_the_stock_under_fixed_measures(stock, season, size, bag, scale, step):
    small, large = (
        one_year(model(stock), season, size, bag, scale=k) for k in (scale, scale * step)
    )
    assert directions(small, large) == [{1}, {1}]
    assert np.all(large["angler_trips"] > small["angler_trips"])


@quick
@situations
def test_the_sectors_add_up_and_are_solved_together(stock, season, size, bag, scale, step):
    made, quota = model(stock, commercial_sd=0), 3000 * scale * step
    year = one_year(made, season, size, bag, quota, scale)
    parts = ["commercial_landings", "commercial_dead_discards"]
    parts += ["recreational_harvest", "recreational_dead_discards"]
    assert sum(year[name] for name in parts) == pytest.approx(year["catch"], rel=1e-9)
    assert year["commercial_landings"] == pytest.approx(quota, rel=1e-7)

    # The catch is the weight of the fish that died and did not die naturally.
    true = year["true_stock"]
    fishing = true.at_age.selectivity * true.f
    z = true.at_age.natural_mortality + fishing
    dead = true.numbers * -np.expm1(-z)
    assert (dead * fishing / z * true.at_age.catch_weight).sum(0) == pytest.approx(year["catch"])

    # They compete for the same fish.
    alone = one_year(made, season, size, bag, 0.0, scale)
    assert np.all(alone["recreational_harvest"] > year["recreational_harvest"])


def test_commercial_f_is_higher_than_if_each_fleet_were_solved_alone():
    made = model("constant-recruitment", usual_size_limit=1, **NO_NOISE)
    anglers_f = one_year(made, 200, 1, 1, quota=0.0)["f"][0]
    wanted = 60 * (1 + made.commercial_discards)

    def commercial_f(beside):
        def taken(f):
            return 300 * f / (f + beside + 0.2) * -np.expm1(-f - beside - 0.2)

        return brentq(lambda f: taken(f) - wanted, 0, 3)

    total = one_year(made, 200, 1, 1, quota=60.0)["f"]
    assert total == pytest.approx(anglers_f + commercial_f(anglers_f), rel=1e-7)
    assert np.all(total > 1.03 * (anglers_f + commercial_f(0)))


@pytest.mark.parametrize("bag", [1, 2, 5])
def test_what_is_kept_matches_a_sum_over_single_trips(bag):
    known = started(model("summer-flounder")).past(0)["known_fishery"]
    prospects = known.at_msy
    legal = stats.lognorm(0.12, scale=prospects.length).sf(42)
    on_a_trip = stats.nbinom(1, 1 / (1 + (prospects.per_trip * legal).sum()))
    allowed = legal * on_a_trip.expect(lambda n: np.minimum(n, bag)) / on_a_trip.mean()
    kept, discarded, _ = prospects.rates(
        Measures.of({"season": 90, "size_limit": 42, "bag_limit": bag})
    )
    assert kept / (kept + discarded / 0.1) == pytest.approx(allowed + 0.02 * (1 - allowed))
    assert prospects.per_trip.sum() == pytest.approx(4)


def test_closed_fisheries_take_nothing():
    year = one_year(model("scup"), 0, 1, 1, quota=0.0)
    assert not year["catch"].any()
    assert not year["f"].any()
    assert year["true_stock"].at_age.selectivity.max() > 0.5


def test_catch_and_release_kills_only_by_release_mortality():
    year = one_year(model("scup", compliance=1), 200, 1, 0)
    assert not year["recreational_harvest"].any()
    assert year["recreational_dead_discards"].all()
    assert not one_year(model("scup", compliance=1, release_mortality=0), 200, 1, 0)[
        "recreational_catch"
    ].any()


def test_a_quota_beyond_the_stock_is_recorded():
    year = one_year(model("scup", commercial_sd=0), 200, 1, 1, quota=1e7)
    taken = year["commercial_landings"] + year["commercial_dead_discards"]
    assert taken + year["shortfall"] == pytest.approx(1.3e7)


def test_overfishing_is_a_catch_above_what_f_msy_would_take():
    made = model("scup", **NO_NOISE)
    plain = made.stock.start(Run(years=1, seed=1, replicates=range(4), past_years=made.past_years))
    year = one_year(made, 300, 1.1, 1)
    assert plain.step(1, {"quota": year["catch"], "committed": 1})["f"] == pytest.approx(year["f"])


def test_the_usual_measures_take_the_usual_share_at_msy():
    made = baranov.create("two-sector", stock="scup", response_sd=0.5, usual_share=0.3)
    simulation = made.start(Run(years=1, seed=1, replicates=range(1), past_years=made.past_years))
    known = simulation.past(0)["known_fishery"]
    assert known.at_msy.catch(known.usual) == pytest.approx(
        0.3 * baranov.reference_points("scup")["msy"]
    )


def test_fishing_at_f_msy_holds_the_stock_at_msy():
    abc = {"use": "hockey-stick", "upper": 0}
    rule = {"use": "rec-status-quo", "abc": abc}
    found = paths("f f_msy catch msy", rule, 150, 1, stock=STEADY_HERRING, **NO_NOISE)
    assert found.f[..., -1] == pytest.approx(found.f_msy[..., -1], rel=1e-3)
    assert found.catch[..., -1] == pytest.approx(found.msy[..., -1], rel=0.01)


@pytest.mark.parametrize("catches", [[9000, 12_000], [100, 0]])
@pytest.mark.parametrize("inner", [False, True])
def test_committed_catches_are_taken_exactly(catches, inner):
    committed = {"committed_catch": catches}
    values = {"stock": {"use": "scup", **committed}} if inner else committed
    found = paths("catch commercial_landings", years=3, **values)
    assert found.catch[0, :, :2] == pytest.approx(np.tile(catches, (3, 1)), rel=1e-6, abs=1e-9)
    assert found.commercial_landings.min() >= 0


@pytest.mark.parametrize("stock", [*STOCKS, "herring", "anchovy", "constant-recruitment"])
@pytest.mark.parametrize("start_by", ["scaling", "fishing"])
def test_the_stock_starts_at_the_chosen_status(stock, start_by):
    for status in (0.4, 1.75, 6):
        made = model(stock, start_status=status, start_by=start_by)
        size = {"years": 1, "seed": 1, "past_years": made.past_years}
        both = Run(**size, replicates=range(300 if stock in STOCKS else 3))
        simulation = made.start(both)
        points = made.reference_points(both)
        ssb = biology.spawning_biomass(simulation.numbers, simulation.stock.at_age, points.f_msy)
        # Where year 1's recruits spawn, their random deviation is added.
        assert np.mean(ssb / points.ssb_msy) == pytest.approx(status, rel=0.005)


@pytest.mark.parametrize("status", [0.4, 1.75])
@pytest.mark.parametrize("stock", STOCKS)
def test_a_stock_fished_to_its_status_keeps_its_recruits(stock, status):
    own = started(model(stock)).stock.past
    past = started(model(stock, start_status=status, start_by="fishing")).stock.past
    assert past.numbers[:, 0] == pytest.approx(own.numbers[:, 0], rel=1e-6)
    assert len(set(past.f[-15:].flat)) == 1
    rates = past.at_age[-2]
    left = past.numbers[-2] * np.exp(-rates.natural_mortality - rates.selectivity * past.f[-2])
    assert past.numbers[-1, 1:-1] == pytest.approx(left[:-2])


def test_the_survey_is_late_unbiased_and_as_noisy_as_stated():
    found = paths("reported_harvest recreational_harvest rhl", years=6, replicates=800, mrip_lag=2)
    error = found.reported_harvest[..., 2:] / found.recreational_harvest[..., :-2]
    assert (error.mean(), error.std()) == pytest.approx((1, 0.1), abs=0.005)
    assert (found.reported_harvest[..., :2] == found.rhl[..., :1]).all()


@pytest.mark.parametrize("stock", STOCKS)
def test_noise_is_sized_from_the_councils_catches(stock):
    with shared("data", "mid_atlantic_catch_against_limit.csv").open() as file:
        rows = list(csv.DictReader(file))

    def variance(sector):
        own = [row for row in rows if row["stock_sector"].lower() == f"{name} {sector}"]
        steps = np.diff(np.log([float(r["catch_t"]) / float(r["abc_or_acl_t"]) for r in own]))
        recalibrated = np.isin([row["year"] for row in own[1:]], ["2019", "2020"])
        return np.mean(steps[~recalibrated] ** 2) / 2

    name = stock.replace("-", " ")
    assert model(stock).commercial_sd == pytest.approx(variance("commercial") ** 0.5, abs=0.0051)
    assert model(stock).effort_sd == pytest.approx(
        (variance("recreational") - 0.01) ** 0.5, abs=0.005
    )


@pytest.mark.parametrize(
    ("stock", "values"), [("summer-flounder", (0.55, 0.1)), ("scup", (0.65, 0.15))]
)
def test_naming_a_stock_gives_its_preset(stock, values):
    preset = baranov.create(f"two-sector-{stock}")
    assert preset == model(stock)
    assert (preset.commercial_share, preset.release_mortality) == values


def rung(season, size_limit, bag_limit):
    return {"season": season, "size_limit": size_limit, "bag_limit": bag_limit}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"stock": "two-sector"}, "'two-sector' does not describe a stock"),
        ({"start_by": "fishing"}, "needs a start_status"),
        ({"angler_selectivity": [1, 1]}, "each of the stock's 8 ages"),
        ({"ladder": [rung(9, 40, 2)]}, "at least two"),
        ({"ladder": [rung(9, 40, 2), rung(9, 40, 2)]}, "rung 2 is the same as rung 1"),
        ({"ladder": [rung(9, 40, 2), rung(99, 45, 2)]}, "rung 2 has a stricter size_limit"),
        ({"ladder": [rung(9, 40, 2), rung(400, 40, 2)]}, "rung 2: a season cannot have 400 days"),
        ({"ladder": [rung(9, 40, "2"), rung(99, 40, 2)]}, "rung 1: bag_limit must be a number"),
        ({"ladder": [{"season": 9}, rung(99, 40, 2)]}, "rung 1: write measures as"),
    ],
)
def test_mistakes_are_refused_beforehand(values, message):
    with pytest.raises(InputError, match=message):
        baranov.check(experiment(**values))


def test_a_users_ladder_is_followed():
    ladder = [rung(0, 44, 3), rung(365, 44, 3)]
    found = paths("season size_limit bag_limit", "rec-status-quo", ladder=ladder)
    assert (set(found.size_limit.flat), set(found.bag_limit.flat)) == ({44}, {3})
    assert len(set(found.season.flat)) > 10


def test_a_stock_with_a_fishery_of_its_own_says_what_is_lost():
    warnings = run(experiment(stock="anchovy", years=2)).manifest["warnings"]
    assert any("replace the fishery of 'anchovy'" in warning for warning in warnings)


def test_a_preset_on_another_stock_takes_that_stocks_anglers():
    assert baranov.create("two-sector-summer-flounder", stock="scup") == baranov.create(
        "two-sector-scup"
    )

"""Drawn webs, the scenarios and `baranov foodweb perturb`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov_foodweb import ensemble
from baranov_foodweb.boxplot import boxplot
from baranov_foodweb.drawing import Assumptions, draw_rates, draw_web
from baranov_foodweb.dynamics import Stalled, rates_of
from baranov_foodweb.ensemble import Ensemble, perturb
from baranov_foodweb.scenarios import Scenario
from baranov_foodweb.tables import HERRING, read_folder
from baranov_foodweb.web import balance
from tests.foodweb import twin
from tests.foodweb.webs import write
from tests.support import command

WEB = read_folder()
MORE = Scenario(biomass=1.5)

# The changes in production that an independent solution of the balanced web gave.
PROBE = {
    "Other small pelagics": (-0.064, 0.069),
    "Squid": (-0.129, 0.185),
    "Medium pelagics": (0.385, -0.366),
    "Demersal piscivores": (0.254, -0.223),
    "Pinnipeds": (0.154, -0.118),
    "Baleen whales": (0.125, -0.106),
    "Toothed whales": (0.143, -0.075),
}


def medians(*words):
    rows = command("foodweb", "perturb", *words, "--format", "csv").rows()
    assert list(rows[0]) == ["group", "q05", "q25", "median", "q75", "q95"]
    return {row["group"]: float(row["median"]) for row in rows}


@pytest.mark.parametrize(("column", "multiple"), [(0, 1.5), (1, 0.5)])
def test_the_balanced_web_gives_the_known_changes(column, multiple):
    ours = medians("--biomass", multiple, "--draws", 0)
    for group, known in PROBE.items():
        assert ours[group] == pytest.approx(known[column], abs=0.002)


@pytest.mark.parametrize("multiple", [1.1, 1.3])
def test_production_takes_a_share_of_pb_off_other_mortality_even_below_zero(multiple):
    rates, herring = rates_of(WEB), WEB.find(HERRING)
    spared = (multiple - 1) * 0.52 * 5.714
    rates.losses[herring] -= spared
    rates.other_deaths[herring] = max(rates.other_deaths[herring] - spared, 0)
    produced = twin.lsoda(rates, [0, 90, 100])[2][2, :29]
    expected = produced / (10 * rates.production[:29]) - 1
    ours = medians("--production", multiple, "--draws", 0)
    np.testing.assert_allclose(list(ours.values()), expected, atol=1e-4)


def test_the_authors_scenario_gives_whales_less_than_ours():
    theirs, ours = (
        medians(*words, "--draws", 0) for words in (["--mortality", 0.9], ["--production", 1.1])
    )
    assert theirs["Baleen whales"] == pytest.approx(0.027, abs=0.0006)
    assert ours["Baleen whales"] == pytest.approx(0.041, abs=0.0006)


@pytest.mark.parametrize("other_mortality", ["rebalanced", "drawn"])
@pytest.mark.parametrize("what", ["biomass", "production", "mortality"])
def test_a_multiple_of_one_changes_nothing_in_any_drawn_web(what, other_mortality):
    assumptions = Assumptions(other_mortality=other_mortality)
    result = perturb(WEB, Scenario(**{what: 1}), 30, assumptions=assumptions)
    assert not result.changes.any()


@given(st.integers(0, 2**32), st.floats(0, 1))
def test_draws_stay_within_their_ranges(seed, spread):
    drawn, doubt = draw_web(WEB, spread, np.random.default_rng(seed)), WEB.uncertainty
    for name, within in [
        ("biomass", doubt.biomass),
        ("production_per_biomass", doubt.production),
        ("consumption_per_biomass", doubt.consumption),
    ]:
        usual = getattr(WEB, name)
        assert (abs(getattr(drawn, name) - usual) <= usual * (spread * within + 1e-15)).all()
    assert (drawn.growth_efficiency + drawn.unassimilated <= 1).all()
    assert ((drawn.diets > 0) == (WEB.diets > 0)).all()
    np.testing.assert_allclose(drawn.diets.sum(axis=1), WEB.diets.sum(axis=1))
    assert (rates_of(drawn).other_deaths >= 0).all()


def test_draws_have_the_moments_of_their_distributions():
    rng, whales = np.random.default_rng(1), WEB.find("baleen whales")
    drawn = [draw_web(WEB, 0.3, rng) for _ in range(1500)]
    biomass = np.array([web.biomass[whales] for web in drawn])
    assert biomass.std() == pytest.approx(0.602 * 0.3 * 0.3 / np.sqrt(3), rel=0.05)
    shares = np.array([web.diets[whales, WEB.find(HERRING)] for web in drawn])
    assert shares.mean() == pytest.approx(0.155, rel=0.05)
    assert shares.var() == pytest.approx(0.155 * 0.845 / (25 + 1), rel=0.15)


def test_a_links_vulnerability_has_two_uniform_effects_within_six():
    rates = [draw_rates(WEB, Assumptions(), seed=1, draw=draw) for draw in range(200)]
    effects = np.log([each.vulnerability[WEB.living[each.prey]] - 1 for each in rates])
    assert effects.mean() == pytest.approx(0, abs=0.3)
    assert effects.std() == pytest.approx(np.sqrt(2 * 12**2 / 12), rel=0.03)


def test_biomass_is_forced_over_ten_years():
    herring = WEB.find(HERRING)
    run = MORE.run(Assumptions().balanced(WEB), herring)
    theirs = twin.lsoda(rates_of(WEB), [0, 10], forcing=(herring, [1, 1.5]))[0]
    np.testing.assert_allclose(run.relative_biomass[1], theirs[1], rtol=1e-3)


def test_drawn_other_mortality_stays_near_its_balanced_rate():
    rates = draw_rates(WEB, Assumptions(other_mortality="drawn"), seed=1, draw=0)
    ratio = (rates.other_deaths / rates.biomass / (balance(WEB).surplus / WEB.biomass))[:29]
    assert (abs(ratio - 1) <= 0.3 * WEB.uncertainty.production[:29] + 1e-12).all()
    assert ratio.std() > 0.03


def test_drawing_other_mortality_keeps_about_the_authors_share_of_webs():
    result = perturb(WEB, MORE, 600, assumptions=Assumptions(other_mortality="drawn"))
    share = 5677 / 32_000
    assert result.kept / 600 == pytest.approx(share, abs=3 * np.sqrt(share * (1 - share) / 600))


def test_a_draw_depends_only_on_the_seed_and_its_number(monkeypatch):
    done = []
    whole = perturb(WEB, MORE, 55, workers=1, advance=done.append)
    assert sum(done) == 55
    monkeypatch.setattr(ensemble, "_BATCH", 7)
    part = perturb(WEB, MORE, 40, workers=3).changes
    np.testing.assert_array_equal(part, whole.changes[: len(part)])
    assert not np.isin(perturb(WEB, MORE, 20, seed=2).changes, whole.changes).any()


def test_more_herring_helps_its_predators_and_harms_other_forage():
    ours = medians("--biomass", 1.5, "--draws", 55)
    assert all(ours[group] * known[0] > 0 for group, known in PROBE.items())


def test_webs_that_cannot_be_solved_are_counted_and_shown(monkeypatch):
    change, stalls = Scenario.change, iter([True, True])

    def stalling(*arguments):
        if next(stalls, False):
            raise Stalled
        return change(*arguments)

    monkeypatch.setattr(Scenario, "change", stalling)
    reply = command("foodweb", "perturb", "--biomass", 1.5, "--draws", 20)
    assert "of 20 drawn webs" in reply.err
    assert "2 web(s) are left out" in reply.err


def test_a_users_web_is_perturbed_in_the_group_that_they_name(tmp_path):
    words = [write(tmp_path), "--biomass", 2, "--draws", 0]
    assert "--group: Algae, Sprats, Grey seals" in command("foodweb", "perturb", *words).err
    # Seals are slow, and nearly settle where 2 / (1 + y) x 2,000 / 1,001 = 1; they produce y.
    seals = medians(*words, "--group", "sprats")["Grey seals"]
    assert seals == pytest.approx(4000 / 1001 - 2, rel=0.02)
    reply = command("foodweb", "perturb", *words, "--group", "sprats", "--draws", 5)
    assert "only vulnerabilities vary" in reply.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give one scenario"),
        ("--biomass 2 --production 1.1", "give one scenario"),
        ("--mortality 0.9 --production 1.1", "give one scenario"),
        ("--biomass -1", "biomass must be"),
        ("--production nan", "production must be"),
        ("--production 10 --draws 0", "without bound"),
        ("--biomass 2 --draws -1", "draws must be"),
        ("--biomass 2 --workers 0", "workers must be"),
        ("--biomass 2 --seed -1", "seed must be"),
        ("--biomass 2 --spread 2", "spread must be"),
        ("--biomass 2 --vulnerability 1", "vulnerability must be"),
        ("--biomass 2 --other-mortality draw", "Did you mean 'drawn'"),
        ("--biomass 2 --group Squids", "Did you mean 'Squid'"),
        ("--biomass 2 --group Detritus", "no living group"),
        ("--biomass 2 --plot boxes.doc", ".png"),
        ("--biomass 2 --plot absent/boxes.png", "no folder"),
        ("--biomass 2 --draws 1 --spread 1 --other-mortality drawn", "none of the 1 drawn webs"),
    ],
)
def test_mistakes_are_named(words, message):
    reply = command("foodweb", "perturb", *words.split())
    assert (reply.status, reply.out) == (2, "")
    assert message in reply.err


def test_the_plot_is_written(tmp_path):
    file = tmp_path / "boxes.png"
    assert command("foodweb", "perturb", "--biomass", 1, "--draws", 0, "--plot", file).status == 0
    assert file.read_bytes().startswith(b"\x89PNG")


def test_each_box_is_beside_its_group_and_a_cut_whisker_says_where_it_ends():
    steps = np.linspace(0, 1, 21)
    changes = np.column_stack([-0.2 * steps, np.where(steps > 0.9, 15, 0.1 * steps)])
    result = Ensemble(groups=["Squid", "Seals"], changes=changes, draws=50, kept=21, unfinished=0)
    (axes,) = boxplot(result, "More herring", "Squid").axes
    names = {label.get_position()[1]: label.get_text() for label in axes.get_yticklabels()}
    boxes = [box.get_path().get_extents() for box in axes.patches]
    drawn = {names[round(box.intervaly.mean())]: box.intervalx.round(6).tolist() for box in boxes}
    assert drawn == {"Squid": [-0.15, -0.05], "Seals": [0.025, 0.075]}
    assert [(names[text.xy[1]], text.get_text()) for text in axes.texts] == [
        ("Seals", "to +1,500%")
    ]

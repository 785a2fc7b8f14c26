"""Rules, assessments and models in plain words."""

import attrs
import pytest

import baranov
from baranov.catalog.catalog import current
from baranov.catalog.describing import own_words
from baranov.experiment.descriptions import in_words
from baranov.experiment.design import design
from baranov.results import manifest
from tests.support import ROOT, command, small

NEEDED = {"stock-file": {"path": ROOT / "tests/product/stock.toml"}, "fixed-catch": {"catch": 5}}


def said(name, kind, **parameters):
    return " ".join(in_words(baranov.create(name, kind, **parameters), 20))


@pytest.mark.parametrize("kind", ["model", "assessment", "rule"])
def test_every_bundled_one_has_words_of_its_own(kind):
    for entry in (entry for entry in current().entries if entry.kind == kind):
        sentences = own_words(baranov.create(entry.name, kind, **NEEDED.get(entry.name, {})))
        assert sentences, entry.name
        assert all(s.endswith(".") and not s[0].islower() and "None" not in s for s in sentences)


@pytest.mark.parametrize(
    ("name", "parameters", "phrases"),
    [
        (
            "hockey-stick",
            {"max_f": 0.07, "lower": 0.2, "upper": 1.25, "interval": 3},
            ["at 7% of F_MSY", "at least 125% of SSB_MSY", "to 0 at 20%", "every 3 years"],
        ),
        (
            "ices-msy",
            {"f": 0.31, "f_unit": "absolute", "upper": 150000, "biomass_unit": "tonnes"},
            ["F = 0.31", "at least 150,000 t", "B_lim, 107,946 t"],
        ),
        (
            "fixed-catch",
            {"catch": [900, 1200], "limits": {"max_decrease": 0.15, "min_quota": 1000}},
            ["900 t, and from then on 1,200 t", "falls by at most 15%", "at least 1,000 t"],
        ),
        ("rec-status-quo", {"abc": {"use": "p-star", "policy": 0.4}}, ["(P*) is 40%, whatever"]),
    ],
)
def test_a_rule_is_described_with_its_numbers(name, parameters, phrases):
    text = said(name, "rule", **parameters)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_scenario_is_described_in_calendar_years_even_within_a_fishery():
    changes = [{"what": "reporting", "factor": 0.8, "start": 3}]
    for name in ("scup", "two-sector-scup"):
        text = said(name, "model", changes=changes, start_factor=0.75)
        assert "From 2017, the share of the catch that is reported is 20% lower" in text
        assert "the real catch is 25% higher" in text
        assert "at the start are 25% lower" in text


def test_a_subclass_does_not_inherit_words_that_may_be_untrue_of_it(caplog):
    @attrs.frozen
    class Halved(type(baranov.create("constant-catch"))):
        """Half of what it would be."""

        floor: float = baranov.number(2500.0, unit="t", help="The least quota")

    @attrs.frozen
    class Broken(Halved):
        def in_words(self):
            raise KeyError("floor")

    @attrs.frozen
    class Spoken(Halved):
        def in_words(self):
            return f"Never under {self.floor:,.0f} t."

    assert in_words(Halved(), 5)[0] == "Half of what it would be."
    assert "The least quota (floor): 2500 t." in in_words(Broken(), 5)
    assert "Broken.in_words failed" in caplog.text
    assert in_words(Spoken(), 5) == ["Never under 2,500 t.", "Advice is given every year."]


def test_of_a_large_sweep_only_the_first_and_those_asked_for_are_described():
    swept = {"use": "constant-f", "f": {"from": 0.01, "to": 1, "step": 0.01}}
    made = design(small(rule=["constant-catch", swept]), {}, current())
    entry = manifest.in_words(made, [30])["rule"][1]
    assert (entry["count"], list(entry["described"])) == (100, ["1", "30"])
    assert entry["described"]["30"]["settings"] == ["f = 0.3"]
    assert "30% of F_MSY" in entry["described"]["30"]["words"][0]


def test_describe_shows_them():
    assert "With its defaults: The quota is 100% of" in command("describe", "constant-catch").out


def test_a_fleets_discards_are_described():
    fleets = [
        {"name": "trawl", "minimum_length": 25, "retention": 0.9, "discard_mortality": 0.8},
        {"name": "net", "share": 0.2, "retention": {"a50": 2, "a95": 3}},
        {"name": "pot", "share": 0.1, "retention": 1},
    ]
    words = said("scup", "model", fleets=fleets)
    assert "trawl discards fish under 25 cm and 10% of the rest; 80% of those die." in words
    assert "net discards some of its catch; 100% of those die." in words
    assert "pot discards" not in words

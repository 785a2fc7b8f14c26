import subprocess
import sys

import attrs
import numpy as np
import pytest

import baranov
from baranov import testing
from baranov.catalog.catalog import Catalog
from baranov.interfaces.component import KINDS
from tests.support import ROOT, command, refusal

RULE = """
import attrs, baranov
@attrs.frozen
class Flat(baranov.Rule):
    "A flat quota."
    name = "{name}"
    def advise(self, estimate, situation):
        return baranov.Advice(quota={quota})
"""
RUN = ["run", "--model", "herring", "--years", 2, "--metric", "yield", "--format", "json"]


def registry(folder, **sources):
    for name, source in sources.items():
        (folder / f"{name}.py").write_text(source)
    rows = (f'[[plugin]]\nname = "{name}"\nmodule = "{name}"\n' for name in sources)
    (folder / "registry.toml").write_text("".join(rows))
    return ["--registry", folder / "registry.toml"]


def test_a_local_file_is_loaded_only_when_asked_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = registry(tmp_path, mine=RULE.format(name="flat", quota=1000))
    assert "unknown rule 'flat'" in refusal(*RUN, "--rule", "flat")
    for words in ([*flags, *RUN], [*RUN, *flags], [*RUN, "--registry=mine.py"]):
        assert command(*words, "--rule", "flat").json()[0]["mean"] == pytest.approx(1000, rel=0.02)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import not_installed", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("def f(:", "SyntaxError"),
        ("import baranov\n@baranov.hookimpl\ndef register_component(): pass", "unknown hook"),
        (
            "import baranov\n@baranov.hookimpl\ndef register_components(): return [int]",
            "not a component",
        ),
        ("import baranov\nclass R(baranov.Rule): name = 'r'", "must define advise"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_work(tmp_path, source, cause):
    flags = registry(tmp_path, broken=source, good=RULE.format(name="flat", quota=5))
    reply = command(*RUN, "--rule", "flat", *flags)
    assert reply.json()[0]["n"] == 100
    assert "Warning: plugin 'broken'" in reply.err
    assert cause in reply.err
    assert command("check-plugin", "broken", *flags).status == 1


def test_a_name_claimed_twice_must_be_qualified_and_the_rest_work(tmp_path):
    flags = registry(
        tmp_path, a=RULE.format(name="flat", quota=10), b=RULE.format(name="flat", quota=20)
    )
    assert "plugins 'a' and 'b' both give the rule 'flat'" in refusal(
        *RUN, "--rule", "flat", *flags
    )
    rows = command(
        *RUN, "--rule", "a:flat,b:flat,constant-f", *flags, "--out", tmp_path / "out"
    ).json()
    assert [round(row["mean"]) for row in rows[:2]] == [10, 20]
    again = baranov.open_results(tmp_path / "out", registry=flags[1]).trajectories("shortfall")
    assert again["shortfall"].shape == (3, 100, 2)


def test_a_registry_disables_a_bundled_plugin(tmp_path):
    (tmp_path / "r.toml").write_text('[[plugin]]\nname = "herring"\nenabled = false')
    assert "unknown model 'herring'" in refusal(
        *RUN, "--rule", "constant-f", "--registry", tmp_path / "r.toml"
    )
    (tmp_path / "r.toml").write_text('[[plugin]]\nname = "hering"\nenabled = false')
    assert "Did you mean 'herring'?" in refusal("list", "--registry", tmp_path / "r.toml")


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_of_each_kind_keeps_the_contract(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / f"new-{kind}")
    assert command("new-plugin", f"new-{kind}", "--kind", kind).status == 0
    (tmp_path / "r.toml").write_text(f'[[plugin]]\nname = "new"\nmodule = "baranov_new_{kind}"')
    assert testing.check_plugin("new", registry="r.toml") == [(kind, f"new-{kind}", "passed", "")]
    readme = (tmp_path / f"new-{kind}/README.md").read_text()
    line = next(line for line in readme.splitlines() if line.startswith("baranov run"))
    assert command(*line.split()[1:], "--years", 3, "--registry", "r.toml").status == 0
    assert "already exists" in refusal("new-plugin", f"new-{kind}")


@pytest.mark.parametrize("name", ["hockey-stick", "herring", "my rule", "1st"])
def test_a_name_that_cannot_work_is_refused(tmp_path, name):
    assert name in refusal("new-plugin", tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("quota", "fault"),
    [
        (lambda rule, stock, seen: stock.biomass.mean() / 10, "depends on the other replicates"),
        (
            lambda rule, stock, seen: stock.biomass * rule.share[0],
            "depends on the rule in other lanes",
        ),
        (
            lambda rule, stock, seen: np.random.default_rng().random(),
            "differs between two equal runs",
        ),
        (lambda rule, stock, seen: seen.data["survey_index"][-1], "not declared"),
        (lambda rule, stock, seen: stock.biomass * np.nan, "NaN"),
        (lambda rule, stock, seen: np.ones((2, 2, 2)), "has shape"),
    ],
)
def test_the_contract_catches_each_kind_of_fault(quota, fault):
    @attrs.frozen
    class Faulty(baranov.Rule):
        share: float = 0.1

        def advise(self, estimate, situation):
            return baranov.Advice(quota=quota(self, estimate.stock, situation))

    with pytest.raises(testing.ContractError, match=fault):
        testing.check_component(Faulty)


def test_a_name_is_found_alike_before_and_after_all_plugins_are_loaded():
    whole = Catalog()
    for entry in whole.entries:
        assert whole.matching(entry.name, entry.kind) == [entry]
    for entry in {(e.plugin, e.kind, bool(e.preset)): e for e in whole.entries}.values():
        fresh = Catalog()
        found = fresh.find(entry.name, entry.kind)
        assert (found.plugin, found.component, found.preset) == (
            entry.plugin,
            entry.component,
            entry.preset,
        )
        assert found in fresh.entries
        assert not fresh.warnings


def test_a_small_run_imports_no_other_study_and_no_part_of_scipy_that_is_slow():
    stock = {"use": "stock-file", "path": str(ROOT / "tests/pinned/stocks/cod.csv")}
    experiment = {"model": stock, "rule": "constant-f", "metrics": ["ssb"], "years": 2}
    code = f"import baranov, sys; baranov.run({experiment!r}, replicates=2); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "baranov_stockfile.model" in loaded
    assert not {"baranov_herring.model", "scipy.optimize", "matplotlib"}.intersection(loaded)

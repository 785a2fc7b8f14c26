"""The workbook of `show --out`."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import baranov
from baranov.authorship import is_foreign
from baranov.experiment import design
from baranov.report import sheets
from baranov.results import export
from tests.support import ROOT, command, refusal, run, small

NAMES = ["results", "summary", "decision table", "yearly values", "definitions"]
HOSTILE = '=HYPERLINK("x")'


def exported(folder, file, *options):
    reply = command("show", folder, "--out", file, *options)
    assert reply.status == 0, reply.err
    return pd.read_excel(file, sheet_name=None), reply.err


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    experiment = small(
        title=HOSTILE,
        years=4,
        model=[
            {"use": "herring", "label": "slow", "growth": "slow", "first_year": 2030},
            {"like": "slow", "label": HOSTILE, "growth": "fast"},
        ],
        rule=[{"use": "constant-f", "label": "#N/A", "f": 3}, {"use": "hockey-stick"}],
        metrics=["yield", "p_overfishing", {"use": "ssb", "label": "=late", "window": [3, 4]}],
        weights=[{"where": "model=slow", "weight": 3}],
    )
    return run(experiment, tmp_path_factory.mktemp("results"))


@pytest.fixture(scope="module")
def book(results, tmp_path_factory):
    file = tmp_path_factory.mktemp("book") / "a.xlsx"
    exported(results.folder, file)
    return file, pd.read_excel(file, sheet_name=None, keep_default_na=False, na_values="")


def test_the_first_sheet_is_the_table_that_the_first_release_wrote(results, book):
    assert list(book[1]) == NAMES
    assert openpyxl.load_workbook(book[0]).active.title == "results"
    pd.testing.assert_frame_equal(book[1]["results"], results.summary(), check_dtype=False)


def test_headers_are_frozen_and_text_stays_text(book):
    for page in openpyxl.load_workbook(book[0]):
        assert page.freeze_panes[1:] == "2"
        texts = [cell for row in page for cell in row if isinstance(cell.value, str)]
        assert {cell.data_type for cell in texts} == {"s"}
        assert HOSTILE in [cell.value for cell in texts]


def test_the_summary_has_each_metric_with_its_years_and_unit(results, book):
    table, page = book[1]["summary"], openpyxl.load_workbook(book[0])["summary"]
    assert table.columns[-1] == "Spawning biomass (median year)\n2032 to 2033\nMean, t"
    assert_allclose(table.iloc[:, 2:], results.summary()["mean"].to_numpy().reshape(4, 3))
    assert [cell.number_format for cell in page[2][2:]] == ["#,##0", "0.0%", "#,##0"]


def test_the_decision_table_has_the_weighted_average_and_the_worst_case(results, book):
    table = book[1]["decision table"]
    slow, fast = results.summary()["mean"].to_numpy().reshape(2, 2, 3).swapaxes(1, 2).reshape(2, 6)
    assert_allclose(table[["slow", HOSTILE]].T, [slow, fast])
    assert_allclose(table["Weighted average"], (3 * slow + fast) / 4)
    worst = [
        pick(pair) for pick, *pair in zip([min, min, max, max, min, min], slow, fast, strict=True)
    ]
    assert_allclose(table["Worst case"], worst)


def test_yearly_values_are_quantiles_in_calendar_years(results, book):
    rows = book[1]["yearly values"].query("Quantity == 'Catch' and rule == 'hockey-stick'")[4:]
    catch = results.trajectories("catch", "cell=3")["catch"][0]
    assert (list(rows["Year"]), set(rows["Unit"])) == ([2030, 2031, 2032, 2033], {"t"})
    assert_allclose(rows["95th percentile"], catch.quantile(0.95, "replicate"))


def test_options_choose_what_the_summary_shows_and_are_recorded(results, tmp_path):
    options = ["--by", "rule", "--baseline", "rule=hockey-stick", "--metric", "yield"]
    found, _ = exported(results.folder, tmp_path / "a.xlsx", *options)
    assert "difference from rule=hockey-stick" in found["summary"].columns[1]
    assert_allclose(found["summary"].iloc[:, 1], found["results"]["mean"])
    assert "--by rule --baseline rule=hockey-stick" in list(found["definitions"]["Meaning"])
    found, said = exported(
        results.folder, tmp_path / "a.xlsx", "--where", "cell<3", "--statistic", "n"
    )
    assert "not every rule in every scenario" in said
    assert (found["summary"].iloc[:, 2:] == 6).all(axis=None)


def test_what_does_not_fit_is_said(results, tmp_path, monkeypatch):
    signals = len(results.manifest["experiment"]["signals"])
    monkeypatch.setattr(sheets, "MOST_VALUES", signals * 4 * 6)
    found, said = exported(results.folder, tmp_path / "a.xlsx")
    assert found["yearly values"].columns[-1].startswith("Only 1 of the 4 cells")
    assert "Only 1 of the 4 cells" in said
    monkeypatch.setattr(sheets, "MOST_VALUES", 10)
    found, said = exported(results.folder, tmp_path / "a.xlsx")
    assert "the limit is 10" in found["decision table"].iloc[0, 0]
    assert (said.count("Sheet '"), len(found["results"])) == (3, 12)
    monkeypatch.setattr(export, "MOST_ROWS", 11)
    assert "12 rows do not fit" in refusal("show", results.folder, "--out", tmp_path / "b.xlsx")


def test_a_folder_of_format_1_gives_every_sheet(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "old")
    found, said = exported(folder, tmp_path / "a.xlsx")
    catch = baranov.open_results(folder).trajectories("catch")["catch"].mean("replicate")
    assert "Sheet" not in said
    assert_allclose(found["yearly values"].query("Quantity == 'Catch'")["Mean"], catch.data.ravel())


def test_a_large_run_that_was_sent_gives_the_years_that_it_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(design, "SMALL", {"replicates": 0, "trajectories": 0})
    stock = shutil.copy(ROOT / "tests/product/stock.toml", tmp_path / "cod.toml")
    run(small(model={"use": "stock-file", "path": stock}, years=3), tmp_path / "out")
    stock.unlink()
    found, _ = exported(shutil.move(tmp_path / "out", tmp_path / "sent"), tmp_path / "a.xlsx")
    assert found["yearly values"]["Median"].notna().all()
    assert not found["definitions"]["Meaning"].str.contains(tmp_path.name).any()


def test_an_export_by_a_predators_setting_can_be_written_again(tmp_path):
    file = tmp_path / "by.csv"
    file.write_bytes("predator.acts,metric,mean\n".encode("utf-8-sig"))
    assert not is_foreign(file)

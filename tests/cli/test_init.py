"""`baranov init`: a copy that runs as it is, and that replaces nothing."""

import pytest

import baranov
from baranov.experiment.copying import write_copy
from tests.support import command, refusal, run


@pytest.mark.parametrize("name", [row["name"] for row in baranov.list_components("experiment")])
def test_the_copy_is_the_bundled_experiment(name, tmp_path):
    reply = command("init", name, "--out", tmp_path / "my study")
    copy = tmp_path / "my study" / f"{name}.toml"
    assert (reply.status, reply.out) == (0, "")
    assert copy.read_text("utf-8") == command("init", name).out == baranov.experiment_text(name)


@pytest.mark.parametrize("name", ["rfb-rule", "index-based-methods"])
def test_the_copy_runs_on_its_own_tables(name, tmp_path):
    copy, table, *_ = baranov.copy_experiment(name, tmp_path)
    assert run(copy, replicates=2).summary().equals(run(name, replicates=2).summary())
    assert table.name in command("init", name).err
    table.unlink()
    assert table.name in refusal("check", copy)


def test_no_file_is_replaced_and_nothing_is_half_written(tmp_path):
    (tmp_path / "herring.csv").write_text("mine")
    assert "already has herring.csv" in refusal("init", "rfb-rule", "--out", tmp_path)
    assert "it is a file" in refusal("init", "demo", "--out", tmp_path / "herring.csv")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"herring.csv": "mine"}
    assert [command("init", "demo", "--out", tmp_path).status for _ in range(2)] == [0, 0]


def test_a_table_from_outside_the_experiments_folder_is_brought_inside(tmp_path):
    (tmp_path / "experiments").mkdir()
    (tmp_path / "cod.csv").write_text("ages")
    source = tmp_path / "experiments" / "cod.toml"
    source.write_text('[[model]]\npath = { each = ["../cod.csv"] }\n')
    copy, table = write_copy(source, tmp_path / "copy")
    assert table == tmp_path / "copy" / "tables" / "cod.csv"
    assert '"tables/cod.csv"' in copy.read_text()

"""AGEPRO's input and bootstrap files."""

import numpy as np
import pytest

import baranov
from baranov.formats import read_stock
from tests.stockfile.r_samples import AGEPRO, BOOTSTRAPS
from tests.support import refusal, series


def written(folder, model=3, recruits="2\n1 3", bootstraps=BOOTSTRAPS, encoding="utf-8"):
    (folder / "BOOT.BSN").write_text(bootstraps)
    text = AGEPRO.format(model=model, recruits=recruits).replace("\n", "\r\n")
    (folder / "run.inp").write_bytes(text.encode(encoding))
    return folder / "run.inp"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_replicate_starts_from_its_bootstrap(tmp_path, encoding):
    model = {
        "use": "stock-file",
        "path": written(tmp_path, encoding=encoding),
        "start_from": "file",
    }
    experiment = {"years": 2, "replicates": 20, "model": model, "assessment": "perfect"}
    experiment |= {"rule": {"use": "constant-f", "f": 0}, "metrics": ["mean_yield"]}
    [spawners], [recruits] = series(experiment, "spawning_biomass", "recruits")
    draws = np.array([[900, 500, 150, 200], [1100, 700, 250, 300]])
    expected = draws @ [0, 0.2, 0.9, 1.6] * np.exp(-0.4 * 0.2)
    np.testing.assert_allclose(spawners[:4, -2], [*expected, *expected], 1e-6)
    assert set(recruits[:, -1].round()) == {1000, 3000}


def test_discards_and_changed_bootstraps_are_read(tmp_path):
    assert list(read_stock(written(tmp_path)).fleets[0].landed[0]) == [0, 0.5, 1, 1]
    again = read_stock(written(tmp_path, bootstraps="1 2 4 4\n" * 2))
    assert list(again.stated.next_numbers) == [1, 2, 2, 2]


def test_curves_are_put_in_thousands_and_tonnes(tmp_path):
    """The file's recruits are in millions, and its spawning biomass in thousands of tonnes."""
    stated = read_stock(written(tmp_path, 10, "2 0.5 0.25\n0.3 0.1")).stated
    assert stated.curve.a * 1500 / (1 + stated.curve.b * 1500) == pytest.approx(2000 * 1.5 / 2)
    assert (stated.recruitment_sd, stated.recruitment_autocorrelation) == (0.5, 0.3)
    curve = read_stock(written(tmp_path, 6, "2 0.5 0.25")).stated.curve
    assert (curve.kind, curve.a, curve.b) == ("ricker", 2, 0.0005)
    assert read_stock(written(tmp_path, 21, "2\n1 3\n0.4")).stated.recruitment_breakpoint == 400


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": 7, "recruits": "1 2 3 4"}, "model 7 cannot be simulated. Save the file with"),
        ({"recruits": "5\n1 3"}, "[RECRUIT] is cut off"),
        ({"recruits": "2\n1 x"}, "line 45: '1 x' should hold only numbers"),
        ({"bootstraps": "1 2 3\n1 2 3"}, "should have 2 rows of 4 ages"),
    ],
)
def test_faults_are_named(tmp_path, changes, message):
    assert message in refusal("import", written(tmp_path, **changes))


def test_both_files_are_needed(tmp_path):
    file = written(tmp_path)
    assert "Give the .INP file" in refusal("import", tmp_path / "BOOT.BSN")
    (tmp_path / "BOOT.BSN").unlink()
    assert "Copy that to 'run.BSN'" in refusal("import", file)


@pytest.mark.parametrize(
    ("model", "recruits"), [(3, "2\n1 3"), (8, f"{np.log(2)} 0.5"), (5, "2 1e-9 0.25")]
)
def test_the_future_has_the_files_recruits(tmp_path, model, recruits):
    given = {
        "use": "stock-file",
        "path": written(tmp_path, model, recruits),
        "productivity": "file",
    }
    assert baranov.reference_points(given)["recruits_unfished"] == pytest.approx(2000)


def test_a_finished_run_notices_other_bootstraps(tmp_path):
    experiment = {"model": {"use": "stock-file", "path": written(tmp_path)}, "rule": "constant-f"}
    experiment |= {"years": 2, "replicates": 2, "metrics": ["ssb"]}
    baranov.run(experiment, tmp_path / "out", set={"rule.f": 0.1})
    (tmp_path / "BOOT.BSN").write_text("\n".join(reversed(BOOTSTRAPS.strip().splitlines())))
    with pytest.raises(baranov.InputError, match="BOOT"):
        baranov.run(experiment, tmp_path / "out", set={"rule.f": 0.1})

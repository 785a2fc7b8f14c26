"""A user's own parameter sets."""

import pickle

import numpy as np
import openpyxl
import pytest

import baranov
from baranov_anchovy.model import Anchovy
from tests.support import command, run

PLAIN = "r0,steepness,rho,sigma_r\n50000000,0.3,0.25,0.5\n80000000,0.4,-0.1,0.75\n1e8,0.5,0,1\n"
SETS = [(0.3, 445_947, 0.5, 0.25), (0.4, 713_515, 0.75, -0.1), (0.5, 891_894, 1, 0)]
BODY = PLAIN.partition("\n")[2]


def saved(folder, content, encoding="utf-8"):
    file = folder / "draws.csv"
    file.write_bytes(content.encode(encoding))
    return file


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        (PLAIN.replace(",", ";").replace(".", ","), "cp1252"),
        (f"Posterior \N{EN DASH} 2019,,,\n,,,\n{PLAIN},,,\n", "cp1252"),
        (PLAIN.replace("50000000", '"50,000,000"').replace("1e8", "1.00E+08"), "utf-8"),
        (f"R0, h, Rho, SigmaR\n{BODY}", "utf-8"),
        (f"R0 (thousands),h,\u03c1,\u03c3R\n{BODY}", "utf-8"),
        (
            '"","sigma.R","rho","h","SSB0","lp__"\n"1",0.5,0.25,0.3,445947,-3\n'
            '"2",0.75,-0.1,0.4,713515,NA\n"3",1,0,0.5,891894,-4\n',
            "utf-8",
        ),
    ],
)
def test_however_it_was_saved(tmp_path, content, encoding):
    np.testing.assert_allclose(Anchovy(draws=saved(tmp_path, content, encoding)).sets, SETS, 1e-6)


def test_a_workbook(tmp_path):
    book, (header, *rows) = openpyxl.Workbook(), (line.split(",") for line in PLAIN.split())
    for row in [header, *([*map(float, row)] for row in rows)]:
        book.active.append(row)
    book.save(tmp_path / "draws.xlsx")
    np.testing.assert_allclose(Anchovy(draws=tmp_path / "draws.xlsx").sets, SETS, 1e-6)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.4", "0.2", "line 3, column 'steepness': it must be above 0.2 and at most 1, not 0.2"),
        ("0.4", "1.01", "line 3, column 'steepness'"),
        ("0.4", "high", "line 3, column 'steepness': 'high' is not a number"),
        ("0.25", "1", "line 2, column 'rho': it must be above -1 and below 1, not 1"),
        ("0.25", "", "line 2, column 'rho': a number is missing"),
        ("0.75", "-0.75", "line 3, column 'sigma_r'"),
        ("0.75", "75", "line 3, column 'sigma_r'"),
        ("1e8", "0", "line 4, column 'r0': it must be above 0"),
        ("1e8", "inf", "line 4, column 'r0'"),
        ("rho", "rh0", "no column 'rho'"),
        ("r0", "size", "no column 'r0' (unfished recruits, in thousands) or 'ssb_unfished'"),
        (BODY, "", "no rows"),
    ],
)
def test_a_fault_is_named_before_anything_runs(tmp_path, old, new, words):
    file = saved(tmp_path, PLAIN.replace(old, new))
    reply = command("check", "anchovy-reference", "--set", f"model.draws={file}")
    assert reply.status == 2
    assert words in " ".join(reply.err.split())


def test_r0_and_unfished_biomass_must_agree_if_both_are_given(tmp_path):
    table = "r0,ssb_unfished,h,rho,sigma_r\n1e8,892000,0.3,0,1\n"
    assert len(Anchovy(draws=saved(tmp_path, table)).sets) == 1
    with pytest.raises(baranov.InputError, match=r"line 3, column 'r0'.*891,894 t.*500,000 t"):
        Anchovy(draws=saved(tmp_path, table + "1e8,500000,0.3,0,1\n"))


def test_replicates_take_the_rows_in_turn(tmp_path):
    model = {"use": "anchovy", "draws": saved(tmp_path, PLAIN)}
    results = run({"model": model, "rule": "constant-f"}, years=1, replicates=7)
    kept = results.trajectories(["e_msy", "ssb_unfished", "low_biomass_limit", "biomass"]).squeeze()
    np.testing.assert_allclose(kept["e_msy"], np.resize([0.20104, 0.40760, 0.64179], 7), atol=5e-6)
    np.testing.assert_allclose(kept["ssb_unfished"], np.resize(np.array(SETS)[:, 1], 7), 1e-6)
    assert len(set(kept["low_biomass_limit"].values)) == 3
    assert len(set(kept["biomass"].values)) == 7


def test_a_worker_needs_no_copy_of_the_file(tmp_path):
    file = saved(tmp_path, PLAIN)
    sent = pickle.dumps(Anchovy(draws=file))
    file.unlink()
    points = pickle.loads(sent).reference_points(baranov.Run(years=1, seed=1, replicates=range(3)))
    np.testing.assert_allclose(points.ssb_unfished, np.array(SETS)[:, 1], 1e-6)


def test_doubts_are_raised_about_units_and_unused_parameters(tmp_path):
    file = saved(tmp_path, PLAIN)
    assert not Anchovy(draws=file).warnings
    assert "steepness" in Anchovy(draws=file, steepness=0.5).warnings[0]
    assert "not the paper's" not in " ".join(Anchovy(draws=file).assumptions)
    logarithms = saved(tmp_path, "r0,h,rho,sigma_r\n18.2,0.3,0,1\n")
    assert "r0 is in thousands" in Anchovy(draws=logarithms).warnings[0]

"""Mass balance, and the reading of users' tables."""

import csv

import numpy as np
import openpyxl
import pytest

from baranov_foodweb.tables import GULF_OF_MAINE, read_folder
from baranov_foodweb.web import balance
from tests.foodweb.webs import DIETS, GROUPS, write
from tests.support import command


def efficiencies(*folder):
    rows = command("foodweb", "balance", *folder, "--format", "csv").rows()
    return {row["group"]: float(row["ecotrophic_efficiency"]) for row in rows}


def test_ecotrophic_efficiencies_match_the_published_ones():
    with (GULF_OF_MAINE / "groups.csv").open() as file:
        published = {
            row["group"]: float(row["published_ecotrophic_efficiency"])
            for row in csv.DictReader(file)
            if row["role"] != "detritus"
        }
    assert len(published) == 29
    assert efficiencies() == pytest.approx(published, abs=0.002)


def test_the_pools_agree_with_pypath():
    # Discards and Detritus, from pypath-ewe 0.3.0 on the same tables.
    ours = balance(read_folder()).ecotrophic_efficiency[-2:]
    assert ours == pytest.approx([3.84439300e-04, 9.88525956e-01], rel=1e-8)


def test_a_users_web_is_read_from_its_two_tables(tmp_path):
    expected = {"Algae": 90 / 200, "Sprats": (4 + 1.5) / 10, "Grey seals": 0}
    assert efficiencies(write(tmp_path)) == pytest.approx(expected)
    # With no pool of their own, discards join other deaths and unassimilated food.
    inflow = balance(read_folder(tmp_path)).production[-1]
    assert inflow == pytest.approx(0.5 + (110 + 4.5 + 0.05) + 0.2 * 104)


def test_tables_may_come_from_a_spreadsheet(tmp_path):
    expected = efficiencies(write(tmp_path))
    european = GROUPS.replace(",", ";").replace(".", ",").replace("production_per_biomass", "P/B")
    (tmp_path / "groups.csv").write_text(european, encoding="utf-16")
    (tmp_path / "diets.csv").unlink()
    book = openpyxl.Workbook()
    for line in DIETS.upper().splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "Diets.xlsx")
    assert efficiencies(tmp_path) == expected


def test_a_rounded_diet_is_scaled_to_one(tmp_path):
    web = read_folder(write(tmp_path, diets=DIETS.replace("0.9", "0.899")))
    np.testing.assert_allclose(web.diets.sum(axis=1), [0, 1, 1, 0])


def test_init_writes_tables_that_can_be_read_and_never_overwrites(tmp_path):
    assert command("foodweb", "init", tmp_path / "mine").status == 0
    assert efficiencies(tmp_path / "mine") == efficiencies()
    again = command("foodweb", "init", tmp_path / "mine")
    assert (again.status, "already has" in again.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("5,2,20", "50,0.1,20", ["does not balance", "Algae (4.5)", "Sprats (1.1)"]),
        ("0.5,0.1,8", "0.5,7,8", ["does not balance", "unassimilated", "Grey seals (1.075)"]),
        ("Algae,0.9", "Algae,0.8", ["sum to 1", "Sprats (0.9)"]),
        ("0.1\nGrey seals,Sprats,1\n", "0.2\n", ["Sprats (1.1), Grey seals (0)"]),
        ("Sprats,Algae", "Sprats,Alga", ["line 2", "'Alga'", "Did you mean 'Algae'"]),
        ("Sprats,Mud", "Sprats,algae", ["line 3", "Sprats eating Algae is also on line 2"]),
        ("Sprats,1\n", "Sprats,1\nAlgae,Mud,1\n", ["Algae eats", "producer"]),
        ("Mud,0.1", "Mud,-0.1", ["line 3", "diet_share"]),
        ("Grey seals,consumer", "SPRATS,consumer", ["line 4", "also on line 3"]),
        ("Algae,producer", "Algae,plant", ["line 2", "producer, consumer or detritus"]),
        ("consumer,5,", "consumer,0,", ["Sprats needs a number above 0", "biomass"]),
        ("20,0.2,1", "20,,1", ["Sprats needs a number", "unassimilated"]),
        ("10,20,,", "10,20,3,", ["leave it empty for Algae"]),
        ("Mud,detritus", "Silt,detritus,1,,,,,\nMud,detritus", ["one detritus pool", "Silt, Mud"]),
        ("landings,", "landed,", ["landings"]),
    ],
)
def test_a_faulty_web_is_refused_with_the_cause(tmp_path, old, new, words):
    assert (GROUPS + DIETS).count(old) == 1
    write(tmp_path, GROUPS.replace(old, new), DIETS.replace(old, new))
    reply = command("foodweb", "balance", tmp_path)
    assert (reply.status, reply.out) == (2, "")
    assert [word for word in words if word not in reply.err] == [], reply.err


def test_a_misspelt_uncertainty_column_is_not_taken_for_certainty(tmp_path):
    groups, diets = ((GULF_OF_MAINE / name).read_text() for name in ("groups.csv", "diets.csv"))
    write(tmp_path, groups.replace("diet_uncertainty", "diet_doubt"), diets)
    reply = command("foodweb", "balance", tmp_path)
    assert (reply.status, "diet_uncertainty" in reply.err) == (2, True)


def test_the_folder_must_hold_one_of_each_table(tmp_path):
    assert "not a folder" in command("foodweb", "balance", tmp_path / "absent").err
    assert "has no groups.csv" in command("foodweb", "balance", tmp_path).err
    (write(tmp_path) / "diets.tsv").write_text(DIETS)
    assert "diets.csv and diets.tsv" in command("foodweb", "balance", tmp_path).err

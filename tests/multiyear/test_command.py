import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from baranov import InputError
from baranov_multiyear import calculator, drawing
from baranov_multiyear.mass_balance import MassBalance
from tests.support import command

PAPER = {"biomass": 500, "bmsy": 250, "m": 0.2, "fmsy": 0.422, "growth": 1.25, "cv": 0.6}


def plan(**changes):
    values = (PAPER | changes).items()
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in values if value is not None]
    return command("abc", "plan", *flags)


def test_the_table_marks_the_violation_and_says_what_is_given_up():
    text = plan(cv="60%,100%,100%", risk_cv="60%").out
    marked = [line.split()[:6] for line in text.splitlines() if "<- P* above 0.5" in line]
    assert marked == [["3", "347.49", "1.39", "109.19", "123.13", "0.586"]]
    assert "The largest constant ABC that does not is 114.73." in text
    assert "gives up 8.40 a year (6.8%), or 25.20 over the 3 years" in text
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 80


def test_a_growing_stock_is_marked_in_its_first_years():
    text = plan(growth=2).out
    assert [line.split()[0] for line in text.splitlines() if "<-" in line] == ["1", "2"]
    assert "in years 1 and 2." in text


def test_a_lawful_average_gives_up_nothing():
    text = plan(growth=1.46313).out
    assert "<-" not in text
    assert "gives up no catch" in text


def test_csv_json_and_the_library_agree():
    rows, record = plan(format="csv").rows(), plan(format="json").json()
    made = calculator.plan("mass-balance", cv=np.array([0.6] * 3), set={"growth": 1.25})
    assert [row["violation"] for row in rows] == list("000001000")
    for name, schedule in made.schedules.items():
        own = [row for row in rows if row["method"] == name]
        assert [row["year"] for row in own] == ["1", "2", "3"]
        assert [float(row["next_biomass"]) for row in own] == schedule.biomass[1:]
        for column in ("biomass", "status", "ofl", "abc", "p_star"):
            assert record[name][column] == getattr(schedule, column)
            assert [float(row[column]) for row in own] == record[name][column][:3]


def test_the_grid_has_a_row_for_each_status_and_a_column_for_each_growth():
    text = command("abc", "grid", "--status", "0.25,2", "--growth", "1.25,2").out
    rows = [line.split() for line in text.splitlines()]
    assert rows[2:4] == [["0.25", "0", "1"], ["2", "1", "2"]]
    assert rows[7:9] == [["0.25", "0", "1"], ["2", "3", "2"]]
    assert rows[13][:2] == ["2", f"{1 - 114.730 / 123.959:.1%}"]


@pytest.mark.parametrize("status", [0, 0.05, 0.1])
def test_a_closed_fishery_has_no_abc(status):
    words = ("abc", "single", "--ofl", 10, "--status", status, "--cv", 1)
    assert command(*words, "--format", "csv").rows() == [
        {"p_star": "0.0", "abc": "0.0", "buffer": "1.0"}
    ]
    assert "closed" in command(*words).out


@pytest.mark.parametrize(("biomass", "bmsy"), [(0, 250), (25, 250), (0.07, 0.7)])
def test_a_plan_for_a_closed_fishery(biomass, bmsy):
    stock = {"biomass": biomass, "bmsy": bmsy, "growth": 1}
    made = plan(**stock, format="json").json()
    for name in ("varying", "average", "optimal"):
        assert made[name]["abc"] == made[name]["p_star"] == [0, 0, 0]
        assert made[name]["violations"] == made[name]["exhausted_year"] == 0
    assert made["share_given_up"] == 0
    assert "The fishery is closed in every year." in plan(**stock).out


def test_a_constant_that_overrides_a_closure_is_pointed_out():
    assert "closes the fishery in year 1;" in plan(biomass=24, growth=1.75).out


def test_an_average_that_exhausts_the_stock():
    reply = plan(growth=0.6, format="json")
    average = reply.json()["average"]
    available = (0.6 - 0.2 / 0.622 * (1 - np.exp(-0.622))) * np.array(average["biomass"][:3])
    assert list(available < average["abc"]) == [False, False, True]
    assert average["biomass"][-1] == 0
    assert average["exhausted_year"] == 3
    assert reply.json()["optimal"]["biomass"][-1] > 0
    assert "exhausts the stock" in reply.err
    assert "stock exhausted" in plan(growth=0.6).out


@pytest.mark.parametrize(
    ("policy", "p_star"), [("ALT-2", 0.45), ("0.3", 0.3), (".3", 0.3), ("[[0, 0], [4, 0.4]]", 0.2)]
)
def test_the_ways_to_give_a_policy(policy, p_star):
    assert plan(policy=policy, format="json").json()["varying"]["p_star"][0] == pytest.approx(
        p_star
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cv": 60}, "Did you mean 0.6, or 60%?"),
        ({"risk_cv": "0.6,150,1"}, "risk-cv 150 would be a CV of 15,000%"),
        ({"cv": "0.6,1"}, "cv lists 2 values. Give one, or one for each of the 3 years"),
        ({"cv": "0.6,1,1", "years": 1}, "cv lists 3 values"),
        ({"risk_cv": "1,1,1,1"}, "risk-cv lists 4 values"),
        *(({"cv": cv}, "written like 0.6 or 60%") for cv in ("0,6", -1, "nan", "", "high", "1,,1")),
        ({"cv": None}, "Missing option '--cv'"),
        ({"bmsy": None, "growth": None}, "missing --bmsy, --growth"),
        *(({name: -1}, f"{name} must be") for name in (*PAPER, "years")),
        ({"biomass": "nan"}, "biomass must be"),
        ({"bmsy": 0}, "bmsy must be"),
        ({"growth": 0.25}, "for a gain of 25% a year, give 1.25"),
        ({"years": 51}, "from 1 to 50"),
        ({"policy": "mafmc"}, "Did you mean 'mafmc-2020'?"),
        ({"policy": "0.6"}, "P* from 0 to 0.5"),
        ({"policy": "[[1, 0.4"}, "points of [status, P*]"),
        ({"model": "herring"}, "--biomass does not go with --model"),
        ({"set": "growth=1"}, "name one with --model"),
        ({"plot": "plan.docx"}, "must end in .png, .svg or .pdf"),
        ({"plot": f"{__file__}/plan.png"}, "cannot write"),
    ],
)
def test_a_mistake_in_a_plan_is_named(changes, message):
    reply = plan(**changes)
    assert (reply.status, reply.out) == (2, "")
    assert message in reply.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("single --ofl=-1 --status 1 --cv 1", "ofl must be a number, at least 0"),
        ("single --ofl 1 --status nan --cv 1", "status must be a number, at least 0"),
        ("single --ofl 1 --status 1 --cv 60", "Did you mean 0.6, or 60%?"),
        ("single --ofl 1 --cv 1", "Missing option '--status'"),
        ("grid --status 1,x", "status must be a number, at least 0, not 'x'"),
        ("grid --growth 0.2", "growth must be above 0.463"),
        ("plan --model hering --cv 1", "Did you mean 'herring'?"),
    ],
)
def test_other_mistakes_are_named(words, message):
    reply = command("abc", *words.split())
    assert (reply.status, reply.out) == (2, "")
    assert message in reply.err


def test_the_library_drops_no_setting_in_silence():
    with pytest.raises(InputError, match="already has its values"):
        calculator.plan(MassBalance(), cv=1, set={"growth": 2})


def test_the_picture_draws_the_plan():
    made = calculator.plan(MassBalance(), cv=0.6)
    panels = drawing.figure(made).axes
    for axes, column in zip(panels, ("biomass", "abc", "p_star"), strict=True):
        drawn = [list(line.get_ydata()) for line in axes.lines[:3]]
        assert drawn == [getattr(schedule, column) for schedule in made.schedules.values()]
    assert panels[2].collections[0].get_offsets().tolist() == [[3, made.average.p_star[2]]]


def test_pictures_are_saved_as_png_or_svg(tmp_path):
    assert plan(plot=tmp_path / "plan.PNG", years=1, biomass=0).status == 0
    assert (tmp_path / "plan.PNG").read_bytes().startswith(b"\x89PNG")
    assert plan(plot=tmp_path / "plan.svg", format="json").json()["average"]["violations"] == 1
    assert "Optimal ABC" in ElementTree.parse(tmp_path / "plan.svg").getroot().itertext()


def test_help_and_the_calculator_leave_slow_libraries_unloaded():
    program = (
        "import sys, baranov_multiyear.command\n"
        "assert 'numpy' not in sys.modules\n"
        "from baranov_multiyear import calculator, printing\n"
        "calculator.plan(calculator.MassBalance(), cv=0.6)\n"
        "print({'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"

import json
from pathlib import Path

import pytest

import bnb

SHOP = {
    "problem": "parallel-setups",
    "machines": 2,
    "names": ["cut", "drill", "paint"],
    "release": [0, 0, 0.5],
    "processing": [2, 3, 1],
    "setup": [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
    "deadline": [None, 7.5, None],
    "precedence": [["cut", 2]],
    "frozen": [[], [0]],
    "available": [0.5, 0],
    "eligible": [None, [0], None],
    "breaks": [[[1, 2.5]], []],
    "initial_setup": [0.5, 0, 0],
}


def write(name="shop.json", **changes):
    Path(name).write_text(json.dumps(SHOP | changes))
    return name


def test_times_are_scaled_and_numbers_of_jobs_are_not():
    read = bnb.read(write(), scale=10)
    assert (read.deadline, read.available) == ((None, 75, None), (5, 0))
    assert (read.breaks, read.initial_setup) == ((((10, 25),), ()), (5, 0, 0))
    assert (read.precedence, read.frozen) == (((0, 2),), ((), (0,)))
    assert read.eligible == (None, (0,), None)


def test_swapping_a_flowshops_machines_swaps_when_they_are_available():
    Path("two.json").write_text('{"p1": [1], "p2": [2], "available": [3, 4]}')
    assert bnb.read("two.json", machines=(1, 0)).available == (4, 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deadline": [1, "soon", 3]}, "deadline[1]: "),
        ({"deadline": 5}, "deadline must be a list"),
        ({"breaks": [[[1, 2.55]], []]}, "breaks[0][0][1]: 2.55 is not a whole number"),
        ({"precedence": [[0, 1.5]]}, "precedence[0][1]: expected a whole number"),
        ({"precedence": [[0, 1], [1, 0]]}, "before job 'cut' before job 'drill'"),
    ],
)
def test_malformed_constraints_are_bad_input(cli, changes, message):
    code, _, err = cli(f"solve {write(**changes)} --scale 10")
    assert code == 2 and message in err


def test_check_holds_a_schedule_to_them(cli):
    assert cli(f"solve {write()} --scale 10 -o plan.json").code == 0
    assert cli("check shop.json plan.json").code == 0
    code, out, _ = cli(f"check {write(deadline=[None, 5, None])} plan.json")
    assert code == 1 and "job 'drill' ends at 55, after its deadline of 50" in out


def test_an_infeasible_instance_is_explained_and_has_its_own_code(cli):
    late = write("late.json", deadline=[None, 5, None])
    code, out, err = cli(f"solve {late} --scale 10 -o plan.json --plot plan.png")
    assert (code, err) == (3, "bnb: there is no schedule to plot\n")
    assert "job 'drill' ends by its deadline of 50" in " ".join(out.split())
    assert json.loads(Path("plan.json").read_text())["explanation"].endswith("units of 1/10.")

    code, out, _ = cli(f"solve {write()} {late} --scale 10")
    assert code == 3 and "late.json: These cannot all hold" in out
    assert cli(f"solve bad.csv {late} --scale 10").code == 2


@pytest.mark.parametrize("results", ["all.json", "all.csv"])
def test_an_infeasible_result_spoils_no_other_in_its_file(cli, results):
    write(), write("late.json", deadline=[1, 1, 1])
    cli(f"solve shop.json late.json --scale 10 -o {results}")
    assert cli(f"check shop.json {results}").code == 0
    assert "is infeasible, and so has no schedule" in cli(f"check late.json {results}").err


def test_a_name_is_tidied_wherever_it_stands():
    file = write(names=["cut ", "drill", "paint"], precedence=[["cut ", 2]])
    assert bnb.read(file, scale=10).precedence == ((0, 2),)

import json
import os
import re
from decimal import Decimal
from pathlib import Path

import pytest

import bnb
from bnb.problems.description import GENERATORS


def test_the_summary_names_the_jobs(cli):
    code, out, err = cli("solve shop.csv")
    assert (code, err) == (0, "")
    assert re.search(r"status +optimal\nobjective +11 .*order +short, long one\n", out, re.DOTALL)


def test_json_is_the_result_as_a_dict(cli):
    printed = json.loads(cli("solve shop.csv --json --strategy best-first --threads 2").out)
    expected = bnb.solve(bnb.read("shop.csv")).to_dict()
    assert printed | {"stats": None} == expected | {"stats": None}


def test_results_are_in_the_users_units(cli):
    result = json.loads(cli("solve hours.csv --scale 100 --json").out, parse_float=Decimal)
    assert result["objective"] == result["lower_bound"] == Decimal("3.75")
    assert result["stats"]["history"][-1][1:] == [Decimal("3.75")] * 2
    lengths = {row["job"]: row["end"] - row["start"] for row in result["schedule"]}
    assert lengths == {0: Decimal("1.25"), 1: 2, 2: Decimal("0.75")}
    assert re.search(r"objective +3\.75 ", cli("solve hours.csv --scale 100").out)


def test_a_bad_file_does_not_lose_the_others(cli):
    code, out, err = cli("solve shop.csv bad.csv delays.json")
    assert code == 2
    assert err.startswith("bnb: bad.csv: line 2")
    assert [line.split()[:5] for line in out.splitlines()[1:]] == [
        ["shop.csv", "flowshop", "2", "optimal", "11"],
        ["delays.json", "unit-delay", "2", "optimal", "4"],
    ]
    results = json.loads(cli("solve shop.csv delays.json --json").out)
    assert {row["file"]: row["objective"] for row in results} == {"shop.csv": 11, "delays.json": 4}


def test_options_reach_the_solver(cli, monkeypatch):
    seen, solve = {}, bnb.api.solve
    monkeypatch.setattr(bnb.api, "solve", lambda shop, **given: seen.update(given) or solve(shop))
    cli(
        "solve shop.csv --time-limit 1.5 --node-limit 7 --gap 0.25 --memory-limit 1.5G --seed 3 "
        "--strategy best-first --method bb1 --threads 2 --checkpoint saved"
    )
    assert seen == {
        "time_limit": 1.5,
        "node_limit": 7,
        "gap": 0.25,
        "memory_limit": 3 * 2**29,
        "seed": 3,
        "strategy": "best-first",
        "method": "bb1",
        "threads": 2,
        "checkpoint": Path("saved"),
        "on_progress": None,
    }


def test_a_limit_is_no_failure_and_a_saved_result_is_a_start(cli):
    cli("generate flowshop --jobs 16 --setup-factor 1 -o big.json")
    assert cli("solve big.json -o best.csv").code == 0
    best = bnb.solve(bnb.read("big.json")).objective
    code, out, _ = cli("solve big.json --time-limit 0 --json")
    assert (code, json.loads(out)["stop_reason"]) == (0, "time_limit")
    assert json.loads(out)["objective"] > best
    _, out, _ = cli("solve big.json --time-limit 0 --json --initial best.csv")
    assert json.loads(out)["objective"] == best


def test_a_terminal_gets_no_control_codes_from_a_name(cli):
    Path("names.csv").write_text('job,delay\n"\x1b[2Ja\nb",1\n')
    assert "\\x1b[2Ja b\n" in cli("solve names.csv").out


def test_a_long_schedule_is_cut_short(cli):
    cli("generate flowshop --jobs 150 -o big.json")
    assert "and 50 more\nFor the whole schedule" in cli("solve big.json --time-limit 0").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required: COMMAND"),
        ("solve absent.csv", "absent.csv: No such file"),
        ("solve .", "Is a directory"),
        ("solve hours.csv", "--scale 100"),
        ("solve shop.csv --scale 0", "scale must be at least 1"),
        ("solve shop.csv --machines a,b", "a pair like 0,1"),
        ("solve shop.csv --machines 3", "has 2 machines"),
        ("solve shop.csv --method magic", "no method 'magic'"),
        ("solve shop.csv --strategy sideways", "invalid choice"),
        ("solve shop.csv --time-limit nan", "time_limit must be"),
        ("solve shop.csv --threads 0", "threads must be"),
        ("solve shop.csv --memory-limit lots", "a size like"),
        ("solve shop.csv --output ./shop.csv", "would overwrite shop.csv"),
        ("solve shop.csv --output a.json --checkpoint a.json", "would overwrite a.json"),
        ("solve shop.csv --output a.txt", "must end in .json or .csv"),
        ("solve shop.csv --output absent/a.csv", "folder does not exist"),
        ("solve shop.csv --plot a.bmp", "must end in .png"),
        ("solve shop.csv delays.json --plot a.png", "for one file"),
        ("solve shop.csv --scheduler ''", "needs an address"),
        ("solve shop.csv --scheduler nonsense://", "needs an address"),
        ("solve shop.csv --scheduler 127.0.0.1:x", "needs an address"),
        ("bounds shop.csv --names XYZ", "no bound 'XYZ'"),
        ("check - -", "only one"),
        ("check shop.csv shop.csv", "headed job, machine, start and end"),
        ("check shop.csv delays.json", 'needs a "schedule"'),
        ("generate taillard --jobs 5", "required: --seed"),
        ("generate taillard --jobs 5 --seed 0", "seed is from 1"),
        ("generate flowshop --jobs -1", "from 1 to"),
        ("generate flowshop --jobs 5 --setup-factor inf", "from 0 to"),
    ],
)
def test_bad_input_gets_one_line_and_code_2(cli, line, cause):
    before = sorted(os.listdir())
    code, out, err = cli(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize(
    "command", ["", "solve", "bounds", "check", "generate", "generate flowshop"]
)
def test_help(cli, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        cli(f"{command} --help")
    assert capsys.readouterr().out.startswith(f"usage: bnb {command}")


@pytest.mark.parametrize("family", GENERATORS)
def test_a_seed_fixes_a_generated_instance(cli, family):
    machines = "--machines 3" if "machines" in GENERATORS[family].draw.__annotations__ else ""
    first, again, other = (
        json.loads(cli(f"generate {family} --jobs 9 --seed {seed} {machines}").out)
        for seed in (5, 5, 6)
    )
    assert first == again != other
    assert (first["version"], bnb.from_dict(first).n_jobs) == (1, 9)


def test_taillards_first_instance(cli):
    instance = json.loads(cli("generate taillard --jobs 20 --seed 873654221").out)
    assert (instance["p1"][:3], instance["p2"][:3]) == ([54, 83, 15], [79, 3, 11])


def test_bounds(cli):
    expected = bnb.lower_bounds(bnb.read("shop.csv"))
    rows = [line.split() for line in cli("bounds shop.csv").out.splitlines()[2:]]
    assert {name: int(value) for name, value, _ in rows} == expected != {}
    [row] = json.loads(cli("bounds hours.csv --scale 100 --names LB0 --json").out)["bounds"]
    assert (row["name"], row["value"]) == ("LB0", 3.75)

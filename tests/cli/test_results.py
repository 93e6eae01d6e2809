import csv
import json
import os
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from bnb.files import workbook

BY_HAND = "job,machine,start,end\n0,0,0,4\n1,0,4,5\n0,1,4,7\n1,1,7,9\n"


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("content", "scale", "objective"),
    [
        ("job,p1,p2\na,4,3\nb,1,2", "", "11"),
        ("p1,p2\n0.4,0.3\n0.1,0.25", "--scale 100", "1.15"),
        ("p1,p2\n0.4,0.3\n0.1,0.25", "--scale 60", "1.15"),
        ("p1,p2\n0.000000001,0.000000002", "--scale 1000000000", "0.000000003"),
        ("p1,p2\n123456789012345.67,0.01", "--scale 100", "123456789012345.68"),
        ("p1,p2\n0,0\n0,0\n0,1", "", "1"),
        ('job,delay\n"=é,""\n;",2\n\'b,0', "", "4"),
        ('{"delay": [1], "names": ["\\ud800"]}', "", "3"),
        ('{"delay": []}', "", "0"),
    ],
)
def test_a_stored_result_reads_back(cli, suffix, content, scale, objective):
    Path("in").write_text(content, "utf-8")
    assert cli(f"solve in {scale} --output out.{suffix}").code == 0
    for flags in (scale, ""):
        code, out, _ = cli(f"check in out.{suffix} {flags}")
        assert (code, out.split()[-1]) == (0, objective)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_each_result_of_a_batch_reads_back(cli, suffix):
    cli(f"solve shop.csv delays.json -o all.{suffix}")
    assert cli(f"check shop.csv all.{suffix}").out.endswith(" 11\n")
    assert cli(f"check ./delays.json all.{suffix}").out.endswith(" 4\n")
    assert "no single one is for hours.csv" in cli(f"check hours.csv all.{suffix}").err


def test_a_schedule_by_hand_needs_only_its_operations(cli):
    Path("mine.csv").write_bytes(BY_HAND.replace(",", ";").encode("utf-16"))
    assert cli("check shop.csv mine.csv").out.endswith(" 16\n")
    Path("mine.csv").write_text(BY_HAND)
    operations = [{key: int(cell) for key, cell in row.items()} for row in rows("mine.csv")]
    Path("mine.json").write_text(json.dumps(operations))
    assert cli("check shop.csv mine.json").out.endswith(" 16\n")


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        (lambda data: data["schedule"].pop(), 1, "appears 0 times"),
        (lambda data: data["schedule"][2].update(start=0, end=2), 1, "cannot before 1"),
        (lambda data: data["schedule"][0].update(machine=2), 1, "machine of job"),
        (lambda data: data.update(objective=10), 1, "costs 11, not 10"),
        (lambda data: data.update(lower_bound=12), 1, "lower bound is 12"),
        (lambda data: data.update(lower_bound=10), 1, "status is optimal, but"),
        (lambda data: data.update(status="infeasible"), 1, "status is infeasible"),
        (lambda data: data["schedule"][0].update(end=1.001), 2, "not a whole number"),
        (lambda data: data["schedule"][0].pop("end"), 2, "operation 0 needs"),
        (lambda data: data.update(version=2), 2, "version is 2"),
    ],
)
def test_check_finds_a_fault(cli, change, code, message):
    cli("solve shop.csv -o out.json")
    data = json.loads(Path("out.json").read_text())
    assert (data["version"], data["names"]) == (1, ["long one", "short"])
    change(data)
    Path("out.json").write_text(json.dumps(data))
    outcome = cli("check shop.csv out.json")
    assert outcome.code == code
    assert message in outcome.out + outcome.err


def test_check_reads_a_tables_verdict_too(cli):
    cli("solve shop.csv -o out.csv")
    text = Path("out.csv").read_text()
    Path("out.csv").write_text(text.replace(",11,11,", ",10,10,"))
    assert "costs 11, not 10" in cli("check shop.csv out.csv").out
    Path("out.csv").write_text(text.replace(",11,11,", ",10,10,", 1))
    assert "line 3, column 8: the objective differs" in cli("check shop.csv out.csv").err
    Path("out.csv").write_text(text.replace(",1\n", ",2\n"))
    assert "version is 2" in cli("check shop.csv out.csv").err


def test_names_stay_text_in_a_spreadsheet(cli):
    guarded = ["=1+A1", "+x", "-x", "@x", "'x", "007", "1-2", "1E5", "3.50", "MAR1", "TRUE", "9 am"]
    plain = ["Gear 7", "J1", "E5", "17", "May", "a;=b", "Café"]
    names = guarded + plain
    Path("in").write_text(json.dumps({"delay": [0] * len(names), "names": names}))
    cli("solve in -o out.csv")
    written = {int(row["job"]): row["name"] for row in rows("out.csv")}
    assert written == dict(enumerate([f"'{name}" for name in guarded] + plain))
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert b'"a;=b"' in Path("out.csv").read_bytes()


def test_names_stay_text_in_a_workbook(cli):
    names = ["=1+A1", "#N/A", "007", "1-2", "TRUE", "_x000D_", "a\x07b", "Café"]
    Path("in").write_text(json.dumps({"delay": [0] * len(names), "names": names}))
    cli("solve in -o out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx")["Schedule"]["B"]
    assert {cell.data_type for cell in cells} == {"s"}
    schedule, summary = workbook.sheets(Path("out.xlsx").read_bytes(), [])
    assert {int(row.cells[0]): row.cells[1] for row in schedule.rows[1:]} == dict(enumerate(names))
    assert summary.rows[1].cells[:3] == ["optimal", "finished", "9"]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_dates_are_shown_again(cli, suffix):
    Path("in").write_text(
        "job,Minutes,arrival,due\na,90,2025-03-03 09:00,10:00\nb,30,8:00,2025-03-04"
    )
    flags = "--machines 1 --column processing=Minutes --origin '2025-03-03 08:00' --unit min"
    lines = cli(f"solve in {flags} -o out.{suffix} --plot out.svg").out.splitlines()
    assert "late         1 job: a by 30" in lines
    assert "dates        2025-03-03 08:00 to 2025-03-03 10:30" in lines
    assert "machine 0    b at 2025-03-03 08:00, a at 2025-03-03 09:00" in lines
    assert "from 2025-03-03 08:00" in Path("out.svg").read_text()
    assert cli(f"check in out.{suffix} {flags}").out.endswith(" 30\n")
    if suffix == "xlsx":
        assert openpyxl.load_workbook("out.xlsx")["Schedule"]["G3"].value == datetime(
            2025, 3, 3, 10, 30
        )
    else:
        assert "2025-03-03 10:30" in Path(f"out.{suffix}").read_text()


def test_a_failed_write_keeps_the_old_file_and_still_prints_the_result(cli, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.json").write_text("old")
    before = sorted(os.listdir())
    monkeypatch.setattr(os, "fsync", full)
    code, out, err = cli("solve shop.csv -o out.json")
    assert (code, err) == (2, "bnb: out.json: No space left on device\n")
    assert "optimal" in out
    assert (Path("out.json").read_text(), sorted(os.listdir())) == ("old", before)


def test_replacing_a_file_keeps_its_link_and_its_permissions(cli):
    Path("real.json").touch(0o600)
    Path("link.json").symlink_to("real.json")
    cli("solve shop.csv -o link.json")
    assert json.loads(Path("real.json").read_text())["objective"] == 11
    assert Path("real.json").stat().st_mode & 0o777 == 0o600

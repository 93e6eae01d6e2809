from datetime import date

import pytest

import bnb
from bnb import Flowshop, HeadsTails, InstanceError, ParallelSetups, UnitDelay
from tests.files.support import edited, workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN = "job,p1,p2,s1,s2\nCafé,3,4,1,2\nB 2,1200,2,0,1\n"
SHOP = Flowshop([3, 1200], [4, 2], [1, 0], [2, 1], names=["Café", "B 2"])
ROWS = [["job", "p1", "p2", "s1", "s2"], ["Café", 3, 4, 1, 2], ["B 2", 1200, 2, 0, 1]]
SETUPS = [[0, 2, 3], [4, 0, 6], [7, 8, 0]]


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(";3;", ";3,0;"),
    "spaces": 'job  p1 p2 s1 s2\n Café 3\t4 1 2\n"B 2" 1200 2 0 1',
    "padding": CLEAN.replace(",", " , "),
    "case": CLEAN.replace("job,p1,p2", " JOB ,P1,P_2"),
    "words": CLEAN.replace("p1,p2,s1,s2", "Machine 1,Processing time 2 (min),Setup (M1),M2 setup"),
    "from zero": CLEAN.replace("p1,p2,s1,s2", "p0,p1,s0,s1"),
    "title": '"Week 3" plan, final\nProcessing times\n\n' + CLEAN,
    "groups": ",Processing,,Setup,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n \n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "extra column": CLEAN.replace("s2\n", "s2,Delivery\n").replace(",2\n", ",2,Oslo\n")[:-1] + ",",
    "unknown name heading": CLEAN.replace("job", "Auftrag"),
    "points": CLEAN.replace(",3,", ",3.0,").replace("1200", "1.200E+03"),
    "grouping": CLEAN.replace("1200", "1\u00a0200"),
    "fence": f"```csv\n{CLEAN}```\n",
    "xlsx": workbook(ROWS),
    "xlsx with notes": workbook([["Read me"]], [["Plan"], [], *([None, *row] for row in ROWS)]),
    "xlsx as text": workbook([[f" {cell}" for cell in row] for row in ROWS]),
    "xlsx with noise": workbook([*ROWS[:2], ["B 2", 1200.0000000000002, 2.0, 0, 1]]),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, how):
    assert read(SAVED[how]) == SHOP


def test_a_code_page_is_never_assumed_in_silence(read):
    with pytest.warns(UserWarning, match="cp1252.*--encoding"):
        assert read(CLEAN.encode("cp1252")) == SHOP
    assert read("job,delay\nЩит,1".encode("cp1251"), encoding="cp1251").names == ("Щит",)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Lag\n3\n0", {}, UnitDelay([3, 0])),
        ("p2,p1,s2\n1,2,3", {}, Flowshop([2], [1], s2=[3])),
        (
            "m1,m2,m3,s3" + "\n1,2,3,4" * 3,
            {"machines": (2, 0)},
            Flowshop([3] * 3, [1] * 3, [4] * 3),
        ),
        ("r,p,q\n1,2,3", {"machines": 2}, HeadsTails(2, [1], [2], [3])),
        ("head,duration,tail,m\n1,2,3,4\n5,6,7,", {}, HeadsTails(4, [1, 5], [2, 6], [3, 7])),
        ("p,q,machines\n2,3,4", {"machines": 5}, HeadsTails(5, [0], [2], [3])),
        ("p\n2", {"machines": 1, "problem": "heads-tails"}, HeadsTails(1, [0], [2], [0])),
        ("job,r,p,q\nq,1,2,3", {"machines": 1}, HeadsTails(1, [1], [2], [3], ["q"])),
        ("id,name,delay\n7,a,1\n8,,2", {}, UnitDelay([1, 2], ["a", "1"])),
    ],
)
def test_the_headings_decide_the_problem(read, text, options, expected):
    assert read(text, **options) == expected


@pytest.mark.parametrize(
    ("names", "headings"),
    [
        ("A B C", "A,B,C"),
        ("a b c", "A,B,C"),
        ("A B C", "setup_A,Setup to B,setup[C]"),
        ("A B C", "0,1,2"),
        ("A B C", "s1,s2,s3"),
        ("3 1 2", "3,1,2"),
        ("P1 P2 P3", "P1,P2,P3"),
        ("P Q R", "P,Q,R"),
        ("J L M", "J,L,M"),
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_setup_columns_go_by_heading_and_not_by_position(read, names, headings, order):
    lines = [",r,p," + ",".join(headings.split(",")[job] for job in order)]
    if names[0].isdigit():
        lines[0] = "job" + lines[0]
    for job, name in enumerate(names.split()):
        setups = ",".join(str(SETUPS[job][after] or "-") for after in order)
        lines.append(f"{name},{job},5,{setups}")
    expected = ParallelSetups(2, [0, 1, 2], [5] * 3, SETUPS, names.split())
    assert read("\n".join(lines), machines=2) == expected


@pytest.mark.parametrize(
    "heading", ["setpu1", "stup 1", "Set-up A", "sl", "ss1", "st1", "z1", "setup", "changover"]
)
def test_a_misspelt_setup_column_is_refused(read, heading):
    with pytest.raises(InstanceError, match=f"line 1, column 3: '{heading}'"):
        read(f"p1,p2,{heading},s2\n1,2,3,4")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("p1,p2,Rüstzeit\n1,2,3", "ignored the numbers under 'Rüstzeit'.*setup times as 0"),
        ("p1,p2,priority,cost,qty\n1,2,3,4,5", "ignored the numbers under 'priority', 'cost'"),
        ("p1,p2,weight\n1,2,3", "ignored the numbers under 'weight'"),
        ("p1,p2,Ship\n1,2,2025-03-01", "ignored the dates under 'Ship'.* deadline='Ship'"),
        ("p1,p2,Ship by\n1,2,2025-03-01", "ignored the dates under 'Ship by'.* deadline='Ship by'"),
        ("p1,p2\n1,2\n3,4\n5,6\n9,12", "line 5.*the sum of the others"),
        ('delay\n1\n""\n2', "line 3.*empty"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(read, text, note):
    with pytest.warns(UserWarning, match=note):
        read(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p1,p2\n1,-2", r"line 2, column 2 \(p2\): -2 is negative"),
        ("p1,p2\n\n1,", r"line 3, column 2 \(p2\): the cell is empty"),
        ("p1,p2\n1,NaN", "line 2, column 2.*'NaN' is not a number"),
        ("p1,p2\n1,1_0", "'1_0' is not a number"),
        ("p1,p2\n1,2²", "'2²' is not a number"),
        ("p1,p2\n1,1e999", "line 2, column 2.*too large"),
        ("p1,p2\n1," + "9" * 5000, "line 2, column 2.*too large"),
        (f"p1,p2\n1,{2**56}", r"could cost .* 2\*\*56"),
        ("p1,p2\n1,2.5\n1.25,2", r"line 3, column 1 \(p1\): 1.25 .* use --scale 100$"),
        ("p1,p2\n1,1.000", "1.000 could be 1000 or 1"),
        ('p1,p2\n1,"1,200"', "1,200 could be 1200 or 1.2"),
        ("p1;p2\n1,5;2.5", "2.5 does not use the same decimal mark"),
        ("delay\n1.5", "1.5 is not a whole number, as delays must be"),
        ("p1,p2\n1,2\n3", "line 3, column 2: the row has 1 cells"),
        ("p1,p2\n1,2,5", "line 2, column 3: the row has 3 cells"),
        ('job,delay\n"a,1\nb,2', "line 2: a quote is out of place"),
        ("p1,p2\n1,2\np1,p2\n3,4", "line 3, column 1.*not a number"),
        ("p1,p2", "no jobs"),
        ("p1,pp2\n1,2", "no column is headed p2: the headings are 'p1', 'pp2'"),
        ("p1,P 1,p2\n1,2,3", "both mean p1"),
        ("p1,p2,p3\n1,2,3", "3 machines.*--machines 0,1"),
        ("p1,p2,release\n1,2,3", "--problem flowshop"),
        ("p1 (min),p2 (h)\n1,2", "different units"),
        ("job,p1,p2\na,1,2\nTotal,1,2", "line 3, column 1.*totals"),
        ("r,p,q\n1,2,3", "--machines 3"),
        ("r,p,q,m\n1,2,3,2\n1,2,3,3", "line 3, column 4.*3 machines, but 2 above"),
        ("r,p\n1,2", "--problem heads-tails"),
        ("r,p,tial\n1,2,3", "'tial' is not a known heading"),
        ("relase,p,q\n1,2,3", "'relase' is not a known heading"),
        ("r,p,setup\n1,2,3", "one column for each following job"),
        ("job,p,a,b,cc\na,1,0,1,1\nb,1,1,0,1\nc,1,1,1,0", "setups into job 'c'"),
        ("job,p,a,b\na,1,0,1\nb,1,1,0\na,1,1,1", "must all differ"),
        ("job,p,1,2\nJ2,1,0,1\nJ1,1,1,0", "numbered out of order"),
        ("p,s1,s2,s3\n1,0,1,1\n1,1,0,1", "3 setup columns for 2 jobs"),
        ("job,p,a,b\na,1,0,\nb,1,1,0", r"line 2, column 4 \(b\): the cell is empty"),
        ("job,dealy\na,1", "which of 'job', 'dealy' holds the durations"),
        ("dealy\n1\n2\n3\n4", "cannot tell the format"),
        (b"", "empty"),
        (b"job,delay\n\x81,1", "line 2 is not cp1252"),
        (b"\xd0\xcf\x11\xe0", "save it as plain xlsx"),
        (workbook(ROWS)[:500], "not a readable xlsx"),
        (workbook([["Read me"]]), "no sheet has a header"),
        (workbook([["p1", "p2"], [1, 0.5]]), r"cell B2 \(p2\): 0.5 .*--scale 10$"),
        (workbook([["p1", "p2"], [1, "=A2"]]), "cell B2.*'=A2' was never calculated"),
        (workbook([["p1", "p2"], [1, 2], ["=A2", "=B2"]]), "cell A3.*never calculated"),
        (workbook([["job", "delay"], ["=B2", 1]]), "cell A2.*never calculated"),
        (edited(workbook([["delay"], ["=1+1"]]), b"<v />", b"<v>0</v>"), "never calculated"),
        (workbook([["delay"], [1], ["#DIV/0!"]]), "cell A3.*'#DIV/0!' is not a number"),
        (workbook([["p1", "p2"], [1, True]]), "cell B2.*not a number"),
        (workbook([["p1", "p2"], [1, date(2020, 1, 2)]]), "cell B2.*not a number"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(InstanceError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "p1,p2\n1.005,4.35",
        "p1;p2\n1,005;4,35",
        workbook([["p1", "p2"], [1.005, 4.35]]),
        '{"p1": [1.005], "p2": [435e-2]}',
    ],
    ids=["point", "comma", "xlsx", "json"],
)
def test_a_scale_is_exact(read, content):
    assert read(content, scale=1000) == Flowshop([1005], [4350])
    with pytest.raises(InstanceError, match="at --scale 100: use --scale 1000"):
        read(content, scale=100)


def test_a_scale_changes_only_times(read):
    assert read("r,p,q,m\n1,0.25,2,3", scale=60) == HeadsTails(3, [60], [15], [120])
    with pytest.raises(InstanceError, match="does not apply to unit-delay"):
        read("delay\n1.5", scale=10)


def test_each_sheet_is_an_instance(read):
    content = workbook(ROWS, [["Read me"]], [["delay"], [4]])
    assert read(content, index=1) == UnitDelay([4])
    with pytest.warns(UserWarning, match="first of 2.*--index"):
        assert read(content) == SHOP


def test_a_formula_is_read_as_its_saved_value(read):
    content = workbook([["job", "delay"], ["a_x000D_\nb", "=1+1"]])
    assert read(edited(content, b"<v />", b"<v>2</v>")) == UnitDelay([2], ["a\nb"])
    saved = edited(edited(content, b"<v />", b"<v>0</v>"), b' fullCalcOnLoad="1"', b"")
    with pytest.warns(UserWarning, match="every formula on sheet 'Sheet' gives 0"):
        assert read(saved) == UnitDelay([0], ["a\nb"])


def test_a_sheet_that_understates_its_range_is_read_whole(read):
    assert read(edited(workbook(ROWS), b'"A1:E3"', b'"A1:C2"')) == SHOP


def test_a_workbook_past_a_limit_is_refused(read, monkeypatch):
    with pytest.raises(InstanceError, match="spans more than the limit"):
        read(edited(workbook(ROWS), b'r="E3"', b'r="XFD1048576"'))
    monkeypatch.setattr("bnb.files.workbook.MAX_UNPACKED_BYTES", 10)
    with pytest.raises(InstanceError, match="unpacks to more than the limit"):
        read(workbook(ROWS))


def test_a_file_past_the_limit_is_refused(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InstanceError, match=r"huge: .* limit of 64 MiB"):
        bnb.read(tmp_path / "huge")

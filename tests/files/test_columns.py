"""Columns of dates, costs and constraints, and setups from another table."""

import pickle
from datetime import UTC, date, datetime, time, timedelta

import pytest

import bnb
from bnb import Flowshop, HeadsTails, InstanceError, ParallelSetups
from tests.files.support import workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MONDAY = {"machines": 1, "origin": "2025-03-03 08:00", "unit": "min"}
JOBS = "job,colour,p\nteal,dark,6\nrust,dark,3\nsand,light,8"
NAMES, BY_JOB = ["teal", "rust", "sand"], [[0, 5, 1], [2, 0, 7], [3, 4, 0]]
BY_FAMILY = [[0, 0, 9], [0, 0, 9], [2, 2, 0]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("p1,p2\n1:30,26:05", {"scale": 60}),
        ("p1,p2\n01:30:00,1 day 02:05:00", {"unit": "minutes"}),
        ("p1 (h),p2 (min)\n1.5,1565", {"unit": timedelta(minutes=1)}),
        ("p1,p2 (min)\n1:30,1565", {}),
        (workbook([["p1", "p2"], [time(1, 30), timedelta(minutes=1565)]]), {"scale": 60}),
    ],
    ids=["h:mm", "days", "converted", "by a heading", "xlsx"],
)
def test_durations(read, content, options):
    assert read(content, **options) == Flowshop([90], [1565])


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-03-13 14:05", "2025-03-13T14:05:00", "2025/3/13 14:05", "2025年3月13日 14:05"),
        *("13.03.2025 14:05", "13/03/2025 14:05", "3/13/25 2:05 PM", "13-Mar-25 14:05"),
        *("Thu, 13 March 2025 14:05", "Mar 13, 2025 2:05pm", "254:05", 14765),
        datetime(2025, 3, 13, 14, 5),
    ],
    ids=str,
)
def test_dates(read, cell):
    content = workbook([["p", "release", "due", "deadline"], [3, cell, cell, cell]])
    assert read(content, **MONDAY) == ParallelSetups(1, [14765], [3], due=[14765], deadline=[14765])


@pytest.mark.parametrize("origin", ["08:00", time(8), datetime(2025, 3, 3, 8)], ids=str)
def test_times_of_day(read, origin):
    instance = read("r,p,q\n8:05,0:30,0", machines=1, origin=origin, unit="min")
    assert instance == HeadsTails(1, [5], [30], [0])
    [end] = bnb.solve(pickle.loads(pickle.dumps(instance))).to_frame()["end_date"]
    assert end == (datetime(2025, 3, 3, 8, 35) if isinstance(origin, datetime) else "08:35")


def test_time_zones_count(read):
    origin = datetime(2025, 3, 3, 8, tzinfo=UTC)
    assert read("p,due\n1,2025-03-03T12:00+02:00", machines=1, origin=origin, unit="h").due == [2]


def test_what_is_before_the_origin(read):
    with pytest.warns(UserWarning, match="line 2, column 3.*lateness counts from the origin"):
        instance = read(
            "r,p,due\n2025-03-01,1,2025-03-02 9:00", **MONDAY | {"origin": date(2025, 3, 3)}
        )
    assert instance == ParallelSetups(1, [0], [1], due=[0])


def test_numbers_beside_h_mm_are_hours_with_a_note(read):
    with pytest.warns(UserWarning, match="plain numbers as hours"):
        assert read("p1,p2\n1:30,2", scale=2) == Flowshop([3], [4])


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("job,p,weight,due date\na,4,2,9\nb,3,0,5", {"weight": [2, 0], "due": [9, 5]}),
        ("job,p,due\na,4,\nb,3,5", {"weight": [0, 1], "due": [0, 5]}),
        ("job,p,w,Deadline\na,4,1,-\nb,3,1,20", {"weight": [1, 1], "deadline": [None, 20]}),
        ("job,p,w,Depends on\na,4,1,b\nb,3,1,none", {"weight": [1, 1], "precedence": [(1, 0)]}),
        ("job,p,w,successors\na,4,1,['b']\nb,3,1,[]", {"weight": [1, 1], "precedence": [(0, 1)]}),
        ("id,job,p,w,preds\n7,a,4,1,\n9,b,3,1,7.0", {"weight": [1, 1], "precedence": [(0, 1)]}),
        ("job,p,w,eligible\na,4,1,0; 2\nb,3,1,any", {"weight": [1, 1], "eligible": [[0, 2], None]}),
        ("job,p,w,initial setup\na,4,1,2\nb,3,1,0", {"weight": [1, 1], "initial_setup": [2, 0]}),
    ],
)
def test_costs_and_constraints(read, text, fields):
    assert read(text, machines=3) == ParallelSetups(3, [0, 0], [4, 3], names=["a", "b"], **fields)


@pytest.mark.parametrize("listed", ['"a, x;b"', '"b\na, x"', '"a, x | b"'])
def test_predecessors_may_have_commas_in_their_names(read, listed):
    instance = read(f'job,p1,p2,predecessors\n"a, x",1,1,\nb,1,1,"a, x"\nc,1,1,{listed}')
    assert sorted(instance.precedence) == [(0, 1), (0, 2), (1, 2)]


@pytest.mark.parametrize("cells", [("M1 M3", "M2"), ("1/3", "2"), ("Drill;Saw", "Lathe")])
def test_eligible_machines_are_numbered_from_zero_with_a_note(read, cells):
    with pytest.warns(UserWarning, match="machines count from 0, so '(M1|1|Drill)' is 0"):
        instance = read("p,q,eligible\n1,1,{}\n1,1,{}".format(*cells), machines=3)
    assert instance.eligible == ((0, 2), (1,))


def test_beside_columns_of_setups_costs_count_only_on_request(read):
    text = "job,p,due,a,b\na,4,9,0,1\nb,3,5,2,0"
    with pytest.warns(UserWarning, match="ignored the numbers under 'due'.*--column due="):
        assert read(text, machines=1).due is None
    assert read(text, machines=1, columns={"due": "due"}).due.tolist() == [9, 5]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("p1,p2\n1:20,0:45", {}, "1:20 is not a whole number: use --scale 60"),
        ("p1,p2\n1:75,0:45", {}, "'1:75' is not a number"),
        ("p,due\n1,2025-03-04", {"machines": 1}, "line 2, column 2.*--origin 2025-03-04 --unit"),
        ("p,due\n1,4", {"machines": 1, "origin": "2025-03-03"}, "--origin needs --unit"),
        ("p,due\n1,4", MONDAY | {"origin": "soon"}, "origin must be a date or a time"),
        ("p,due\n1,4", MONDAY | {"unit": "moon"}, "unit must be"),
        ("p,due\n1,04/05/2025", MONDAY, "day or the month first"),
        ("p,due\n1,2025-02-30", MONDAY, "is no date"),
        ("p,due\n1,7:30", MONDAY, "before the origin's time of day"),
        ("p,due\n1,2025-03-04T00:00Z", MONDAY, "both have a time zone"),
        ("p,due\n1,2025-03-04 10:00:30", MONDAY, "not a whole number"),
        ("p,q,deadline\n1,1,2025-03-01", MONDAY, "line 2, column 3.*before the origin"),
        ("p,w\n1,1.5", {"machines": 1, "scale": 2}, "expected a whole number"),
        ("job,p1,p2,after\na,1,1,z", {}, "line 2, column 4.*no job is named 'z'"),
        ("p1,p2,after\n1,1,\n1,1,1", {}, "no column has names"),
        ("job,delay,deadline\na,1,9", {}, "'deadline' has no place in unit-delay"),
        ("p,q,eligible\n1,1,a;b;c", {"machines": 2}, "'c' is one machine more than the 2"),
    ],
)
def test_a_fault_is_named(read, text, options, message):
    with pytest.raises(InstanceError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("setups", "matrix"),
    [
        (",sand,teal,rust\nteal,1,-,5\nrust,7,2,\nsand,0,3,4", BY_JOB),
        ("teal,rust,sand\n0,5,1\n2,0,7\n3,4,0", BY_JOB),
        ("0,5,1\n2,0,7\n3,4,0", BY_JOB),
        ("job,1,2,3\n1,0,5,1\n2,2,0,7\n3,3,4,0", BY_JOB),
        ("Changeovers\nto/from,teal,rust,sand\nteal,0,2,3\nrust,5,0,4\nsand,1,7,0", BY_JOB),
        ("from/to,light,dark,grey\nlight,0,2,1\ndark,9,0,1\ngrey,1,1,0", BY_FAMILY),
        ("To colour,From colour,Cost,Minutes\ndark,light,50,2\nlight,dark,80,9", BY_FAMILY),
    ],
)
def test_setups_from_another_table(read, tmp_path, setups, matrix):
    expected = ParallelSetups(2, [0] * 3, [6, 3, 8], matrix, NAMES)
    jobs, rows = ([line.split(",") for line in text.split("\n")] for text in (JOBS, setups))
    (tmp_path / "text").write_text(setups)
    (tmp_path / "book").write_bytes(workbook(rows))
    assert read(JOBS, machines=2, setups=tmp_path / "text") == expected
    assert read(JOBS, machines=2, setups=tmp_path / "book") == expected
    assert read(workbook(Changeovers=rows, Jobs=jobs), machines=2) == expected
    assert read(workbook(Jobs=jobs, Wet=rows, Dry=[[0]]), machines=2, setups="Wet") == expected


def test_setups_from_the_start_are_initial_ones(read, tmp_path):
    (tmp_path / "s").write_text(
        "from,to,h\nstart,dark,1\nstart,light,4\ndark,light,9\nlight,dark,2"
    )
    assert read(JOBS, machines=2, setups=tmp_path / "s").initial_setup == (1, 1, 4)


def test_products_on_a_sheet_of_setups_are_no_machines(read):
    jobs, setups = (
        [["job", "p"], ["P1", 4], ["P2", 3]],
        [["", "P1", "P2"], ["P1", 0, 5], ["P2", 2, 0]],
    )
    with pytest.warns(UserWarning, match="took the sheet 'Sheet1' for the setups"):
        assert read(workbook(jobs, setups), machines=1).setup.tolist() == [[0, 5], [2, 0]]
    with pytest.warns(UserWarning, match="ignored the sheet of setups"):
        read(workbook(jobs, setups), machines=1, problem="heads-tails")
    with pytest.warns(UserWarning, match="ignored the sheet 'Costs'"):
        assert (
            read(workbook(jobs, Costs=setups), machines=1, problem="parallel-setups").setup is None
        )


def test_a_sheets_title_may_name_the_unit(read):
    sheets = {
        "Jobs": [["job", "p (h)"], ["a", 1], ["b", 2]],
        "Setups (min)": [["a", "b"], [0, 5], [2, 0]],
    }
    instance = read(workbook(**sheets), machines=1, unit="min")
    assert instance == ParallelSetups(1, [0, 0], [60, 120], [[0, 5], [2, 0]], ["a", "b"])


def test_numbered_families_beside_numbered_jobs(read, tmp_path):
    jobs, options = "job,family,p\n1,2,5\n2,1,3", {"machines": 1, "setups": tmp_path / "s"}
    (tmp_path / "s").write_text("from,to,t\n1,2,7\n2,1,4")
    assert read(jobs, columns={"family": "family"}, **options).setup.tolist() == [[0, 4], [7, 0]]
    with pytest.warns(UserWarning, match="by job, and not by 'family'|numbers under 'family'"):
        assert read(jobs, **options).setup.tolist() == [[0, 7], [4, 0]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("p,Delivery time\n30,14:00", "for tails, and not for times of day"),
        ("p (mm:ss),q\n1:30,0", "as hours and minutes"),
        ("p (shifts),q\n1,0", "a unit that is not known"),
        ("p,due\n1,20250304", "look like dates"),
        ("job,p,1,2,3\nC,4,5,6,0\nA,5,0,1,2\nB,3,3,0,4", "were the rows sorted"),
    ],
)
def test_what_may_mislead_gets_a_note(read, text, note):
    with pytest.warns(UserWarning, match=note):
        read(text, **MONDAY)


@pytest.mark.parametrize(
    ("setups", "message"),
    [
        ("from,to,time\ndark,light,9", "no setup is given from 'light' to 'dark'"),
        ("from,to,time\ndark,light,9\ndark,light,8", "setups.csv, line 2, column 3.*another setup"),
        ("from,to,time\ndark,pale,9\npale,dark,1", "'light' is not among them"),
        (",dark,light\ndark,0,x\nlight,2,0", "setups.csv, line 2, column 3.*not a number"),
        ("0,1\n1,0", "2 columns, for 3 jobs"),
    ],
)
def test_a_fault_in_the_setups_is_named(read, tmp_path, setups, message):
    (tmp_path / "setups.csv").write_text(setups)
    with pytest.raises(InstanceError, match=message):
        read(JOBS, machines=2, setups=tmp_path / "setups.csv")


@pytest.mark.parametrize("heading", ["No.", "Auftrag"])
def test_numbered_setups_follow_the_jobs_numbers(read, heading):
    instance = read(f"{heading},p,1,2,3\n3,8,3,4,0\n1,6,0,5,1\n2,3,2,0,7", machines=1)
    assert instance.setup.tolist() == [[0, 3, 4], [1, 0, 5], [7, 2, 0]]

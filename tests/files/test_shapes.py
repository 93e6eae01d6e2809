"""Tables that are not one row a job under known headings."""

import pytest

from bnb import Flowshop, HeadsTails, InstanceError, ParallelSetups, UnitDelay
from tests.files.support import workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FLOWSHOP, HEADS_TAILS = {"problem": "flowshop"}, {"problem": "heads-tails", "machines": 2}


def shop(names=None, **more):
    return Flowshop([6, 3, 8], [4, 9, 5], names=names and names.split(), **more)


def lengths(names=None):
    return HeadsTails(2, [0, 0], [45, 70], [0, 0], names and names.split())


def saved(text):
    """As text with commas and with semicolons, and as a workbook away from its corner."""
    rows = [
        [int(cell) if cell.isdigit() else cell for cell in line.split(",")]
        for line in text.split("\n")
    ]
    return (
        text,
        text.replace(",", ";"),
        workbook([["Week 12"], [], *([None, *row] for row in rows)]),
    )


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Job,a,b,c\nMachine 1,6,3,8\nMachine 2,4,9,5", {}, shop("a b c")),
        (",J1,J2,J3\nM1,6,3,8\nM2,4,9,5", {}, shop("J1 J2 J3")),
        ("Job,1,2,3\nStage A,6,3,8\nStage B,4,9,5", {}, shop("1 2 3")),
        ("M1,6,3,8\nM2,4,9,5", {}, shop()),
        ("Machine,a,b,c\nSaw,6,3,8\nDrill,4,9,5", {}, shop("a b c")),
        ("Machine,P1,P2,P3\nM1,6,3,8\nM2,4,9,5", {"machines": (0, 1)}, shop("P1 P2 P3")),
        ("Product,P1,P2,P3\nMachine 1,6,3,8\nMachine 2,4,9,5", {}, shop("P1 P2 P3")),
        ("job,a,b,c\np1,6,3,8\np2,4,9,5\ns2,1,2,3", {}, shop("a b c", s2=[1, 2, 3])),
        ("job,a,b\nduration,45,70\ntail,0,0", {"machines": 2}, lengths("a b")),
        ("Job,M1,M2\nP1,6,4\nP2,3,9\nP3,8,5", {}, shop("P1 P2 P3")),
        ("Job,Machine A,Machine B\nP1,6,4\nP2,3,9\nP3,8,5", FLOWSHOP, shop("P1 P2 P3")),
        ("Job,Machine B,Machine A\na,4,6\nb,9,3\nc,5,8", FLOWSHOP, shop("a b c")),
        (
            "Job,Machine A,Setup A,Machine B,Setup B\na,6,0,4,1\nb,3,0,9,2\nc,8,0,5,3",
            FLOWSHOP,
            shop("a b c", s2=[1, 2, 3]),
        ),
        ("Machines,P1,P2,P3\nSaw,6,3,8\nDrill,4,9,5", {}, shop("P1 P2 P3")),
        (
            "Machine,a,b\nSaw (min),6,3\nDrill (h),1,2",
            {"unit": "min"},
            Flowshop([6, 3], [60, 120], names=["a", "b"]),
        ),
        (",delay\nM1,15\nM2,7", {}, UnitDelay([15, 7], ["M1", "M2"])),
        ("Machine,r,p,q\nA,0,45,0\nB,0,70,0", {"machines": 2}, lengths("A B")),
        (
            "Details,,Values\nCASEID,Kind,Expected Duration\n1,x,45\n2,y,70",
            HEADS_TAILS,
            lengths("1 2"),
        ),
        (
            "JobID,MachineID,Operation,Seq,p\na,2,Cut 20,1,6\nb,2,Cut 20,1,3\nc,1,Drill 8,2,5\n"
            "a,1,Drill 8,2,4\nb,1,Drill 8,2,9\nc,2,Cut 20,1,8",
            {},
            shop("a b c"),
        ),
        ("Job,1,2\na,6,4\nb,3,9\nc,8,5", FLOWSHOP, shop("a b c")),
        ("Order No,M1,M2\n1041,6,4\n1007,3,9\n1023,8,5", {}, shop("1041 1007 1023")),
        ("m1_min,m2_min\n6,4\n3,9\n8,5", {}, shop()),
        ("CaseID,Kind,Expected Duration\n1,small,45\n2,large,70", HEADS_TAILS, lengths("1 2")),
        ("Process,Burst Time\nP1,45\nP2,70", HEADS_TAILS, lengths("P1 P2")),
        (
            "Machine,a,b,c\nM2,4,9,5\nM1,6,3,8\nDeadline,,90,",
            {},
            shop("a b c", deadline=[None, 90, None]),
        ),
        ("job,duration_min\nP1,45\nP2,70", HEADS_TAILS, lengths("P1 P2")),
        ("job,ProcessingTimeMinutes\na,45\nb,70", HEADS_TAILS, lengths("a b")),
        (
            "job,Minutes\na,45\nb,70",
            HEADS_TAILS | {"columns": {"processing": "minutes"}},
            lengths("a b"),
        ),
        (
            "job,Saw,Drill\na,6,4\nb,3,9\nc,8,5",
            {"columns": {"p1": "Saw", "p2": "Drill"}},
            shop("a b c"),
        ),
        (
            "job,p1,p2,after\na,6,4,lunch\nb,3,9,\nc,8,5,",
            {"columns": {"after": None}},
            shop("a b c"),
        ),
        (
            "job_id,stage_id,duration\na,S2,4\na,S1,6\nb,S1,3\nc,S1,8\nb,S2,9\nc,S2,5",
            {},
            shop("a b c"),
        ),
        (
            "job,machine,p\na,Saw,6\n,Drill,4\nb,Saw,3\n,Drill,9\nc,Saw,8\n,Drill,5",
            {},
            shop("a b c"),
        ),
        (
            "order,op,machine,p,setup,deadline\n7,20,M1,4,1,\n7,10,M2,6,0,90\n"
            "8,10,M2,3,0,\n8,20,M1,9,2,\n9,10,M2,8,0,\n9,20,M1,5,3,",
            FLOWSHOP,
            shop("7 8 9", s2=[1, 2, 3], deadline=[90, None, None]),
        ),
    ],
)
def test_a_shape_is_read_in_silence(read, text, options, expected):
    for content in saved(text):
        assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected", "note"),
    [
        ("6,4\n3,9\n8,5", FLOWSHOP, shop(), "no header.*p1, p2"),
        ("a,6,4\nb,3,9\nc,8,5", FLOWSHOP, shop("a b c"), "no header"),
        ("1,6,4\n2,3,9\n3,8,5", FLOWSHOP, shop("1 2 3"), "no header"),
        ("6,3,8\n4,9,5", FLOWSHOP, shop(), "two rows for machines"),
        ("Job,1,2,3\nSaw,6,3,8\nDrill,4,9,5", FLOWSHOP, shop("1 2 3"), "two rows for machines"),
        (
            ",P1,P2,P3\na,6,3,8\nb,4,9,5",
            {"machines": (0, 1)},
            Flowshop([6, 4], [3, 9], names=["a", "b"]),
            "3 columns for machines",
        ),
        (
            "job,p,Previous\na,45,\nb,70,a",
            HEADS_TAILS,
            lengths("a b"),
            "ignored the column 'Previous'",
        ),
        ("job,p,Allowed lines\na,45,left\nb,70,", HEADS_TAILS, lengths("a b"), "'Allowed lines'"),
        (
            "job,p,Delivery by\na,45,1\nb,70,2",
            HEADS_TAILS,
            lengths("a b"),
            "ignored .* 'Delivery by'",
        ),
        ("1,2\n6,4\n3,9\n8,5", FLOWSHOP, shop(), "the first row, 1, 2, for a header"),
        ("0,45,0\n0,70,0", HEADS_TAILS, lengths(), "release, processing, delivery"),
        ("a,4\nb,0", {"problem": "unit-delay"}, UnitDelay([4, 0], ["a", "b"]), "no header"),
        ("Job,Saw,Drill\na,6,4\nb,3,9\nc,8,5", FLOWSHOP, shop("a b c"), "'Saw', 'Drill' for the"),
        ("Job,A,B\na,6,4\nb,3,9\nc,8,5", FLOWSHOP, shop("a b c"), "'A', 'B' for the"),
        ("Job,P1,P2\nM1,6,4\nM2,3,9\nM3,8,5", {}, shop("M1 M2 M3"), "if the rows are machines"),
        ("p1,p2,r\n6,4,1\n3,9,1\n8,5,1", FLOWSHOP, shop(), "ignored the column 'r'"),
        (
            "job,Surgery duration\na,45\nb,70",
            HEADS_TAILS,
            lengths("a b"),
            "took 'Surgery duration'",
        ),
        ("p,Delivery date\n45,5\n70,9", HEADS_TAILS, lengths(), "ignored .* 'Delivery date'"),
        ("p,due\n45,2025-03-01\n70,2025-03-09", HEADS_TAILS, lengths(), "ignored .* 'due'"),
        (
            "job,stage,p\na,1,45\na,2,70",
            HEADS_TAILS,
            lengths("a a"),
            "2 rows are named 'a'|'stage'",
        ),
        (
            "p,Delivery date\n45,5",
            {"machines": 1},
            ParallelSetups(1, [0], [45], due=[5]),
            "took 'Delivery date' for due",
        ),
    ],
)
def test_a_guess_comes_with_a_note(read, text, options, expected, note):
    for content in saved(text):
        with pytest.warns(UserWarning, match=note):
            assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("job,Work\na,45", HEADS_TAILS, "--column processing=HEADING"),
        ("job,r,Work\na,1,45", HEADS_TAILS, "--column processing=HEADING"),
        ("job,duration_min,duration_h\na,45,1", HEADS_TAILS, "--column processing=HEADING"),
        ("Job,Machine A,Machine B\na,6,4", {}, "--column p1=HEADING --column p2=HEADING"),
        ("job,p\na,45", {"columns": {"release": "From"}}, "no column is headed 'From'"),
        ("job,p\na,45", {"columns": {"colour": "p"}}, "unknown field 'colour'"),
        (",4\n3,9\n8,5", FLOWSHOP, "line 1, column 1.*empty"),
        ("p,Due time,Due date\n1,2,3", {"machines": 1}, "both mean due"),
        ("4,5\n6,7", HEADS_TAILS, "2 columns of numbers need a header"),
        ("job,machine,p\na,M1,6\na,M2,4\nb,M2,3\nb,M1,9", {}, "goes to 'M2, M1'.*same order"),
        ("job,stage,p\na,1,6\na,2,4\nb,1,3", {}, "line 4, column 2.*every job visits"),
        ("job,stage,p\na,1,6\na,2,x", {}, "line 3, column 3.*'x' is not a number"),
        ("job,stage,p,deadline\na,1,6,20\na,2,4,30", {}, "line 3, column 4.*disagree"),
        ("Job,a,b\nM1,6,3\nM2,x,9", {}, "line 3, column 2.*'x' is not a number"),
    ],
)
def test_a_fault_is_named(read, text, options, message):
    with pytest.raises(InstanceError, match=message):
        read(text, **options)

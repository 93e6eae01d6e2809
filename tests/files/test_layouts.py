import pytest

from bnb import Flowshop, HeadsTails, InstanceError, ParallelSetups, UnitDelay, solve
from bnb.problems.parallel_setups import with_due_dates

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CAPTION = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD = (
    f"{CAPTION}  2 3 77 20 18\nprocessing times :\n 1 2\n 3 4\n 5 6\n"
    f"{CAPTION}  1 2 78 15 15\nprocessing times :\n 7\n 8\n"
)
ORLIB = "2 3\n0 1 1 3 2 5\n0 2 1 4 2 6\n"
RPQ = "2\n1 2 3\n4 5 6\n"
COURSE = f"data.000:\n1\n7 8 9\n\ncarl:\n24\n0\n\ndata.001:\n{RPQ}\ncarl:\n15\n0 1\n"
SETUPS = [[0, 5], [2, 0]]
SSD = "2 2 1\n2\n0 6 1 6\n0 3 1 3\nSSD\nM0\n0 5\n2 0\nM1\n0 5\n2 0\n"
SECTIONS = "2\nProcessing time\n6 3\nWeights\n1 1\nRelease time\n0 2\nSSD\n0 5\n2 0\n"
CICIRELLO = (
    "Problem Instance: 7\nProblem Size: 2\nBegin Generator Parameters\nR: 0.25\nP_MIN: 50\n"
    "End Generator Parameters\nBegin Problem Specification\nProcess Times:\n6\n3\nWeights:\n0\n4\n"
    "Duedates:\n9\n1\nSetup Times:\n-1\t0\t7\n-1\t1\t8\n0\t1\t5\n1\t0\t2\n"
    "End Problem Specification\n"
)
TOUR = (
    "NAME: three\nTYPE : TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3.0 0\n3 0 -4e0\nEOF\n"
)
ONE_MACHINE = HeadsTails(1, [1, 4], [2, 5], [3, 6])
MAKESPAN = HeadsTails(2, [0] * 3, [4, 5, 6], [0] * 3)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (TAILLARD, {"index": 0, "machines": (0, 1)}, Flowshop([1, 2], [3, 4])),
        (TAILLARD, {"index": 0, "machines": (2, 0)}, Flowshop([5, 6], [1, 2])),
        (TAILLARD, {"index": 1}, Flowshop([7], [8])),
        ("3 2\n1 2 3\n4 5 6", {"format": "taillard"}, Flowshop([1, 2, 3], [4, 5, 6])),
        (ORLIB, {"machines": (1, 2)}, Flowshop([3, 4], [5, 6])),
        (
            f"+++\ninstance one\n+++\n{ORLIB}+++\ninstance two\n1 2\n0 7 1 8\nEND OF DATA",
            {"index": 1},
            Flowshop([7], [8]),
        ),
        (RPQ, {"format": "rpq"}, ONE_MACHINE),
        (RPQ.replace("2\n", "2 3\n", 1), {"problem": "heads-tails"}, ONE_MACHINE),
        (
            RPQ,
            {"format": "rpq", "machines": 4, "scale": 10},
            HeadsTails(4, [10, 40], [20, 50], [30, 60]),
        ),
        (COURSE, {"index": 1}, ONE_MACHINE),
        ("2\n3\n4 5 6", {}, MAKESPAN),
        ("c made up\np p_cmax 3 2\n4 5 6 0\nOPT:9;", {}, MAKESPAN),
        ("3 2\n1 4\n2 5\n3 6", {"problem": "flowshop"}, Flowshop([1, 2, 3], [4, 5, 6])),
        ("3\n1 4\n2 5\n3 6", {"problem": "flowshop"}, Flowshop([1, 2, 3], [4, 5, 6])),
        ("3\n2\n1 4\n2 5\n3 6", {"problem": "flowshop"}, Flowshop([1, 2, 3], [4, 5, 6])),
        ("3\n0 1 4\n1 2 5\n2 3 6", {"problem": "flowshop"}, Flowshop([1, 2, 3], [4, 5, 6])),
        (
            SECTIONS.replace("time\n0", "time: 0"),
            {"machines": 3},
            ParallelSetups(3, [0, 2], [6, 3], SETUPS),
        ),
        ("3 2\n1 2 3\n4 5 6", {"problem": "flowshop"}, Flowshop([1, 2, 3], [4, 5, 6])),
        (
            "3 3\n" + "4 5 6\n" * 3,
            {"format": "flowshop", "machines": (0, 2)},
            Flowshop([4] * 3, [6] * 3),
        ),
        (RPQ, {"format": "pwd"}, ParallelSetups(1, [0, 0], [1, 4], weight=[2, 5], due=[3, 6])),
        (
            "1 4\n2 5 3 6",
            {"format": "wt"},
            ParallelSetups(1, [0, 0], [1, 4], weight=[2, 5], due=[3, 6]),
        ),
        (SSD, {}, ParallelSetups(2, [0, 0], [6, 3], SETUPS)),
        (SECTIONS, {"machines": 3}, ParallelSetups(3, [0, 2], [6, 3], SETUPS)),
        (
            CICIRELLO,
            {},
            ParallelSetups(
                1, [0, 0], [6, 3], SETUPS, weight=[0, 4], due=[9, 1], initial_setup=[7, 8]
            ),
        ),
        ("2\n3\n4\n5\n6", {}, MAKESPAN),
        ("2 3\n4 5 6", {"format": "pcmax"}, MAKESPAN),
        ('{"problem": "unit-delay", "delay": [1, 2.0]}', {}, UnitDelay([1, 2])),
        ('{"version": 1, "delay": [1], "names": [7]}', {}, UnitDelay([1], ["7"])),
        ('[{"delay": [1]}, {"delay": [2]}]', {"index": 1}, UnitDelay([2])),
        ('{"delay": [1]}\n{"delay": [2]}', {"index": 1}, UnitDelay([2])),
        ('{"p1": [1], "p2": [2], "s2": [3]}', {"machines": (1, 0)}, Flowshop([2], [1], [3])),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_layout_is_recognised_from_its_content(read, text, options, expected, encoding):
    assert read(text.replace("\n", " \r\n").encode(encoding), **options) == expected


@pytest.mark.parametrize(
    ("options", "note"),
    [({}, "release, processing and delivery"), ({"problem": "parallel-setups"}, "weight and due")],
)
def test_three_bare_columns_are_never_taken_for_granted(read, options, note):
    with pytest.warns(UserWarning, match=f"took the three columns for .*{note}"):
        assert read(RPQ, **options).n_jobs == 2


def test_the_size_of_or_librarys_instances_is_found(read):
    drawn = [with_due_dates(12, seed=seed) for seed in range(4)]
    rows = (getattr(each, field) for each in drawn for field in ("processing", "weight", "due"))
    assert read("\n".join(" ".join(map(str, row)) for row in rows), index=2) == drawn[2]


@pytest.mark.parametrize(
    ("kind", "numbers", "latency"),
    [
        ("EUC_2D\nNODE_COORD_SECTION", "1 0 0\n2 3 0\n3 0 4.4", 3 + 8 + 12),
        ("CEIL_2D\nNODE_COORD_SECTION", "1 0 0\n2 3 0\n3 0 4.4", 3 + 9 + 14),
        ("ATT\nNODE_COORD_SECTION", "1 0 0\n2 3 1\n3 30 0", 1 + 10 + 20),
        ("GEO\nNODE_COORD_SECTION", "1 0 0\n2 0 0.30\n3 0 2", 56 + 223 + 446),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION", "3 4 5", 3 + 8 + 12),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION", "0 3 0 4\n5 0", 23),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION", "9 3 1 1 9 5 4 2 9", 8),
    ],
)
def test_a_tour_is_read_as_minimum_latency(read, kind, numbers, latency):
    with pytest.warns(UserWarning, match="minimum latency"):
        instance = read(f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\n{numbers}\nEOF")
    assert solve(instance).objective == latency


def test_the_first_of_several_instances_comes_with_a_warning(read):
    with pytest.warns(UserWarning, match="first of 2 instances"):
        assert read(COURSE) == HeadsTails(1, [7], [8], [9])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TAILLARD, {}, "3 machines: choose two, as in --machines 0,1"),
        (TAILLARD, {"machines": 2}, "choose two"),
        (TAILLARD, {"machines": (0, 3)}, "machines 0 to 2"),
        (TAILLARD, {"machines": (1, 1)}, "two different machines"),
        (TAILLARD, {"index": 2}, "the last instance is 1"),
        (TAILLARD, {"index": -1}, "index must be at least 0"),
        (TAILLARD.replace("3 4", "3"), {}, "line 5, column 2: expected 2 numbers, not 1"),
        (TAILLARD[:-3], {}, "line 8 announces 2 rows, but the file ends after 1"),
        ("1 2\n1 5 0 6", {}, "line 2, column 1: expected machine 0"),
        (RPQ + "7 8 9", {}, "line 4: more rows than line 1 announces"),
        (RPQ.replace("5", "-5"), {}, "line 3, column 2: -5 is negative"),
        (RPQ, {"machines": (0, 1)}, "give a count"),
        (TAILLARD, {"index": 1, "problem": "unit-delay"}, "holds flowshop, not unit-delay"),
        ("2 2\n1 2\n3 4", {"problem": "flowshop"}, "ambiguous: give --format flowshop or taillard"),
        ("p p_cmax 4 2\n4 5 0", {}, "line 1, column 3 announces 4 times, but 2 follow"),
        (SSD.replace("1 3\n", "1 4\n"), {}, "line 4, column 4: the machines differ"),
        (SSD[:-4] + "1 0\n", {}, "line 11, column 1: the machines differ"),
        (SECTIONS + "Colours\n1 2\n", {"machines": 1}, "the section 'Colours' is unknown"),
        (CICIRELLO.replace("1\t0\t2\n", ""), {}, "no setup is given from job 1 to 0"),
        (TOUR.replace("EUC_2D", "XRAY1"), {}, "EDGE_WEIGHT_TYPE must be"),
        (TOUR.replace("DIMENSION: 3", "DIMENSION: 4"), {}, "needs 4 rows"),
        (TOUR.replace("TYPE : TSP", "TYPE : CVRP"), {}, "not TSP"),
        (RPQ, {"columns": {"processing": "x"}}, "are for tables"),
        (RPQ, {"format": "csv"}, "no header row"),
        (RPQ, {"format": "xml"}, "format must be one of"),
        (RPQ, {"scale": 0}, "scale must be at least 1"),
        (RPQ, {"encoding": "klingon"}, "not a known text encoding"),
        ("1 2\n4 5 6", {"format": "rpq"}, "--machines"),
        ("9999999999999\n1 2 3", {}, "the file ends after 1"),
        ("1 3\n4 5 6", {}, "ambiguous: give --format rpq or pcmax"),
        ("2\n3\n4 5", {}, "line 2, column 1 announces 3 times, but 2 follow"),
        ("2\n3\n4 5\nx", {}, "line 4, column 1: 'x' is not a number"),
        ('{"delay": [1,]}', {}, "line 1, column 1[34]: not valid JSON"),
        ('{"delay": [1], "delay": [2]}', {}, "'delay' appears twice"),
        ('{"delay": [1, true]}', {}, "delay of job 1: 'true' is not a number"),
        ('{"delay": ["1"]}', {}, "delay of job 0"),
        ('{"delay": 1}', {}, "delay must be a list"),
        ('{"delay": [1], "version": 2}', {}, "version is 2"),
        ('{"problem": "flowshop", "p1": [1], "p2": [1], "s_2": [1]}', {}, "no field 's_2'"),
        ('{"release": [1], "processing": [1]}', {}, "heads-tails, parallel-setups"),
        ('{"schedule": []}', {}, "a result, not an instance"),
        pytest.param("[" * 100_000, {}, "nested too deeply", id="nested"),
        pytest.param("/" * 200, {}, "cannot tell the format", id="slashes"),
    ],
)
def test_a_fault_is_named(read, text, options, message):
    with pytest.raises(InstanceError, match=message):
        read(text, **options)

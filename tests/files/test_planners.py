"""Sheets as a planner brings them: each is read as it was meant, or says what to do."""

import warnings
from datetime import datetime

import pytest

import bnb
from bnb import HeadsTails, InstanceError, ParallelSetups
from tests.files.support import workbook

ONE = {"machines": 1, "problem": "parallel-setups"}
MONDAY = {"origin": "2027-01-04 06:00", **ONE}


@pytest.mark.parametrize("heading", ["Hours", "Run Hours", "est_hrs"])
def test_a_bare_unit_heads_the_lengths(read, heading):
    with pytest.warns(UserWarning, match=f"took '{heading}' for processing"):
        shop = read(f"{heading},Deadline\n1.25,600", unit="min", **ONE)
    assert shop == ParallelSetups(1, [0], [75], deadline=[600])


def test_a_bare_unit_gives_way_to_a_known_heading(read):
    with pytest.warns(UserWarning, match="ignored the numbers under 'Hours'"):
        assert read("Hours,Duration\n9,4", **ONE).processing.tolist() == [4]


@pytest.mark.parametrize("content", ["Batch,Cut,Sew\nB1,3,4", workbook([["Cut", "Sew"], [3, 4]])])
def test_unknown_headings_are_listed(read, content):
    with pytest.raises(InstanceError, match=r"which of .*'Cut', 'Sew' holds the durations.*p1="):
        read(content)


def test_rules_under_a_planners_headings(read):
    text = "job,p,Start no earlier than,Must ship by,Waits for\na,2,1,9,\nb,3,0,8,a"
    rules = {"deadline": [9, 8], "precedence": [(0, 1)], "names": ["a", "b"]}
    shop = read(text, machines=2, problem="heads-tails")
    assert shop == HeadsTails(2, [1, 0], [2, 3], [0, 0], **rules)


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [("Machine", "Press A", "eligible"), ("Behind", "b", "precedence"), ("Due", "9", "deadline")],
)
def test_the_note_on_an_ignored_rule_has_its_cure(read, heading, cell, field):
    text, options = f"job,p,{heading}\na,2,{cell}\nb,3,", {"machines": 2, "problem": "heads-tails"}
    with pytest.warns(UserWarning, match=f"ignored .*--column {field}='{heading}'"):
        assert getattr(read(text, **options), field) is None
    with warnings.catch_warnings(action="ignore"):  # of the machines' numbers
        assert getattr(read(text, columns={field: heading}, **options), field)


def test_setups_without_a_unit_say_whose_they_took(read):
    jobs = [["job", "Duration (h)"], ["a", 2], ["b", 1]]
    content = workbook(jobs, Setups=[["from/to", "a", "b"], ["a", 0, 30], ["b", 45, 0]])
    with pytest.warns(UserWarning, match=r"setups in the unit of 'Duration \(h\)'.*--unit"):
        read(content, machines=1)
    shop = read(content, machines=1, unit="min")
    assert (shop.processing[0], shop.setup[0][1]) == (120, 30)


def test_a_deadline_without_a_time_says_when_it_is(read):
    def sheet(day):
        return workbook([["Duration (h)", "Deadline"], [2, datetime(2027, 1, day)]])

    with pytest.warns(UserWarning, match="under 'Deadline'.*the start of its day"):
        assert read(sheet(5), **MONDAY).deadline == (18,)
    with pytest.raises(InstanceError, match=r"before the origin, as .*the start of its day"):
        read(sheet(4), **MONDAY)


def test_a_date_asks_only_for_what_is_missing(read):
    with pytest.raises(InstanceError, match=r"date: say what the durations count, as in --unit"):
        read("p,deadline\n2,2027-01-05 10:00", **MONDAY)
    with pytest.raises(InstanceError, match=r"say when time 0 is, as in --origin 2027-01-05$"):
        read("p (h),deadline\n2,2027-01-05 10:00", **ONE)


def test_a_conflict_is_explained_in_dates(read):
    shop = read("job,p (h),deadline\na,9,2027-01-04 10:30", scale=60, **MONDAY)
    assert bnb.solve(shop).explanation.endswith("by its deadline of 2027-01-04 10:30.")


def test_a_fraction_is_shown_in_the_unit_in_which_it_is_one(read):
    with pytest.raises(InstanceError, match=r"1\.33 \(79\.8 in the --unit\) is not a whole"):
        read("Duration (h)\n1.33", unit="min", **ONE)
    assert read("Duration (h)\n1.33", unit="s", **ONE).processing.tolist() == [4788]


def test_ignored_numbers_come_with_the_way_to_use_them(read):
    with pytest.warns(UserWarning, match="'Needed by'.*name their column with --column"):
        read("p1,p2,Needed by\n1,2,9")


def test_a_changed_copy_keeps_the_dates(read):
    shop = read("Duration (min)\n90", **MONDAY).replace(deadline=[60])
    assert "deadline of 2027-01-04 07:00" in bnb.solve(shop).explanation

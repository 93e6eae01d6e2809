"""Declaring constraints, storing them, and checking schedules against them."""

import json
import pickle
import re

import numpy as np
import pytest
from hypothesis import given

import bnb
from bnb import InstanceError
from tests.constraints.reference import draw, every_problem, schedules, seeds

NAMES = ["cut", "drill", "paint"]


def flowshop(**constraints):
    return bnb.Flowshop([2, 3, 1], [3, 1, 2], names=NAMES, **constraints)


def parallel(**constraints):
    setup = np.ones((3, 3), int)
    return bnb.ParallelSetups(2, [0, 0, 0], [2, 3, 1], setup, names=NAMES, **constraints)


@every_problem
@given(seeds)
def test_they_are_stored_as_given(problem, seed):
    data = draw(problem, seed)
    instance = bnb.from_dict(data)
    plain = {key: value for key, value in data.items() if key not in instance._constraint_fields}
    assert instance.to_dict() == bnb.from_dict(plain).to_dict() | {
        key: data[key] for key in data.keys() - plain.keys()
    }
    copies = pickle.loads(pickle.dumps(instance)), bnb.from_dict(json.loads(json.dumps(data)))
    assert {instance, *copies} == {instance}
    assert (instance == bnb.from_dict(plain)) == (data == plain)


@every_problem
@given(seeds)
def test_a_copy_may_lose_and_gain_them(problem, seed):
    data = draw(problem, seed)
    instance = bnb.from_dict(data)
    rules = {key: data[key] for key in data.keys() & instance._constraint_fields}
    free = instance.replace(**dict.fromkeys(rules))
    assert free == bnb.from_dict({key: data[key] for key in data.keys() - rules.keys()})
    assert free.replace(**rules) == instance.replace() == instance


def test_a_copy_keeps_the_rest_and_is_checked_anew():
    assert parallel(deadline=[9, 9, 9]).replace(due=[1, 2, 3]).replace(due=None, machines=1) == (
        bnb.ParallelSetups(1, [0] * 3, [2, 3, 1], [[1] * 3] * 3, names=NAMES, deadline=[9, 9, 9])
    )
    assert bnb.UnitDelay([1, 2], ["a", "b"]).replace(delay=[3, 4]).names == ("a", "b")
    with pytest.raises(InstanceError, match="deadline"):
        flowshop().replace(deadline=[1])
    with pytest.raises(TypeError, match="deadlines"):
        flowshop().replace(deadlines=[9, 9, 9])


def test_they_are_attributes_that_are_none_unless_given():
    assert (flowshop().deadline, flowshop().frozen, parallel().breaks) == (None, None, None)
    assert flowshop(frozen=np.array([2, 0])).frozen == (2, 0)
    assert parallel(eligible=[{1, 0}, None, [1]]).eligible == ((0, 1), None, (1,))
    assert parallel(available=[None, 4.0], frozen=[None, [1]]).to_dict()["available"] == [0, 4]


def test_jobs_may_be_given_by_name():
    by_name = flowshop(precedence=[("paint", "drill")], frozen=["cut"])
    assert by_name == flowshop(precedence=[(2, 1)], frozen=[0])


@pytest.mark.parametrize(
    ("make", "constraints", "message"),
    [
        (flowshop, {"deadline": [1, 2]}, "deadline has 2 values for 3 jobs"),
        (flowshop, {"deadline": [1, -2, None]}, "deadline of job 'drill' must be at least 0"),
        (flowshop, {"deadline": [1, 2, np.nan]}, "job 'paint' must be an integer or None"),
        (flowshop, {"deadline": {0: 5}}, "deadline must be a sequence, not dict"),
        (flowshop, {"precedence": [(0, 3)]}, "precedence[0] has the unknown job 3"),
        (flowshop, {"precedence": [(0, -1)]}, "unknown job -1"),
        (flowshop, {"precedence": [(0, "sand")]}, "the job 'sand', but no job is named so"),
        (flowshop, {"precedence": [0, 1]}, "precedence[0] needs pairs (before, after), not 0"),
        (flowshop, {"precedence": [(0, 1, 2)]}, "needs pairs"),
        (flowshop, {"precedence": [(1, 1)]}, "cycle: job 'drill' before job 'drill'"),
        (flowshop, {"precedence": [(0, 2), (2, 0)]}, "job 'paint' before job 'cut' before job"),
        (flowshop, {"frozen": [1, 1]}, "job 'drill' is frozen twice"),
        (flowshop, {"frozen": {0, 1}}, "frozen must be a sequence, not set"),
        (flowshop, {"available": [1, 2, 3]}, "available has 3 values for 2 machines"),
        (flowshop, {"available": [2**56, 0]}, "too large"),
        (parallel, {"frozen": [[0], [0]]}, "job 'cut' is frozen twice"),
        (parallel, {"frozen": [0, 1]}, "frozen of machine 0 must be a sequence, not int"),
        (parallel, {"eligible": [None, [2], None]}, "of job 'drill' has the unknown machine 2"),
        (parallel, {"eligible": [0, 1, 0]}, "eligible of job 'cut' must be a sequence"),
        (parallel, {"breaks": [[(5, 3)], []]}, "machine 0 has one that ends at 3, before its"),
        (parallel, {"breaks": [(1, 2), (3, 4)]}, "breaks of machine 0 needs pairs (start, end)"),
        (parallel, {"initial_setup": [1, 2.5, 3]}, "initial_setup of job 'drill' must be an"),
    ],
)
def test_malformed_ones_are_refused(make, constraints, message):
    with pytest.raises(InstanceError, match=re.escape(message)):
        make(**constraints)


def test_each_problem_takes_only_its_own():
    with pytest.raises(InstanceError, match="flowshop has no field 'breaks'"):
        bnb.from_dict(flowshop().to_dict() | {"breaks": [[], []]})
    with pytest.raises(InstanceError, match="unit-delay has no field 'deadline'"):
        bnb.from_dict({"problem": "unit-delay", "delay": [1], "deadline": [9]})


def test_limits_of_size_are_stated_and_only_for_constraints_in_force():
    times = [1] * 10_001
    with pytest.raises(InstanceError, match="10,001 jobs, and the limit with frozen is 10,000"):
        bnb.Flowshop(times, times, frozen=[0])
    assert bnb.solve(bnb.Flowshop(times, times, frozen=[])).status == "optimal"


def test_constraints_that_say_nothing_change_nothing():
    empty = {"deadline": [None] * 3, "precedence": [], "frozen": [[], []], "available": [0, 0]}
    empty |= {"eligible": [[0, 1], None, None], "breaks": [[], []], "initial_setup": [0] * 3}
    plain, result = (bnb.solve(each, method="nessah") for each in (parallel(), parallel(**empty)))
    assert (result.schedule, result.stats.nodes) == (plain.schedule, plain.stats.nodes)


ON_TWO = [(0, 0, 1, 3), (2, 0, 4, 5), (1, 1, 2, 5)]
IN_ORDER = [(0, 0, 0, 2), (1, 0, 2, 5), (2, 0, 5, 6), (0, 1, 2, 5), (1, 1, 5, 6), (2, 1, 6, 8)]


@pytest.mark.parametrize(
    ("instance", "schedule", "message"),
    [
        (flowshop(deadline=[None, 5, 8]), IN_ORDER, "'drill' ends at 6, after its deadline of 5"),
        (flowshop(precedence=[(2, 1)]), IN_ORDER, "before its predecessor, job 'paint'"),
        (flowshop(frozen=[0, 2]), IN_ORDER, "job 'paint' is frozen in place 2 on machine 0"),
        (flowshop(available=[0, 3]), IN_ORDER, "'cut' needs machine 1 at 2, but that is available"),
        (parallel(precedence=[(0, 1)]), ON_TWO, "before its predecessor, job 'cut', has ended"),
        (parallel(frozen=[[], [1, 2]]), ON_TWO, "job 'paint' is frozen in place 2 on machine 1"),
        (parallel(eligible=[None, [0], None]), ON_TWO, "'drill' is not eligible for machine 1"),
        (parallel(breaks=[[], [(4, 9)]]), ON_TWO, "into the break of machine 1 from 4 to 9"),
        (parallel(available=[0, 1], initial_setup=[0, 2, 0]), ON_TWO, "needs machine 1 at 0"),
    ],
)
def test_evaluate_names_the_broken_rule(instance, schedule, message):
    for use in (instance.evaluate, lambda each: bnb.solve(instance, initial=each)):
        with pytest.raises(InstanceError, match=re.escape(message)):
            use(schedule)


def test_setups_go_on_through_a_break():
    assert parallel(breaks=[[(3, 4)], [(0, 2), (5, 6)]]).evaluate(ON_TWO) == 13


def test_jobs_of_no_length_cannot_wait_for_each_other():
    instance = bnb.HeadsTails(1, [0, 0], [0, 0], [0, 0], precedence=[(1, 0)])
    assert instance.evaluate([(1, 0, 0, 0), (0, 0, 0, 0)]) == 0
    with pytest.raises(InstanceError, match="take no time, but each waits for another"):
        instance.evaluate([(0, 0, 0, 0), (1, 0, 0, 0)])


@every_problem
@given(seeds)
def test_evaluate_passes_just_the_schedules_that_obey_them(problem, seed):
    data = draw(problem, seed, 3)
    instance, allowed = bnb.from_dict(data), schedules(data)
    loose = {key: data[key] for key in data.keys() - {"deadline", "eligible", "frozen"}}
    for schedule in schedules(loose):
        if schedule in allowed:
            assert bnb.solve(instance, initial=schedule, time_limit=0).objective <= (
                instance.evaluate(schedule)
            )
        else:
            with pytest.raises(InstanceError):
                instance.evaluate(schedule)


@pytest.mark.parametrize(
    ("instance", "method"),
    [
        *((flowshop(frozen=[1], deadline=[9, 9, 9]), each) for each in ("bb1", "bb2", "gharbi")),
        (parallel(frozen=[[1], []], deadline=[9, 9, 9]), "nessah"),
    ],
)
def test_a_papers_method_refuses_them_by_name(instance, method):
    with pytest.raises(ValueError, match=f"'{method}' does not take deadline or frozen"):
        bnb.solve(instance, method=method)


def test_what_would_be_misread_is_refused():
    jobs = [0, 0], [1, 1], [0, 0]
    with pytest.raises(bnb.InstanceError, match="by number, and not by 0 and 1"):
        bnb.HeadsTails(3, *jobs, eligible=[[0, 0, 1], [1, 1, 0]])
    with pytest.raises(bnb.InstanceError, match="must be an integer"):
        bnb.HeadsTails(3, *jobs, deadline=np.array([1, 2], "m8[h]"))

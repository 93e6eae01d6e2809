"""The forms of `initial`."""

import numpy as np
import pytest

import bnb
from tests.engine.kit import Knapsack, draw, every_problem


class Frame(dict):
    """As much of a pandas or polars frame as is needed."""

    columns = property(dict.keys)


def start_of(instance, initial, **options):
    """The schedule with which a run begins."""
    seen = []
    bnb.solve(instance, initial=initial, on_incumbent=seen.append, time_limit=0, **options)
    return seen[0]


@every_problem
def test_a_result_and_a_frame(kind):
    instance = draw(kind, 6).replace(names=list("abcdef"))
    result = bnb.solve(instance)
    frame = Frame(zip(bnb.Operation._fields, np.array(result.schedule).T, strict=True), note=0)
    named = Frame(frame | {"job": [instance.names[job] for job in frame["job"]]})
    for initial in result, frame, named:
        assert start_of(instance, initial).objective == result.objective


def test_a_result_of_a_problem_of_ones_own():
    result = bnb.solve(Knapsack(8))
    assert start_of(Knapsack(8), result).schedule == result.schedule


def test_a_result_without_a_schedule_is_no_start():
    instance = draw("flowshop", 4)
    nothing = bnb.solve(instance, prune=lambda node: True)
    assert bnb.solve(instance, initial=nothing).status == "optimal"


@every_problem
@pytest.mark.parametrize("order", [[2, 0, 1], (2, 0, 1), np.array([2, 0, 1]), ["c", "a", "b"]])
def test_a_job_order(kind, order):
    instance = draw(kind, 3, low=1, machines=1).replace(names=list("abc"))
    assert [row.job for row in start_of(instance, order).schedule[:3]] == [2, 0, 1]


SHOP = bnb.Flowshop([1, 2, 3], [3, 2, 1], precedence=[(0, 1)], deadline=[None, 7, None])


@pytest.mark.parametrize(
    ("instance", "initial", "message"),
    [
        (draw("heads-tails", 3), [0, 1, 2], "does not fix a schedule on 2 parallel machines"),
        (SHOP, [0, 1], "job 2 appears 0 times"),
        (SHOP, [0, 1, 3], "a job in initial is too large"),
        (SHOP, [0, 1.5, 2], "must be an integer"),
        (SHOP, ["a", "b", "c"], "no job has that name"),
        (SHOP, [1, 0, 2], "job 0 must precede job 1"),
        (SHOP, [2, 0, 1], "deadline"),
        (bnb.HeadsTails(1, [0, 0], [1, 1], [0, 0], frozen=[[1]]), [0, 1], "frozen"),
        (SHOP, Frame(job=[0], machine=[0], start=[0]), "without the column 'end'"),
    ],
)
def test_what_is_wrong_is_named(instance, initial, message):
    with pytest.raises(bnb.InstanceError, match=message):
        bnb.solve(instance, initial=initial)


@pytest.mark.parametrize("kind", ["heads-tails", "parallel-setups"])
def test_a_hook_sees_the_users_own_machines(kind):
    instance = draw(kind, 2, low=1, machines=5)
    initial = bnb.solve(instance.replace(eligible=[[4], [2]]))

    def strays(node):
        return any(row.machine != (4, 2)[row.job] for row in node.operations)

    assert start_of(instance, initial, prune=strays).schedule == initial.schedule

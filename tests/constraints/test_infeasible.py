"""Constraints that no schedule obeys, and what is said of them."""

import logging
import signal
import threading

import pytest
from hypothesis import given, settings

import bnb
from bnb.engine.run import Run
from bnb.solvers.constraints.conflict import explain, find_conflict, only
from tests.constraints.reference import draw, every_problem, optimum, seeds


def tightened(problem, seed):
    data = draw(problem, seed, 5, None, 0.7)
    return data | {"deadline": [time and time * 2 // 3 for time in data.get("deadline", [9] * 5)]}


@every_problem
@settings(max_examples=40)
@given(seeds)
def test_the_named_constraints_conflict_and_none_can_be_spared(problem, seed):
    data = tightened(problem, seed)
    instance = bnb.from_dict(data)
    result, constraints = bnb.solve(instance), instance._constraints

    def is_feasible(some):
        return optimum(instance._under(some).to_dict()) is not None

    assert (result.status != "infeasible") == is_feasible(constraints)
    if result.status == "infeasible":
        conflict = find_conflict(constraints, is_feasible)
        assert result.explanation == explain(constraints, conflict, str)
        assert not is_feasible(only(constraints, conflict))
        for spared in conflict:
            assert is_feasible(only(constraints, [each for each in conflict if each != spared]))


def machines(**constraints):
    names = ["cut", "drill", "paint", "pack"]
    return bnb.HeadsTails(2, [0] * 4, [5] * 4, [0] * 4, names, **constraints)


@pytest.mark.parametrize(
    ("constraints", "explanation"),
    [
        (
            {"deadline": [99, 4, 99, 99], "available": [1, 1]},
            "This cannot hold: job 'drill' ends by its deadline of 4.",
        ),
        (
            {"deadline": [50, None, 9, 50], "precedence": [(0, 3), (1, 2)]},
            "These cannot all hold: job 'paint' ends by its deadline of 9; "
            "job 'drill' precedes job 'paint'.",
        ),
        (
            {"frozen": [[2], [0, 3, 1]], "precedence": [(3, 0)]},
            "These cannot all hold: machine 1 is frozen to begin with job 'cut', then job 'pack'; "
            "job 'pack' precedes job 'cut'.",
        ),
        ({"eligible": [None, None, [], [0]]}, "This cannot hold: job 'paint' is eligible for no"),
        (
            {"deadline": [9, 99, 99, 99], "available": [5, 0], "breaks": [[], [(3, 6), (20, 30)]]},
            "; machine 0 is available from 5; machine 1 has a break from 3 to 6.",
        ),
    ],
)
def test_the_explanation_names_jobs_and_machines(constraints, explanation):
    result = bnb.solve(machines(**constraints))
    assert explanation in result.explanation == result.to_dict()["explanation"]


def overloaded(n_jobs):
    """Every deadline takes part in the conflict."""
    return bnb.Flowshop([1] * n_jobs, [1] * n_jobs, deadline=[n_jobs] * n_jobs)


def test_a_long_conflict_is_cut_short():
    assert bnb.solve(overloaded(40)).explanation.endswith("; and 15 more.")


def test_a_stop_leaves_a_longer_explanation_that_still_holds(monkeypatch):
    stop, try_out = threading.Event(), Run.try_out
    monkeypatch.setattr(Run, "try_out", lambda run: (try_out(run), stop.set()))
    result = bnb.solve(machines(deadline=[99, 4, 99, 99]), stop=stop)
    assert result.status == "infeasible"
    assert "'drill'" in result.explanation and "'cut'" in result.explanation


def test_ctrl_c_while_explaining_carries_the_result(monkeypatch):
    monkeypatch.setattr(Run, "try_out", lambda run: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(overloaded(4))
    assert caught.value.result.status == "infeasible" and caught.value.result.explanation


def test_its_trials_count_against_the_node_limit():
    instance = bnb.from_dict(tightened("flowshop", 30))
    unlimited, limited = (bnb.solve(instance, node_limit=limit) for limit in (None, 2))
    assert limited.status == "infeasible" and limited.stats.nodes <= 2 < unlimited.stats.nodes


def test_its_trials_stay_out_of_the_log(caplog):
    with caplog.at_level(logging.INFO, "bnb"):
        bnb.solve(overloaded(4))
    assert ["infeasible" in line for line in caplog.messages if "bound" not in line] == [True]


def test_the_hook_or_the_constraints_are_blamed_as_is_due():
    def refuses_all(node):
        return True

    by_hook = bnb.solve(machines(deadline=[99] * 4), prune=refuses_all).explanation
    assert "prune hook" in by_hook and "available" in by_hook and "breaks" in by_hook
    assert "'cut'" in bnb.solve(machines(deadline=[4, 9, 99, 99]), prune=refuses_all).explanation

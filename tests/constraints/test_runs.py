"""Constraints beside hooks, threads, limits, checkpoints and a cluster, and on large instances."""

import time
import warnings
from functools import cache

import pytest
from hypothesis import assume, given, settings

import bnb
from bench import shops
from tests.constraints.reference import draw, every_problem, schedules, seeds, solved
from tests.engine.kit import compiled
from tests.support import assert_optimal, assert_sound, solve

DIVES = ("heuristic", "shortcut", "beam", "sweep", "weights", "shaving", "clock")


def by_machine(operations):
    return tuple(sorted(map(tuple, operations), key=lambda row: row[1]))


@every_problem
@settings(max_examples=30)
@given(seeds)
def test_a_hook_sees_each_schedule_that_obeys_them_once(problem, seed):
    data, seen = draw(problem, seed, 4), []
    instance = bnb.from_dict(data)
    assume(instance._constraints.in_force)

    def refuses_complete(node):
        if node.depth == 4:
            assert node.bound == instance.evaluate(node.operations)
            seen.append((node.jobs, by_machine(node.operations)))
        return node.depth == 4

    assert solve(instance, ["heuristic"], prune=refuses_complete).status == "infeasible"
    assert {operations for _, operations in seen} == schedules(data)
    assert len(set(seen)) == len(schedules(data))


@every_problem
@pytest.mark.parametrize("without", [(), ("heuristic",)])
@settings(max_examples=30)
@given(seeds)
def test_the_best_that_a_hook_allows_is_found(problem, without, seed):
    data = draw(problem, seed, 5 if problem == "flowshop" else 4)
    instance = bnb.from_dict(data)

    def is_refused(job, machine, start, end):
        return (job + 2 * machine + end + seed) % 5 == 0

    result = solve(instance, without, prune=lambda node: is_refused(*node.operations[-1]))
    last_machine = 1 if problem == "flowshop" else None
    costs = [
        instance.evaluate(schedule)
        for schedule in schedules(data)
        if not any(is_refused(*row) for row in schedule if last_machine in (None, row[1]))
    ]
    assert result.objective == min(costs, default=None)
    assert result.status == ("optimal" if costs else "infeasible")


@every_problem
@settings(max_examples=20)
@given(seeds)
def test_compiled_and_bound_hooks_see_true_times(problem, seed):
    data, best = solved(problem, seed, 5)
    instance, ends = bnb.from_dict(data), {}

    def bound(node):
        assert ends[node.jobs[-1]] == node.operations[-1].end
        return 0

    def prune(rows, _):
        ends[rows[-1][0]] = rows[-1][2]
        return False

    result = solve(instance, ["heuristic"], prune=compiled(prune), bound=bound)
    assert result.objective == (best and best[0])


@cache
def searched(problem):
    """An instance with every kind, and its optimum, on which dives take thousands of nodes."""
    for n_jobs in range(12, 60, 2):
        instance, _ = shops.draw(problem, n_jobs, shops.kinds_of(problem), 1, 2, slack=300)
        result = solve(instance, (*DIVES, "network", "extended network"), node_limit=200_000)
        if result.status == "optimal" and result.stats.nodes > 3000:
            return instance, result.objective
    raise AssertionError(f"no {problem} instance is hard enough")


@every_problem
@pytest.mark.parametrize("without", [(), DIVES], ids=["all", "dives"])
def test_threads_reach_the_optimum(problem, without):
    instance, optimum = searched(problem)
    assert_optimal(instance, solve(instance, without, threads=3), optimum)


@every_problem
@pytest.mark.parametrize("without", [(), DIVES, (*DIVES, "network")], ids=["all", "dives", "plain"])
def test_short_runs_from_a_checkpoint_reach_the_optimum(problem, without, tmp_path):
    instance, optimum = searched(problem)
    for runs in range(40):
        with warnings.catch_warnings(action="ignore"):
            result = solve(
                instance, without, node_limit=300 * 1.3**runs, checkpoint=tmp_path / "run"
            )
        assert result.lower_bound <= optimum <= (result.objective or optimum)
        if result.status == "optimal":
            break
    assert_optimal(instance, result, optimum)


def test_a_checkpoint_belongs_to_its_constraints(tmp_path):
    bnb.solve(bnb.Flowshop([1, 2], [2, 1], deadline=[None, 3]), checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="another instance"):
        bnb.solve(bnb.Flowshop([1, 2], [2, 1], deadline=[None, 4]), checkpoint=tmp_path / "run")


@every_problem
@pytest.mark.parametrize("without", [DIVES[:-1], (*DIVES, "network")], ids=["priced", "plain"])
def test_a_cluster_reaches_the_optimum(problem, without, client, replies):
    instance, optimum = searched(problem)
    assert_optimal(instance, solve(instance, without, executor=client), optimum)
    assert replies


@every_problem
@pytest.mark.parametrize("memory_limit", [10**4, 10**5, 10**6, 10**7])
def test_any_memory_limit_leaves_a_sound_result(problem, memory_limit):
    instance, optimum = searched(problem)
    result = bnb.solve(instance, memory_limit=memory_limit, node_limit=20_000)
    assert_sound(instance, result, optimum)


@every_problem
@pytest.mark.parametrize(("share", "slack"), [(0.25, 0), (1, 200)])
def test_five_hundred_jobs_get_a_schedule(problem, share, slack):
    kinds = shops.kinds_of(problem)
    instance, known = shops.draw(problem, 500, kinds, share=share, slack=slack, disorder=0.1)
    result = bnb.solve(instance, gap=0.999)
    assert instance.evaluate(result.schedule) == result.objective
    assert result.lower_bound <= instance.evaluate(known)


@pytest.mark.resources
@every_problem
@pytest.mark.parametrize("limit", [0, 0.3])
def test_a_large_run_stops_on_time(problem, limit):
    instance, known = shops.draw(problem, 500, shops.kinds_of(problem))
    start = time.process_time()
    result = bnb.solve(instance, time_limit=limit)
    assert time.process_time() - start < limit + 0.5
    assert result.lower_bound <= instance.evaluate(known)
    assert instance.evaluate(result.schedule) == result.objective

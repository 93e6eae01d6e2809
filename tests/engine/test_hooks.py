import ctypes
import gc
import math
import pickle
from concurrent.futures import Future
from functools import partial
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import LowLevelCallable

import bnb
from tests.engine import kit
from tests.engine.kit import (
    BARE,
    KINDS,
    Knapsack,
    brute_force,
    compiled,
    draw,
    every_problem,
    searched,
)
from tests.support import STRATEGIES, assert_optimal, solve

HOOKS = ("prune", "bound", "on_incumbent", "on_progress", "strategy")
CONSTRAINTS = {
    "precedence": lambda random, n_jobs: kit.precedence(*random.sample(range(n_jobs), 2)),
    "position": lambda random, n_jobs: kit.position(*random.choices(range(n_jobs), k=2)),
    "deadline": lambda random, n_jobs: kit.deadline(random.randrange(n_jobs), random.randint(1, 9)),
}


@every_problem
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_side_constraints_match_brute_force(kind, constraint):
    for seed in range(12):
        random = Random(seed)
        n_jobs = random.randint(2, 5)
        instance = draw(kind, n_jobs, seed, random.choice((1, 3, 9)), machines=random.randint(1, 3))
        rules = [CONSTRAINTS[constraint](random, n_jobs) for _ in range(random.randint(1, 2))]

        def breaks(operations, rules=rules):
            return any(rule(operations) for rule in rules)

        seen = []
        result = solve(
            instance,
            BARE if seed % 3 == 0 else (),
            prune=lambda node, breaks=breaks: breaks(node.operations),
            on_incumbent=seen.append,
            strategy=STRATEGIES[seed % 2],
        )
        optimum = brute_force(instance, breaks)
        if optimum is None:
            assert (result.status, result.schedule, seen) == ("infeasible", None, [])
        else:
            assert_optimal(instance, result, optimum)
            assert not any(breaks(solution.schedule) for solution in seen)


@every_problem
@pytest.mark.parametrize("n_jobs", [0, 1, 12])
def test_refusing_everything_is_infeasible(kind, n_jobs):
    result = bnb.solve(draw(kind, n_jobs), prune=lambda node: True)
    assert (result.status, result.stop_reason, result.objective) == ("infeasible", "finished", None)


@every_problem
def test_complete_schedules_are_put_to_the_hook(kind):
    instance = draw(kind, 5, low=1)
    optimum = brute_force(instance)
    expected = brute_force(instance, lambda schedule: instance.evaluate(schedule) == optimum)
    result = bnb.solve(instance, prune=lambda node: node.depth == 5 and node.bound == optimum)
    assert result.objective == expected


@every_problem
def test_a_refused_initial_schedule_is_not_returned(kind):
    instance = draw(kind, 5, low=1)
    initial = bnb.solve(instance).schedule
    breaks = kit.position(initial[0].job, 1)
    result = bnb.solve(instance, initial=initial, prune=lambda node: breaks(node.operations))
    assert_optimal(instance, result, brute_force(instance, breaks))


@every_problem
def test_an_allowed_initial_schedule_survives_a_zero_time_limit(kind):
    instance = draw(kind, 100)
    initial = bnb.solve(instance, time_limit=0)
    result = bnb.solve(instance, initial=initial.schedule, prune=lambda node: False, time_limit=0)
    assert result.objective <= initial.objective


@every_problem
@pytest.mark.parametrize("number", [int, float, np.int64, np.float32])
def test_a_bound_hook_cuts_nodes_and_keeps_the_optimum(kind, number):
    instance, optimum = searched(kind, 300)
    initial = bnb.solve(instance).schedule
    assert_optimal(instance, solve(instance, BARE, bound=lambda node: number(optimum)), optimum)
    result = solve(instance, BARE, bound=lambda node: number(optimum), initial=initial)
    assert_optimal(instance, result, optimum)
    assert 0 < result.stats.cuts["bound hook"] <= instance.n_jobs  # the root's children at most


@pytest.mark.parametrize("answer", [None, "7", math.nan])
def test_a_bound_hook_must_return_a_number(answer):
    instance, _ = searched("flowshop", 300)
    with pytest.raises(TypeError, match="bound hook must return a number"):
        solve(instance, BARE, bound=lambda node: answer)


@every_problem
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind_of_error", [MemoryError, StopIteration, SystemExit])
@pytest.mark.parametrize("hook", HOOKS)
def test_a_hooks_exception_arrives_unchanged(kind, hook, kind_of_error, threads):
    instance, _ = searched(kind, 300)
    error, calls = kind_of_error("mine"), []

    def explode(argument):
        calls.append(argument)
        raise error

    with pytest.raises(kind_of_error) as caught:
        solve(instance, BARE, threads=threads, **{hook: explode})
    assert caught.value is error and error.__context__ is None
    assert caught.traceback[-1].name == "explode"
    assert len(calls) == 1
    assert bnb.solve(draw(kind, 4)).status == "optimal"


@every_problem
def test_nodes_outlive_the_solve(kind):
    instance, kept, copies = draw(kind, 5, low=1), [], []

    def keep(node):
        kept.append(node)
        copies.append(pickle.dumps(node))
        return node.depth == 5 and len(kept) < 300

    bnb.solve(instance, prune=keep)
    gc.collect()
    for node, copy in zip(kept, map(pickle.loads, copies), strict=True):
        assert (node.jobs, node.bound) == (copy.jobs, copy.bound)
        assert len(node.jobs) == len(set(node.jobs)) == node.depth > 0
        assert {row.job for row in node.operations} == set(node.jobs)
        assert node.depth < 5 or node.bound == instance.evaluate(node.operations)
    with pytest.raises(AttributeError):
        kept[0].bound = 0


@every_problem
def test_incumbents_arrive_in_falling_order(kind):
    (instance, optimum), seen = searched(kind, 300), []
    solve(instance, BARE, on_incumbent=seen.append)
    costs = [instance.evaluate(solution.schedule) for solution in seen]
    assert costs == [solution.objective for solution in seen] == sorted(set(costs), reverse=True)
    assert costs[-1] == optimum


@every_problem
def test_a_users_order_reaches_the_optimum(kind):
    instance, optimum = searched(kind, 300)
    result = solve(instance, BARE, strategy=lambda node: (-node.depth, node.jobs))
    assert_optimal(instance, result, optimum)


@every_problem
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("returns", [ctypes.c_int, ctypes.c_int64])
def test_a_compiled_prune_hook_matches_brute_force(kind, returns, threads):
    def refuses(steps, bound):
        machines = {job: machine for job, machine, _ in steps}
        return 3 in machines and [row[0] for row in steps if row[1] == machines[3]].index(3) != 1

    for seed in range(4):
        instance = draw(kind, 5, seed)
        result = bnb.solve(instance, prune=compiled(refuses, returns), threads=threads)
        assert_optimal(instance, result, brute_force(instance, kit.position(3, 1)))


@every_problem
@pytest.mark.parametrize("without", [(), BARE])
def test_compiled_and_python_hooks_see_the_same_nodes(kind, without):
    instance, rows, nodes = draw(kind, 3, low=1), [], []
    hook = compiled(lambda steps, _: rows.append(steps) or len(steps) == 3)
    solve(instance, without, prune=hook, symmetric=True)
    solve(instance, without, prune=lambda node: nodes.append(node) or node.depth == 3)
    assert {tuple(job for job, _, _ in steps) for steps in rows} == {node.jobs for node in nodes}
    ends = {tuple({row.job: row.end for row in node.operations}.items()) for node in nodes}
    assert {tuple((job, end) for job, _, end in steps) for steps in rows} == ends


def test_a_compiled_bound_hook_cuts_nodes():
    instance, optimum = searched("flowshop", 300)
    result = solve(instance, BARE, bound=compiled(lambda steps, bound: optimum))
    assert_optimal(instance, result, optimum)
    assert result.stats.nodes < solve(instance, BARE).stats.nodes


def test_a_compiled_hook_runs_without_the_gil():
    """The hook is PyGILState_Check itself, and so refuses a node only while the GIL is held."""
    wide = ctypes.c_int64
    kind = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(wide), wide, wide, ctypes.c_void_p)
    holds_gil = LowLevelCallable(ctypes.cast(ctypes.pythonapi.PyGILState_Check, kind))
    instance = draw("flowshop", 6)
    for without in ((), BARE):
        assert_optimal(instance, solve(instance, without, prune=holds_gil), brute_force(instance))


@pytest.mark.parametrize("hook", ["prune", "bound"])
def test_a_compiled_hook_of_another_signature_is_refused(hook):
    wrong = LowLevelCallable(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs))
    with pytest.raises(TypeError, match=f"compiled {hook} hook must have the signature"):
        bnb.solve(draw("flowshop", 1), **{hook: wrong})


@every_problem
def test_a_constraint_still_gets_a_good_schedule_early(kind):
    instance = draw(kind, 30, top=100, low=1, machines=3)
    free = bnb.solve(instance, node_limit=1000)
    jobs = [row.job for row in sorted(free.schedule, key=lambda row: row.start)]
    order = list(dict.fromkeys(jobs))
    pairs = [(order[8], order[3]), (order[20], order[14])]

    def prune(node):
        return any(node.jobs[-1] == after and before not in node.jobs for before, after in pairs)

    result = bnb.solve(instance, prune=prune, node_limit=1000)
    assert result.objective <= 1.05 * free.objective


async def coroutine(argument):
    return False


def generator(argument):
    yield False


async def async_generator(argument):
    yield False


class Awaited:
    __call__ = coroutine


NEVER_RUN = {
    "coroutine": coroutine,
    "generator": generator,
    "async generator": async_generator,
    "partial": partial(coroutine),
    "object": Awaited(),
    "wrapped coroutine": lambda argument: coroutine(argument),
    "generator expression": lambda argument: (False for _ in range(1)),
}


@pytest.mark.parametrize("kind", [*KINDS, "own"])
@pytest.mark.parametrize("hook", HOOKS)
@pytest.mark.parametrize("form", NEVER_RUN)
def test_a_hook_whose_body_would_never_run_is_refused(kind, hook, form):
    options = {hook: NEVER_RUN[form]}
    with pytest.raises(TypeError, match=f"{hook} (cannot|returned)"):
        if kind == "own":
            bnb.solve(Knapsack(4), **options)
        else:
            solve(searched(kind, 300)[0], BARE, **options)


@pytest.mark.parametrize("problem", [draw("flowshop", 4), Knapsack(4)], ids=["flowshop", "own"])
def test_an_iterator_is_not_taken_for_a_cut(problem):
    with pytest.raises(TypeError, match="prune returned a map"):
        bnb.solve(problem, prune=lambda node: map(bool, []))
    with pytest.raises(TypeError, match="prune returned a Future"):
        bnb.solve(problem, prune=lambda node: Future())
    for answer in (None, 0, [], np.False_):
        assert bnb.solve(problem, prune=lambda node, no=answer: no).status == "optimal"


def test_async_methods_and_events_are_refused():
    problem = Knapsack(4)
    problem.objective = coroutine
    with pytest.raises(TypeError, match="objective cannot be async"):
        bnb.solve(problem)
    with pytest.raises(TypeError, match="is_set cannot be async"):
        bnb.solve(Knapsack(4), stop=SimpleNamespace(is_set=coroutine))


@pytest.mark.parametrize("kind", ["flowshop", "heads-tails", "parallel-setups"])
def test_hooks_deal_in_true_times_on_a_scaled_instance(kind):
    def in_seconds(instance):
        data = instance.to_dict()
        for name in data.keys() - {"problem", "machines"}:
            data[name] = (60 * np.array(data[name]) + 60_000 * (name == "release")).tolist()
        return bnb.from_dict(data)

    instance, rows, nodes = in_seconds(draw(kind, 5, low=1)), [], []
    hook = compiled(lambda steps, bound: rows.append((steps, bound)) or 0)
    solve(instance, BARE, prune=hook, symmetric=True)
    result = solve(instance, BARE, prune=nodes.append)
    assert_optimal(instance, result, brute_force(instance))
    assert [(steps[-1][2], bound) for steps, bound in rows] == [
        (node.operations[-1].end, node.bound) for node in nodes
    ]
    assert all(
        node.bound == instance.evaluate(node.operations) for node in nodes if node.depth == 5
    )
    # A bound just above the next cost down proves the optimum, and must not cut it.
    instance = in_seconds(searched(kind, 300)[0])
    plain = solve(instance, BARE, bound=lambda node: 0)
    bounded = solve(instance, BARE, bound=lambda node: plain.objective - 59)
    assert_optimal(instance, bounded, plain.objective)
    assert bounded.stats.nodes < plain.stats.nodes


@every_problem
@pytest.mark.parametrize("strategy", [*STRATEGIES, lambda node: node.bound])
@pytest.mark.parametrize("threads", [1, 2])
def test_blocks_of_siblings_lose_no_node(kind, strategy, threads, monkeypatch, tmp_path):
    for name in ("explorer.MOST_LOOSE", "explorer.MOST_ORDERED", "open_nodes.MOST_LOOSE"):
        monkeypatch.setattr(f"bnb.solvers.{name}", 1)
    instance, leaves = draw(kind, 4, low=1), set()

    def refuse_leaves(node):
        return node.depth == 4 and not leaves.add(node.operations)

    solve(instance, BARE, prune=refuse_leaves, symmetric=True)
    expected, leaves = leaves, set()
    options = {"strategy": strategy, "threads": threads, "checkpoint": tmp_path / "run"}
    statuses = (
        solve(instance, BARE, prune=refuse_leaves, node_limit=7, symmetric=True, **options).status
        for _ in range(200)
    )
    assert "infeasible" in statuses and leaves == expected

import ctypes
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import LowLevelCallable

import bnb
from bnb.problems.unit_delay import uniform
from tests.support import STRATEGIES, assert_optimal, solve
from tests.unit_delay.reference import best_completions, delays, lb, makespan, slots

METHODS = ("auto", "moukrim")


@pytest.mark.parametrize(("method", "strategy"), list(product(METHODS, STRATEGIES)))
@settings(max_examples=40)
@given(delay=delays(max_jobs=6), salt=st.integers(0, 1000), heuristic=st.booleans())
def test_prune_gives_the_best_order_that_it_passes(method, strategy, delay, salt, heuristic):
    def refuses(jobs):
        return hash((salt, *jobs)) % 3 == 0

    costs = [
        makespan(delay, order)
        for order in permutations(range(len(delay)))
        if not any(refuses(order[: depth + 1]) for depth in range(len(order)))
    ]
    instance, without = bnb.UnitDelay(delay), () if heuristic else ["heuristic"]
    result = solve(
        instance, without, method=method, strategy=strategy, prune=lambda node: refuses(node.jobs)
    )
    if costs:
        assert_optimal(instance, result, min(costs))
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize("method", METHODS)
def test_prune_sees_every_order_even_of_equal_delays(method):
    delay, seen = (2, 2, 2, 0, 0), {}

    def refuse_complete(node):
        seen[node.jobs] = node
        return node.depth == 5

    assert solve(bnb.UnitDelay(delay), method=method, prune=refuse_complete).status == "infeasible"
    assert seen.keys() == best_completions(delay).keys() - {()}
    for jobs, node in seen.items():
        assert [row.start for row in node.operations if row.machine] == slots(delay, jobs)
        assert node.depth < 5 or node.bound == makespan(delay, jobs)


@settings(max_examples=20)
@given(delays(max_jobs=5), st.sampled_from((0, 10**9)))
def test_a_compiled_hook_sees_true_ends(delay, outlier):
    delay, seen = (delay[0] + outlier, *delay[1:]), {}
    number = ctypes.c_int64

    @ctypes.CFUNCTYPE(number, ctypes.POINTER(number), number, number, ctypes.c_void_p)
    def refuse_complete(steps, depth, bound, _):
        seen[tuple(steps[0 : 3 * depth : 3])] = steps[2 : 3 * depth : 3]
        return depth == len(delay)

    solve(bnb.UnitDelay(delay), ["heuristic"], prune=LowLevelCallable(refuse_complete))
    assert len(seen) == len(best_completions(delay)) - 1
    for jobs, ends in seen.items():
        assert ends == [slot + 1 for slot in slots(delay, jobs)]


@pytest.mark.parametrize("method", METHODS)
@given(delay=delays(max_jobs=6))
def test_a_perfect_bound_hook_keeps_the_optimum(method, delay):
    instance, best = bnb.UnitDelay(delay), best_completions(delay)

    def bound(node):
        assert node.bound <= best[node.jobs]
        return best[node.jobs]

    assert_optimal(instance, solve(instance, ["heuristic"], method=method, bound=bound), best[()])


@pytest.mark.parametrize(
    "prune",
    [
        lambda node: node.jobs[-1] == 3 and 7 not in node.jobs,
        lambda node: node.jobs[0] != 11,
        lambda node: 0 < node.jobs[-1] < 6 and node.jobs[-1] - 1 not in node.jobs,
    ],
    ids=["precedence", "first job", "chain"],
)
def test_side_constraints_on_sixty_jobs(prune):
    instance = uniform(60, 2.5)
    result = bnb.solve(instance, prune=prune, node_limit=20_000)
    assert_optimal(instance, result, lb(instance.delay.tolist()))


def test_operations_come_in_processing_order():
    schedule = bnb.solve(uniform(50, 1)).schedule
    assert list(schedule) == sorted(schedule, key=lambda row: (row.machine, row.start))
    assert {type(row) for row in schedule} == {bnb.Operation}

"""Prune hooks against brute force over numbered machines, with each promise on and off."""

import math
import warnings
from contextlib import suppress
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings

import bnb
from tests.constraints.reference import cost, draw, every_problem, schedules, seeds
from tests.engine import kit
from tests.support import STRATEGIES, solve

WITHOUT = (), ("free run",), ("heuristic",), ("heuristic", "shortcut", "sweep"), kit.BARE
in_parallel = pytest.mark.parametrize("problem", ["heads-tails", "parallel-setups"])


def shop(problem, random):
    """With its schedules. Half have no constraint, and some have more machines than jobs."""
    n_jobs, machines = random.choice([(2, 3), (3, 4), (4, 2), (4, 2), (4, 3), (5, 2), (5, 1)])
    n_jobs += 2 * (problem == "flowshop" and n_jobs < 5)
    data = draw(problem, random.getrandbits(32), n_jobs, machines, random.choice([0, 0.3]))
    return data, schedules(data)


def ends_in(candidates):
    return sorted({row[3] for schedule in candidates for row in schedule}) or [0]


def refusal(candidates, random, order_free, symmetric):
    """Whether an operation is refused, given the jobs before it. It keeps the promises given."""
    ends = ends_in(candidates)
    salt, odds = random.getrandbits(32), random.choice([0.1, 0.3, 0.6])

    @cache
    def refused_from(*case):
        dice = Random(hash((salt, *case)))
        return math.inf if dice.random() >= odds else dice.choice(ends) * order_free

    def refuses(row, earlier):
        machine = 0 if symmetric else row.machine
        return row.end >= refused_from(row.job, machine, earlier, 0 if order_free else row.end)

    return refuses


def best_allowed(data, candidates, refuses):
    def is_allowed(schedule):
        rows = [bnb.Operation(*row) for row in schedule]
        if data["problem"] != "flowshop":
            return not any(refuses(row, 0) for row in rows)
        rows = [row for row in rows if row.machine == 1]
        masks = [sum(1 << row.job for row in rows[:place]) for place in range(len(rows))]
        return not any(map(refuses, rows, masks))

    ranked = sorted((cost(data, schedule), schedule) for schedule in candidates)
    return next((each for each, schedule in ranked if is_allowed(schedule)), None)


def as_hook(data, refuses):
    in_series = data["problem"] == "flowshop"
    return lambda node: refuses(
        node.operations[-1], in_series * sum(1 << job for job in node.jobs[:-1])
    )


def assert_best(data, result, best):
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert best is None or bnb.from_dict(data).evaluate(result.schedule) == best


@every_problem
@pytest.mark.parametrize("order_free", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
@settings(max_examples=20)
@given(seeds)
def test_the_best_that_the_hook_allows_is_found(problem, order_free, symmetric, seed):
    random = Random(seed)
    data, candidates = shop(problem, random)
    refuses = refusal(candidates, random, order_free, symmetric)
    best = best_allowed(data, candidates, refuses)
    for without in WITHOUT:
        result = solve(
            bnb.from_dict(data),
            without,
            prune=as_hook(data, refuses),
            order_free=order_free and random.random() < 0.9,
            symmetric=symmetric and random.random() < 0.7,
            strategy=random.choice(STRATEGIES),
            threads=random.choice([1, 1, 2]),
        )
        assert_best(data, result, best)


@in_parallel
@pytest.mark.parametrize("order_free", [False, True])
@settings(max_examples=20)
@given(seeds)
def test_a_hook_may_first_read_a_machine_deep_in_the_search(
    problem, order_free, tmp_path_factory, seed
):
    random = Random(seed)
    data, candidates = shop(problem, random)
    blind, seeing = (
        refusal(candidates, random, order_free, symmetric) for symmetric in (True, False)
    )
    late = random.choice(ends_in(candidates))

    def refuses(row, earlier):
        return blind(row, 0) or (row.job == 0 and row.end >= late and seeing(row, 0))

    options = {"prune": as_hook(data, refuses), "order_free": order_free}
    best, path = best_allowed(data, candidates, refuses), tmp_path_factory.mktemp("run") / "run"
    for without in WITHOUT[::2]:
        assert_best(data, solve(bnb.from_dict(data), without, **options), best)
    with warnings.catch_warnings(action="ignore"):
        for limit in (1, 2, 4, 8, 16, None):
            result = solve(
                bnb.from_dict(data), kit.BARE, node_limit=limit, checkpoint=path, **options
            )
    assert_best(data, result, best)


@in_parallel
@pytest.mark.parametrize("order_free", [False, True])
@settings(max_examples=12)
@given(seeds)
def test_a_compiled_hook_is_shown_every_numbering(problem, order_free, seed):
    random = Random(seed)
    data, candidates = shop(problem, random)
    refuses = refusal(candidates, random, order_free, False)

    def hook(steps, bound):
        job, machine, end = steps[-1]
        return refuses(bnb.Operation(job, machine, None, end), 0)

    best = best_allowed(data, candidates, refuses)
    for without in WITHOUT[::2]:
        options = {"prune": kit.compiled(hook), "order_free": order_free, "threads": 2}
        assert_best(data, solve(bnb.from_dict(data), without, **options), best)


@every_problem
@settings(max_examples=15)
@given(seeds)
def test_a_proof_under_a_promise_is_not_resumed_without_it(problem, tmp_path_factory, seed):
    random = Random(seed)
    (data, candidates), path = shop(problem, random), tmp_path_factory.mktemp("run") / "run"
    refuses = refusal(candidates, random, False, False)
    options = {"prune": as_hook(data, refuses), "checkpoint": path}
    solve(
        bnb.from_dict(data),
        kit.BARE,
        **options,
        **{random.choice(["symmetric", "order_free"]): True},
    )
    with warnings.catch_warnings(action="ignore"):
        result = solve(bnb.from_dict(data), kit.BARE, **options)
    assert_best(data, result, best_allowed(data, candidates, refuses))


@pytest.mark.filterwarnings("ignore")
def test_a_proof_in_one_numbering_is_not_resumed_for_a_hook_that_cuts_by_number(tmp_path):
    setup = [[5, 1, 0, 2, 5], [0, 2, 0, 0, 3], [2, 3, 0, 3, 4], [4, 2, 2, 5, 0], [3, 3, 2, 4, 2]]
    instance = bnb.ParallelSetups(2, [0, 4, 6, 0, 3], [4, 7, 1, 5, 6], setup)

    def reads_late(node):
        row = node.operations[-1]
        return (row.job, row.start) == (0, 0) or ((row.job, row.end) == (1, 18) and not row.machine)

    def reads_early(node):
        row = node.operations[-1]
        return ((row.job, row.start) == (0, 0) or (row.job, row.end) == (1, 18)) and not row.machine

    for limit in range(50, 90, 2):
        options = {"strategy": "best-first", "checkpoint": tmp_path / str(limit)}
        bnb.solve(instance, prune=reads_late, node_limit=limit, **options)
        with suppress(ValueError):  # it may see that the hook is another
            assert bnb.solve(instance, prune=reads_early, **options).objective == 44


@in_parallel
def test_a_cluster_is_shown_every_numbering(problem, client):
    instance = kit.draw(problem, 5, low=1, machines=3)
    declared = instance.replace(eligible=[[2]] * 4 + [None])
    result = bnb.solve(
        instance,
        prune=lambda node: (row := node.operations[-1]).job < 4 and row.machine != 2,
        executor=client,
    )
    assert result.objective == bnb.solve(declared).objective


@in_parallel
def test_one_numbering_is_searched_for_a_hook_that_reads_none_or_promises(problem):
    instance = kit.draw(problem, 5, low=1, machines=3)

    def nodes(hook, **promise):
        return solve(instance, kit.BARE, prune=hook, **promise).stats.nodes

    def blind(node):
        return node.depth == 5 and node.operations[-1].end > 0

    def seeing(node):
        return node.depth == 5 and node.operations[-1].machine >= 0

    assert nodes(blind) == nodes(seeing, symmetric=True) < nodes(seeing) / 3


def test_order_free_keeps_the_memory_and_the_sweep():
    instance = kit.draw("flowshop", 16, top=100, low=1)
    needs = {1: 0, 2: 1, 3: 2, 5: 4, 6: 5, 7: 6, 9: 8, 10: 9}
    declared = bnb.from_dict(
        instance.to_dict() | {"precedence": [(a, b) for b, a in needs.items()]}
    )

    def too_early(node):
        return needs.get(node.jobs[-1], node.jobs[-1]) not in node.jobs

    swept = bnb.solve(instance, prune=too_early, order_free=True)
    dived = solve(instance, ["sweep", "heuristic"], prune=too_early, order_free=True)
    assert swept.objective == dived.objective == bnb.solve(declared).objective
    assert dived.stats.cuts["memory"] > 0 and swept.stats.nodes < dived.stats.nodes


@pytest.mark.parametrize("promise", ["order_free", "symmetric"])
def test_a_promise_is_true_or_false(promise):
    with pytest.raises(TypeError, match=f"{promise} must be True or False"):
        bnb.solve(kit.draw("flowshop", 2), **{promise: "no"})
